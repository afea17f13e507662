/*
 * A file's owner or group has only a number when its account is gone, but also when the directory
 * is down. It may then be any name that NSS has lost too.
 */
#include "engine/builtins/evaluate.h"

static bool is_lost(const struct li_evaluation *evaluation, const char *name)
{
    struct li_identity *identity = evaluation->prover->hearing->identity;
    if (name[0] == '#')
        return false;
    return (evaluation->nameless_sort == LI_GROUP
                ? li_group_named(identity, name)->status
                : li_user_named(identity, name)->status) != LI_FOUND;
}

static bool may_hold_lost_name(const struct li_evaluation *evaluation, li_term term)
{
    const struct li_prover *prover = evaluation->prover;
    const struct li_node *node = li_node(&prover->terms, term);
    if (node->kind == LI_NODE_NAME)
        return is_lost(evaluation, li_node_name(node));
    for (uint32_t i = 0; i < node->count; i++)
        if (!li_spend(li_work_of(prover), 1) || may_hold_lost_name(evaluation, node->arguments[i]))
            return true;
    return li_is_variable(term) || term == LI_NO_TERM;
}

static bool policy_names_lost(const struct li_evaluation *evaluation)
{
    struct li_list names =
        li_index_find(&evaluation->prover->unit->indexes[LI_NAME_INDEX], evaluation->nameless_sort);
    for (uint32_t i = 0; i < names.count; i++)
        if (may_hold_lost_name(evaluation, names.items[i]))
            return true;
    return false;
}

bool li_needs_lost_name(const struct li_evaluation *evaluation, li_term atom)
{
    const struct li_node *node = li_node(&evaluation->prover->terms, atom);
    uint16_t builtin = node->kind == LI_NODE_TEST ? li_node_builtin(node) : LI_BUILTIN_COUNT;
    if (!evaluation->nameless || atom == evaluation->nameless || builtin == LI_BUILTIN_IS_USER ||
        builtin == LI_BUILTIN_IS_GROUP)
        return false;
    if (node->kind == LI_NODE_IN || li_is_equality(builtin))
        return may_hold_lost_name(evaluation, atom) && policy_names_lost(evaluation);
    /* Other built-ins ask about the name itself. */
    return node->kind == LI_NODE_TEST || policy_names_lost(evaluation);
}
