/* Turns the heads and conditions of one statement into terms. */
#ifndef LI_LOGIC_LOWERING_H
#define LI_LOGIC_LOWERING_H

#include "engine/logic/clause.h"

struct li_lowering {
    struct li_translation *translation;
    const struct li_statement *statement;
    uint32_t variable_count;
    const struct li_expr *mixed_sorts; /* a Text value that rewriting would get wrong */
};

/* An atom with no built-in function. Conditions that stand in for them are pushed on the stack. */
li_term li_lower_head(struct li_lowering *lowering, const struct li_expr *head);

/* The condition with negation pushed down to the atoms, and open literals as OPEN nodes. */
li_term li_lower_condition(struct li_lowering *lowering, const struct li_expr *condition,
                           bool negated);

/* The AND of what was pushed since `first`, which for one condition is itself, for none no term. */
li_term li_make_conjunction(struct li_terms *terms, size_t first);

#endif
