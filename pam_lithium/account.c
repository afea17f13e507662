#include "pam_lithium/account.h"

#include <string.h>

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

void account_look_up(struct account *account, const char *name)
{
    /* The functions that are kept from the NSS provider take no notice of their context. */
    *account = (struct account){.status = LI_ABSENT, .provider = *nss};
    account->provider.context = account;
    account->provider.user_by_name = user_by_name;
    if (*name)
        account->status = nss->user_by_name(nss->context, name, &account->arena, &account->user);
}

void account_free(struct account *account)
{
    li_arena_free(&account->arena);
}
