/* The built-ins on what is recorded: grants, sessions, and how one began. */
#include <string.h>

#include "engine/builtins/evaluate.h"

static enum li_truth unreadable(struct li_call *call, const char *records, const char *name)
{
    const struct li_state *state = &call->prover->hearing->request->state;
    const char *problem = state->problem ? state->problem(state->context) : "";
    return LI_BECAUSE(LI_FAILED, call, "the %s of %s could not be read%s%s", records, name,
                      *problem ? ": " : "", problem);
}

/* What the state has said of one account, so that a request never sees two answers. */
struct li_holder {
    const char *name; /* canonical, however the policy spells it: records are kept under that */
    struct li_holder *next;
    bool has_grants, has_sessions;
    struct li_grants grants;
    uint32_t sessions;
};

/* NULL, with the problem, if it failed. */
static struct li_holder *find_holder(struct li_call *call)
{
    struct li_hearing *hearing = call->prover->hearing;
    const struct li_known_user *known = li_user_named(hearing->identity, call->names[0]);
    if (known->status == LI_LOOKUP_FAILED) {
        call->evaluation->problem =
            li_problem(call->prover, "user %s could not be looked up", call->names[0]);
        return NULL;
    }
    const char *name = known->status == LI_FOUND ? known->user.name : call->names[0];

    struct li_holder *holder = hearing->holders;
    while (holder && li_spend(&hearing->work, 1) && strcmp(holder->name, name) != 0)
        holder = holder->next;
    if (holder && !hearing->work.stop)
        return holder;
    /* The name may be a term of a followed policy's prover, which ends before the request. */
    holder = li_prover_alloc(call->prover, 1, sizeof *holder);
    name = li_arena_string(&hearing->arena, name, strlen(name));
    if (!holder || !li_allocated(&hearing->work, name)) {
        call->evaluation->problem = "out of memory";
        return NULL;
    }
    *holder = (struct li_holder){name, .next = hearing->holders};
    return hearing->holders = holder;
}

static enum li_truth find_grants(struct li_call *call, struct li_grants *grants)
{
    struct li_hearing *hearing = call->prover->hearing;
    const struct li_state *state = &hearing->request->state;
    if (!call->names[0])
        return LI_FALSE;
    if (!state->grants)
        return LI_BECAUSE(LI_UNSURE, call, "there is no record of grants to consult");
    struct li_holder *holder = find_holder(call);
    if (!holder)
        return LI_FAILED;
    if (!holder->has_grants) {
        /* Any second may bring a grant, or the end of one. */
        li_holds_for_this_second(hearing);
        enum li_lookup status =
            state->grants(state->context, holder->name, hearing->now, &hearing->arena, grants);
        if (status == LI_LOOKUP_FAILED)
            return unreadable(call, "grants", holder->name);
        holder->grants = status == LI_FOUND ? *grants : (struct li_grants){0};
        holder->has_grants = true;
    }
    *grants = holder->grants;
    return li_truth_of(grants->count && li_spend(&hearing->work, (int64_t)grants->count));
}

static bool is_live(const struct li_call *call, const struct li_grant *grant, const char *role)
{
    int64_t now = call->prover->hearing->now;
    return grant->start <= now && now < grant->end && (!role || !strcmp(grant->role, role));
}

enum li_truth li_evaluate_granted(struct li_call *call)
{
    struct li_grants grants = {0};
    enum li_truth truth = find_grants(call, &grants);
    if (truth != LI_TRUE)
        return truth;
    if (call->terms[1]) {
        for (size_t i = 0; i < grants.count && call->names[1]; i++)
            if (is_live(call, &grants.items[i], call->names[1]))
                return LI_TRUE;
        return LI_FALSE;
    }
    size_t first = call->prover->terms.stack.count;
    for (size_t i = 0; i < grants.count; i++)
        if (is_live(call, &grants.items[i], NULL))
            li_push_name(call, LI_TEXT, grants.items[i].role);
    return li_yield(call, li_make_pushed(&call->prover->terms, LI_NODE_LIST, 0, first));
}

enum li_truth li_evaluate_granted_by(struct li_call *call)
{
    struct li_grants grants = {0};
    enum li_truth truth = call->names[1] ? find_grants(call, &grants) : LI_FALSE;
    if (truth != LI_TRUE)
        return truth;
    if (call->terms[2]) {
        truth = LI_FALSE;
        for (size_t i = 0; i < grants.count && truth != LI_TRUE; i++) {
            if (!is_live(call, &grants.items[i], call->names[1]))
                continue;
            enum li_truth is_granter =
                li_names_account(call, call->names[2], "granter", grants.items[i].granter);
            truth = is_granter == LI_FALSE ? truth : is_granter;
        }
        return truth;
    }
    size_t first = call->prover->terms.stack.count;
    for (size_t i = 0; i < grants.count; i++)
        if (is_live(call, &grants.items[i], call->names[1]))
            li_push_name(call, LI_SUBJECT, grants.items[i].granter);
    return li_yield(call, li_make_pushed(&call->prover->terms, LI_NODE_LIST, 0, first));
}

enum li_truth li_evaluate_sessions(struct li_call *call)
{
    struct li_hearing *hearing = call->prover->hearing;
    const struct li_state *state = &hearing->request->state;
    if (!state->sessions)
        return LI_BECAUSE(LI_UNSURE, call, "there is no record of sessions to consult");
    if (!call->names[0])
        return LI_BECAUSE(LI_UNSURE, call,
                          "the subject is no account, so its sessions are unknown");
    struct li_holder *holder = find_holder(call);
    if (!holder)
        return LI_FAILED;
    if (!holder->has_sessions) {
        li_holds_only_until(hearing, hearing->now);
        uint32_t count = 0;
        enum li_lookup status = state->sessions(state->context, holder->name, &count);
        if (status == LI_LOOKUP_FAILED)
            return unreadable(call, "sessions", holder->name);
        holder->sessions = status == LI_FOUND ? count : 0;
        holder->has_sessions = true;
    }
    return li_yield(call, li_make_value(&call->prover->terms, LI_NODE_NUMBER, holder->sessions));
}

/* A method may come with a submethod, as in keyboard-interactive/pam, and goes by either name. */
static bool lists_method(const char *methods, const char *wanted)
{
    size_t length = strlen(wanted);
    for (const char *at = methods; *at; at += strspn(at, ",")) {
        size_t whole = strcspn(at, ",");
        if ((length == whole || length == strcspn(at, ",/")) && !strncmp(wanted, at, length))
            return true;
        at += whole;
    }
    return false;
}

enum li_truth li_evaluate_authenticated_by(struct li_call *call)
{
    struct li_hearing *hearing = call->prover->hearing;
    const struct li_state *state = &hearing->request->state;
    const char *methods = hearing->request->authenticated_by, *wanted = call->names[0];
    bool is_said = methods && *methods;
    if (!hearing->has_origin || (!is_said && !state->authenticated_by))
        return LI_BECAUSE(LI_UNSURE, call, "the request does not say how the user authenticated");
    if (!wanted || !*wanted)
        return LI_FALSE;
    if (is_said && lists_method(methods, wanted))
        return LI_TRUE;
    if (!state->authenticated_by)
        return LI_FALSE;

    li_holds_only_until(hearing, hearing->now);
    enum li_lookup status = state->authenticated_by(state->context, wanted);
    if (status == LI_LOOKUP_FAILED)
        return LI_BECAUSE(LI_FAILED, call,
                          "it is not yet known whether the user authenticated by %s", wanted);
    return li_truth_of(status == LI_FOUND);
}
