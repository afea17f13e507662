/* lithium test: runs a policy's `expect` statements. */
#include "cli/commands/test.h"

#include <string.h>

#include "cli/common/coverage.h"
#include "cli/common/diagnostics.h"
#include "cli/common/output.h"
#include "cli/common/reasons.h"
#include "cli/common/verdict.h"
#include "engine/base/guess.h"
#include "engine/syntax/print.h"

enum {
    MOST_UNEXERCISED_SHOWN = 20
};

struct run {
    const struct policy *policy;
    json_t *results; /* NULL for text */
    size_t passed, failed, invalid;
    struct coverage coverage;
};

/* A relative `root` or `state` starts at the file that states it, as an include does. */
static const char *value_of(const struct li_program *program, const struct li_setting *setting,
                            struct li_arena *arena)
{
    const char *file = program->files.items[setting->span.file].path, *slash = strrchr(file, '/');
    if (!is_one_of(setting->name, "root state") || setting->value[0] == '/' || !slash)
        return setting->value;
    return arena_format(arena, "%.*s/%s", (int)(slash - file), file, setting->value);
}

static const char *guess_circumstance(const char *name)
{
    struct li_guess guess = {.typed = name};
    for (const struct circumstance *row = circumstance_table; row->name; row++) {
        if (!strcmp(row->name, name))
            return NULL;
        li_guess_consider(&guess, row->name);
    }
    return guess.best;
}

static bool take_setting(const struct li_program *program, const struct li_setting *setting,
                         struct circumstances *circumstances)
{
    const char *value = value_of(program, setting, &circumstances->arena);
    const char *problem = circumstances_set(circumstances, setting->name, value);
    int64_t time = 0;
    if (!problem && !strcmp(setting->name, "at"))
        problem = circumstances_time(circumstances, program->zone, &time);
    if (!problem)
        return true;

    const char *meant = guess_circumstance(setting->name);
    const char *hint =
        meant ? arena_format(&circumstances->arena, "did you mean '%s'?", meant) : NULL;
    li_report(program, LI_SEVERITY_ERROR, NULL, setting->span, hint, "%s \"%s\": %s", setting->name,
              setting->value, problem);
    return false;
}

static const char *term_text(const struct li_program *program, const struct li_expr *term,
                             struct li_arena *arena)
{
    LI_AUTO_TEXT text = {0};
    li_print_expr(&text, program, NULL, term);
    return arena_format(arena, "%s", need_string(&text));
}

static void show_failure(const struct li_program *program, const struct li_expectation *expectation,
                         const char *command, const struct li_explanation *explanation)
{
    show(BOLD, "%s:%u: ", program->files.items[expectation->span.file].path, expectation->line);
    show(RED, "failed:");
    const char *joint = " expected";
    for (unsigned verdict = LI_CONFLICT + 1; verdict--;) {
        if (expectation->verdicts & (1U << verdict)) {
            show(PLAIN, "%s %s", joint, li_verdict_name(verdict));
            joint = " or";
        }
    }
    show(PLAIN, ", got ");
    show_decision(&explanation->decision);
    show(PLAIN, "  %s\n", command);
    show_reasons(program, explanation, 2);
    show(PLAIN, "\n");
}

static json_t *json_result(const struct li_program *program,
                           const struct li_expectation *expectation, const char *command,
                           const struct li_explanation *explanation)
{
    json_t *expected = json_array(), *result = json_object();
    for (unsigned verdict = 0; verdict <= LI_CONFLICT; verdict++)
        if (expectation->verdicts & (1U << verdict))
            json_push(expected, json_string(li_verdict_name(verdict)));
    json_put(result, "file", json_bytes(program->files.items[expectation->span.file].path));
    json_put(result, "line", json_integer(expectation->line));
    json_put(result, "passed",
             json_boolean(expectation->verdicts & (1U << explanation->decision.verdict)));
    json_put(result, "expected", expected);
    json_put(result, "command", json_bytes(command));
    json_put(result, "got", json_explanation(program, explanation));
    return result;
}

static bool judge(struct run *run, const struct policy *policy,
                  const struct li_expectation *expectation,
                  const struct circumstances *circumstances)
{
    const struct li_program *program = policy->program;
    AUTO_INQUIRY inquiry = {0};
    if (!inquiry_open(&inquiry, policy, circumstances))
        return false;
    inquiry_set_subject(&inquiry, expectation->subject);
    inquiry_set_action(&inquiry, expectation->action);

    AUTO_ARENA arena = {0};
    struct li_explanation explanation = inquiry_explain(&inquiry, &arena);
    bool holds = expectation->verdicts & (1U << explanation.decision.verdict);
    *(holds ? &run->passed : &run->failed) += 1;

    LI_AUTO_TEXT command = {0};
    add_request_command(&command, "query", policy, term_text(program, expectation->subject, &arena),
                        term_text(program, expectation->action, &arena), circumstances);
    if (run->results)
        json_push(run->results,
                  json_result(program, expectation, need_string(&command), &explanation));
    else if (!holds)
        show_failure(program, expectation, need_string(&command), &explanation);
    coverage_add(&run->coverage, &inquiry, &explanation);
    return true;
}

