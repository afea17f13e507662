#include "engine/decide/identity.h"

#include <stdio.h>
#include <string.h>

#include "engine/compile/keys.h"
#include "engine/system/machine.h"

enum {
    MOST_BYTES = 16 << 20
};

enum question {
    USER_NAMED,
    USER_NUMBERED,
    GROUP_NAMED,
    GROUP_NUMBERED,
    GROUPS_OF,
    NOTE
};

struct li_memory {
    enum question question;
    uint64_t number;
    const char *name;
    bool is_answered;
    union {
        struct li_known_user user;
        struct li_known_group group;
        struct li_membership *membership;
        const void *note;
    };
};

static const struct li_known_user no_user = {.status = LI_LOOKUP_FAILED};
static const struct li_known_group no_group = {.status = LI_LOOKUP_FAILED};

void li_identity_forget(struct li_identity *identity)
{
    identity->epoch++;
    identity->memories.count = 0;
    identity->machine_name = NULL;
    memset(identity->last_recalled, 0, sizeof identity->last_recalled);
    li_table_clear(&identity->table);
    li_arena_reset(&identity->arena);
}

void li_identity_refresh(struct li_identity *identity)
{
    int64_t now = li_steady_clock();
    if (now < identity->expiry && identity->arena.total < MOST_BYTES)
        return;
    li_identity_forget(identity);
    identity->expiry = now + identity->memory_ms;
}

void li_identity_free(struct li_identity *identity)
{
    LI_VECTOR_FREE(&identity->memories);
    li_table_free(&identity->table);
    li_arena_free(&identity->arena);
}

/* Names are short and were often just written, and then strcmp's wide reads have to wait. */
static bool is_same_name(const char *left, const char *right)
{
    for (; *left && *left == *right; left++)
        right++;
    return *left == *right;
}

static bool answers(const struct li_memory *memory, enum question question, uint64_t number,
                    const char *name)
{
    return memory->question == question && memory->number == number &&
           (!name || is_same_name(memory->name, name));
}

/* Finds the memory of a question, or makes a blank one. NULL without memory. */
static struct li_memory *recall(struct li_identity *identity, enum question question,
                                uint64_t number, const char *name)
{
    struct li_memory **last = &identity->last_recalled[question];
    if (*last && answers(*last, question, number, name))
        return *last;

    size_t length = name ? strlen(name) : 0;
    uint64_t hash = li_hash_mix(name ? li_hash(name, length, 0) : number, (uint64_t)question << 32);
    struct li_probe probe = li_table_probe(&identity->table, hash);
    for (uint32_t i; (i = li_probe_next(&probe)) != LI_NONE;)
        if (answers(identity->memories.items[i], question, number, name))
            return *last = identity->memories.items[i];

    struct li_memory *memory = LI_NEW(&identity->arena, struct li_memory, 1);
    const char *copy = li_arena_string(&identity->arena, name, length);
    if (!memory || !copy || !LI_RESERVE(&identity->memories, 1) ||
        !li_table_add(&identity->table, hash, (uint32_t)identity->memories.count))
        return NULL;
    memory->question = question;
    memory->number = number;
    memory->name = copy;
    return *last = identity->memories.items[identity->memories.count++] = memory;
}

static bool needs_asking(struct li_memory *memory)
{
    bool was_answered = memory->is_answered;
    memory->is_answered = true;
    return !was_answered;
}

static void name_if_absent(struct li_identity *identity, unsigned id, enum li_lookup *status,
                           const char **name)
{
    char digits[sizeof "#4294967295"];
    if (*status != LI_ABSENT)
        return;
    int length = snprintf(digits, sizeof digits, "#%u", id);
    *name = li_arena_string(&identity->arena, digits, (size_t)length);
    if (!*name)
        *status = LI_LOOKUP_FAILED;
}

const struct li_known_user *li_user_named(struct li_identity *identity, const char *name)
{
    const struct li_provider *provider = identity->provider;
    struct li_memory *memory = recall(identity, USER_NAMED, 0, name);
    if (!memory)
        return &no_user;
    if (needs_asking(memory))
        memory->user.status =
            provider->user_by_name(provider->context, name, &identity->arena, &memory->user.user);
    return &memory->user;
}

const struct li_known_user *li_user_numbered(struct li_identity *identity, uid_t uid)
{
    const struct li_provider *provider = identity->provider;
    struct li_memory *memory = recall(identity, USER_NUMBERED, uid, NULL);
    if (!memory)
        return &no_user;
    struct li_known_user *known = &memory->user;
    if (needs_asking(memory)) {
        known->status =
            provider->user_by_id(provider->context, uid, &identity->arena, &known->user);
        name_if_absent(identity, uid, &known->status, &known->user.name);
    }
    return known;
}

const struct li_known_group *li_group_named(struct li_identity *identity, const char *name)
{
    const struct li_provider *provider = identity->provider;
    struct li_memory *memory = recall(identity, GROUP_NAMED, 0, name);
    if (!memory)
        return &no_group;
    if (needs_asking(memory))
        memory->group.status = provider->group_by_name(provider->context, name, &identity->arena,
                                                       &memory->group.group);
    return &memory->group;
}

const struct li_known_group *li_group_numbered(struct li_identity *identity, gid_t gid)
{
    const struct li_provider *provider = identity->provider;
    struct li_memory *memory = recall(identity, GROUP_NUMBERED, gid, NULL);
    if (!memory)
        return &no_group;
    struct li_known_group *known = &memory->group;
    if (needs_asking(memory)) {
        known->status =
            provider->group_by_id(provider->context, gid, &identity->arena, &known->group);
        name_if_absent(identity, gid, &known->status, &known->group.name);
    }
    return known;
}

