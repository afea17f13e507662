/*
 * The keys of the indexes, on which filing (at compile time) and finding (for a request) must
 * agree.
 *
 * The slots of an atom are its arguments; those of a permission are its subject and then its
 * action's arguments.
 */
#ifndef LI_COMPILE_KEYS_H
#define LI_COMPILE_KEYS_H

#include "engine/compile/image.h"
#include "engine/logic/unify.h"
#include "engine/values/network.h"

enum {
    LI_MAX_SLOTS = LI_MAX_ARITY + 1
};

struct li_slots {
    uint32_t symbol; /* the predicate or action; LI_SYMBOL_PERMITTED where it is not one action */
    uint32_t count;
    bool is_any_action;
    struct li_ref values[LI_MAX_SLOTS];
};

void li_find_slots(const struct li_bindings *bindings, struct li_ref atom, struct li_slots *slots);

/* The same for the two arguments of a permission, which are resolved. */
void li_find_permission_slots(const struct li_bindings *bindings, struct li_ref subject,
                              struct li_ref action, struct li_slots *slots);

/* For the branches of an `or`, the slots are the first variables of its clause. */
void li_variables_as_slots(uint32_t base, struct li_slots *slots);

/* Facts are filed under their relation, under their whole atom, and under each argument. */

static inline uint32_t li_pair_key(uint32_t first, uint32_t second)
{
    return (uint32_t)li_hash_mix(1, (uint64_t)first << 32 | second);
}

static inline uint32_t li_relation_key(uint32_t relation)
{
    return li_pair_key(relation, LI_NO_TERM);
}

static inline uint32_t li_argument_key(uint32_t relation, uint32_t position, li_term value)
{
    return li_pair_key(li_pair_key(relation, position), value);
}

/* The terms at the `holes` among some arguments. */
static inline uint32_t li_holes_key(const li_term *arguments, unsigned holes)
{
    uint32_t key = 0;
    for (; holes; holes &= holes - 1)
        key = li_pair_key(key, arguments[__builtin_ctz(holes)]);
    return key;
}

/* Names are hashed in lower case, since directories such as Active Directory ignore case. */
uint32_t li_folded_hash_of(const char *name, size_t most);

static inline uint32_t li_folded_hash(const char *name)
{
    return li_folded_hash_of(name, SIZE_MAX);
}

bool li_same_but_for_case(const char *left, const char *right);

/*
 * Whether a built-in that lists the values of its last argument lists all for which it holds.
 * Accounts and groups have other spellings, for which it may hold too.
 */
static inline bool li_lists_exactly(uint32_t builtin)
{
    const struct li_builtin_signature *signature = &li_builtins[builtin];
    return signature->flags & LI_BINDS_LAST && signature->sorts[signature->arity - 1] == LI_TEXT;
}

/* The network with that prefix length which holds the address. */
uint32_t li_network_key(const struct li_address *address, unsigned prefix_length);

/*
 * A piece is a run of bytes that a text must have, to match a pattern. A text is read with a mark
 * before it and a slash after it, so that a piece can also say "at the start" and "at the end":
 *
 *     under(?p, "/srv/www")    MARK /srv/www/
 *     from("*.example.com")    .example.com/
 *
 * Letter case is ignored, for the sake of host names.
 */
enum {
    LI_TEXT_START = '\0',
    LI_TEXT_END = '/',
    LI_LONGEST_PIECE = 64
};

/* A piece's hash starts at 0, takes in each byte, and then becomes a key. */
static inline uint32_t li_piece_hash(uint32_t hash, unsigned char byte)
{
    return (hash + (byte | 0x20U)) * UINT32_C(0x01000193);
}

static inline uint32_t li_piece_key(uint32_t hash)
{
    return li_pair_key(0, hash);
}

/* One of 64 bits, which tell all ASCII letters, digits and punctuation apart, but for case. */
static inline uint64_t li_letter_bit(unsigned char byte)
{
    return UINT64_C(1) << ((byte & 0x1fU) | (byte & 0x40U) >> 1);
}

/*
 * A list that a rule walks has a shelf of its own, named by the list and the test that is put to
 * each of its values. For a long `or`, the list is that condition and the test is 0.
 */
struct li_list_name {
    uint32_t list;     /* a relation of facts, or the LIST of an `in`, or an OR */
    uint32_t position; /* for facts, the argument that is tested; otherwise LI_NONE */
    uint32_t test;     /* the head of a TEST */
};

/* Anything shorter is simply walked. */
enum {
    LI_SHORTEST_SHELVED_LIST = 4,
    LI_SHORTEST_SHELVED_OR = 8
};

/* One that is recursive has no shelf, since its branches could not be previewed. */
static inline bool li_is_long_or(const struct li_node *node)
{
    return node->kind == LI_NODE_OR && node->count >= LI_SHORTEST_SHELVED_OR && !node->head;
}

/* Whether a condition is a test, such as from(?net), by which a list's values could be shelved. */
bool li_tests_a_variable(const struct li_node *node);

static inline uint32_t li_list_key(struct li_list_name name)
{
    return li_argument_key(name.list, name.position, name.test);
}

/* False if that list has no shelf. */
bool li_find_list_shelf(const struct li_unit *unit, struct li_list_name name, li_shelf *shelf);

#endif
