/* Asks the engine about one login, and keeps all that the answer refers to. */
#ifndef PAM_LITHIUM_JUDGEMENT_H
#define PAM_LITHIUM_JUDGEMENT_H

#include "engine/base/text.h"
#include "engine/lithium.h"
#include "pam_lithium/account.h"
#include "pam_lithium/arguments.h"
#include "pam_lithium/request.h"
#include "pam_lithium/tracking.h"

struct judgement {
    struct account account;      /* unless it was found, nothing more was asked */
    struct li_decision decision; /* LI_ERROR too where the policy did not load */
    struct li_text cache_problem, state_problem;
    struct tracking tracking;
    bool has_counted; /* the policy asked how many other sessions the user has */
    uint32_t sessions;
    bool lacks_method; /* the policy asked about one that sshd has yet to tell of */

    pam_handle_t *pam;
    const struct arguments *arguments;
    struct li_text load_problem;
    struct li_policy *policy;
    struct li_decider *decider;
};

/* Sets the request's subject to the canonical name of the account `user`, if there is one. */
void judge(struct judgement *judgement, pam_handle_t *pam, const struct arguments *arguments,
           const char *user, struct login *login);
void judgement_free(struct judgement *judgement);

#endif
