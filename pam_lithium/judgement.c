/* Loads the policy, and gives the engine its facts. */
#include "pam_lithium/judgement.h"

#include <string.h>

#include "engine/system/state/grants.h"
#include "pam_lithium/log.h"

static void describe(struct li_text *text, const struct li_diagnostic *diagnostic)
{
    if (diagnostic->file && diagnostic->line)
        li_text_format(text, "%s:%u:%u: ", diagnostic->file, diagnostic->line, diagnostic->column);
    else if (diagnostic->file)
        li_text_format(text, "%s: ", diagnostic->file);
    li_text_add(text, diagnostic->message);
}

/* The first error goes into the decision's line. The rest are for `debug` and `lithium check`. */
static void take_diagnostic(void *context, const struct li_diagnostic *diagnostic)
{
    struct judgement *judgement = context;
    if (diagnostic->code && strcmp(diagnostic->code, LI_CODE_CACHE) == 0)
        describe(&judgement->cache_problem, diagnostic);
    else if (diagnostic->severity == LI_SEVERITY_ERROR && !judgement->load_problem.count)
        describe(&judgement->load_problem, diagnostic);

    if (judgement->arguments->debug) {
        LI_AUTO_TEXT text = {0};
        describe(&text, diagnostic);
        log_detail(judgement->pam, "diagnostic", li_text_string(&text));
    }
}

static struct li_policy *load(struct judgement *judgement)
{
    const struct arguments *arguments = judgement->arguments;
    for (size_t i = 0; arguments->debug && i < arguments->policy_count; i++)
        log_detail(judgement->pam, "policy", arguments->policies[i]);

    return li_policy_load(&(struct li_load_options){
        .paths = arguments->policies,
        .path_count = arguments->policy_count,
        .cache_directory = arguments->cache,
        .require_trust = true,
        .reporter = {take_diagnostic, judgement},
    });
}

static enum li_lookup read_grants(void *context, const char *subject, int64_t time,
                                  struct li_arena *arena, struct li_grants *grants)
{
    struct judgement *judgement = context;
    li_text_clear(&judgement->state_problem);
    return li_grants_of(judgement->arguments->state, subject, time, arena, grants,
                        &judgement->state_problem);
}

static enum li_lookup count_sessions(void *context, const char *subject, uint32_t *count)
{
    struct judgement *judgement = context;
    const struct li_user *user = &judgement->account.user;
    bool is_own = strcmp(subject, user->name) == 0;
    if (is_own && judgement->arguments->track)
        tracking_reserve(&judgement->tracking, user);

    li_text_clear(&judgement->state_problem);
    const struct li_session *own = tracked_session(&judgement->tracking);
    enum li_lookup found = li_sessions_count(judgement->arguments->state, subject, own, count,
                                             &judgement->state_problem);
    if (is_own && found != LI_LOOKUP_FAILED) {
        judgement->has_counted = true;
        judgement->sessions = *count;
    }
    return found;
}

static enum li_lookup await_method(void *context, const char *method)
{
    (void)method;
    struct judgement *judgement = context;
    judgement->lacks_method = true;
    li_text_clear(&judgement->state_problem);
    li_text_add(&judgement->state_problem,
                "sshd tells it only to the first session line; see pam_lithium(8)");
    return LI_LOOKUP_FAILED;
}

static const char *tell_problem(void *context)
{
    const struct judgement *judgement = context;
    return li_text_string(&judgement->state_problem);
}

static void decide(struct judgement *judgement, const struct li_request *request)
{
    judgement->policy = load(judgement);
    if (!judgement->policy) {
        judgement->decision.problem = li_text_string(&judgement->load_problem);
        return;
    }

    judgement->decider = li_decider_new(&judgement->account.provider, 0);
    if (judgement->decider)
        li_decide(judgement->decider, judgement->policy, request, &judgement->decision);
    else
        judgement->decision.problem = "out of memory";
}

void judge(struct judgement *judgement, pam_handle_t *pam, const struct arguments *arguments,
           const char *user, struct login *login)
{
    struct li_request *request = &login->request;
    *judgement = (struct judgement){
        .pam = pam, .arguments = arguments, .tracking = tracking_new(pam, arguments)};
    request->state = (struct li_state){judgement, read_grants, count_sessions,
                                       login->has_more_methods ? await_method : NULL, tell_problem};
    account_look_up(&judgement->account, user);
    if (judgement->account.status == LI_LOOKUP_FAILED)
        judgement->decision.problem = "the user could not be looked up";
    if (judgement->account.status == LI_FOUND) {
        request->subject = judgement->account.user.name;
        decide(judgement, request);
    }
}

void judgement_free(struct judgement *judgement)
{
    if (judgement->decider)
        li_decider_free(judgement->decider);
    li_policy_release(judgement->policy);
    li_text_free(&judgement->load_problem);
    li_text_free(&judgement->cache_problem);
    li_text_free(&judgement->state_problem);
    tracking_free(&judgement->tracking);
    account_free(&judgement->account);
}
