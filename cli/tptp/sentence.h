/* Writes the terms and conditions of one statement as TPTP. */
#ifndef CLI_TPTP_SENTENCE_H
#define CLI_TPTP_SENTENCE_H

#include "cli/tptp/signature.h"

struct writer {
    struct signature *signature;
    struct li_text *out;
    const struct li_statement *statement; /* NULL for a ground term */
};

void write_term(const struct writer *writer, const struct li_expr *term);

/* Its arguments within parentheses, or nothing where it has none. */
void write_arguments(const struct writer *writer, const struct li_expr *expr);

/* What it writes can be an operand of any connective. NULL is true. */
void write_condition(const struct writer *writer, const struct li_expr *condition);

/* Binds the statement's variables, if it has any, by the quantifier '!' or '?'. */
void write_quantifier(const struct writer *writer, char quantifier);

#endif
