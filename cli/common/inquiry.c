#include "cli/common/inquiry.h"

#include <errno.h>
#include <string.h>

#include "cli/common/output.h"

/* Long enough for a batch to share lookups, and short for one that is fed slowly. */
enum {
    MEMORY_MS = 2000
};

static bool compile_with_facts(struct inquiry *inquiry, const struct circumstances *circumstances)
{
    struct li_program *program = inquiry->program;
    for (size_t i = 0; i < program->statements.count; i++)
        MUST(LI_PUSH(&inquiry->with_facts, program->statements.items[i]));
    for (size_t i = 0; i < circumstances->facts.count; i++) {
        struct li_statement *fact = li_parse_fact(program, "--fact", circumstances->facts.items[i]);
        if (!fact)
            return false;
        MUST(LI_PUSH(&inquiry->with_facts, fact));
    }
    inquiry->statements = inquiry->with_facts.items;
    inquiry->statement_count = inquiry->with_facts.count;
    inquiry->compiled = li_compile(program, inquiry->statements, inquiry->statement_count);
    return inquiry->compiled;
}

bool inquiry_open(struct inquiry *inquiry, const struct policy *policy,
                  const struct circumstances *circumstances)
{
    *inquiry = (struct inquiry){
        .program = policy->program,
        .statements = policy->program->statements.items,
        .statement_count = policy->program->statements.count,
        .request = {.has_time = circumstances->at,
                    .remote_address = circumstances->remote_address,
                    .remote_name = circumstances->remote_name,
                    .terminal = circumstances->terminal,
                    .invoker = circumstances->invoker,
                    .host = circumstances->host,
                    .share = circumstances->share,
                    .authenticated_by = circumstances->authenticated_by,
                    .state = whatif_state(&inquiry->whatif),
                    .files = whatif_files(&inquiry->whatif)},
    };
    const char *problem =
        circumstances_time(circumstances, policy->program->zone, &inquiry->request.time);
    if (problem) {
        complain("--at \"%s\": %s", circumstances->at, problem);
        return false;
    }
    if (!whatif_open(&inquiry->whatif, &circumstances->supposed)) {
        complain("--root \"%s\": %s", circumstances->supposed.root, strerror(errno));
        return false;
    }
    inquiry->whatif.zone = policy->program->zone;
    unsigned memory_ms = whatif_follows_request(&inquiry->whatif) ? 0 : MEMORY_MS;
    inquiry->decider = need(li_decider_new(&inquiry->whatif.provider, memory_ms));

    if (circumstances->facts.count)
        return compile_with_facts(inquiry, circumstances);
    inquiry->compiled = li_policy_retain(policy->compiled);
    return true;
}

bool inquiry_open_given(struct inquiry *inquiry, struct policy *policy,
                        const struct arguments *arguments)
{
    return policy_open_given(policy, arguments) &&
           inquiry_open(inquiry, policy, &arguments->circumstances);
}

void inquiry_close(struct inquiry *inquiry)
{
    if (inquiry->decider)
        li_decider_free(inquiry->decider);
    if (inquiry->compiled)
        li_policy_release(inquiry->compiled);
    whatif_close(&inquiry->whatif);
    LI_VECTOR_FREE(&inquiry->with_facts);
    li_arena_free(&inquiry->subject_terms);
    li_arena_free(&inquiry->action_terms);
    *inquiry = (struct inquiry){0};
}

void inquiry_set_name(struct inquiry *inquiry, const char *name)
{
    inquiry->request.subject = inquiry->whatif.subject = name;
    inquiry->request.subject_term = NULL;
    inquiry->problem = NULL;
}

void inquiry_set_subject(struct inquiry *inquiry, const struct li_expr *subject)
{
    bool is_name = subject->kind == LI_EXPR_NAME;
    inquiry_set_name(inquiry, is_name ? subject->name : NULL);
    if (is_name)
        return;
    inquiry->request.subject_term = subject;
    if (whatif_describes_subject(&inquiry->whatif))
        inquiry->problem = "groups and accounts can be stated only for a subject that is a name";
}

