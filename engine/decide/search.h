/* Proving things: a rule's conditions by backtracking, and through them subgoals and questions. */
#ifndef LI_DECIDE_SEARCH_H
#define LI_DECIDE_SEARCH_H

#include "engine/decide/tables.h"

/* Tries every fact and rule for the subgoal, with the answers that others have gained. */
void li_evaluate_subgoal(struct li_prover *prover, struct li_subgoal *subgoal);

/* Whether some instance of an open literal follows. */
struct li_outcome li_prove(struct li_prover *prover, struct li_space *space, struct li_ref atom,
                           bool is_negative);

/* Whether an `always` rule forbids a ground permission. */
struct li_outcome li_is_blocked(struct li_prover *prover, enum li_stance stance,
                                struct li_ref atom);

/* The goals from `first` to the top of prover->goals, asked together. */
struct li_question {
    struct li_space *space;
    size_t first;
    struct li_ref wanted;    /* optional: a term whose instance in the solution is wanted */
    li_term solution;        /* that instance, for use with new variables */
    uint32_t variable_count; /* of the solution */
};

/* Whether some instance of all the goals follows. It leaves the goals where they are. */
struct li_outcome li_prove_all(struct li_prover *prover, struct li_question *question);

/* The same, with only the answers that the space has so far. */
struct li_outcome li_ask(struct li_prover *prover, struct li_question *question);

static inline void li_push_goal(struct li_prover *prover, struct li_goal goal)
{
    li_allocated(li_work_of(prover), LI_PUSH(&prover->goals, goal));
}

/* Pushes the conjuncts of a decided condition, which may be LI_NO_TERM, on prover->goals. */
void li_push_condition(struct li_prover *prover, struct li_ref condition);

/*
 * Pushes what proves `entry` by its clause: the condition and the other literals' opposites. With
 * no entry, the goals contradict the clause.
 */
void li_push_clause(struct li_prover *prover, const struct li_clause *clause,
                    const struct li_literal *entry, uint32_t base);

#endif
