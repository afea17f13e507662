/* Resolution with factoring and subsumption, to see whether a set of clauses has a finite closure.
 */
#ifndef LI_LOGIC_CLOSURE_H
#define LI_LOGIC_CLOSURE_H

#include "engine/logic/subsume.h"

/*
 * A clause here is a pattern with no head. Its items are OPEN literals, and decided conditions,
 * which are carried along but never resolved on.
 */

/* Makes a clause of the items pushed since `first`, whose variables the marking numbered. */
struct li_pattern li_make_disjunction(struct li_bindings *bindings, size_t first);

/* The resolvent on the given items; its `items` are LI_NO_TERM where they do not resolve. */
struct li_pattern li_resolvent(struct li_bindings *bindings, struct li_pattern left,
                               uint32_t left_item, struct li_pattern right, uint32_t right_item);

bool li_is_tautology(struct li_terms *terms, struct li_pattern clause);

/* A clause never covers a shorter one, or it would cover its own factors. */
bool li_covers(struct li_bindings *bindings, struct li_pattern general, struct li_pattern specific);

/* False if the closure has not ended when the work stops or its clauses have grown unreasonably. */
bool li_has_finite_closure(struct li_bindings *bindings, const struct li_pattern *clauses,
                           size_t count);

#endif
