#include "cli/common/whatif.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "cli/common/output.h"
#include "cli/common/remembered_names.h"
#include "cli/common/strings.h"
#include "engine/system/machine.h"
#include "engine/values/calendar.h"

/* A made-up id is this plus the name's number: above the ranges that directories hand out. */
#define FIRST_MADE_UP_ID UINT32_C(0xf0000000)

struct known_name {
    const char *name;
    enum li_lookup lookup; /* of the account; a failure is tried again */
    struct li_user account;
};

static uint32_t number_of(struct whatif *whatif, const char *name)
{
    size_t length = strlen(name);
    uint64_t hash = li_hash(name, length, 0);
    struct li_probe probe = li_table_probe(&whatif->by_name, hash);
    for (uint32_t number = 0; (number = li_probe_next(&probe)) != LI_NONE;)
        if (!strcmp(whatif->names.items[number].name, name))
            return number;

    uint32_t number = (uint32_t)whatif->names.count;
    struct known_name known = {.name = need(li_arena_string(&whatif->arena, name, length)),
                               .lookup = LI_LOOKUP_FAILED};
    MUST(LI_PUSH(&whatif->names, known) && li_table_add(&whatif->by_name, hash, number));
    return number;
}

static uint32_t made_up_id(struct whatif *whatif, const char *name)
{
    return FIRST_MADE_UP_ID + number_of(whatif, name);
}

static const char *made_up_name(const struct whatif *whatif, uint32_t id)
{
    bool is_made_up = id >= FIRST_MADE_UP_ID && id - FIRST_MADE_UP_ID < whatif->names.count;
    return is_made_up ? whatif->names.items[id - FIRST_MADE_UP_ID].name : NULL;
}

static enum li_lookup real_account(struct whatif *whatif, const char *name, struct li_user *user)
{
    uint32_t number = number_of(whatif, name);
    struct known_name *known = &whatif->names.items[number];
    if (known->lookup == LI_LOOKUP_FAILED)
        known->lookup = machine_accounts()->user_by_name(li_nss_provider.context, name,
                                                         &whatif->arena, &known->account);
    *user = known->lookup == LI_FOUND ? known->account : (struct li_user){.name = known->name};
    return known->lookup;
}

static bool is_stated(const struct whatif *whatif, enum supposed kind)
{
    return whatif->supposed->kinds & (1U << kind);
}

static bool is_about(const struct whatif *whatif, const struct supposition *supposition,
                     const char *name)
{
    const char *own = supposition->kind >= SUPPOSE_OWNER ? whatif->path : whatif->subject;
    const char *about = supposition->about ? supposition->about : own;
    return about && !strcmp(about, name);
}

/* The last supposition of its kind that fits. NULL fits any name, and any value. */
static const struct supposition *find(const struct whatif *whatif, enum supposed kind,
                                      const char *about, const char *value)
{
    for (size_t i = is_stated(whatif, kind) ? whatif->supposed->list.count : 0; i--;) {
        const struct supposition *supposition = &whatif->supposed->list.items[i];
        if (supposition->kind == kind && (!about || is_about(whatif, supposition, about)) &&
            (!value || !strcmp(supposition->value, value)))
            return supposition;
    }
    return NULL;
}

static enum li_lookup user_by_name(void *context, const char *name, struct li_arena *arena,
                                   struct li_user *user)
{
    (void)arena;
    struct whatif *whatif = context;
    if (find(whatif, SUPPOSE_NO_USER, name, NULL))
        return LI_ABSENT;
    const struct supposition *uid = find(whatif, SUPPOSE_UID, name, NULL);
    const struct supposition *gid = find(whatif, SUPPOSE_GID, name, NULL);
    const struct supposition *shell = find(whatif, SUPPOSE_SHELL, name, NULL);

