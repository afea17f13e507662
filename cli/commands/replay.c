/* lithium replay: what a policy makes of the requests in a log. */
#include <string.h>

#include "cli/common/accounts.h"
#include "cli/common/json.h"
#include "cli/common/mentions.h"
#include "cli/common/output.h"
#include "cli/common/verdict.h"
#include "cli/review/replay/suggest.h"
#include "engine/syntax/print.h"
#include "engine/values/calendar.h"

enum {
    MOST_SHOWN = 20 /* batches of one outcome, or names */
};

static bool belongs(const struct batch *batch, bool to_changes)
{
    return to_changes ? batch->verdict != batch->logged : batch->verdict != LI_PERMITTED;
}

static void add_circumstance(struct li_text *out, const char *name, const char *value)
{
    if (value)
        li_text_format(out, " %s %s", name, value);
}

static void show_batch(const struct batch *batch, struct li_zone zone)
{
    const struct li_request *request = &batch->request;
    LI_AUTO_TEXT text = {0}, times = {0};
    li_print_name(&text, request->subject ? request->subject : "?");
    li_text_format(&text, " %s(", li_action_name(request->action));
    li_print_name(&text, request->object);
    li_text_add(&text, ")");
    add_circumstance(&text, "from", request->remote_address);
    add_circumstance(&text, request->remote_address ? "or" : "from", request->remote_name);
    add_circumstance(&text, "invoked by", request->invoker);
    add_circumstance(&text, "in", request->share);
    add_circumstance(&text, "on", request->host);
    li_time_print(&times, zone, batch->first);
    if (batch->last > batch->first) {
        li_text_add(&times, " to ");
        li_time_print(&times, zone, batch->last);
    }
    show(PLAIN, "%8zu  %s", batch->count, need_string(&text));
    show(FAINT, "  %s\n", need_string(&times));
}

static bool have_one_heading(const struct batch *a, const struct batch *b, bool of_changes)
{
    return a->verdict == b->verdict && a->rule.file == b->rule.file &&
           a->rule.line == b->rule.line && (!of_changes || a->logged == b->logged);
}

static void show_batches(const struct tally *tally, bool of_changes, bool wants_all)
{
    const struct batch *heading = NULL;
    size_t shown = 0;
    for (size_t i = 0; i < tally->batches.count; i++) {
        const struct batch *batch = &tally->batches.items[i];
        if (!belongs(batch, of_changes))
            continue;
        if (!heading)
            show(BOLD, "\n%s\n", of_changes ? "Changed" : "Refused");
        if (!heading || !have_one_heading(heading, batch, of_changes)) {
            show(PLAIN, "  %s%s", of_changes ? li_verdict_name(batch->logged) : "",
                 of_changes ? ", now " : "");
            show_decision(&(struct li_decision){batch->verdict, batch->rule, batch->permit,
                                                .problem = batch->problem});
            heading = batch;
            shown = 0;
        }
        if (++shown <= MOST_SHOWN || wants_all)
            show_batch(batch, tally->reader.zone);
        else if (shown == MOST_SHOWN + 1)
            show(FAINT, "%8s  and more, which --all shows\n", "");
    }
}

static void show_names(const char *lead, const li_strings *names, bool wants_all)
{
    show(FAINT, "%s", lead);
    for (size_t i = 0; i < names->count && (i < MOST_SHOWN || wants_all); i++)
        show(FAINT, "%s%s", i ? ", " : "", names->items[i]);
    if (names->count > MOST_SHOWN && !wants_all)
        show(FAINT, " and %zu more", names->count - MOST_SHOWN);
    show(FAINT, "%s.\n", names->count ? "" : "nobody");
}

