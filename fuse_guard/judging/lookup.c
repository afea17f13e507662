#include "fuse_guard/judging/lookup.h"

#include <string.h>

#include "engine/base/hash.h"

uint64_t lookup_hash(const struct lookup *lookup)
{
    uint64_t hash =
        li_hash(lookup->name, strlen(lookup->name), (uint64_t)lookup->kind << 32 | lookup->id);
    return li_hash(lookup->netgroup, strlen(lookup->netgroup), hash);
}

bool lookups_are_same(const struct lookup *a, const struct lookup *b)
{
    return a->kind == b->kind && a->id == b->id && strcmp(a->name, b->name) == 0 &&
           strcmp(a->netgroup, b->netgroup) == 0;
}

struct lookup_answer lookup_ask(const struct lookup *lookup, struct li_arena *arena)
{
    const struct li_provider *nss = &li_nss_provider;
    const struct li_user account = {.name = lookup->name, .gid = lookup->id};
    struct lookup_answer answer = {.status = LI_LOOKUP_FAILED};
    switch (lookup->kind) {
    case USER_BY_NAME:
        answer.status = nss->user_by_name(nss->context, lookup->name, arena, &answer.user);
        break;
    case USER_BY_ID:
        answer.status = nss->user_by_id(nss->context, lookup->id, arena, &answer.user);
        break;
    case GROUP_BY_NAME:
        answer.status = nss->group_by_name(nss->context, lookup->name, arena, &answer.group);
        break;
    case GROUP_BY_ID:
        answer.status = nss->group_by_id(nss->context, lookup->id, arena, &answer.group);
        break;
    case GROUPS_OF:
        answer.status = nss->groups_of(nss->context, lookup->name, &account, arena, &answer.gids);
        break;
    case GROUPS_CLAIMED:
        answer.status = nss->groups_claimed(nss->context, &account, arena, &answer.gids);
        break;
    case IN_NETGROUP:
        answer.status = nss->in_netgroup(nss->context, lookup->netgroup, NULL, lookup->name);
        break;
    }
    return answer;
}

/* Without `block` it only counts. */
struct packer {
    char *block;
    size_t size;
};

static const void *pack(struct packer *packer, const void *bytes, size_t size)
{
    char *place = packer->block ? packer->block + packer->size : NULL;
    packer->size += size;
    return place && size ? memcpy(place, bytes, size) : place;
}

/* An array comes first, where the block is aligned for it. */
static size_t pack_parts(enum lookup_kind kind, struct lookup_answer *answer, void *block)
{
    struct packer packer = {block, 0};
    struct li_user *user = &answer->user;
    struct li_group *group = &answer->group;
    if (answer->status != LI_FOUND || kind == IN_NETGROUP)
        return 0;
    if (kind == USER_BY_NAME || kind == USER_BY_ID) {
        user->name = pack(&packer, user->name, strlen(user->name) + 1);
        user->shell = pack(&packer, user->shell, strlen(user->shell) + 1);
    } else if (kind == GROUP_BY_NAME || kind == GROUP_BY_ID) {
        group->listed = pack(&packer, group->listed, group->listed_count * sizeof *group->listed);
        group->name = pack(&packer, group->name, strlen(group->name) + 1);
    } else {
        answer->gids.items = pack(&packer, answer->gids.items, answer->gids.count * sizeof(gid_t));
    }
    return packer.size;
}

size_t lookup_parts_size(enum lookup_kind kind, struct lookup_answer answer)
{
    return pack_parts(kind, &answer, NULL);
}

struct lookup_answer lookup_copy_answer(enum lookup_kind kind, struct lookup_answer answer,
                                        void *parts)
{
    if (pack_parts(kind, &answer, parts) && !parts)
        answer.status = LI_LOOKUP_FAILED;
    return answer;
}
