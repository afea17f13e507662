/* Whether a policy would shut out those who could mend it. */
#ifndef CLI_APPLY_LOCKOUT_H
#define CLI_APPLY_LOCKOUT_H

#include "cli/common/policy.h"

/* How the module is set up. */
struct gate_terms {
    bool admits_unregulated;
    const li_strings *services; /* those that ask it; NULL for all */
};

bool is_gated(struct gate_terms terms, const char *service);
bool is_admitted(enum li_verdict verdict, struct gate_terms terms);

bool speaks_of_logins(const struct policy *policy);

/*
 * Tries root's console login through the coming week, and the caller's ways in at present. Prints
 * each, explains those that would be refused, and returns their number.
 */
size_t count_lockouts(const struct policy *policy, struct gate_terms terms);

#endif
