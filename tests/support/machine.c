#include "tests/support/machine.h"

#include "engine/base/arena.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct entry *machine_add(struct machine *machine, enum entry_kind kind, const char *name,
                          const char *detail, uid_t uid, gid_t gid)
{
    if (machine->count == MACHINE_ENTRIES || strlen(name) >= MACHINE_NAME_BYTES)
        abort();
    struct entry *entry = &machine->entries[machine->count++];
    *entry = (struct entry){.kind = kind, .uid = uid, .gid = gid};
    snprintf(entry->name, sizeof entry->name, "%s", name);
    snprintf(entry->detail, sizeof entry->detail, "%s", detail);
    return entry;
}

/* By name or, without one, by id. */
struct key {
    enum entry_kind kind;
    const char *name, *detail;
    id_t id;
};

static enum li_lookup find(struct machine *machine, struct key key, const struct entry **found)
{
    machine->lookups++;
    for (size_t i = 0; i < machine->count; i++) {
        const struct entry *entry = *found = &machine->entries[i];
        id_t id = key.kind == ENTRY_USER ? entry->uid : entry->gid;
        if (entry->kind == key.kind && (key.name ? !strcmp(entry->name, key.name) : id == key.id) &&
            (!key.detail || !strcmp(entry->detail, key.detail)))
            return entry->fails ? LI_LOOKUP_FAILED : LI_FOUND;
    }
    return LI_ABSENT;
}

static const char *keep(struct li_arena *arena, const char *string)
{
    return li_arena_string(arena, string, strlen(string));
}

static enum li_lookup find_user(struct machine *machine, const char *name, uid_t uid,
                                struct li_arena *arena, struct li_user *user)
{
    const struct entry *entry;
    enum li_lookup result = find(machine, (struct key){ENTRY_USER, name, NULL, uid}, &entry);
    if (result != LI_FOUND)
        return result;
    *user = (struct li_user){keep(arena, entry->name), keep(arena, entry->detail), entry->uid,
                             entry->gid};
    return user->name && user->shell ? LI_FOUND : LI_LOOKUP_FAILED;
}

static enum li_lookup find_group(struct machine *machine, const char *name, gid_t gid,
                                 struct li_arena *arena, struct li_group *group)
{
    const struct entry *entry;
    enum li_lookup result = find(machine, (struct key){ENTRY_GROUP, name, NULL, gid}, &entry);
    if (result != LI_FOUND)
        return result;
    *group = (struct li_group){.name = keep(arena, entry->name), .gid = entry->gid};
    return group->name ? LI_FOUND : LI_LOOKUP_FAILED;
}

static enum li_lookup user_by_name(void *machine, const char *name, struct li_arena *arena,
                                   struct li_user *user)
{
    return find_user(machine, name, 0, arena, user);
}

static enum li_lookup user_by_id(void *machine, uid_t uid, struct li_arena *arena,
                                 struct li_user *user)
{
    return find_user(machine, NULL, uid, arena, user);
}

static enum li_lookup group_by_name(void *machine, const char *name, struct li_arena *arena,
                                    struct li_group *group)
{
    return find_group(machine, name, 0, arena, group);
}

static enum li_lookup group_by_id(void *machine, gid_t gid, struct li_arena *arena,
                                  struct li_group *group)
{
    return find_group(machine, NULL, gid, arena, group);
}

static enum li_lookup groups_of(void *context, const char *subject, const struct li_user *account,
                                struct li_arena *arena, struct li_gids *groups)
{
    struct machine *machine = context;
    machine->lookups++;
    if (!account)
        return LI_ABSENT;
    gid_t gids[MACHINE_ENTRIES + 1] = {account->gid};
    size_t count = 1;
    for (size_t i = 0; i < machine->count; i++) {
        const struct entry *entry = &machine->entries[i];
        if (entry->kind != ENTRY_MEMBER || strcmp(entry->name, subject) != 0)
            continue;
        if (entry->fails)
            return LI_LOOKUP_FAILED;
        gids[count++] = entry->gid;
    }
    *groups = (struct li_gids){li_arena_copy(arena, gids, count, sizeof *gids), count};
    return groups->items ? LI_FOUND : LI_LOOKUP_FAILED;
}

static enum li_lookup in_netgroup(void *machine, const char *netgroup, const char *host,
                                  const char *user)
{
    const struct entry *entry;
    enum entry_kind kind = host ? ENTRY_NETGROUP_HOST : ENTRY_NETGROUP_USER;
    return find(machine, (struct key){kind, host ? host : user, netgroup, 0}, &entry);
}

static enum li_lookup owner(void *machine, const char *path, uid_t *uid, gid_t *gid)
{
    const struct entry *entry;
    enum li_lookup result = find(machine, (struct key){ENTRY_FILE, path, NULL, 0}, &entry);
    if (result == LI_FOUND) {
        *uid = entry->uid;
        *gid = entry->gid;
    }
    return result;
}

static enum li_lookup created(void *machine, const char *path, int64_t *time)
{
    const struct entry *entry;
    enum li_lookup result = find(machine, (struct key){ENTRY_FILE, path, NULL, 0}, &entry);
    if (result != LI_FOUND)
        return result;
    *time = entry->start;
    return *time ? LI_FOUND : LI_ABSENT;
}

/* Those that have ended too, which the engine must see through. */
static enum li_lookup grants_of(void *context, const char *subject, int64_t time,
                                struct li_arena *arena, struct li_grants *grants)
{
    (void)time;
    struct machine *machine = context;
    struct li_grant found[MACHINE_ENTRIES];
    size_t count = 0;
    machine->lookups++;
    for (size_t i = 0; i < machine->count; i++) {
        const struct entry *entry = &machine->entries[i];
        if (entry->kind != ENTRY_GRANT || strcmp(entry->name, subject) != 0)
            continue;
        if (entry->fails)
            return LI_LOOKUP_FAILED;
        found[count++] = (struct li_grant){entry->detail, entry->granter, entry->start, entry->end};
    }
    if (!count)
        return LI_ABSENT;
    *grants = (struct li_grants){li_arena_copy(arena, found, count, sizeof *found), count};
    return grants->items ? LI_FOUND : LI_LOOKUP_FAILED;
}

static enum li_lookup sessions_of(void *context, const char *subject, uint32_t *count)
{
    struct machine *machine = context;
    const struct entry *entry;
    *count = 0;
    for (size_t i = 0; i < machine->count; i++) {
        entry = &machine->entries[i];
        *count += entry->kind == ENTRY_SESSION && !strcmp(entry->name, subject);
    }
    return find(machine, (struct key){ENTRY_SESSION, subject, NULL, 0}, &entry);
}

struct li_provider machine_provider(struct machine *machine)
{
    return (struct li_provider){machine,
                                user_by_name,
                                user_by_id,
                                group_by_name,
                                group_by_id,
                                groups_of,
                                .in_netgroup = in_netgroup};
}

struct li_files machine_files(struct machine *machine)
{
    return (struct li_files){owner, machine, created};
}

struct li_state machine_state(struct machine *machine)
{
    return (struct li_state){machine, grants_of, .sessions = sessions_of};
}
