/*
 * Works through a condition. A variable that the request does not bind takes each value that a
 * list or a rule can give it; where they cannot all be listed, the rest of the condition is
 * wrapped in "for some value".
 */
#include <string.h>

#include "cli/analysis/translate/translator.h"
#include "engine/limits.h"
#include "engine/syntax/walk.h"

enum {
    STEPS_FOR_A_RULE = 3000000,
    MOST_DEPTH = 1500
};

/* The rest of the work, once some goal is met. */
struct agenda {
    const struct goal *goals;
    struct truth so_far;
    struct sink *sink;
};

struct joining_sink {
    struct sink sink;
    struct alternatives ways;
};

static void pursue(const struct scope *scope, struct agenda agenda);

static void join_way(struct sink *sink, const struct scope *scope, struct truth truth)
{
    (void)scope;
    add_alternative(&((struct joining_sink *)sink)->ways, truth);
}

static struct scope copy_scope(const struct scope *scope)
{
    struct scope copy = *scope;
    size_t size = scope->statement->variable_count * sizeof *copy.bindings;
    copy.bindings = memcpy(need(malloc(size + 1)), scope->bindings, size);
    return copy;
}

static void free_scope(struct scope *scope)
{
    free(scope->bindings);
}

#define AUTO_SCOPE __attribute__((cleanup(free_scope))) struct scope

static bool is_free_variable(const struct scope *scope, const struct li_expr *expr)
{
    return expr->kind == LI_EXPR_VARIABLE && !scope->bindings[expr->variable].value;
}

const struct li_expr *first_free(const struct scope *scope, const struct li_expr *expr,
                                 bool counts_blanks)
{
    if (is_free_variable(scope, expr))
        return counts_blanks || scope->statement->variables[expr->variable].name ? expr : NULL;
    const struct li_expr *found = NULL;
    for (uint32_t i = 0; !found && i < expr->count; i++)
        found = first_free(scope, expr->arguments[i], counts_blanks);
    return found;
}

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

/* Of a term whose variables all have values. */
static struct truth equation_truth(const struct scope *scope, const struct li_expr *expr, term t)
{
    struct reading reading = FIRST_READING;
    struct readings readings = {0};
    do {
        term value = read_term(scope, &reading, expr);
        add_reading(scope, &reading, exactly(are_same(scope->translator, expr->sort, t, value)),
                    &readings);
    } while (next_reading(scope->translator, &reading));
    if (reading.obstacle)
        scope->translator->steps_left = -1;
    return join_readings(scope, &readings);
}

static bool applies_same_function(const struct translator *translator,
                                  const struct li_expr *pattern, const struct node *node)
{
    return node->kind == TERM_COMPOUND && node->count == pattern->count &&
           !strcmp(node->text, translator->program->symbols.items[pattern->symbol].name);
}

