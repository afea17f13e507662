/* Tells a header or a title in the first row of a list, as far as its words can. */
#ifndef LI_SYNTAX_HEADING_H
#define LI_SYNTAX_HEADING_H

#include "engine/syntax/csv.h"
#include "engine/syntax/program.h"

bool li_is_heading(const struct li_program *program, const struct li_symbol *symbol,
                   const struct li_row *row);

#endif
