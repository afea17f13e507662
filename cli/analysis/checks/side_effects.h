/*
 * Permissions for built-in actions that would not follow without the forbids. "Permit staff" and
 * "forbid unless Trained" prove that staff are trained, and so open whatever is open to the
 * trained.
 */
#ifndef CLI_ANALYSIS_CHECKS_SIDE_EFFECTS_H
#define CLI_ANALYSIS_CHECKS_SIDE_EFFECTS_H

#include "cli/analysis/checks/evidence.h"

/* Zeroed but for the first two, it is ready. */
struct grants {
    struct investigation *investigation;
    bool is_two_way;     /* otherwise there are none */
    struct map reported; /* permits */
};

/* `collision` holds the literals of a world in which the two collide. */
void find_grants_from_pair(struct grants *grants, const struct rule *permit,
                           const struct rule *forbid, const struct ids *collision);

/* Permits whose own condition is that something is forbidden. */
void find_grants_from_denials(struct grants *grants);

#endif
