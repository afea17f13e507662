#include "engine/compile/keys.h"

static void add_arguments(const struct li_bindings *bindings, struct li_ref ref,
                          struct li_slots *slots)
{
    const struct li_node *node = li_node(bindings->terms, ref.term);
    slots->symbol = node->head;
    for (uint32_t i = 0; i < node->count; i++)
        slots->values[slots->count++] = li_argument(bindings, ref, i);
}

void li_find_slots(const struct li_bindings *bindings, struct li_ref atom, struct li_slots *slots)
{
    slots->count = 0;
    slots->is_any_action = false;
    add_arguments(bindings, atom, slots);
    if (slots->symbol != LI_SYMBOL_PERMITTED)
        return;

    struct li_ref action = slots->values[--slots->count];
    slots->is_any_action = li_is_variable(action.term);
    const struct li_node *node = li_node(bindings->terms, action.term);
    if (node->kind == LI_NODE_APPLY && node->head != LI_NONE)
        add_arguments(bindings, action, slots);
}

static unsigned char folded(char character)
{
    return (unsigned char)(character >= 'A' && character <= 'Z' ? character - 'A' + 'a'
                                                                : character);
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
    for (; *left && (*left == *right || folded(*left) == folded(*right)); left++)
        right++;
    return *left == *right;
}
