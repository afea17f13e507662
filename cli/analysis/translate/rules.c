/* Files each rule by its box or by a fact that it needs, and finds those that hold in a world. */
#include "cli/analysis/translate/rules.h"

enum {
    ALWAYS_RARE = 32, /* rules that share a fact */
    RARE_SHARE = 16,  /* or one rule in so many */
    MOST_NEEDS = 64,
};

struct need {
    uint32_t rule, earlier;
};

/* What a fact has in common with each of its ground instances; 0 if that is too little. */
static uint64_t filing_key(struct store *store, formula f, bool is_by_name)
{
    const struct node *atom = formula_node(store, f);
    if (atom->kind != ATOM_FACT || is_negated(f))
        return 0;
    if (is_by_name)
        return atom->text ? pair_key((uint32_t)atom->number + 1, name_term(store, atom->text)) : 0;
    term last = atom->count ? atom->items[atom->count - 1] : 0;
    return term_node(store, last)->is_ground ? pair_key((uint32_t)atom->number + 1, last) : 0;
}

static uint64_t best_key(struct store *store, formula f)
{
    uint64_t key = filing_key(store, f, false);
    return key ? key : filing_key(store, f, true);
}

struct needs {
    size_t count,
        weight; /* the weight is how many rules mention them; SIZE_MAX if none is needed */
    uint64_t keys[MOST_NEEDS];
};

/* Facts of which the formula needs at least one. Only the top of a formula is looked at. */
static void find_needs(struct store *store, formula f, const struct map *uses, unsigned depth,
                       struct needs *needs)
{
    const struct node *node = formula_node(store, f);
    needs->keys[0] = best_key(store, f);
    needs->count = needs->keys[0] != 0;
    needs->weight = needs->count ? map_get(uses, needs->keys[0]) : SIZE_MAX;
    if (node->kind == ATOM_SOME && !is_negated(f) && depth)
        find_needs(store, body_of(node), uses, depth - 1, needs);
    if (node->kind != ALL_OF || !depth || node->count > MOST_NEEDS)
        return;
    if (is_negated(f))
        needs->weight = 0;
    for (uint32_t i = 0; i < node->count; i++) {
        struct needs part;
        find_needs(store, negated_if(is_negated(f), node->items[i]), uses, depth - 1, &part);
        if (!is_negated(f)) {
            if (part.weight < needs->weight)
                *needs = part;
            continue;
        }
        if (part.weight == SIZE_MAX || needs->count + part.count > MOST_NEEDS) {
            needs->weight = SIZE_MAX;
            return;
        }
        for (size_t j = 0; j < part.count; j++)
            needs->keys[needs->count++] = part.keys[j];
        needs->weight += part.weight;
    }
}

static void count_uses(struct store *store, formula f, unsigned depth, struct map *uses)
{
    const struct node *node = formula_node(store, f);
    if (node->kind == ATOM_SOME && depth)
        count_uses(store, body_of(node), depth - 1, uses);
    else if (node->kind != ALL_OF)
        map_count(uses, best_key(store, unsigned_form(f)));
    else if (depth && node->count <= MOST_NEEDS)
        for (uint32_t i = 0; i < node->count; i++)
            count_uses(store, node->items[i], depth - 1, uses);
}

void rules_index(struct rules *rules, struct space *space)
{
    const unsigned depth = 4;
    AUTO_MAP uses = {0};
    for (size_t i = 0; i < rules->list.count; i++)
        count_uses(space->store, rules->list.items[i].holds[MAYBE], depth, &uses);

    for (uint32_t i = 0; i < rules->list.count; i++) {
        const formula *holds = rules->list.items[i].holds;
        rules->has_doubts |= holds[SURE] != holds[MAYBE];
        for (int level = 0; level < LEVELS; level++)
            map_visit(&rules->formulas[level], holds[level]);
        if (holds[MAYBE] == NEVER)
            continue;

        struct needs needs;
        find_needs(space->store, holds[MAYBE], &uses, depth, &needs);
        bool is_rare = needs.weight <= ALWAYS_RARE + rules->list.count / RARE_SHARE;
        for (int level = 0; level < LEVELS; level++) {
            struct leaf leaf = {box_of(space, holds[level]), i};
            ADD(&rules->all[level].leaves, leaf);
            if (!is_rare)
                ADD(&rules->others[level].leaves, leaf);
        }
        for (size_t j = 0; is_rare && j < needs.count; j++) {
            ADD(&rules->needs, (struct need){i, map_get(&rules->last_needing, needs.keys[j])});
            map_put(&rules->last_needing, needs.keys[j], (uint32_t)rules->needs.count - 1);
        }
    }
    for (int level = 0; level < LEVELS; level++) {
        tree_build(&rules->all[level], space);
        tree_build(&rules->others[level], space);
    }
}

void rules_free(struct rules *rules)
{
    LI_VECTOR_FREE(&rules->list);
    for (int level = 0; level < LEVELS; level++) {
        map_free(&rules->formulas[level]);
        tree_free(&rules->all[level]);
        tree_free(&rules->others[level]);
    }
    map_free(&rules->last_needing);
    LI_VECTOR_FREE(&rules->needs);
}

void add_rules_that_hold(const struct rules *rules, enum level level, struct space *space,
                         struct world *world, size_t most, struct ids *found)
{
    if (!rules->list.count)
        return;
    for (size_t i = 0; i < 2 * world->facts.entries.count && found->count < most; i++) {
        struct map_entry fact = world->facts.entries.items[i / 2];
        uint64_t key = filing_key(space->store, (formula)fact.key, i % 2);
        uint32_t need = is_negated(fact.value) ? LI_NONE : map_get(&rules->last_needing, key);
        for (; need != LI_NONE && found->count < most; need = rules->needs.items[need].earlier) {
            uint32_t rule = rules->needs.items[need].rule;
            if (world_satisfies(world, rules->list.items[rule].holds[level]))
                ADD(found, rule);
        }
    }
    struct cursor cursor = {
        .tree = &rules->others[level], .space = space, .box = box_of_world(space, world)};
    for (uint32_t rule = 0; found->count < most && (rule = cursor_next(&cursor)) != LI_NONE;)
        if (world_satisfies(world, rules->list.items[rule].holds[level]))
            ADD(found, rule);
    ids_sort(found);
}
