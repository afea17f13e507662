/* Subsumption: whether one substitution takes a general clause into a specific one. */
#ifndef LI_LOGIC_SUBSUME_H
#define LI_LOGIC_SUBSUME_H

#include "engine/logic/unify.h"

/* A head and a LIST of items, either of which may be LI_NO_TERM, over the same variables. */
struct li_pattern {
    li_term head, items;
    uint32_t variable_count;
};

/* The heads must match, and each general item some specific one. With very many, it says no. */
bool li_subsumes(struct li_bindings *bindings, struct li_pattern general,
                 struct li_pattern specific);

/* The items without those that only repeat others under new variables. */
li_term li_condense(struct li_bindings *bindings, struct li_pattern pattern);

#endif
