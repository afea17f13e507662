/*
 * The ways through a stack. A run is what libpam does for one choice of each module's result. The
 * search covers every choice, since all that libpam remembers between lines is a standing.
 */
#ifndef CLI_STACKS_RUNS_H
#define CLI_STACKS_RUNS_H

#include "cli/stacks/stack.h"
#include "engine/lithium.h"

/* What the stack would return if it ended here. EXPIRED is PAM_NEW_AUTHTOK_REQD. */
enum standing {
    UNDECIDED, /* no line has counted yet, which refuses */
    SUCCEEDING,
    EXPIRED,
    SPOILT,         /* `ok` or `done` took some other code */
    FAILED_EXPIRED, /* the first failure's code is kept, and this one still lets the user in */
    FAILED,
};

#define ONLY(value) (UINT32_C(1) << (value))

/* PAM_INCOMPLETE only suspends a stack. */
#define ANY_RESULT (UINT32_MAX & ~ONLY(PAM_INCOMPLETE))

struct turn {
    const struct step *step, *next; /* `next` may be the end of the stack */
    int result;
    enum standing before, after;
};

typedef LI_VECTOR(struct turn) turn_list;

struct wanted_run {
    const uint32_t *results;    /* for each step, a bit for each code that it may return */
    uint32_t endings;           /* a bit for each standing */
    const struct step *through; /* a step that it must run, or NULL */
    uint32_t overlooked;        /* a bit for each other code that counts as EXPIRED */
};

/* Adds the turns of a shortest such run, unless `turns` is NULL. Fails if there are too many. */
enum li_lookup find_run(const struct stack *stack, struct wanted_run wanted, turn_list *turns);

#endif
