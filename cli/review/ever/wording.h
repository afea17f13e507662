/* Puts into English what is left of a rule. */
#ifndef CLI_REVIEW_EVER_WORDING_H
#define CLI_REVIEW_EVER_WORDING_H

#include "cli/review/ever/reach.h"

/*
 * As in "from 10.0.0.0/8 on Monday to Friday, except ...", from `arena`; "" for no conditions.
 * `action` is the compound whose unknown arguments the formula may speak of.
 */
const char *word_conditions(struct reach *reach, struct li_arena *arena, term action, formula f);

#endif
