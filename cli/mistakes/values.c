/* Declared functions that are asked for a value which nobody may have stated. */
#include <string.h>

#include "cli/mistakes/inspection.h"
#include "engine/syntax/print.h"

enum {
    MOST_VALUES_SUGGESTED = 8
};

typedef LI_VECTOR(const struct li_expr *) value_list;

static bool is_function(const struct li_expr *term)
{
    return term->kind == LI_EXPR_APPLY && term->symbol >= LI_BUILTIN_SYMBOLS &&
           term->sort != LI_ACTION;
}

/* For each function, the first few different values that equality facts give it. */
static value_list *find_values(const struct li_program *program)
{
    value_list *values = need(calloc(program->symbols.count, sizeof *values));
    for (size_t i = 0; i < 2 * program->statements.count; i++) {
        const struct li_statement *statement = program->statements.items[i / 2];
        if (statement->kind != LI_STATEMENT_EQUAL)
            continue;
        struct li_expr *const *sides = statement->heads[0]->arguments;
        if (!is_function(sides[i % 2]))
            continue;
        value_list *list = &values[sides[i % 2]->symbol];
        bool is_new = list->count < MOST_VALUES_SUGGESTED;
        for (size_t j = 0; is_new && j < list->count; j++)
            is_new = !are_the_same(list->items[j], sides[!(i % 2)]);
        if (is_new)
            ADD(list, sides[!(i % 2)]);
    }
    return values;
}

/* An expectation that shows a value as a credential says that requests bring their own. */
static bool is_shown_with_requests(const struct li_program *program, const char *function)
{
    for (size_t i = 0; i < program->expectations.count; i++) {
        const struct li_expectation *expectation = &program->expectations.items[i];
        for (uint32_t j = 0; j < expectation->setting_count; j++)
            if (!strcmp(expectation->settings[j].name, "fact") &&
                strstr(expectation->settings[j].value, function))
                return true;
    }
    return false;
}

static bool is_quantity(const struct li_expr *term)
{
    return term->sort == LI_NUMBER || term->sort == LI_TIME;
}

/* Elsewhere a term such as advisor(bob) needs no value: it is a name in its own right. */
static bool needs_value(const struct part *term)
{
    const struct li_expr *asker = term->parent->expr;
    if (!is_match(asker))
        return asker->kind == LI_EXPR_BUILTIN || asker->kind == LI_EXPR_CALL;
    return is_quantity(term->expr) || asker->arguments[!term->position]->kind == LI_EXPR_NAME;
}

static void report_no_value(struct inspection *inspection, const struct part *term)
{
    const struct li_symbol *function =
        &inspection->survey.program->symbols.items[term->expr->symbol];
    const struct li_expr *asker = term->parent->expr;
    const struct li_expr *other = asker->count > 1 ? asker->arguments[!term->position] : term->expr;
    LI_AUTO_TEXT example = {0};
    for (unsigned i = 0; i < function->arity; i++) {
        uint16_t sort = function->sorts[i];
        li_text_format(&example, "%s%s", i ? ", " : "",
                       sort == LI_PATH     ? "\"/path\""
                       : sort == LI_NUMBER ? "1"
                       : sort == LI_TIME   ? "2030-01-01"
                                           : "NAME");
    }
    const char *value = term->expr->sort == LI_TIME ? "2030-01-01" : "VALUE";
    if (other->kind == LI_EXPR_NAME || other->kind == LI_EXPR_NUMBER)
        value = text_of(inspection, other);
    bool gives_error = is_quantity(term->expr) && can_refuse(term->parent->reach);
    WARN_AT(inspection, term, "no-value",
            strstr(function->name, "session")
                ? "to count a user's other open sessions, use the built-in sessions(?user)"
                : WORDS(inspection, "state each value, as in %s(%s) = %s;", function->name,
                        need_string(&example), value),
            "nothing gives %s a value, so %s", function->name,
            gives_error ? "every request that this is asked about gets `error`"
                        : "this comes out the same for everybody");
}

/* Whether the statement also asks, the safe way round, for some value of the term. */
static bool is_also_required(const struct survey *survey, const struct part *term)
{
    EACH_PART_BESIDE (other, survey, term)
        if (other->is_positive != term->is_positive && other->parent &&
            is_match(other->parent->expr) && are_the_same(other->expr, term->expr))
            return true;
    return false;
}

static void check_unstated(struct inspection *inspection, const struct part *term,
                           const value_list *values)
{
    const struct part *test = term->parent;
    if (!term->reach.requests[HINDERS_PERMIT] || !is_match(test->expr) || is_quantity(term->expr) ||
        is_also_required(&inspection->survey, term))
        return;
    LI_AUTO_TEXT others = {0};
    for (size_t i = 0; i < values->count; i++) {
        bool is_barred = values->items[i]->kind != LI_EXPR_NAME;
        for (uint32_t j = 0; j < test->expr->count; j++)
            is_barred |= are_the_same(values->items[i], test->expr->arguments[j]);
        if (!is_barred)
            li_text_format(&others, "%s%s", others.count ? ", " : "",
                           spelt(inspection, values->items[i]->name));
    }
    const char *text = text_of(inspection, term->expr);
    const char *passes =
        WORDS(inspection, "%s in [%s]", text, others.count ? need_string(&others) : "good");
    WARN_AT(inspection, test, "unstated-value",
            advise(inspection, test, "to name the values that pass",
                   replacing(test, is_written_unequal(test) ? passes
                                                            : WORDS(inspection, "not %s", passes))),
            "where %s is not stated it differs from every value, so whoever has none is let in",
            text);
}

void warn_of_values(struct inspection *inspection)
{
    const struct li_program *program = inspection->survey.program;
    value_list *values = find_values(program);
    EACH_PART (part, &inspection->survey) {
        if (part->is_in_head || !is_function(part->expr) || !needs_value(part))
            continue;
        const value_list *own = &values[part->expr->symbol];
        check_unstated(inspection, part, own);
        if (!own->count &&
            !is_shown_with_requests(program, program->symbols.items[part->expr->symbol].name))
            report_no_value(inspection, part);
    }
    for (size_t i = 0; i < program->symbols.count; i++)
        LI_VECTOR_FREE(&values[i]);
    free(values);
}
