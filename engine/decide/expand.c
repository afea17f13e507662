/*
 * In: a route, and a goal that was taken from it. Out: a call of li_resume for each way in which
 * the goal holds: by a branch, a value, a fact or an answer. Each binding is undone afterwards.
 */
#include "engine/decide/candidates.h"
#include "engine/decide/preview.h"
#include "engine/decide/selection.h"
#include "engine/decide/unknowns.h"

static struct li_prover *prover_of(const struct li_route *route)
{
    return route->attempt->prover;
}

static void go_on(const struct li_route *route)
{
    li_resume(route, prover_of(route)->goals.count);
}

static void go_on_if_unified(const struct li_route *route, struct li_ref left, struct li_ref right)
{
    struct li_bindings *bindings = &prover_of(route)->bindings;
    struct li_checkpoint start = li_checkpoint(bindings);
    if (li_spend(li_work_of(prover_of(route)), 1) && li_unify(bindings, left, right))
        go_on(route);
    li_undo(bindings, start);
}

/* Goes on if a built-in held, and in doubt, binding nothing, if it may have. */
static void go_on_after(const struct li_route *route, enum li_truth truth, const char *problem)
{
    struct li_route next = *route;
    const struct li_doubt *doubt = li_doubt_after(route->attempt, truth, problem);
    next.doubt = route->doubt ? route->doubt : doubt;
    if ((truth == LI_TRUE || doubt) && !li_is_over(route))
        go_on(&next);
}

bool li_is_torn(struct li_prover *prover, li_term term)
{
    const struct li_unit *unit = prover->unit;
    if (!unit->torn_count || !li_spend(li_work_of(prover), unit->torn_count))
        return false;
    for (uint32_t i = 0; i < unit->torn_count; i++)
        if (unit->torn[i] == term)
            return true;
    const struct li_node *node = li_node(&prover->terms, term);
    for (uint32_t i = 0; i < node->count; i++)
        if (li_is_torn(prover, node->arguments[i]))
            return true;
    return false;
}

bool li_may_use_fact(struct li_route *route, const struct li_fact *fact)
{
    struct li_prover *prover = prover_of(route);
    const struct li_space *space = route->attempt->space;
    if (!space || space == &prover->denying ||
        !(li_stated(prover, fact->atom, !fact->is_negative) || li_is_torn(prover, fact->atom)))
        return true;
    route->is_tainted = true;
    return !space->is_clean;
}

static void by_facts(const struct li_route *route, struct li_goal goal)
{
    struct li_prover *prover = prover_of(route);
    struct li_list facts = li_find_facts(prover, goal.ref, goal.is_negative);
    struct li_selection rows = li_select_facts(route, goal, facts.count);
    for (uint32_t i = 0; i < rows.count && !li_is_over(route); i++) {
        uint32_t number = rows.is_narrowed ? li_selected(prover, rows, i) : facts.items[i];
        const struct li_fact *fact = &prover->unit->facts[number];
        struct li_route next = *route;
        if (fact->is_negative == goal.is_negative && li_may_use_fact(&next, fact))
            go_on_if_unified(&next, goal.ref, (struct li_ref){fact->atom, 0});
    }
    li_end_selection(prover, rows);
}

void li_use_answer(const struct li_route *route, struct li_ref atom, struct li_answer *answer,
                   bool is_new)
{
    struct li_prover *prover = prover_of(route);
    struct li_checkpoint start = li_checkpoint(&prover->bindings);
    size_t supports = prover->supports.count;
    uint32_t base = 0;
    if (li_fresh(&prover->bindings, answer->variable_count, &base) &&
        li_unify(&prover->bindings, atom, (struct li_ref){answer->atom, base}) &&
        li_allocated(li_work_of(prover),
                     LI_PUSH(&prover->supports, (struct li_support){answer, atom}))) {
        size_t top = prover->goals.count;
        const struct li_node *residue = li_node(&prover->terms, answer->residue);
        for (uint32_t i = 0; i < residue->count; i++)
            li_push_goal(prover,
                         li_unpack_goal(prover, (struct li_ref){residue->arguments[i], base}));

        struct li_route next = *route;
        next.doubt = route->doubt ? route->doubt : answer->doubt;
        next.is_new |= is_new;
        next.is_tainted |= answer->is_tainted;
        li_resume(&next, top);
    }
    prover->supports.count = supports;
    li_undo(&prover->bindings, start);
}

