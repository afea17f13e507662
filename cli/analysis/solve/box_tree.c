/* Halves the leaves again and again, each time along the dimension that best tells them apart. */
#include "cli/analysis/solve/box_tree.h"

enum {
    FEWEST_TO_SPLIT = 12,
    SAMPLES = 32
};

/* Branches are in the order of a walk, so a branch is followed by those within it. */
struct branch {
    struct box box;
    size_t first, end; /* of its leaves */
    size_t after;      /* the first branch that is not within it */
};

/* The dimension that tells the most of a sample of pairs apart; `count` if none does. */
static size_t best_dimension(const struct space *space, const struct leaf *leaves, size_t count)
{
    unsigned scores[MOST_DIMENSIONS + 1] = {0};
    for (uint64_t sample = 1; sample <= SAMPLES; sample++) {
        uint64_t hash = li_hash_mix(count, sample);
        const struct box *a = &leaves[(uint32_t)hash % count].box,
                         *b = &leaves[(hash >> 32) % count].box;
        for (size_t i = 0; i < space->count; i++) {
            struct range x = a->ranges[i], y = b->ranges[i];
            scores[i] += x.first > y.last || y.first > x.last
                             ? SAMPLES
                             : x.first != y.first || x.last != y.last;
        }
    }
    size_t best = space->count;
    for (size_t i = 0; i < space->count; i++)
        if (scores[i] > scores[best])
            best = i;
    return best;
}

static int compare_leaves(const void *left, const void *right, void *dimension)
{
    const struct leaf *a = left, *b = right;
    struct range x = a->box.ranges[*(size_t *)dimension], y = b->box.ranges[*(size_t *)dimension];
    uint64_t p = pair_key(x.first, x.last), q = pair_key(y.first, y.last);
    return p != q ? (p > q) - (p < q) : (a->item > b->item) - (a->item < b->item);
}

static void build(struct tree *tree, const struct space *space, size_t first, size_t end)
{
    struct leaf *leaves = tree->leaves.items + first;
    size_t count = end - first, number = tree->branches.count;
    struct branch branch = {leaves[0].box, first, end, 0};
    for (size_t i = 1; i < count; i++)
        widen_box(space, &branch.box, &leaves[i].box);
    ADD(&tree->branches, branch);

    size_t dimension =
        count < FEWEST_TO_SPLIT ? space->count : best_dimension(space, leaves, count);
    if (dimension < space->count) {
        qsort_r(leaves, count, sizeof *leaves, compare_leaves, &dimension);
        build(tree, space, first, first + count / 2);
        build(tree, space, first + count / 2, end);
    }
    tree->branches.items[number].after = tree->branches.count;
}

void tree_build(struct tree *tree, const struct space *space)
{
    if (tree->leaves.count)
        build(tree, space, 0, tree->leaves.count);
}

void tree_free(struct tree *tree)
{
    LI_VECTOR_FREE(&tree->leaves);
    LI_VECTOR_FREE(&tree->branches);
}

uint32_t cursor_next(struct cursor *cursor)
{
    const struct tree *tree = cursor->tree;
    for (;;) {
        while (cursor->leaf < cursor->end) {
            const struct leaf *leaf = &tree->leaves.items[cursor->leaf++];
            if (boxes_meet(cursor->space, &leaf->box, &cursor->box))
                return leaf->item;
        }
        if (cursor->branch == tree->branches.count)
            return LI_NONE;
        const struct branch *branch = &tree->branches.items[cursor->branch++];
        if (!boxes_meet(cursor->space, &branch->box, &cursor->box)) {
            cursor->branch = branch->after;
        } else if (branch->after == cursor->branch) {
            cursor->leaf = branch->first;
            cursor->end = branch->end;
        }
    }
}
