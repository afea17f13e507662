/*
 * In: a route on which no goal can be worked on: there are none left, or all wait for a value. Out:
 * what the route was for. The rest of an outer route goes on, or a subgoal gains an answer, or a
 * question gets its outcome.
 */
#include "engine/decide/route.h"

static struct li_goal goal_at(const struct li_route *route, size_t position)
{
    return route->attempt->prover->goals.items[route->first + position];
}

/* Pushes the route's goals but one, which may be none of them. Returns where they start. */
static size_t push_goals_except(const struct li_route *route, size_t left_out)
{
    struct li_prover *prover = route->attempt->prover;
    size_t top = prover->goals.count;
    for (size_t i = 0; i < route->count; i++)
        if (i != left_out)
            li_push_goal(prover, goal_at(route, i));
    return top;
}

/* The group has a solution, so the goals that were set aside go on, with any of its that wait. */
static void leave_group(const struct li_route *route)
{
    struct li_group_of_goals *group = route->group;
    struct li_route next = *group->rest;
    next.doubt = route->doubt;
    next.is_new = route->is_new;
    next.is_tainted = route->is_tainted;
    li_resume(&next, push_goals_except(route, SIZE_MAX));

    /* Another solution is worth trying only if this one left a goal waiting or brought a doubt. */
    group->is_solved = (!route->count && route->doubt == group->rest->doubt) || li_is_over(&next);
}

/* A certain solution ends the attempt. Of those in doubt, the first is kept. */
static void record_solution(const struct li_route *route)
{
    struct li_attempt *attempt = route->attempt;
    struct li_prover *prover = attempt->prover;
    struct li_question *question = attempt->question;
    LI_ASSERT(!attempt->subgoal);
    if (route->doubt && attempt->outcome.doubt)
        return;
    attempt->is_over = !route->doubt;
    attempt->outcome = (struct li_outcome){.is_certain = !route->doubt, route->doubt};
    if (prover->supports.count > attempt->first_support)
        attempt->outcome.answer = prover->supports.items[attempt->first_support].answer;
    if (!question)
        return;

    li_start_marking(&prover->bindings);
    question->solution = li_instantiate(&prover->bindings, question->wanted);
    question->variable_count = prover->bindings.marked;
}

/* Whether the goal is a permission that `always` forbids, whatever its variables stand for. */
static bool is_blocked_throughout(const struct li_attempt *attempt, struct li_goal goal)
{
    if (goal.role != LI_UNBLOCKED)
        return false;
    const struct li_subgoal *subgoal = li_decided_subgoal(
        attempt->prover, li_opposite_stance(attempt->stance), goal.ref, LI_BLOCKED, NULL);
    for (const struct li_answer *answer = subgoal ? subgoal->first : NULL; answer;
         answer = answer->next)
        if (answer->atom == subgoal->atom && !answer->residue && !answer->doubt)
            return true;
    return false;
}

/*
 * A question has nobody to hand its waiting goals to, so it tries a new name for each variable. If
 * `?x != ann` fails with that, it fails with all. But if member(?x, staff) fails, some other name
 * might still do, so the outcome is in doubt.
 */
static void try_witnesses(const struct li_route *route)
{
    struct li_attempt *attempt = route->attempt;
    struct li_prover *prover = attempt->prover;
    struct li_checkpoint start = li_checkpoint(&prover->bindings);
    bool is_conclusive = true;
    for (size_t i = 0; i < route->count; i++)
        is_conclusive &= li_favours_new_constants(prover, goal_at(route, i));
    for (size_t i = 0; i < route->count; i++)
        li_guess_path(prover, goal_at(route, i));
    for (size_t i = 0; i < route->count; i++)
        li_bind_witnesses(&prover->bindings, goal_at(route, i).ref);
    li_resume(route, prover->goals.count);
    li_undo(&prover->bindings, start);

    if (is_conclusive || attempt->is_over)
        return;
    struct li_route doubtful = *route;
    if (!doubtful.doubt)
        doubtful.doubt = li_new_doubt(
            prover,
            "a rule asks whether a built-in holds of anything at all, which cannot be tried",
            attempt->statement);
    record_solution(&doubtful);
}

static void answer_question(const struct li_route *route)
{
    /* A supposition that was never discharged proves nothing. */
    for (size_t i = 0; i < route->count; i++)
        if (goal_at(route, i).role == LI_ASSUMED ||
            is_blocked_throughout(route->attempt, goal_at(route, i)))
            return;
    if (route->count)
        try_witnesses(route);
    else
        record_solution(route);
}

/*
 * The rule is about to conclude X. If the route got here by supposing "not X", it can drop that
 * supposition: where it is true the rule gives X, and where it is false X holds anyway.
 *
 * Returns whether there was one. The search has then gone on without it, and has come back here.
 */
