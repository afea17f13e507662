/* Where on some axis a literal confines a request. Every axis is ordered as strings are. */
#ifndef CLI_ANALYSIS_SOLVE_EXTENTS_H
#define CLI_ANALYSIS_SOLVE_EXTENTS_H

#include "cli/analysis/formulas/world.h"

/* From `first` to `last`, either of which may be NULL for no bound. */
struct extent {
    uint64_t axis;
    const char *first, *last;
    bool excludes_last;
};

struct extents {
    struct store *store;
    struct li_arena *arena;
    LI_VECTOR(struct extent) list;
};

void add_extents(struct extents *extents, formula literal);

/* Where the world is on an axis. */
const char *place_of_world(struct world *world, uint64_t axis, struct li_arena *arena);

#endif