static struct li_subgoal *subgoal_for(const struct li_attempt *attempt, struct li_goal goal)
{
    struct li_prover *prover = attempt->prover;
    if (goal.role == LI_LITERAL)
        return li_open_subgoal(prover, attempt->space, goal.ref, goal.is_negative,
                               attempt->subgoal);
    if (goal.role == LI_STEP)
        return li_step_subgoal(prover, goal.ref, attempt->subgoal);
    return li_decided_subgoal(prover, attempt->stance, goal.ref, LI_AFFIRMED, attempt->subgoal);
}

static void by_subgoal(const struct li_route *route, struct li_goal goal)
{
    const struct li_attempt *attempt = route->attempt;
    struct li_prover *prover = attempt->prover;
    struct li_subgoal *subgoal = subgoal_for(attempt, goal);
    if (!subgoal)
        return;

    /* If this goal is the route's last chance to use a new answer, the old ones are skipped. */
    bool may_grow = li_may_grow(prover, attempt->subgoal, goal);
    LI_ASSERT(may_grow || !subgoal->is_queued || li_work_of(prover)->stop);
    struct li_answer *answer = subgoal->first;
    if (may_grow && !route->is_new && !subgoal->has_residues && !li_awaits_answers(route)) {
        answer = NULL;
        for (struct li_answer *later = subgoal->last; later && later->stamp >= attempt->since;
             later = later->previous)
            answer = later;
    }
    for (; answer && !li_is_over(route); answer = answer->next) {
        if (may_grow && answer->stamp >= attempt->until)
            break;
        if (li_spend(li_work_of(prover), 1) && !answer->is_superseded)
            li_use_answer(route, goal.ref, answer, may_grow && answer->stamp >= attempt->since);
    }
}

static void by_values(const struct li_route *route, struct li_ref term, li_term values)
{
    struct li_prover *prover = prover_of(route);
    const struct li_node *list = li_node(&prover->terms, values);
    struct li_selection chosen = li_select_values(route, term, values);
    for (uint32_t i = 0; i < chosen.count && !li_is_over(route); i++)
        go_on_if_unified(route, term,
                         (struct li_ref){list->arguments[li_selected(prover, chosen, i)], 0});
    li_end_selection(prover, chosen);
}

static void by_list(const struct li_route *route, struct li_ref in)
{
    struct li_bindings *bindings = &prover_of(route)->bindings;
    li_term term = li_flatten(bindings, li_argument(bindings, in, 0));
    li_term values = li_argument(bindings, in, 1).term;
    const struct li_node *list = li_node(bindings->terms, values);
    if (li_has(bindings->terms, term, LI_HAS_VARIABLE))
        by_values(route, (struct li_ref){term, 0}, values);
    else if (bsearch(&term, list->arguments, list->count, sizeof term, li_compare_numbers))
        go_on(route);
}

static void by_builtin(const struct li_route *route, struct li_evaluation *evaluation,
                       struct li_ref test)
{
    struct li_bindings *bindings = &prover_of(route)->bindings;
    const struct li_node *node = li_node(bindings->terms, test.term);
    if (li_node_builtin(node) == LI_BUILTIN_EQUAL) {
        go_on_if_unified(route, li_argument(bindings, test, 0), li_argument(bindings, test, 1));
        return;
    }
    li_term values = LI_NO_TERM;
    enum li_truth truth = li_apply(evaluation, test, &values);
    if (values && !li_lists_exactly(li_node_builtin(node)))
        li_spoil_preview(prover_of(route), route->attempt->stance);
    if (values)
        by_values(route, li_argument(bindings, test, node->count - 1), values);
    if (!values || truth != LI_TRUE)
        go_on_after(route, truth, evaluation->problem);
}

static void by_atom(const struct li_route *route, struct li_goal goal)
{
    if (li_is_tabled(prover_of(route), goal))
        by_subgoal(route, goal);
    else
        by_facts(route, goal);
}

