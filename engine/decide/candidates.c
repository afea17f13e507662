/* In: a goal. Out: the rules on its shelves, or the facts in their index, that may fit it. */
#include "engine/decide/candidates.h"

#include "engine/decide/drawers.h"

static void find_in_relation(const struct li_seeker *seeker, uint32_t symbol, enum li_sense sense)
{
    li_shelf rules = li_relation_of(seeker->prover, symbol, sense)->rules;
    if (rules)
        li_take_shelf(seeker, rules);
}

void li_find_rules(struct li_prover *prover, enum li_stance stance, struct li_ref atom,
                   enum li_sense sense)
{
    const struct li_unit *unit = prover->unit;
    uint32_t predicate = li_node(&prover->terms, atom.term)->head;
    bool is_open = unit->symbols[predicate].kind == LI_OPEN_PREDICATE && sense != LI_BLOCKED;
    size_t first = prover->candidates.count;
    struct li_slots slots;
    li_find_slots(&prover->bindings, atom, &slots);

    /* Else a forbid of `modify`, read backwards, could argue from a permit of `append`. */
    if (sense == LI_AFFIRMED && li_use_to_permit(slots.symbol) & ~unit->summary.uses)
        return;

    /* A permission has the rules for its own action, and those for any action. */
    struct li_seeker seeker = {prover, stance, &slots, is_open && stance == LI_STATED};
    find_in_relation(&seeker, slots.symbol, sense);
    if (slots.symbol != predicate)
        find_in_relation(&seeker, LI_SYMBOL_PERMITTED, sense);
    for (uint32_t symbol = 0; slots.is_any_action && symbol < unit->symbol_count; symbol++)
        if (unit->symbols[symbol].kind == LI_FUNCTION && li_spend(li_work_of(prover), 1))
            find_in_relation(&seeker, symbol, sense);
    li_order_candidates(prover, first);
}

void li_find_policies(struct li_prover *prover, enum li_stance stance,
                      const li_term permission[static 2], enum li_sense sense)
{
    size_t first = prover->candidates.count;
    struct li_slots slots;
    li_find_permission_slots(&prover->bindings, (struct li_ref){permission[0], 0},
                             (struct li_ref){permission[1], 0}, &slots);
    struct li_seeker seeker = {prover, stance, &slots, false};
    find_in_relation(&seeker, slots.symbol, sense);
    if (slots.symbol != LI_SYMBOL_PERMITTED)
        find_in_relation(&seeker, LI_SYMBOL_PERMITTED, sense);
    li_order_candidates(prover, first);
}

static struct li_list facts_like(const struct li_prover *prover, li_term atom, bool is_negative)
{
    uint32_t relation =
        li_relation_number(li_node(&prover->terms, atom)->head, li_sense_of(is_negative));
    return li_index_find(&prover->unit->indexes[LI_FACT_INDEX], li_pair_key(relation, atom));
}

const struct li_fact *li_stated(const struct li_prover *prover, li_term atom, bool is_negative)
{
    struct li_list list = facts_like(prover, atom, is_negative);
    for (uint32_t i = 0; i < list.count; i++) {
        const struct li_fact *fact = &prover->unit->facts[list.items[i]];
        if (fact->atom == atom && fact->is_negative == is_negative)
            return fact;
    }
    return NULL;
}

struct li_list li_find_facts(struct li_prover *prover, struct li_ref atom, bool is_negative)
{
    const struct li_index *index = &prover->unit->indexes[LI_FACT_INDEX];
    const struct li_node *node = li_node(&prover->terms, atom.term);
    uint32_t relation = li_relation_number(node->head, li_sense_of(is_negative));
    if (!prover->unit->relations[relation].fact_count)
        return (struct li_list){0};
    if (li_is_ground(&prover->bindings, atom))
        return facts_like(prover, li_flatten(&prover->bindings, atom), is_negative);

    struct li_list shortest = {.count = UINT32_MAX};
    for (uint32_t position = 0; position < node->count; position++) {
        struct li_ref argument = {node->arguments[position], atom.base};
        if (!li_is_ground(&prover->bindings, argument))
            continue;
        struct li_list list = li_index_find(
            index, li_argument_key(relation, position, li_flatten(&prover->bindings, argument)));
        if (list.count < shortest.count)
            shortest = list;
    }
    return shortest.count < UINT32_MAX ? shortest : li_index_find(index, li_relation_key(relation));
}