/* Binds the free variables of a pattern that calls no built-in. Gives where the rest fits. */
static formula match(const struct scope *scope, const struct li_expr *pattern, term t)
{
    struct translator *translator = scope->translator;
    const struct node *node = term_node(translator->store, t);
    if (is_free_variable(scope, pattern)) {
        scope->bindings[pattern->variable] = (struct binding){t, NEVER};
        return ALWAYS;
    }
    if (pattern->kind != LI_EXPR_APPLY && !li_is_quantity(pattern->sort)) {
        term other = pattern->kind == LI_EXPR_VARIABLE ? scope->bindings[pattern->variable].value
                                                       : constant_of(translator, pattern);
        return are_same(translator, pattern->sort, t, other);
    }
    bool is_free = first_free(scope, pattern, true);
    if (is_free && (node->is_ground || node->kind == TERM_COMPOUND) &&
        !li_is_quantity(pattern->sort) &&
        (node->kind == TERM_COMPOUND || !sort_has_aliases(translator, pattern->sort)) &&
        !(node->kind == TERM_NAME && node->text[0] == COMPOUND_MARK)) {
        if (!applies_same_function(translator, pattern, node))
            return NEVER;
        formula fits = ALWAYS;
        for (uint32_t i = 0; i < pattern->count; i++)
            fits =
                both(translator->store, fits, match(scope, pattern->arguments[i], node->items[i]));
        return fits;
    }
    /* The part must be the one of this very term, so the term goes into its name. */
    for (const struct li_expr *part = NULL; (part = first_free(scope, pattern, true));) {
        uint64_t key = statement_fingerprint(translator, scope->statement) + translator->equalities;
        scope->bindings[part->variable] = (struct binding){
            unknown_term(translator->store, li_hash_mix(key, pair_key(t, part->variable)),
                         domain_of_sort(part->sort)),
            NEVER};
        if (node->variables || li_is_quantity(pattern->sort))
            translator->steps_left = -1;
    }
    return equation_truth(scope, pattern, t).sure;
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

/* A closed predicate might hold of a value that is not stated. */
static bool is_in_doubt(const struct scope *scope, const struct li_expr *atom,
                        const term *arguments)
{
    bool is = false;
    for (uint32_t i = 0; !is && scope->mode.is_denying && i < atom->count; i++)
        is = has_unstated_value(scope->translator, arguments[i]);
    return is && !is_open_atom(scope->translator, atom);
}

static struct truth atom_truth(const struct scope *scope, struct goal goal)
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

static void bind_one(const struct scope *scope, const struct goal *goal, struct agenda agenda);

/* Of the goal and then the others, for any values of the variables that have none yet. */
static struct truth joined_truth(const struct scope *scope, const struct goal *goal,
                                 const struct goal *others)
{
    struct joining_sink joining = {.sink.take = join_way};
    bind_one(scope, goal, (struct agenda){others, CERTAINLY, &joining.sink});
    return join_alternatives(scope->translator->store, &joining.ways);
}

/* Of an atom that is not negated, or of an open literal. */
static struct truth leaf_truth(const struct scope *scope, struct goal goal)
{
    if (first_free(scope, goal.expr, true))
        return joined_truth(scope, &goal, NULL);
    return goal.expr->kind == LI_EXPR_ATOM ? atom_truth(scope, goal)
                                           : builtin_truth(scope, goal.expr);
}

/* Of a condition whose named variables are all bound. */
static struct truth condition_truth(const struct scope *scope, struct goal goal)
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

static struct agenda after(const struct scope *scope, struct agenda agenda, struct truth truth)
{
    agenda.so_far = truth_and(scope->translator->store, agenda.so_far, truth);
    return agenda;
}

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
    struct joining_sink joining = {.sink.take = join_way};
    pursue(&inner, (struct agenda){&goal, CERTAINLY, &joining.sink});
    struct truth body = join_alternatives(translator->store, &joining.ways);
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

static void bind_one(const struct scope *scope, const struct goal *goal, struct agenda agenda)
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

struct waiting {
    LI_VECTOR(struct goal) goals;
    struct alternatives failures; /* of the goals that could be settled */
    bool has_failed;              /* one of them never holds, so the rest need no work */
};

static void sort_goal(const struct scope *scope, struct goal goal, struct waiting *waiting)
{
    const struct li_expr *expr = goal.expr;
    if (waiting->has_failed)
        return;
    if (!first_free(scope, expr, goal.equals)) {
        struct truth truth = condition_truth(scope, goal);
        add_alternative(&waiting->failures, truth_not(truth));
        waiting->has_failed = truth.maybe == NEVER;
    } else if (expr->kind == LI_EXPR_NOT) {
        sort_goal(scope, (struct goal){expr->arguments[0], .is_negated = !goal.is_negated},
                  waiting);
    } else if (expr->kind == (goal.is_negated ? LI_EXPR_OR : LI_EXPR_AND)) {
        for (uint32_t i = 0; i < expr->count; i++)
            sort_goal(scope, (struct goal){expr->arguments[i], .is_negated = goal.is_negated},
                      waiting);
    } else {
        ADD(&waiting->goals, goal);
    }
}

/* Settles the goals whose variables all have values, and has the best of the rest give more. */
static void pursue(const struct scope *scope, struct agenda agenda)
{
    struct translator *translator = scope->translator;
    if (translator->depth >= MOST_DEPTH)
        translator->steps_left = -1;
    if (agenda.so_far.maybe == NEVER || translator->steps_left-- <= 0)
        return;
    translator->depth++;
    struct waiting waiting = {0};
    for (const struct goal *goal = agenda.goals; goal; goal = goal->next)
        sort_goal(scope, *goal, &waiting);
    if (waiting.failures.sure.count)
        agenda = after(scope, agenda,
                       truth_not(join_alternatives(translator->store, &waiting.failures)));

    struct goal *goals = waiting.goals.items, *best = goals;
    for (size_t i = 1; i < waiting.goals.count; i++)
        if (binder_of(scope, &goals[i]) > binder_of(scope, best))
            best = &goals[i];
    agenda.goals = NULL;
    for (size_t i = waiting.goals.count; i--;) {
        goals[i].next = agenda.goals;
        if (&goals[i] != best)
            agenda.goals = &goals[i];
    }
    /* What is settled stays outside the ways of the rest, so that the rows of a list stay small. */
    if (agenda.so_far.maybe != NEVER && best && !agenda.sink->wants_values) {
        agenda = after(scope, agenda, joined_truth(scope, best, agenda.goals));
        best = NULL;
    }
    if (agenda.so_far.maybe != NEVER && best)
        bind_one(scope, best, agenda);
    else if (agenda.so_far.maybe != NEVER)
        agenda.sink->take(agenda.sink, scope, agenda.so_far);
    LI_VECTOR_FREE(&waiting.goals);
    translator->depth--;
}

/* Matches as much of a pattern as calls no built-in. The calls must wait for their variables. */
static formula match_around_calls(const struct scope *scope, const struct li_expr *pattern, term t)
{
    struct translator *translator = scope->translator;
    const struct node *node = term_node(translator->store, t);
    if (!li_calls_builtin(pattern))
        return match(scope, pattern, t);
    if (pattern->kind != LI_EXPR_APPLY || node->kind != TERM_COMPOUND)
        return ALWAYS;
    if (!applies_same_function(translator, pattern, node))
        return NEVER;
    formula fits = ALWAYS;
    for (uint32_t i = 0; i < pattern->count; i++)
        fits = both(translator->store, fits,
                    match_around_calls(scope, pattern->arguments[i], node->items[i]));
    return fits;
}

void translate_statement(struct translator *translator, struct defining_head defining,
                         const term *arguments, struct mode mode, struct sink *sink)
{
    const struct li_statement *statement = defining.statement;
    AUTO_SCOPE scope = {.translator = translator, .statement = statement, .mode = mode};
    scope.bindings = need(calloc(statement->variable_count + 1, sizeof *scope.bindings));
    struct goal forward = {.expr = statement->condition}, equations[LI_MAX_ARITY];
    const struct goal *goals = defining.backward ? defining.backward
                               : forward.expr    ? &forward
                                                 : NULL;
    formula fits = ALWAYS;
    for (uint32_t i = 0; fits != NEVER && i < defining.head->count; i++) {
        const struct li_expr *pattern = defining.head->arguments[i];
        if (arguments[i] && li_calls_builtin(pattern)) {
            scope.variables |= term_node(translator->store, arguments[i])->variables;
            fits = both(translator->store, fits, match_around_calls(&scope, pattern, arguments[i]));
            equations[i] = (struct goal){pattern, .equals = arguments[i], .next = goals};
            goals = &equations[i];
        } else if (arguments[i]) {
            fits = both(translator->store, fits, match(&scope, pattern, arguments[i]));
        }
    }
    pursue(&scope, (struct agenda){goals, exactly(fits), sink});
}

struct truth statement_truth(struct translator *translator, struct defining_head defining,
                             const term *arguments, struct mode mode)
{
    struct joining_sink joining = {.sink.take = join_way};
    translator->steps_left = STEPS_FOR_A_RULE;
    translate_statement(translator, defining, arguments, mode, &joining.sink);
    struct truth truth = join_alternatives(translator->store, &joining.ways);
    if (translator->steps_left > 0)
        return truth;

    /* The head alone still tells which requests it cannot bear on. */
    struct li_statement bare = *defining.statement;
    bare.condition = NULL;
    translator->steps_left = STEPS_FOR_A_RULE;
    translate_statement(translator, (struct defining_head){&bare, defining.head, NULL}, arguments,
                        mode, &joining.sink);
    truth = join_alternatives(translator->store, &joining.ways);
    struct unseen unseen = {OBSTACLE_SIZE, reading_fingerprint(translator, defining), true};
    return truth_and(
        translator->store, translator->steps_left > 0 ? truth : CERTAINLY,
        opaque_truth(translator->store, unseen, mode, arguments, defining.head->count));
}
