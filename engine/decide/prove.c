/*
 * In: a subgoal, or a question. Out: a route for each way to start on it, which search.c follows. A
 * subgoal gains answers by that, and a question gets an outcome.
 */
#include "engine/decide/candidates.h"
#include "engine/decide/neighbourhood.h"
#include "engine/decide/route.h"

void li_push_condition(struct li_prover *prover, struct li_ref condition)
{
    const struct li_node *node = li_node(&prover->terms, condition.term);
    if (node->kind == LI_NODE_AND)
        for (uint32_t i = 0; i < node->count; i++)
            li_push_condition(prover, (struct li_ref){node->arguments[i], condition.base});
    else if (condition.term)
        li_push_goal(prover, (struct li_goal){condition, LI_CONDITION, false});
}

void li_push_clause(struct li_prover *prover, const struct li_clause *clause,
                    const struct li_literal *entry, uint32_t base)
{
    const struct li_unit *unit = prover->unit;
    li_push_condition(prover, (struct li_ref){clause->condition, base});
    for (uint32_t i = 0; i < clause->literal_count; i++) {
        const struct li_literal *literal = &unit->literals[clause->first_literal + i];
        struct li_ref atom = {literal->atom, base};
        if (literal != entry)
            li_push_goal(prover, (struct li_goal){atom, LI_LITERAL, !literal->is_negative});

        /* A permit says nothing where `always` forbids, whichever way the rule is used, and no
         * other rule may conclude such a permission. The paper calls this p1' (4.2.2). */
        if (unit->summary.rule_counts[LI_BLOCKED] && !literal->is_negative &&
            (!i || literal == entry) &&
            li_node(&prover->terms, atom.term)->head == LI_SYMBOL_PERMITTED)
            li_push_goal(prover, (struct li_goal){atom, LI_UNBLOCKED, false});
    }
}

static void try_facts(struct li_attempt *attempt, struct li_ref goal)
{
    struct li_prover *prover = attempt->prover;
    bool is_negative = attempt->subgoal->sense == LI_DENIED;
    struct li_checkpoint start = li_checkpoint(&prover->bindings);
    struct li_list facts = li_find_facts(prover, goal, is_negative);
    for (uint32_t i = 0; i < facts.count && li_spend(li_work_of(prover), 1); i++) {
        const struct li_fact *fact = &prover->unit->facts[facts.items[i]];
        struct li_route route = {.attempt = attempt};
        if (fact->is_negative == is_negative &&
            li_unify(&prover->bindings, goal, (struct li_ref){fact->atom, 0}) &&
            li_may_use_fact(&route, fact))
            li_add_answer(prover, attempt->subgoal,
                          &(struct li_answer){
                              .atom = fact->atom, .fact = fact, .is_tainted = route.is_tainted});
        li_undo(&prover->bindings, start);
    }
}

/*
 * The two conditions of a transitive rule. One of them need only be a single step, since a longer
 * chain can be cut at its end as well as anywhere. That spares working out every pair of nodes.
 */
static void push_chain(struct li_attempt *attempt, const struct li_relation *relation,
                       const struct li_clause *clause)
{
    struct li_prover *prover = attempt->prover;
    const struct li_chain *chain = &relation->chain;
    struct li_ref head = {attempt->entry->atom, attempt->base};
    bool has_start =
        li_is_ground(&prover->bindings, li_argument(&prover->bindings, head, chain->from));
    bool has_end = li_is_ground(&prover->bindings, li_argument(&prover->bindings, head, chain->to));

    /* The other condition keeps the end that is given, so that it asks nothing wider. */
    uint32_t step = has_start && !has_end;
    const li_term *halves = li_node(&prover->terms, clause->condition)->arguments;
    li_push_goal(prover, (struct li_goal){{halves[step], attempt->base},
                                          relation->rule_count > 1 ? LI_STEP : LI_FACT,
                                          false});
    li_push_goal(prover, (struct li_goal){{halves[!step], attempt->base}, LI_CONDITION, false});
}

static void try_rule(struct li_attempt *attempt, struct li_ref goal,
                     const struct li_relation *relation, uint32_t literal)
{
    struct li_prover *prover = attempt->prover;
    const struct li_literal *entry = &prover->unit->literals[literal];
    const struct li_clause *clause = &prover->unit->clauses[entry->clause];
    bool is_chain = li_is_chain(relation->chain) && relation->chain.literal == literal;
    LI_ASSERT(entry->is_negative == (attempt->subgoal->sense != LI_AFFIRMED));
    if (is_chain && attempt->subgoal->is_step)
        return;

    struct li_checkpoint start = li_checkpoint(&prover->bindings);
    attempt->entry = entry;
    attempt->statement = clause->statement;
    if (li_fresh(&prover->bindings, clause->variable_count, &attempt->base) &&
        li_unify(&prover->bindings, goal, (struct li_ref){entry->atom, attempt->base})) {
        size_t top = prover->goals.count;
        if (is_chain)
            push_chain(attempt, relation, clause);
        else
            li_push_clause(prover, clause, entry, attempt->base);
        if (attempt->space && attempt->space->is_clean)
            li_push_goal(prover, (struct li_goal){goal, LI_UNCONTESTED, entry->is_negative});
        li_resume(&(struct li_route){attempt, .is_new = !attempt->since}, top);
    }
    li_undo(&prover->bindings, start);
}

