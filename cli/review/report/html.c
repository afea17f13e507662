/* The review as one page that asks for nothing else, and needs neither its script nor colour. */
#include <string.h>

#include "cli/english/from_policy.h"
#include "cli/review/report/page.h"

enum {
    MOST_LINES_BY_ACCOUNT = 20000, /* past this, rights are listed only under their rules */
    MOST_FACTS_SHOWN = 1000,
};

static size_t count_accounts(const struct review *review, enum selection a, enum selection b)
{
    size_t count = 0;
    for (size_t i = 0; i < review->accounts.count; i++)
        count +=
            review->accounts.items[i].rights[a].count || review->accounts.items[i].rights[b].count;
    return count;
}

static size_t count_ssh_users(const struct review *review)
{
    size_t count = 0;
    for (size_t i = 0; i < review->accounts.count; i++) {
        const struct ids *own = &review->accounts.items[i].rights[ALL_RIGHTS];
        bool can = false;
        for (size_t j = 0; j < own->count && !can; j++)
            can = !strcmp(review->rights.list.items[own->items[j]].object, "sshd");
        count += can;
    }
    return count;
}

static bool has_directories(const struct review *review)
{
    for (size_t i = 0; i < review->rights.list.count; i++)
        if (is_on_file(review->rights.list.items[i].symbol))
            return true;
    return false;
}

static void put_figure(const char *section, size_t count, const char *of_one, const char *of_many)
{
    put("<a href=#%s><b>%zu</b> %s</a>\n", section, count, count == 1 ? of_one : of_many);
}

static void put_summary(const struct review *review)
{
    put("<header><h1>Access review of ");
    put_name(review->reach.host);
    put("</h1>\n<p class=quiet>%zu account%s under ", review->accounts.count,
        plural(review->accounts.count));
    for (size_t i = 0; i < review->policy->path_count; i++)
        put("%s%s", i ? ", " : "", review->policy->paths[i]);
    put(", from ");
    put_time(review, review->reach.present);
    put(" onwards</p></header>\n");
    for (size_t i = 0; i < review->caveats.count; i++)
        put("<p class=caveat><strong>Note:</strong> %s</p>\n", review->caveats.items[i]);

    put("<nav class=figures aria-label=Summary>\n");
    put_figure("matrix", count_ssh_users(review), "account can use ssh", "accounts can use ssh");
    put_figure("root", count_accounts(review, STANDING_ROOT, STANDING_ROOT),
               "has standing root access", "have standing root access");
    put_figure("soon", count_accounts(review, ENDING_SOON, ENDING_SOON),
               "has a right that ends soon", "have rights that end soon");
    put_figure("grants", review->grants.held.count, "grant is live", "grants are live");
    put_figure("idle", review->idle_rules.count, "rule reaches nobody", "rules reach nobody");
    if (review->old)
        put_figure("changes", count_accounts(review, GAINED, LOST), "account has changed",
                   "accounts have changed");
    put("</nav>\n<div id=search role=search hidden><input type=search aria-label=Search "
        "placeholder=\"Search for an account, a service or a directory\"> "
        "<output></output></div>\n");
}

static void open_section(const char *id, const char *title, const char *about)
{
    put("<section id=%s><h2>%s</h2>\n<p class=about>%s</p>\n", id, title, about);
}

static void put_selection(struct review *review, enum selection selection, const char *if_none)
{
    holding_list holdings = gather_holdings(review, selection);
    if (holdings.count)
        put_holdings(review, holdings.items, holdings.count, true);
    else
        put("<p class=none>%s</p>\n", if_none);
    holdings_free(&holdings);
}

static void put_grants(const struct review *review)
{
    if (!review->grants.held.count) {
        put("<p class=none>None.</p>\n");
        return;
    }
    put("<table class=lines><thead><tr><th>Who<th>Role<th>Granted by<th>From<th>Until<tbody>\n");
    for (size_t i = review->grants.held.count; i--;) {
        const struct li_held_grant *held = &review->grants.held.items[i];
        put("<tr><td>%s <td>%s <td>%s <td>", held->user, held->grant.role, held->grant.granter);
        put_time(review, held->grant.start);
        put(" <td>");
        put_time(review, held->grant.end);
        put("\n");
    }
    put("</table>\n");
}

static void put_statement(struct review *review, uint32_t number, bool is_link)
{
    const struct li_program *program = review->policy->program;
    const struct li_statement *statement = program->statements.items[number];
    struct li_rule rule = rule_of_statement(program, statement);
    put("%s ", statement_in_english(&review->arena, program, statement));
    if (is_link)
        put("<a href=#r%u>%s:%u</a>", number, basename(rule.file), rule.line);
    else
        put("<span class=place>%s:%u</span>", basename(rule.file), rule.line);
}

static void put_findings(struct review *review)
{
    if (review->old) {
        open_section("changes", "What changed",
                     arena_format(&review->arena,
                                  "Since %s. A right that was widened or narrowed is shown whole.",
                                  review->old->paths[0]));
        put("<h3>Gained</h3>\n");
        put_selection(review, GAINED, "Nothing.");
        put("<h3>Lost</h3>\n");
        put_selection(review, LOST, "Nothing.");
        put("</section>\n");
    }
    open_section("root", "Standing root access",
                 "Logins as root, and use of sudo, that need no grant and have no end. sudo's own "
                 "rules still decide what it runs.");
    put_selection(review, STANDING_ROOT, "None.");
    put("</section>\n");
    open_section("soon", "Ending soon",
                 arena_format(&review->arena, "Rights that end within %d days.", SOON_DAYS));
    put_selection(review, ENDING_SOON, "None.");
    put("</section>\n");
    open_section("grants", "Live grants",
                 "Roles that are granted for a time, the first to end first.");
    put_grants(review);
    put("</section>\n");
    open_section("idle", "Rules that reach nobody",
                 "They can apply to no present account, or all that they permit is forbidden.");
    for (size_t i = 0; i < review->idle_rules.count; i++) {
        put("<p class=\"item idle\">");
        put_statement(review, review->idle_rules.items[i], true);
        put("</p>\n");
    }
    if (!review->idle_rules.count)
        put("<p class=none>None.</p>\n");
    put("</section>\n");
}

