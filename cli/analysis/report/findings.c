#include "cli/analysis/report/findings.h"

#include "engine/base/utf8.h"
#include "engine/syntax/print.h"

enum {
    TALLIES_SHOWN = 10,
    LONGEST_STATEMENT_SHOWN = 300
};

static const struct {
    const char *name, *heading;
    enum style style;
} kinds[FINDING_KINDS] = {
    [FINDING_CONFLICT] = {"conflict", "conflict", RED},
    [FINDING_INCONSISTENT] = {"inconsistent", "inconsistent", RED},
    [FINDING_GRANT_FROM_FORBID] = {"grant-from-forbid", "grant from a forbid", RED},
    [FINDING_GAIN] = {"gain", "gain", GREEN},
    [FINDING_LOSS] = {"loss", "loss", RED},
    [FINDING_CHANGE] = {"change", "change", CYAN},
    [FINDING_VIOLATION] = {"violation", "violation", RED},
    [FINDING_UNDECIDED] = {"undecided", "cannot decide", YELLOW},
};

void cite(struct finding *finding, const char *role, const struct li_program *program,
          const struct li_statement *statement)
{
    ADD(&finding->citations, (struct citation){role, program, statement});
}

void add_finding(struct findings *findings, struct finding *finding)
{
    findings->counts[finding->kind]++;
    if (finding->kind == FINDING_UNDECIDED)
        ADD(&findings->undecided, *finding);
    else
        ADD(&findings->found, *finding);
}

static const char *file_of(struct citation citation)
{
    return citation.program->files.items[citation.statement->span.file].path;
}

static void show_citation(struct citation citation)
{
    LI_AUTO_TEXT text = {0};
    li_print_statement(&text, citation.program, citation.statement);
    int length = text.count > LONGEST_STATEMENT_SHOWN ? LONGEST_STATEMENT_SHOWN : (int)text.count;
    while (li_utf8_continues(need_string(&text)[length]) && length)
        length--;
    show(PLAIN, "  %-9s", citation.role);
    show(FAINT, " %s:%u:", file_of(citation), citation.statement->line);
    show(PLAIN, " %.*s%s\n", length, need_string(&text), (size_t)length < text.count ? "..." : "");
}

static void show_accounts(const struct finding *finding)
{
    LI_AUTO_TEXT names = {0};
    for (size_t i = 0; i < finding->accounts.count; i++) {
        li_text_add(&names, i ? ", " : "");
        li_print_name(&names, finding->accounts.items[i]);
    }
    show(PLAIN, "  %-9s %s%s\n", "accounts", names.count ? need_string(&names) : "none at present",
         finding->has_more_accounts ? " and more" : "");
}

static void show_finding(const struct finding *finding)
{
    if (finding->citations.count)
        show(BOLD, "%s:%u: ", file_of(finding->citations.items[0]),
             finding->citations.items[0].statement->line);
    show(kinds[finding->kind].style, "%s:", kinds[finding->kind].heading);
    show(PLAIN, " %s\n", finding->message);
    for (size_t i = 0; i < finding->citations.count; i++)
        show_citation(finding->citations.items[i]);
    if (finding->example.subject)
        show(PLAIN, "  %-9s %s\n", "example", finding->example.description);
    for (size_t i = 0; i < LI_COUNT(finding->example.replays); i++)
        if (finding->example.replays[i].command)
            show(CYAN, "  %-9s %s\n", "", finding->example.replays[i].command);
    if (finding->has_accounts)
        show_accounts(finding);
    for (size_t i = 0; i < finding->cures.count; i++)
        show(PLAIN, "  %-9s %s\n", i ? "" : "cures", finding->cures.items[i]);
    show(PLAIN, "\n");
}

static bool are_about_one_rule(const struct finding *a, const struct finding *b)
{
    return a->citations.count && b->citations.count &&
           a->citations.items[0].statement == b->citations.items[0].statement;
}

