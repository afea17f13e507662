/* Tells the author of variables that get no value, and of those that are used only once. */
#include "engine/syntax/modes.h"
#include "engine/syntax/walk.h"

enum {
    MOST_WARNINGS = 100
};

static const char *similar_variable(const struct li_statement *statement, const char *name)
{
    struct li_guess guess = {.typed = name};
    for (uint32_t i = 0; name && i < statement->variable_count; i++)
        if (statement->variables[i].name)
            li_guess_consider(&guess, statement->variables[i].name);
    return guess.best;
}

static bool is_in_some_head(const struct li_statement *statement, uint32_t variable)
{
    struct li_walk walk;
    for (uint32_t i = 0; i < statement->head_count; i++)
        LI_WALK (part, &walk, statement->heads[i])
            if (part->kind == LI_EXPR_VARIABLE && part->variable == variable)
                return true;
    return false;
}

static const char *advice(struct li_reader *reader, const struct li_statement *statement,
                          struct li_unbound unbound)
{
    const char *name = statement->variables[unbound.variable->variable].name;
    if (statement->head_count > 1 && is_in_some_head(statement, unbound.variable->variable))
        return "only some of the actions give it one; give the others a rule of their own";
    const char *similar = similar_variable(statement, name);
    if (similar)
        return li_hint(reader, "did you mean ?%s?", similar);
    if (unbound.test && !unbound.is_positive && name)
        return "a condition under 'not' or 'unless' gives no values; write _ to mean \"for none\"";
    if (unbound.test && unbound.test->kind == LI_EXPR_ATOM)
        return li_hint(reader, "the rules of '%s' can test a value here, but cannot list them all",
                       reader->program->symbols.items[unbound.test->symbol].name);
    return "a variable gets its value from the request, or from a condition such as a predicate, "
           "'=' or 'in'";
}

static void refuse(struct li_reader *reader, const struct li_statement *statement,
                   struct li_unbound unbound)
{
    const char *name = statement->variables[unbound.variable->variable].name;
    li_fail(reader, unbound.variable->span, advice(reader, statement, unbound),
            "nothing gives %s%s a value, so it would stand for anything", name ? "?" : "_",
            name ? name : "");
}

struct uses {
    const struct li_expr *first[LI_MAX_VARIABLES];
    bool is_repeated[LI_MAX_VARIABLES];
};

/* Heads share their subject and a shorthand's path, so a use is told by its node. */
static void note_uses(struct uses *uses, const struct li_expr *expr)
{
    struct li_walk walk;
    LI_WALK (part, &walk, expr) {
        if (part->kind != LI_EXPR_VARIABLE)
            continue;
        if (!uses->first[part->variable])
            uses->first[part->variable] = part;
        uses->is_repeated[part->variable] |= uses->first[part->variable] != part;
    }
}

static void warn_of_lone_variables(struct li_reader *reader, const struct li_statement *statement,
                                   struct uses *uses)
{
    for (uint32_t i = 0; i < statement->variable_count; i++) {
        uses->first[i] = NULL;
        uses->is_repeated[i] = false;
    }
    for (uint32_t i = 0; i < statement->head_count; i++)
        note_uses(uses, statement->heads[i]);
    note_uses(uses, statement->condition);

    for (uint32_t i = 0; i < statement->variable_count; i++) {
        const char *name = statement->variables[i].name;
        if (!name || !uses->first[i] || uses->is_repeated[i] ||
            reader->tally->lone_variables++ >= MOST_WARNINGS)
            continue;
        const char *similar = similar_variable(statement, name);
        li_report(reader->program, LI_SEVERITY_WARNING, "single-variable", uses->first[i]->span,
                  similar ? li_hint(reader, "did you mean ?%s?", similar)
                          : "if it is meant to stand for anything, write _",
                  "?%s is used only once", name);
    }
}

void li_check_bindings(struct li_reader *reader, const struct li_definition *const *definitions)
{
    struct li_modes modes = {reader, .definitions = definitions};
    struct uses uses = {0};
    for (size_t i = 0; i < reader->program->statements.count; i++) {
        const struct li_statement *statement = reader->program->statements.items[i];
        if (!statement->variable_count)
            continue;
        struct li_unbound unbound = li_find_unbound(&modes, statement);
        if (reader->tally->has_stopped)
            break;
        if (unbound.variable)
            refuse(reader, statement, unbound);
        else
            warn_of_lone_variables(reader, statement, &uses);
    }
    li_modes_free(&modes);
}