/* Goes on in doubt where a prepared goal would hold for some value of its unknowns. */
static void by_unknowns(const struct li_route *route, struct li_goal goal)
{
    struct li_prover *prover = prover_of(route);
    if (route->attempt->stance == LI_GRANTING || li_is_over(route))
        return;
    goal.ref = (struct li_ref){li_free_unknowns(prover, goal.ref), 0};
    if (!goal.ref.term)
        return;
    struct li_route next = *route;
    next.doubt =
        route->doubt ? route->doubt : li_doubt_after(route->attempt, LI_UNSURE, LI_NO_VALUE);
    enum li_node_kind kind = li_node(&prover->terms, goal.ref.term)->kind;
    if (kind == LI_NODE_TEST)
        go_on_if_unified(&next, li_argument(&prover->bindings, goal.ref, 0),
                         li_argument(&prover->bindings, goal.ref, 1));
    else if (kind == LI_NODE_IN)
        by_list(&next, goal.ref);
    else
        by_atom(&next, goal);
}

/*
 * Works out the functions in a condition, then meets it. Where equality facts give a value several
 * names, that is done for each choice of names.
 */
static void by_evaluating(const struct li_route *route, struct li_goal goal)
{
    struct li_prover *prover = prover_of(route);
    enum li_node_kind kind = li_node(&prover->terms, goal.ref.term)->kind;
    struct li_evaluation evaluation;
    const char *absence = NULL;
    bool has_value = false;
    li_evaluation_start(&evaluation, prover, route->attempt->stance);
    do {
        struct li_checkpoint start = li_checkpoint(&prover->bindings);
        struct li_goal prepared = goal;
        enum li_truth truth = li_prepare(&evaluation, &prepared.ref);
        has_value |= truth == LI_TRUE;
        if (truth == LI_UNSURE)
            absence = evaluation.problem;
        else if (truth != LI_TRUE || li_work_of(prover)->stop)
            go_on_after(route, truth, evaluation.problem);
        else if (kind == LI_NODE_TEST)
            by_builtin(route, &evaluation, prepared.ref);
        else if (kind == LI_NODE_IN)
            by_list(route, prepared.ref);
        else
            by_atom(route, prepared);
        if (truth == LI_TRUE && li_may_have_unknowns(prover))
            by_unknowns(route, prepared);
        li_undo(&prover->bindings, start);
    } while (!li_is_over(route) && li_choose_again(&evaluation.choices));

    /* Of two names for one person, only one need be an account. */
    if (absence && !has_value)
        go_on_after(route, LI_UNSURE, absence);
}

/* `!=` holds where both sides have a value, and no choice of names makes `=` hold. */
static void by_inequality(const struct li_route *route, struct li_ref test)
{
    struct li_prover *prover = prover_of(route);
    struct li_evaluation evaluation;
    bool seen[LI_FAILED + 1] = {0};
    li_evaluation_start(&evaluation, prover, route->attempt->stance);
    do {
        struct li_ref prepared = test;
        li_term none = LI_NO_TERM;
        enum li_truth truth = li_prepare(&evaluation, &prepared);
        if (truth == LI_TRUE && !li_is_over(route) &&
            (truth = li_apply(&evaluation, prepared, &none)) == LI_FALSE)
            return;
        seen[truth] = true;
    } while (!li_is_over(route) && li_choose_again(&evaluation.choices));

    if (seen[LI_FAILED] || seen[LI_TRUE])
        go_on_after(route, seen[LI_FAILED] ? LI_FAILED : LI_TRUE, evaluation.problem);
    else if (seen[LI_UNSURE])
        go_on_after(route, LI_UNSURE, evaluation.problem);
}

static void by_branches(const struct li_route *route, struct li_ref condition)
{
    struct li_prover *prover = prover_of(route);
    const li_term *branches = li_node(&prover->terms, condition.term)->arguments;
    struct li_selection chosen = li_select_branches(prover, route->attempt->stance, condition);
    for (uint32_t i = 0; i < chosen.count && !li_is_over(route); i++) {
        size_t top = prover->goals.count;
        li_push_condition(
            prover, (struct li_ref){branches[li_selected(prover, chosen, i)], condition.base});
        li_resume(route, top);
    }
    li_end_selection(prover, chosen);
}

void li_expand(const struct li_route *route, struct li_goal goal)
{
    struct li_prover *prover = prover_of(route);
    const struct li_node *node = li_node(&prover->terms, goal.ref.term);
    if (goal.role != LI_CONDITION) {
        by_atom(route, goal);
    } else if (node->kind == LI_NODE_TEST && li_node_builtin(node) == LI_BUILTIN_UNEQUAL) {
        by_inequality(route, goal.ref);
    } else if (node->kind != LI_NODE_OR) {
        by_evaluating(route, goal);
    } else {
        by_branches(route, goal.ref);
    }
}