/* False, after reporting, for one that cannot be put. */
static bool run_expectation(struct run *run, size_t number)
{
    const struct policy *policy = run->policy;
    const struct li_expectation *expectation = &policy->program->expectations.items[number];
    AUTO_CIRCUMSTANCES circumstances = {0};
    for (uint32_t i = 0; i < expectation->setting_count; i++)
        if (!take_setting(policy->program, &expectation->settings[i], &circumstances))
            return false;

    /* The policy's dates are read in the zone, so another zone means another reading. */
    AUTO_POLICY rezoned = {0};
    if (circumstances.zone_file) {
        struct li_load_options options = {policy->paths, policy->path_count,
                                          .zone_file = circumstances.zone_file,
                                          .reporter = print_errors};
        bool opened = policy_open(&rezoned, &options);
        policy = opened && number < rezoned.program->expectations.count ? &rezoned : NULL;
    }
    if (policy && judge(run, policy, &policy->program->expectations.items[number], &circumstances))
        return true;
    li_report(run->policy->program, LI_SEVERITY_ERROR, NULL, expectation->span, NULL,
              "this expectation cannot be run");
    return false;
}

static void show_summary(const struct run *run)
{
    const struct li_program *program = run->policy->program;
    if (!program->expectations.count) {
        show(PLAIN, "The policy has no expectations. One looks like this:\n");
        show(PLAIN, "  expect permitted root login(login) with tty tty1;\n");
        return;
    }
    size_t unexercised = 0;
    for (size_t i = 0; i < program->statements.count; i++) {
        if (!run->coverage.is_wanting[i])
            continue;
        if (!unexercised)
            show(YELLOW, "No expectation exercises:\n");
        if (++unexercised <= MOST_UNEXERCISED_SHOWN) {
            show(PLAIN, "  ");
            show_statement(program, program->statements.items[i]);
            show(PLAIN, "\n");
        }
    }
    if (unexercised > MOST_UNEXERCISED_SHOWN)
        show(PLAIN, "  and %zu more, which --json lists\n", unexercised - MOST_UNEXERCISED_SHOWN);

    show(run->failed || run->invalid ? RED : GREEN, "%zu passed, %zu failed", run->passed,
         run->failed);
    if (run->invalid)
        show(RED, ", %zu could not be run", run->invalid);
    show(PLAIN, "\n");
}

static void print_json(const struct run *run)
{
    const struct li_program *program = run->policy->program;
    json_t *unexercised = json_array();
    for (size_t i = 0; i < program->statements.count; i++)
        if (run->coverage.is_wanting[i])
            json_push(unexercised, json_statement(program, program->statements.items[i]));
    json_print(need(json_pack("{sI sI sI so so}", "passed", (json_int_t)run->passed, "failed",
                              (json_int_t)run->failed, "invalid", (json_int_t)run->invalid,
                              "expectations", run->results, "unexercised", unexercised)));
}

enum status test_policy(const struct policy *policy, bool as_json)
{
    struct run run = {policy, .results = as_json ? need(json_array()) : NULL,
                      .coverage = coverage_new(policy->program)};
    for (size_t i = 0; i < policy->program->expectations.count; i++)
        run.invalid += !run_expectation(&run, i);

    if (as_json)
        print_json(&run);
    else
        show_summary(&run);
    coverage_free(&run.coverage);

    if (run.invalid)
        return STATUS_NO_ANSWER;
    return run.failed ? STATUS_NO : STATUS_YES;
}

enum status command_test(int argc, char **argv)
{
    static const struct usage usage = {
        .about = "Runs the policy's `expect` statements, explains those that fail, and lists the\n"
                 "rules that none exercises. Exits with 1 if any fails. After `with` go the\n"
                 "circumstances of `lithium query`, without their dashes:\n"
                 "\n"
                 "  expect permitted alice login(sshd) with groups staff, at \"Mon 09:00\";\n",
        .shared = TAKES_POLICY | TAKES_JSON,
    };
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    AUTO_POLICY policy = {0};
    if (!policy_open_given(&policy, &arguments))
        return STATUS_NO_ANSWER;
    return test_policy(&policy, arguments.json);
}
