/*
 * In: a route. Out: a call of li_conclude for each way in which its goals can be met.
 *
 * The loop takes the cheapest goal. One without variables is tested on the spot. Any other goes to
 * expand.c, which comes back here once for each way to meet it.
 */
#include <string.h>

#include "engine/decide/candidates.h"
#include "engine/decide/selection.h"
#include "engine/decide/unknowns.h"

const struct li_doubt *li_doubt_after(const struct li_attempt *attempt, enum li_truth truth,
                                      const char *problem)
{
    if (truth == LI_FAILED || (truth == LI_UNSURE && attempt->stance != LI_GRANTING))
        return li_new_doubt(attempt->prover, problem, attempt->statement);
    return NULL;
}

/* True and false change places, and a doubt stays one. */
static struct li_outcome negation(struct li_outcome outcome)
{
    LI_ASSERT(!(outcome.is_certain && outcome.doubt));
    if (outcome.is_certain)
        return (struct li_outcome){0};
    return (struct li_outcome){.is_certain = !outcome.doubt, .doubt = outcome.doubt};
}

static bool is_false(struct li_outcome outcome)
{
    return !outcome.is_certain && !outcome.doubt;
}

/* Asks about one ground atom by a search of its own. */
static struct li_outcome ask_about(const struct li_attempt *asker, struct li_goal goal)
{
    struct li_prover *prover = asker->prover;
    struct li_attempt attempt = {prover, asker->stance, .statement = asker->statement,
                                 .first_support = prover->supports.count, .until = UINT32_MAX};
    li_expand(&(struct li_route){&attempt, .is_new = true}, goal);
    return attempt.outcome;
}

static struct li_outcome test_condition(struct li_attempt *attempt, struct li_ref condition);

/* One true part settles an OR, and one false part an AND, whatever else is in doubt. */
static struct li_outcome test_parts(struct li_attempt *attempt, struct li_ref condition)
{
    struct li_prover *prover = attempt->prover;
    const struct li_node *node = li_node(&prover->terms, condition.term);
    struct li_selection parts = li_select_branches(prover, attempt->stance, condition);
    struct li_outcome whole = {.is_certain = node->kind == LI_NODE_AND};
    for (uint32_t i = 0; i < parts.count && li_spend(li_work_of(prover), 1); i++) {
        li_term term = node->arguments[li_selected(prover, parts, i)];
        struct li_outcome part = test_condition(attempt, (struct li_ref){term, condition.base});
        if (node->kind == LI_NODE_OR ? part.is_certain : is_false(part)) {
            whole = part;
            break;
        }
        if (part.doubt && !whole.doubt)
            whole = (struct li_outcome){.doubt = part.doubt};
    }
    li_end_selection(prover, parts);
    return whole;
}

/* A ground condition. Whom it helps changes under `not`, and so the stance does. */
static struct li_outcome test_condition(struct li_attempt *attempt, struct li_ref condition)
{
    struct li_prover *prover = attempt->prover;
    const struct li_node *node = li_node(&prover->terms, condition.term);
    if (node->kind == LI_NODE_NOT) {
        attempt->stance = li_opposite_stance(attempt->stance);
        struct li_outcome outcome =
            test_condition(attempt, (struct li_ref){node->arguments[0], condition.base});
        attempt->stance = li_opposite_stance(attempt->stance);
        return negation(outcome);
    }
    if (node->kind == LI_NODE_AND || node->kind == LI_NODE_OR)
        return test_parts(attempt, condition);

    /* The commonest conditions need no search. */
    struct li_goal goal = {condition, LI_CONDITION, false};
    bool is_plain = !(node->flags & (LI_HAS_CALL | LI_HAS_WILDCARD));
    if (is_plain && node->kind == LI_NODE_ATOM && !li_is_tabled(prover, goal) &&
        !li_may_have_unknowns(prover))
        return (struct li_outcome){
            .is_certain = li_stated(prover, li_flatten(&prover->bindings, condition), false)};
    if (!is_plain || node->kind != LI_NODE_TEST || prover->unit->aliases.count)
        return ask_about(attempt, goal);

    struct li_evaluation evaluation;
    li_term values = LI_NO_TERM;
    li_evaluation_start(&evaluation, prover, attempt->stance);
    enum li_truth truth = li_apply(&evaluation, condition, &values);
    return (struct li_outcome){.is_certain = truth == LI_TRUE,
                               li_doubt_after(attempt, truth, evaluation.problem)};
}

