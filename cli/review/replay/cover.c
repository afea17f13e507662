/* Chooses the groups and users that suggested rules name. */
#include <string.h>

#include "cli/analysis/particulars.h"
#include "cli/review/replay/needs.h"
#include "cli/review/replay/suggest.h"

enum {
    FEWEST_FOR_A_GROUP = 2,
    MOST_MEMBERS_FOR_EACH = 4, /* who made a request: a larger group would admit too many others */
};

struct cover {
    struct suggestions *suggestions;
    struct store store;
    struct map groups_of; /* from a name to a set */
    struct map sizes;     /* of the groups */
};

static const struct node *groups_of(struct cover *cover, const struct need *need)
{
    uint32_t set =
        map_get(&cover->groups_of, name_term(&cover->store, need->batch->request.subject));
    return term_node(&cover->store, set == LI_NONE ? 0 : set);
}

static bool is_member(struct cover *cover, const struct need *need, term group)
{
    const struct node *groups = groups_of(cover, need);
    for (uint32_t i = 0; i < groups->count; i++)
        if (groups->items[i] == group)
            return true;
    return false;
}

/* Each user who has a need counts for a group twice as much as any other member counts against. */
static term best_group(struct cover *cover, const struct need *needs, size_t count)
{
    AUTO_MAP users = {0};
    for (size_t i = 0; i < count; i++) {
        const struct node *groups = groups_of(cover, &needs[i]);
        if (!i || strcmp(needs[i].batch->request.subject, needs[i - 1].batch->request.subject))
            for (uint32_t j = 0; j < groups->count; j++)
                map_count(&users, groups->items[j]);
    }
    term best = 0;
    int64_t best_score = INT64_MIN;
    for (size_t i = 0; i < users.entries.count; i++) {
        struct map_entry group = users.entries.items[i];
        int64_t covered = group.value, size = map_get(&cover->sizes, group.key);
        int64_t score = 2 * covered - (size - covered);
        if (covered >= FEWEST_FOR_A_GROUP && size <= MOST_MEMBERS_FOR_EACH * covered &&
            score > best_score) {
            best = (term)group.key;
            best_score = score;
        }
    }
    return best;
}

/* Adds a rule for one group, or else for the first user. Returns how many needs are left. */
static size_t cover_some(struct cover *cover, struct need *needs, size_t count, term group)
{
    struct li_arena *arena = &cover->suggestions->arena;
    const struct li_request *first = &needs->batch->request;
    struct suggestion rule = {.action = first->action};
    const char *name = group ? term_node(&cover->store, group)->text : first->subject;
    gists_add(&rule.facets[OF_VERBS], gist_call(arena, li_action_name(first->action), NULL, 0));
    gists_add(&rule.facets[OF_OBJECTS], needs->object);
    if (needs->origin)
        gists_add(&rule.facets[OF_ORIGINS], needs->origin);
    gists_add(&rule.facets[OF_PEOPLE],
              GIST(arena, group ? "member" : "=", gist_leaf(arena, GIST_ROLE, "user"),
                   gist_name(arena, name)));
    size_t left = 0;
    for (size_t i = 0; i < count; i++) {
        const struct batch *batch = needs[i].batch;
        if (group ? !is_member(cover, &needs[i], group)
                  : strcmp(batch->request.subject, name) != 0) {
            needs[left++] = needs[i];
            continue;
        }
        rule.requests += batch->count;
        rule.is_unauthenticated |= batch->is_unauthenticated;
        strings_add(&rule.users, batch->request.subject);
    }
    ADD(&cover->suggestions->list, rule);
    return left;
}

void cover_needs(struct suggestions *suggestions, const struct tally *tally,
                 const li_strings *accounts)
{
    struct cover cover = {.suggestions = suggestions};
    store_open(&cover.store);
    struct directory directory = {&cover.store, .provider = &tally->inquiry->whatif.provider};
    for (size_t i = 0; i < accounts->count; i++) {
        struct account account;
        if (read_account(&directory, accounts->items[i], &account) != LI_FOUND)
            continue;
        map_put(&cover.groups_of, account.name, account.groups);
        const struct node *groups = term_node(&cover.store, account.groups);
        for (uint32_t j = 0; j < groups->count; j++)
            map_count(&cover.sizes, groups->items[j]);
    }
    suggestions->is_whole &= !directory.has_failed;

    need_list needs = {0};
    suggestions->left_out = add_needs(&needs, tally, &suggestions->arena);
    for (size_t first = 0, end = 0; first < needs.count; first = end) {
        while (end < needs.count && !strcmp(needs.items[end].key, needs.items[first].key))
            end++;
        size_t left = end - first;
        for (term group = 0; (group = best_group(&cover, &needs.items[first], left));)
            left = cover_some(&cover, &needs.items[first], left, group);
        while (left)
            left = cover_some(&cover, &needs.items[first], left, 0);
    }
    LI_VECTOR_FREE(&needs);
    map_free(&cover.groups_of);
    map_free(&cover.sizes);
    directory_close(&directory);
    store_close(&cover.store);
}
