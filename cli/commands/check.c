#include "cli/analysis/report/warnings.h"
#include "cli/analysis/run_options.h"
#include "engine/inspect.h"

struct check {
    const struct run_options *run;
    struct progress progress;
    struct warnings warnings;
    struct policy policy;
    struct findings findings;
    struct li_fragment_report fragment;
    enum li_consistency consistency;
    size_t unknown_denying_names;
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
    check->unknown_denying_names = warn_of_unknown_names(check->policy.program, &check->progress);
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

static void show_fragment(struct li_fragment_report report)
{
    LI_AUTO_TEXT how = {0};
    const char *steps[] = {
        report.unfolds_definitions ? "unfolding definitions" : NULL,
        report.separates_policies ? "separating permits from forbids" : NULL,
        report.has_finite_closure ? "working out all its consequences" : NULL,
    };
    for (size_t i = 0; report.fragment == LI_CONVERTIBLE && i < LI_COUNT(steps); i++)
        if (steps[i])
            li_text_format(&how, "%s%s", how.count ? " and " : ", by ", steps[i]);
    show(PLAIN, "fragment: %s%s\n", fragment_names[report.fragment], need_string(&how));
}

static void add_count(struct li_text *out, size_t count, const char *one, const char *several)
{
    if (count)
        li_text_format(out, "%s%zu %s", out->count ? ", " : "", count, count == 1 ? one : several);
}

static void show_report(const struct check *check)
{
    static const char *const answers[] = {
        [LI_CONSISTENCY_UNKNOWN] = "unknown", [LI_CONSISTENT] = "yes", [LI_INCONSISTENT] = "no"};
    const struct findings *findings = &check->findings;
    show_findings(findings, check->run->wants_all);
    show_fragment(check->fragment);
    show(PLAIN, "consistent: %s\n", answers[check->consistency]);

    enum status status = status_of(findings);
    LI_AUTO_TEXT counts = {0};
    li_text_add(&counts, status == STATUS_YES ? "no conflicts" : "");
    add_count(&counts, findings->counts[FINDING_CONFLICT], "conflict", "conflicts");
    add_count(&counts, findings->counts[FINDING_INCONSISTENT], "contradiction", "contradictions");
    add_count(&counts, findings->counts[FINDING_GRANT_FROM_FORBID], "grant from a forbid",
              "grants from forbids");
    add_count(&counts, findings->undecided.count, "undecided", "undecided");
    add_count(&counts, check->warnings.count, "warning", "warnings");
    show(status == STATUS_YES ? GREEN : BOLD, "%s%s\n", findings->is_cut_short ? "at least " : "",
         need_string(&counts));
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
    json_put(report, "warnings", check->warnings.list);
    json_put(report, "errors", check->warnings.errors);
    json_print(report);
}

static struct check_summary summarise(const struct check *check)
{
    const size_t *counts = check->findings.counts;
    size_t misspelt = count_warnings(&check->warnings, "single-variable");
    return (struct check_summary){
        .conflicts = counts[FINDING_CONFLICT] + counts[FINDING_INCONSISTENT],
        .grants_from_forbids = counts[FINDING_GRANT_FROM_FORBID],
        .undecided = counts[FINDING_UNDECIDED],
        .misspelt_variables = misspelt,
        .unknown_denying_names = check->unknown_denying_names,
        .other_warnings = check->warnings.count - misspelt - check->unknown_denying_names,
    };
}

static enum status run_check(struct policy_paths paths, const struct run_options *run,
                             struct check_summary *summary)
{
    struct check check = {.run = run, .progress = progress_start()};
    check.warnings = (struct warnings){.progress = &check.progress, .shows_all = run->wants_all};
    if (run->wants_json) {
        check.warnings.errors = need(json_array());
        check.warnings.list = need(json_array());
    }
    bool is_examined = open_policy(&check.policy, paths, run, warnings_reporter(&check.warnings)) &&
                       examine(&check);
    check.findings.is_cut_short |= !is_examined;
    summarise_warnings(&check.warnings);
    if (run->wants_json)
        print_report(&check, is_examined);
    else if (is_examined)
        show_report(&check);

    *summary = summarise(&check);
    enum status status = is_examined ? status_of(&check.findings) : STATUS_NO_ANSWER;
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
    static const struct usage usage = {
        .about = "Checks a policy, or the merger of several, over every possible request: errors,\n"
                 "permits and forbids that can collide, and likely mistakes. Exit status: 0 if\n"
                 "there are at most warnings, 1 for a conflict or a grant that rests on a forbid,\n"
                 "2 if it cannot load the policy or cannot decide.\n",
        .shared = TAKES_POLICY | TAKES_JSON,
    };
    struct run_options run = {0};
    AUTO_ARGUMENTS arguments = parse_run_options(usage, argc, argv, &run);
    struct check_summary summary;
    return run_check((struct policy_paths){arguments.policies.items, arguments.policies.count},
                     &run, &summary);
}
