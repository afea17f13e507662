/*
 * In: a shelf (compile/shelf.h) and a goal's slots. Out: the items that may apply, pushed on
 * prover->candidates. An item is left out only if trying it would find it false, never if it would
 * be in doubt: where the request cannot answer a drawer's question, the whole drawer is taken.
 */
#ifndef LI_DECIDE_DRAWERS_H
#define LI_DECIDE_DRAWERS_H

#include "engine/compile/keys.h"
#include "engine/decide/prover.h"

struct li_seeker {
    struct li_prover *prover;
    enum li_stance stance;
    const struct li_slots *slots; /* any that it lacks are unbound */
    bool needs_certainty;         /* an item that can only be in doubt is of no use */
};

/* The items come in any order, and may repeat. */
void li_take_shelf(const struct li_seeker *seeker, li_shelf shelf);

static inline void li_take_key(const struct li_seeker *seeker, const struct li_drawer *drawer,
                               uint32_t key)
{
    li_shelf shelf = li_shelf_under(&seeker->prover->unit->shelves, drawer, key);
    if (shelf)
        li_take_shelf(seeker, shelf);
}

/* Puts the candidates from `first` on in the order in which they were written, each once. */
static inline void li_order_candidates(struct li_prover *prover, size_t first)
{
    size_t count = prover->candidates.count - first;
    if (count > 1)
        prover->candidates.count = first + li_sort_unique(prover->candidates.items + first, count);
}

/* For an LI_BY_GROUP drawer, in groups.c. False if it would not pay, or a lookup failed. */
bool li_take_by_group(const struct li_seeker *seeker, const struct li_drawer *drawer,
                      const char *subject);

#endif