    enum li_lookup lookup = real_account(whatif, name, user);
    if (lookup == LI_ABSENT && (uid || gid || shell || find(whatif, SUPPOSE_OWNER, NULL, name))) {
        user->uid = user->gid = made_up_id(whatif, name);
        user->shell = "/bin/sh";
        lookup = LI_FOUND;
    }
    if (uid)
        user->uid = uid->number;
    if (gid)
        user->gid = gid->number;
    if (shell)
        user->shell = shell->value;
    return lookup;
}

static enum li_lookup user_by_id(void *context, uid_t uid, struct li_arena *arena,
                                 struct li_user *user)
{
    struct whatif *whatif = context;
    const char *name = made_up_name(whatif, uid);
    for (size_t i = 0; !name && i < whatif->supposed->list.count; i++) {
        const struct supposition *supposition = &whatif->supposed->list.items[i];
        if (supposition->kind == SUPPOSE_UID && supposition->number == uid)
            name = supposition->about ? supposition->about : whatif->subject;
    }
    if (!name) {
        enum li_lookup real = li_nss_provider.user_by_id(li_nss_provider.context, uid, arena, user);
        if (real != LI_FOUND)
            return real;
        name = user->name;
    }
    return user_by_name(whatif, name, arena, user);
}

static enum li_lookup made_up_group(struct whatif *whatif, const char *name, struct li_group *group)
{
    *group = (struct li_group){.gid = made_up_id(whatif, name)};
    group->name = made_up_name(whatif, group->gid);
    return LI_FOUND;
}

static enum li_lookup group_by_name(void *context, const char *name, struct li_arena *arena,
                                    struct li_group *group)
{
    struct whatif *whatif = context;
    if (find(whatif, SUPPOSE_NO_GROUP, name, NULL))
        return LI_ABSENT;
    if (is_stated(whatif, SUPPOSE_MEMBER))
        return made_up_group(whatif, name, group);
    enum li_lookup real =
        li_nss_provider.group_by_name(li_nss_provider.context, name, arena, group);
    if (real == LI_ABSENT && find(whatif, SUPPOSE_FILE_GROUP, NULL, name))
        return made_up_group(whatif, name, group);
    return real;
}

/* Where groups are stated, a real id comes only from a real file, and only NSS can name it. */
static enum li_lookup group_by_id(void *context, gid_t gid, struct li_arena *arena,
                                  struct li_group *group)
{
    struct whatif *whatif = context;
    const char *name = made_up_name(whatif, gid);
    if (name)
        return group_by_name(whatif, name, arena, group);
    enum li_lookup real = li_nss_provider.group_by_id(li_nss_provider.context, gid, arena, group);
    if (real == LI_FOUND && find(whatif, SUPPOSE_NO_GROUP, group->name, NULL))
        return LI_ABSENT;
    if (real == LI_FOUND && is_stated(whatif, SUPPOSE_MEMBER))
        return made_up_group(whatif, group->name, group);
    return real;
}

static enum li_lookup groups_of(void *context, const char *subject, const struct li_user *account,
                                struct li_arena *arena, struct li_gids *groups)
{
    struct whatif *whatif = context;
    if (!is_stated(whatif, SUPPOSE_MEMBER)) {
        if (account && made_up_name(whatif, account->gid))
            return LI_ABSENT;
        return li_nss_provider.groups_of(li_nss_provider.context, subject, account, arena, groups);
    }

    gid_t *gids = need(LI_NEW(arena, gid_t, whatif->supposed->list.count));
    size_t count = 0;
    for (size_t i = 0; i < whatif->supposed->list.count; i++) {
        const struct supposition *supposition = &whatif->supposed->list.items[i];
        if (supposition->kind == SUPPOSE_MEMBER && is_about(whatif, supposition, subject))
            gids[count++] = made_up_id(whatif, supposition->value);
    }
    *groups = (struct li_gids){gids, count};
    return count ? LI_FOUND : LI_ABSENT;
}

