#include <string.h>

#include "tests/fuzz/fuzz.h"

/* An id is a position here. */
static const char *const users[] = {"root", "alice", "bob", "domain user", "broken"};
static const char *const groups[] = {"root", "admins", "staff", "domain users", "broken"};

enum {
    BROKEN = LI_COUNT(users) - 1
};

static enum li_lookup outcome(unsigned id)
{
    return id < BROKEN ? LI_FOUND : id == BROKEN ? LI_LOOKUP_FAILED : LI_ABSENT;
}

static unsigned id_of(const char *const *names, const char *name)
{
    unsigned id = 0;
    while (id <= BROKEN && strcmp(names[id], name) != 0)
        id++;
    return id;
}

static enum li_lookup user_by_id(void *context, uid_t uid, struct li_arena *arena,
                                 struct li_user *user)
{
    (void)context, (void)arena;
    if (uid < BROKEN)
        *user = (struct li_user){users[uid], "/bin/sh", uid, uid};
    return outcome(uid);
}

static enum li_lookup user_by_name(void *context, const char *name, struct li_arena *arena,
                                   struct li_user *user)
{
    return user_by_id(context, id_of(users, name), arena, user);
}

static enum li_lookup group_by_id(void *context, gid_t gid, struct li_arena *arena,
                                  struct li_group *group)
{
    (void)context, (void)arena;
    if (gid < BROKEN)
        *group = (struct li_group){.name = groups[gid], .gid = gid};
    return outcome(gid);
}

static enum li_lookup group_by_name(void *context, const char *name, struct li_arena *arena,
                                    struct li_group *group)
{
    return group_by_id(context, id_of(groups, name), arena, group);
}

/* Each user is in the group of the same id and in the next. */
static enum li_lookup groups_of(void *context, const char *subject, const struct li_user *account,
                                struct li_arena *arena, struct li_gids *found)
{
    (void)context, (void)subject, (void)arena;
    static const gid_t gids[] = {0, 1, 2, 3, 0};
    if (!account)
        return LI_ABSENT;
    *found = (struct li_gids){gids + account->gid, 2};
    return LI_FOUND;
}

static enum li_lookup in_netgroup(void *context, const char *netgroup, const char *host,
                                  const char *user)
{
    (void)context;
    REQUIRE(!host != !user);
    return outcome(id_of(groups, netgroup));
}

const struct li_provider fuzz_accounts = {
    .user_by_name = user_by_name,
    .user_by_id = user_by_id,
    .group_by_name = group_by_name,
    .group_by_id = group_by_id,
    .groups_of = groups_of,
    .in_netgroup = in_netgroup,
};

static enum li_lookup owner(void *context, const char *path, uid_t *uid, gid_t *gid)
{
    (void)context;
    REQUIRE(*path == '/');
    *uid = *gid = (uid_t)(strlen(path) % (BROKEN + 3));
    return *uid > BROKEN + 1 ? LI_ABSENT : LI_FOUND;
}

const struct li_files fuzz_files = {.owner = owner};
