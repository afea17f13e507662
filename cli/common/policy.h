/* A policy both as it was written and as it is compiled. */
#ifndef CLI_COMMON_POLICY_H
#define CLI_COMMON_POLICY_H

#include "cli/common/arguments.h"
#include "engine/compile.h"

/* Zeroed, it is closed. */
struct policy {
    const char *const *paths; /* borrowed */
    size_t path_count;
    struct li_program *program;
    struct li_policy *compiled;
};

/* False after reporting. It must be closed either way. */
bool policy_open(struct policy *policy, const struct li_load_options *options);

/* The policy that -p and --zone name. Errors are printed, and warnings are not. */
bool policy_open_given(struct policy *policy, const struct arguments *arguments);

/* What policy_open_given loads, for a command that changes the paths or the reporter. */
struct li_load_options given_load_options(const struct arguments *arguments);

void policy_close(struct policy *policy);

#define AUTO_POLICY __attribute__((cleanup(policy_close))) struct policy

#endif