static enum li_lookup groups_claimed(void *context, const struct li_user *account,
                                     struct li_arena *arena, struct li_gids *groups)
{
    if (made_up_name(context, account->gid))
        return LI_ABSENT;
    return li_nss_provider.groups_claimed(li_nss_provider.context, account, arena, groups);
}

static enum li_lookup in_netgroup(void *context, const char *netgroup, const char *host,
                                  const char *user)
{
    const struct whatif *whatif = context;
    enum supposed kind = host ? SUPPOSE_HOST_NETGROUP : SUPPOSE_NETGROUP;
    if (!is_stated(whatif, kind))
        return li_nss_provider.in_netgroup(li_nss_provider.context, netgroup, host, user);
    return find(whatif, kind, user, netgroup) ? LI_FOUND : LI_ABSENT;
}

static enum li_lookup file_owner(void *context, const char *path, uid_t *uid, gid_t *gid)
{
    struct whatif *whatif = context;
    if (find(whatif, SUPPOSE_ABSENT, path, NULL))
        return LI_ABSENT;
    const struct supposition *owner = find(whatif, SUPPOSE_OWNER, path, NULL);
    const struct supposition *group = find(whatif, SUPPOSE_FILE_GROUP, path, NULL);

    *uid = *gid = 0; /* a file that is only supposed is root's */
    enum li_lookup real = li_owner_at(whatif->root, path + 1, uid, gid);
    if (!owner && !group && !find(whatif, SUPPOSE_EXISTS, path, NULL) &&
        !find(whatif, SUPPOSE_CREATED, path, NULL))
        return real;
    if (owner) {
        struct li_user user;
        enum li_lookup lookup = user_by_name(whatif, owner->value, NULL, &user);
        if (lookup == LI_LOOKUP_FAILED)
            return lookup;
        *uid = lookup == LI_FOUND ? user.uid : made_up_id(whatif, owner->value);
    }
    if (group)
        *gid = made_up_id(whatif, group->value);
    return LI_FOUND;
}

static enum li_lookup file_created(void *context, const char *path, int64_t *time)
{
    const struct whatif *whatif = context;
    if (find(whatif, SUPPOSE_ABSENT, path, NULL))
        return LI_ABSENT;
    const struct supposition *created = find(whatif, SUPPOSE_CREATED, path, NULL);
    if (!created)
        return li_created_at(whatif->root, path + 1, time);
    bool is_unknown = li_time_parse(created->value, strlen(created->value), whatif->zone, time);
    return is_unknown ? LI_ABSENT : LI_FOUND;
}

/* Grants and sessions go by the canonical name, and a flag may spell it otherwise. */
static bool is_held_by(struct whatif *whatif, const struct supposition *supposition,
                       enum supposed kind, const char *account)
{
    const char *about = supposition->about ? supposition->about : whatif->subject;
    if (supposition->kind != kind || !about)
        return false;
    const char *canonical = whatif_canonical_name(whatif, about);
    return !strcmp(canonical ? canonical : about, account);
}

/* The file of grants forgets those that have ended. The history does not, but few may read it. */
static bool has_history(struct whatif *whatif)
{
    if (!whatif->has_sought_history) {
        whatif->has_sought_history = true;
        const char *path =
            arena_format(&whatif->arena, "%s/" HISTORY_FILE, whatif->store.directory);
        whatif->has_history = eaccess(path, R_OK) == 0;
        whatif->is_history_whole =
            whatif->has_history && history_read(whatif->store.directory, &whatif->history);
    }
    return whatif->has_history;
}

static enum li_lookup recorded_grants(struct whatif *whatif, const char *subject, int64_t time,
                                      struct li_arena *arena, struct li_grants *grants)
{
    struct li_state state = li_store_state(&whatif->store);
    if (time < li_wall_clock() - 1 && has_history(whatif)) {
        if (!whatif->is_history_whole)
            return LI_LOOKUP_FAILED;
        state = history_state(&whatif->history);
    }
    return state.grants(state.context, subject, time, arena, grants);
}

