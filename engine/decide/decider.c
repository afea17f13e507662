/* From a request to a decision. */
#include "engine/decide/decider.h"

#include "engine/builtins/spelling.h"
#include "engine/system/machine.h"

struct li_session *li_session_new(const struct li_provider *provider, unsigned memory_ms)
{
    struct li_session *session = calloc(1, sizeof *session);
    if (session) {
        session->identity.provider = provider;
        session->identity.memory_ms = memory_ms;
    }
    return session;
}

void li_session_forget(struct li_session *session)
{
    li_identity_forget(&session->identity);
}

void li_session_free(struct li_session *session)
{
    if (!session)
        return;
    li_identity_free(&session->identity);
    li_memo_free(&session->memo);
    li_arena_free(&session->inquiry.arena);
    li_prover_free(&session->prover);
    free(session);
}

static int64_t time_of(const struct li_request *request)
{
    return request->has_time ? request->time : li_wall_clock();
}

/* NULL for a term that is no name, and for a uid that could not be looked up. */
static const char *subject_of(struct li_session *session, const struct li_request *request)
{
    if (request->subject_term)
        return request->subject_term->kind == LI_EXPR_NAME ? request->subject_term->name : NULL;
    if (request->subject)
        return request->subject;
    const struct li_known_user *known = li_user_numbered(&session->identity, request->uid);
    return known->status == LI_LOOKUP_FAILED ? NULL : known->user.name;
}

void li_session_start(struct li_session *session, const struct li_policy *policy,
                      const struct li_request *request, enum li_stance stance)
{
    const struct li_expr *term = request->action_term;
    uint32_t action = request->action;
    const char *object = request->object;
    if (term) {
        action = term->kind == LI_EXPR_APPLY ? term->symbol : LI_NONE;
        object = term->count && term->arguments[0]->kind == LI_EXPR_NAME ? term->arguments[0]->name
                                                                         : NULL;
    }
    bool is_file_action = action != LI_LOGIN && action < LI_ACTION_COUNT;

    li_arena_reset(&session->inquiry.arena);
    session->inquiry = (struct li_inquiry){
        .policy = policy,
        .request = request,
        .identity = &session->identity,
        .arena = session->inquiry.arena,
        .work.steps_left = LI_MAX_STEPS,
        .subject = subject_of(session, request),
        .created = is_file_action && (action == LI_CREATE || request->creating) ? object : NULL,
        .has_origin = !is_file_action,
        .now = time_of(request),
        .holds_until = INT64_MAX,
    };
    li_prover_start(&session->prover, &session->inquiry, policy->units, stance);
}

/* Returns what is wrong with the request, or NULL. */
static const char *make_action(struct li_prover *prover, li_term *action)
{
    const struct li_request *request = prover->inquiry->request;
    const struct li_aliases *aliases = &prover->unit->aliases;
    if (request->action_term) {
        *action = li_ground_term(&prover->terms, aliases, request->action_term);
        return NULL;
    }
    if (request->action >= LI_ACTION_COUNT || !request->object)
        return "the request names no action";
    uint32_t sort = request->action == LI_LOGIN ? LI_SERVICE : LI_PATH;
    li_term object = li_make_string(&prover->terms, request->object);
    if (object && sort == LI_PATH && !li_has(&prover->terms, object, LI_NAMES_PATH))
        return "the path is not absolute and normal";
    object = li_representative(aliases, sort, object);
    *action = li_make(&prover->terms, LI_NODE_APPLY, request->action, &object, 1);
    return NULL;
}

static struct li_judgement judge(struct li_session *session)
{
    struct li_prover *prover = &session->prover;
    const struct li_inquiry *inquiry = &session->inquiry;
    li_term action = LI_NO_TERM;
    const char *fault = inquiry->subject || inquiry->request->subject_term
                            ? make_action(prover, &action)
                            : "the user could not be looked up";
    if (fault)
        return (struct li_judgement){.doubt = li_new_doubt(prover, fault, LI_NONE)};

    li_term subject = inquiry->subject ? li_make_subject(prover, inquiry->subject)
                                       : li_ground_term(&prover->terms, &prover->unit->aliases,
                                                        inquiry->request->subject_term);
    return li_judge_any_spelling(prover, inquiry->subject, subject, action);
}

static uint32_t statement_of(const struct li_unit *unit, const struct li_answer *answer)
{
    return answer ? unit->clauses[answer->entry->clause].statement : LI_NONE;
}

static struct li_ruling ruling_of(const struct li_unit *unit, const struct li_judgement *judgement)
{
    uint32_t permit = statement_of(unit, judgement->permit);
    uint32_t forbid = statement_of(unit, judgement->forbid);
    if (judgement->verdict == LI_ERROR)
        return (struct li_ruling){LI_ERROR, judgement->doubt->statement, LI_NONE};
    return (struct li_ruling){judgement->verdict, forbid != LI_NONE ? forbid : permit,
                              judgement->verdict == LI_CONFLICT ? permit : LI_NONE};
}

static struct li_rule rule_of(const struct li_unit *unit, uint32_t statement)
{
    if (statement == LI_NONE)
        return (struct li_rule){.index = LI_NONE};
    const struct li_origin *origin = &unit->origins[statement];
    return (struct li_rule){li_node_name(li_frozen_node(&unit->terms, origin->file)), origin->line,
                            li_node_name(li_frozen_node(&unit->terms, origin->because)), statement};
}

static void announce(const struct li_policy *policy, struct li_ruling ruling, const char *subject,
                     struct li_decision *decision)
{
    *decision = (struct li_decision){
        .verdict = ruling.verdict,
        .rule = rule_of(policy->units, ruling.rule),
        .permit = rule_of(policy->units, ruling.permit),
        .subject = subject,
    };
}

static struct li_judgement decide_afresh(struct li_session *session, struct li_decision *decision)
{
    const struct li_policy *policy = session->inquiry.policy;
    struct li_judgement judgement = judge(session);
    announce(policy, ruling_of(policy->units, &judgement), session->inquiry.subject, decision);
    if (judgement.verdict == LI_ERROR)
        decision->problem = judgement.doubt->problem;
    return judgement;
}

struct li_judgement li_session_judge(struct li_session *session, const struct li_policy *policy,
                                     const struct li_request *request, struct li_decision *decision)
{
    li_identity_refresh(&session->identity);
    li_session_start(session, policy, request, LI_GRANTING);
    session->prover.keeps_records = true;
    return decide_afresh(session, decision);
}

enum li_verdict li_decide(struct li_session *session, const struct li_policy *policy,
                          const struct li_request *request, struct li_decision *decision)
{
    struct li_identity *identity = &session->identity;
    li_identity_refresh(identity);
    struct li_memo_key key;
    bool remembers = identity->memory_ms && li_memo_key(&key, policy, request);
    const struct li_ruling *ruling =
        remembers ? li_memo_find(&session->memo, &key, identity->epoch, time_of(request)) : NULL;
    if (ruling) {
        announce(policy, *ruling, subject_of(session, request), decision);
        return decision->verdict;
    }

    li_session_start(session, policy, request, LI_GRANTING);
    decide_afresh(session, decision);
    if (remembers)
        li_memo_keep(
            &session->memo, &key, &session->inquiry,
            (struct li_ruling){decision->verdict, decision->rule.index, decision->permit.index});
    return decision->verdict;
}
