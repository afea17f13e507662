/* The entry points of pam_lithium.so: from a verdict to a return code, a message and a log line. */
#include <security/pam_ext.h>
#include <security/pam_modules.h>
#include <syslog.h>

#include "pam_lithium/arguments.h"
#include "pam_lithium/judgement.h"
#include "pam_lithium/log.h"
#include "pam_lithium/placement.h"
#include "pam_lithium/request.h"

#define EXPORTED __attribute__((visibility("default")))

struct outcome {
    int code;
    int priority;
    const char *word; /* for the log */
};

static bool lets_in(struct outcome outcome)
{
    return outcome.code == PAM_SUCCESS || outcome.code == PAM_IGNORE;
}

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

static void log_outcome(const struct judgement *judgement, const struct li_request *request,
                        struct outcome outcome)
{
    if (outcome.priority != LOG_INFO || !judgement->arguments->quiet)
        log_decision(judgement->pam, outcome.priority, outcome.word, request, judgement);
}

/* Whether the verdict may turn on a method that only the session stack will hear of, and will. */
static bool can_defer(const struct judgement *judgement, const struct li_request *request)
{
    return judgement->decision.verdict == LI_ERROR && judgement->lacks_method &&
           first_session_line_agrees(request->object, judgement->arguments);
}

/* A session without a record would escape every limit, so failing to keep one is an error. */
static void record_session(struct judgement *judgement, const struct li_request *request)
{
    if (!tracking_record(&judgement->tracking, request))
        judgement->decision = (struct li_decision){
            .verdict = LI_ERROR, .problem = li_text_string(&judgement->tracking.problem)};
}

static int enforce(struct judgement *judgement, struct li_request *request, const char *user,
                   int flags)
{
    const struct arguments *arguments = judgement->arguments;
    /* A name that is not known to be an account may be a mistyped password, and is not logged. */
    if (!request->subject && is_rescued(arguments, user))
        request->subject = user;
    if (request->subject)
        user = request->subject;

    if (arguments->track && judgement->account.status == LI_FOUND &&
        (arguments->permissive || lets_in(outcome_of(judgement, user))))
        record_session(judgement, request);
    tracking_finish(&judgement->tracking);

    struct outcome outcome = can_defer(judgement, request)
                                 ? (struct outcome){PAM_SUCCESS, LOG_INFO, "deferred"}
                                 : outcome_of(judgement, user);
    if (arguments->permissive && !lets_in(outcome))
        outcome.word = "would refuse";
    log_outcome(judgement, request, outcome);
    if (arguments->permissive)
        return PAM_IGNORE;

    const char *because = judgement->decision.rule.because;
    if (outcome.code == PAM_PERM_DENIED && because && !((unsigned)flags & PAM_SILENT))
        pam_error(judgement->pam, "%s", because);
    return outcome.code;
}

/* For `ask=`. A yes may skip a factor, so nothing but the verdict has a say. */
static int answer(const struct judgement *judgement, const struct li_request *request)
{
    struct outcome outcome = {PAM_PERM_DENIED, LOG_INFO, "answered no"};
    if (judgement->account.status == LI_ABSENT)
        outcome.code = PAM_USER_UNKNOWN;
    else if (judgement->decision.verdict == LI_ERROR && !judgement->lacks_method)
        outcome = (struct outcome){PAM_SYSTEM_ERR, LOG_ERR, outcome.word};
    else if (judgement->decision.verdict == LI_PERMITTED)
        outcome = (struct outcome){PAM_SUCCESS, LOG_INFO, "answered yes"};
    log_outcome(judgement, request, outcome);
    return outcome.code;
}

static int gate(pam_handle_t *pam, enum stack stack, int flags, int count, const char **words)
{
    struct arguments arguments;
    if (!parse_arguments(pam, stack, count, words, &arguments))
        return PAM_SERVICE_ERR;

    const char *user = NULL;
    int code = pam_get_user(pam, &user, NULL);
    if (code == PAM_CONV_AGAIN)
        return PAM_INCOMPLETE;

    struct login login;
    struct judgement judgement;
    describe_login(pam, stack, &arguments, &login);
    user = whose_login(&login, &arguments, code == PAM_SUCCESS && user ? user : "");
    judge(&judgement, pam, &arguments, user, &login);
    code = arguments.ask ? answer(&judgement, &login.request)
                         : enforce(&judgement, &login.request, user, flags);
    judgement_free(&judgement);

    /* A permitted login proves nothing of who is asking, so it must not stand in for a password. */
    return stack == STACK_AUTH && !arguments.ask && code == PAM_SUCCESS ? PAM_IGNORE : code;
}

EXPORTED int pam_sm_acct_mgmt(pam_handle_t *pamh, int flags, int argc, const char **argv)
{
    return gate(pamh, STACK_ACCOUNT, flags, argc, argv);
}

EXPORTED int pam_sm_open_session(pam_handle_t *pamh, int flags, int argc, const char **argv)
{
    return gate(pamh, STACK_SESSION, flags, argc, argv);
}

EXPORTED int pam_sm_authenticate(pam_handle_t *pamh, int flags, int argc, const char **argv)
{
    return gate(pamh, STACK_AUTH, flags, argc, argv);
}

EXPORTED int pam_sm_close_session(pam_handle_t *pamh, int flags, int argc, const char **argv)
{
    (void)flags, (void)argc, (void)argv;
    tracking_close(pamh);
    return PAM_SUCCESS;
}

EXPORTED int pam_sm_setcred(pam_handle_t *pamh, int flags, int argc, const char **argv)
{
    (void)pamh, (void)flags, (void)argc, (void)argv;
    return PAM_IGNORE;
}
