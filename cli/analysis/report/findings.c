/* The list of findings, and its JSON form. */
#include "cli/analysis/report/findings.h"

#include "engine/syntax/print.h"

static const char *const kind_names[FINDING_KINDS] = {
    [FINDING_CONFLICT] = "conflict",
    [FINDING_INCONSISTENT] = "inconsistent",
    [FINDING_GRANT_FROM_FORBID] = "grant-from-forbid",
    [FINDING_GAIN] = "gain",
    [FINDING_LOSS] = "loss",
    [FINDING_CHANGE] = "change",
    [FINDING_VIOLATION] = "violation",
    [FINDING_UNDECIDED] = "undecided",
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

const char *cited_file(struct citation citation)
{
    return citation.program->files.items[citation.statement->span.file].path;
}

static json_t *json_strings(const li_strings *strings)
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
    return json_pack("{ss so si so}", "role", citation.role, "file",
                     json_bytes(cited_file(citation)), "line", (int)citation.statement->line,
                     "text", json_bytes(need_string(&text)));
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
        json_put(object, "kind", json_string(kind_names[finding->kind]));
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
