/* lithium check: conflicts and likely mistakes, over every possible request. */
#include "cli/analysis/report/warnings.h"
#include "cli/analysis/run_options.h"
#include "cli/mistakes/mistakes.h"
#include "engine/inspect.h"

struct check {
    const struct run_options *run;
    struct progress progress;
    struct warnings warnings;
    struct policy policy;
    struct findings findings;
    struct li_fragment_report fragment;
    enum li_consistency consistency;
};

static const char *const fragment_names[] = {
    [LI_IN_LITHIUM] = "lithium", [LI_CONVERTIBLE] = "convertible", [LI_OUTSIDE] = "outside"};

static void check_consistency(struct check *check)
{
    const struct li_program *program = check->policy.program;
    struct li_clash clash = {0};
    check->consistency =
        li_find_clash(program, check->policy.compiled, &check->findings.arena, &clash);
    if (check->consistency != LI_INCONSISTENT)
        return;
    struct finding finding = {.kind = FINDING_INCONSISTENT,
                              .message = "these statements cannot all be true"};
    for (size_t i = 0; i < clash.count; i++)
        cite(&finding, i ? "" : "clash", program, clash.statements[i]);
    strings_add(&finding.cures, "change or drop any one of them");
    add_finding(&check->findings, &finding);
}

static bool examine(struct check *check)
{
    struct analysis analysis;
    if (!open_analysis(&analysis, &check->policy, 1, check->run, &check->progress))
        return false;
    MUST(li_find_fragment(check->policy.program, check->policy.compiled, &check->fragment));
    warn_of_mistakes(&check->policy, analysis.options.present, &check->progress);
    check_consistency(check);

    /* Warnings draw on work of their own, so that neither search can starve the other. */
    int64_t work = analysis.work_left;
    warn_of_idle_rules(&analysis);
    analysis.work_left = work;
    AUTO_INVESTIGATION investigation = {.analysis = &analysis, .findings = &check->findings};
    find_conflicts(&investigation);
    analysis_close(&analysis);
    return true;
}

/* Whether the policy lies in the Lithium fragment, in the words of someone who does not care. */
static void show_fragment(struct li_fragment_report report)
{
    if (report.fragment == LI_OUTSIDE) {
        show(PLAIN, "Some requests need a search, and get `error` if it takes too long.\n");
        return;
    }
    LI_AUTO_TEXT how = {0};
    const char *steps[] = {
        report.unfolds_definitions ? "writing out its definitions" : NULL,
        report.separates_policies ? "keeping its permits and forbids apart" : NULL,
        report.has_finite_closure ? "working out all its consequences" : NULL,
    };
    for (size_t i = 0; report.fragment == LI_CONVERTIBLE && i < LI_COUNT(steps); i++)
        if (steps[i])
            li_text_format(&how, "%s%s", how.count ? " and " : ", by ", steps[i]);
    show(PLAIN, "The policy gives every request an exact answer quickly%s.\n", need_string(&how));
}

static enum status status_of_check(const struct check *check)
{
    enum status status = status_of(&check->findings);
    bool has_failed = check->run->is_strict && count_warnings(&check->warnings, NULL);
    return status == STATUS_YES && has_failed ? STATUS_NO : status;
}

static void show_report(const struct check *check)
{
    const struct findings *findings = &check->findings;
    size_t warnings = count_warnings(&check->warnings, NULL);
    LI_AUTO_TEXT counts = {0};
    li_text_add(&counts, status_of(findings) == STATUS_YES ? "no conflicts" : "");
    add_counts(&counts, findings->counts);
    if (warnings)
        li_text_format(&counts, ", %zu warning%s%s", warnings, plural(warnings),
                       check->run->is_strict ? ", which --strict refuses" : "");
    show(status_of_check(check) == STATUS_YES ? GREEN : BOLD, "%s%s\n",
         findings->is_cut_short ? "at least " : "", need_string(&counts));

    show_fragment(check->fragment);
    if (check->consistency == LI_CONSISTENCY_UNKNOWN)
        show(PLAIN, "Whether its statements contradict each other could not be worked out.\n");
    show_findings(findings, check->run->wants_all);
    if (warnings)
        show(PLAIN, "\n");
}

static void print_report(const struct check *check, bool is_loaded)
{
    json_t *report = json_object();
    json_put(report, "fragment",
             is_loaded ? json_string(fragment_names[check->fragment.fragment]) : json_null());
    json_put(report, "consistent",
             check->consistency == LI_CONSISTENCY_UNKNOWN
                 ? json_null()
                 : json_boolean(check->consistency == LI_CONSISTENT));
    put_findings(report, "findings", &check->findings);
    json_put(report, "warnings", json_warnings(&check->warnings, LI_SEVERITY_WARNING));
    json_put(report, "errors", json_warnings(&check->warnings, LI_SEVERITY_ERROR));
    json_print(report);
}

static struct check_summary summarise(const struct check *check)
{
    const size_t *counts = check->findings.counts;
    size_t misspelt = count_warnings(&check->warnings, "single-variable");
    size_t unknown = count_warnings(&check->warnings, "unknown-denying-name");
    return (struct check_summary){
        .conflicts = counts[FINDING_CONFLICT] + counts[FINDING_INCONSISTENT],
        .grants_from_forbids = counts[FINDING_GRANT_FROM_FORBID],
        .undecided = counts[FINDING_UNDECIDED],
        .misspelt_variables = misspelt,
        .unknown_denying_names = unknown,
        .other_warnings = count_warnings(&check->warnings, NULL) - misspelt - unknown,
    };
}

static enum status run_check(struct policy_paths paths, const struct run_options *run,
                             struct check_summary *summary)
{
    struct check check = {.run = run, .progress = progress_start()};
    bool is_examined = open_policy(&check.policy, paths, run, warnings_reporter(&check.warnings)) &&
                       examine(&check);
    check.findings.is_cut_short |= !is_examined;
    if (is_examined)
        settle_warnings(&check.warnings, check.policy.program);
    if (run->wants_json)
        print_report(&check, is_examined);
    else if (is_examined)
        show_report(&check);
    show_warnings(&check.warnings, run->wants_all);

    *summary = summarise(&check);
    enum status status = is_examined ? status_of_check(&check) : STATUS_NO_ANSWER;
    findings_free(&check.findings);
    policy_close(&check.policy);
    warnings_free(&check.warnings);
    return status;
}

enum status check_policy(struct policy_paths policy, struct check_summary *summary)
{
    return run_check(policy, &(struct run_options){0}, summary);
}

enum status command_check(int argc, char **argv)
{
    struct run_options run = {0};
    const struct usage usage = {
        .about = "Checks a policy, or the merger of several, over every possible request: errors,\n"
                 "permits and forbids that can collide, and likely mistakes. Exit status: 0 if\n"
                 "there are at most warnings, 1 for a conflict or a grant that rests on a forbid,\n"
                 "2 if it cannot load the policy or cannot decide.\n",
        .shared = TAKES_POLICY | TAKES_JSON,
        .flags =
            (const struct flag[]){
                {"strict", NULL, "exit with 1 for a warning too", .is_set = &run.is_strict}, {0}},
    };
    AUTO_ARGUMENTS arguments = parse_run_options(usage, argc, argv, &run);
    struct check_summary summary;
    return run_check((struct policy_paths){arguments.policies.items, arguments.policies.count},
                     &run, &summary);
}
