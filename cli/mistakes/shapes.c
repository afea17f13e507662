/* Small questions about the form of an expression. */
#include <string.h>

#include "cli/mistakes/survey.h"

enum li_builtin ordering_from(const struct li_expr *comparison, uint32_t side)
{
    static const enum li_builtin mirrored[] = {LI_BUILTIN_GREATER, LI_BUILTIN_AT_LEAST,
                                               LI_BUILTIN_LESS, LI_BUILTIN_AT_MOST};
    return side ? mirrored[comparison->builtin - LI_BUILTIN_LESS]
                : (enum li_builtin)comparison->builtin;
}

const struct li_expr *unshifted(const struct li_expr *term, int64_t *seconds)
{
    if (!is_builtin(term, LI_BUILTIN_SHIFT))
        return term;
    *seconds += term->arguments[1]->value;
    return term->arguments[0];
}

bool are_the_same(const struct li_expr *one, const struct li_expr *other)
{
    if (one->kind != other->kind || one->count != other->count)
        return false;
    if (one->kind == LI_EXPR_NAME)
        return !strcmp(one->name, other->name);
    if (one->kind == LI_EXPR_NUMBER || one->kind == LI_EXPR_TIME)
        return one->value == other->value;
    /* A variable's number, a symbol and a built-in share one field. */
    bool are = one->kind >= LI_EXPR_IN || one->symbol == other->symbol;
    for (uint32_t i = 0; are && i < one->count; i++)
        are = are_the_same(one->arguments[i], other->arguments[i]);
    return are;
}

const struct li_expr *object_of(const struct li_expr *head, enum li_action action)
{
    const struct li_expr *named = head->arguments[1];
    return named->kind == LI_EXPR_APPLY && named->symbol == action ? named->arguments[0] : NULL;
}

bool can_give_values(const struct part *test)
{
    while (test && test->expr->kind != LI_EXPR_NOT)
        test = test->parent;
    return !test;
}