void inquiry_set_builtin_action(struct inquiry *inquiry, enum li_action action, const char *object)
{
    inquiry->request.action = action;
    inquiry->request.object = object;
    inquiry->request.action_term = NULL;
    inquiry->whatif.path = action == LI_LOGIN ? NULL : object;
}

void inquiry_set_action(struct inquiry *inquiry, const struct li_expr *action)
{
    if (action->kind == LI_EXPR_APPLY && action->symbol < LI_ACTION_COUNT &&
        action->arguments[0]->kind == LI_EXPR_NAME) {
        inquiry_set_builtin_action(inquiry, action->symbol, action->arguments[0]->name);
    } else {
        inquiry_set_builtin_action(inquiry, LI_LOGIN, NULL);
        inquiry->request.action_term = action;
    }
}

void inquiry_set_grant(struct inquiry *inquiry, const char *user, const char *role, int64_t end)
{
    struct li_arena *arena = &inquiry->action_terms;
    li_arena_reset(arena);
    struct li_expr *terms = need(LI_NEW(arena, struct li_expr, 4));
    struct li_expr **arguments = need(LI_NEW(arena, struct li_expr *, 3));
    terms[0] = (struct li_expr){LI_EXPR_NAME, .sort = LI_SUBJECT, .name = user};
    terms[1] = (struct li_expr){LI_EXPR_NAME, .sort = LI_TEXT, .name = role};
    terms[2] = (struct li_expr){LI_EXPR_TIME, .sort = LI_TIME, .value = end};
    terms[3] = (struct li_expr){LI_EXPR_APPLY, .sort = LI_ACTION, .count = 3,
                                .arguments = arguments, .symbol = LI_SYMBOL_GRANT};
    for (size_t i = 0; i < 3; i++)
        arguments[i] = &terms[i];
    inquiry_set_action(inquiry, &terms[3]);
}

static const struct li_expr *parse(const struct inquiry *inquiry, struct li_arena *arena,
                                   const char *origin, const char *text, enum li_sort sort)
{
    li_arena_reset(arena);
    return li_parse_term_at(inquiry->program, arena, origin, text, sort, &inquiry->request.time);
}

bool inquiry_parse_subject(struct inquiry *inquiry, const char *text)
{
    if (*text && !strpbrk(text, "\"()")) {
        inquiry_set_name(inquiry, whatif_canonical_name(&inquiry->whatif, text));
        if (!inquiry->request.subject)
            inquiry->problem = "the subject's account could not be looked up";
        return true;
    }
    const struct li_expr *term =
        parse(inquiry, &inquiry->subject_terms, "SUBJECT", text, LI_SUBJECT);
    if (term)
        inquiry_set_subject(inquiry, term);
    return term;
}

bool inquiry_parse_action(struct inquiry *inquiry, const char *text)
{
    const struct li_expr *term = parse(inquiry, &inquiry->action_terms, "ACTION", text, LI_ACTION);
    if (term)
        inquiry_set_action(inquiry, term);
    return term;
}

enum li_verdict inquiry_decide(struct inquiry *inquiry, struct li_decision *decision)
{
    if (!inquiry->problem)
        return li_decide(inquiry->decider, inquiry->compiled, &inquiry->request, decision);
    *decision = (struct li_decision){.verdict = LI_ERROR, .problem = inquiry->problem};
    return LI_ERROR;
}

void add_request_command(struct li_text *out, const char *command, const struct policy *policy,
                         const char *subject, const char *action,
                         const struct circumstances *circumstances)
{
    li_text_format(out, "lithium %s", command);
    bool is_default = policy->path_count == 1 && !strcmp(policy->paths[0], LI_DEFAULT_POLICY);
    for (size_t i = 0; !is_default && i < policy->path_count; i++) {
        li_text_add(out, " -p ");
        add_shell_word(out, policy->paths[i]);
    }
    bool looks_like_flag = subject[0] == '-';
    if (looks_like_flag)
        circumstances_print(out, circumstances);
    li_text_add(out, looks_like_flag ? " -- " : " ");
    add_shell_word(out, subject);
    li_text_add(out, " ");
    add_shell_word(out, action);
    if (!looks_like_flag)
        circumstances_print(out, circumstances);
}
