/* The provider that asks the machine's name service. The command, module and guard all use it. */
#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/arena.h"
#include "engine/base/hash.h"
#include "engine/lithium.h"
#include "engine/system/nss/denials.h"
#include "engine/system/nss/netgroups.h"

enum {
    FIRST_GROUP_COUNT = 256
};

struct query {
    struct li_nss_key key;
    struct li_arena *arena;
    struct li_user *user;
    struct li_group *group;
    bool found;
};

static const char *keep(struct li_arena *arena, const char *string)
{
    return li_arena_string(arena, string, strlen(string));
}

/* This and ask_group return 0 or an error number. */
static int ask_user(struct query *query, char *buffer, size_t size)
{
    struct passwd entry;
    struct passwd *result = NULL;
    int error = query->key.name ? getpwnam_r(query->key.name, &entry, buffer, size, &result)
                                : getpwuid_r(query->key.id, &entry, buffer, size, &result);
    if (error || !result)
        return error;
    /* An empty shell means /bin/sh: see passwd(5). */
    const char *shell = entry.pw_shell && entry.pw_shell[0] ? entry.pw_shell : "/bin/sh";
    *query->user = (struct li_user){.name = keep(query->arena, entry.pw_name),
                                    .shell = keep(query->arena, shell),
                                    .uid = entry.pw_uid,
                                    .gid = entry.pw_gid};
    query->found = true;
    return query->user->name && query->user->shell ? 0 : ENOMEM;
}

static int ask_group(struct query *query, char *buffer, size_t size)
{
    struct group entry;
    struct group *result = NULL;
    int error = query->key.name ? getgrnam_r(query->key.name, &entry, buffer, size, &result)
                                : getgrgid_r(query->key.id, &entry, buffer, size, &result);
    if (error || !result)
        return error;
    size_t count = 0;
    while (entry.gr_mem && entry.gr_mem[count])
        count++;
    uint64_t *listed = LI_NEW(query->arena, uint64_t, count);
    for (size_t i = 0; listed && i < count; i++)
        listed[i] = li_hash(entry.gr_mem[i], strlen(entry.gr_mem[i]), 0);
    *query->group =
        (struct li_group){keep(query->arena, entry.gr_name), entry.gr_gid, listed, count};
    query->found = true;
    return query->group->name && listed ? 0 : ENOMEM;
}

static enum li_lookup look_up(struct query query)
{
    int error = ERANGE;
    for (uint64_t size = LI_NSS_FIRST_ENTRY_BYTES;
         error == ERANGE && size <= LI_NSS_MOST_ENTRY_BYTES; size *= LI_NSS_GROWTH) {
        char *buffer = malloc((size_t)size);
        if (!buffer)
            return LI_LOOKUP_FAILED;
        error = (query.key.is_group ? ask_group : ask_user)(&query, buffer, (size_t)size);
        free(buffer);
    }
    if (query.found || error == ERANGE || error == ENOMEM)
        return error ? LI_LOOKUP_FAILED : LI_FOUND;
    /* Any other outcome is only that of the last source, which may be one that is not in use. */
    return li_nss_is_unknown(query.key) ? LI_ABSENT : LI_LOOKUP_FAILED;
}

static enum li_lookup user_by_name(void *context, const char *name, struct li_arena *arena,
                                   struct li_user *user)
{
    (void)context;
    /* "#4242" stands for a uid that has no account. nslcd hangs up on it, as if it were down. */
    if (name[0] == '#' && name[1] && !name[1 + strspn(name + 1, "0123456789")])
        return LI_ABSENT;
    return look_up((struct query){{.name = name}, arena, .user = user});
}

static enum li_lookup user_by_id(void *context, uid_t uid, struct li_arena *arena,
                                 struct li_user *user)
{
    (void)context;
    return look_up((struct query){{.id = uid}, arena, .user = user});
}

static enum li_lookup group_by_name(void *context, const char *name, struct li_arena *arena,
                                    struct li_group *group)
{
    (void)context;
    return look_up((struct query){{.is_group = true, .name = name}, arena, .group = group});
}

static enum li_lookup group_by_id(void *context, gid_t gid, struct li_arena *arena,
                                  struct li_group *group)
{
    (void)context;
    return look_up((struct query){{.is_group = true, .id = gid}, arena, .group = group});
}

/* getgrouplist passes over a source that it cannot read, though errno may tell. */
static bool ran_short(void)
{
    return errno == ENOMEM || errno == EMFILE || errno == ENFILE || errno == EIO;
}

static enum li_lookup groups_of(void *context, const char *subject, const struct li_user *account,
                                struct li_arena *arena, struct li_gids *groups)
{
    (void)context;
    (void)subject;
    *groups = (struct li_gids){0};
    if (!account)
        return LI_ABSENT;
    for (int room = FIRST_GROUP_COUNT;;) {
        gid_t *gids = calloc((size_t)room, sizeof *gids);
        if (!gids)
            return LI_LOOKUP_FAILED;
        int count = room;
        errno = 0;
        if (getgrouplist(account->name, account->gid, gids, &count) >= 0 && !ran_short())
            *groups = (struct li_gids){li_arena_copy(arena, gids, (size_t)count, sizeof *gids),
                                       (size_t)count};
        free(gids);
        /* A failure that asks for no more room is a lack of memory. */
        if (count <= room)
            return groups->items ? LI_FOUND : LI_LOOKUP_FAILED;
        room = count;
    }
}

static enum li_lookup groups_claimed(void *context, const struct li_user *account,
                                     struct li_arena *arena, struct li_gids *groups)
{
    (void)context;
    return li_nss_claimed_groups(account, arena, groups);
}

static enum li_lookup in_netgroup(void *context, const char *netgroup, const char *host,
                                  const char *user)
{
    (void)context;
    return li_nss_in_netgroup(netgroup, host, user);
}

const struct li_provider li_nss_provider = {
    .user_by_name = user_by_name,
    .user_by_id = user_by_id,
    .group_by_name = group_by_name,
    .group_by_id = group_by_id,
    .groups_of = groups_of,
    .in_netgroup = in_netgroup,
    .groups_claimed = groups_claimed,
};
