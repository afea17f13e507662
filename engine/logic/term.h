/*
 * Terms, atoms and conditions, as numbers. Each is stored once, so ground terms are equal exactly
 * when their numbers are. Terms carry no sort: the checker has kept the sorts apart.
 *
 * A store adds its own terms to a frozen set, which is how a request extends a shared policy. The
 * number of a term is the place of its node among the words of both, so the nodes of one rule lie
 * together and are reached without a table.
 */
#ifndef LI_LOGIC_TERM_H
#define LI_LOGIC_TERM_H

#include "engine/base/arena.h"
#include "engine/base/hash.h"
#include "engine/base/vector.h"
#include "engine/logic/work.h"

typedef uint32_t li_term;

/* No term. A constructor returns it once the work has stopped; it is safe to look at. */
#define LI_NO_TERM 0U
#define LI_VARIABLE_BIT 0x80000000U

enum li_node_kind {
    LI_NODE_NONE,
    LI_NODE_NAME,
    LI_NODE_NUMBER,
    LI_NODE_TIME,
    LI_NODE_WITNESS,  /* a constant that nothing else names; the head tells them apart */
    LI_NODE_APPLY,    /* head: a function or action */
    LI_NODE_CALL,     /* head: a built-in function, with the sort of its position */
    LI_NODE_WILDCARD, /* `_` in a decided atom */
    LI_NODE_ATOM,     /* head: a predicate */
    LI_NODE_TEST,     /* head: a built-in, with its first argument's sort or the unit it follows */
    LI_NODE_IN,       /* a term, and a LIST of ground terms in ascending order */
    LI_NODE_NOT,      /* over an ATOM, a TEST or an IN */
    LI_NODE_AND,
    LI_NODE_OR,   /* head: whether it calls back into the closed predicate that it helps define */
    LI_NODE_LIST, /* head: whatever its maker likes */
    LI_NODE_OPEN, /* an open literal over an ATOM; head: whether it is negative */
};

enum li_node_flag {
    /* These pass from an argument to the node that holds it. */
    LI_HAS_VARIABLE = 1 << 0,
    LI_HAS_CALL = 1 << 1,
    LI_HAS_WILDCARD = 1 << 2,
    LI_HAS_SLOW = 1 << 3,
    LI_HAS_VARYING = 1 << 4,
    LI_HAS_OPEN = 1 << 5,

    LI_NAMES_GROUP = 1 << 6, /* the policy uses this name for a group */
    LI_NAMES_PATH = 1 << 7,  /* the name is an absolute and normal path */
};

struct li_node {
    uint8_t kind, flags;
    uint16_t depth; /* 0 for a constant */
    uint32_t head;  /* of a name, its length */
    uint32_t count;
    li_term arguments[]; /* or the bytes of a name or a value */
};

struct li_frozen_terms {
    const uint32_t *words;
    uint32_t end; /* every frozen term is below this */
    struct li_table table;
};

enum {
    LI_PAGE_WORDS = 1024
};

struct li_terms {
    struct li_frozen_terms frozen;
    struct li_work *work;
    LI_VECTOR(uint32_t *) pages; /* a node that fits in none has several, side by side */
    uint32_t spare_words;        /* of the last page */
    struct li_table table;
    struct li_arena arena;
    bool is_compiling; /* formulas with open literals, which are soon taken apart, go unshared */
    LI_VECTOR(li_term) stack; /* the arguments of the nodes being built */
};

/* Empties a zeroed or used store. With no `frozen` part, it is for compiling a policy. */
void li_terms_start(struct li_terms *terms, const struct li_frozen_terms *frozen,
                    struct li_work *work);
void li_terms_free(struct li_terms *terms);

static inline bool li_is_variable(li_term term)
{
    return term & LI_VARIABLE_BIT;
}

static inline li_term li_variable(uint32_t number)
{
    return number | LI_VARIABLE_BIT;
}

static inline uint32_t li_variable_number(li_term term)
{
    return term & ~LI_VARIABLE_BIT;
}

static inline const struct li_node *li_frozen_node(const struct li_frozen_terms *frozen,
                                                   li_term term)
{
    return (const struct li_node *)(frozen->words + term);
}

static inline struct li_node *li_own_node(const struct li_terms *terms, li_term term)
{
    uint32_t place = term - terms->frozen.end;
    return (struct li_node *)(terms->pages.items[place / LI_PAGE_WORDS] + place % LI_PAGE_WORDS);
}

extern const struct li_node li_variable_node;

/* A node stays where it is until the store is emptied. A variable's has no kind. */
static inline const struct li_node *li_node(const struct li_terms *terms, li_term term)
{
    if (term < terms->frozen.end)
        return li_frozen_node(&terms->frozen, term);
    return li_is_variable(term) ? &li_variable_node : li_own_node(terms, term);
}

static inline bool li_has(const struct li_terms *terms, li_term term, unsigned flags)
{
    return li_node(terms, term)->flags & flags;
}

static inline bool li_have_same_root(const struct li_node *left, const struct li_node *right)
{
    return left->kind == right->kind && left->head == right->head && left->count == right->count;
}

/* NULL unless the node is a name. */
static inline const char *li_node_name(const struct li_node *node)
{
    return node->kind == LI_NODE_NAME ? (const char *)node->arguments : NULL;
}

static inline const char *li_name_of(const struct li_terms *terms, li_term term)
{
    return li_node_name(li_node(terms, term));
}

/* False unless the node is a number or a time. */
bool li_node_value(const struct li_node *node, int64_t *value);

/* The two halves of the head of a CALL or a TEST. */
static inline uint32_t li_builtin_head(uint32_t builtin, uint32_t operand)
{
    return builtin | operand << 16;
}

static inline uint16_t li_node_builtin(const struct li_node *node)
{
    return (uint16_t)node->head;
}

static inline uint16_t li_node_operand(const struct li_node *node)
{
    return (uint16_t)(node->head >> 16);
}

li_term li_make_name(struct li_terms *terms, const char *bytes, size_t length);
li_term li_make_string(struct li_terms *terms, const char *string);
li_term li_make_value(struct li_terms *terms, enum li_node_kind kind, int64_t value);
li_term li_make(struct li_terms *terms, enum li_node_kind kind, uint32_t head,
                const li_term *arguments, size_t count);

/* To build a node of any size: note stack.count, push the arguments, then make it of them. */
static inline void li_push_term(struct li_terms *terms, li_term term)
{
    li_allocated(terms->work, LI_PUSH(&terms->stack, term));
}

li_term li_make_pushed(struct li_terms *terms, enum li_node_kind kind, uint32_t head, size_t first);

/* Only for a name in a store with no frozen part. */
void li_mark_group_name(struct li_terms *terms, li_term name);

/* Every term of the store is below this. */
static inline size_t li_terms_end(const struct li_terms *terms)
{
    return terms->frozen.end + terms->pages.count * LI_PAGE_WORDS - terms->spare_words;
}

/* Copies li_terms_end words, which can serve as the frozen part of another store. */
void li_freeze_terms(const struct li_terms *terms, uint32_t *words);

/* Orders terms, or any other 32-bit numbers, for qsort and bsearch. */
int li_compare_numbers(const void *left, const void *right);

/* Sorts numbers and drops those that repeat. Returns how many are left. */
size_t li_sort_unique(uint32_t *numbers, size_t count);

#endif
