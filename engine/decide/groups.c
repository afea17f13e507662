/*
 * In: a drawer of items that each need membership of a group, and a user. Out: those for the user's
 * groups. What grants is found by the names that NSS gives those groups; what denies, by number.
 */
#include "engine/decide/drawers.h"
#include "engine/decide/preview.h"

/*
 * The groups of a drawer, as NSS has them in this epoch. A rule that denies needs this,
 * since it applies under any name of a group and is in doubt if the group cannot be resolved.
 */
struct group_survey {
    struct surveyed_group {
        uint32_t gid, name_hash;
    } * resolved; /* ascending */
    uint32_t *unresolved;
    uint32_t resolved_count, unresolved_count;
};

static const struct group_survey *make_survey(const struct li_prover *prover,
                                              const struct li_drawer *drawer)
{
    struct li_identity *identity = prover->hearing->identity;
    const struct li_shelf_record *record =
        li_shelf_record(&prover->unit->shelves, drawer->outline.group_names);
    struct li_list names = {record->loose, record->loose_count};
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

static const struct group_survey *survey_groups(const struct li_prover *prover,
                                                const struct li_drawer *drawer)
{
    const void **note =
        li_note_on(prover, LI_NOTE_ON_DRAWER, (uint32_t)(drawer - prover->unit->shelves.drawers));
    if (note && !*note)
        *note = make_survey(prover, drawer);
    return note ? *note : NULL;
}

static void take_surveyed(const struct li_seeker *seeker, const struct li_drawer *drawer,
                          const struct group_survey *survey, gid_t gid)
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
            li_take_key(seeker, drawer, group->name_hash);
}

static bool take_groups(const struct li_seeker *seeker, const struct li_drawer *drawer,
                        const char *subject)
{
    enum {
        FEW_RULES = 2
    };
    struct li_identity *identity = seeker->prover->hearing->identity;
    uint32_t rule_count = drawer->item_count;

    /* For a single request, trying each denying rule looks up no more than a survey would. */
    bool grants = seeker->stance == LI_GRANTING;
    if (rule_count <= FEW_RULES || (!grants && !identity->memory_ms))
        return false;
    struct li_membership *membership = li_groups_of(identity, subject);
    if (!membership || membership->gids.count > rule_count)
        return false;

    if (grants) {
        if (!li_name_groups(identity, membership))
            return false;
        for (uint32_t i = 0; i < membership->name_hashes.count; i++)
            li_take_key(seeker, drawer, membership->name_hashes.items[i]);
        return true;
    }
    const struct group_survey *survey = survey_groups(seeker->prover, drawer);
    if (!survey || survey->unresolved_count > rule_count / 2 ||
        !li_groups_are_certain(identity, membership))
        return false;
    for (uint32_t i = 0; i < survey->unresolved_count; i++)
        li_take_key(seeker, drawer, survey->unresolved[i]);
    for (uint32_t i = 0; i < membership->gids.count; i++)
        take_surveyed(seeker, drawer, survey, membership->gids.items[i]);
    return true;
}

bool li_take_by_group(const struct li_seeker *seeker, const struct li_drawer *drawer,
                      const char *subject)
{
    if (take_groups(seeker, drawer, subject))
        return true;
    li_charge_preview(seeker->prover, drawer->item_count);
    return false;
}