static enum li_lookup grants_of(void *context, const char *subject, int64_t time,
                                struct li_arena *arena, struct li_grants *grants)
{
    struct whatif *whatif = context;
    if (whatif->store.directory && !is_stated(whatif, SUPPOSE_GRANT))
        return recorded_grants(whatif, subject, time, arena, grants);

    struct li_grant *items = need(LI_NEW(arena, struct li_grant, whatif->supposed->list.count));
    size_t count = 0;
    for (size_t i = 0; i < whatif->supposed->list.count; i++) {
        const struct supposition *grant = &whatif->supposed->list.items[i];
        if (is_held_by(whatif, grant, SUPPOSE_GRANT, subject))
            items[count++] =
                (struct li_grant){grant->role ? grant->role : grant->value,
                                  grant->role ? grant->value : "root", INT64_MIN, INT64_MAX};
    }
    *grants = (struct li_grants){items, count};
    return count ? LI_FOUND : LI_ABSENT;
}

static enum li_lookup sessions_of(void *context, const char *subject, uint32_t *count)
{
    struct whatif *whatif = context;
    for (size_t i = whatif->supposed->list.count; i--;) {
        const struct supposition *sessions = &whatif->supposed->list.items[i];
        if (is_held_by(whatif, sessions, SUPPOSE_SESSIONS, subject)) {
            *count = sessions->number;
            return LI_FOUND;
        }
    }
    if (!whatif->store.directory)
        return LI_ABSENT;
    return li_store_state(&whatif->store).sessions(&whatif->store, subject, count);
}

static const char *store_problem(void *context)
{
    const struct whatif *whatif = context;
    return li_text_string(&whatif->store.problem);
}

bool whatif_open(struct whatif *whatif, const struct suppositions *supposed)
{
    *whatif = (struct whatif){
        .provider = {whatif, user_by_name, user_by_id, group_by_name, group_by_id, groups_of,
                     in_netgroup, groups_claimed, supposed->kinds & (1U << SUPPOSE_MEMBER)},
        .supposed = supposed,
        .store.directory = supposed->state,
        .root = open(supposed->root ? supposed->root : "/", O_PATH | O_DIRECTORY | O_CLOEXEC),
    };
    return whatif->root >= 0;
}

void whatif_close(struct whatif *whatif)
{
    if (whatif->supposed && whatif->root >= 0)
        close(whatif->root);
    li_store_free(&whatif->store);
    history_free(&whatif->history);
    li_arena_free(&whatif->arena);
    LI_VECTOR_FREE(&whatif->names);
    li_table_free(&whatif->by_name);
    *whatif = (struct whatif){0};
}

struct li_files whatif_files(struct whatif *whatif)
{
    return (struct li_files){file_owner, whatif, file_created};
}

struct li_state whatif_state(struct whatif *whatif)
{
    return (struct li_state){whatif, grants_of, sessions_of, .problem = store_problem};
}

const char *whatif_canonical_name(struct whatif *whatif, const char *name)
{
    struct li_user user;
    bool has_failed = real_account(whatif, name, &user) == LI_LOOKUP_FAILED;
    return has_failed && !is_stated(whatif, SUPPOSE_MEMBER) ? NULL : user.name;
}

bool whatif_describes_subject(const struct whatif *whatif)
{
    for (size_t i = 0; i < whatif->supposed->list.count; i++) {
        const struct supposition *supposition = &whatif->supposed->list.items[i];
        if (!supposition->about && supposition->kind < SUPPOSE_OWNER &&
            supposition->kind != SUPPOSE_HOST_NETGROUP)
            return true;
    }
    return false;
}

bool whatif_follows_request(const struct whatif *whatif)
{
    for (size_t i = 0; i < whatif->supposed->list.count; i++)
        if (!whatif->supposed->list.items[i].about)
            return true;
    return false;
}
