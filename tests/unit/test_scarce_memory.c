/* Each allocation fails in turn. The sanitized build of this test is what finds a leak. */
#include "engine/explain.h"
#include "engine/inspect.h"
#include "tests/support/allocator.h"
#include "tests/support/folder.h"
#include "tests/support/machine.h"
#include "tests/support/unit.h"

#include <stdio.h>
#include <string.h>

struct question {
    const char *subject;
    enum li_action action;
    const char *object;
    enum li_verdict verdict;
};

/* Each refusal has a permit beside it, which a forbid that was lost would let through. */
static const struct example {
    const char *policy;
    struct question questions[8]; /* ending with a zeroed one */
} examples[] = {
    {"include \"more.li\";\n"
     "closed pred Blocked(Subject) from \"blocked.txt\";\n"
     "closed pred Blocked(Subject) from \"left.csv\" columns (\"Login\");\n"
     "permit ?u login(_) if member(?u, staff) and during(\"Mon-Sun\") unless Blocked(?u);\n"
     "forbid ?u login(su) if ?u in [ann, dee] or uid(?u) > 5000 because \"No.\";\n"
     "always forbid ?u login(cron) if member(?u, staff) and from(\"10.0.0.0/8\");\n"
     "forbid ?u login(ftp) if member(?u, ghosts);\n"
     "expect permitted ann login(sshd);\n",
     {{"ann", LI_LOGIN, "sshd", LI_PERMITTED},
      {"bob", LI_LOGIN, "sshd", LI_UNREGULATED},
      {"ann", LI_LOGIN, "su", LI_CONFLICT},
      {"ann", LI_LOGIN, "cron", LI_FORBIDDEN},
      {"ann", LI_LOGIN, "ftp", LI_ERROR}}},
    {"closed pred Reports(Subject, Subject), Under(Subject, Subject);\n"
     "Reports(cy, bob); Reports(bob, ann);\n"
     "Under(?a, ?b) if Reports(?a, ?b); Under(?a, ?c) if Under(?a, ?b) and Reports(?b, ?c);\n"
     "permit ?u access(?p) if member(?u, segment(?p, 1)) unless Under(?u, owner(?p));\n"
     "always forbid ?u modify(?p) if matches(?p, \"/**/plan\")\n"
     "    and follows(\"team.li\", ?u, login(su));\n",
     {{"ann", LI_READ, "/staff/plan", LI_PERMITTED},
      {"cy", LI_READ, "/staff/plan", LI_UNREGULATED},
      {"ann", LI_WRITE, "/staff/plan", LI_FORBIDDEN}}},
    {"pred Happy(Subject), Student(Subject), Faculty(Subject); func boss(Subject): Subject;\n"
     "ann = boss(bob); Student(cy); Student(dee); Faculty(dee);\n"
     "permit ?x login(cry) if Happy(?x); permit ?x login(cry) unless Happy(?x);\n"
     "permit ?x login(chair) if Faculty(?x); forbid ?x login(chair) if Student(?x);\n"
     "permit ?x login(vote) if permitted(?x, login(chair));\n"
     "permit ann login(nap); permit ?x login(nap) if permitted(boss(?x), login(nap));\n",
     {{"bob", LI_LOGIN, "cry", LI_PERMITTED},
      {"cy", LI_LOGIN, "chair", LI_FORBIDDEN},
      {"dee", LI_LOGIN, "chair", LI_CONFLICT},
      {"dee", LI_LOGIN, "vote", LI_CONFLICT},
      {"bob", LI_LOGIN, "nap", LI_PERMITTED}}},
};

static struct machine machine;
static struct li_provider provider;
static size_t errors;

static void count_error(UNUSED void *context, const struct li_diagnostic *diagnostic)
{
    errors += diagnostic->severity == LI_SEVERITY_ERROR;
}

static const struct li_load_options options = {
    .paths = (const char *const[]){"site.li"},
    .path_count = 1,
    .reporter = {count_error, NULL},
};

static int furnish(UNUSED void **state)
{
    machine_add(&machine, ENTRY_GROUP, "staff", "", 0, 100);
    machine_add(&machine, ENTRY_USER, "ann", "/bin/sh", 1000, 100);
    machine_add(&machine, ENTRY_USER, "bob", "/bin/sh", 1001, 100);
    machine_add(&machine, ENTRY_USER, "cy", "/bin/sh", 1002, 100);
    machine_add(&machine, ENTRY_FILE, "/staff/plan", "", 1000, 100);
    provider = machine_provider(&machine);
    return 0;
}

static struct li_request request_of(const struct question *question)
{
    return (struct li_request){.subject = question->subject,
                               .action = question->action,
                               .object = question->object,
                               .remote_address = "10.0.0.1",
                               .files = machine_files(&machine)};
}

static enum li_verdict decide(struct li_decider *decider, const struct li_policy *policy,
                              const struct question *question)
{
    struct li_request request = request_of(question);
    struct li_decision decision;
    if (li_decide(decider, policy, &request, &decision) == LI_ERROR)
        assert_non_null(decision.problem);
    return decision.verdict;
}

static void assert_answers(const struct li_policy *policy, const struct example *example)
{
    struct li_decider *decider = li_decider_new(&provider, 0);
    for (const struct question *question = example->questions; question->subject; question++)
        assert_int_equal(decide(decider, policy, question), question->verdict);
    li_decider_free(decider);
}

