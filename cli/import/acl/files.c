/*
 * A tree's permissions as a policy: a permit for each region, and for each directory that not
 * everyone may search, a forbid on all that lies below it.
 */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/import/acl/regions.h"

#define EVERY_FILE_ACTION ((1U << LI_ACTION_COUNT) - 1 - (1U << LI_LOGIN))

/* Directories that stand in the way */

/* Who may pass through the directory, or ALWAYS if those above it stop everyone else already. */
static struct cond *gate_of(struct people *people, const struct import_node *nodes, size_t i,
                            struct cond *const *gates)
{
    struct cond *is_owner = people_user(people, nodes[i].uid);
    struct cond *gate = people_allowed(people, &nodes[i].acl, nodes[i].gid, is_owner, S_IXOTH);
    gate = cond_or(people->draft, people_user(people, 0), gate);
    while (i && gate != ALWAYS) {
        i = nodes[i].parent;
        if (cond_implies(gates[i], gate))
            return ALWAYS;
    }
    return gate;
}

static void add_obstacle(struct people *people, const struct import_node *nodes, size_t i,
                         struct cond **gates)
{
    struct draft *draft = people->draft;
    struct entry forbid = {ENTRY_FORBID, .actions = EVERY_FILE_ACTION};
    bool is_passable = !nodes[i].error && S_ISDIR(nodes[i].acl.mode);
    gates[i] = is_passable ? gate_of(people, nodes, i, gates) : ALWAYS;
    if (nodes[i].error) {
        draft_error(draft, "cannot read this (%s), so the policy refuses everyone here",
                    strerror(nodes[i].error))
            ->hint = nodes[i].error == EACCES ? "import the tree as root" : NULL;
        forbid.condition = if_within(draft, &nodes[i], false);
    } else if (gates[i] != ALWAYS) {
        forbid.condition = cond_unless(draft, if_within(draft, &nodes[i], true), gates[i]);
    }
    if (forbid.condition)
        draft_add(draft, forbid);
}

/* Permits */

static int in_reading_order(const void *a, const void *b)
{
    const struct region *left = a;
    const struct region *right = b;
    if (left->node != right->node)
        return left->node < right->node ? -1 : 1;
    if (left->order != right->order)
        return left->order < right->order ? -1 : 1;
    return (int)left->action - (int)right->action;
}

static void permit(struct draft *draft, unsigned actions, struct cond *condition)
{
    draft_add(draft, (struct entry){ENTRY_PERMIT, .actions = actions, .condition = condition});
}

/* Regions that agree in all but the action share a statement. */
static void add_permits(struct draft *draft, const struct region *regions, size_t count)
{
    for (size_t i = 0; i < count; i++)
        regions[i].condition->tally = 0;
    for (size_t i = 0; i < count; i++)
        regions[i].condition->tally |= 1U << regions[i].action;
    for (size_t i = 0; i < count; i++) {
        if (regions[i].condition->tally)
            permit(draft, (unsigned)regions[i].condition->tally, regions[i].condition);
        regions[i].condition->tally = 0;
    }
}

static void add_rules(struct people *people, const struct import_tree *tree)
{
    struct draft *draft = people->draft;
    struct cond **gates = need(LI_NEW(&draft->arena, struct cond *, tree->count));
    struct regions regions = {0};
    MUST(LI_RESERVE(&regions, 1));
    regions_find(people, tree, &regions);
    qsort(regions.items, regions.count, sizeof *regions.items, in_reading_order);

    for (size_t i = 0, first = 0, end = 0; i < tree->count; i++, first = end) {
        size_t before_heading = draft->entries.count;
        draft->site.file = tree->nodes[i].path;
        draft_blank(draft);
        draft_comment(draft, "# %s", tree->nodes[i].path);
        size_t after_heading = draft->entries.count;
        add_obstacle(people, tree->nodes, i, gates);
        while (end < regions.count && regions.items[end].node == i)
            end++;
        add_permits(draft, regions.items + first, end - first);
        if (draft->entries.count == after_heading)
            draft->entries.count = before_heading;
    }
    LI_VECTOR_FREE(&regions);
}

enum import_result import_files(const struct import_tree *tree,
                                const struct import_machine *machine,
                                const struct li_reporter *reporter, struct li_text *policy)
{
    AUTO_DRAFT draft = {.machine = machine, .reporter = reporter};
    struct people people = {.draft = &draft};
    draft_comment(&draft, "# Made by `lithium import` from the owners, modes and ACLs of %s,",
                  tree->directory);
    draft_comment(&draft, "# for lithium-guard with permissions=policy.");
    draft_blank(&draft);
    permit(&draft, EVERY_FILE_ACTION & ~(1U << LI_EXECUTE), people_user(&people, 0));
    permit(&draft, 1U << LI_SETATTR, if_owner_of(&draft, "?path"));
    add_rules(&people, tree);
    people_free(&people);
    return draft_finish(&draft, policy);
}
