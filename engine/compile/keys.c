/* Works out the keys that are too long to stand in keys.h. */
#include "engine/compile/keys.h"

#include <endian.h>
#include <string.h>

#include "engine/base/ascii.h"

static inline void add_arguments(const struct li_bindings *bindings, const struct li_node *node,
                                 uint32_t base, struct li_slots *slots)
{
    slots->symbol = node->head;
    for (uint32_t i = 0; i < node->count; i++)
        slots->values[slots->count++] =
            li_resolve(bindings, (struct li_ref){node->arguments[i], base});
}

void li_find_permission_slots(const struct li_bindings *bindings, struct li_ref subject,
                              struct li_ref action, struct li_slots *slots)
{
    slots->symbol = LI_SYMBOL_PERMITTED;
    slots->count = 1;
    slots->values[0] = subject;
    slots->is_any_action = li_is_variable(action.term);
    const struct li_node *node = li_node(bindings->terms, action.term);
    if (node->kind == LI_NODE_APPLY && node->head != LI_NONE)
        add_arguments(bindings, node, action.base, slots);
}

void li_find_slots(const struct li_bindings *bindings, struct li_ref atom, struct li_slots *slots)
{
    slots->count = 0;
    slots->is_any_action = false;
    add_arguments(bindings, li_node(bindings->terms, atom.term), atom.base, slots);
    if (slots->symbol == LI_SYMBOL_PERMITTED)
        li_find_permission_slots(bindings, slots->values[0], slots->values[1], slots);
}

void li_variables_as_slots(uint32_t base, struct li_slots *slots)
{
    slots->count = LI_MAX_SLOTS;
    for (uint32_t i = 0; i < LI_MAX_SLOTS; i++)
        slots->values[i] = (struct li_ref){li_variable(i), base};
}

static unsigned char folded(char character)
{
    return (unsigned char)li_to_lower(character);
}

uint32_t li_folded_hash_of(const char *name, size_t most)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < most && name[i]; i++)
        hash = li_hash_mix(hash, folded(name[i]));
    return (uint32_t)hash;
}

bool li_same_but_for_case(const char *left, const char *right)
{
    if (!strcmp(left, right))
        return true;
    for (; *left && (*left == *right || folded(*left) == folded(*right)); left++)
        right++;
    return *left == *right;
}

static uint64_t leading_bits(const uint8_t *bytes, unsigned count)
{
    uint64_t bits = 0;
    memcpy(&bits, bytes, sizeof bits);
    return count ? be64toh(bits) >> (64 - count) : 0;
}

uint32_t li_network_key(const struct li_address *address, unsigned prefix_length)
{
    unsigned upper = prefix_length < 64 ? prefix_length : 64;
    uint64_t hash = li_hash_mix(li_hash_mix(1, prefix_length), leading_bits(address->bytes, upper));
    return (uint32_t)li_hash_mix(hash, leading_bits(address->bytes + 8, prefix_length - upper));
}

bool li_tests_a_variable(const struct li_node *node)
{
    return node->kind == LI_NODE_TEST && node->count && node->count <= 2 &&
           li_is_variable(node->arguments[node->count - 1]) &&
           !(li_builtins[li_node_builtin(node)].flags & LI_INFIX);
}

bool li_find_list_shelf(const struct li_unit *unit, struct li_list_name name, li_shelf *shelf)
{
    struct li_list found = li_index_find(&unit->indexes[LI_LIST_INDEX], li_list_key(name));
    if (!found.count || found.items[0] != name.list || found.items[1] != name.position ||
        found.items[2] != name.test)
        return false;
    *shelf = found.items[3];
    return true;
}
