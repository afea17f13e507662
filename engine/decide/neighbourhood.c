/*
 * In: an open subgoal whose search drags on. Out: whether it is safe to give up. This gathers the
 * rules that are connected with it, resolves them with each other until nothing is new, and holds
 * each result against the facts.
 */
#include "engine/decide/neighbourhood.h"

#include "engine/decide/candidates.h"
#include "engine/decide/search.h"
#include "engine/logic/closure.h"

/* A policy in Lithium needs fewer rounds, however many facts it has. */
enum {
    PATIENCE_ROUNDS = 4,
    PATIENCE_STEPS = LI_MAX_STEPS / 200
};

/* Rules that chains of resolutions connect. */
struct neighbourhood {
    struct li_prover *prover;
    struct li_space space; /* only lends its stance: nothing in it is tabled */
    bool *is_gathered;     /* for each clause */
    struct li_patterns rules, closure;

    /* The main search's, set aside so that running out of steps here does not stop it. */
    struct li_work work;
    struct li_arena arena;
    struct li_entries entries;
};

static struct neighbourhood neighbourhood_new(struct li_prover *prover, enum li_stance stance)
{
    struct li_hearing *hearing = prover->hearing;
    struct neighbourhood near = {prover,
                                 {.stance = stance},
                                 .work = hearing->work,
                                 .arena = hearing->arena,
                                 .entries = prover->entries};
    hearing->work.steps_left = LI_MAX_STEPS_PER_CLOSURE;
    hearing->arena = (struct li_arena){0};
    prover->entries = (struct li_entries){0};
    near.is_gathered = li_prover_alloc(prover, prover->unit->clause_count, sizeof(bool));
    return near;
}

static void neighbourhood_free(struct neighbourhood *near)
{
    struct li_hearing *hearing = near->prover->hearing;
    LI_VECTOR_FREE(&near->rules);
    LI_VECTOR_FREE(&near->closure);
    li_entries_free(&near->prover->entries);
    li_arena_free(&hearing->arena);
    near->prover->entries = near->entries;
    hearing->arena = near->arena;
    hearing->closure_steps_spent += LI_MAX_STEPS_PER_CLOSURE - hearing->work.steps_left;
    hearing->work = near->work;
}

#define AUTO_NEIGHBOURHOOD __attribute__((cleanup(neighbourhood_free))) struct neighbourhood

bool li_is_dragging(const struct li_prover *prover, const struct li_space *space)
{
    return space->rounds >= PATIENCE_ROUNDS && space->queue.first &&
           li_work_of(prover)->steps_left < LI_MAX_STEPS - PATIENCE_STEPS &&
           prover->hearing->closure_steps_spent < LI_MAX_CLOSURE_STEPS;
}

static const struct li_node *node_of(const struct neighbourhood *near, li_term term)
{
    return li_node(&near->prover->terms, term);
}

static void gather(struct neighbourhood *near, uint32_t number)
{
    struct li_prover *prover = near->prover;
    if (!li_spend(li_work_of(prover), 1) || near->is_gathered[number])
        return;
    near->is_gathered[number] = true;
    struct li_pattern rule = li_as_disjunction(&prover->bindings, &prover->unit->clauses[number],
                                               prover->unit->literals);
    li_allocated(li_work_of(prover), LI_PUSH(&near->rules, rule));
}

/* Gathers the rules that hold the literal. */
static void gather_holders(struct neighbourhood *near, li_term term, uint32_t variable_count,
                           bool is_negative)
{
    struct li_prover *prover = near->prover;
    struct li_bindings *bindings = &prover->bindings;
    struct li_checkpoint start = li_checkpoint(bindings);
    size_t first = prover->candidates.count;
    struct li_ref atom = {term, 0};
    if (li_fresh(bindings, variable_count, &atom.base))
        li_find_rules(prover, near->space.stance, atom, li_sense_of(is_negative));

    struct li_checkpoint unbound = li_checkpoint(bindings);
    for (size_t i = first; i < prover->candidates.count; i++) {
        const struct li_literal *literal = &prover->unit->literals[prover->candidates.items[i]];
        struct li_ref held = {literal->atom, 0};
        if (literal->is_negative == is_negative &&
            li_fresh(bindings, prover->unit->clauses[literal->clause].variable_count, &held.base) &&
            li_unify(bindings, atom, held))
            gather(near, literal->clause);
        li_undo(bindings, unbound);
    }
    prover->candidates.count = first;
    li_undo(bindings, start);
}

static void gather_connected(struct neighbourhood *near)
{
    for (size_t next = 0; next < near->rules.count; next++) {
        struct li_pattern rule = near->rules.items[next];
        const struct li_node *list = node_of(near, rule.items);
        for (uint32_t i = 0; i < list->count; i++) {
            const struct li_node *item = node_of(near, list->arguments[i]);
            if (item->kind == LI_NODE_OPEN)
                gather_holders(near, item->arguments[0], rule.variable_count, !item->head);
        }
    }
}

/* Whether the goals from `first` on may all hold. It pops them. */
static bool may_hold(struct neighbourhood *near, size_t first)
{
    struct li_prover *prover = near->prover;
    struct li_outcome outcome = li_unless_stopped(
        prover, li_ask(prover, &(struct li_question){&near->space, .first = first}));
    prover->goals.count = first;
    return outcome.is_certain || outcome.doubt;
}

