#include "pam_lithium/account.h"

#include <string.h>

#include "engine/system/nss.h"

static const struct li_provider *const nss = &li_nss_provider;

static enum li_lookup user_by_name(void *context, const char *name, struct li_arena *arena,
                                   struct li_user *user)
{
    const struct account *account = context;
    if (strcmp(name, account->user.name) != 0)
        return nss->user_by_name(nss->context, name, arena, user);
    *user = account->user;
    return LI_FOUND;
}

static enum li_lookup own_groups(struct account *account)
{
    if (!account->has_asked_for_groups)
        account->groups_status = nss->groups_of(nss->context, account->user.name, &account->user,
                                                &account->arena, &account->groups);
    account->has_asked_for_groups = true;
    return account->groups_status;
}

static enum li_lookup groups_of(void *context, const char *subject, const struct li_user *user,
                                struct li_arena *arena, struct li_gids *groups)
{
    struct account *account = context;
    if (strcmp(subject, account->user.name) != 0)
        return nss->groups_of(nss->context, subject, user, arena, groups);
    enum li_lookup status = own_groups(account);
    *groups = account->groups;
    return status;
}

static bool is_in_group(struct account *account, gid_t gid)
{
    size_t count = own_groups(account) == LI_FOUND ? account->groups.count : 0;
    for (size_t i = 0; i < count; i++)
        if (account->groups.items[i] == gid)
            return true;
    return false;
}

/*
 * getgrouplist silently skips a source that it cannot read, and the caller of su can bring that
 * about by limiting its memory. A group that names the user but is not among theirs shows it.
 */
static enum li_lookup group_by_name(void *context, const char *name, struct li_arena *arena,
                                    struct li_group *group)
{
    struct account *account = context;
    bool names_user = false;
    enum li_lookup status =
        li_nss_group_naming(name, account->user.name, arena, group, &names_user);
    return status == LI_FOUND && names_user && !is_in_group(account, group->gid) ? LI_LOOKUP_FAILED
                                                                                 : status;
}

void account_look_up(struct account *account, const char *name)
{
    /* The functions that are kept from the NSS provider take no notice of their context. */
    *account = (struct account){.status = LI_ABSENT, .provider = *nss};
    account->provider.context = account;
    account->provider.user_by_name = user_by_name;
    account->provider.group_by_name = group_by_name;
    account->provider.groups_of = groups_of;
    if (*name)
        account->status = nss->user_by_name(nss->context, name, &account->arena, &account->user);
}

void account_free(struct account *account)
{
    li_arena_free(&account->arena);
}
