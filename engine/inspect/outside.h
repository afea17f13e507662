/* Tells an administrator which conditions put a policy outside Lithium, and what to do. */
#ifndef LI_INSPECT_OUTSIDE_H
#define LI_INSPECT_OUTSIDE_H

#include "engine/inspect/bipolar.h"

struct li_outsiders {
    const struct li_program *program;
    const struct li_bipolars *bipolars;
    size_t count;
    uint32_t last; /* the statement last warned of, at first LI_NONE */
};

void li_warn_if_on_cycle(struct li_outsiders *outsiders, const struct li_clause *clause);

/* For a policy with too many pairs of literals to examine. */
void li_warn_of_size(const struct li_program *program);

#endif
