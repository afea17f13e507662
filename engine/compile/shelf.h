/*
 * The index that narrows many items (rules, rows of a list, branches of an `or`) to the few that
 * can apply to a request. docs/prover.md has more.
 *
 * A shelf holds loose items, which are always tried, and drawers. A drawer stands for one question
 * about the request, such as "which groups is the user in?", and maps each answer, as a key, to a
 * smaller shelf. A key is only a hash, so an item that is found may still not apply. But one that
 * is not found is certain to be false.
 */
#ifndef LI_COMPILE_SHELF_H
#define LI_COMPILE_SHELF_H

#include "engine/compile/index.h"
#include "engine/logic/term.h"

/* 0 is an empty shelf. An odd number is a shelf of one item, half of that number, which saves a
 * read from memory. An even one is twice the position of a li_shelf_record among the words. */
typedef uint32_t li_shelf;

struct li_shelf_record {
    uint32_t first_drawer, drawer_count, loose_count;
    uint32_t loose[];
};

/* What a drawer asks. Those that are cheapest to answer come first. */
enum li_aspect {
    LI_BY_VALUE, /* of the operand */
    LI_BY_SHARE,
    LI_BY_INVOKER,
    LI_BY_ADDRESS, /* the networks that hold the remote address */

    /* The pieces of a text: see keys.h. */
    LI_BY_PATH, /* the operand */
    LI_BY_NAME, /* the operand */
    LI_BY_REMOTE_NAME,
    LI_BY_TERMINAL,
    LI_BY_HOST,

    /* The operand is a condition with holes, such as Holds(user, HOLE): what can fill them? */
    LI_BY_FACT,
    LI_BY_NEGATIVE_FACT,
    LI_BY_GROUP,   /* the groups of the operand */
    LI_BY_LISTING, /* a built-in that can list the values of its last argument */
    LI_BY_PREVIEW, /* a closed predicate that has rules */
    LI_ASPECTS
};

struct li_label {
    uint16_t aspect;
    uint16_t holes;  /* a bit for each argument of the operand that is one */
    li_term operand; /* variable n is slot n (keys.h), and those after the slots are free */
};

/* What the keys of a drawer look like, so that a request looks up only those that could be there.
 */
union li_outline {
    struct {
        uint64_t firsts, lasts; /* li_letter_bit of the bytes that begin and end a piece */
        uint64_t lengths;       /* bit n for a piece of n + 1 bytes */
        uint64_t has_starts;    /* some begin with LI_TEXT_START, which is not among `firsts` */
    } pieces;
    uint64_t prefix_lengths[3]; /* of networks: a bit for each, from 0 to 128 */
    li_shelf group_names;       /* the terms themselves, as loose items */
};

struct li_drawer {
    struct li_label label;
    uint32_t first_entry, entry_count; /* a li_table, from keys to shelves */
    uint32_t item_count;
    li_shelf everything; /* all of its items, for a request that cannot answer the question */
    union li_outline outline;
};

struct li_shelves {
    const uint32_t *words;
    const struct li_drawer *drawers;
    const struct li_slot *entries;
};

static inline li_shelf li_shelf_of_one(uint32_t item)
{
    return item << 1 | 1;
}

static inline bool li_is_shelf_of_one(li_shelf shelf)
{
    return shelf & 1;
}

static inline uint32_t li_only_item(li_shelf shelf)
{
    return shelf >> 1;
}

static inline const struct li_shelf_record *li_shelf_record(const struct li_shelves *shelves,
                                                            li_shelf shelf)
{
    return (const struct li_shelf_record *)(shelves->words + shelf / 2);
}

static inline li_shelf li_shelf_under(const struct li_shelves *shelves,
                                      const struct li_drawer *drawer, uint32_t key)
{
    /* Nothing ever adds to this table. */
    struct li_table table = {(struct li_slot *)shelves->entries + drawer->first_entry,
                             drawer->entry_count, 0};
    struct li_probe probe = li_table_probe(&table, key);
    li_shelf shelf = li_probe_next(&probe);
    return shelf == LI_NONE ? 0 : shelf;
}

#endif
