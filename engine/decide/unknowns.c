/* Puts a variable in place of each unknown, to see whether any value would do. */
#include "engine/decide/unknowns.h"

/* Of a term that yields a Number or a Time. */
static bool has_value(struct li_prover *prover, uint32_t sort, li_term term)
{
    size_t count = 0;
    const struct li_alias *aliases = li_aliases_of(&prover->unit->aliases, sort, term, &count);
    for (size_t i = 0; i < count && li_spend(li_work_of(prover), 1); i++)
        if (!li_name_of(&prover->terms, aliases[i].constant))
            return true;
    return false;
}

static li_term free_unknowns(struct li_prover *prover, li_term term)
{
    struct li_terms *terms = &prover->terms;
    const struct li_node *node = li_node(terms, term);
    if (!node->count || !li_spend(li_work_of(prover), 1))
        return term;
    if (node->kind == LI_NODE_APPLY && node->head != LI_NONE &&
        li_is_quantity(prover->unit->symbols[node->head].result)) {
        uint32_t cell = 0;
        if (node->flags & LI_HAS_VARIABLE ||
            has_value(prover, prover->unit->symbols[node->head].result, term))
            return term;
        return li_fresh(&prover->bindings, 1, &cell) ? li_variable(cell) : LI_NO_TERM;
    }
    size_t first = terms->stack.count;
    for (uint32_t i = 0; i < node->count; i++)
        li_push_term(terms, free_unknowns(prover, node->arguments[i]));
    return li_make_pushed(terms, node->kind, node->head, first);
}

static bool are_stated_distinct(struct li_prover *prover, li_term left, li_term right)
{
    return li_make_distinction(&prover->terms, left, right) < prover->unit->terms.end;
}

bool li_may_be_equal(struct li_prover *prover, li_term left, li_term right)
{
    if (!li_may_have_unknowns(prover) || are_stated_distinct(prover, left, right))
        return false;
    struct li_checkpoint start = li_checkpoint(&prover->bindings);
    struct li_ref sides[] = {{free_unknowns(prover, left), 0}, {free_unknowns(prover, right), 0}};
    bool may = li_unify(&prover->bindings, sides[0], sides[1]);
    li_undo(&prover->bindings, start);
    return may;
}

/* Whether `!=` facts leave an IN or a test of `=` no way to hold. */
static bool is_ruled_out(struct li_prover *prover, const struct li_node *test)
{
    if (test->kind == LI_NODE_TEST)
        return are_stated_distinct(prover, test->arguments[0], test->arguments[1]);
    const struct li_node *list = li_node(&prover->terms, test->arguments[1]);
    for (uint32_t i = 0; i < list->count; i++)
        if (!are_stated_distinct(prover, test->arguments[0], list->arguments[i]))
            return false;
    return true;
}

li_term li_free_unknowns(struct li_prover *prover, struct li_ref atom)
{
    if (!li_may_have_unknowns(prover))
        return LI_NO_TERM;
    li_term term = li_flatten(&prover->bindings, atom);
    const struct li_node *node = li_node(&prover->terms, term);
    if (!term || (node->kind == LI_NODE_TEST && li_node_builtin(node) != LI_BUILTIN_EQUAL))
        return LI_NO_TERM;
    li_term freed = free_unknowns(prover, term);
    return freed == term || (node->kind != LI_NODE_ATOM && is_ruled_out(prover, node)) ? LI_NO_TERM
                                                                                       : freed;
}
