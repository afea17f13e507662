#include "engine/system/nss/denials.h"

#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <stdlib.h>

#include "engine/base/arena.h"

enum {
    FIRST_GROUP_COUNT = 64
};

static enum li_nss_answer ask_with_room(const struct li_nss_source *source, struct li_nss_key key,
                                        char *buffer, size_t size, bool *needs_room)
{
    static const char *const names[2][2] = {{"getpwuid_r", "getpwnam_r"},
                                            {"getgrgid_r", "getgrnam_r"}};
    union {
        nss_getpwuid_r *user_by_id;
        nss_getpwnam_r *user_by_name;
        nss_getgrgid_r *group_by_id;
        nss_getgrnam_r *group_by_name;
    } ask;
    if (!li_nss_source_find(source, names[key.is_group][key.name != NULL], &ask))
        return li_nss_silence(source);

    struct passwd user;
    struct group group;
    enum nss_status status;
    errno = 0;
    if (key.is_group)
        status = key.name ? ask.group_by_name(key.name, &group, buffer, size, &errno)
                          : ask.group_by_id(key.id, &group, buffer, size, &errno);
    else
        status = key.name ? ask.user_by_name(key.name, &user, buffer, size, &errno)
                          : ask.user_by_id(key.id, &user, buffer, size, &errno);
    *needs_room = status == NSS_STATUS_TRYAGAIN && errno == ERANGE;
    return li_nss_interpret(source, status, errno);
}

static enum li_nss_answer ask(const struct li_nss_source *source, struct li_nss_key key)
{
    for (uint64_t size = LI_NSS_FIRST_ENTRY_BYTES; size <= LI_NSS_MOST_ENTRY_BYTES;
         size *= LI_NSS_GROWTH) {
        char *buffer = malloc((size_t)size);
        if (!buffer)
            break;
        bool needs_room = false;
        enum li_nss_answer answer = ask_with_room(source, key, buffer, (size_t)size, &needs_room);
        free(buffer);
        if (!needs_room)
            return answer;
    }
    return LI_NSS_DOWN;
}

enum li_nss_answer li_nss_ask_source(const char *source, struct li_nss_key key)
{
    LI_AUTO_NSS_SOURCE opened = li_nss_source_open(source);
    return ask(&opened, key);
}

bool li_nss_is_unknown(struct li_nss_key key)
{
    LI_AUTO_NSS_ORDER order = {0};
    if (!li_nss_order_read(&order, key.is_group ? "group" : "passwd"))
        return false;
    for (struct li_nss_step step; li_nss_order_next(&order, &step);) {
        enum li_nss_answer answer = li_nss_ask_source(step.source, key);
        if (!li_nss_goes_on(&step, answer))
            return answer == LI_NSS_KNOWS_NOT || answer == LI_NSS_UNUSED;
    }
    return true;
}

/* As the sources fill it in. They grow it with realloc. */
struct group_list {
    gid_t *items;
    long count, room;
};

static enum li_nss_answer add_groups(const char *name, const struct li_user *account,
                                     struct group_list *list)
{
    LI_AUTO_NSS_SOURCE source = li_nss_source_open(name);
    nss_initgroups_dyn *add = NULL;
    /* glibc reads all groups of such a source, so any question shows whether it could. */
    if (!li_nss_source_find(&source, "initgroups_dyn", &add))
        return ask(&source, (struct li_nss_key){.is_group = true, .id = account->gid});
    errno = 0;
    enum nss_status status =
        add(account->name, account->gid, &list->count, &list->room, &list->items, -1, &errno);
    return li_nss_interpret(&source, status, errno);
}

static bool add_groups_by_order(const char *database, const struct li_user *account,
                                struct group_list *list)
{
    LI_AUTO_NSS_ORDER order = {0};
    if (!li_nss_order_read(&order, database))
        return false;
    for (struct li_nss_step step; li_nss_order_next(&order, &step);) {
        enum li_nss_answer answer = add_groups(step.source, account, list);
        if (answer != LI_NSS_KNOWS && !li_nss_goes_on(&step, answer))
            return answer != LI_NSS_DOWN;
    }
    return true;
}

enum li_lookup li_nss_claimed_groups(const struct li_user *account, struct li_arena *arena,
                                     struct li_gids *groups)
{
    struct group_list list = {calloc(FIRST_GROUP_COUNT, sizeof(gid_t)), 1, FIRST_GROUP_COUNT};
    *groups = (struct li_gids){0};
    if (!list.items)
        return LI_LOOKUP_FAILED;
    list.items[0] = account->gid;
    if (add_groups_by_order("group", account, &list) &&
        add_groups_by_order("initgroups", account, &list))
        *groups =
            (struct li_gids){li_arena_copy(arena, list.items, (size_t)list.count, sizeof(gid_t)),
                             (size_t)list.count};
    free(list.items);
    return groups->items ? LI_FOUND : LI_LOOKUP_FAILED;
}