/* All of it is policy text, so that it can be added to a file. */
static void show_suggestions(const struct tally *tally, const struct suggestions *suggestions,
                             bool wants_all)
{
    size_t admitted = 0;
    for (size_t i = 0; i < suggestions->list.count; i++)
        admitted += suggestions->list.items[i].requests;
    show(FAINT, "# %zu of %zu requests would be refused. ", tally->refused, tally->requests);
    show(FAINT, "%zu suggested rule%s would admit %zu of them.\n", suggestions->list.count,
         plural(suggestions->list.count), admitted);
    if (admitted < tally->refused)
        show(FAINT, "# Nothing is suggested for a request that is forbidden or has no answer%s.\n",
             suggestions->left_out ? ", or whose origin has no plain name" : "");
    for (size_t i = 0; i < suggestions->list.count; i++) {
        const struct suggestion *rule = &suggestions->list.items[i];
        show(FAINT, "\n# Admits %zu request%s", rule->requests, plural(rule->requests));
        show_names(" by ", &rule->users, wants_all);
        show_names("# Would also admit ", &rule->others, wants_all);
        if (rule->is_unauthenticated)
            show(YELLOW,
                 "# Some were logged before authentication, so anyone could have made them.\n");
        if (rule->forbids.count)
            show_names("# It makes a conflict, which stays refused, where it meets the forbid at ",
                       &rule->forbids, true);
        fputs(rule->rule, stdout);
    }
}

static json_t *json_batches(const struct tally *tally, bool of_changes)
{
    json_t *list = json_array();
    for (size_t i = 0; i < tally->batches.count; i++) {
        const struct batch *batch = &tally->batches.items[i];
        const struct li_request *request = &batch->request;
        if (!belongs(batch, of_changes))
            continue;
        json_t *entry = json_decision(&(struct li_decision){
            batch->verdict, batch->rule, batch->permit, request->subject, batch->problem});
        json_put(entry, "logged", json_string(li_verdict_name(batch->logged)));
        json_put(entry, "action", json_string(li_action_name(request->action)));
        json_put(entry, "object", json_bytes(request->object));
        json_put(entry, "from", json_bytes(request->remote_address));
        json_put(entry, "from_name", json_bytes(request->remote_name));
        json_put(entry, "invoker", json_bytes(request->invoker));
        json_put(entry, "share", json_bytes(request->share));
        json_put(entry, "host", json_bytes(request->host));
        json_put(entry, "count", json_integer((json_int_t)batch->count));
        json_put(entry, "first", json_time(tally->reader.zone, batch->first));
        json_put(entry, "last", json_time(tally->reader.zone, batch->last));
        json_push(list, entry);
    }
    return list;
}

static void print_json(const struct tally *tally, const struct suggestions *suggestions)
{
    json_t *rules = suggestions ? json_array() : json_null();
    for (size_t i = 0; suggestions && i < suggestions->list.count; i++) {
        const struct suggestion *rule = &suggestions->list.items[i];
        json_push(rules,
                  json_pack("{so sI so so so sb}", "rule", json_bytes(rule->rule), "requests",
                            (json_int_t)rule->requests, "users", json_list(&rule->users), "others",
                            json_list(&rule->others), "conflicts", json_list(&rule->forbids),
                            "unauthenticated", rule->is_unauthenticated));
    }
    json_print(need(json_pack("{sI sI sI so so so}", "requests", (json_int_t)tally->requests,
                              "damaged", (json_int_t)tally->reader.damaged, "dropped",
                              (json_int_t)tally->reader.lost, "refused", json_batches(tally, false),
                              "changed", json_batches(tally, true), "suggestions", rules)));
}

static void note_file_test(void *is_found, const struct li_expr *expr)
{
    *(bool *)is_found |= (expr->kind == LI_EXPR_BUILTIN || expr->kind == LI_EXPR_CALL) &&
                         li_builtins[expr->builtin].sorts[0] == LI_PATH &&
                         li_builtins[expr->builtin].flags & LI_VARIES;
}

