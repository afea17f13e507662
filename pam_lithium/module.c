/* The entry points of pam_lithium.so: from a verdict to a return code, a message and a log line. */
#include <security/pam_ext.h>
#include <security/pam_modules.h>
#include <syslog.h>

#include "pam_lithium/arguments.h"
#include "pam_lithium/judgement.h"
#include "pam_lithium/log.h"
#include "pam_lithium/request.h"

#define EXPORTED __attribute__((visibility("default")))

struct outcome {
    int code;
    int priority;
    const char *word; /* for the log */
};

static struct outcome outcome_of(const struct judgement *judgement, const char *user)
{
    static const struct outcome admitted = {PAM_SUCCESS, LOG_INFO, "admitted"};
    static const struct outcome refused = {PAM_PERM_DENIED, LOG_NOTICE, "refused"};
    const struct arguments *arguments = judgement->arguments;

    if (judgement->account.status == LI_ABSENT)
        return (struct outcome){PAM_USER_UNKNOWN, LOG_NOTICE, "refused"};
    switch (judgement->decision.verdict) {
    case LI_PERMITTED:
        return admitted;
    case LI_UNREGULATED:
        if (arguments->unregulated == PAM_IGNORE)
            return (struct outcome){PAM_IGNORE, LOG_INFO, "abstained"};
        return arguments->unregulated == PAM_SUCCESS ? admitted : refused;
    case LI_FORBIDDEN:
    case LI_CONFLICT:
        return refused;
    case LI_ERROR:
        break;
    }
    if (is_rescued(arguments, user))
        return (struct outcome){PAM_SUCCESS, LOG_CRIT, "rescued"};
    return (struct outcome){PAM_SYSTEM_ERR, LOG_ERR, "refused"};
}

static int enforce(const struct judgement *judgement, struct li_request *request, const char *user,
                   int flags)
{
    const struct arguments *arguments = judgement->arguments;
    /* A name that is not known to be an account may be a mistyped password, and is not logged. */
    if (!request->subject && is_rescued(arguments, user))
        request->subject = user;

    struct outcome outcome = outcome_of(judgement, request->subject ? request->subject : user);
    if (arguments->permissive && outcome.code != PAM_SUCCESS && outcome.code != PAM_IGNORE)
        outcome.word = "would refuse";
    if (outcome.priority != LOG_INFO || !arguments->quiet)
        log_decision(judgement->pam, outcome.priority, outcome.word, request, judgement);
    if (arguments->permissive)
        return PAM_IGNORE;

    const char *because = judgement->decision.rule.because;
    if (outcome.code == PAM_PERM_DENIED && because && !((unsigned)flags & PAM_SILENT))
        pam_error(judgement->pam, "%s", because);
    return outcome.code;
}

static int gate(pam_handle_t *pam, enum stack stack, int flags, int count, const char **words)
{
    struct arguments arguments;
    if (!parse_arguments(pam, count, words, &arguments))
        return PAM_SERVICE_ERR;

    const char *user = NULL;
    int code = pam_get_user(pam, &user, NULL);
    if (code == PAM_CONV_AGAIN)
        return PAM_INCOMPLETE;
    if (code != PAM_SUCCESS || !user)
        user = "";

    struct login login;
    struct judgement judgement;
    describe_login(pam, stack, &login);
    judge(&judgement, pam, &arguments, user, &login.request);
    code = enforce(&judgement, &login.request, user, flags);
    judgement_free(&judgement);
    return code;
}

EXPORTED int pam_sm_acct_mgmt(pam_handle_t *pamh, int flags, int argc, const char **argv)
{
    return gate(pamh, STACK_ACCOUNT, flags, argc, argv);
}

EXPORTED int pam_sm_open_session(pam_handle_t *pamh, int flags, int argc, const char **argv)
{
    return gate(pamh, STACK_SESSION, flags, argc, argv);
}

/* Being permitted proves nothing of who is asking, so it must not stand in for a password. */
EXPORTED int pam_sm_authenticate(pam_handle_t *pamh, int flags, int argc, const char **argv)
{
    int code = gate(pamh, STACK_AUTH, flags, argc, argv);
    return code == PAM_SUCCESS ? PAM_IGNORE : code;
}

EXPORTED int pam_sm_close_session(pam_handle_t *pamh, int flags, int argc, const char **argv)
{
    (void)pamh, (void)flags, (void)argc, (void)argv;
    return PAM_SUCCESS;
}

EXPORTED int pam_sm_setcred(pam_handle_t *pamh, int flags, int argc, const char **argv)
{
    (void)pamh, (void)flags, (void)argc, (void)argv;
    return PAM_IGNORE;
}
