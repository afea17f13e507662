#include "engine/decide/candidates.h"

#include <string.h>

#include "engine/compile/keys.h"

/* One slot of the goal, against one relation. */
struct finder {
    struct li_prover *prover;
    enum li_stance stance;
    uint32_t relation, slot_key;
    const char *name; /* the slot's value, if it is a name */
};

static struct li_list rules_under(const struct finder *finder, uint32_t key)
{
    return li_index_find(&finder->prover->unit->indexes[LI_RULE_INDEX], key);
}

static void take(const struct finder *finder, uint32_t key)
{
    struct li_prover *prover = finder->prover;
    struct li_list list = rules_under(finder, key);
    if (!list.count || !li_spend(li_work_of(prover), list.count / 16) ||
        !li_allocated(li_work_of(prover), LI_RESERVE(&prover->candidates, list.count)))
        return;
    memcpy(prover->candidates.items + prover->candidates.count, list.items,
           list.count * sizeof *list.items);
    prover->candidates.count += list.count;
}

static void take_value(const struct finder *finder, uint32_t value)
{
    take(finder, li_value_key(finder->slot_key, value));
}

static bool find_by_directory(const struct finder *finder, li_term value)
{
    const char *path = finder->name;
    if (!li_has(&finder->prover->terms, value, LI_NAMES_PATH))
        return false;
    for (const char *end = path; *end && li_spend(li_work_of(finder->prover), (end - path) / 64);) {
        end = strchrnul(end + 1, '/');
        take_value(finder, li_directory_hash(path, (size_t)(end - path)));
    }
    return true;
}

/*
 * The groups of a relation's rules, as NSS has them in this epoch. A rule that denies needs this,
 * since it applies under any name of a group and is in doubt if the group cannot be resolved.
 */
struct group_survey {
    struct surveyed_group {
        uint32_t gid, name_hash;
    } * resolved; /* ascending */
    uint32_t *unresolved;
    uint32_t resolved_count, unresolved_count;
};

static const struct group_survey *make_survey(const struct finder *finder)
{
    const struct li_prover *prover = finder->prover;
    struct li_identity *identity = prover->hearing->identity;
    struct li_list names =
        li_index_find(&prover->unit->indexes[LI_GROUP_INDEX], li_relation_key(finder->relation));
    struct group_survey *survey = LI_NEW(&identity->arena, struct group_survey, 1);
    if (!survey || !(survey->unresolved = LI_NEW(&identity->arena, uint32_t, names.count)) ||
        !(survey->resolved = LI_NEW(&identity->arena, struct surveyed_group, names.count)))
        return NULL;

    for (uint32_t i = 0; i < names.count; i++) {
        const char *name = li_name_of(&prover->terms, names.items[i]);
        const struct li_known_group *known = li_group_named(identity, name);
        if (known->status == LI_FOUND)
            survey->resolved[survey->resolved_count++] =
                (struct surveyed_group){known->group.gid, li_folded_hash(name)};
        else
            survey->unresolved[survey->unresolved_count++] = li_folded_hash(name);
    }
    qsort(survey->resolved, survey->resolved_count, sizeof *survey->resolved, li_compare_numbers);
    return survey;
}

static const struct group_survey *survey_groups(const struct finder *finder)
{
    const void **note = li_note_on(finder->prover, LI_NOTE_ON_RELATION, finder->relation);
    if (note && !*note)
        *note = make_survey(finder);
    return note ? *note : NULL;
}

static void take_surveyed(const struct finder *finder, const struct group_survey *survey, gid_t gid)
{
    const struct surveyed_group *group =
        bsearch(&gid, survey->resolved, survey->resolved_count, sizeof *group, li_compare_numbers);
    if (!group)
        return;
    while (group > survey->resolved && group[-1].gid == gid)
        group--;
    for (const struct surveyed_group *first = group;
         group < survey->resolved + survey->resolved_count && group->gid == gid; group++)
        if (group == first || group->name_hash != group[-1].name_hash)
            take_value(finder, group->name_hash);
}

