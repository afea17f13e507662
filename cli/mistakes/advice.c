/* Words a warning, and the corrected text that goes with it. */
#include <string.h>

#include "cli/mistakes/inspection.h"
#include "engine/syntax/print.h"

enum {
    /* One statement may hold a list of thousands, and each hint would quote it whole. */
    MOST_WARNINGS_ON_A_STATEMENT = 10,
    LONGEST_STATEMENT_QUOTED = 1000
};

bool may_warn(struct inspection *inspection, const struct part *part, const char *code)
{
    uint64_t key = hash_of_name(code, (uintptr_t)part->statement);
    map_count(&inspection->warning_counts, key);
    return map_get(&inspection->warning_counts, key) <= MOST_WARNINGS_ON_A_STATEMENT;
}

static const char *written(struct inspection *inspection, struct li_span span)
{
    if (span.length > LONGEST_STATEMENT_QUOTED)
        return "...";
    return as_written(&inspection->arena, inspection->survey.program, span);
}

const char *text_of(struct inspection *inspection, const struct li_expr *expr)
{
    return written(inspection, expr->span);
}

static const char *printed(struct inspection *inspection, const char *string,
                           void (*print)(struct li_text *, const char *))
{
    LI_AUTO_TEXT text = {0};
    print(&text, string);
    return WORDS(inspection, "%s", need_string(&text));
}

const char *in_quotes(struct inspection *inspection, const char *string)
{
    return printed(inspection, string, li_print_string);
}

const char *spelt(struct inspection *inspection, const char *name)
{
    return printed(inspection, name, li_print_name);
}

const char *new_variable(struct inspection *inspection, const struct li_statement *statement,
                         const char *name)
{
    for (unsigned number = 1;; number++) {
        const char *candidate = WORDS(inspection, "?%s%.0u", name, number > 1 ? number : 0);
        bool is_taken = false;
        for (uint32_t i = 0; i < statement->variable_count; i++)
            is_taken |= statement->variables[i].name &&
                        !strcmp(statement->variables[i].name, candidate + 1);
        if (!is_taken)
            return candidate;
    }
}

static const char *rewritten(struct inspection *inspection, const struct li_statement *statement,
                             struct correction correction)
{
    return corrected(&inspection->arena, inspection->survey.program, statement, correction);
}

static bool is_too_long(const struct part *part)
{
    return part->statement->span.length > LONGEST_STATEMENT_QUOTED;
}

const char *advise(struct inspection *inspection, const struct part *part, const char *purpose,
                   struct correction correction)
{
    if (!is_too_long(part))
        return WORDS(inspection, "%s, write: %s", purpose,
                     rewritten(inspection, part->statement, correction));
    struct replacement first = correction.replacements[0];
    if (correction.also_if)
        return WORDS(inspection, "%s, ask also for %s", purpose, correction.also_if);
    return WORDS(inspection, "%s, put %s in place of %s", purpose, first.text,
                 written(inspection, first.span));
}

struct correction replacing(const struct part *part, const char *text)
{
    return (struct correction){{{part->expr->span, text}}, NULL};
}

struct correction replacing_value(struct inspection *inspection, const struct part *constant,
                                  const char *value)
{
    /* The span of a value in a list leaves out its quotes. */
    if (is_row(constant->statement))
        return replacing(constant, value);
    bool is_text = constant->expr->sort == LI_TEXT || constant->expr->sort == LI_PATH;
    return replacing(constant, (is_text ? in_quotes : spelt)(inspection, value));
}

bool is_written_unequal(const struct part *test)
{
    const struct part *above = test->parent;
    return is_builtin(test->expr, LI_BUILTIN_UNEQUAL) ||
           (above && above->expr->kind == LI_EXPR_NOT &&
            above->expr->span.offset == test->expr->span.offset);
}

struct correction replacing_test(struct inspection *inspection, const struct part *test,
                                 const char *condition)
{
    const struct li_expr *above = test->parent ? test->parent->expr : NULL;
    bool is_negated = is_written_unequal(test);
    bool binds_tighter =
        is_negated || (above && above->kind != LI_EXPR_OR &&
                       above != unless_of(inspection->survey.program, test->statement));
    bool is_loose = strstr(condition, " or ") ||
                    (strstr(condition, " and ") && above && above->kind != LI_EXPR_AND);
    bool needs_parentheses = binds_tighter && is_loose;
    return replacing(test,
                     WORDS(inspection, "%s%s%s%s", is_negated ? "not " : "",
                           needs_parentheses ? "(" : "", condition, needs_parentheses ? ")" : ""));
}

