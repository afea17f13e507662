/* Rights as people read them: one line for those that differ only in the service or the action. */
#ifndef CLI_REVIEW_EVER_LINES_H
#define CLI_REVIEW_EVER_LINES_H

#include "cli/common/json.h"
#include "cli/review/ever/rights.h"

struct line {
    term deed;        /* a name that holds its English, as in "log in by sshd or su" */
    uint32_t right;   /* the first, which has the rule and the terms of them all */
    unsigned actions; /* on a file, a bit for each */
};

typedef LI_VECTOR(struct line) line_list;

/* `numbers` are of one account's rights. */
void add_lines(struct rights *rights, const struct ids *numbers, line_list *lines);

/* All that limits a right besides its action and its object; "" if nothing does. */
void add_conditions(struct li_text *out, const struct right *right);

struct li_rule rule_of_statement(const struct li_program *program,
                                 const struct li_statement *statement);
struct li_rule rule_of_right(const struct rights *rights, const struct right *right);

/* {"action", "object", "conditions", "until", "needs_grant", "undecided", "rule"} */
json_t *json_right(const struct rights *rights, const struct right *right);

#endif
