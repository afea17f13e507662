/* The findings on each policy that the stacks name. */
#include <errno.h>
#include <unistd.h>

#include "cli/common/output.h"
#include "cli/doctor/examination.h"
#include "engine/system/descriptor.h"

#define FIRST_POLICY "first.li"

struct load_failure {
    struct li_arena *arena;
    struct doctor_finding finding;
};

static void keep_first_error(void *context, const struct li_diagnostic *diagnostic)
{
    struct load_failure *failure = context;
    if (diagnostic->severity != LI_SEVERITY_ERROR || failure->finding.message)
        return;
    bool is_hidden = geteuid() && strstr(diagnostic->message, li_error_text(EACCES));
    failure->finding = (struct doctor_finding){
        is_hidden ? CODE_CANNOT_TELL : "policy",
        {diagnostic->file ? arena_format(failure->arena, "%s", diagnostic->file) : NULL,
         diagnostic->line, NULL},
        arena_format(failure->arena, "%s: %s",
                     is_hidden ? "you cannot read the policy" : "the module cannot load the policy",
                     diagnostic->message),
        .cure = is_hidden ? "run this as root" : "mend it and install it with `lithium apply`"};
}

static bool admits_everyone(const struct li_statement *statement)
{
    if (statement->kind != LI_STATEMENT_PERMIT || statement->condition)
        return false;
    const struct li_expr *subject = statement->heads[0]->arguments[0];
    const struct li_expr *action = statement->heads[0]->arguments[1];
    return subject->kind == LI_EXPR_VARIABLE && action->kind == LI_EXPR_APPLY &&
           action->symbol == LI_LOGIN && action->arguments[0]->kind == LI_EXPR_VARIABLE;
}

static void examine_first_policy(struct examination *examination, const struct li_program *program)
{
    for (size_t i = 0; i < program->statements.count; i++) {
        const struct li_statement *statement = program->statements.items[i];
        const char *path = program->files.items[statement->span.file].path;
        if (admits_everyone(statement) && !strcmp(basename(path), FIRST_POLICY))
            add_doctor_finding(
                examination, NULL,
                (struct doctor_finding){
                    "first-policy",
                    {arena_format(&examination->files.arena, "%s", path), statement->line, NULL},
                    FIRST_POLICY " still admits everyone whom no rule forbids",
                    .cure = "install your own policy with `lithium apply FILE`, which removes it"});
    }
}

static bool is_tracked(const struct survey *survey)
{
    for (size_t i = 0; i < survey->lines.count; i++)
        if (survey->lines.items[i].line.tracks)
            return true;
    return false;
}

static bool begins_session_with(struct li_arena *arena, const struct service *service,
                                const struct module_line *gate)
{
    const struct stack *stack = &service->stacks[STACK_SESSION];
    struct module_line first;
    return stack->count && gate_read(arena, stack->items, &first) &&
           have_same_policy(&first, gate) &&
           !strcmp(basename(stack->items->site.file), service->name);
}

/* What the policy needs of a line that names it. */
static void examine_needs(struct examination *examination, const struct li_policy *policy,
                          const struct surveyed_line *found)
{
    struct li_arena *arena = &examination->files.arena;
    const struct service *service = &found->in->service;
    struct doctor_finding finding = {.site = found->step->site};
    if (found->line.ask && !found->line.bad_argument &&
        !li_policy_declares_action(policy, found->line.ask)) {
        finding.code = "unknown-action";
        finding.message =
            arena_format(arena, "the policy declares no action %s, so this line never succeeds",
                         found->line.ask);
        finding.cure =
            arena_format(arena, "add `action %s;` and a rule that permits it", found->line.ask);
        add_doctor_finding(examination, service->name, finding);
    }
    if (li_policy_uses(policy, LI_USES_SESSIONS) && !is_tracked(&examination->survey))
        add_doctor_finding(
            examination, NULL,
            (struct doctor_finding){
                "untracked",
                .message =
                    "the policy counts `sessions`, but no stack has `track`, so none is counted",
                .cure = "add `session required " MODULE
                        " track` to each service whose sessions count"});
    if (li_policy_uses(policy, LI_USES_AUTHENTICATION) && !found->line.ask &&
        !strcmp(service->name, "sshd") && !begins_session_with(arena, service, &found->line)) {
        finding.code = "method-unknown";
        finding.message = "the policy uses `authenticated_by`, but sshd names the method only to "
                          "its session stack, so such logins are refused";
        finding.cure = "put `session required " MODULE
                       "`, with this line's arguments, at the top of " PAM_DIRECTORY "/sshd";
        add_doctor_finding(examination, service->name, finding);
    }
}

static void examine_policy(struct examination *examination, const struct module_line *line)
{
    struct load_failure failure = {.arena = &examination->files.arena};
    AUTO_POLICY policy = {0};
    if (!policy_open(&policy, &(struct li_load_options){
                                  line->policies.items, line->policies.count, .require_trust = true,
                                  .reporter = {keep_first_error, &failure}})) {
        MUST(failure.finding.message);
        add_doctor_finding(examination, NULL, failure.finding);
        return;
    }
    examine_first_policy(examination, policy.program);
    const struct survey *survey = &examination->survey;
    for (size_t i = 0; i < survey->lines.count; i++)
        if (have_same_policy(&survey->lines.items[i].line, line))
            examine_needs(examination, policy.compiled, &survey->lines.items[i]);
}

static bool is_first_with_policy(const struct survey *survey, size_t index)
{
    for (size_t i = 0; i < index; i++)
        if (have_same_policy(&survey->lines.items[i].line, &survey->lines.items[index].line))
            return false;
    return true;
}

void examine_policies(struct examination *examination)
{
    const struct survey *survey = &examination->survey;
    for (size_t i = 0; i < survey->lines.count; i++)
        if (is_first_with_policy(survey, i))
            examine_policy(examination, &survey->lines.items[i].line);

    const char *usual = LI_DEFAULT_POLICY;
    if (!survey->lines.count && !examination->files.directory && !access(usual, F_OK))
        examine_policy(examination, &(struct module_line){.policies = {&usual, 1, 0}});
}
