/*
 * In: a subject and an action. Out: whether some rule permits, forbids or blocks that.
 *
 * This serves the usual policy, in which no permit or forbid has an open condition. Nothing can
 * then ask about a permission in turn, so it needs no subgoal: each candidate rule is simply tried.
 */
#ifndef LI_DECIDE_DIRECT_H
#define LI_DECIDE_DIRECT_H

#include "engine/decide/prover.h"

/* Explanations read the subgoals, and torn terms are noticed only as answers are recorded. */
static inline bool li_may_prove_directly(const struct li_prover *prover)
{
    return !prover->unit->summary.has_open_permissions && !prover->keeps_records &&
           !prover->unit->torn_count && prover->granting.stance != LI_STATED;
}

/* The terms are ground. LI_AFFIRMED takes no account of `always`. The answer has only an entry. */
struct li_outcome li_prove_directly(struct li_prover *prover, enum li_stance stance,
                                    const li_term permission[static 2], enum li_sense sense);

#endif
