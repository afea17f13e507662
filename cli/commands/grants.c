/* lithium grants: lists the grants in force, or all that were ever made. */
#include <errno.h>
#include <unistd.h>

#include "cli/common/json.h"
#include "cli/state/authority.h"
#include "cli/state/history.h"
#include "cli/state/table.h"
#include "cli/state/times.h"

static const char *const headings[] = {"USER", "ROLE", "BY", "FROM", "UNTIL", "STATUS", "REASON"};

/* A grant is pending or dropped only after the clock was set back. */
static const char *status_of(const struct past_grant *past, int64_t now)
{
    if (past->is_held)
        return past->held.grant.start <= now ? "live" : "pending";
    if (past->revocation.revoker)
        return "revoked";
    return past->held.grant.end <= now ? "ended" : "dropped";
}

static json_t *json_grant(struct authority *authority, const struct past_grant *past, int64_t now)
{
    struct li_arena *arena = &authority->arena;
    const struct li_grant *grant = &past->held.grant;
    const struct revocation *revocation = &past->revocation;
    json_t *revoked = json_null();
    if (revocation->revoker)
        revoked = json_pack("{so ss so}", "by", json_bytes(revocation->revoker), "time",
                            time_text(arena, authority->zone, revocation->time), "reason",
                            json_bytes(revocation->reason));
    return json_pack("{so so so ss ss ss so so}", "user", json_bytes(past->held.user), "role",
                     json_bytes(grant->role), "by", json_bytes(grant->granter), "start",
                     time_text(arena, authority->zone, grant->start), "end",
                     time_text(arena, authority->zone, grant->end), "status", status_of(past, now),
                     "reason", json_bytes(past->reason), "revoked", revoked);
}

static void add_grant_row(struct authority *authority, const struct past_grant *past, int64_t now,
                          li_strings *cells)
{
    struct li_arena *arena = &authority->arena;
    const struct li_grant *grant = &past->held.grant;
    const struct revocation *revocation = &past->revocation;
    const char *reason = past->reason;
    if (revocation->revoker)
        reason = arena_format(arena, "%s (revoked by %s at %s%s%s)", reason, revocation->revoker,
                              time_text(arena, authority->zone, revocation->time),
                              revocation->reason ? ": " : "",
                              revocation->reason ? revocation->reason : "");
    add_row(cells,
            (const char *[]){past->held.user, grant->role, grant->granter,
                             time_text(arena, authority->zone, grant->start),
                             time_text(arena, authority->zone, grant->end), status_of(past, now),
                             reason},
            LI_COUNT(headings));
}

static void print_json(struct authority *authority, const struct history *history, bool all)
{
    json_t *grants = need(json_array());
    for (size_t i = 0; i < history->grants.count; i++)
        if (all || history->grants.items[i].is_held)
            json_push(grants, json_grant(authority, &history->grants.items[i], history->now));
    json_print(need(json_pack("{so}", "grants", grants)));
}

static void print_table(struct authority *authority, const struct history *history, bool all)
{
    AUTO_STRINGS cells = {0};
    add_row(&cells, headings, LI_COUNT(headings));
    for (size_t i = 0; i < history->grants.count; i++)
        if (all || history->grants.items[i].is_held)
            add_grant_row(authority, &history->grants.items[i], history->now, &cells);
    if (cells.count > LI_COUNT(headings))
        show_table(&cells, LI_COUNT(headings));
    else
        show_on(stderr, PLAIN, "No grant %s.\n", all ? "has been made" : "is in force");
}

static bool may_read_history(struct authority *authority)
{
    const char *path = arena_format(&authority->arena, "%s/" HISTORY_FILE, authority->directory);
    return eaccess(path, R_OK) == 0 || errno != EACCES;
}

enum status command_grants(int argc, char **argv)
{
    bool all = false;
    const struct flag flags[] = {
        {"all", NULL, "also those that have ended or were revoked", .is_set = &all},
        {0},
    };
    const struct usage usage = {
        .about = "Lists the grants that are in force. Only root sees reasons, and past grants.\n",
        .shared = TAKES_POLICY | TAKES_STATE | TAKES_JSON,
        .flags = flags,
    };
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    AUTO_AUTHORITY authority = {0};
    AUTO_HISTORY history = {0};
    if (!authority_open(&authority, &arguments))
        return STATUS_NO_ANSWER;

    /* What is in force is shown even where the history is damaged. */
    bool is_whole = all || may_read_history(&authority)
                        ? history_read(authority.directory, &history)
                        : history_read_public(authority.directory, &history);
    if (is_whole || (history.knows_held && !all))
        (arguments.json ? print_json : print_table)(&authority, &history, all);
    return is_whole ? STATUS_YES : STATUS_NO_ANSWER;
}
