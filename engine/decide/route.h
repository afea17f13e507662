/* What the files of the search share: one try at a rule, and one line of backtracking within it. */
#ifndef LI_DECIDE_ROUTE_H
#define LI_DECIDE_ROUTE_H

#include "engine/builtins/evaluate.h"
#include "engine/decide/goals.h"
#include "engine/decide/search.h"

/* One rule tried for one subgoal, or one question. */
struct li_attempt {
    struct li_prover *prover;
    enum li_stance stance;
    struct li_space *space;
    uint32_t statement;   /* to blame for a doubt, or LI_NONE */
    size_t first_support; /* in prover->supports */
    bool is_over;         /* it has a certain result, so no other route could add anything */

    /* For a rule: the literal that it is to prove, and the first cell of its variables. */
    struct li_subgoal *subgoal;
    const struct li_literal *entry;
    uint32_t base;

    /* The last evaluation saw the answers stamped before `since`. Those from `until` on are left
     * for the next. */
    uint32_t since, until;

    /* For a question. */
    struct li_question *question;
    struct li_outcome outcome;
};

/* Goals that share no variable with the rest, so that one solution is enough (Lemma B.6). */
struct li_group_of_goals {
    const struct li_route *rest; /* goes on once they are met */
    bool is_solved;
};

/* The goals that are still to be met. Each choice goes on with a copy, so none need be undone. */
struct li_route {
    struct li_attempt *attempt;
    size_t first, count;             /* the goals that are left, in prover->goals */
    struct li_group_of_goals *group; /* NULL unless they are one */
    const struct li_doubt *doubt;    /* the first that it met */
    bool is_new;     /* it has used an answer that the last evaluation had not seen */
    bool is_tainted; /* it has used a fact that is stated both ways, or a torn term */
};

static inline bool li_is_over(const struct li_route *route)
{
    return route->attempt->is_over || (route->group && route->group->is_solved) ||
           li_work_of(route->attempt->prover)->stop;
}

/* Goes on with the goals pushed since `top` and then the route's own, and pops them all. */
void li_resume(const struct li_route *route, size_t top);

/* Whether a ground condition that does not recurse holds. Its quick parts are tested first. */
struct li_outcome li_test_condition(struct li_attempt *attempt, struct li_ref condition);

/* Resumes the route once for each way in which a goal, no longer among its own, holds. */
void li_expand(const struct li_route *route, struct li_goal goal);

/* Resumes the route if the answer fits the atom. */
void li_use_answer(const struct li_route *route, struct li_ref atom, struct li_answer *answer,
                   bool is_new);

/* Called when no goal of the route can be worked on. */
void li_conclude(const struct li_route *route);

/* Whether a goal that is still to come may have gained answers. */
bool li_awaits_answers(const struct li_route *route);

/* The doubt, if any, that a built-in's result leaves in the attempt's stance. */
const struct li_doubt *li_doubt_after(const struct li_attempt *attempt, enum li_truth truth,
                                      const char *problem);

/* Taints the route if the fact is contradicted. False if that bars it, as in the clean space. */
bool li_may_use_fact(struct li_route *route, const struct li_fact *fact);

/* Whether a ground term is or holds a torn one: one that is stated to differ from itself. */
bool li_is_torn(struct li_prover *prover, li_term term);

#endif
