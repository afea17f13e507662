/* Turns a condition whose variables have values into formulas. */
#include "cli/analysis/translate/statements.h"
#include "engine/syntax/walk.h"

struct truth opaque_condition(const struct scope *scope, const struct li_expr *condition,
                              enum obstacle obstacle)
{
    AUTO_IDS values = {0};
    struct li_walk walk;
    LI_WALK (part, &walk, condition) {
        if (part->kind == LI_EXPR_VARIABLE && !is_free_variable(scope, part))
            ADD(&values, scope->bindings[part->variable].value);
    }
    struct unseen unseen = {obstacle, meaning_fingerprint(scope->translator, condition), true};
    struct mode mode = scope->mode;
    if (!is_open_atom(scope->translator, condition))
        mode = (struct mode){mode.request, mode.is_denying, .is_strict = mode.is_strict};
    return opaque_truth(scope->translator->store, unseen, mode, values.items, values.count);
}

/* `not P(segment(?path, 2))` also holds where there is no such segment. */
static struct truth lacks_a_value(const struct scope *opposite, const struct li_expr *expr)
{
    if (expr->kind == LI_EXPR_CALL)
        return expr->sort == LI_TIME ? BY_NO_MEANS : truth_not(has_value(opposite, expr));
    struct truth truth = BY_NO_MEANS;
    for (uint32_t i = 0; i < expr->count; i++)
        truth = truth_or(opposite->translator->store, truth,
                         lacks_a_value(opposite, expr->arguments[i]));
    return truth;
}

static struct scope under_not(const struct scope *scope)
{
    struct scope opposite = *scope;
    opposite.mode.is_denying = !scope->mode.is_denying || scope->mode.is_strict;
    opposite.is_under_not = true;
    return opposite;
}

bool is_in_doubt(const struct scope *scope, const struct li_expr *atom, const term *arguments)
{
    bool is = false;
    for (uint32_t i = 0; !is && scope->mode.is_denying && i < atom->count; i++)
        is = has_unstated_value(scope->translator, arguments[i]);
    return is && !is_open_atom(scope->translator, atom);
}

struct truth atom_truth(const struct scope *scope, struct goal goal)
{
    struct translator *translator = scope->translator;
    const struct li_expr *atom = goal.expr;
    struct reading reading = FIRST_READING;
    struct readings readings = {0};
    do {
        term arguments[LI_MAX_ARITY];
        for (uint32_t i = 0; i < atom->count; i++)
            arguments[i] = read_term(scope, &reading, atom->arguments[i]);
        if (reading.obstacle || reading.present == NEVER)
            continue;
        struct call call = {atom->symbol, goal.is_negated ? DENIED : AFFIRMED, scope->mode,
                            arguments, scope->is_under_not};
        struct truth truth = goal.is_credential ? credential_truth(translator, call)
                                                : predicate_truth(translator, call);
        if (is_in_doubt(scope, atom, arguments))
            truth.maybe = either(translator->store, truth.maybe,
                                 opaque_condition(scope, atom, OBSTACLE_NUMBER).sure);
        /* Whichever way it is read, a permit says nothing of what `always` forbids. */
        if (goal.is_head && scope->statement->kind == LI_STATEMENT_PERMIT)
            truth = truth_and(translator->store, truth, unblocked_truth(translator, call));
        add_reading(scope, &reading, truth, &readings);
    } while (next_reading(translator, &reading));
    struct truth truth = join_readings(scope, &readings);
    if (reading.obstacle)
        return opaque_condition(scope, atom, reading.obstacle);
    struct scope opposite = under_not(scope);
    return goal.is_negated ? truth_or(translator->store, truth, lacks_a_value(&opposite, atom))
                           : truth;
}

/* Of an atom that is not negated, or of an open literal. */
static struct truth leaf_truth(const struct scope *scope, struct goal goal)
{
    if (first_free(scope, goal.expr, true))
        return joined_truth(scope, &goal, NULL);
    return goal.expr->kind == LI_EXPR_ATOM ? atom_truth(scope, goal)
                                           : builtin_truth(scope, goal.expr);
}

struct truth condition_truth(const struct scope *scope, struct goal goal)
{
    const struct li_expr *expr = goal.expr;
    if (goal.equals)
        return equation_truth(scope, expr, goal.equals);
    if (expr->kind == LI_EXPR_NOT)
        return condition_truth(scope,
                               (struct goal){expr->arguments[0], .is_negated = !goal.is_negated});
    if (expr->kind == LI_EXPR_AND || expr->kind == LI_EXPR_OR) {
        bool is_and = (expr->kind == LI_EXPR_AND) != goal.is_negated;
        struct alternatives parts = {0};
        for (uint32_t i = 0; i < expr->count; i++) {
            struct truth part = condition_truth(
                scope, (struct goal){expr->arguments[i], .is_negated = goal.is_negated});
            add_alternative(&parts, is_and ? truth_not(part) : part);
        }
        struct truth any = join_alternatives(scope->translator->store, &parts);
        return is_and ? truth_not(any) : any;
    }
    if (!goal.is_negated || is_open_atom(scope->translator, expr))
        return leaf_truth(scope, goal);
    struct scope opposite = under_not(scope);
    return truth_not(leaf_truth(&opposite, (struct goal){.expr = expr}));
}
