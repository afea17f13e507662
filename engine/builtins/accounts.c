/* The built-ins that ask who exists and what they belong to. */
#include "engine/builtins/evaluate.h"
#include "engine/compile/keys.h"

static struct li_identity *identity_of(const struct li_call *call)
{
    return call->prover->hearing->identity;
}

static enum li_truth groups_failed(struct li_call *call)
{
    return LI_BECAUSE(LI_FAILED, call, "the groups of %s could not be looked up", call->names[0]);
}

static enum li_truth list_groups(struct li_call *call)
{
    struct li_terms *terms = &call->prover->terms;
    struct li_membership *membership = li_groups_of(identity_of(call), call->names[0]);
    if (!membership)
        return groups_failed(call);

    enum li_truth truth = LI_TRUE;
    if (call->evaluation->stance != LI_GRANTING &&
        !li_groups_are_certain(identity_of(call), membership))
        truth =
            LI_BECAUSE(LI_UNSURE, call, "%s may have more groups than NSS gives", call->names[0]);
    size_t first = terms->stack.count;
    for (uint32_t i = 0; i < membership->gids.count; i++) {
        gid_t gid = membership->gids.items[i];
        const struct li_known_group *known = li_group_numbered(identity_of(call), gid);
        if (known->status == LI_FOUND)
            li_push_name(call, LI_GROUP, known->group.name);
        else if (known->status == LI_LOOKUP_FAILED)
            truth = LI_BECAUSE(LI_FAILED, call, "group %u could not be looked up", gid);
        else if (truth == LI_TRUE)
            truth = LI_BECAUSE(LI_UNSURE, call, "group %u of %s has no name", gid, call->names[0]);
    }
    call->result = li_make_pushed(terms, LI_NODE_LIST, 0, first);
    return truth;
}

/*
 * Rules are found by the names of the subject's groups, so a second name for a group cannot grant
 * in a large policy. It must not in a small one either; but it always denies.
 */
static enum li_truth member_by_name(struct li_call *call, struct li_membership *membership,
                                    const struct li_known_group *named)
{
    gid_t gid = named->group.gid;
    if (call->evaluation->stance == LI_DENYING)
        return LI_TRUE;
    const struct li_known_group *known = li_group_numbered(identity_of(call), gid);
    if (known->status == LI_FOUND && li_same_but_for_case(known->group.name, call->names[1])) {
        membership->last_granting = named;
        return LI_TRUE;
    }
    if (known->status == LI_LOOKUP_FAILED)
        return LI_BECAUSE(LI_FAILED, call, "group %u could not be looked up", gid);
    return LI_BECAUSE(LI_UNSURE, call, "group %s grants only by its first name, %s", call->names[1],
                      known->group.name);
}

/* Where that would lift a refusal, it is not enough that NSS left the group off the user's list. */
static enum li_truth not_on_the_list(struct li_call *call, struct li_membership *membership,
                                     const struct li_group *group)
{
    if (call->evaluation->stance == LI_GRANTING)
        return LI_FALSE;
    enum li_lookup claim = li_find_claim(identity_of(call), membership, group);
    if (claim == LI_LOOKUP_FAILED)
        return LI_BECAUSE(LI_UNSURE, call, "a source of groups is down, and may have %s in %s",
                          call->names[0], call->names[1]);
    if (claim == LI_FOUND)
        return LI_BECAUSE(LI_UNSURE, call,
                          "group %s has %s as a member, but NSS leaves it out of their groups",
                          call->names[1], call->names[0]);
    return LI_FALSE;
}

enum li_truth li_evaluate_member(struct li_call *call)
{
    if (!call->terms[1])
        return call->names[0] ? list_groups(call) : LI_FALSE;
    if (!call->names[1])
        return LI_FALSE;

    const struct li_known_group *known = li_group_named(identity_of(call), call->names[1]);
    if (known->status != LI_FOUND && !li_has(&call->prover->terms, call->terms[1], LI_NAMES_GROUP))
        return li_evaluate_is_group(
            &(struct li_call){call->evaluation, call->prover, .names = {call->names[1]}});
    if (known->status != LI_FOUND)
        return LI_BECAUSE(LI_UNSURE, call, "group %s cannot be resolved", call->names[1]);

    if (!call->names[0])
        return LI_FALSE;
    struct li_membership *membership = li_groups_of(identity_of(call), call->names[0]);
    if (!membership)
        return groups_failed(call);
    if (membership->last_granting == known)
        return LI_TRUE;
    return li_is_in_group(membership, known->group.gid)
               ? member_by_name(call, membership, known)
               : not_on_the_list(call, membership, &known->group);
}

static enum li_truth find_account(struct li_call *call, const struct li_user **user)
{
    if (!call->names[0])
        return LI_FALSE;
    const struct li_known_user *known = li_user_named(identity_of(call), call->names[0]);
    if (known->status == LI_LOOKUP_FAILED)
        return LI_BECAUSE(LI_FAILED, call, "user %s could not be looked up", call->names[0]);
    *user = &known->user;
    return li_truth_of(known->status == LI_FOUND);
}

static enum li_truth require_account(struct li_call *call, const struct li_user **user)
{
    enum li_truth truth = find_account(call, user);
    if (truth != LI_FALSE)
        return truth;
    return LI_BECAUSE(LI_UNSURE, call, "%s is no account",
                      call->names[0] ? call->names[0] : "the subject");
}

enum li_truth li_evaluate_is_user(struct li_call *call)
{
    const struct li_user *user = NULL;
    return find_account(call, &user);
}

enum li_truth li_evaluate_uid(struct li_call *call)
{
    const struct li_user *user = NULL;
    enum li_truth truth = require_account(call, &user);
    if (truth != LI_TRUE)
        return truth;
    return li_yield(call, li_make_value(&call->prover->terms, LI_NODE_NUMBER, user->uid));
}

enum li_truth li_evaluate_shell(struct li_call *call)
{
    const struct li_user *user = NULL;
    enum li_truth truth = require_account(call, &user);
    return truth == LI_TRUE ? li_yield_name(call, user->shell ? user->shell : "") : truth;
}

enum li_truth li_evaluate_is_group(struct li_call *call)
{
    if (!call->names[0])
        return LI_FALSE;
    enum li_lookup status = li_group_named(identity_of(call), call->names[0])->status;
    if (status == LI_LOOKUP_FAILED)
        return LI_BECAUSE(LI_FAILED, call, "group %s could not be looked up", call->names[0]);
    return li_truth_of(status == LI_FOUND);
}

enum li_truth li_in_netgroup(struct li_call *call, const char *netgroup, const char *host,
                             const char *user)
{
    const struct li_provider *provider = identity_of(call)->provider;
    enum li_lookup status = provider->in_netgroup(provider->context, netgroup, host, user);
    if (status == LI_LOOKUP_FAILED)
        return LI_BECAUSE(LI_FAILED, call, "netgroup %s could not be looked up", netgroup);
    return li_truth_of(status == LI_FOUND);
}

enum li_truth li_evaluate_netgroup(struct li_call *call)
{
    if (!call->names[0] || !call->names[1])
        return LI_FALSE;
    return li_in_netgroup(call, call->names[1], NULL, call->names[0]);
}
