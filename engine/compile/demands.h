/*
 * In: an item that is to go on a shelf, such as a rule with its condition. Out: what it demands of
 * a request, as a tree of keys. `member(?u, a) and (from(x) or from(y))` gives ALL(a, ANY(x, y)).
 * A request that lacks what an item demands must make it false; whatever cannot be put that way
 * demands nothing.
 */
#ifndef LI_COMPILE_DEMANDS_H
#define LI_COMPILE_DEMANDS_H

#include "engine/compile/keys.h"

/* An item that would need more keys than this is not worth the room: it is simply tried. */
enum {
    LI_MOST_KEYS = 1024
};

#define LI_DEMANDS_ALL (LI_NONE - 1)
#define LI_DEMANDS_ANY LI_NONE

/* One node of a tree. The nodes below it follow it. */
struct li_demand {
    uint32_t key; /* a number among the keys, or LI_DEMANDS_ALL or LI_DEMANDS_ANY */
    union {
        uint32_t nodes_below;
        uint32_t prefix_length;
        li_term group;
        struct {
            uint8_t first, last, length;
        } piece;
    };
};

/* In both of these, `crowd` is for whoever shelves the items: how many of them demand it. */
struct li_known_label {
    struct li_label label;
    uint32_t crowd;
};

struct li_known_key {
    uint32_t label, key;
    uint32_t crowd;
};

struct li_item {
    uint32_t number;
    uint32_t demand; /* the root of its tree, an ALL */
};

/* The items of one shelf. The caller sets the first four fields, and zeroes the rest. */
struct li_demands {
    struct li_terms *terms;
    const struct li_aliases *aliases;
    const struct li_signature *symbols;
    const struct li_relation *relations; /* with their rules counted */

    LI_VECTOR(struct li_item) items;
    LI_VECTOR(struct li_demand) nodes;
    LI_VECTOR(struct li_known_label) labels;
    LI_VECTOR(struct li_known_key) keys;
    struct li_table label_table, key_table;

    /* Of the item in hand. `defined` is the closed predicate that it is a rule for, or NULL. */
    const struct li_slots *slots;
    const struct li_signature *defined;
};

void li_demands_clear(struct li_demands *demands);
void li_demands_free(struct li_demands *demands);

/* What is added between these two calls is demanded by that item. `slots` must last until then. */
void li_begin_item(struct li_demands *demands, uint32_t number, const struct li_slots *slots,
                   const struct li_signature *defined);
void li_end_item(struct li_demands *demands);

/* That each slot which is a constant has that value. */
void li_demand_slots(struct li_demands *demands);

/* That a decided condition holds. */
void li_demand_condition(struct li_demands *demands, li_term condition);

/* That an open literal follows. */
void li_demand_literal(struct li_demands *demands, li_term atom, bool is_negative);

/* That the TEST with this head holds of the constant `last`, and of slot 0 if it takes two. */
void li_demand_test(struct li_demands *demands, uint32_t head, li_term last);

#endif
