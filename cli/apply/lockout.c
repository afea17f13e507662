#include "cli/apply/lockout.h"

#include <string.h>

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

bool is_gated(struct gate_terms terms, const char *service)
{
    return !terms.services || strings_have(terms.services, service);
}

bool is_admitted(enum li_verdict verdict, struct gate_terms terms)
{
    return verdict == LI_PERMITTED || (verdict == LI_UNREGULATED && terms.admits_unregulated);
}

/* Moves the request to the first moment of the coming week at which it is refused, if there is one.
 */
static void seek_refusal(struct inquiry *inquiry, struct circumstances *circumstances,
                         struct gate_terms terms)
{
    int64_t now = inquiry->request.time;
    timeline periods = trace_verdicts(inquiry, now, now + LI_WEEK);
    size_t first = 0;
    while (first < periods.count && is_admitted(periods.items[first].verdict, terms))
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

static bool open_way(struct inquiry *inquiry, struct circumstances *circumstances,
                     const struct policy *policy, const struct way_in *way, const char *method)
{
    state(circumstances, "from", way->from);
    state(circumstances, "tty", way->terminal);
    state(circumstances, "invoker", way->invoker);
    state(circumstances, "authenticated-by", method);
    if (!inquiry_open(inquiry, policy, circumstances))
        return false;
    inquiry_set_name(inquiry, way->user);
    inquiry_set_builtin_action(inquiry, LI_LOGIN, way->service);
    return true;
}

/* How the caller authenticated is not known here, so any of sshd's methods will do. */
static const char *find_method(const struct policy *policy, const struct way_in *way,
                               struct gate_terms terms)
{
    static const char *const methods[] = {"publickey", "password", "keyboard-interactive",
                                          "gssapi-with-mic", "hostbased"};
    if (strcmp(way->service, "sshd") || !li_policy_uses(policy->compiled, LI_USES_AUTHENTICATION))
        return NULL;
    for (size_t i = 0; i < LI_COUNT(methods); i++) {
        AUTO_CIRCUMSTANCES circumstances = {0};
        AUTO_INQUIRY inquiry = {0};
        struct li_decision decision;
        if (open_way(&inquiry, &circumstances, policy, way, methods[i]) &&
            is_admitted(inquiry_decide(&inquiry, &decision), terms))
            return methods[i];
    }
    return methods[0];
}

static bool is_open(const struct policy *policy, const struct way_in *way, bool all_week,
                    struct gate_terms terms)
{
    if (!is_gated(terms, way->service))
        return true;
    AUTO_CIRCUMSTANCES circumstances = {0};
    AUTO_INQUIRY inquiry = {0};
    if (!open_way(&inquiry, &circumstances, policy, way, find_method(policy, way, terms)))
        return false;
    if (all_week)
        seek_refusal(&inquiry, &circumstances, terms);

    AUTO_ARENA arena = {0};
    struct li_explanation explanation = inquiry_explain(&inquiry, &arena);
    LI_AUTO_TEXT flags = {0};
    circumstances_print(&flags, &circumstances);
    show(PLAIN, "%s login(%s)%s: ", way->user, way->service, need_string(&flags));
    show_decision(&explanation.decision);
    if (is_admitted(explanation.decision.verdict, terms))
        return true;
    show_reasons(policy->program, &explanation, 2);
    return false;
}

size_t count_lockouts(const struct policy *policy, struct gate_terms terms)
{
    static const struct way_in console = {"root", "login", .terminal = "tty1"};
    size_t lockouts = !is_open(policy, &console, true, terms);

    AUTO_ARENA arena = {0};
    way_list ways = {0};
    find_ways_in(&ways, &arena);
    for (size_t i = 0; i < ways.count; i++)
        lockouts += !is_open(policy, &ways.items[i], false, terms);
    LI_VECTOR_FREE(&ways);
    return lockouts;
}
