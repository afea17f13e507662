/* Writes values and statements back as policy text that parses to the same thing. */
#ifndef LI_SYNTAX_PRINT_H
#define LI_SYNTAX_PRINT_H

#include "engine/syntax/program.h"

/* In quotes, with control characters and invalid UTF-8 escaped. */
void li_print_string(struct li_text *out, const char *string);

/* As a bare word where that is safe, otherwise in quotes. */
void li_print_name(struct li_text *out, const char *name);

/* In the largest unit that divides it; `seconds` is not negative. */
void li_print_duration(struct li_text *out, int64_t seconds);

/* `statement` names the variables, and may be NULL for a ground expression. */
void li_print_expr(struct li_text *out, const struct li_program *program,
                   const struct li_statement *statement, const struct li_expr *expr);

/* The author's own text on one line, without comments; a row of a list as the fact it states. */
void li_print_statement(struct li_text *out, const struct li_program *program,
                        const struct li_statement *statement);

#endif