/* Tests the slow conjuncts, or the others. False as soon as one is false. */
static bool test_conjuncts(struct li_attempt *attempt, struct li_ref condition, bool slow_ones,
                           const struct li_doubt **doubt)
{
    struct li_prover *prover = attempt->prover;
    const struct li_node *node = li_node(&prover->terms, condition.term);
    const li_term *parts = node->kind == LI_NODE_AND ? node->arguments : &condition.term;
    for (uint32_t i = 0; i < (node->kind == LI_NODE_AND ? node->count : 1); i++) {
        struct li_ref part = {parts[i], condition.base};
        const struct li_node *inner = li_node(&prover->terms, part.term);
        if (inner->kind == LI_NODE_AND) {
            if (!test_conjuncts(attempt, part, slow_ones, doubt))
                return false;
        } else if (li_is_slow(prover, inner) == slow_ones) {
            struct li_outcome outcome = test_condition(attempt, part);
            if (is_false(outcome) || !li_spend(li_work_of(prover), 1))
                return false;
            *doubt = *doubt ? *doubt : outcome.doubt;
        }
    }
    return true;
}

struct li_outcome li_test_condition(struct li_attempt *attempt, struct li_ref condition)
{
    const struct li_doubt *doubt = NULL;
    if (condition.term && !(test_conjuncts(attempt, condition, false, &doubt) &&
                            test_conjuncts(attempt, condition, true, &doubt)))
        return (struct li_outcome){0};
    return (struct li_outcome){.is_certain = !doubt, doubt};
}

/* Whether a literal and its opposite both follow. The opposite, which seldom does, is first. */
static struct li_outcome is_contested(struct li_prover *prover, struct li_goal goal)
{
    struct li_outcome opposite = li_prove(prover, &prover->denying, goal.ref, !goal.is_negative);
    if (is_false(opposite))
        return opposite;
    struct li_outcome itself = li_prove(prover, &prover->denying, goal.ref, goal.is_negative);
    return itself.is_certain ? opposite : itself;
}

/* A goal that is ground, and whose outcome cannot change later. */
static struct li_outcome test(struct li_route *route, struct li_goal goal)
{
    struct li_attempt *attempt = route->attempt;
    struct li_prover *prover = attempt->prover;
    if (goal.role == LI_CONDITION)
        return test_condition(attempt, goal.ref);
    if (goal.role == LI_UNBLOCKED)
        return negation(li_is_blocked(prover, li_opposite_stance(attempt->stance), goal.ref));
    if (goal.role == LI_UNCONTESTED)
        return negation(is_contested(prover, goal));
    const struct li_fact *fact =
        li_stated(prover, li_flatten(&prover->bindings, goal.ref), goal.is_negative);
    return (struct li_outcome){.is_certain = fact && li_may_use_fact(route, fact)};
}

static struct li_goal *goals_of(const struct li_route *route)
{
    return route->attempt->prover->goals.items + route->first;
}

/* Whether the goal has a variable that the rule hands back to whoever asked. */
static bool reaches_head(const struct li_attempt *attempt, struct li_goal goal)
{
    struct li_bindings *bindings = &attempt->prover->bindings;
    li_start_marking(bindings);
    li_mark_variables(bindings, goal.ref);
    return attempt->entry &&
           li_has_marked_variable(bindings, (struct li_ref){attempt->entry->atom, attempt->base});
}

/* Takes the first goal of the lowest rank off the route, unless all of them wait. */
static enum li_rank take_cheapest(struct li_route *route, struct li_goal *cheapest)
{
    const struct li_attempt *attempt = route->attempt;
    enum li_rank best = LI_RANK_WAITING;
    size_t chosen = 0;
    size_t i = 0;
    for (; i < route->count && best != LI_RANK_TEST; i++) {
        enum li_rank rank =
            li_rank(attempt->prover, attempt->stance, attempt->subgoal, goals_of(route)[i]);
        /* Left waiting, it goes into the answer, whose user may have a value to test it with. */
        if (rank == LI_RANK_LAST_RESORT && reaches_head(attempt, goals_of(route)[i]))
            continue;
        if (rank < best) {
            best = rank;
            chosen = i;
        }
    }
    li_spend(li_work_of(attempt->prover), (int64_t)i / 8);
    if (best != LI_RANK_WAITING) {
        *cheapest = goals_of(route)[chosen];
        memmove(goals_of(route) + 1, goals_of(route), chosen * sizeof *cheapest);
        route->first++;
        route->count--;
    }
    return best;
}

