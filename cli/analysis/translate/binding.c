/*
 * Gives values to a variable that the head does not bind: each that a list, a rule or an equation
 * can give it. Where they cannot all be listed, the rest is wrapped in "for some value".
 */
#include "cli/analysis/translate/statements.h"
#include "engine/syntax/walk.h"

static unsigned variables_in(const struct scope *scope)
{
    const struct store *store = scope->translator->store;
    unsigned variables = term_node(store, scope->mode.supposed)->variables | scope->variables;
    for (uint32_t i = 0; i < scope->statement->variable_count; i++)
        variables |= term_node(store, scope->bindings[i].value)->variables;
    return variables;
}

static const char *name_for_sort(uint16_t sort)
{
    static const char *const names[LI_BUILTIN_SORTS] = {
        [LI_SUBJECT] = "other", [LI_GROUP] = "some-group", [LI_PATH] = "/other"};
    return sort < LI_BUILTIN_SORTS ? names[sort] : NULL;
}

/* The goal's first free variable could be anything: the goals hold for some value of it. */
static void bind_to_anything(const struct scope *scope, struct goal goal, struct agenda agenda)
{
    struct translator *translator = scope->translator;
    unsigned level = next_level(variables_in(scope));
    if (agenda.sink->wants_values) {
        agenda.sink->is_partial = true;
        return;
    }
    if (level == VARIABLE_LEVELS) {
        translator->steps_left = -1;
        return;
    }
    uint32_t number = first_free(scope, goal.expr, true)->variable;
    uint16_t sort = scope->statement->variables[number].sort;
    goal.next = agenda.goals;
    struct variable about = {domain_of_sort(sort), name_for_sort(sort),
                             !goal.is_credential && !is_given_a_value(translator, &goal, number)};
    term variable = variable_term(translator->store, level, about);

    AUTO_SCOPE inner = copy_scope(scope);
    inner.bindings[number] = (struct binding){variable, NEVER};
    struct truth body = truth_of_goals(&inner, &goal);
    struct truth some = exactly(for_some(translator->store, variable, body.sure));
    if (body.maybe != body.sure)
        some.maybe = for_some(translator->store, variable, body.maybe);
    agenda.sink->take(agenda.sink, scope, after(scope, agenda, some).so_far);
}

static void bind_to_answer(const struct scope *scope, const struct goal *goal, const term *given,
                           struct answer answer, struct agenda agenda)
{
    struct store *store = scope->translator->store;
    const struct li_expr *atom = goal->expr;
    AUTO_SCOPE inner = copy_scope(scope);
    formula fits = ALWAYS;
    for (uint32_t i = 0; i < atom->count; i++)
        if (!given[i])
            fits = both(
                store, fits,
                match(&inner, atom->arguments[i], term_node(store, answer.arguments)->items[i]));
    if (fits == NEVER)
        return;
    /* An open predicate's table only suggests values. */
    if (is_open_atom(scope->translator, atom))
        answer.truth = atom_truth(&inner, *goal);
    pursue(&inner, after(scope, agenda, truth_and(store, answer.truth, exactly(fits))));
}

/* Returns whether there may be values besides those of the table. */
static bool bind_on_reading(const struct scope *scope, const struct goal *goal,
                            struct reading *reading, struct agenda agenda)
{
    struct translator *translator = scope->translator;
    const struct li_expr *atom = goal->expr;
    term given[LI_MAX_ARITY] = {0};
    for (uint32_t i = 0; i < atom->count; i++)
        if (!first_free(scope, atom->arguments[i], true))
            given[i] = read_term(scope, reading, atom->arguments[i]);
    if (reading->obstacle || reading->guess)
        return true;
    formula has_values = both(translator->store, reading->present, negation(reading->unsure));
    if (has_values == NEVER)
        return reading->unsure != NEVER;
    agenda = after(scope, agenda, exactly(has_values));
    const struct table *table =
        consult(translator, (struct call){atom->symbol, goal->is_negated ? DENIED : AFFIRMED,
                                          scope->mode, given, scope->is_under_not});
    for (size_t i = 0; i < table->answers.count && translator->steps_left > 0; i++)
        bind_to_answer(scope, goal, given, table->answers.items[i], agenda);
    return table->is_partial || is_in_doubt(scope, atom, given) ||
           (reading->unsure != NEVER && scope->mode.is_denying);
}

static void bind_from_table(const struct scope *scope, struct goal goal, struct agenda agenda)
{
    bool is_open = is_open_atom(scope->translator, goal.expr);
    bool has_more = goal.expr->symbol == LI_SYMBOL_PERMITTED ||
                    (is_open && (scope->mode.supposed || li_calls_builtin(goal.expr)));
    struct reading reading = FIRST_READING;
    do
        has_more |= bind_on_reading(scope, &goal, &reading, agenda);
    while (next_reading(scope->translator, &reading));
    goal.is_credential = !has_more;
    if (has_more || (is_open && scope->mode.takes_credentials))
        bind_to_anything(scope, goal, agenda);
}

/*
 * The side of an equation that is a free variable, or an action with free variables, where the
 * other side has none.
 */
static const struct li_expr *side_to_bind(const struct scope *scope, const struct li_expr *expr)
{
    if (expr->kind == LI_EXPR_BUILTIN && expr->builtin == LI_BUILTIN_INVOKER)
        return is_free_variable(scope, expr->arguments[0]) ? expr->arguments[0] : NULL;
    if (expr->kind != LI_EXPR_IN &&
        (expr->kind != LI_EXPR_BUILTIN || expr->builtin != LI_BUILTIN_EQUAL))
        return NULL;
    for (int i = 0; i < 2; i++) {
        const struct li_expr *side = expr->arguments[i], *other = expr->arguments[!i];
        bool is_pattern = side->sort == LI_ACTION && other->kind == LI_EXPR_VARIABLE &&
                          !li_calls_builtin(side) && first_free(scope, side, true);
        if ((is_free_variable(scope, side) || is_pattern) && !first_free(scope, other, true))
            return side;
    }
    return NULL;
}

