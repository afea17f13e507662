/*
 * In: two patterns. Out: whether giving values to the variables of one makes it a part of the
 * other.
 */
#include "engine/logic/subsume.h"

enum {
    MOST_ITEMS = 63
};

struct matching {
    struct li_bindings *bindings;
    const struct li_node *general, *specific;
    uint32_t base;
};

/* Binds only `general`'s variables, each to a part of `specific` that is never looked into. */
static bool match(struct li_bindings *bindings, struct li_ref general, li_term specific)
{
    if (li_is_variable(general.term)) {
        /* Each `_` is a value of its own, which no variable can stand for twice. */
        if (li_has(bindings->terms, specific, LI_HAS_WILDCARD))
            return false;
        li_term matched = bindings->cells.items[li_cell_number(general)].value.term;
        return matched ? matched == specific
                       : li_bind(bindings, li_cell_number(general), (struct li_ref){specific, 0});
    }
    const struct li_node *pattern = li_node(bindings->terms, general.term);
    if (!(pattern->flags & LI_HAS_VARIABLE))
        return general.term == specific;

    const struct li_node *node = li_node(bindings->terms, specific);
    if (!li_have_same_root(pattern, node) || !li_spend(bindings->terms->work, 1))
        return false;
    for (uint32_t i = 0; i < node->count; i++)
        if (!match(bindings, (struct li_ref){pattern->arguments[i], general.base},
                   node->arguments[i]))
            return false;
    return true;
}

static bool match_item(const struct matching *matching, uint32_t general, uint32_t specific)
{
    return match(matching->bindings,
                 (struct li_ref){matching->general->arguments[general], matching->base},
                 matching->specific->arguments[specific]);
}

/* A bit for each specific item that one general item matches. */
static uint64_t find_matches(const struct matching *matching, uint32_t general)
{
    struct li_checkpoint start = li_checkpoint(matching->bindings);
    uint64_t matches = 0;
    for (uint32_t i = 0; i < matching->specific->count; i++) {
        matches |= (uint64_t)match_item(matching, general, i) << i;
        li_undo(matching->bindings, start);
    }
    return matches;
}

/* `left` has a bit for each general item still to match. The one with least choice goes first. */
static bool match_items(const struct matching *matching, uint64_t left)
{
    uint32_t chosen = 0;
    uint64_t options = UINT64_MAX;
    for (uint64_t rest = left; rest && __builtin_popcountll(options) > 1; rest &= rest - 1) {
        uint64_t matches = find_matches(matching, (uint32_t)__builtin_ctzll(rest));
        if (__builtin_popcountll(matches) < __builtin_popcountll(options)) {
            options = matches;
            chosen = (uint32_t)__builtin_ctzll(rest);
        }
    }
    struct li_checkpoint start = li_checkpoint(matching->bindings);
    for (; left && options && li_spend(matching->bindings->terms->work, 1);
         options &= options - 1) {
        if (match_item(matching, chosen, (uint32_t)__builtin_ctzll(options)) &&
            match_items(matching, left & ~(UINT64_C(1) << chosen)))
            return true;
        li_undo(matching->bindings, start);
    }
    return !left;
}

bool li_subsumes(struct li_bindings *bindings, struct li_pattern general,
                 struct li_pattern specific)
{
    struct matching matching = {bindings, li_node(bindings->terms, general.items),
                                li_node(bindings->terms, specific.items), 0};
    if (!li_spend(bindings->terms->work, 1))
        return false;
    if (general.head == specific.head && (!general.items || general.items == specific.items))
        return true;
    if (matching.general->count > MOST_ITEMS ||
        (general.items && matching.specific->count > MOST_ITEMS))
        return false;

    struct li_checkpoint start = li_checkpoint(bindings);
    bool subsumes = li_fresh(bindings, general.variable_count, &matching.base) &&
                    match(bindings, (struct li_ref){general.head, matching.base}, specific.head) &&
                    match_items(&matching, (UINT64_C(1) << matching.general->count) - 1);
    li_undo(bindings, start);
    return subsumes;
}

li_term li_condense(struct li_bindings *bindings, struct li_pattern pattern)
{
    struct li_terms *terms = bindings->terms;
    for (uint32_t i = li_node(terms, pattern.items)->count; i-- > 0;) {
        const struct li_node *list = li_node(terms, pattern.items);
        if (list->count < 2 || list->count > MOST_ITEMS ||
            !li_has(terms, list->arguments[i], LI_HAS_VARIABLE))
            continue;
        size_t first = terms->stack.count;
        for (uint32_t j = 0; j < list->count; j++)
            if (j != i)
                li_push_term(terms, list->arguments[j]);
        struct li_pattern shorter = pattern;
        shorter.items = li_make_pushed(terms, LI_NODE_LIST, 0, first);
        if (li_subsumes(bindings, pattern, shorter))
            pattern = shorter;
    }
    return pattern.items;
}
