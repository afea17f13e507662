/* The built-ins on numbers and times. */
#include "engine/builtins/evaluate.h"
#include "engine/decide/unknowns.h"
#include "engine/values/calendar.h"

enum li_truth li_evaluate_equal(struct li_call *call)
{
    if (call->terms[0] == call->terms[1])
        return LI_TRUE;
    if (!li_may_be_equal(call->prover, call->terms[0], call->terms[1]))
        return LI_FALSE;
    call->evaluation->problem = LI_NO_VALUE;
    return LI_UNSURE;
}

enum li_truth li_evaluate_unequal(struct li_call *call)
{
    enum li_truth equal = li_evaluate_equal(call);
    return equal == LI_UNSURE ? equal : li_truth_of(equal == LI_FALSE);
}

static bool read_values(struct li_call *call, int64_t *left, int64_t *right)
{
    const struct li_terms *terms = &call->prover->terms;
    if (li_node_value(li_node(terms, call->terms[0]), left) &&
        li_node_value(li_node(terms, call->terms[1]), right))
        return true;
    call->evaluation->problem = LI_NO_VALUE;
    return false;
}

enum order {
    BELOW = 1,
    SAME = 2,
    ABOVE = 4
};

static enum li_truth compare(struct li_call *call, unsigned accepted)
{
    int64_t left = 0;
    int64_t right = 0;
    if (!read_values(call, &left, &right))
        return LI_UNSURE;
    if (left == right)
        return li_truth_of(accepted & SAME);
    return li_truth_of(accepted & (left < right ? BELOW : ABOVE));
}

enum li_truth li_evaluate_less(struct li_call *call)
{
    return compare(call, BELOW);
}

enum li_truth li_evaluate_at_most(struct li_call *call)
{
    return compare(call, BELOW | SAME);
}

enum li_truth li_evaluate_greater(struct li_call *call)
{
    return compare(call, ABOVE);
}

enum li_truth li_evaluate_at_least(struct li_call *call)
{
    return compare(call, ABOVE | SAME);
}

enum li_truth li_evaluate_gid(struct li_call *call)
{
    enum li_truth truth = li_evaluate_uid(call);
    if (truth != LI_TRUE)
        return truth;
    gid_t gid = li_user_named(call->prover->hearing->identity, call->names[0])->user.gid;
    return li_yield(call, li_make_value(&call->prover->terms, LI_NODE_NUMBER, gid));
}

enum li_truth li_evaluate_shift(struct li_call *call)
{
    int64_t time = 0;
    int64_t seconds = 0;
    if (!read_values(call, &time, &seconds))
        return LI_UNSURE;
    if (__builtin_add_overflow(time, seconds, &time))
        return LI_BECAUSE(LI_FAILED, call, "a time is out of range");
    return li_yield(call, li_make_value(&call->prover->terms, LI_NODE_TIME, time));
}

enum li_truth li_evaluate_now(struct li_call *call)
{
    struct li_hearing *hearing = call->prover->hearing;
    li_holds_for_this_second(hearing);
    return li_yield(call, li_make_value(&call->prover->terms, LI_NODE_TIME, hearing->now));
}

enum li_truth li_evaluate_today(struct li_call *call)
{
    struct li_hearing *hearing = call->prover->hearing;
    int64_t until = 0;
    int64_t start = li_start_of_day(hearing->policy->zone, hearing->now, &until);
    li_holds_only_until(hearing, until);
    return li_yield(call, li_make_value(&call->prover->terms, LI_NODE_TIME, start));
}

enum li_truth li_evaluate_during(struct li_call *call)
{
    struct li_hearing *hearing = call->prover->hearing;
    struct li_window window;
    const char *text = call->names[0] ? call->names[0] : "";
    const char *problem = li_window_parse(text, &window);
    if (problem)
        return LI_BECAUSE(LI_UNSURE, call, "\"%s\" is no window: %s", text, problem);
    const struct li_policy *policy = hearing->policy;
    struct li_zone zone;
    if (!li_zone_of_window(&window, policy->zone, policy->zones.start, policy->zones.length, &zone))
        return LI_BECAUSE(LI_UNSURE, call, "the time zone %s is not known", window.zone);
    int64_t until = 0;
    bool holds = li_window_has_time(window, zone, hearing->now, &until);
    li_holds_only_until(hearing, until);
    return li_truth_of(holds);
}
