#include "cli/apply/lockout.h"

#include "cli/apply/ways_in.h"
#include "cli/common/output.h"
#include "cli/common/reasons.h"
#include "cli/common/verdict.h"
#include "cli/review/timeline.h"
#include "engine/syntax/print.h"
#include "engine/values/calendar.h"

bool speaks_of_logins(const struct policy *policy)
{
    for (size_t i = 0; policy->program && i < policy->program->statements.count; i++) {
        const struct li_statement *statement = policy->program->statements.items[i];
        for (uint32_t head = 0;
             statement->kind >= LI_STATEMENT_PERMIT && head < statement->head_count; head++) {
            const struct li_expr *action = statement->heads[head]->arguments[1];
            if (action->kind != LI_EXPR_APPLY || action->symbol == LI_LOGIN)
                return true;
        }
    }
    return false;
}

static bool is_admitted(enum li_verdict verdict, bool admits_unregulated)
{
    return verdict == LI_PERMITTED || (verdict == LI_UNREGULATED && admits_unregulated);
}

/* Moves the request to the first moment of the coming week at which it is refused, if there is one.
 */
static void seek_refusal(struct inquiry *inquiry, struct circumstances *circumstances,
                         bool admits_unregulated)
{
    int64_t now = inquiry->request.time;
    timeline periods = trace_verdicts(inquiry, now, now + LI_WEEK);
    size_t first = 0;
    while (first < periods.count && is_admitted(periods.items[first].verdict, admits_unregulated))
        first++;
    if (first && first < periods.count) {
        inquiry->request.has_time = true;
        inquiry->request.time = periods.items[first].start;
        LI_AUTO_TEXT moment = {0};
        li_time_print(&moment, inquiry->program->zone, inquiry->request.time);
        circumstances_set(circumstances, "at", need_string(&moment));
    }
    LI_VECTOR_FREE(&periods);
}

static void state(struct circumstances *circumstances, const char *name, const char *value)
{
    const char *problem = value ? circumstances_set(circumstances, name, value) : NULL;
    if (problem)
        complain("cannot tell your way in from %s \"%s\": %s", name, value, problem);
}

static bool is_open(const struct policy *policy, const struct way_in *way, bool all_week,
                    bool admits_unregulated)
{
    AUTO_CIRCUMSTANCES circumstances = {0};
    state(&circumstances, "from", way->from);
    state(&circumstances, "tty", way->terminal);
    state(&circumstances, "invoker", way->invoker);
    AUTO_INQUIRY inquiry = {0};
    if (!inquiry_open(&inquiry, policy, &circumstances))
        return false;
    inquiry_set_name(&inquiry, way->user);
    inquiry_set_builtin_action(&inquiry, LI_LOGIN, way->service);
    if (all_week)
        seek_refusal(&inquiry, &circumstances, admits_unregulated);

    AUTO_ARENA arena = {0};
    struct li_explanation explanation = inquiry_explain(&inquiry, &arena);
    LI_AUTO_TEXT flags = {0};
    circumstances_print(&flags, &circumstances);
    show(PLAIN, "%s login(%s)%s: ", way->user, way->service, need_string(&flags));
    show_decision(&explanation.decision);
    if (is_admitted(explanation.decision.verdict, admits_unregulated))
        return true;
    show_reasons(policy->program, &explanation, 2);
    return false;
}

size_t count_lockouts(const struct policy *policy, bool admits_unregulated)
{
    static const struct way_in console = {"root", "login", .terminal = "tty1"};
    size_t lockouts = !is_open(policy, &console, true, admits_unregulated);

    AUTO_ARENA arena = {0};
    way_list ways = {0};
    find_ways_in(&ways, &arena);
    for (size_t i = 0; i < ways.count; i++)
        lockouts += !is_open(policy, &ways.items[i], false, admits_unregulated);
    LI_VECTOR_FREE(&ways);
    return lockouts;
}
