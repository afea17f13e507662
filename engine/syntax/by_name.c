#include "engine/syntax/by_name.h"

#include <string.h>

static bool is_variable(const struct li_expr *term, uint32_t variable)
{
    return term->kind == LI_EXPR_VARIABLE && term->variable == variable;
}

/* Whether, wherever the condition holds, it has named the action or found a permission for it. */
static bool vouches_for(const struct li_expr *condition, uint32_t action)
{
    struct li_expr *const *parts = condition->arguments;
    if (condition->kind == LI_EXPR_AND || condition->kind == LI_EXPR_OR) {
        uint32_t vouching = 0;
        for (uint32_t i = 0; i < condition->count; i++)
            vouching += vouches_for(parts[i], action);
        return condition->kind == LI_EXPR_AND ? vouching > 0 : vouching == condition->count;
    }
    if (condition->kind == LI_EXPR_ATOM)
        return condition->symbol == LI_SYMBOL_PERMITTED && is_variable(parts[1], action);
    if (condition->kind != LI_EXPR_BUILTIN)
        return false;
    if (condition->builtin == LI_BUILTIN_FOLLOWS)
        return is_variable(parts[2], action);
    return condition->builtin == LI_BUILTIN_EQUAL &&
           ((is_variable(parts[0], action) && parts[1]->kind == LI_EXPR_APPLY) ||
            (is_variable(parts[1], action) && parts[0]->kind == LI_EXPR_APPLY));
}

/* The action `symbol`, with a new `_` for each argument. */
static struct li_expr *any_instance(struct li_reader *reader, struct li_statement *permit,
                                    uint32_t symbol, struct li_span span)
{
    const struct li_symbol *action = &reader->program->symbols.items[symbol];
    uint32_t count = permit->variable_count;
    if (count + action->arity > LI_MAX_VARIABLES) {
        li_fail(reader, span, NULL, "this statement has more than the limit of %d variables",
                LI_MAX_VARIABLES);
        return NULL;
    }
    struct li_variable *variables =
        LI_NEW(reader->arena, struct li_variable, count + action->arity);
    if (!variables) {
        li_out_of_memory(reader);
        return NULL;
    }
    permit->variables = memcpy(variables, permit->variables, count * sizeof *variables);

    struct li_expr *arguments[LI_MAX_ARITY];
    for (uint32_t i = 0; i < action->arity; i++) {
        if (!(arguments[i] = li_expr_new(reader, LI_EXPR_VARIABLE, span, NULL, 0)))
            return NULL;
        arguments[i]->variable = permit->variable_count++;
        arguments[i]->sort = action->sorts[i];
        variables[count + i] = (struct li_variable){.sort = action->sorts[i]};
    }
    struct li_expr *instance = li_expr_new(reader, LI_EXPR_APPLY, span, arguments, action->arity);
    if (instance) {
        instance->symbol = symbol;
        instance->sort = LI_ACTION;
    }
    return instance;
}

static bool exclude(struct li_reader *reader, struct li_statement *permit, struct li_expr *action,
                    uint32_t symbol)
{
    struct li_expr *sides[] = {action, any_instance(reader, permit, symbol, action->span)};
    struct li_expr *equation =
        sides[1] ? li_expr_new(reader, LI_EXPR_BUILTIN, action->span, sides, 2) : NULL;
    struct li_expr *exception =
        equation ? li_expr_new(reader, LI_EXPR_NOT, action->span, &equation, 1) : NULL;
    if (!exception)
        return false;
    equation->builtin = LI_BUILTIN_EQUAL;
    /* In a condition, a variable without a name would mean "some action". */
    if (!permit->variables[action->variable].name)
        permit->variables[action->variable].name = "any_action";

    struct li_expr *written = permit->condition;
    if (!written) {
        permit->condition = exception;
        return true;
    }
    li_exprs parts = {0};
    bool is_series = written->kind == LI_EXPR_AND, has_memory = true;
    for (uint32_t i = 0; i < (is_series ? written->count : 1); i++)
        has_memory &= LI_PUSH(&parts, is_series ? written->arguments[i] : written);
    struct li_expr *all =
        (has_memory && LI_PUSH(&parts, exception)) || li_out_of_memory(reader)
            ? li_expr_new(reader, LI_EXPR_AND, written->span, parts.items, (uint32_t)parts.count)
            : NULL;
    LI_VECTOR_FREE(&parts);
    if (all) {
        all->is_open = written->is_open;
        permit->condition = all;
    }
    return all;
}

static bool narrow(struct li_reader *reader, struct li_statement *permit)
{
    for (uint32_t i = 0; i < permit->head_count; i++) {
        struct li_expr *action = permit->heads[i]->arguments[1];
        if (action->kind != LI_EXPR_VARIABLE ||
            (permit->condition && vouches_for(permit->condition, action->variable)))
            continue;
        for (uint32_t symbol = 0; symbol < LI_BUILTIN_SYMBOLS; symbol++)
            if (li_use_to_permit(symbol) & reader->program->uses &&
                !exclude(reader, permit, action, symbol))
                return false;
    }
    return true;
}

void li_narrow_permits_of_any_action(struct li_reader *reader)
{
    const struct li_program *program = reader->program;
    for (size_t i = 0; i < program->statements.count; i++)
        if (program->statements.items[i]->kind == LI_STATEMENT_PERMIT &&
            !narrow(reader, program->statements.items[i]))
            return;
}
