#include "pam_lithium/judgement.h"

#include <string.h>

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
           const char *user, struct li_request *request)
{
    *judgement = (struct judgement){.pam = pam, .arguments = arguments};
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
    account_free(&judgement->account);
}
