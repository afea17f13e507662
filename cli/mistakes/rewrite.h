/* Corrected text: a statement in its author's own words, with some of them changed. */
#ifndef CLI_MISTAKES_REWRITE_H
#define CLI_MISTAKES_REWRITE_H

#include "cli/common/strings.h"
#include "engine/syntax/program.h"

struct replacement {
    struct li_span span;
    const char *text; /* NULL: no replacement */
};

enum {
    MOST_REPLACEMENTS = 8
};

/* Zeroed, it changes nothing. */
struct correction {
    struct replacement replacements[MOST_REPLACEMENTS]; /* that do not overlap */
    const char *also_if;                                /* a further condition, or NULL */
};

/* On one line and without comments. A row of a list stays a row. */
const char *corrected(struct li_arena *arena, const struct li_program *program,
                      const struct li_statement *statement, struct correction correction);

/* The words as they stand in the file, likewise. */
const char *as_written(struct li_arena *arena, const struct li_program *program,
                       struct li_span span);

/* The negation that the statement's `unless` makes, or NULL. */
const struct li_expr *unless_of(const struct li_program *program,
                                const struct li_statement *statement);

bool is_row(const struct li_statement *statement);

/* From the start of one to the end of the other. */
struct li_span span_between(struct li_span first, struct li_span last);

#endif
