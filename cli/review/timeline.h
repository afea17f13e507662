/* How the verdict on one request changes over time. */
#ifndef CLI_REVIEW_TIMELINE_H
#define CLI_REVIEW_TIMELINE_H

#include "cli/common/inquiry.h"
#include "engine/values/civil.h"

struct period {
    int64_t start, end; /* the end is excluded */
    enum li_verdict verdict;
    struct li_rule rule; /* at its start */
};

typedef LI_VECTOR(struct period) timeline;

/*
 * Divides the time from `start` to `end` into periods of one verdict. It asks at every minute and
 * finds each change to the second, so it can miss only a period that lies within one minute.
 */
timeline trace_verdicts(struct inquiry *inquiry, int64_t start, int64_t end);

#endif
