/*
 * Warnings live only in this process, and run on a clock that nobody can set. So no session is
 * ended without its whole grace, whatever happens to the machine's time or to an earlier run.
 */
#include "cli/state/enforce.h"

#include <signal.h>
#include <string.h>
#include <time.h>

#include "cli/common/map.h"
#include "cli/state/ending.h"
#include "cli/state/log.h"
#include "engine/syntax/print.h"
#include "engine/system/machine.h"

enum {
    MS_PER_SECOND = 1000,
    NS_PER_MS = 1000000,
    LOOK_EVERY_MS = 5000
};

/* What this run has to remember of a session. */
struct notice {
    char name[LI_SESSION_NAME_BYTES];
    bool is_warned;
    bool is_given_up; /* its failure has been reported */
    int64_t due_ms;
};

struct enforcement {
    struct roll *roll;
    struct li_zone zone;
    int64_t grace;
    json_t *events; /* NULL: print them as they happen */
    LI_VECTOR(struct notice) notices;
    bool has_failed;
};

static struct notice *notice_of(struct enforcement *enforcement, const struct li_session *session)
{
    for (size_t i = 0; i < enforcement->notices.count; i++)
        if (!strcmp(enforcement->notices.items[i].name, session->name))
            return &enforcement->notices.items[i];
    struct notice notice = {0};
    memcpy(notice.name, session->name, sizeof notice.name);
    ADD(&enforcement->notices, notice);
    return &enforcement->notices.items[enforcement->notices.count - 1];
}

/* `problem` may be NULL. */
static void report(struct enforcement *enforcement, const struct judged_session *judged,
                   const char *event, const char *problem)
{
    AUTO_ARENA arena = {0};
    const struct li_request *request = &judged->record.request;
    const struct li_rule *rule = &judged->decision.rule;
    const char *pid = arena_format(&arena, "%d", judged->record.session.leader);
    const char *place = rule->file ? arena_format(&arena, "%s:%u", rule->file, rule->line) : "none";
    const char *verdict = li_verdict_name(judged->decision.verdict);
    log_event(arena_format(&arena, "session %s", event), "user", request->subject, "service",
              request->object, "from", request->remote_address, "pid", pid, "verdict", verdict,
              "rule", place, "problem", problem, NULL);

    if (enforcement->events) {
        json_t *entry = json_session(judged, enforcement->zone);
        json_put(entry, "event", json_string(event));
        json_put(entry, "problem", json_bytes(problem));
        json_push(enforcement->events, entry);
    } else if (problem) {
        complain("the session of pid %s was %s: %s", pid, event, problem);
    } else {
        show(PLAIN, "%s: %s on %s, pid %s, %s%s%s\n", event, request->subject, request->object, pid,
             verdict, rule->file ? " by " : "", rule->file ? place : "");
        fflush(stdout);
    }
}

static void give_up(struct enforcement *enforcement, const struct judged_session *judged,
                    struct notice *notice, const char *problem)
{
    if (!notice->is_given_up)
        report(enforcement, judged, "left open", problem);
    notice->is_warned = false;
    notice->is_given_up = enforcement->has_failed = true;
}

static void warn(struct enforcement *enforcement, const struct judged_session *judged,
                 struct notice *notice)
{
    const char *because = judged->decision.rule.because;
    LI_AUTO_TEXT message = {0};
    li_text_format(&message, "The access policy no longer allows this %s session of %s. It ends ",
                   judged->record.request.object, judged->record.request.subject);
    li_text_add(&message, enforcement->grace ? "in " : "now");
    if (enforcement->grace)
        li_print_duration(&message, enforcement->grace);
    li_text_format(&message, ".%s%s", because ? " " : "", because ? because : "");
    tell_session(&judged->record, judged->uid, need_string(&message));
    report(enforcement, judged, "warned", NULL);
    notice->is_warned = true;
    notice->due_ms = li_steady_clock() + enforcement->grace * MS_PER_SECOND;
}

/* A daemon may open several sessions in one process, and their children cannot be told apart. */
static bool shares_leader_with_one_that_stays(const struct roll *roll, pid_t leader)
{
    for (size_t i = 0; i < roll->sessions.count; i++)
        if (roll->sessions.items[i].record.session.leader == leader &&
            !roll->sessions.items[i].must_end)
            return true;
    return false;
}

static void end(struct enforcement *enforcement, const struct judged_session *judged,
                struct notice *notice)
{
    const char *problem = end_session(&judged->record, judged->uid);
    notice->is_warned = false;
    if (problem)
        give_up(enforcement, judged, notice, problem);
    else
        report(enforcement, judged, "ended", NULL);
}

/* `called_ms` is when the verdict was given: only one from after the grace can end a session. */
static void attend(struct enforcement *enforcement, const struct judged_session *judged,
                   struct notice *notice, int64_t called_ms)
{
    bool is_due = notice->is_warned && notice->due_ms <= called_ms;
    if (judged->decision.verdict == LI_ERROR) {
        if (!notice->is_warned || is_due)
            give_up(enforcement, judged, notice, judged->decision.problem);
    } else if (!judged->must_end) {
        if (notice->is_warned) {
            tell_session(&judged->record, judged->uid, "This session is allowed again, and stays.");
            report(enforcement, judged, "reprieved", NULL);
        }
        notice->is_warned = false;
    } else if (shares_leader_with_one_that_stays(enforcement->roll,
                                                 judged->record.session.leader)) {
        give_up(enforcement, judged, notice, "its process also holds a session that stays");
    } else if (!notice->is_given_up) {
        if (!notice->is_warned)
            warn(enforcement, judged, notice);
        if (is_due || !enforcement->grace)
            end(enforcement, judged, notice);
    }
}

/* Returns when to look again, or 0 if no session is under warning. */
static int64_t make_round(struct enforcement *enforcement)
{
    int64_t called_ms = li_steady_clock(), next_ms = called_ms + LOOK_EVERY_MS;
    if (!roll_call(enforcement->roll, LI_SWEEP)) {
        enforcement->has_failed = true;
        return 0;
    }
    bool is_waiting = false;
    for (size_t i = 0; i < enforcement->roll->sessions.count; i++) {
        const struct judged_session *judged = &enforcement->roll->sessions.items[i];
        struct notice *notice = notice_of(enforcement, &judged->record.session);
        attend(enforcement, judged, notice, called_ms);
        is_waiting |= notice->is_warned;
        if (notice->is_warned && notice->due_ms < next_ms)
            next_ms = notice->due_ms;
    }
    return is_waiting ? next_ms : 0;
}

enum status enforce_sessions(struct roll *roll, struct li_zone zone, int64_t grace, bool as_json)
{
    /* The command may run in a session that it ends, and must then finish the job. */
    signal(SIGHUP, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGTTOU, SIG_IGN);

    struct enforcement enforcement = {roll, zone, grace,
                                      .events = as_json ? need(json_array()) : NULL};
    for (int64_t next_ms; (next_ms = make_round(&enforcement));)
        for (int64_t left; (left = next_ms - li_steady_clock()) > 0;)
            nanosleep(&(struct timespec){(time_t)(left / MS_PER_SECOND),
                                         (long)(left % MS_PER_SECOND * NS_PER_MS)},
                      NULL);
    if (as_json)
        json_print(need(json_pack("{so}", "events", enforcement.events)));
    LI_VECTOR_FREE(&enforcement.notices);
    return enforcement.has_failed ? STATUS_NO_ANSWER : STATUS_YES;
}