/* A group that cannot be looked up grants nothing, so a permit may be lost; a forbid may not. */
static void assert_no_gain(enum li_verdict verdict, const struct question *question)
{
    enum li_verdict without_permit = question->verdict;
    if (question->verdict == LI_PERMITTED)
        without_permit = LI_UNREGULATED;
    else if (question->verdict == LI_CONFLICT)
        without_permit = LI_FORBIDDEN;
    if (verdict != question->verdict && verdict != LI_ERROR && verdict != without_permit)
        fail_msg("%s and %s: %s", question->subject, question->object, li_verdict_name(verdict));
}

/* An attempt fails its n-th allocation, and returns whether there were that many. */
typedef bool attempt_function(const struct example *example, size_t n);

static void exhaust(attempt_function *attempt)
{
    folder_write("more.li", "permit root login(_);\n");
    folder_write("blocked.txt", "mallory\n");
    folder_write("left.csv", "Leavers\nName,Login\nBob,bob\n");
    folder_write("team.li", "permit ?u login(su) if member(?u, staff);\n");
    for (size_t i = 0; i < LI_COUNT(examples); i++) {
        folder_write("site.li", examples[i].policy);
        size_t n = 1;
        while (attempt(&examples[i], n))
            n++;
        assert_true(n > 1);
    }
}

static bool attempt_load(const struct example *example, size_t n)
{
    errors = 0;
    allocator_fail_at(n);
    struct li_policy *policy = li_policy_load(&options);
    bool failed = allocator_disarm();
    if (policy) {
        assert_answers(policy, example);
        li_policy_release(policy);
    } else {
        assert_true(failed && errors > 0);
    }
    return failed;
}

static bool attempt_decisions(const struct example *example, size_t n)
{
    struct li_policy *policy = li_policy_load(&options);
    assert_non_null(policy);
    bool any_failed = false;
    for (const struct question *question = example->questions; question->subject; question++) {
        allocator_fail_at(n);
        struct li_decider *decider = li_decider_new(&provider, 3600 * 1000);
        enum li_verdict verdict = decider ? decide(decider, policy, question) : LI_ERROR;
        any_failed |= allocator_disarm();
        assert_no_gain(verdict, question);
        if (!decider)
            continue;
        /* What the decider remembers of the failure may refuse, but only until it forgets. */
        for (const struct question *next = example->questions; next->subject; next++)
            assert_no_gain(decide(decider, policy, next), next);
        li_decider_forget(decider);
        assert_int_equal(decide(decider, policy, question), question->verdict);
        li_decider_free(decider);
    }
    li_policy_release(policy);
    return any_failed;
}

struct compiled {
    struct li_program *program;
    struct li_policy *policy;
};

static struct compiled compile(void)
{
    struct li_program *program = li_program_read(&options);
    assert_non_null(program);
    return (struct compiled){
        program, li_compile(program, program->statements.items, program->statements.count)};
}

static void discard(struct compiled compiled)
{
    li_policy_release(compiled.policy);
    li_program_free(compiled.program);
}

static void assert_whole(const struct li_reason *reason)
{
    for (; reason; reason = reason->next) {
        assert_non_null(reason->claim);
        assert_null(strstr(reason->claim, "out of memory"));
        assert_whole(reason->children);
    }
}

static bool attempt_explanations(const struct example *example, size_t n)
{
    struct compiled compiled = compile();
    bool any_failed = false;
    for (const struct question *question = example->questions; question->subject; question++) {
        struct li_decider *decider = li_decider_new(&provider, 0);
        struct li_request request = request_of(question);
        struct li_arena arena = {0};
        struct li_explanation explanation;
        allocator_fail_at(n);
        bool explained = li_explain(decider, compiled.policy, compiled.program->statements.items,
                                    &request, &arena, &explanation);
        bool failed = allocator_disarm();
        assert_true(explained || failed);
        if (explained) {
            assert_no_gain(explanation.decision.verdict, question);
            assert_true(explanation.permit || explanation.decision.verdict != LI_PERMITTED);
            assert_whole(explanation.permit);
            assert_whole(explanation.forbid);
            assert_whole(explanation.near_rules);
        }
        any_failed |= failed;
        li_arena_free(&arena);
        li_decider_free(decider);
    }
    discard(compiled);
    return any_failed;
}

static bool attempt_inspection(UNUSED const struct example *example, size_t n)
{
    struct compiled compiled = compile();
    struct li_arena arena = {0};
    struct li_clash clash;
    struct li_fragment_report right;
    struct li_fragment_report report;
    assert_true(li_find_fragment(compiled.program, compiled.policy, &right));
    enum li_consistency truth = li_find_clash(compiled.program, compiled.policy, &arena, &clash);

    allocator_fail_at(n);
    bool found = li_find_fragment(compiled.program, compiled.policy, &report);
    enum li_consistency answer = li_find_clash(compiled.program, compiled.policy, &arena, &clash);
    bool failed = allocator_disarm();
    assert_true(found ? report.fragment == right.fragment : failed);
    assert_true(answer == truth || (failed && answer == LI_CONSISTENCY_UNKNOWN));
    li_arena_free(&arena);
    discard(compiled);
    return failed;
}

static void loading(UNUSED void **state)
{
    exhaust(attempt_load);
}

static void deciding(UNUSED void **state)
{
    exhaust(attempt_decisions);
}

static void explaining(UNUSED void **state)
{
    exhaust(attempt_explanations);
}

static void inspecting(UNUSED void **state)
{
    exhaust(attempt_inspection);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FOLDER_TEST(loading),
        FOLDER_TEST(deciding),
        FOLDER_TEST(explaining),
        FOLDER_TEST(inspecting),
    };
    return cmocka_run_group_tests(tests, furnish, NULL);
}
