#include "engine/syntax/walk.h"

const struct li_expr *li_walk_start(struct li_walk *walk, const struct li_expr *expr)
{
    walk->is_positive = true;
    walk->depth = 0;
    walk->path[0] = expr;
    walk->taken[0] = 0;
    return expr;
}

const struct li_expr *li_walk_next(struct li_walk *walk)
{
    while (walk->taken[walk->depth] == walk->path[walk->depth]->count) {
        if (!walk->depth)
            return NULL;
        walk->is_positive ^= walk->path[--walk->depth]->kind == LI_EXPR_NOT;
    }
    const struct li_expr *parent = walk->path[walk->depth];
    const struct li_expr *part = parent->arguments[walk->taken[walk->depth++]++];
    walk->is_positive ^= parent->kind == LI_EXPR_NOT;
    walk->path[walk->depth] = part;
    walk->taken[walk->depth] = 0;
    return part;
}

const struct li_expr *li_first_variable(const struct li_expr *term)
{
    const struct li_expr *found = term->kind == LI_EXPR_VARIABLE ? term : NULL;
    for (uint32_t i = 0; i < term->count && !found; i++)
        found = li_first_variable(term->arguments[i]);
    return found;
}

bool li_calls_builtin(const struct li_expr *expr)
{
    struct li_walk walk;
    LI_WALK (part, &walk, expr)
        if (part->kind == LI_EXPR_CALL)
            return true;
    return false;
}