/* Without items if the lookup failed. */
static struct li_list sorted_gids(struct li_identity *identity, enum li_lookup status,
                                  struct li_gids groups)
{
    _Static_assert(sizeof(gid_t) == sizeof(uint32_t), "group ids are kept as 32-bit numbers");
    size_t count = status == LI_FOUND ? groups.count : 0;
    uint32_t *gids = li_arena_copy(&identity->arena, groups.items, count, sizeof *gids);
    if (status == LI_LOOKUP_FAILED || !gids)
        return (struct li_list){0};
    qsort(gids, count, sizeof *gids, li_compare_numbers);
    return (struct li_list){gids, (uint32_t)count};
}

static bool has_gid(struct li_list gids, gid_t gid)
{
    return bsearch(&gid, gids.items, gids.count, sizeof gid, li_compare_numbers);
}

static struct li_membership *ask_for_groups(struct li_identity *identity, const char *subject)
{
    const struct li_provider *provider = identity->provider;
    struct li_membership *membership = LI_NEW(&identity->arena, struct li_membership, 1);
    if (!membership)
        return NULL;
    if (!provider->has_stated_groups) {
        const struct li_known_user *known = li_user_named(identity, subject);
        if (known->status == LI_LOOKUP_FAILED)
            return NULL;
        membership->account = known->status == LI_FOUND ? &known->user : NULL;
    }
    struct li_gids groups = {0};
    enum li_lookup status = provider->groups_of(provider->context, subject, membership->account,
                                                &identity->arena, &groups);
    membership->gids = sorted_gids(identity, status, groups);
    return membership->gids.items ? membership : NULL;
}

struct li_membership *li_groups_of(struct li_identity *identity, const char *subject)
{
    struct li_memory *memory = recall(identity, GROUPS_OF, 0, subject);
    if (memory && needs_asking(memory))
        memory->membership = ask_for_groups(identity, subject);
    return memory ? memory->membership : NULL;
}

bool li_is_in_group(const struct li_membership *membership, gid_t gid)
{
    return has_gid(membership->gids, gid);
}

/* False if a source is down. */
static bool ask_for_claims(struct li_identity *identity, struct li_membership *membership)
{
    const struct li_provider *provider = identity->provider;
    if (membership->has_asked_for_claims)
        return membership->claimed.items;
    struct li_gids groups = {0};
    enum li_lookup status =
        provider->groups_claimed(provider->context, membership->account, &identity->arena, &groups);
    membership->has_asked_for_claims = true;
    membership->claimed = sorted_gids(identity, status, groups);
    for (uint32_t i = 0; i < membership->claimed.count; i++)
        membership->is_disputed |= !li_is_in_group(membership, membership->claimed.items[i]);
    return membership->claimed.items;
}

static bool lists(const struct li_group *group, const char *user)
{
    uint64_t hash = group->listed_count ? li_hash(user, strlen(user), 0) : 0;
    for (size_t i = 0; i < group->listed_count; i++)
        if (group->listed[i] == hash)
            return true;
    return false;
}

static bool can_have_claims(const struct li_identity *identity,
                            const struct li_membership *membership)
{
    return membership->account && identity->provider->groups_claimed;
}

enum li_lookup li_find_claim(struct li_identity *identity, struct li_membership *membership,
                             const struct li_group *group)
{
    if (!can_have_claims(identity, membership))
        return LI_ABSENT;
    if (!ask_for_claims(identity, membership))
        return LI_LOOKUP_FAILED;
    return has_gid(membership->claimed, group->gid) || lists(group, membership->account->name)
               ? LI_FOUND
               : LI_ABSENT;
}

bool li_groups_are_certain(struct li_identity *identity, struct li_membership *membership)
{
    if (!can_have_claims(identity, membership))
        return true;
    if (!ask_for_claims(identity, membership))
        return false;
    while (membership->memories_searched < identity->memories.count) {
        const struct li_memory *memory = identity->memories.items[membership->memories_searched++];
        membership->is_disputed |= memory->question == GROUP_NAMED &&
                                   memory->group.status == LI_FOUND &&
                                   lists(&memory->group.group, membership->account->name) &&
                                   !li_is_in_group(membership, memory->group.group.gid);
    }
    return !membership->is_disputed;
}

bool li_name_groups(struct li_identity *identity, struct li_membership *membership)
{
    if (membership->name_hashes.items)
        return true;
    uint32_t *hashes = LI_NEW(&identity->arena, uint32_t, membership->gids.count);
    uint32_t count = 0;
    for (uint32_t i = 0; hashes && i < membership->gids.count; i++) {
        const struct li_known_group *known = li_group_numbered(identity, membership->gids.items[i]);
        if (known->status == LI_LOOKUP_FAILED)
            return false;
        if (known->status == LI_FOUND)
            hashes[count++] = li_folded_hash(known->group.name);
    }
    membership->name_hashes = (struct li_list){hashes, count};
    return hashes;
}

const void **li_identity_note(struct li_identity *identity, uint64_t key)
{
    struct li_memory *memory = recall(identity, NOTE, key, NULL);
    return memory ? &memory->note : NULL;
}

const char *li_identity_host(struct li_identity *identity)
{
    if (!identity->machine_name)
        identity->machine_name = li_machine_name(&identity->arena);
    return identity->machine_name;
}
