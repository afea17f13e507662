/* In: a goal and the bindings so far. Out: its rank, and what else the search asks about it. */
#include "engine/decide/goals.h"

#include "engine/decide/preview.h"

static const struct li_node *node_of(const struct li_prover *prover, struct li_goal goal)
{
    return li_node(&prover->terms, goal.ref.term);
}

static struct li_goal part_of(const struct li_prover *prover, struct li_goal goal,
                              uint32_t position)
{
    goal.ref.term = node_of(prover, goal)->arguments[position];
    return goal;
}

static bool is_test_of(const struct li_node *node, enum li_builtin builtin)
{
    return node->kind == LI_NODE_TEST && li_node_builtin(node) == builtin;
}

bool li_may_grow(const struct li_prover *prover, const struct li_subgoal *subgoal,
                 struct li_goal goal)
{
    const struct li_node *node = node_of(prover, goal);
    if (goal.role == LI_LITERAL || goal.role == LI_STEP)
        return li_is_tabled(prover, goal);
    if (goal.role != LI_CONDITION || !subgoal || subgoal->space)
        return false;
    if (node->kind == LI_NODE_OR)
        return node->head;
    return node->kind == LI_NODE_ATOM &&
           prover->unit->symbols[node->head].component == subgoal->component;
}

static bool calls_are_ground(struct li_prover *prover, struct li_ref ref)
{
    const struct li_node *node = li_node(&prover->terms, ref.term);
    if (node->kind == LI_NODE_CALL)
        return li_is_ground(&prover->bindings, ref);
    for (uint32_t i = 0; i < node->count && node->flags & LI_HAS_CALL; i++)
        if (!calls_are_ground(prover, (struct li_ref){node->arguments[i], ref.base}))
            return false;
    return true;
}

static enum li_rank rank_atom(struct li_prover *prover, struct li_goal goal)
{
    const struct li_node *node = node_of(prover, goal);
    bool has_bound_argument = false;
    for (uint32_t i = 0; i < node->count && !has_bound_argument; i++)
        has_bound_argument = !li_is_variable(li_argument(&prover->bindings, goal.ref, i).term);
    if (li_is_tabled(prover, goal))
        return has_bound_argument ? LI_RANK_BOUND_SUBGOAL : LI_RANK_FREE_SUBGOAL;
    if (!li_relation_of(prover, node->head, li_sense_of(goal.is_negative))->fact_count)
        return LI_RANK_EQUATION;
    return has_bound_argument ? LI_RANK_FEW_VALUES : LI_RANK_ANY_FACT;
}

static enum li_rank rank_builtin(struct li_prover *prover, enum li_stance stance,
                                 struct li_goal goal)
{
    const struct li_node *node = node_of(prover, goal);
    unsigned flags = li_builtins[li_node_builtin(node)].flags;
    if (is_test_of(node, LI_BUILTIN_EQUAL))
        return LI_RANK_EQUATION;
    if (!(flags & LI_BINDS_LAST))
        return LI_RANK_WAITING;
    for (uint32_t i = 0; i + 1 < node->count; i++)
        if (!li_is_ground(&prover->bindings, part_of(prover, goal, i).ref))
            return LI_RANK_WAITING;

    /* A list of groups hides an outage, so a rule that denies names its groups if it can. */
    bool prefers_to_test =
        li_is_previewing(prover, stance) || (flags & LI_SLOW && stance != LI_GRANTING);
    return prefers_to_test && !li_lists_exactly(li_node_builtin(node)) ? LI_RANK_LAST_RESORT
                                                                       : LI_RANK_FEW_VALUES;
}

static enum li_rank rank_with_variables(struct li_prover *prover, enum li_stance stance,
                                        struct li_goal goal)
{
    const struct li_node *node = node_of(prover, goal);
    if (node->kind == LI_NODE_AND || node->kind == LI_NODE_OR) {
        /* Splitting tests that must all wait would only multiply them. */
        for (uint32_t i = 0; i < node->count; i++) {
            struct li_goal part = part_of(prover, goal, i);
            if (!li_is_ground(&prover->bindings, part.ref) &&
                rank_with_variables(prover, stance, part) != LI_RANK_WAITING)
                return LI_RANK_BRANCHES;
        }
        return node->head ? LI_RANK_BRANCHES : LI_RANK_WAITING;
    }
    if (node->kind == LI_NODE_NOT || !calls_are_ground(prover, goal.ref))
        return LI_RANK_WAITING;
    if (node->kind == LI_NODE_TEST)
        return rank_builtin(prover, stance, goal);
    return node->kind == LI_NODE_IN ? LI_RANK_FEW_VALUES : rank_atom(prover, goal);
}

