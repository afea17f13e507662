/* The account that is logging in, and the name service as the engine sees it for that login. */
#ifndef PAM_LITHIUM_ACCOUNT_H
#define PAM_LITHIUM_ACCOUNT_H

#include "engine/base/arena.h"
#include "engine/lithium.h"

/* Any lookup may be a trip to a directory server, so this user is looked up only once. */
struct account {
    enum li_lookup status;
    struct li_user user;
    struct li_provider provider; /* only where the user was found */
    struct li_arena arena;
};

void account_look_up(struct account *account, const char *name);
void account_free(struct account *account);

#endif
