/*
 * An unknown is a Number or Time function of which no value is stated, as strikes(bo) is beside
 * `strikes(ann) = 3`. Other terms differ unless they are stated equal, but an unknown has some
 * value, so what is false of the term itself may yet be true.
 */
#ifndef LI_DECIDE_UNKNOWNS_H
#define LI_DECIDE_UNKNOWNS_H

#include "engine/decide/prover.h"

#define LI_NO_VALUE "no value is stated for a number or time that a rule uses"

static inline bool li_may_have_unknowns(const struct li_prover *prover)
{
    return prover->unit->summary.uses & LI_DECLARES_QUANTITIES;
}

/* Whether two different ground terms could be the same, if their unknowns had values. */
bool li_may_be_equal(struct li_prover *prover, li_term left, li_term right);

/*
 * A prepared ATOM, IN or test of `=`, with a new variable in place of each unknown, for use with
 * base 0. Where that holds, the atom cannot be established. LI_NO_TERM if nothing is in doubt.
 */
li_term li_free_unknowns(struct li_prover *prover, struct li_ref atom);

#endif
