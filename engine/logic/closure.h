/* Resolution with factoring and subsumption, to see whether a set of clauses has a finite closure.
 */
#ifndef LI_LOGIC_CLOSURE_H
#define LI_LOGIC_CLOSURE_H

#include "engine/logic/unify.h"

/* A LIST of OPEN literals, and of decided conditions, which are carried along but never resolved.
 */
struct li_disjunction {
    li_term items;
    uint32_t variable_count;
};

/* Makes a disjunction of the items pushed since `first`, whose variables the marking numbered. */
struct li_disjunction li_make_disjunction(struct li_bindings *bindings, size_t first);

/* The resolvent on the given items; its `items` are LI_NO_TERM where they do not resolve. */
struct li_disjunction li_resolvent(struct li_bindings *bindings, struct li_disjunction left,
                                   uint32_t left_item, struct li_disjunction right,
                                   uint32_t right_item);

bool li_is_tautology(struct li_terms *terms, struct li_disjunction clause);
bool li_subsumes(struct li_bindings *bindings, struct li_disjunction general,
                 struct li_disjunction specific);

/* False if the closure has not ended when the work stops or its clauses have grown unreasonably. */
bool li_has_finite_closure(struct li_bindings *bindings, const struct li_disjunction *clauses,
                           size_t count);

#endif
