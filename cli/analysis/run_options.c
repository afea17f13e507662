#include "cli/analysis/run_options.h"

#include <string.h>

#include "cli/common/diagnostics.h"
#include "cli/mistakes/mistakes.h"

struct arguments parse_run_options(struct usage usage, int argc, char **argv,
                                   struct run_options *run)
{
    struct flag own = usage.flags ? usage.flags[0] : (struct flag){0};
    usage.flags = (const struct flag[]){
        {"all", NULL, "find and show everything, however long it takes", .is_set = &run->wants_all},
        {"at", "TIME", "take this as the present", .value = &run->at},
        own,
        {0},
    };
    struct arguments arguments = arguments_parse(&usage, argc, argv);
    run->wants_json = arguments.json;
    run->zone_file = arguments.circumstances.zone_file;
    for (size_t i = 0; i < arguments.circumstances.settings.count; i++)
        if (!strcmp(arguments.circumstances.settings.items[i].name, "zone"))
            run->zone = arguments.circumstances.settings.items[i].value;
    return arguments;
}

bool open_policy(struct policy *policy, struct policy_paths paths, const struct run_options *run,
                 struct li_reporter reporter)
{
    return policy_open(policy, &(struct li_load_options){.paths = paths.items,
                                                         .path_count = paths.count,
                                                         .zone_file = run->zone_file,
                                                         .reporter = reporter});
}

bool open_analysis(struct analysis *analysis, const struct policy *policies, size_t count,
                   const struct run_options *run, struct progress *progress)
{
    struct analysis_options options = {.zone = run->zone, .is_exhaustive = run->wants_all};
    const char *problem = circumstances_time(&(struct circumstances){.at = run->at},
                                             policies[0].program->zone, &options.present);
    if (problem)
        complain("--at \"%s\": %s", run->at, problem);
    else
        analysis_open(analysis, policies, count, options, progress);
    return !problem;
}

enum status status_of(const struct findings *findings)
{
    if (findings->found.count)
        return STATUS_NO;
    return findings->undecided.count ? STATUS_NO_ANSWER : STATUS_YES;
}

static void show_conclusion(const struct findings *findings, enum comparison comparison)
{
    const size_t *counts = findings->counts;
    const char *at_least = findings->is_cut_short || findings->undecided.count ? "at least " : "";
    enum status status = status_of(findings);
    if (status == STATUS_NO_ANSWER)
        show(YELLOW, "cannot decide: no %s was found, but none was ruled out for the rules below\n",
             comparison == ANY_DIFFERENCE ? "difference" : "violation");
    else if (status == STATUS_YES && comparison == ANY_DIFFERENCE)
        show(GREEN, "equivalent: every request gets the same verdict from both\n");
    else if (status == STATUS_YES)
        show(GREEN, "compliant: whatever the regulation permits or forbids, the policy does too\n");
    else if (comparison == NON_COMPLIANCE)
        show(BOLD, "%s%zu violation%s\n", at_least, findings->found.count,
             plural(findings->found.count));
    else
        show(BOLD, "%s%zu difference%s: %zu gained, %zu lost, %zu other\n", at_least,
             findings->found.count, plural(findings->found.count), counts[FINDING_GAIN],
             counts[FINDING_LOSS], counts[FINDING_CHANGE]);
}

static void print_comparison(const struct findings *findings, enum comparison comparison)
{
    enum status status = status_of(findings);
    bool is_diff = comparison == ANY_DIFFERENCE;
    json_t *report = json_object();
    json_put(report, is_diff ? "equivalent" : "compliant",
             status == STATUS_NO_ANSWER ? json_null() : json_boolean(status == STATUS_YES));
    put_findings(report, is_diff ? "differences" : "violations", findings);
    json_print(report);
}

/* The analysis takes every group to exist, as it must on the machines that the policy is for. */
static void warn_of_assumption(const struct policy *policies)
{
    const char *lost = find_lost_group(policies[1].program);
    if (lost || (lost = find_lost_group(policies[0].program)))
        show_on(stderr, YELLOW,
                "This assumes that the group %s exists. Here it does not, so requests that depend "
                "on it get `error`.\n",
                lost);
}

static enum status compare_loaded(const struct policy *policies, const struct run_options *run,
                                  enum comparison comparison)
{
    struct progress progress = progress_start();
    struct analysis analysis;
    if (!open_analysis(&analysis, policies, 2, run, &progress))
        return STATUS_NO_ANSWER;
    AUTO_FINDINGS findings = {0};
    AUTO_INVESTIGATION investigation = {.analysis = &analysis, .findings = &findings};
    find_differences(&investigation, comparison);
    analysis_close(&analysis);

    if (run->wants_json) {
        print_comparison(&findings, comparison);
    } else {
        show_conclusion(&findings, comparison);
        show_findings(&findings, run->wants_all);
    }
    if (status_of(&findings) == STATUS_YES)
        warn_of_assumption(policies);
    return status_of(&findings);
}

enum status compare_policies(const struct policy_paths paths[static 2],
                             const struct run_options *run, enum comparison comparison)
{
    struct policy policies[2] = {0};
    bool are_loaded = open_policy(&policies[0], paths[0], run, print_errors);
    are_loaded &= open_policy(&policies[1], paths[1], run, print_errors);
    enum status status = are_loaded ? compare_loaded(policies, run, comparison) : STATUS_NO_ANSWER;
    policy_close(&policies[0]);
    policy_close(&policies[1]);
    return status;
}