static void bind_to_value(const struct scope *scope, uint32_t variable, struct binding binding,
                          struct truth truth, struct agenda agenda)
{
    AUTO_SCOPE inner = copy_scope(scope);
    inner.bindings[variable] = binding;
    pursue(&inner, after(scope, agenda, truth));
}

static void bind_to_invoker(const struct scope *scope, uint32_t variable, struct agenda agenda)
{
    if (scope->mode.request == REQUEST_WITH_ORIGIN)
        bind_to_value(scope, variable, (struct binding){THE_INVOKER, NEVER},
                      exactly(flag(scope->translator->store, FACT_HAS_INVOKER)), agenda);
    else if (scope->mode.is_denying)
        bind_to_value(scope, variable, (struct binding){THE_INVOKER, ALWAYS},
                      (struct truth){NEVER, ALWAYS}, agenda);
}

static void bind_to_term(const struct scope *scope, uint32_t variable, const struct li_expr *expr,
                         struct agenda agenda)
{
    struct store *store = scope->translator->store;
    struct truth valued = has_value(scope, expr);
    struct reading reading = FIRST_READING;
    do {
        term value = read_term(scope, &reading, expr);
        struct truth truth = exactly(both(store, reading.present, negation(reading.unsure)));
        if (valued.maybe != valued.sure)
            truth.maybe =
                either(store, truth.sure, both(store, reading.present, negation(valued.sure)));
        if (reading.obstacle || reading.guess)
            scope->translator->steps_left = -1;
        bind_to_value(scope, variable, (struct binding){value, reading.unsure}, truth, agenda);
    } while (next_reading(scope->translator, &reading));
}

static void bind_by_equation(const struct scope *scope, const struct li_expr *expr,
                             struct agenda agenda)
{
    const struct li_expr *side = side_to_bind(scope, expr);
    if (expr->count == 1)
        bind_to_invoker(scope, side->variable, agenda);
    for (uint32_t i = 0; i < expr->count; i++) {
        const struct li_expr *other = expr->arguments[i];
        if (other == side)
            continue;
        if (side->kind == LI_EXPR_VARIABLE) {
            bind_to_term(scope, side->variable, other, agenda);
            continue;
        }
        AUTO_SCOPE inner = copy_scope(scope);
        formula fits = match(&inner, side, scope->bindings[other->variable].value);
        pursue(&inner, after(scope, agenda, exactly(fits)));
    }
}

/* How a goal can give its variables values. The later are tried first. */
enum binder {
    BINDS_TO_GUESS,
    BINDS_TO_ANYTHING,
    BINDS_BY_CASES,
    BINDS_FROM_RULES,
    BINDS_FROM_FACTS,
    BINDS_BY_EQUATION,
    BINDS_AS_CREDENTIAL /* it has begun to, and must finish */
};

static enum binder binder_of(const struct scope *scope, const struct goal *goal)
{
    const struct li_expr *expr = goal->expr;
    if (expr->kind == LI_EXPR_AND || expr->kind == LI_EXPR_OR)
        return BINDS_BY_CASES;
    if (goal->equals || (goal->is_negated && !is_open_atom(scope->translator, expr)))
        return BINDS_TO_GUESS;
    if (expr->kind != LI_EXPR_ATOM && side_to_bind(scope, expr))
        return BINDS_BY_EQUATION;
    if (expr->kind != LI_EXPR_ATOM) {
        bool lists = expr->kind == LI_EXPR_BUILTIN &&
                     li_builtins[expr->builtin].flags & LI_BINDS_LAST &&
                     first_free(scope, expr, true) == expr->arguments[expr->count - 1];
        return lists ? BINDS_TO_ANYTHING : BINDS_TO_GUESS;
    }
    if (goal->is_credential)
        return BINDS_AS_CREDENTIAL;
    struct li_walk walk;
    LI_WALK (part, &walk, expr) {
        if (part->kind == LI_EXPR_CALL && first_free(scope, part, true))
            return BINDS_TO_GUESS;
    }
    const struct definition *definition = &scope->translator->definitions[expr->symbol][AFFIRMED];
    return definition->has_rules || is_open_atom(scope->translator, expr) ? BINDS_FROM_RULES
                                                                          : BINDS_FROM_FACTS;
}

const struct goal *best_binder(const struct scope *scope, const struct goal *goals, size_t count)
{
    const struct goal *best = goals;
    for (size_t i = 1; i < count; i++)
        if (binder_of(scope, &goals[i]) > binder_of(scope, best))
            best = &goals[i];
    return best;
}

void bind_one(const struct scope *scope, const struct goal *goal, struct agenda agenda)
{
    switch (binder_of(scope, goal)) {
    case BINDS_BY_CASES:
        for (uint32_t i = 0; i < goal->expr->count; i++) {
            struct goal branch = {goal->expr->arguments[i], goal->is_negated, .next = agenda.goals};
            pursue(scope, (struct agenda){&branch, agenda.so_far, agenda.sink});
        }
        break;
    case BINDS_BY_EQUATION:
        bind_by_equation(scope, goal->expr, agenda);
        break;
    case BINDS_FROM_RULES:
    case BINDS_FROM_FACTS:
        bind_from_table(scope, *goal, agenda);
        break;
    default:
        bind_to_anything(scope, *goal, agenda);
    }
}