static void tell_gaps(const struct tally *tally)
{
    bool asks_files = false;
    if (tally->without_files)
        visit_program(tally->inquiry->program, note_file_test, &asks_files);
    if (asks_files)
        show_on(stderr, YELLOW,
                "The policy asks about files, which cannot be established without --root DIR.\n");
    if (tally->reader.damaged)
        show_on(stderr, YELLOW, "Left out: %zu damaged line%s.\n", tally->reader.damaged,
                plural(tally->reader.damaged));
    if (tally->reader.lost)
        show_on(stderr, YELLOW, "The guard dropped %zu record%s, which cannot be replayed.\n",
                tally->reader.lost, plural(tally->reader.lost));
}

static enum status conclude(const struct tally *tally, const struct policy *policy,
                            bool wants_rules, bool wants_all, bool as_json)
{
    AUTO_SUGGESTIONS suggestions = {.is_whole = true};
    if (wants_rules)
        find_suggestions(&suggestions, tally, policy);
    if (as_json) {
        print_json(tally, wants_rules ? &suggestions : NULL);
    } else if (wants_rules) {
        show_suggestions(tally, &suggestions, wants_all);
    } else {
        show(PLAIN, "%zu request%s: %zu would be refused, and %zu changed verdict.\n",
             tally->requests, plural(tally->requests), tally->refused, tally->changed);
        show_batches(tally, false, wants_all);
        show_batches(tally, true, wants_all);
    }
    if (suggestions.list.count)
        warn_of_unlisted_accounts(&suggestions.arena);
    if (!suggestions.is_whole)
        complain("a lookup failed, so the rules may admit others whom they do not list");
    if (tally->errors || !suggestions.is_whole)
        return STATUS_NO_ANSWER;
    return tally->refused || tally->changed ? STATUS_NO : STATUS_YES;
}

enum status command_replay(int argc, char **argv)
{
    bool wants_rules = false, wants_all = false;
    const char *root = NULL, *host = NULL;
    const struct flag flags[] = {
        {"suggest", NULL, "print rules that would admit the unregulated", .is_set = &wants_rules},
        {"all", NULL, "shorten no list", .is_set = &wants_all},
        {"root", "DIR", "the guard's source, for rules that ask about files", .value = &root},
        {"host", "NAME", "the machine that is asked (default: as logged)", .value = &host},
        {0},
    };
    const struct usage usage = {
        "LOG...",
        1,
        ANY_NUMBER,
        "Decides each logged request again, and groups those that would be refused and\n"
        "those whose verdict changed. Exits with 1 if there are any. A log is syslog's,\n"
        "journalctl's or the guard's, gzipped or not; - is standard input.\n"
        "\n"
        "  lithium replay -p site.li /var/log/auth.log*\n"
        "  journalctl --facility=authpriv | lithium replay --suggest -\n",
        TAKES_POLICY | TAKES_JSON | TAKES_STATE,
        flags};
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    arguments.circumstances.supposed.root = root;
    arguments.circumstances.host = host;
    AUTO_POLICY policy = {0};
    AUTO_INQUIRY inquiry = {0};
    if (!inquiry_open_given(&inquiry, &policy, &arguments))
        return STATUS_NO_ANSWER;

    AUTO_TALLY tally = {.inquiry = &inquiry, .has_files = root};
    if (li_policy_uses(policy.compiled, LI_USES_GRANTS) &&
        !history_read(arguments.circumstances.supposed.state, &tally.history))
        return STATUS_NO_ANSWER;
    for (size_t i = 0; i < arguments.operands.count; i++)
        if (!tally_log(&tally, arguments.operands.items[i]))
            return STATUS_NO_ANSWER;
    tell_gaps(&tally);
    if (!tally.requests) {
        complain("there is no decision of pam_lithium or lithium-guard in %s",
                 arguments.operands.count > 1 ? "these logs" : "this log");
        return STATUS_NO_ANSWER;
    }
    tally_sort(&tally);
    return conclude(&tally, &policy, wants_rules, wants_all, arguments.json);
}
