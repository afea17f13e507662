/*
 * Where rules feed each other, a search for what does not follow may never end, although their
 * closure is finite. The closure then settles it: whatever follows, follows from one of its clauses
 * and the facts. That is only ever used for a "no", so every "yes" still has a proof to show.
 */
#ifndef LI_DECIDE_NEIGHBOURHOOD_H
#define LI_DECIDE_NEIGHBOURHOOD_H

#include "engine/decide/tables.h"

/* Whether the search has gone on for long enough that a closure is worth its cost. */
bool li_is_dragging(const struct li_prover *prover, const struct li_space *space);

/* Whether the rules that can bear on an open subgoal show that no instance of it follows. */
bool li_rules_out(struct li_prover *prover, const struct li_subgoal *subgoal);

/* Whether all the rules show, likewise, that nothing contradicts them. */
bool li_rules_out_clashes(struct li_prover *prover, enum li_stance stance);

#endif
