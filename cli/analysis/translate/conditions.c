/*
 * Works through a condition. A variable that the request does not bind takes each value that a
 * list or a rule can give it; failing that it becomes an unknown, standing for "one that will do".
 */
#include <string.h>

#include "cli/analysis/translate/translator.h"
#include "engine/limits.h"
#include "engine/syntax/walk.h"

enum {
    STEPS_FOR_A_RULE = 3000000,
    MOST_DEPTH = 1500
};

struct goal {
    const struct li_expr *expr;
    bool is_negated;
    const struct goal *next;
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

/* A `_` belongs to its own atom, so only that atom counts it. */
static const struct li_expr *first_free(const struct scope *scope, const struct li_expr *expr,
                                        bool counts_blanks)
{
    if (is_free_variable(scope, expr))
        return counts_blanks || scope->statement->variables[expr->variable].name ? expr : NULL;
    const struct li_expr *found = NULL;
    for (uint32_t i = 0; !found && i < expr->count; i++)
        found = first_free(scope, expr->arguments[i], counts_blanks);
    return found;
}

struct truth opaque_condition(const struct scope *scope, const struct li_expr *condition)
{
    AUTO_IDS values = {0};
    struct li_walk walk;
    LI_WALK (part, &walk, condition) {
        if (part->kind == LI_EXPR_VARIABLE && !is_free_variable(scope, part))
            ADD(&values, scope->bindings[part->variable].value);
    }
    return opaque_truth(scope->translator->store, meaning_fingerprint(scope->translator, condition),
                        scope->mode, values.items, values.count);
}

static void name_unknown(const struct scope *scope, uint32_t variable)
{
    const struct li_statement *statement = scope->statement;
    uint64_t key = meaning_fingerprint(scope->translator, statement->condition);
    key = li_hash_mix(key, pair_key(variable, mode_number(scope->mode)));
    key = li_hash(scope->bindings, statement->variable_count * sizeof *scope->bindings, key);
    enum domain domain = domain_of_sort(statement->variables[variable].sort);
    scope->bindings[variable] =
        (struct binding){unknown_term(scope->translator->store, key, domain), NEVER};
}

/* Binds the pattern's free variables, and gives the condition under which the rest fits. */
static formula match(const struct scope *scope, const struct li_expr *pattern, term t)
{
    struct translator *translator = scope->translator;
    const struct node *node = term_node(translator->store, t);
    if (is_free_variable(scope, pattern)) {
        scope->bindings[pattern->variable] = (struct binding){t, NEVER};
        return ALWAYS;
    }
    bool is_free = first_free(scope, pattern, true);
    if (is_free && pattern->kind == LI_EXPR_APPLY &&
        (node->is_ground || node->kind == TERM_COMPOUND) &&
        (pattern->sort == LI_ACTION || !translator->classes.entries.count) &&
        !(node->kind == TERM_NAME && node->text[0] == COMPOUND_MARK)) {
        if (node->kind != TERM_COMPOUND || node->count != pattern->count ||
            strcmp(node->text, translator->program->symbols.items[pattern->symbol].name) != 0)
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
    }
    struct reading reading = FIRST_READING;
    term other = read_term(scope, &reading, pattern);
    if (reading.is_opaque || reading.choices.made || reading.unsure != NEVER)
        translator->steps_left = -1;
    return both(translator->store, reading.present, are_same(translator, pattern->sort, t, other));
}

static bool is_open_atom(const struct li_expr *expr)
{
    return expr->kind == LI_EXPR_ATOM && expr->is_open;
}

static struct truth atom_truth(const struct scope *scope, const struct li_expr *atom,
                               bool is_negated)
{
    struct truth truth = BY_NO_MEANS;
    struct reading reading = FIRST_READING;
    do {
        term arguments[LI_MAX_ARITY];
        for (uint32_t i = 0; i < atom->count; i++)
            arguments[i] = read_term(scope, &reading, atom->arguments[i]);
        if (reading.is_opaque)
            return opaque_condition(scope, atom);
        struct call call = {atom->symbol, is_negated ? DENIED : AFFIRMED, scope->mode, arguments,
                            scope->is_under_not};
        add_reading(scope, &reading, predicate_truth(scope->translator, call), &truth);
    } while (next_reading(&reading) && scope->translator->steps_left-- > 0);
    return truth;
}

static bool takes_a_blank(const struct scope *scope, const struct li_expr *expr)
{
    if (expr->kind != LI_EXPR_BUILTIN || !(li_builtins[expr->builtin].flags & LI_BINDS_LAST))
        return false;
    const struct li_expr *last = expr->arguments[expr->count - 1];
    return first_free(scope, expr, true) == last && !first_free(scope, expr, false);
}

static void bind_one(const struct scope *scope, const struct goal *goal, struct agenda agenda);

/* Of an atom that is not negated, or of an open literal. */
static struct truth leaf_truth(const struct scope *scope, const struct li_expr *expr,
                               bool is_negated)
{
    if (first_free(scope, expr, true) && !takes_a_blank(scope, expr)) {
        struct joining_sink joining = {.sink.take = join_way};
        struct goal goal = {expr, is_negated, NULL};
        bind_one(scope, &goal, (struct agenda){NULL, CERTAINLY, &joining.sink});
        return join_alternatives(scope->translator->store, &joining.ways);
    }
    return expr->kind == LI_EXPR_ATOM ? atom_truth(scope, expr, is_negated)
                                      : builtin_truth(scope, expr);
}

/* Of a condition whose named variables are all bound. */
static struct truth condition_truth(const struct scope *scope, const struct li_expr *expr,
                                    bool is_negated)
{
    if (expr->kind == LI_EXPR_NOT)
        return condition_truth(scope, expr->arguments[0], !is_negated);
    if (expr->kind == LI_EXPR_AND || expr->kind == LI_EXPR_OR) {
        bool is_and = (expr->kind == LI_EXPR_AND) != is_negated;
        struct alternatives parts = {0};
        for (uint32_t i = 0; i < expr->count; i++) {
            struct truth part = condition_truth(scope, expr->arguments[i], is_negated);
            add_alternative(&parts, is_and ? truth_not(part) : part);
        }
        struct truth any = join_alternatives(scope->translator->store, &parts);
        return is_and ? truth_not(any) : any;
    }
    if (!is_negated || is_open_atom(expr))
        return leaf_truth(scope, expr, is_negated);
    struct scope opposite = *scope;
    opposite.mode.is_denying = !scope->mode.is_denying || scope->mode.is_strict;
    opposite.is_under_not = true;
    return truth_not(leaf_truth(&opposite, expr, false));
}

static struct agenda after(const struct scope *scope, struct agenda agenda, struct truth truth)
{
    agenda.so_far = truth_and(scope->translator->store, agenda.so_far, truth);
    return agenda;
}

static void bind_to_anything(const struct scope *scope, const struct goal *goal,
                             struct agenda agenda)
{
    if (agenda.sink->wants_values) {
        agenda.sink->is_partial = true;
        return;
    }
    AUTO_SCOPE inner = copy_scope(scope);
    name_unknown(&inner, first_free(scope, goal->expr, true)->variable);
    struct goal again = {goal->expr, goal->is_negated, agenda.goals};
    agenda.goals = &again;
    pursue(&inner, agenda);
}

static void bind_from_table(const struct scope *scope, const struct goal *goal,
                            struct agenda agenda)
{
    struct translator *translator = scope->translator;
    const struct li_expr *atom = goal->expr;
    struct reading reading = FIRST_READING;
    term arguments[LI_MAX_ARITY] = {0};
    for (uint32_t i = 0; i < atom->count; i++)
        if (!first_free(scope, atom->arguments[i], true))
            arguments[i] = read_term(scope, &reading, atom->arguments[i]);
    if (reading.is_opaque || reading.choices.made) {
        bind_to_anything(scope, goal, agenda);
        return;
    }
    const struct table *table =
        consult(translator, (struct call){atom->symbol, goal->is_negated ? DENIED : AFFIRMED,
                                          scope->mode, arguments, scope->is_under_not});
    for (size_t i = 0; i < table->answers.count && translator->steps_left > 0; i++) {
        struct answer answer = table->answers.items[i];
        AUTO_SCOPE inner = copy_scope(scope);
        formula fits = ALWAYS;
        for (uint32_t j = 0; j < atom->count; j++)
            if (!arguments[j])
                fits = both(translator->store, fits,
                            match(&inner, atom->arguments[j],
                                  term_node(translator->store, answer.arguments)->items[j]));
        struct truth truth = BY_NO_MEANS;
        if (is_open_atom(atom))
            truth = atom_truth(&inner, atom, goal->is_negated);
        else
            add_reading(scope, &reading, answer.truth, &truth);
        pursue(&inner, after(scope, agenda, truth_and(translator->store, truth, exactly(fits))));
    }
    if (table->is_partial || (is_open_atom(atom) && scope->mode.takes_credentials) ||
        atom->symbol == LI_SYMBOL_PERMITTED || (reading.unsure != NEVER && scope->mode.is_denying))
        bind_to_anything(scope, goal, agenda);
}

/* The side of an equation that is a free variable, where the other side has none. */
static const struct li_expr *variable_to_equate(const struct scope *scope,
                                                const struct li_expr *expr)
{
    if (expr->kind == LI_EXPR_BUILTIN && expr->builtin == LI_BUILTIN_INVOKER)
        return is_free_variable(scope, expr->arguments[0]) ? expr->arguments[0] : NULL;
    if (expr->kind != LI_EXPR_IN &&
        (expr->kind != LI_EXPR_BUILTIN || expr->builtin != LI_BUILTIN_EQUAL))
        return NULL;
    for (int i = 0; i < 2; i++)
        if (is_free_variable(scope, expr->arguments[i]) &&
            !first_free(scope, expr->arguments[!i], true))
            return expr->arguments[i];
    return NULL;
}

static void bind_to_reading(const struct scope *scope, uint32_t variable, term value,
                            const struct reading *reading, struct agenda agenda)
{
    AUTO_SCOPE inner = copy_scope(scope);
    struct truth truth = BY_NO_MEANS;
    add_reading(scope, reading, CERTAINLY, &truth);
    inner.bindings[variable] = (struct binding){value, reading->unsure};
    if (reading->is_opaque)
        scope->translator->steps_left = -1;
    pursue(&inner, after(scope, agenda, truth));
}

static void bind_by_equation(const struct scope *scope, const struct li_expr *expr,
                             const struct li_expr *variable, struct agenda agenda)
{
    struct reading reading = FIRST_READING;
    if (expr->count == 1) {
        if (scope->mode.request == REQUEST_WITH_ORIGIN)
            reading.present = flag(scope->translator->store, FACT_HAS_INVOKER);
        else
            reading.unsure = ALWAYS;
        bind_to_reading(scope, variable->variable, THE_INVOKER, &reading, agenda);
    }
    for (uint32_t i = 0; i < expr->count; i++) {
        if (expr->arguments[i] == variable)
            continue;
        do {
            term value = read_term(scope, &reading, expr->arguments[i]);
            bind_to_reading(scope, variable->variable, value, &reading, agenda);
        } while (next_reading(&reading) && scope->translator->steps_left > 0);
    }
}

enum binder {
    BINDS_TO_ANYTHING,
    BINDS_BY_CASES,
    BINDS_FROM_RULES,
    BINDS_FROM_FACTS,
    BINDS_BY_EQUATION
};

static enum binder binder_of(const struct scope *scope, const struct goal *goal)
{
    const struct li_expr *expr = goal->expr;
    if (expr->kind == LI_EXPR_AND || expr->kind == LI_EXPR_OR)
        return BINDS_BY_CASES;
    if (goal->is_negated && !is_open_atom(expr))
        return BINDS_TO_ANYTHING;
    if (expr->kind != LI_EXPR_ATOM)
        return variable_to_equate(scope, expr) ? BINDS_BY_EQUATION : BINDS_TO_ANYTHING;
    struct li_walk walk;
    LI_WALK (part, &walk, expr) {
        if (part->kind == LI_EXPR_CALL && first_free(scope, part, true))
            return BINDS_TO_ANYTHING;
    }
    const struct definition *definition = &scope->translator->definitions[expr->symbol][AFFIRMED];
    return definition->has_rules || expr->is_open ? BINDS_FROM_RULES : BINDS_FROM_FACTS;
}

static void bind_one(const struct scope *scope, const struct goal *goal, struct agenda agenda)
{
    switch (binder_of(scope, goal)) {
    case BINDS_TO_ANYTHING:
        bind_to_anything(scope, goal, agenda);
        break;
    case BINDS_BY_CASES:
        for (uint32_t i = 0; i < goal->expr->count; i++) {
            struct goal branch = {goal->expr->arguments[i], goal->is_negated, agenda.goals};
            pursue(scope, (struct agenda){&branch, agenda.so_far, agenda.sink});
        }
        break;
    case BINDS_BY_EQUATION:
        bind_by_equation(scope, goal->expr, variable_to_equate(scope, goal->expr), agenda);
        break;
    default:
        bind_from_table(scope, goal, agenda);
    }
}

struct waiting {
    LI_VECTOR(struct goal) goals;
    struct alternatives failures; /* of the goals that could be settled */
};

static void sort_goal(const struct scope *scope, const struct li_expr *expr, bool is_negated,
                      struct waiting *waiting)
{
    if (!first_free(scope, expr, false)) {
        add_alternative(&waiting->failures, truth_not(condition_truth(scope, expr, is_negated)));
    } else if (expr->kind == LI_EXPR_NOT) {
        sort_goal(scope, expr->arguments[0], !is_negated, waiting);
    } else if (expr->kind == (is_negated ? LI_EXPR_OR : LI_EXPR_AND)) {
        for (uint32_t i = 0; i < expr->count; i++)
            sort_goal(scope, expr->arguments[i], is_negated, waiting);
    } else {
        ADD(&waiting->goals, (struct goal){expr, is_negated, NULL});
    }
}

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
        sort_goal(scope, goal->expr, goal->is_negated, &waiting);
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
    if (agenda.so_far.maybe != NEVER && best)
        bind_one(scope, best, agenda);
    else if (agenda.so_far.maybe != NEVER)
        agenda.sink->take(agenda.sink, scope, agenda.so_far);
    LI_VECTOR_FREE(&waiting.goals);
    translator->depth--;
}

void translate_statement(struct translator *translator, struct defining_head defining,
                         const term *arguments, struct mode mode, struct sink *sink)
{
    const struct li_statement *statement = defining.statement;
    struct scope scope = {translator, statement, mode, false,
                          need(calloc(statement->variable_count + 1, sizeof *scope.bindings))};
    formula fits = ALWAYS;
    for (uint32_t i = 0; fits != NEVER && i < defining.head->count; i++)
        if (arguments[i])
            fits = both(translator->store, fits,
                        match(&scope, defining.head->arguments[i], arguments[i]));
    struct goal goal = {statement->condition, false, NULL};
    pursue(&scope, (struct agenda){goal.expr ? &goal : NULL, exactly(fits), sink});
    free_scope(&scope);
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
    translate_statement(translator, (struct defining_head){&bare, defining.head}, arguments, mode,
                        &joining.sink);
    truth = join_alternatives(translator->store, &joining.ways);
    uint64_t key = statement_fingerprint(translator, defining.statement) +
                   meaning_fingerprint(translator, defining.statement->condition);
    return truth_and(translator->store, translator->steps_left > 0 ? truth : CERTAINLY,
                     opaque_truth(translator->store, key, mode, arguments, defining.head->count));
}
