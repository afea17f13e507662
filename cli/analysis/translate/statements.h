/*
 * Works through one statement. The head is matched against the request or the call, which gives
 * some variables values (matching.c). Each goal whose variables all have values becomes a formula
 * (conditions.c). One of the others then gives a variable each value that it can (binding.c), and
 * the work goes on for each (statements.c).
 */
#ifndef CLI_ANALYSIS_TRANSLATE_STATEMENTS_H
#define CLI_ANALYSIS_TRANSLATE_STATEMENTS_H

#include "cli/analysis/translate/translator.h"

/* The rest of the work, once some goal is met. */
struct agenda {
    const struct goal *goals;
    struct truth so_far;
    struct sink *sink;
};

static inline struct agenda after(const struct scope *scope, struct agenda agenda,
                                  struct truth truth)
{
    agenda.so_far = truth_and(scope->translator->store, agenda.so_far, truth);
    return agenda;
}

static inline bool is_free_variable(const struct scope *scope, const struct li_expr *expr)
{
    return expr->kind == LI_EXPR_VARIABLE && !scope->bindings[expr->variable].value;
}

struct scope copy_scope(const struct scope *scope);
void free_scope(struct scope *scope);

#define AUTO_SCOPE __attribute__((cleanup(free_scope))) struct scope

/* Gives the sink each way in which all the goals can hold. */
void pursue(const struct scope *scope, struct agenda agenda);

/* Where all the goals hold, for any values of the variables that have none yet. */
struct truth truth_of_goals(const struct scope *scope, const struct goal *goals);

/* The same, where `first` is to give the next values. */
struct truth joined_truth(const struct scope *scope, const struct goal *first,
                          const struct goal *others);

/* Binds the free variables of a pattern that calls no built-in. Gives where the rest fits. */
formula match(const struct scope *scope, const struct li_expr *pattern, term t);

/* Matches as much of a pattern as calls no built-in. The calls must wait for their variables. */
formula match_around_calls(const struct scope *scope, const struct li_expr *pattern, term t);

/* Where a term whose variables all have values is `t`. */
struct truth equation_truth(const struct scope *scope, const struct li_expr *expr, term t);

/* Of a condition whose named variables all have values. */
struct truth condition_truth(const struct scope *scope, struct goal goal);
struct truth atom_truth(const struct scope *scope, struct goal goal);

/* Whether a closed predicate might hold of a value that is not stated. */
bool is_in_doubt(const struct scope *scope, const struct li_expr *atom, const term *arguments);

/* Of several goals with free variables, the one that can best give them values. */
const struct goal *best_binder(const struct scope *scope, const struct goal *goals, size_t count);

/* Pursues the agenda for each way in which the goal can give a variable a value. */
void bind_one(const struct scope *scope, const struct goal *goal, struct agenda agenda);

#endif