/* Marks the variables of `goal`, and of every goal of the route that is connected with it. */
static void mark_connected(const struct li_route *route, struct li_goal goal)
{
    struct li_bindings *bindings = &route->attempt->prover->bindings;
    li_start_marking(bindings);
    li_mark_variables(bindings, goal.ref);
    for (uint32_t marked = 0; marked != bindings->marked;) {
        marked = bindings->marked;
        for (size_t i = 0; i < route->count; i++)
            if (li_has_marked_variable(bindings, goals_of(route)[i].ref))
                li_mark_variables(bindings, goals_of(route)[i].ref);
    }
}

/*
 * Expands a goal that has variables. If the rule's head shares none of them, even by way of other
 * goals, it matters only whether they have a solution and not which. So the goals that are
 * connected with this one become a group, and the others wait until it is solved.
 */
static void branch(struct li_route *route, struct li_goal goal)
{
    struct li_attempt *attempt = route->attempt;
    struct li_prover *prover = attempt->prover;
    bool head_is_ground = !attempt->subgoal || !attempt->subgoal->variable_count;
    if (route->count || !head_is_ground)
        mark_connected(route, goal);
    if (!head_is_ground &&
        li_has_marked_variable(&prover->bindings,
                               (struct li_ref){attempt->entry->atom, attempt->base})) {
        li_expand(route, goal);
        return;
    }

    size_t top = prover->goals.count;
    size_t others = 0;
    for (size_t i = 0; i < route->count; i++) {
        struct li_goal other = goals_of(route)[i];
        if (li_has_marked_variable(&prover->bindings, other.ref))
            li_push_goal(prover, other);
        else
            goals_of(route)[others++] = other;
    }
    route->count = others;

    struct li_group_of_goals group = {.rest = route};
    struct li_route connected = *route;
    connected.first = top;
    connected.count = prover->goals.count - top;
    if (others || !route->group)
        connected.group = &group;
    li_expand(&connected, goal);
}

bool li_awaits_answers(const struct li_route *route)
{
    const struct li_attempt *attempt = route->attempt;
    for (; route; route = route->group ? route->group->rest : NULL)
        for (size_t i = 0; i < route->count; i++)
            if (li_may_grow(attempt->prover, attempt->subgoal, goals_of(route)[i]))
                return true;
    return false;
}

/* Tests goals until one is false, one needs a choice, or none is left to work on. */
static void run(struct li_route *route)
{
    const struct li_attempt *attempt = route->attempt;
    bool needs_certainty = attempt->space && attempt->stance == LI_STATED;

    /* With old answers alone, the route would only repeat the subgoal's last evaluation. */
    if (!route->is_new && !li_awaits_answers(route))
        return;
    while (li_spend(li_work_of(attempt->prover), 1) && !(route->doubt && needs_certainty)) {
        struct li_goal goal;
        enum li_rank rank = take_cheapest(route, &goal);
        if (rank == LI_RANK_WAITING) {
            li_conclude(route);
            return;
        }
        if (rank > LI_RANK_LATE_TEST) {
            branch(route, goal);
            return;
        }
        struct li_outcome outcome = test(route, goal);
        if (is_false(outcome))
            return;
        route->doubt = route->doubt ? route->doubt : outcome.doubt;
    }
}

/* Of the stacks that each level of the search must leave as it found them. */
struct heights {
    size_t trail, supports, candidates;
};

static inline struct heights heights_of(const struct li_prover *prover)
{
    return (struct heights){prover->bindings.trail.count, prover->supports.count,
                            prover->candidates.count};
}

static inline bool are_level(struct heights one, struct heights other)
{
    return one.trail == other.trail && one.supports == other.supports &&
           one.candidates == other.candidates;
}

void li_resume(const struct li_route *route, size_t top)
{
    struct li_prover *prover = route->attempt->prover;
    struct li_work *work = li_work_of(prover);
    LI_ASSERT(top <= prover->goals.count);
    LI_ASSERT(work->stop || route->first + route->count <= top);
    if (work->depth >= LI_MAX_SEARCH_DEPTH)
        li_stop(work, LI_TOO_DEEP);
    if (prover->hearing->arena.total + prover->terms.arena.total > LI_MAX_SEARCH_BYTES)
        li_stop(work, LI_OUT_OF_STEPS);

    if (li_spend(work, (int64_t)route->count / 8) &&
        li_allocated(work, LI_RESERVE(&prover->goals, route->count + 1))) {
        memcpy(prover->goals.items + prover->goals.count, goals_of(route),
               route->count * sizeof(struct li_goal));
        prover->goals.count += route->count;
        struct li_route next = *route;
        next.first = top;
        next.count = prover->goals.count - top;
        struct heights before = heights_of(prover);
        work->depth++;
        run(&next);
        work->depth--;
        LI_ASSERT(are_level(before, heights_of(prover)));
    }
    prover->goals.count = top;
}
