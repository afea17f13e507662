/* The closure of some clauses under resolution, with factoring and subsumption. */
#ifndef LI_LOGIC_CLOSURE_H
#define LI_LOGIC_CLOSURE_H

#include "engine/logic/clause.h"
#include "engine/logic/subsume.h"

/*
 * A clause here is a pattern with no head. Its items are OPEN literals, and decided conditions,
 * which are carried along but never resolved on.
 */
struct li_patterns {
    struct li_pattern *items;
    size_t count, capacity;
};

/* `literals` are those of the whole policy. */
struct li_pattern li_as_disjunction(struct li_bindings *bindings, const struct li_clause *clause,
                                    const struct li_literal *literals);

/* The resolvent on the given items; its `items` are LI_NO_TERM where they do not resolve. */
struct li_pattern li_resolvent(struct li_bindings *bindings, struct li_pattern left,
                               uint32_t left_item, struct li_pattern right, uint32_t right_item);

bool li_is_tautology(struct li_terms *terms, struct li_pattern clause);

/* A clause never covers a shorter one, or it would cover its own factors. */
bool li_covers(struct li_bindings *bindings, struct li_pattern general, struct li_pattern specific);

/*
 * Fills `result`, in which clauses that were subsumed have no items. False if the closure has not
 * ended when the work stops or its clauses have grown unreasonably.
 */
bool li_find_closure(struct li_bindings *bindings, const struct li_pattern *clauses, size_t count,
                     struct li_patterns *result);

#endif