static bool discharge(const struct li_route *route, struct li_ref head)
{
    struct li_prover *prover = route->attempt->prover;
    struct li_checkpoint start = li_checkpoint(&prover->bindings);
    struct li_route rest = *route;
    rest.count = 0;
    for (size_t i = 0; i < route->count; i++) {
        struct li_goal goal = goal_at(route, i);
        bool is_opposite = goal.role == LI_ASSUMED &&
                           goal.is_negative != route->attempt->entry->is_negative &&
                           li_unify(&prover->bindings, goal.ref, head);
        bool has_bound = prover->bindings.trail.count > start.trail;
        if (is_opposite)
            li_resume(&rest, push_goals_except(route, i));
        li_undo(&prover->bindings, start);
        if (!is_opposite)
            continue;

        /* The two matched only for some values. For the others the supposition still stands, and
         * a subgoal that uses this one may discharge it. */
        if (has_bound && !li_is_over(route)) {
            size_t top = push_goals_except(route, i);
            goal.role = LI_KEPT;
            li_push_goal(prover, goal);
            li_resume(&rest, top);
        }
        return true;
    }
    return false;
}

/*
 * The waiting goals, as a term. The caller has begun a marking with the answer's atom, so that a
 * variable has the same number in both.
 */
static li_term make_residue(const struct li_route *route)
{
    struct li_prover *prover = route->attempt->prover;
    struct li_terms *terms = &prover->terms;
    size_t first = terms->stack.count;
    for (size_t i = 0; i < route->count; i++)
        if (!li_is_inequality(prover, goal_at(route, i)))
            li_push_term(terms, li_pack_goal(prover, goal_at(route, i)));

    /* An inequality matters only if its variable occurs above. All are judged before any is
     * packed, since packing marks variables too. */
    size_t top = prover->goals.count;
    for (size_t i = 0; i < route->count; i++)
        if (li_is_inequality(prover, goal_at(route, i)) &&
            !li_is_idle_inequality(prover, goal_at(route, i)))
            li_push_goal(prover, goal_at(route, i));
    for (size_t i = top; i < prover->goals.count; i++)
        li_push_term(terms, li_pack_goal(prover, prover->goals.items[i]));
    prover->goals.count = top;

    if (terms->stack.count == first)
        return LI_NO_TERM;
    terms->stack.count =
        first + li_sort_unique(terms->stack.items + first, terms->stack.count - first);
    return li_make_pushed(terms, LI_NODE_LIST, 0, first);
}

/* For an explanation: the values of the clause's variables, then the goals that used answers. */
static li_term make_record(const struct li_attempt *attempt, const struct li_clause *clause)
{
    struct li_prover *prover = attempt->prover;
    size_t first = prover->terms.stack.count;
    for (uint32_t i = 0; i < clause->variable_count; i++)
        li_push_term(
            &prover->terms,
            li_instantiate(&prover->bindings, (struct li_ref){li_variable(i), attempt->base}));
    for (size_t i = attempt->first_support; i < prover->supports.count; i++)
        li_push_term(&prover->terms,
                     li_instantiate(&prover->bindings, prover->supports.items[i].atom));
    return li_make_pushed(&prover->terms, LI_NODE_LIST, 0, first);
}

/* Only what could grant need keep clear of contradictions. */
static bool has_torn_term(const struct li_attempt *attempt, const struct li_clause *clause)
{
    struct li_prover *prover = attempt->prover;
    if (!prover->unit->torn_count || !attempt->space || attempt->space == &prover->denying)
        return false;
    struct li_ref ref = {clause->condition, attempt->base};
    bool is_torn = li_is_torn(prover, li_flatten(&prover->bindings, ref));
    for (uint32_t i = 0; i < clause->literal_count && !is_torn; i++) {
        ref.term = prover->unit->literals[clause->first_literal + i].atom;
        is_torn = li_is_torn(prover, li_flatten(&prover->bindings, ref));
    }
    return is_torn;
}

static void answer_subgoal(const struct li_route *route)
{
    struct li_attempt *attempt = route->attempt;
    struct li_prover *prover = attempt->prover;
    LI_ASSERT(attempt->entry && !attempt->question);
    const struct li_clause *clause = &prover->unit->clauses[attempt->entry->clause];
    struct li_ref head = {attempt->entry->atom, attempt->base};
    if (discharge(route, head))
        return;
    bool is_torn = has_torn_term(attempt, clause);
    if (is_torn && attempt->space->is_clean)
        return;

    struct li_answer found = {
        .atom = attempt->subgoal->atom,
        .doubt = route->doubt,
        .entry = attempt->entry,
        .is_tainted = route->is_tainted || is_torn,
    };
    li_start_marking(&prover->bindings);
    if (attempt->subgoal->variable_count)
        found.atom = li_instantiate(&prover->bindings, head);
    found.residue = make_residue(route);
    found.record = prover->keeps_records ? make_record(attempt, clause) : LI_NO_TERM;
    found.variable_count = prover->bindings.marked;

    struct li_answer *answer = li_add_answer(prover, attempt->subgoal, &found);
    size_t count = prover->supports.count - attempt->first_support;
    if (answer && count &&
        (answer->supports = li_prover_alloc(prover, count, sizeof(struct li_answer *))))
        for (size_t i = attempt->first_support; i < prover->supports.count; i++)
            answer->supports[answer->support_count++] = prover->supports.items[i].answer;
    attempt->is_over = attempt->subgoal->settlement;
}

void li_conclude(const struct li_route *route)
{
    if (route->group)
        leave_group(route);
    else if (route->attempt->subgoal)
        answer_subgoal(route);
    else
        answer_question(route);
}
