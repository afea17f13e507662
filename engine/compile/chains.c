/* Matches a clause against the form of a transitive rule. */
#include "engine/compile/chains.h"

/* The one argument at which `half` differs from `head`, or LI_NONE. */
static uint32_t only_difference(const struct li_node *head, const struct li_node *half)
{
    uint32_t position = LI_NONE;
    if (!li_have_same_root(head, half))
        return LI_NONE;
    for (uint32_t i = 0; i < head->count; i++) {
        if (head->arguments[i] == half->arguments[i])
            continue;
        if (position != LI_NONE)
            return LI_NONE;
        position = i;
    }
    return position;
}

/* Whether `term` is a variable that stands as `times` of the arguments. */
static bool is_variable_of(const struct li_node *head, li_term term, uint32_t times)
{
    for (uint32_t i = 0; i < head->count; i++)
        times -= head->arguments[i] == term;
    return li_is_variable(term) && !times;
}

struct li_chain li_as_chain(const struct li_terms *terms, const struct li_clauses *clauses,
                            uint32_t literal)
{
    const struct li_chain none = {0};
    const struct li_literal *entry = &clauses->literals.items[literal];
    const struct li_node *head = li_node(terms, entry->atom);
    const struct li_node *both = li_node(terms, clauses->clauses.items[entry->clause].condition);
    if (both->kind != LI_NODE_AND || both->count != 2 || head->depth != 1)
        return none;

    /* Each half has the middle in place of one end. */
    const struct li_node *halves[] = {li_node(terms, both->arguments[0]),
                                      li_node(terms, both->arguments[1])};
    uint32_t to = only_difference(head, halves[0]);
    uint32_t from = only_difference(head, halves[1]);
    if (to == LI_NONE || from == LI_NONE ||
        halves[0]->arguments[to] != halves[1]->arguments[from] ||
        !is_variable_of(head, halves[0]->arguments[to], 0) ||
        !is_variable_of(head, head->arguments[from], 1) ||
        !is_variable_of(head, head->arguments[to], 1))
        return none;
    return (struct li_chain){literal, (uint16_t)from, (uint16_t)to};
}