/* Whether the facts may contradict every item of a clause but one, which may be none of them. */
static bool may_contradict(struct neighbourhood *near, struct li_ref clause, uint32_t left_out)
{
    struct li_prover *prover = near->prover;
    const struct li_node *list = node_of(near, clause.term);
    size_t first = prover->goals.count;
    for (uint32_t i = 0; i < list->count; i++) {
        const struct li_node *item = node_of(near, list->arguments[i]);
        if (item->kind != LI_NODE_OPEN)
            li_push_condition(prover, (struct li_ref){list->arguments[i], clause.base});
        else if (i != left_out)
            li_push_goal(prover,
                         (struct li_goal){{item->arguments[0], clause.base}, LI_FACT, !item->head});
    }
    return may_hold(near, first);
}

typedef bool clause_test(struct neighbourhood *near, struct li_ref clause,
                         const struct li_subgoal *subgoal);

static bool may_clash(struct neighbourhood *near, struct li_ref clause,
                      const struct li_subgoal *subgoal)
{
    (void)subgoal;
    return may_contradict(near, clause, LI_NONE);
}

static bool may_prove(struct neighbourhood *near, struct li_ref clause,
                      const struct li_subgoal *subgoal)
{
    struct li_bindings *bindings = &near->prover->bindings;
    struct li_checkpoint start = li_checkpoint(bindings);
    const struct li_node *list = node_of(near, clause.term);
    bool may = false;
    for (uint32_t i = 0; i < list->count && !may; i++) {
        const struct li_node *item = node_of(near, list->arguments[i]);
        struct li_ref goal = {subgoal->atom, 0};
        may = item->kind == LI_NODE_OPEN && li_sense_of(item->head) == subgoal->sense &&
              li_fresh(bindings, subgoal->variable_count, &goal.base) &&
              li_unify(bindings, goal, (struct li_ref){item->arguments[0], clause.base}) &&
              may_contradict(near, clause, i);
        li_undo(bindings, start);
    }
    return may;
}

static bool may_be_stated_both_ways(struct neighbourhood *near, struct li_ref clause,
                                    const struct li_subgoal *subgoal)
{
    (void)subgoal;
    struct li_prover *prover = near->prover;
    const struct li_node *list = node_of(near, clause.term);
    for (uint32_t i = 0; i < list->count; i++) {
        const struct li_node *item = node_of(near, list->arguments[i]);
        if (item->kind != LI_NODE_OPEN)
            continue;
        size_t first = prover->goals.count;
        struct li_ref atom = {item->arguments[0], clause.base};
        li_push_goal(prover, (struct li_goal){atom, LI_FACT, true});
        li_push_goal(prover, (struct li_goal){atom, LI_FACT, false});
        if (may_hold(near, first))
            return true;
    }
    return false;
}

/* True, too, when the work has stopped. */
static bool any_clause(struct neighbourhood *near, const struct li_patterns *clauses,
                       clause_test *test, const struct li_subgoal *subgoal)
{
    struct li_bindings *bindings = &near->prover->bindings;
    struct li_checkpoint start = li_checkpoint(bindings);
    bool is_found = false;
    for (size_t i = 0; i < clauses->count && !is_found; i++) {
        struct li_ref clause = {clauses->items[i].items, 0};
        is_found = clause.term &&
                   li_fresh(bindings, clauses->items[i].variable_count, &clause.base) &&
                   test(near, clause, subgoal);
        li_undo(bindings, start);
    }
    return is_found || li_work_of(near->prover)->stop;
}

/*
 * Whether the closure ends, and the facts contradict nothing in it. A closure drops clauses that
 * only a proof through a contradiction would need, so with one it could not be trusted for a no.
 */
static bool closes_without_clash(struct neighbourhood *near)
{
    gather_connected(near);
    return li_find_closure(&near->prover->bindings, near->rules.items, near->rules.count,
                           &near->closure) &&
           !any_clause(near, &near->rules, may_be_stated_both_ways, NULL) &&
           !any_clause(near, &near->closure, may_clash, NULL);
}

bool li_rules_out(struct li_prover *prover, const struct li_subgoal *subgoal)
{
    AUTO_NEIGHBOURHOOD near = neighbourhood_new(prover, subgoal->stance);
    bool is_negative = subgoal->sense == LI_DENIED;
    struct li_checkpoint start = li_checkpoint(&prover->bindings);
    struct li_ref atom = {subgoal->atom, 0};
    if (!li_fresh(&prover->bindings, subgoal->variable_count, &atom.base))
        return false;
    size_t first = prover->goals.count;
    li_push_goal(prover, (struct li_goal){atom, LI_FACT, is_negative});
    bool is_stated = may_hold(&near, first);
    li_undo(&prover->bindings, start);

    gather_holders(&near, subgoal->atom, subgoal->variable_count, is_negative);
    return !is_stated && closes_without_clash(&near) &&
           !any_clause(&near, &near.closure, may_prove, subgoal);
}

bool li_rules_out_clashes(struct li_prover *prover, enum li_stance stance)
{
    AUTO_NEIGHBOURHOOD near = neighbourhood_new(prover, stance);
    for (uint32_t i = 0; i < prover->unit->clause_count; i++)
        gather(&near, i);
    return closes_without_clash(&near);
}
