/* The options that `check`, `diff` and `comply` share. */
#ifndef CLI_ANALYSIS_RUN_OPTIONS_H
#define CLI_ANALYSIS_RUN_OPTIONS_H

#include "cli/analysis/checks/checks.h"
#include "cli/analysis/embedded.h"

/* Zeroed, it has the defaults. */
struct run_options {
    const char *at, *zone, *zone_file;
    bool wants_all, wants_json;
    bool is_strict; /* a warning fails the check */
};

/* Adds --at and --all to the command's one flag, if any. The run refers to the arguments. */
struct arguments parse_run_options(struct usage usage, int argc, char **argv,
                                   struct run_options *run);

bool open_policy(struct policy *policy, struct policy_paths paths, const struct run_options *run,
                 struct li_reporter reporter);

/* False after reporting. */
bool open_analysis(struct analysis *analysis, const struct policy *policies, size_t count,
                   const struct run_options *run, struct progress *progress);

/* Runs and prints `diff` or `comply`. */
enum status compare_policies(const struct policy_paths paths[static 2],
                             const struct run_options *run, enum comparison comparison);

/* 1 for anything found, or else 2 for anything undecided. */
enum status status_of(const struct findings *findings);

#endif