static bool find_by_group(const struct finder *finder)
{
    enum {
        FEW_RULES = 2
    };
    struct li_identity *identity = finder->prover->hearing->identity;
    uint32_t rule_count = rules_under(finder, finder->slot_key).count;

    /* For a single request, trying each denying rule looks up no more than a survey would. */
    bool grants = finder->stance == LI_GRANTING;
    if (!finder->name || rule_count <= FEW_RULES || (!grants && !identity->memory_ms))
        return false;
    struct li_membership *membership = li_groups_of(identity, finder->name);
    if (!membership || membership->gids.count > rule_count)
        return false;

    if (grants) {
        if (!li_name_groups(identity, membership))
            return false;
        for (uint32_t i = 0; i < membership->name_hashes.count; i++)
            take_value(finder, membership->name_hashes.items[i]);
        return true;
    }
    const struct group_survey *survey = survey_groups(finder);
    if (!survey || survey->unresolved_count > rule_count / 2)
        return false;
    for (uint32_t i = 0; i < survey->unresolved_count; i++)
        take_value(finder, survey->unresolved[i]);
    for (uint32_t i = 0; i < membership->gids.count; i++)
        take_surveyed(finder, survey, membership->gids.items[i]);
    return true;
}

/* False where the value does not narrow the choice. */
static bool find_by(const struct finder *finder, enum li_feature feature, li_term value)
{
    if (li_has(&finder->prover->terms, value, LI_HAS_VARIABLE))
        return false;
    if (feature == LI_BY_DIRECTORY)
        return find_by_directory(finder, value);
    if (feature == LI_BY_GROUP)
        return finder->stance != LI_STATED && find_by_group(finder);
    take_value(finder, value);
    return true;
}

/* Slots that the goal does not have are taken to be unbound. */
static void find_in_relation(struct finder finder, const struct li_slots *slots, bool is_open)
{
    struct li_prover *prover = finder.prover;
    const struct li_relation *relation = &prover->unit->relations[finder.relation];
    if (!relation->rule_count)
        return;
    take(&finder, li_relation_key(finder.relation));

    for (enum li_feature feature = 0; feature < LI_FEATURES; feature++) {
        /* No statement settles a membership, and doubtful open literals are of no use there. */
        if (feature == LI_BY_GROUP && finder.stance == LI_STATED && is_open)
            continue;
        for (uint32_t left = relation->slots[feature]; left; left &= left - 1) {
            uint32_t slot = (uint32_t)__builtin_ctz(left);
            li_term value = slot < slots->count ? li_flatten(&prover->bindings, slots->values[slot])
                                                : li_variable(0);
            finder.slot_key = li_slot_key(finder.relation, feature, slot);
            finder.name = li_name_of(&prover->terms, value);
            if (!find_by(&finder, feature, value))
                take(&finder, finder.slot_key);
        }
    }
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

    struct finder finder = {prover, stance, .relation = li_relation_number(slots.symbol, sense)};
    find_in_relation(finder, &slots, is_open);
    if (slots.symbol != predicate) {
        finder.relation = li_relation_number(LI_SYMBOL_PERMITTED, sense);
        find_in_relation(finder, &slots, is_open);
    }
    for (uint32_t symbol = 0; slots.is_any_action && symbol < unit->symbol_count; symbol++) {
        finder.relation = li_relation_number(symbol, sense);
        if (unit->symbols[symbol].kind == LI_FUNCTION && li_spend(li_work_of(prover), 1))
            find_in_relation(finder, &slots, is_open);
    }
    if (prover->candidates.count > first)
        prover->candidates.count = first + li_sort_unique(prover->candidates.items + first,
                                                          prover->candidates.count - first);
}

static struct li_list facts_like(const struct li_prover *prover, li_term atom, bool is_negative)
{
    uint32_t relation =
        li_relation_number(li_node(&prover->terms, atom)->head, li_sense_of(is_negative));
    return li_index_find(&prover->unit->indexes[LI_FACT_INDEX],
                         li_value_key(li_relation_key(relation), atom));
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

    struct li_list shortest = li_index_find(index, li_relation_key(relation));
    for (uint32_t slot = 0; slot < node->count; slot++) {
        struct li_ref argument = {node->arguments[slot], atom.base};
        if (!li_is_ground(&prover->bindings, argument))
            continue;
        struct li_list list =
            li_index_find(index, li_value_key(li_slot_key(relation, LI_BY_VALUE, slot),
                                              li_flatten(&prover->bindings, argument)));
        if (list.count < shortest.count)
            shortest = list;
    }
    return shortest;
}
