/* lithium sessions: lists the open sessions, or ends those that the policy now refuses. */
#include "cli/common/output.h"
#include "cli/state/enforce.h"
#include "cli/state/table.h"
#include "cli/state/times.h"

static const char *const headings[] = {"USER", "SERVICE", "FROM", "TTY", "SINCE", "PID", "VERDICT"};

static const char *verdict_text(struct li_arena *arena, const struct judged_session *judged)
{
    const struct li_decision *decision = &judged->decision;
    LI_AUTO_TEXT text = {0};
    li_text_add(&text, li_verdict_name(decision->verdict));
    if (decision->verdict == LI_ERROR)
        li_text_format(&text, " (%s)", decision->problem);
    else if (decision->rule.file)
        li_text_format(&text, " by %s:%u", decision->rule.file, decision->rule.line);
    if (judged->exemption)
        li_text_format(&text, " (it stays: %s)", judged->exemption);
    return arena_format(arena, "%s", need_string(&text));
}

static void print_table(struct roll *roll, struct li_zone zone)
{
    struct li_arena *arena = &roll->arena;
    AUTO_STRINGS cells = {0};
    add_row(&cells, headings, LI_COUNT(headings));
    for (size_t i = 0; i < roll->sessions.count; i++) {
        const struct judged_session *judged = &roll->sessions.items[i];
        const struct li_request *request = &judged->record.request;
        add_row(&cells,
                (const char *[]){
                    request->subject, request->object,
                    request->remote_address ? request->remote_address : request->remote_name,
                    request->terminal,
                    request->subject ? time_text(arena, zone, judged->record.since) : NULL,
                    arena_format(arena, "%d", judged->record.session.leader),
                    verdict_text(arena, judged)},
                LI_COUNT(headings));
    }
    if (roll->sessions.count)
        show_table(&cells, LI_COUNT(headings));
    else
        show_on(stderr, PLAIN,
                "No session is open. Only services with a `track` line are seen; see "
                "pam_lithium(8).\n");
}

static void print_json(const struct roll *roll, struct li_zone zone)
{
    json_t *sessions = need(json_array());
    for (size_t i = 0; i < roll->sessions.count; i++)
        json_push(sessions, json_session(&roll->sessions.items[i], zone));
    json_print(need(json_pack("{so}", "sessions", sessions)));
}

static enum status list_sessions(struct roll *roll, struct li_zone zone, bool as_json)
{
    if (!roll_call(roll, LI_ONLY_READ))
        return STATUS_NO_ANSWER;
    if (as_json)
        print_json(roll, zone);
    else
        print_table(roll, zone);
    for (size_t i = 0; i < roll->sessions.count; i++)
        if (roll->sessions.items[i].decision.verdict == LI_ERROR)
            return STATUS_NO_ANSWER;
    return STATUS_YES;
}

enum status command_sessions(int argc, char **argv)
{
    bool enforces = false;
    const char *grace = NULL;
    li_strings policies = {0};
    const struct flag flags[] = {
        {"policy", "POLICY", "judge by this, not by each service's own", .values = &policies},
        {"enforce", NULL, "warn the refused sessions, then end them", .is_set = &enforces},
        {"grace", "DURATION", "how long to wait between the two (default: 0s)", .value = &grace},
        {0},
    };
    const struct usage usage = {
        .about = "Lists the sessions that the module tracks, with the verdict that each would get\n"
                 "now. --enforce ends none on an error, of a rescue user, or in permissive mode.\n"
                 "\n"
                 "  lithium sessions --enforce --grace 5m\n",
        .shared = TAKES_ZONE | TAKES_STATE | TAKES_JSON,
        .flags = flags,
    };
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    arguments.policies = policies;
    if (grace && !enforces)
        misuse("sessions", "--grace goes with --enforce");
    int64_t seconds = grace ? duration_given("sessions", "grace", grace) : 0;

    AUTO_AUTHORITY authority = {0};
    if (!authority_open(&authority, &arguments))
        return STATUS_NO_ANSWER;
    /* A service may have a policy of its own, which a caller may not swap even for the default. */
    if (authority.is_delegated)
        arguments.policies.count = 0;
    AUTO_ROLL roll = {.directory = authority.directory,
                      .zone_file = arguments.circumstances.zone_file,
                      .policies = &arguments.policies};
    return enforces ? enforce_sessions(&roll, authority.zone, seconds, arguments.json)
                    : list_sessions(&roll, authority.zone, arguments.json);
}
