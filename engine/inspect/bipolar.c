#include "engine/inspect/bipolar.h"

#include "engine/compile/keys.h"

static uint32_t find_shape(struct li_bipolars *bipolars, struct li_table *table,
                           const struct li_literal *literal)
{
    struct li_bindings *bindings = &bipolars->bindings;
    struct li_checkpoint start = li_checkpoint(bindings);
    struct li_ref atom = {literal->atom, 0};
    if (!li_fresh(bindings, bipolars->unit->clauses[literal->clause].variable_count, &atom.base))
        return LI_NONE;
    li_start_marking(bindings);
    struct li_shape shape = {li_instantiate(bindings, atom), .is_negative = literal->is_negative};
    shape.variable_count = bindings->marked;
    li_undo(bindings, start);

    uint64_t hash = li_hash_mix(1 + shape.is_negative, (uint64_t)shape.atom << 2);
    struct li_probe probe = li_table_probe(table, hash);
    uint32_t number = 0;
    while ((number = li_probe_next(&probe)) != LI_NONE)
        if (bipolars->shapes.items[number].atom == shape.atom &&
            bipolars->shapes.items[number].is_negative == shape.is_negative)
            return number;
    number = (uint32_t)bipolars->shapes.count;
    li_allocated(&bipolars->work,
                 LI_PUSH(&bipolars->shapes, shape) && li_table_add(table, hash, number));
    return number;
}

/* An index of the positive shapes, by predicate or action and then by each slot's value. */
static uint32_t slot_key(const struct li_bipolars *bipolars, const struct li_slots *slots,
                         uint32_t slot, bool is_open)
{
    li_term value = slots->values[slot].term;
    is_open |= li_has(&bipolars->terms, value, LI_HAS_VARIABLE);
    uint64_t place = li_hash_mix(li_hash_mix(1, slots->symbol), slot);
    return (uint32_t)li_hash_mix(place, is_open ? LI_NO_TERM : value);
}

static uint32_t predicate_key(const struct li_bipolars *bipolars, const struct li_shape *shape)
{
    return (uint32_t)li_hash_mix(2, li_node(&bipolars->terms, shape->atom)->head);
}

static void file_shape(struct li_bipolars *bipolars, struct li_index_builder *index,
                       uint32_t number)
{
    const struct li_shape *shape = &bipolars->shapes.items[number];
    struct li_slots slots;
    li_find_slots(&bipolars->bindings, (struct li_ref){shape->atom, 0}, &slots);
    li_index_add(index, predicate_key(bipolars, shape), number);
    li_index_add(index, li_relation_key(slots.symbol), number);
    for (uint32_t slot = 0; slot < slots.count; slot++)
        li_index_add(index, slot_key(bipolars, &slots, slot, false), number);
}

static void pair_with(struct li_bipolars *bipolars, uint32_t number, struct li_list others)
{
    struct li_shape *shape = &bipolars->shapes.items[number];
    struct li_checkpoint start = li_checkpoint(&bipolars->bindings);
    for (uint32_t i = 0; i < others.count && li_spend(&bipolars->work, 1); i++) {
        struct li_shape *other = &bipolars->shapes.items[others.items[i]];
        if (li_unify(&bipolars->bindings, (struct li_ref){shape->atom, 0},
                     (struct li_ref){other->atom, shape->variable_count}))
            li_allocated(&bipolars->work, LI_PUSH(&shape->partners, others.items[i]) &&
                                              LI_PUSH(&other->partners, number));
        li_undo(&bipolars->bindings, start);
    }
}

static void find_partners(struct li_bipolars *bipolars, const struct li_index *index,
                          uint32_t number)
{
    const struct li_shape *shape = &bipolars->shapes.items[number];
    struct li_slots slots;
    li_find_slots(&bipolars->bindings, (struct li_ref){shape->atom, 0}, &slots);
    if (slots.symbol == LI_SYMBOL_PERMITTED) {
        pair_with(bipolars, number, li_index_find(index, predicate_key(bipolars, shape)));
        return;
    }
    if (li_node(&bipolars->terms, shape->atom)->head == LI_SYMBOL_PERMITTED)
        pair_with(bipolars, number, li_index_find(index, li_relation_key(LI_SYMBOL_PERMITTED)));

    struct li_list same = li_index_find(index, li_relation_key(slots.symbol));
    struct li_list open = {0};
    for (uint32_t slot = 0; slot < slots.count; slot++) {
        struct li_list slot_same = li_index_find(index, slot_key(bipolars, &slots, slot, false));
        struct li_list slot_open = li_index_find(index, slot_key(bipolars, &slots, slot, true));
        if (!li_has(&bipolars->terms, slots.values[slot].term, LI_HAS_VARIABLE) &&
            slot_same.count + slot_open.count < same.count + open.count) {
            same = slot_same;
            open = slot_open;
        }
    }
    pair_with(bipolars, number, same);
    pair_with(bipolars, number, open);
}

