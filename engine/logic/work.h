/*
 * The budget of one job. Once it has stopped, the code under it returns early with placeholders,
 * so the owner checks `stop` before it believes any result.
 */
#ifndef LI_LOGIC_WORK_H
#define LI_LOGIC_WORK_H

#include <stdbool.h>
#include <stdint.h>

enum li_stop {
    LI_GOING,
    LI_OUT_OF_MEMORY,
    LI_OUT_OF_STEPS,
    LI_TOO_DEEP
};

struct li_work {
    int64_t steps_left;
    unsigned depth; /* of the search's recursion */
    enum li_stop stop;
};

/* Returns false, for use in a return statement. */
static inline bool li_stop(struct li_work *work, enum li_stop reason)
{
    if (!work->stop)
        work->stop = reason;
    return false;
}

/* Passes on the result of an allocation. */
static inline bool li_allocated(struct li_work *work, bool succeeded)
{
    return succeeded || li_stop(work, LI_OUT_OF_MEMORY);
}

/* Whether the job may go on. */
static inline bool li_spend(struct li_work *work, int64_t steps)
{
    work->steps_left -= steps;
    return work->steps_left < 0 ? li_stop(work, LI_OUT_OF_STEPS) : !work->stop;
}

#endif
