/* `check` and `diff` for another command to run. Each prints what its own command would. */
#ifndef CLI_ANALYSIS_EMBEDDED_H
#define CLI_ANALYSIS_EMBEDDED_H

#include "cli/command.h"

#include <stddef.h>

struct policy_paths {
    const char *const *items; /* files or directories, merged */
    size_t count;
};

struct check_summary {
    size_t conflicts; /* a policy that contradicts its own facts among them */
    size_t grants_from_forbids;
    size_t undecided; /* possible conflicts that were neither shown nor ruled out */
    size_t misspelt_variables;
    size_t unknown_denying_names; /* unknown or not canonical, where that could let someone in */
    size_t other_warnings;
};

enum status check_policy(struct policy_paths policy, struct check_summary *summary);
enum status diff_policies(struct policy_paths before, struct policy_paths after);

#endif
