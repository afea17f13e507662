/* Visits each part of an expression, outermost first and without recursion. */
#ifndef LI_SYNTAX_WALK_H
#define LI_SYNTAX_WALK_H

#include "engine/limits.h"
#include "engine/syntax/program.h"

/* A level of parentheses holds an `or` and an `and`; `unless`, `!=` and heads add a few more. */
enum {
    LI_WALK_DEPTH = 2 * LI_MAX_NESTING + 16
};

struct li_walk {
    bool is_positive; /* an even number of `not`s lie above the present part */
    uint32_t depth;
    const struct li_expr *path[LI_WALK_DEPTH];
    uint32_t taken[LI_WALK_DEPTH]; /* how many arguments of each have been visited */
};

/* Returns `expr`, which may be NULL. */
const struct li_expr *li_walk_start(struct li_walk *walk, const struct li_expr *expr);
const struct li_expr *li_walk_next(struct li_walk *walk);

#define LI_WALK(part, walk, expr)                                                                  \
    for (const struct li_expr *(part) = li_walk_start(walk, expr); (part);                         \
         (part) = li_walk_next(walk))

bool li_calls_builtin(const struct li_expr *expr);

/* The first variable in a term, or NULL. */
const struct li_expr *li_first_variable(const struct li_expr *term);

#endif