static void put_account(struct review *review, const struct reviewed *account)
{
    line_list lines = {0};
    add_lines(&review->rights, &account->rights[ALL_RIGHTS], &lines);
    put("<tbody class=item><tr><th scope=rowgroup rowspan=%zu>", lines.count ? lines.count : 1);
    put_name(account->name);
    put(" ");
    for (size_t i = 0; i < lines.count; i++) {
        if (i)
            put("<tr>");
        put_line(review, lines.items[i]);
        put("<td>");
        put_rule(review, &review->rights.list.items[lines.items[i].right]);
        put(" \n");
    }
    if (!lines.count)
        put("<td colspan=3 class=quiet>nothing\n");
    LI_VECTOR_FREE(&lines);
}

static void put_people(struct review *review, const holding_list *holdings)
{
    size_t lines = 0;
    for (size_t i = 0; i < holdings->count; i++)
        lines += holdings->items[i].accounts.count;
    open_section(
        "accounts", "Account by account",
        lines <= MOST_LINES_BY_ACCOUNT
            ? "All that each person may ever do. System accounts are listed under the rules."
            : "There are too many rights to list twice. Search for a name to see its rights "
              "under the rules, or use the CSV format.");
    if (lines <= MOST_LINES_BY_ACCOUNT) {
        put("<table class=\"lines people\"><thead><tr><th>Who<th>May<th>Conditions"
            "<th class=place>Rule</thead>\n");
        for (size_t i = 0; i < review->accounts.count; i++)
            if (!review->accounts.items[i].is_system)
                put_account(review, &review->accounts.items[i]);
        put("</table>\n");
    }
    put("</section>\n");
}

static void put_definitions(struct review *review)
{
    const struct li_program *program = review->policy->program;
    size_t shown = 0, facts = 0;
    for (uint32_t i = 0; i < program->statements.count; i++) {
        const struct li_statement *statement = program->statements.items[i];
        if (statement->kind >= LI_STATEMENT_PERMIT ||
            (!statement->condition && ++facts > MOST_FACTS_SHOWN))
            continue;
        if (!shown++)
            put("<h3>Definitions and facts</h3>\n");
        put("<p class=\"item fact\">");
        put_statement(review, i, false);
        put("</p>\n");
    }
    if (facts > MOST_FACTS_SHOWN)
        put("<p class=none>And %zu more facts, which <code>lithium describe</code> prints.</p>\n",
            facts - MOST_FACTS_SHOWN);
}

static void put_rules(struct review *review, const holding_list *holdings)
{
    const struct li_program *program = review->policy->program;
    open_section(
        "rules", "The rules",
        "Each with what it gives to whom, once the rules that forbid are taken into account. "
        "Whatever no rule permits is refused.");
    size_t end = 0;
    for (uint32_t number = 0; number < program->statements.count; number++) {
        enum li_statement_kind kind = program->statements.items[number]->kind;
        if (kind < LI_STATEMENT_PERMIT)
            continue;
        size_t first = end;
        while (end < holdings->count &&
               review->rights.list.items[holdings->items[end].line.right].rule == number)
            end++;
        put("<article id=r%u class=%s><h3>", number,
            kind == LI_STATEMENT_PERMIT ? "permit" : "forbid");
        put_statement(review, number, false);
        put("</h3>\n");
        if (end > first)
            put_holdings(review, holdings->items + first, end - first, false);
        else if (ids_have(&review->idle_rules, number))
            put("<p class=none>It reaches nobody.</p>\n");
        put("</article>\n");
    }
    put_definitions(review);
    put("</section>\n");
}

void print_html_review(struct review *review)
{
    put("<!DOCTYPE html>\n<html lang=en><head><meta charset=utf-8>\n"
        "<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; "
        "style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:\">\n"
        "<meta name=viewport content=\"width=device-width, initial-scale=1\">\n"
        "<link rel=icon href=\"data:,\"><title>Access review of %s</title>\n",
        review->reach.host);
    printf("<style>\n%s</style></head><body>\n", page_css);
    put_summary(review);

    holding_list holdings = gather_holdings(review, ALL_RIGHTS);
    put("<main>\n");
    open_section("matrix", "Who can get in",
                 "The services that each account can ever use, from some place, at some time.");
    put_matrix(review);
    if (!review->landmarks.root && has_directories(review))
        put("<p class=about>Directories are as the policy describes them, and need not "
            "exist.</p>\n");
    put("</section>\n");
    put_findings(review);
    open_section("hours", "Hours",
                 "When rights that depend on the clock can be used, in local time.");
    put_weeks(review, &holdings);
    put("</section>\n");
    put_people(review, &holdings);
    put_rules(review, &holdings);
    holdings_free(&holdings);

    put("</main><footer class=quiet>Made by Lithium " LI_VERSION " from the policy and today's "
        "groups. It shows what the policy allows; <code>lithium doctor</code> shows whether the "
        "machine enforces it.</footer>\n");
    printf("<script>\n%s</script></body></html>\n", page_js);
}
