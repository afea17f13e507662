/* Decides each open session's login again, as the module is now set up to. */
#include "cli/state/roll.h"

#include <string.h>

#include "cli/common/diagnostics.h"
#include "cli/common/map.h"
#include "cli/stacks/module_line.h"
#include "cli/stacks/pam_files.h"
#include "cli/state/times.h"
#include "engine/system/state/state.h"

struct loaded_policy {
    struct li_text paths;     /* each with its terminator */
    struct li_policy *policy; /* NULL if it did not load */
    bool is_checked;          /* in this call */
};

/* One call of the roll. */
struct calling {
    struct roll *roll;
    struct pam_files files;
    struct li_decider *decider;
    struct li_store store;
    struct li_state stored;
    size_t turn; /* of the session in hand */
};

/* How the module stands for one session. */
struct setup {
    struct module_line line;
    const char *exemption;
};

static const struct li_policy *policy_at(struct roll *roll, const li_strings *paths)
{
    LI_AUTO_TEXT key = {0};
    for (size_t i = 0; i < paths->count; i++)
        li_text_bytes(&key, paths->items[i], strlen(paths->items[i]) + 1);
    size_t at = 0;
    while (at < roll->loaded.count &&
           (roll->loaded.items[at].paths.count != key.count ||
            memcmp(roll->loaded.items[at].paths.items, need_string(&key), key.count)))
        at++;
    if (at == roll->loaded.count) {
        ADD(&roll->loaded, (struct loaded_policy){.paths = key});
        key = (struct li_text){0};
    }

    struct loaded_policy *loaded = &roll->loaded.items[at];
    bool require_trust = !roll->policies->count;
    if (!loaded->is_checked &&
        !(loaded->policy && li_policy_is_current(loaded->policy, require_trust))) {
        li_policy_release(loaded->policy);
        loaded->policy = li_policy_load(
            &(struct li_load_options){paths->items, paths->count, .zone_file = roll->zone_file,
                                      .require_trust = require_trust, .reporter = print_errors});
    }
    loaded->is_checked = true;
    return loaded->policy;
}

static const char *exemption_by(const struct module_line *line, const char *user)
{
    for (size_t i = 0; i < line->rescued.count; i++)
        if (!strcmp(line->rescued.items[i], user))
            return "a rescue user";
    return line->is_permissive ? "permissive mode" : NULL;
}

/* The service's present lines count, since its mode may have changed. Else the recorded one does.
 */
static struct setup setup_of(struct calling *calling, const struct session_record *record)
{
    struct li_arena *arena = &calling->roll->arena;
    struct setup setup = {0};
    module_line_read(arena, &(struct step){.module = MODULE, .arguments = record->arguments},
                     &setup.line);

    AUTO_SERVICE service = service_read(&calling->files, record->request.object);
    LI_VECTOR(struct module_line) lines = {0};
    for (enum stack_type type = 0; type < STACK_TYPES; type++)
        for (size_t i = 0; i < service.stacks[type].count; i++) {
            struct module_line line;
            if (!gate_read(arena, &service.stacks[type].items[i], &line))
                continue;
            ADD(&lines, line);
            if (line.tracks)
                setup.line = line;
        }

    setup.exemption = exemption_by(&setup.line, record->request.subject);
    for (size_t i = 0; i < lines.count && !setup.exemption; i++)
        if (have_same_policy(&lines.items[i], &setup.line))
            setup.exemption = exemption_by(&lines.items[i], record->request.subject);
    if (!lines.count && pam_file_named(&calling->files, record->request.object))
        setup.exemption =
            service.trouble ? "its PAM file cannot be read" : "the module is not in its PAM file";
    LI_VECTOR_FREE(&lines);
    return setup;
}

static enum li_lookup read_grants(void *context, const char *subject, int64_t time,
                                  struct li_arena *arena, struct li_grants *grants)
{
    const struct li_state *stored = &((const struct calling *)context)->stored;
    return stored->grants(stored->context, subject, time, arena, grants);
}

/* Of the user's own sessions only the older that stay count, so a limit refuses the newest. */
static enum li_lookup count_sessions(void *context, const char *subject, uint32_t *count)
{
    const struct calling *calling = context;
    const struct judged_session *sessions = calling->roll->sessions.items;
    bool is_own = !strcmp(subject, sessions[calling->turn].record.request.subject);
    *count = 0;
    for (size_t i = 0; i < (is_own ? calling->turn : calling->roll->sessions.count); i++) {
        const char *user = sessions[i].record.request.subject;
        *count += user && !strcmp(user, subject) && !sessions[i].must_end;
    }
    return LI_FOUND;
}

static const char *tell_problem(void *context)
{
    return li_text_string(&((const struct calling *)context)->store.problem);
}

/* At a login, a group that an outage hides only keeps someone out. Here it would throw them out. */
static bool may_lack_groups(const struct li_user *user, struct li_arena *arena)
{
    struct li_gids groups;
    return li_nss_provider.groups_claimed(li_nss_provider.context, user, arena, &groups) ==
           LI_LOOKUP_FAILED;
}

