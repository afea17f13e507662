/* The provider that asks the machine's name service. */
#include "engine/system/nss.h"

#include "engine/base/arena.h"

#include <errno.h>
#include <grp.h>
#include <limits.h>
#include <netdb.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Each retry repeats the whole lookup, so buffers start large and grow fast. */
enum {
    FIRST_ENTRY_BYTES = 16 << 10,
    MAX_ENTRY_BYTES = 1 << 30,
    GROWTH = 4,
    FIRST_GROUP_COUNT = 256
};

/* A lookup by name or, without one, by number. */
struct query {
    const char *name;
    id_t id;
    struct li_arena *arena;
    struct li_user *user;
    struct li_group *group;
    const char *member; /* to seek in a group's entry, or NULL */
    bool *names_member;
    bool found;
};

/* Each of these returns 0 or an error number. */
typedef int ask_function(struct query *query, char *buffer, size_t size);

static const char *keep(struct li_arena *arena, const char *string)
{
    return li_arena_string(arena, string, strlen(string));
}

static int ask_user(struct query *query, char *buffer, size_t size)
{
    struct passwd entry;
    struct passwd *result = NULL;
    int error = query->name ? getpwnam_r(query->name, &entry, buffer, size, &result)
                            : getpwuid_r(query->id, &entry, buffer, size, &result);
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
    int error = query->name ? getgrnam_r(query->name, &entry, buffer, size, &result)
                            : getgrgid_r(query->id, &entry, buffer, size, &result);
    if (error || !result)
        return error;
    *query->group = (struct li_group){keep(query->arena, entry.gr_name), entry.gr_gid};
    for (char **name = entry.gr_mem; query->member && name && *name; name++)
        *query->names_member |= strcmp(*name, query->member) == 0;
    query->found = true;
    return query->group->name ? 0 : ENOMEM;
}

/*
 * glibc returns 0 for a name that no source knows, and errno when a source is unavailable. So even
 * ENOENT is a failure: it is what a stopped nslcd gives.
 */
static enum li_lookup look_up(ask_function *ask, struct query query)
{
    int error = ERANGE;
    for (uint64_t size = FIRST_ENTRY_BYTES; error == ERANGE && size <= MAX_ENTRY_BYTES;
         size *= GROWTH) {
        char *buffer = malloc((size_t)size);
        if (!buffer)
            return LI_LOOKUP_FAILED;
        errno = EIO; /* for a source that fails without setting it */
        error = ask(&query, buffer, (size_t)size);
        free(buffer);
    }
    if (error)
        return LI_LOOKUP_FAILED;
    return query.found ? LI_FOUND : LI_ABSENT;
}

static enum li_lookup user_by_name(void *context, const char *name, struct li_arena *arena,
                                   struct li_user *user)
{
    (void)context;
    return look_up(ask_user, (struct query){.name = name, .arena = arena, .user = user});
}

static enum li_lookup user_by_id(void *context, uid_t uid, struct li_arena *arena,
                                 struct li_user *user)
{
    (void)context;
    return look_up(ask_user, (struct query){.id = uid, .arena = arena, .user = user});
}

static enum li_lookup group_by_name(void *context, const char *name, struct li_arena *arena,
                                    struct li_group *group)
{
    (void)context;
    return look_up(ask_group, (struct query){.name = name, .arena = arena, .group = group});
}

enum li_lookup li_nss_group_naming(const char *name, const char *user, struct li_arena *arena,
                                   struct li_group *group, bool *names_user)
{
    *names_user = false;
    return look_up(ask_group, (struct query){.name = name,
                                             .arena = arena,
                                             .group = group,
                                             .member = user,
                                             .names_member = names_user});
}

static enum li_lookup group_by_id(void *context, gid_t gid, struct li_arena *arena,
                                  struct li_group *group)
{
    (void)context;
    return look_up(ask_group, (struct query){.id = gid, .arena = arena, .group = group});
}

/* getgrouplist and innetgr pass over a source that they cannot read, though errno may tell. */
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

/* Only setnetgrent tells an empty netgroup from none. Its state is shared, so it comes last. */
static bool is_netgroup(const char *netgroup)
{
    if (innetgr(netgroup, NULL, NULL, NULL) == 1)
        return true;
    bool exists = setnetgrent(netgroup) == 1;
    endnetgrent();
    return exists;
}

/*
 * innetgr says no during an outage too, so a no counts only if the netgroup can be found.
 * As for pam_access, a triple that names a NIS domain counts only in that domain.
 */
static enum li_lookup in_netgroup(void *context, const char *netgroup, const char *host,
                                  const char *user)
{
    (void)context;
    char domain[HOST_NAME_MAX + 1] = "";
    if (getdomainname(domain, sizeof domain) != 0)
        return LI_LOOKUP_FAILED;
    bool has_domain = domain[0] && strcmp(domain, "(none)") != 0;
    errno = 0;
    if (innetgr(netgroup, host, user, has_domain ? domain : NULL) == 1)
        return LI_FOUND;
    return !ran_short() && is_netgroup(netgroup) ? LI_ABSENT : LI_LOOKUP_FAILED;
}

const struct li_provider li_nss_provider = {
    .user_by_name = user_by_name,
    .user_by_id = user_by_id,
    .group_by_name = group_by_name,
    .group_by_id = group_by_id,
    .groups_of = groups_of,
    .in_netgroup = in_netgroup,
};
