/* What `who` and `what` answer with --ever. */
#ifndef CLI_REVIEW_EVER_ANSWERS_H
#define CLI_REVIEW_EVER_ANSWERS_H

#include "cli/review/ever/reach.h"

#define EVER_HELP "over all origins, times and grants"

/* Permitted by the first rule that can ever permit it, unregulated if none can, or else an error.
 */
void decide_ever(struct reach *reach, const char *name, const struct li_expr *action,
                 struct li_decision *decision);

/* Prints all that the inquiry's subject can ever do. */
enum status show_what_ever(struct inquiry *inquiry, const struct policy *policy, bool as_json);

#endif