/* An account that is not found may be one whose directory is down, so it is an error too. */
static void decide(struct calling *calling, const struct li_policy *policy,
                   struct judged_session *judged)
{
    struct li_arena *arena = &calling->roll->arena;
    struct li_request request = judged->record.request;
    struct li_decision *decision = &judged->decision;
    struct li_user user;
    if (!policy) {
        decision->problem = "the policy does not load";
    } else if (li_nss_provider.user_by_name(li_nss_provider.context, request.subject, arena,
                                            &user) != LI_FOUND) {
        decision->problem = "the account could not be found";
    } else {
        judged->uid = user.uid;
        request.files = li_machine_files;
        request.state =
            (struct li_state){calling, read_grants, count_sessions, .problem = tell_problem};
        enum li_verdict verdict = li_decide(calling->decider, policy, &request, decision);
        if (verdict == LI_ERROR)
            decision->problem = arena_format(arena, "%s", decision->problem);
        else if (verdict != LI_PERMITTED && may_lack_groups(&user, arena))
            *decision = (struct li_decision){.problem = "a source of groups is down"};
    }
    decision->subject = request.subject;
}

static void judge(struct calling *calling, struct judged_session *judged)
{
    struct roll *roll = calling->roll;
    struct setup setup = setup_of(calling, &judged->record);
    decide(calling, policy_at(roll, roll->policies->count ? roll->policies : &setup.line.policies),
           judged);
    enum li_verdict verdict = judged->decision.verdict;
    if (verdict == LI_PERMITTED || verdict == LI_ERROR)
        return;
    bool is_admitted = verdict == LI_UNREGULATED && setup.line.admits_unregulated;
    judged->exemption = is_admitted ? "the module does not refuse it" : setup.exemption;
    judged->must_end = !judged->exemption;
}

static int compare_ages(const void *left, const void *right)
{
    const struct li_session *a = left, *b = right;
    return (a->opened > b->opened) - (a->opened < b->opened);
}

static bool read_records(struct roll *roll, enum li_sweeping sweeping)
{
    li_session_list open = {0};
    LI_AUTO_TEXT problem = {0};
    bool is_listed =
        li_sessions_list(roll->directory, NULL, sweeping, &open, &problem) != LI_LOOKUP_FAILED;
    if (!is_listed)
        complain("%s", li_text_string(&problem));
    if (open.count)
        qsort(open.items, open.count, sizeof *open.items, compare_ages);

    for (size_t i = 0; is_listed && i < open.count; i++) {
        struct judged_session judged = {.record.session = open.items[i]};
        li_text_clear(&problem);
        enum li_lookup found =
            session_record_read(roll->directory, &roll->arena, &judged.record, &problem);
        if (found == LI_LOOKUP_FAILED)
            judged = (struct judged_session){
                .record.session = open.items[i],
                .decision.problem = arena_format(&roll->arena, "%s", li_text_string(&problem))};
        if (found != LI_ABSENT)
            ADD(&roll->sessions, judged);
    }
    LI_VECTOR_FREE(&open);
    return is_listed;
}

bool roll_call(struct roll *roll, enum li_sweeping sweeping)
{
    roll->sessions.count = 0;
    li_arena_reset(&roll->arena);
    for (size_t i = 0; i < roll->loaded.count; i++)
        roll->loaded.items[i].is_checked = false;
    if (!read_records(roll, sweeping))
        return false;

    struct calling calling = {roll, .decider = need(li_decider_new(&li_nss_provider, 0)),
                              .store.directory = roll->directory};
    calling.stored = li_store_state(&calling.store);
    for (; calling.turn < roll->sessions.count; calling.turn++)
        if (roll->sessions.items[calling.turn].record.request.subject)
            judge(&calling, &roll->sessions.items[calling.turn]);
    li_decider_free(calling.decider);
    li_store_free(&calling.store);
    pam_files_free(&calling.files);
    return true;
}

void roll_free(struct roll *roll)
{
    for (size_t i = 0; i < roll->loaded.count; i++) {
        li_text_free(&roll->loaded.items[i].paths);
        li_policy_release(roll->loaded.items[i].policy);
    }
    LI_VECTOR_FREE(&roll->loaded);
    LI_VECTOR_FREE(&roll->sessions);
    li_arena_free(&roll->arena);
}

json_t *json_session(const struct judged_session *judged, struct li_zone zone)
{
    AUTO_ARENA arena = {0};
    const struct li_request *request = &judged->record.request;
    const char *since = request->subject ? time_text(&arena, zone, judged->record.since) : NULL;
    json_t *session = json_decision(&judged->decision);
    json_put(session, "user", json_bytes(request->subject));
    json_put(session, "service", json_bytes(request->object));
    json_put(session, "from", json_bytes(request->remote_address));
    json_put(session, "from_name", json_bytes(request->remote_name));
    json_put(session, "tty", json_bytes(request->terminal));
    json_put(session, "invoker", json_bytes(request->invoker));
    json_put(session, "authenticated_by", json_bytes(request->authenticated_by));
    json_put(session, "since", json_bytes(since));
    json_put(session, "pid", json_integer(judged->record.session.leader));
    json_put(session, "exemption", json_bytes(judged->exemption));
    json_put(session, "to_end", json_boolean(judged->must_end));
    return session;
}