static void show_list(const struct finding *list, size_t count, bool shows_all)
{
    size_t at = 0;
    for (; at < count && (shows_all || at < FINDINGS_SHOWN); at++)
        show_finding(&list[at]);
    if (at == count)
        return;
    show(BOLD, "%zu more not shown; --all shows everything:\n", count - at);
    for (unsigned tallies = 0; at < count && tallies < TALLIES_SHOWN; tallies++) {
        const struct finding *first = &list[at++];
        while (at < count && are_about_one_rule(first, &list[at]))
            at++;
        if (first->citations.count)
            show(PLAIN, "  %zu for %s:%u\n", (size_t)(&list[at] - first),
                 file_of(first->citations.items[0]), first->citations.items[0].statement->line);
    }
    if (at < count)
        show(PLAIN, "  %zu for other rules\n", count - at);
    show(PLAIN, "\n");
}

void show_findings(const struct findings *findings, bool shows_all)
{
    show_list(findings->found.items, findings->found.count, shows_all);
    show_list(findings->undecided.items, findings->undecided.count, shows_all);
}

static json_t *json_strings(const string_list *strings)
{
    json_t *array = json_array();
    for (size_t i = 0; i < strings->count; i++)
        json_push(array, json_bytes(strings->items[i]));
    return array;
}

static json_t *json_citation(struct citation citation)
{
    LI_AUTO_TEXT text = {0};
    li_print_statement(&text, citation.program, citation.statement);
    return json_pack("{ss so si so}", "role", citation.role, "file", json_bytes(file_of(citation)),
                     "line", (int)citation.statement->line, "text", json_bytes(need_string(&text)));
}

static json_t *json_replay(const struct replay *replay)
{
    json_t *circumstances = json_array();
    for (size_t i = 0; i < replay->setting_count; i++)
        json_push(circumstances, json_pack("{ss so}", "name", replay->settings[i].name, "value",
                                           json_bytes(replay->settings[i].value)));
    return json_pack("{ss so so}", "verdict", li_verdict_name(replay->verdict), "command",
                     json_bytes(replay->command), "circumstances", circumstances);
}

static json_t *json_example(const struct example *example)
{
    if (!example->subject)
        return json_null();
    json_t *queries = json_array();
    for (size_t i = 0; i < example->replay_count; i++)
        json_push(queries, json_replay(&example->replays[i]));
    return json_pack("{so so so so}", "description", json_bytes(example->description), "subject",
                     json_bytes(example->subject), "action", json_bytes(example->action), "queries",
                     queries);
}

static json_t *json_findings(const struct finding *list, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++) {
        const struct finding *finding = &list[i];
        json_t *object = json_object(), *rules = json_array();
        for (size_t j = 0; j < finding->citations.count; j++)
            json_push(rules, json_citation(finding->citations.items[j]));
        json_put(object, "kind", json_string(kinds[finding->kind].name));
        json_put(object, "message", json_bytes(finding->message));
        json_put(object, "rules", rules);
        json_put(object, "example", json_example(&finding->example));
        json_put(object, "accounts",
                 finding->has_accounts ? json_strings(&finding->accounts) : json_null());
        json_put(object, "more_accounts", json_boolean(finding->has_more_accounts));
        json_put(object, "cures", json_strings(&finding->cures));
        json_push(array, object);
    }
    return array;
}

void put_findings(json_t *report, const char *key, const struct findings *findings)
{
    json_put(report, key, json_findings(findings->found.items, findings->found.count));
    json_put(report, "undecided",
             json_findings(findings->undecided.items, findings->undecided.count));
    json_put(report, "complete",
             json_boolean(!findings->is_cut_short && !findings->undecided.count));
}

static void free_list(struct finding *list, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        LI_VECTOR_FREE(&list[i].citations);
        strings_free(&list[i].accounts);
        strings_free(&list[i].cures);
    }
    free(list);
}

void findings_free(struct findings *findings)
{
    free_list(findings->found.items, findings->found.count);
    free_list(findings->undecided.items, findings->undecided.count);
    li_arena_free(&findings->arena);
}
