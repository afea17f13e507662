/* Rules that load, but do not do what their author most likely meant. See docs/mistakes.md. */
#ifndef CLI_MISTAKES_MISTAKES_H
#define CLI_MISTAKES_MISTAKES_H

#include "cli/common/policy.h"
#include "cli/common/progress.h"

/* Warns through the reporter of the policy, and of each one that it follows. */
void warn_of_mistakes(const struct policy *policy, int64_t present, struct progress *progress);

/* A group that the policy refuses by and this machine cannot resolve, or NULL. */
const char *find_lost_group(const struct li_program *program);

#endif
