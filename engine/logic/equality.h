/*
 * Equality facts, removed by the rewriting of Proposition 4.6: each constant gives way to the
 * representative of its class, which is the class's function term if it has one.
 */
#ifndef LI_LOGIC_EQUALITY_H
#define LI_LOGIC_EQUALITY_H

#include "engine/logic/term.h"
#include "engine/syntax/program.h"

struct li_alias {
    uint32_t sort;
    li_term constant, representative;
};

/* Every constant of an equality fact, in two orders. */
struct li_aliases {
    const struct li_alias *by_constant, *by_representative;
    size_t count;
};

/* False after reporting facts that are not equality-safe, or when the work has stopped. */
bool li_find_aliases(const struct li_program *program, struct li_statement *const *statements,
                     size_t count, struct li_terms *terms, struct li_arena *arena,
                     struct li_aliases *aliases);

bool li_sort_has_aliases(const struct li_aliases *aliases, uint32_t sort);

/* The slow half of li_representative. */
li_term li_find_representative(const struct li_aliases *aliases, uint32_t sort, li_term term);

/* What a ground term, whose arguments are rewritten already, is rewritten to. */
static inline li_term li_representative(const struct li_aliases *aliases, uint32_t sort,
                                        li_term term)
{
    return aliases->count ? li_find_representative(aliases, sort, term) : term;
}

/* The `*count` constants that are stated equal to a rewritten term. */
const struct li_alias *li_aliases_of(const struct li_aliases *aliases, uint32_t sort, li_term term,
                                     size_t *count);

/* A constant, or a function of ground terms, rewritten. */
li_term li_ground_term(struct li_terms *terms, const struct li_aliases *aliases,
                       const struct li_expr *expr);

/* A term that stands for `left != right`. A policy has it among its terms if it states that. */
static inline li_term li_make_distinction(struct li_terms *terms, li_term left, li_term right)
{
    li_term pair[] = {left < right ? left : right, left < right ? right : left};
    return li_make(terms, LI_NODE_LIST, LI_NONE, pair, 2);
}

#endif
