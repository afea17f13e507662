/*
 * The keys of the indexes, on which filing and finding must agree.
 *
 * The slots of an atom are its arguments; those of a permission are its subject and then its
 * action's arguments. A literal of a rule is filed under the rarest thing that the rule demands of
 * a slot: a value, membership of a group, or a directory to lie under. A fact is filed under each
 * of its arguments.
 */
#ifndef LI_COMPILE_KEYS_H
#define LI_COMPILE_KEYS_H

#include "engine/compile/image.h"
#include "engine/logic/unify.h"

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

/* Everything of a relation that is filed by this feature of this slot, whatever its value. */
static inline uint32_t li_slot_key(uint32_t relation, enum li_feature feature, uint32_t slot)
{
    return (uint32_t)li_hash_mix(li_hash_mix(1, relation), feature * LI_MAX_SLOTS + slot);
}

static inline uint32_t li_value_key(uint32_t slot_key, uint32_t value)
{
    return (uint32_t)li_hash_mix(li_hash_mix(2, slot_key), value);
}

/* Of rules, those that are filed by nothing; of facts and groups, all. */
static inline uint32_t li_relation_key(uint32_t relation)
{
    return li_slot_key(relation, LI_FEATURES, 0);
}

/* Names are hashed in lower case, since directories such as Active Directory ignore case. */
uint32_t li_folded_hash_of(const char *name, size_t most);

static inline uint32_t li_folded_hash(const char *name)
{
    return li_folded_hash_of(name, SIZE_MAX);
}

bool li_same_but_for_case(const char *left, const char *right);

static inline uint32_t li_directory_hash(const char *path, size_t length)
{
    return (uint32_t)li_hash(path, length, 0);
}

#endif
