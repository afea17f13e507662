/*
 * In: a list that the search is about to walk (facts, the values of an `in`, the branches of an
 * `or`). Out: those of its items that are worth trying, where compile/lists.c has shelved it.
 */
#ifndef LI_DECIDE_SELECTION_H
#define LI_DECIDE_SELECTION_H

#include "engine/decide/route.h"

/* Unless it is narrowed, it is the whole list. Selections end in the reverse order of their making.
 */
struct li_selection {
    size_t first; /* in prover->candidates */
    uint32_t count;
    bool is_narrowed;
};

/* Facts by their numbers, if fewer than `count` can pass a test that the route has yet to make. */
struct li_selection li_select_facts(const struct li_route *route, struct li_goal goal,
                                    uint32_t count);

/* Likewise, positions in a LIST of values for `term`. */
struct li_selection li_select_values(const struct li_route *route, struct li_ref term,
                                     li_term values);

/* Positions in an OR. Any other node is selected whole. */
struct li_selection li_select_branches(struct li_prover *prover, enum li_stance stance,
                                       struct li_ref condition);

static inline uint32_t li_selected(const struct li_prover *prover, struct li_selection selection,
                                   uint32_t position)
{
    return selection.is_narrowed ? prover->candidates.items[selection.first + position] : position;
}

static inline void li_end_selection(struct li_prover *prover, struct li_selection selection)
{
    LI_ASSERT(prover->candidates.count >= selection.first);
    prover->candidates.count = selection.first;
}

#endif
