/* Reads the time zones that windows name, as sources of the policy. */
#ifndef LI_SYNTAX_ZONES_H
#define LI_SYNTAX_ZONES_H

#include "engine/syntax/reader.h"

/* Adds them to the catalogue. `sources` is NULL for a policy in memory, which has only UTC. */
void li_read_zones(struct li_reader *reader, struct li_text *catalogue, struct li_sources *sources);

#endif
