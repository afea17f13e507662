/* Any text is refused with an error, or else compiled, asked, explained and inspected. */
#include "engine/explain.h"
#include "engine/inspect.h"
#include "engine/syntax/print.h"
#include "tests/fuzz/fuzz.h"

static void print_all(const struct li_program *program)
{
    LI_AUTO_TEXT text = {0};
    for (size_t i = 0; i < program->statements.count; i++) {
        const struct li_statement *statement = program->statements.items[i];
        REQUIRE(li_span_line(program, statement->span) == statement->line);
        li_print_statement(&text, program, statement);
        if (statement->condition)
            li_print_expr(&text, program, statement, statement->condition);
    }
}

static void touch_reasons(const struct li_reason *reason)
{
    for (; reason; reason = reason->next) {
        fuzz_touch(reason->claim);
        fuzz_touch(reason->detail);
        touch_reasons(reason->children);
    }
}

static enum li_verdict explain(struct li_decider *decider, const struct li_program *program,
                               const struct li_policy *policy, const struct li_request *request)
{
    struct li_arena arena = {0};
    struct li_explanation explanation;
    REQUIRE(li_explain(decider, policy, program->statements.items, request, &arena, &explanation));
    touch_reasons(explanation.permit);
    touch_reasons(explanation.forbid);
    touch_reasons(explanation.contradiction);
    touch_reasons(explanation.near_rules);
    REQUIRE(explanation.decision.verdict != LI_PERMITTED || explanation.permit);
    li_arena_free(&arena);
    return explanation.decision.verdict;
}

static struct li_policy *compile_reversed(const struct li_program *program, struct li_arena *arena)
{
    size_t count = program->statements.count;
    struct li_statement **reversed = LI_NEW(arena, struct li_statement *, count);
    for (size_t i = 0; i < count; i++)
        reversed[i] = program->statements.items[count - 1 - i];
    return li_compile(program, reversed, count);
}

/* A limit may be reached one way and not the other. */
static bool agree(enum li_verdict a, enum li_verdict b)
{
    return a == b || a == LI_ERROR || b == LI_ERROR;
}

static void ask(struct li_program *program, const struct li_policy *policy, struct li_arena *arena)
{
    struct li_policy *reversed = compile_reversed(program, arena);
    REQUIRE(reversed);
    struct li_decider *remembering = li_decider_new(&fuzz_accounts, 60000);
    struct li_decider *fresh = li_decider_new(&fuzz_accounts, 0);
    size_t count = 0;
    const struct li_request *requests = fuzz_requests(program, arena, &count);
    for (size_t i = 0; i < count; i++) {
        struct li_decision decision;
        enum li_verdict verdict = li_decide(remembering, policy, &requests[i], &decision);
        REQUIRE(verdict == decision.verdict && (verdict != LI_ERROR || decision.problem));
        fuzz_touch(decision.problem);
        fuzz_touch(decision.rule.because);
        REQUIRE(agree(verdict, explain(fresh, program, policy, &requests[i])));
        REQUIRE(agree(verdict, li_decide(fresh, reversed, &requests[i], &decision)));
    }
    li_decider_free(fresh);
    li_decider_free(remembering);
    li_policy_release(reversed);
}

static void inspect(const struct li_program *program, const struct li_policy *policy,
                    struct li_arena *arena)
{
    struct li_fragment_report report;
    REQUIRE(li_find_fragment(program, policy, &report));
    struct li_clash clash;
    if (li_find_clash(program, policy, arena, &clash) == LI_INCONSISTENT)
        REQUIRE(clash.count > 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    unsigned errors = 0;
    struct li_program *program =
        li_program_parse("fuzz.li", (const char *)data, size, fuzz_reporter(&errors));
    struct li_policy *policy =
        program ? li_compile(program, program->statements.items, program->statements.count) : NULL;
    REQUIRE(!policy == (errors > 0));
    if (policy) {
        struct li_arena arena = {0};
        print_all(program);
        ask(program, policy, &arena);
        inspect(program, policy, &arena);
        li_arena_free(&arena);
    }
    li_policy_release(policy);
    li_program_free(program);
    return 0;
}