void li_evaluate_subgoal(struct li_prover *prover, struct li_subgoal *subgoal)
{
    struct li_attempt attempt = {
        prover,
        subgoal->stance,
        subgoal->space,
        .first_support = prover->supports.count,
        .subgoal = subgoal,
        .since = subgoal->evaluated_at,
        .until = ++prover->clock,
    };
    LI_ASSERT(!subgoal->settlement && subgoal->preview == prover->preview);
    subgoal->evaluated_at = attempt.until;

    struct li_checkpoint start = li_checkpoint(&prover->bindings);
    struct li_ref goal = {subgoal->atom, 0};
    if (!li_fresh(&prover->bindings, subgoal->variable_count, &goal.base))
        return;
    uint32_t predicate = li_node(&prover->terms, goal.term)->head;
    const struct li_relation *relation = li_relation_of(prover, predicate, subgoal->sense);
    if (!attempt.since && relation->fact_count)
        try_facts(&attempt, goal);

    size_t first = prover->candidates.count;
    if (!subgoal->settlement)
        li_find_rules(prover, subgoal->stance, goal, subgoal->sense);
    for (size_t i = first; i < prover->candidates.count && !subgoal->settlement; i++)
        if (!li_work_of(prover)->stop)
            try_rule(&attempt, goal, relation, prover->candidates.items[i]);
    prover->candidates.count = first;
    li_undo(&prover->bindings, start);
}

struct li_outcome li_ask(struct li_prover *prover, struct li_question *question)
{
    struct li_attempt attempt = {
        prover,
        question->space->stance,
        question->space,
        .statement = LI_NONE,
        .first_support = prover->supports.count,
        .until = UINT32_MAX,
        .question = question,
    };
    size_t top = prover->goals.count;
    li_resume(&(struct li_route){&attempt, question->first, top - question->first, .is_new = true},
              top);
    return attempt.outcome;
}

struct li_outcome li_prove_all(struct li_prover *prover, struct li_question *question)
{
    struct li_outcome outcome = {0};
    do
        outcome = li_ask(prover, question);
    while (!outcome.is_certain && li_work_on(prover, question->space));
    return li_unless_stopped(prover, outcome);
}

static struct li_outcome outcome_of(struct li_answer *answer)
{
    if (!answer)
        return (struct li_outcome){0};
    return (struct li_outcome){!answer->doubt, answer->doubt, answer};
}

/* What a subgoal's answers so far say of a goal. A residue or a doubt takes a question to tell. */
static struct li_outcome consult(struct li_prover *prover, struct li_subgoal *subgoal,
                                 struct li_goal goal)
{
    if (subgoal->settlement || !subgoal->first)
        return outcome_of(subgoal->settlement);
    struct li_question question = {subgoal->space, .first = prover->goals.count};
    li_push_goal(prover, goal);
    struct li_outcome outcome = li_ask(prover, &question);
    prover->goals.count = question.first;
    return outcome;
}

/* The closure is costly, so it is tried once, and only when the search drags. */
static bool is_ruled_out(struct li_prover *prover, struct li_subgoal *subgoal)
{
    if (!subgoal->has_met_closure && li_is_dragging(prover, subgoal->space)) {
        subgoal->has_met_closure = true;
        subgoal->is_ruled_out = li_rules_out(prover, subgoal);
    }
    return subgoal->is_ruled_out;
}

struct li_outcome li_prove(struct li_prover *prover, struct li_space *space, struct li_ref atom,
                           bool is_negative)
{
    uint32_t predicate = li_node(&prover->terms, atom.term)->head;
    enum li_sense sense = li_sense_of(is_negative);
    if (predicate == LI_SYMBOL_PERMITTED && !prover->unit->summary.rule_counts[sense])
        return li_unless_stopped(prover, (struct li_outcome){0});

    /* Each round may bring answers. A certain one ends the work, and the rest stays queued. */
    struct li_outcome outcome = {0};
    struct li_subgoal *subgoal = li_open_subgoal(prover, space, atom, is_negative, NULL);
    for (const struct li_answer *seen = NULL; subgoal;) {
        if (seen != subgoal->last)
            outcome = consult(prover, subgoal, (struct li_goal){atom, LI_LITERAL, is_negative});
        seen = subgoal->last;
        if (outcome.is_certain || is_ruled_out(prover, subgoal) || !li_work_on(prover, space))
            break;
    }
    return li_unless_stopped(prover, outcome);
}

struct li_outcome li_is_blocked(struct li_prover *prover, enum li_stance stance, struct li_ref atom)
{
    struct li_outcome outcome = {0};
    if (!prover->unit->summary.rule_counts[LI_BLOCKED])
        return outcome;
    const struct li_subgoal *subgoal = li_decided_subgoal(prover, stance, atom, LI_BLOCKED, NULL);
    if (!subgoal || subgoal->settlement)
        return li_unless_stopped(prover, outcome_of(subgoal ? subgoal->settlement : NULL));

    /* What is left are answers in doubt or with a residue, each of which is put as a question. */
    for (struct li_answer *answer = subgoal->first; answer && !outcome.is_certain;
         answer = answer->next) {
        struct li_attempt attempt = {
            prover,
            stance,
            .statement = prover->unit->clauses[answer->entry->clause].statement,
            .first_support = prover->supports.count,
            .outcome = outcome,
        };
        li_use_answer(&(struct li_route){&attempt, .is_new = true}, atom, answer, false);
        outcome = attempt.outcome;
    }
    return li_unless_stopped(prover, outcome);
}
