/* Whether a policy would shut out those who could mend it. */
#ifndef CLI_APPLY_LOCKOUT_H
#define CLI_APPLY_LOCKOUT_H

#include "cli/common/policy.h"

bool speaks_of_logins(const struct policy *policy);

/*
 * Tries root's console login through the coming week, and the caller's ways in at present. Prints
 * each, explains those that would be refused, and returns their number.
 */
size_t count_lockouts(const struct policy *policy, bool admits_unregulated);

#endif
