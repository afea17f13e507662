/* A tree of nested boxes, which finds those that meet a given one without trying them all. */
#ifndef CLI_ANALYSIS_SOLVE_BOX_TREE_H
#define CLI_ANALYSIS_SOLVE_BOX_TREE_H

#include "cli/analysis/solve/boxes.h"

struct leaf {
    struct box box;
    uint32_t item;
};

/* Zeroed, it is empty. Add the leaves and then build it. */
struct tree {
    LI_VECTOR(struct leaf) leaves;
    LI_VECTOR(struct branch) branches;
};

void tree_build(struct tree *tree, const struct space *space);
void tree_free(struct tree *tree);

/* Zeroed but for the first three, it is at the start. */
struct cursor {
    const struct tree *tree;
    const struct space *space;
    struct box box;
    size_t branch, leaf, end;
};

/* The next item whose box meets the cursor's, or LI_NONE. */
uint32_t cursor_next(struct cursor *cursor);

#endif
