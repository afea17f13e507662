/* What a policy mentions, which is where `who` and `what` look for candidates. */
#ifndef CLI_COMMON_MENTIONS_H
#define CLI_COMMON_MENTIONS_H

#include "cli/common/strings.h"
#include "engine/syntax/program.h"

/* The programs that one follows, however indirectly, each once. */
size_t followed_count(const struct li_program *program);
const struct li_program *followed_program(const struct li_program *program, size_t number);

typedef void expr_visitor(void *context, const struct li_expr *expr);

/* Visits every expression of the statements, however deep. */
void visit_statements(struct li_statement *const *statements, size_t count, expr_visitor *visit,
                      void *context);

/* The same for a whole program and all that it follows. */
void visit_program(const struct li_program *program, expr_visitor *visit, void *context);

/* Adds the names that stand in positions of `sort`, and sorts the list. */
void add_mentioned_names(li_strings *names, const struct li_program *program, enum li_sort sort);

#endif
