/* Whether a service's stacks make the module's refusal count, whatever the other modules return. */
#ifndef CLI_STACKS_GATING_H
#define CLI_STACKS_GATING_H

#include "cli/stacks/module_line.h"
#include "cli/stacks/pam_files.h"

enum gating_status {
    GATING_ABSENT,
    GATING_PERMISSIVE,
    GATING_ENFORCED,
    GATING_BYPASSABLE,
    GATING_UNKNOWN,
    GATING_STATUSES
};

extern const char *const gating_names[GATING_STATUSES];

struct gating {
    enum gating_status status;
    /* For the last two: the line at fault, what it does, and a cure or NULL. */
    struct site site;
    const char *fault, *cure;
};

/* The strings are put in `arena`. */
struct gating gating_of(struct li_arena *arena, const struct service *service);

/* What it would be without the argument `permissive`. */
struct gating gating_if_enforcing(struct li_arena *arena, const struct service *service);

/* False for the stacks that a service's program is known never to run. */
bool runs_stack(const struct service *service, enum stack_type type);

/* Whether anyone at all can pass the stack, or the search gave up. */
bool can_admit(const struct stack *stack);

/* Whether it can refuse merely because no line counted, so that a line's success would open it. */
bool can_end_undecided(const struct stack *stack);

/* Whether the success of that ask= line of an `auth` stack can make up for a wrong password. */
bool can_replace_password(const struct stack *stack, const struct step *ask);

#endif