struct correction replacing_choice(struct inspection *inspection, const struct part *constant,
                                   const char *condition)
{
    const struct li_expr *test = constant->parent->expr;
    if (test->count == 2 || is_too_long(constant))
        return replacing_test(inspection, constant->parent,
                              test->count == 2 ? condition
                                               : WORDS(inspection, "... or %s", condition));
    LI_AUTO_TEXT others = {0};
    for (uint32_t i = 1; i < test->count; i++)
        if (i != constant->position)
            li_text_format(&others, "%s%s", others.count ? ", " : "",
                           text_of(inspection, test->arguments[i]));
    return replacing_test(inspection, constant->parent,
                          WORDS(inspection, "%s in [%s] or %s",
                                text_of(inspection, test->arguments[0]), need_string(&others),
                                condition));
}

/* The text of `whole`, with `text` in place of a part of it. */
static const char *with_part_replaced(struct inspection *inspection, const struct li_expr *whole,
                                      const struct part *part, const char *text)
{
    struct li_span span = whole->span, inner = part->expr->span;
    uint32_t after = inner.offset + inner.length;
    const char *before =
        written(inspection, (struct li_span){span.file, span.offset, inner.offset - span.offset});
    return WORDS(
        inspection, "%s%s%s%s", before, *before && before[strlen(before) - 1] == ',' ? " " : "",
        text,
        written(inspection, (struct li_span){span.file, after, span.offset + span.length - after}));
}

const char *advise_also(struct inspection *inspection, const struct part *constant,
                        const char *purpose, const char *value)
{
    struct correction other = replacing_value(inspection, constant, value);
    const char *text = other.replacements[0].text;
    const struct part *above = constant->parent;
    if (constant->is_in_head && !is_in_policy_head(constant) && !is_too_long(constant))
        return WORDS(inspection, "%s, add: %s", purpose,
                     rewritten(inspection, constant->statement, other));
    if (above->expr->kind == LI_EXPR_IN)
        return advise(inspection, constant, purpose,
                      replacing(constant, WORDS(inspection, "%s, %s",
                                                text_of(inspection, constant->expr), text)));
    if (constant->is_in_head)
        return advise(
            inspection, above, purpose,
            replacing(above, WORDS(inspection, "%s, %s", text_of(inspection, above->expr),
                                   with_part_replaced(inspection, above->expr, constant, text))));
    while (above->expr->kind < LI_EXPR_ATOM)
        above = above->parent;
    const char *both = is_match(above->expr) && above == constant->parent
                           ? WORDS(inspection, "%s in [%s, %s]",
                                   text_of(inspection, above->expr->arguments[!constant->position]),
                                   text_of(inspection, constant->expr), text)
                           : WORDS(inspection, "%s or %s", text_of(inspection, above->expr),
                                   with_part_replaced(inspection, above->expr, constant, text));
    return advise(inspection, above, purpose, replacing_test(inspection, above, both));
}

struct replacement replacing_heads(const struct li_statement *statement, const char *heads)
{
    return (struct replacement){
        span_between(statement->heads[0]->span, statement->heads[statement->head_count - 1]->span),
        heads};
}

/* The actions as they are written, but for the one that starts at `offset`. */
static const char *other_heads(struct inspection *inspection, const struct li_statement *statement,
                               uint32_t offset)
{
    LI_AUTO_TEXT heads = {0};
    for (uint32_t i = 0; i < statement->head_count; i++) {
        struct li_span span = statement->heads[i]->span;
        if (span.offset != offset && (!i || span.offset != statement->heads[i - 1]->span.offset))
            li_text_format(&heads, "%s%s", heads.count ? ", " : "", written(inspection, span));
    }
    return WORDS(inspection, "%s", need_string(&heads));
}

const char *advise_variable(struct inspection *inspection, const struct part *constant,
                            const char *purpose, const char *builtin, const char *argument)
{
    static const char *const names[LI_BUILTIN_SORTS] = {
        [LI_SUBJECT] = "user", [LI_SERVICE] = "service", [LI_PATH] = "path"};
    const struct li_statement *statement = constant->statement;
    uint16_t sort = constant->expr->sort;
    const char *variable = new_variable(
        inspection, statement, sort < LI_BUILTIN_SORTS && names[sort] ? names[sort] : "name");
    struct correction correction = replacing(constant, variable);
    correction.also_if = WORDS(inspection, "%s(%s, %s)", builtin, variable, argument);

    const struct part *action = constant;
    while (action->parent->parent)
        action = action->parent;
    const char *others = is_in_policy_head(constant) && action->position && !is_too_long(constant)
                             ? other_heads(inspection, statement, action->expr->span.offset)
                             : "";
    if (!*others)
        return advise(inspection, constant, purpose, correction);
    correction.replacements[0] = replacing_heads(
        statement, with_part_replaced(inspection, action->expr, constant, variable));
    return WORDS(inspection, "%s %s", advise(inspection, constant, purpose, correction),
                 rewritten(inspection, statement,
                           (struct correction){{replacing_heads(statement, others)}, NULL}));
}
