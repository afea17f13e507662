/* Explanations, as text and as JSON. */
#ifndef CLI_COMMON_REASONS_H
#define CLI_COMMON_REASONS_H

#include "cli/common/inquiry.h"
#include "cli/common/json.h"
#include "engine/explain.h"

/* Explains the inquiry's request in `arena`. */
struct li_explanation inquiry_explain(struct inquiry *inquiry, struct li_arena *arena);

/* All but the verdict, each part after a blank line and `indent` columns in. */
void show_reasons(const struct li_program *program, const struct li_explanation *explanation,
                  int indent);

json_t *json_explanation(const struct li_program *program,
                         const struct li_explanation *explanation);

/* "FILE:LINE: TEXT", and {"file", "line", "text"}. */
void show_statement(const struct li_program *program, const struct li_statement *statement);
json_t *json_statement(const struct li_program *program, const struct li_statement *statement);

#endif
