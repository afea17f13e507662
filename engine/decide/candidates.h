/* Finds the few rules and facts that can bear on a goal. Each may still turn out not to match. */
#ifndef LI_DECIDE_CANDIDATES_H
#define LI_DECIDE_CANDIDATES_H

#include "engine/decide/prover.h"

/* Pushes the numbers of literals on prover->candidates, in the order in which they were written. */
void li_find_rules(struct li_prover *prover, enum li_stance stance, struct li_ref atom,
                   enum li_sense sense);

/* The same for a permission that is given as a ground subject and action. */
void li_find_policies(struct li_prover *prover, enum li_stance stance,
                      const li_term permission[static 2], enum li_sense sense);

struct li_list li_find_facts(struct li_prover *prover, struct li_ref atom, bool is_negative);

/* The fact that states a ground literal, or NULL. */
const struct li_fact *li_stated(const struct li_prover *prover, li_term atom, bool is_negative);

#endif
