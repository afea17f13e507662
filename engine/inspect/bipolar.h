/*
 * Which literals can be resolved with which. Literals that differ only in their variables share a
 * shape, so a thousand permits against a thousand forbids of one action make one pair.
 */
#ifndef LI_INSPECT_BIPOLAR_H
#define LI_INSPECT_BIPOLAR_H

#include "engine/compile/image.h"
#include "engine/logic/unify.h"

struct li_shape {
    li_term atom;
    uint32_t variable_count;
    bool is_negative;
    LI_VECTOR(uint32_t) literals;
    LI_VECTOR(uint32_t) partners; /* shapes of the other sign that unify with it */

    /* From li_find_cycles: chains of resolutions that enter, or leave, by this shape must end. */
    bool entry_ends, exit_ends;
};

/* Zeroed before use. */
struct li_bipolars {
    const struct li_unit *unit;
    struct li_work work;
    struct li_terms terms;
    struct li_bindings bindings;
    LI_VECTOR(struct li_shape) shapes;
    uint32_t *shape_numbers; /* for each literal */
};

/* False when the work has stopped. */
bool li_find_bipolars(struct li_bipolars *bipolars, const struct li_unit *unit);
void li_bipolars_free(struct li_bipolars *bipolars);

static inline struct li_shape *li_shape_of(const struct li_bipolars *bipolars, uint32_t literal)
{
    return &bipolars->shapes.items[bipolars->shape_numbers[literal]];
}

uint32_t li_count_bipolars(const struct li_bipolars *bipolars, const struct li_clause *clause);

/*
 * Follows chains of resolutions, through the clauses that are not `left_out`, as unfolding
 * definitions would. Returns whether they all end, which makes the closure finite.
 */
bool li_find_cycles(struct li_bipolars *bipolars, const bool *left_out);

/* After li_find_cycles: whether chains can run through the clause for ever. */
bool li_is_on_cycle(const struct li_bipolars *bipolars, const struct li_clause *clause);

#endif
