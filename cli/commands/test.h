/* `test` for another command to run. */
#ifndef CLI_COMMANDS_TEST_H
#define CLI_COMMANDS_TEST_H

#include "cli/command.h"
#include "cli/common/policy.h"

/* Runs the policy's expectations, and prints what the command would. */
enum status test_policy(const struct policy *policy, bool as_json);

#endif
