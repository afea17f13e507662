#include "fuse_guard/judging/accounts.h"

#include "fuse_guard/judging/lookup_cache.h"

static enum li_lookup find_user(struct lookup lookup, struct li_arena *arena, struct li_user *user)
{
    struct lookup_answer answer = lookup_cached(lookup, arena);
    *user = answer.user;
    return answer.status;
}

static enum li_lookup find_group(struct lookup lookup, struct li_arena *arena,
                                 struct li_group *group)
{
    struct lookup_answer answer = lookup_cached(lookup, arena);
    *group = answer.group;
    return answer.status;
}

static enum li_lookup find_gids(enum lookup_kind kind, const struct li_user *account,
                                struct li_arena *arena, struct li_gids *gids)
{
    struct lookup_answer answer =
        lookup_cached((struct lookup){kind, account->gid, account->name, ""}, arena);
    *gids = answer.gids;
    return answer.status;
}

static enum li_lookup user_by_name(void *context, const char *name, struct li_arena *arena,
                                   struct li_user *user)
{
    (void)context;
    return find_user((struct lookup){USER_BY_NAME, 0, name, ""}, arena, user);
}

static enum li_lookup user_by_id(void *context, uid_t uid, struct li_arena *arena,
                                 struct li_user *user)
{
    (void)context;
    return find_user((struct lookup){USER_BY_ID, uid, "", ""}, arena, user);
}

static enum li_lookup group_by_name(void *context, const char *name, struct li_arena *arena,
                                    struct li_group *group)
{
    (void)context;
    return find_group((struct lookup){GROUP_BY_NAME, 0, name, ""}, arena, group);
}

static enum li_lookup group_by_id(void *context, gid_t gid, struct li_arena *arena,
                                  struct li_group *group)
{
    (void)context;
    return find_group((struct lookup){GROUP_BY_ID, gid, "", ""}, arena, group);
}

static enum li_lookup groups_of(void *context, const char *subject, const struct li_user *account,
                                struct li_arena *arena, struct li_gids *groups)
{
    (void)context;
    (void)subject;
    return account ? find_gids(GROUPS_OF, account, arena, groups) : LI_ABSENT;
}

static enum li_lookup groups_claimed(void *context, const struct li_user *account,
                                     struct li_arena *arena, struct li_gids *groups)
{
    (void)context;
    return find_gids(GROUPS_CLAIMED, account, arena, groups);
}

/* A file request has no origin, so nothing asks about a host. */
static enum li_lookup in_netgroup(void *context, const char *netgroup, const char *host,
                                  const char *user)
{
    (void)context;
    return host ? LI_LOOKUP_FAILED
                : lookup_cached((struct lookup){IN_NETGROUP, 0, user, netgroup}, NULL).status;
}

const struct li_provider accounts_provider = {
    .user_by_name = user_by_name,
    .user_by_id = user_by_id,
    .group_by_name = group_by_name,
    .group_by_id = group_by_id,
    .groups_of = groups_of,
    .in_netgroup = in_netgroup,
    .groups_claimed = groups_claimed,
};