static void pair_shapes(struct li_bipolars *bipolars)
{
    /* One stock of variables, from cell 0, serves any two shapes side by side. */
    uint32_t most_variables = 0;
    uint32_t base = 0;
    for (size_t i = 0; i < bipolars->shapes.count; i++)
        if (most_variables < bipolars->shapes.items[i].variable_count)
            most_variables = bipolars->shapes.items[i].variable_count;
    if (!li_fresh(&bipolars->bindings, 2 * most_variables, &base))
        return;

    struct li_index_builder builder = {0};
    for (uint32_t i = 0; i < bipolars->shapes.count; i++)
        if (!bipolars->shapes.items[i].is_negative)
            file_shape(bipolars, &builder, i);
    if (li_allocated(&bipolars->work, li_index_finish(&builder)))
        for (uint32_t i = 0; i < bipolars->shapes.count; i++)
            if (bipolars->shapes.items[i].is_negative)
                find_partners(bipolars, &(struct li_index){builder.table, builder.lists.items}, i);
    li_index_builder_free(&builder);
}

bool li_find_bipolars(struct li_bipolars *bipolars, const struct li_unit *unit)
{
    bipolars->unit = unit;
    bipolars->work.steps_left = LI_MAX_CLOSURE_STEPS;
    li_terms_start(&bipolars->terms, &unit->terms, &bipolars->work);
    li_bindings_start(&bipolars->bindings, &bipolars->terms);
    bipolars->shape_numbers = calloc(unit->literal_count + 1, sizeof *bipolars->shape_numbers);
    li_allocated(&bipolars->work, bipolars->shape_numbers);

    struct li_table table = {0};
    for (uint32_t i = 0; i < unit->literal_count && !bipolars->work.stop; i++) {
        bipolars->shape_numbers[i] = find_shape(bipolars, &table, &unit->literals[i]);
        if (!bipolars->work.stop)
            li_allocated(&bipolars->work, LI_PUSH(&li_shape_of(bipolars, i)->literals, i));
    }
    li_table_free(&table);
    pair_shapes(bipolars);
    return !bipolars->work.stop;
}

void li_bipolars_free(struct li_bipolars *bipolars)
{
    for (size_t i = 0; i < bipolars->shapes.count; i++) {
        LI_VECTOR_FREE(&bipolars->shapes.items[i].literals);
        LI_VECTOR_FREE(&bipolars->shapes.items[i].partners);
    }
    LI_VECTOR_FREE(&bipolars->shapes);
    free(bipolars->shape_numbers);
    li_bindings_free(&bipolars->bindings);
    li_terms_free(&bipolars->terms);
}

uint32_t li_count_bipolars(const struct li_bipolars *bipolars, const struct li_clause *clause)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < clause->literal_count; i++)
        count += li_shape_of(bipolars, clause->first_literal + i)->partners.count > 0;
    return count;
}

static uint32_t count_endless_exits(const struct li_bipolars *bipolars,
                                    const struct li_clause *clause)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < clause->literal_count; i++)
        count += !li_shape_of(bipolars, clause->first_literal + i)->exit_ends;
    return count;
}

bool li_is_on_cycle(const struct li_bipolars *bipolars, const struct li_clause *clause)
{
    return count_endless_exits(bipolars, clause) > 1;
}

static bool entry_ends(struct li_bipolars *bipolars, const struct li_shape *shape,
                       const bool *left_out)
{
    for (size_t i = 0; i < shape->literals.count; i++) {
        uint32_t number = bipolars->unit->literals[shape->literals.items[i]].clause;
        const struct li_clause *clause = &bipolars->unit->clauses[number];
        if (!li_spend(&bipolars->work, clause->literal_count) ||
            (!left_out[number] && count_endless_exits(bipolars, clause) > !shape->exit_ends))
            return false;
    }
    return true;
}

static bool exit_ends(struct li_bipolars *bipolars, const struct li_shape *shape)
{
    for (size_t i = 0; i < shape->partners.count; i++)
        if (!li_spend(&bipolars->work, 1) ||
            !bipolars->shapes.items[shape->partners.items[i]].entry_ends)
            return false;
    return true;
}

bool li_find_cycles(struct li_bipolars *bipolars, const bool *left_out)
{
    size_t count = bipolars->shapes.count;
    for (size_t i = 0; i < count; i++)
        bipolars->shapes.items[i].entry_ends = bipolars->shapes.items[i].exit_ends = false;

    /* Peels from the ends inwards. Sweeping both ways finishes a chain written in either order. */
    size_t unknown = 2 * count;
    for (size_t before = 0; unknown != before && !bipolars->work.stop;) {
        before = unknown;
        for (size_t i = 0; i < 2 * count; i++) {
            struct li_shape *shape = &bipolars->shapes.items[i < count ? i : 2 * count - 1 - i];
            if (!shape->exit_ends && (shape->exit_ends = exit_ends(bipolars, shape)))
                unknown--;
            if (!shape->entry_ends && (shape->entry_ends = entry_ends(bipolars, shape, left_out)))
                unknown--;
        }
    }
    return !unknown;
}
