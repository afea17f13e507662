/*
 * A box bounds the requests that a formula can hold of: a range of services, of paths, of
 * addresses and so on. Two formulas whose boxes do not meet never hold together.
 */
#ifndef CLI_ANALYSIS_SOLVE_BOXES_H
#define CLI_ANALYSIS_SOLVE_BOXES_H

#include "cli/analysis/formulas/world.h"
#include "cli/common/strings.h"

enum {
    MOST_DIMENSIONS = 16
};

struct box {
    struct range {
        uint32_t first, last;
    } ranges[MOST_DIMENSIONS];
};

/* The dimensions that best tell the rules of a policy apart. */
struct space {
    struct store *store;
    struct li_arena arena;
    size_t count;
    struct dimension {
        uint64_t axis;
        li_strings marks; /* sorted: a range runs between places in this list */
    } dimensions[MOST_DIMENSIONS];
    struct map box_numbers; /* by formula */
    LI_VECTOR(struct box) boxes;
};

void space_open(struct space *space, struct store *store, const struct ids *atoms);
void space_close(struct space *space);

struct box box_of(struct space *space, formula f);
struct box box_of_world(struct space *space, struct world *world);

void widen_box(const struct space *space, struct box *box, const struct box *other);

static inline bool boxes_meet(const struct space *space, const struct box *a, const struct box *b)
{
    for (size_t i = 0; i < space->count; i++)
        if (a->ranges[i].first > b->ranges[i].last || b->ranges[i].first > a->ranges[i].last)
            return false;
    return true;
}

#endif
