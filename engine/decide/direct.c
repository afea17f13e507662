/* Tries each candidate rule for a permission, as a question of its own. */
#include "engine/decide/direct.h"

#include "engine/decide/candidates.h"
#include "engine/decide/route.h"

static inline bool fits(struct li_bindings *bindings, li_term value, struct li_ref pattern)
{
    if (li_is_variable(pattern.term) && li_is_variable(li_resolve(bindings, pattern).term))
        return li_bind(bindings, li_cell_number(pattern), (struct li_ref){value, 0});
    return li_unify(bindings, (struct li_ref){value, 0}, pattern);
}

static struct li_outcome try_rule(struct li_prover *prover, enum li_stance stance,
                                  const li_term permission[static 2],
                                  const struct li_literal *entry)
{
    struct li_bindings *bindings = &prover->bindings;
    const struct li_clause *clause = &prover->unit->clauses[entry->clause];
    const li_term *head = li_node(&prover->terms, entry->atom)->arguments;
    struct li_attempt attempt = {prover, stance, .statement = clause->statement,
                                 .first_support = prover->supports.count};
    struct li_checkpoint start = li_checkpoint(bindings);
    uint32_t base = 0;
    LI_ASSERT(clause->literal_count == 1);

    /* In a large policy these are far away in memory, and are wanted soon. */
    __builtin_prefetch(li_node(&prover->terms, clause->condition));
    __builtin_prefetch(&prover->unit->provenances[clause->statement]);
    if (li_fresh(bindings, clause->variable_count, &base) &&
        fits(bindings, permission[0], (struct li_ref){head[0], base}) &&
        fits(bindings, permission[1], (struct li_ref){head[1], base})) {
        struct li_ref condition = {clause->condition, base};

        /* Where the request has bound every variable, there is nothing to search for. */
        if (bindings->trail.count - start.trail == clause->variable_count) {
            attempt.outcome = li_test_condition(&attempt, condition);
        } else {
            size_t top = prover->goals.count;
            li_push_condition(prover, condition);
            li_resume(&(struct li_route){&attempt, .is_new = true}, top);
        }
    }
    li_undo(bindings, start);
    return attempt.outcome;
}

struct li_outcome li_prove_directly(struct li_prover *prover, enum li_stance stance,
                                    const li_term permission[static 2], enum li_sense sense)
{
    struct li_outcome outcome = {0};
    size_t first = prover->candidates.count;
    LI_ASSERT(li_may_prove_directly(prover));
    li_find_policies(prover, stance, permission, sense);
    for (size_t i = first; i < prover->candidates.count && !li_work_of(prover)->stop; i++) {
        const struct li_literal *entry = &prover->unit->literals[prover->candidates.items[i]];
        struct li_outcome tried = try_rule(prover, stance, permission, entry);
        if (tried.is_certain) {
            struct li_answer *answer = li_prover_alloc(prover, 1, sizeof *answer);
            if (answer)
                answer->entry = entry;
            outcome = (struct li_outcome){true, NULL, answer};
            break;
        }
        outcome.doubt = outcome.doubt ? outcome.doubt : tried.doubt;
    }
    prover->candidates.count = first;
    return li_unless_stopped(prover, outcome);
}
