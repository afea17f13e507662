/*
 * `append` and `grant` are given only by name. Whoever writes `permit ?user _` is thinking of
 * logins or files, not of handing out roles or of a way round a forbid of `write`.
 */
#ifndef LI_SYNTAX_BY_NAME_H
#define LI_SYNTAX_BY_NAME_H

#include "engine/syntax/reader.h"

/*
 * Adds `not ?action = append(_)`, and the like, to each permit of any action. A program that cannot
 * permit the action at all is left as it was written. Its `uses` must be set.
 */
void li_narrow_permits_of_any_action(struct li_reader *reader);

#endif
