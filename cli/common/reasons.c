#include "cli/common/reasons.h"

#include "cli/common/output.h"
#include "engine/syntax/print.h"

enum {
    INDENT = 2
};

/* clang-format off */
static const struct {
    const char *name;           /* in JSON */
    enum style style;
    const char *before, *after; /* the claim */
} kinds[] = {
    [LI_REASON_RULE]           = {"rule",           GREEN,  "",          ", by "},
    [LI_REASON_CONTRAPOSITIVE] = {"contrapositive", GREEN,  "",          ", by reading backwards "},
    [LI_REASON_CASES]          = {"cases",          GREEN,  "",          ", in every case:"},
    [LI_REASON_CASE]           = {"case",           CYAN,   "suppose ",  ":"},
    [LI_REASON_SUPPOSED]       = {"supposed",       GREEN,  "",          ", as supposed"},
    [LI_REASON_FACT]           = {"fact",           GREEN,  "",          ", stated at "},
    [LI_REASON_HOLDS]          = {"holds",          GREEN,  "",          ""},
    [LI_REASON_NEAR_RULE]      = {"near-rule",      YELLOW, "",          ""},
    [LI_REASON_FAILS]          = {"fails",          RED,    "fails: ",   ""},
    [LI_REASON_UNKNOWN]        = {"unknown",        RED,    "unknown: ", ""},
    [LI_REASON_CONTRADICTION]  = {"contradiction",  RED,    "",          " and its opposite both follow:"},
};
/* clang-format on */

struct li_explanation inquiry_explain(struct inquiry *inquiry, struct li_arena *arena)
{
    struct li_explanation explanation = {0};
    if (inquiry->problem)
        inquiry_decide(inquiry, &explanation.decision);
    else
        MUST(li_explain(inquiry->decider, inquiry->compiled, inquiry->statements, &inquiry->request,
                        arena, &explanation));
    return explanation;
}

static const char *file_of(const struct li_program *program, const struct li_statement *statement)
{
    return program->files.items[statement->span.file].path;
}

void show_statement(const struct li_program *program, const struct li_statement *statement)
{
    LI_AUTO_TEXT text = {0};
    li_print_statement(&text, program, statement);
    show(BOLD, "%s:%u:", file_of(program, statement), statement->line);
    show(PLAIN, " %s", need_string(&text));
}

/* A rule's claim is left out where the line above has just made it. */
static void show_reason(const struct li_program *program, const struct li_reason *reason,
                        int indent, bool is_top)
{
    const struct li_statement *statement = reason->statement;
    show(PLAIN, "%*s", indent, "");
    if (reason->kind != LI_REASON_NEAR_RULE && !(reason->kind == LI_REASON_RULE && is_top)) {
        show(kinds[reason->kind].style, "%s%s", kinds[reason->kind].before, reason->claim);
        show(PLAIN, "%s", kinds[reason->kind].after);
        if (statement && !*kinds[reason->kind].after)
            show(PLAIN, ", see ");
    }
    if (statement && reason->kind == LI_REASON_FACT)
        show(BOLD, "%s:%u", file_of(program, statement), statement->line);
    else if (statement)
        show_statement(program, statement);
    if (reason->detail)
        show(PLAIN, "%s%s", statement ? " - " : ": ", reason->detail);
    show(PLAIN, "\n");

    for (const struct li_reason *child = reason->children; child; child = child->next)
        show_reason(program, child, indent + INDENT, false);
}

static void show_part(const struct li_program *program, const char *heading,
                      const struct li_reason *reasons, int indent)
{
    if (reasons)
        show(BOLD, "\n%*s%s\n", indent, "", heading);
    for (const struct li_reason *reason = reasons; reason; reason = reason->next)
        show_reason(program, reason, indent + INDENT, true);
}

void show_reasons(const struct li_program *program, const struct li_explanation *explanation,
                  int indent)
{
    show_part(program, "What permits it:", explanation->permit, indent);
    show_part(program, "What forbids it:", explanation->forbid, indent);
    show_part(program, "The permission rests on a contradiction:", explanation->contradiction,
              indent);
    show_part(program, "Forbids that an exception lifts:", explanation->lifted, indent);
    show_part(program, "Rules that came close:", explanation->near_rules, indent);
    if (explanation->near_rules_omitted)
        show(PLAIN, "%*sand %zu more\n", indent + INDENT, "", explanation->near_rules_omitted);
    if (explanation->decision.verdict == LI_UNREGULATED && !explanation->near_rules)
        show(PLAIN, "\n%*sNo rule could permit this subject this action.\n", indent, "");
    if (explanation->remark)
        show(PLAIN, "\n%*s%s\n", indent, "", explanation->remark);
}

json_t *json_statement(const struct li_program *program, const struct li_statement *statement)
{
    if (!statement)
        return json_null();
    LI_AUTO_TEXT text = {0};
    li_print_statement(&text, program, statement);
    return need(json_pack("{so si so}", "file", json_bytes(file_of(program, statement)), "line",
                          (int)statement->line, "text", json_bytes(need_string(&text))));
}

static json_t *json_reasons(const struct li_program *program, const struct li_reason *reasons)
{
    json_t *array = json_array();
    for (const struct li_reason *reason = reasons; reason; reason = reason->next) {
        json_t *object = json_object();
        json_put(object, "kind", json_string(kinds[reason->kind].name));
        json_put(object, "claim", json_bytes(reason->claim));
        json_put(object, "detail", json_bytes(reason->detail));
        json_put(object, "statement", json_statement(program, reason->statement));
        json_put(object, "reasons", json_reasons(program, reason->children));
        json_push(array, object);
    }
    return array;
}

json_t *json_explanation(const struct li_program *program, const struct li_explanation *explanation)
{
    json_t *object = json_decision(&explanation->decision);
    json_put(object, "permitting", json_reasons(program, explanation->permit));
    json_put(object, "forbidding", json_reasons(program, explanation->forbid));
    json_put(object, "contradiction", json_reasons(program, explanation->contradiction));
    json_put(object, "lifted", json_reasons(program, explanation->lifted));
    json_put(object, "remark", json_bytes(explanation->remark));
    json_put(object, "near_rules", json_reasons(program, explanation->near_rules));
    json_put(object, "near_rules_omitted",
             json_integer((json_int_t)explanation->near_rules_omitted));
    return object;
}