/* Whether the goal asks what `subgoal` does, as in a recursive rule, but for names of variables. */
static bool is_the_subgoal(struct li_prover *prover, const struct li_subgoal *subgoal,
                           struct li_goal goal)
{
    if (!subgoal || !subgoal->variable_count || subgoal->sense != li_sense_of(goal.is_negative) ||
        node_of(prover, goal)->head != li_node(&prover->terms, subgoal->atom)->head)
        return false;
    li_start_marking(&prover->bindings);
    return li_instantiate(&prover->bindings, goal.ref) == subgoal->atom;
}

enum li_rank li_rank(struct li_prover *prover, enum li_stance stance,
                     const struct li_subgoal *subgoal, struct li_goal goal)
{
    if (goal.role >= LI_ASSUMED)
        return LI_RANK_WAITING;
    bool is_ground = li_is_ground(&prover->bindings, goal.ref);
    if (goal.role >= LI_UNBLOCKED)
        return is_ground ? LI_RANK_LATE_TEST : LI_RANK_WAITING;
    if (!is_ground) {
        enum li_rank rank = rank_with_variables(prover, stance, goal);
        return rank == LI_RANK_BOUND_SUBGOAL && is_the_subgoal(prover, subgoal, goal)
                   ? LI_RANK_OWN_ANSWERS
                   : rank;
    }

    const struct li_node *node = node_of(prover, goal);
    if (li_may_grow(prover, subgoal, goal))
        return LI_RANK_GROUND_SUBGOAL;
    if (goal.role != LI_CONDITION)
        return LI_RANK_TEST;
    return li_is_slow(prover, node) ? LI_RANK_SLOW_TEST : LI_RANK_TEST;
}

bool li_favours_new_constants(struct li_prover *prover, struct li_goal goal)
{
    const struct li_node *node = node_of(prover, goal);
    if (goal.role == LI_UNCONTESTED || li_is_ground(&prover->bindings, goal.ref))
        return true;
    if (goal.role != LI_CONDITION)
        return false;
    if (node->kind == LI_NODE_AND || node->kind == LI_NODE_OR) {
        for (uint32_t i = 0; i < node->count; i++)
            if (!li_favours_new_constants(prover, part_of(prover, goal, i)))
                return false;
        return true;
    }
    if (node->kind != LI_NODE_NOT || node->flags & LI_HAS_CALL)
        return false;
    goal = part_of(prover, goal, 0);
    node = node_of(prover, goal);
    return node->kind == LI_NODE_IN || is_test_of(node, LI_BUILTIN_EQUAL) ||
           (node->kind == LI_NODE_ATOM && !li_is_tabled(prover, goal));
}

bool li_is_inequality(const struct li_prover *prover, struct li_goal goal)
{
    const struct li_node *node = node_of(prover, goal);
    return goal.role == LI_CONDITION && node->kind == LI_NODE_NOT &&
           !(node->flags & (LI_HAS_CALL | LI_HAS_WILDCARD)) &&
           is_test_of(li_node(&prover->terms, node->arguments[0]), LI_BUILTIN_EQUAL);
}

bool li_is_idle_inequality(struct li_prover *prover, struct li_goal goal)
{
    struct li_bindings *bindings = &prover->bindings;
    if (!li_is_inequality(prover, goal))
        return false;
    struct li_ref equation = part_of(prover, goal, 0).ref;
    li_term sides[] = {li_flatten(bindings, li_argument(bindings, equation, 0)),
                       li_flatten(bindings, li_argument(bindings, equation, 1))};
    for (size_t i = 0; i < LI_COUNT(sides) && sides[0] != sides[1]; i++)
        if (li_is_variable(sides[i]) &&
            !li_has_marked_variable(bindings, (struct li_ref){sides[i], 0}))
            return true;
    return false;
}

bool li_guess_path(struct li_prover *prover, struct li_goal goal)
{
    struct li_bindings *bindings = &prover->bindings;
    const struct li_node *node = node_of(prover, goal);
    if (goal.role != LI_CONDITION || !is_test_of(node, LI_BUILTIN_UNDER) ||
        node->flags & (LI_HAS_CALL | LI_HAS_WILDCARD))
        return false;
    struct li_ref path = li_argument(bindings, goal.ref, 0);
    struct li_ref directory = li_argument(bindings, goal.ref, 1);
    return li_is_variable(path.term) && li_is_ground(bindings, directory) &&
           li_unify(bindings, path, directory);
}
