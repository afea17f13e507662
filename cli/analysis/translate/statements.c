/* The loop that settles what goals it can, and has another give more variables values. */
#include "cli/analysis/translate/statements.h"

#include <string.h>

#include "engine/syntax/walk.h"

enum {
    STEPS_FOR_A_RULE = 3000000,
    MOST_DEPTH = 1500
};

struct joining_sink {
    struct sink sink;
    struct alternatives ways;
};

static void join_way(struct sink *sink, const struct scope *scope, struct truth truth)
{
    (void)scope;
    add_alternative(&((struct joining_sink *)sink)->ways, truth);
}

struct scope copy_scope(const struct scope *scope)
{
    struct scope copy = *scope;
    size_t size = scope->statement->variable_count * sizeof *copy.bindings;
    copy.bindings = memcpy(need(malloc(size + 1)), scope->bindings, size);
    return copy;
}

void free_scope(struct scope *scope)
{
    free(scope->bindings);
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

struct truth truth_of_goals(const struct scope *scope, const struct goal *goals)
{
    struct joining_sink joining = {.sink.take = join_way};
    pursue(scope, (struct agenda){goals, CERTAINLY, &joining.sink});
    return join_alternatives(scope->translator->store, &joining.ways);
}

struct truth joined_truth(const struct scope *scope, const struct goal *first,
                          const struct goal *others)
{
    struct joining_sink joining = {.sink.take = join_way};
    bind_one(scope, first, (struct agenda){others, CERTAINLY, &joining.sink});
    return join_alternatives(scope->translator->store, &joining.ways);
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
void pursue(const struct scope *scope, struct agenda agenda)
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

    struct goal *goals = waiting.goals.items;
    const struct goal *best = best_binder(scope, goals, waiting.goals.count);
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
} // NOLINT(clang-analyzer-unix.Malloc): it does not see the cleanup of AUTO_SCOPE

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
