#include "cli/review/timeline.h"

#include "cli/common/output.h"

static struct period period_from(struct inquiry *inquiry, int64_t start)
{
    struct li_request usual = inquiry->request;
    inquiry->request.has_time = true;
    inquiry->request.time = start;
    struct li_decision decision;
    inquiry_decide(inquiry, &decision);
    inquiry->request = usual;
    return (struct period){start, start, decision.verdict, decision.rule};
}

/* `verdict` holds at `before`, and not at the start of `after`. */
static struct period find_change(struct inquiry *inquiry, enum li_verdict verdict, int64_t before,
                                 struct period after)
{
    while (after.start - before > 1) {
        struct period middle = period_from(inquiry, before + (after.start - before) / 2);
        if (middle.verdict == verdict)
            before = middle.start;
        else
            after = middle;
    }
    return after;
}

timeline trace_verdicts(struct inquiry *inquiry, int64_t start, int64_t end)
{
    timeline periods = {0};
    struct period current = period_from(inquiry, start);
    for (int64_t known = start; known < end - 1;) {
        int64_t next_minute = start + ((known - start) / LI_MINUTE + 1) * LI_MINUTE;
        struct period next = period_from(inquiry, next_minute < end ? next_minute : end - 1);
        if (next.verdict != current.verdict) {
            next = find_change(inquiry, current.verdict, known, next);
            current.end = next.start;
            MUST(LI_PUSH(&periods, current));
            current = next;
        }
        known = next.start;
    }
    current.end = end;
    MUST(LI_PUSH(&periods, current));
    return periods;
}
