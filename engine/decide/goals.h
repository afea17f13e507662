/* What kind of work a goal is, given the bindings so far. */
#ifndef LI_DECIDE_GOALS_H
#define LI_DECIDE_GOALS_H

#include "engine/decide/tables.h"

/* The lowest goes first. Up to LI_RANK_LATE_TEST a goal binds nothing and holds at most once. */
enum li_rank {
    LI_RANK_TEST,           /* ground, and quick to tell */
    LI_RANK_SLOW_TEST,      /* ground, but it takes a lookup or a subgoal */
    LI_RANK_LATE_TEST,      /* LI_UNBLOCKED or LI_UNCONTESTED, which seldom fail */
    LI_RANK_EQUATION,       /* it holds in one way at most */
    LI_RANK_FEW_VALUES,     /* a list, or facts of which an argument is known */
    LI_RANK_OWN_ANSWERS,    /* the very subgoal that the rule is for, which costs nothing new */
    LI_RANK_ANY_FACT,       /* facts of which no argument is known */
    LI_RANK_GROUND_SUBGOAL, /* recursive or open, so that its answer may be yet to come */
    LI_RANK_BOUND_SUBGOAL,  /* some argument is known */
    LI_RANK_FREE_SUBGOAL,
    LI_RANK_BRANCHES,
    LI_RANK_LAST_RESORT, /* to list values, where to test one would be surer */
    LI_RANK_WAITING,     /* it needs a variable that is not bound */
};

/* `subgoal` is the one that the goal is to help prove, or NULL. */
enum li_rank li_rank(struct li_prover *prover, enum li_stance stance,
                     const struct li_subgoal *subgoal, struct li_goal goal);

/* Whether an atom is proved through a subgoal, rather than looked up among the facts. */
static inline bool li_is_tabled(const struct li_prover *prover, struct li_goal goal)
{
    if (goal.role == LI_FACT)
        return false;
    /* Even with no rule for it, a permission may be supposed, to prove its opposite. */
    uint32_t predicate = li_node(&prover->terms, goal.ref.term)->head;
    if (goal.role == LI_LITERAL && predicate == LI_SYMBOL_PERMITTED)
        return true;
    return li_relation_of(prover, predicate, li_sense_of(goal.is_negative))->rule_count;
}

/* Whether a condition may take a lookup, or a search of its own. */
static inline bool li_is_slow(const struct li_prover *prover, const struct li_node *condition)
{
    return condition->flags & LI_HAS_SLOW ||
           (condition->kind == LI_NODE_ATOM &&
            li_relation_of(prover, condition->head, LI_AFFIRMED)->rule_count);
}

/* Whether the goal may gain answers after `subgoal` has been evaluated. */
bool li_may_grow(const struct li_prover *prover, const struct li_subgoal *subgoal,
                 struct li_goal goal);

/* Whether a waiting goal, such as `?x != ann`, is true of a new name if it is true of anything. */
bool li_favours_new_constants(struct li_prover *prover, struct li_goal goal);

bool li_is_inequality(const struct li_prover *prover, struct li_goal goal);

/*
 * Whether the goal is `?x != value` for an unmarked ?x. Nothing else cares about that variable, so
 * some name will always do.
 */
bool li_is_idle_inequality(struct li_prover *prover, struct li_goal goal);

/* For under(?path, directory), binds ?path to the directory. False if it is no such goal. */
bool li_guess_path(struct li_prover *prover, struct li_goal goal);

#endif
