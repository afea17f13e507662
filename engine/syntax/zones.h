/* Reads the time zones that windows name, as sources of the policy. */
#ifndef LI_SYNTAX_ZONES_H
#define LI_SYNTAX_ZONES_H

#include "engine/syntax/reader.h"

/* Adds them to the catalogue and the sources of `root`, which is or follows the reader's program.
 */
void li_read_zones(struct li_reader *reader, struct li_program *root);

#endif
