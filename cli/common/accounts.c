#include "cli/common/accounts.h"

#include <errno.h>
#include <grp.h>
#include <pwd.h>

#include "cli/common/mentions.h"
#include "cli/common/output.h"
#include "cli/common/remembered_names.h"
#include "engine/system/nss/order.h"

static void add_listed(li_strings *accounts, struct li_arena *arena)
{
    setpwent();
    for (const struct passwd *entry = NULL; (entry = getpwent());)
        strings_add(accounts, arena_format(arena, "%s", entry->pw_name));
    endpwent();
    strings_sort(accounts);
}

static bool add_members(li_strings *names, const char *group, struct li_arena *arena)
{
    if (is_remembered_as_no_group(group))
        return true;
    errno = 0;
    const struct group *entry = getgrnam(group);
    if (!entry)
        return !errno;
    for (char **member = entry->gr_mem; *member; member++)
        strings_add(names, arena_format(arena, "%s", *member));
    return true;
}

bool list_accounts(li_strings *accounts, const struct li_program *program, struct li_arena *arena)
{
    bool is_whole = true;
    AUTO_STRINGS groups = {0};
    AUTO_STRINGS candidates = {0};
    add_mentioned_names(&groups, program, LI_GROUP);
    for (size_t i = 0; i < groups.count; i++)
        is_whole &= add_members(&candidates, groups.items[i], arena);
    add_mentioned_names(&candidates, program, LI_SUBJECT);

    add_listed(accounts, arena);
    AUTO_STRINGS unlisted = {0};
    for (size_t i = 0; i < candidates.count; i++) {
        if (sorted_strings_have(accounts, candidates.items[i]))
            continue;
        struct li_user user;
        enum li_lookup lookup = machine_accounts()->user_by_name(li_nss_provider.context,
                                                                 candidates.items[i], arena, &user);
        is_whole &= lookup != LI_LOOKUP_FAILED;
        if (lookup == LI_FOUND)
            strings_add(&unlisted, user.name);
    }
    for (size_t i = 0; i < unlisted.count; i++)
        strings_add(accounts, unlisted.items[i]);
    strings_sort(accounts);
    return is_whole;
}

const char *warn_of_unlisted_accounts(struct li_arena *arena)
{
    LI_AUTO_NSS_ORDER order = {0};
    struct li_nss_step step;
    for (bool is_read = li_nss_order_read(&order, "passwd");
         is_read && li_nss_order_next(&order, &step);) {
        if (is_one_of(step.source, "files compat db altfiles extrausers systemd"))
            continue;
        const char *warning = arena_format(
            arena,
            "Accounts also come from %s. A directory that cannot be listed may hold more people.",
            step.source);
        show_on(stderr, YELLOW, "%s\n", warning);
        return warning;
    }
    return NULL;
}
