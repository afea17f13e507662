#include "engine/builtins/symbols.h"

#include <string.h>

const char *li_symbol_name(const struct li_unit *unit, uint32_t symbol)
{
    return li_node_name(li_frozen_node(&unit->terms, unit->symbols[symbol].name));
}

uint32_t li_find_function(const struct li_unit *unit, const char *name, uint32_t arity)
{
    for (uint32_t i = unit->symbol_count; i--;)
        if (unit->symbols[i].kind == LI_FUNCTION && unit->symbols[i].arity == arity &&
            strcmp(li_symbol_name(unit, i), name) == 0)
            return i;
    return LI_NONE;
}

bool li_policy_declares_action(const struct li_policy *policy, const char *name)
{
    /* Only an action can be a function without arguments. */
    return li_find_function(policy->units, name, 0) != LI_NONE;
}

bool li_policy_uses(const struct li_policy *policy, unsigned uses)
{
    return policy->units->summary.uses & uses;
}
