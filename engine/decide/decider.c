/* From a request to a decision. */
#include "engine/decide/decider.h"

#include "engine/builtins/spelling.h"
#include "engine/builtins/symbols.h"
#include "engine/system/machine.h"

struct li_decider *li_decider_new(const struct li_provider *provider, unsigned memory_ms)
{
    struct li_decider *decider = calloc(1, sizeof *decider);
    if (decider) {
        decider->identity.provider = provider;
        decider->identity.memory_ms = memory_ms;
    }
    return decider;
}

void li_decider_forget(struct li_decider *decider)
{
    li_identity_forget(&decider->identity);
}

void li_decider_free(struct li_decider *decider)
{
    if (!decider)
        return;
    li_identity_free(&decider->identity);
    li_memo_free(&decider->memo);
    li_arena_free(&decider->hearing.arena);
    li_prover_free(&decider->prover);
    free(decider);
}

static int64_t time_of(const struct li_request *request)
{
    return request->has_time ? request->time : li_wall_clock();
}

/* NULL for a term that is no name, and for a uid that could not be looked up. */
static const char *subject_of(struct li_decider *decider, const struct li_request *request)
{
    if (request->subject_term)
        return request->subject_term->kind == LI_EXPR_NAME ? request->subject_term->name : NULL;
    if (request->subject)
        return request->subject;
    const struct li_known_user *known = li_user_numbered(&decider->identity, request->uid);
    return known->status == LI_LOOKUP_FAILED ? NULL : known->user.name;
}

void li_decider_start(struct li_decider *decider, const struct li_policy *policy,
                      const struct li_request *request, enum li_stance stance)
{
    const struct li_expr *term = request->action_term;
    uint32_t action = request->named_action ? LI_NONE : request->action;
    const char *object = request->object;
    if (term) {
        action = term->kind == LI_EXPR_APPLY ? term->symbol : LI_NONE;
        object = term->count && term->arguments[0]->kind == LI_EXPR_NAME ? term->arguments[0]->name
                                                                         : NULL;
    }
    bool is_file_action = action != LI_LOGIN && action < LI_ACTION_COUNT;

    li_arena_reset(&decider->hearing.arena);
    decider->hearing = (struct li_hearing){
        .policy = policy,
        .request = request,
        .identity = &decider->identity,
        .arena = decider->hearing.arena,
        .work.steps_left = LI_MAX_STEPS,
        .subject = subject_of(decider, request),
        .created = is_file_action && (action == LI_CREATE || request->creating) ? object : NULL,
        .has_origin = !is_file_action,
        .now = time_of(request),
        .holds_until = INT64_MAX,
    };
    li_prover_start(&decider->prover, &decider->hearing, policy->units, stance);
}

/* Returns what is wrong with the request, or NULL. */
static const char *make_action(struct li_prover *prover, li_term *action)
{
    const struct li_request *request = prover->hearing->request;
    const struct li_aliases *aliases = &prover->unit->aliases;
    if (request->action_term) {
        *action = li_ground_term(&prover->terms, aliases, request->action_term);
        return NULL;
    }
    if (request->named_action) {
        uint32_t symbol = li_find_function(prover->unit, request->named_action, 0);
        if (symbol == LI_NONE)
            return li_problem(prover, "the policy does not declare: action %s;",
                              request->named_action);
        *action = li_representative(aliases, LI_ACTION,
                                    li_make(&prover->terms, LI_NODE_APPLY, symbol, NULL, 0));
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

static void judge(struct li_decider *decider, struct li_judgement *judgement)
{
    struct li_prover *prover = &decider->prover;
    const struct li_hearing *hearing = &decider->hearing;
    li_term action = LI_NO_TERM;
    const char *fault = hearing->subject || hearing->request->subject_term
                            ? make_action(prover, &action)
                            : "the user could not be looked up";
    if (fault) {
        *judgement = (struct li_judgement){.doubt = li_new_doubt(prover, fault, LI_NONE)};
        return;
    }

    li_term subject = hearing->subject ? li_make_subject(prover, hearing->subject)
                                       : li_ground_term(&prover->terms, &prover->unit->aliases,
                                                        hearing->request->subject_term);
    li_judge_any_spelling(prover, hearing->subject, subject, action, judgement);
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

static inline struct li_rule rule_of(const struct li_unit *unit, uint32_t statement)
{
    if (statement == LI_NONE)
        return (struct li_rule){.index = LI_NONE};
    const struct li_provenance *provenance = &unit->provenances[statement];
    return (struct li_rule){
        li_node_name(li_frozen_node(&unit->terms, provenance->file)), provenance->line,
        li_node_name(li_frozen_node(&unit->terms, provenance->because)), statement};
}

static inline void announce(const struct li_policy *policy, struct li_ruling ruling,
                            const char *subject, struct li_decision *decision)
{
    decision->verdict = ruling.verdict;
    decision->rule = rule_of(policy->units, ruling.rule);
    decision->permit = rule_of(policy->units, ruling.permit);
    decision->subject = subject;
    decision->problem = NULL;
}

static void decide_afresh(struct li_decider *decider, struct li_judgement *judgement,
                          struct li_decision *decision)
{
    const struct li_policy *policy = decider->hearing.policy;
    judge(decider, judgement);
    announce(policy, ruling_of(policy->units, judgement), decider->hearing.subject, decision);
    if (judgement->verdict == LI_ERROR)
        decision->problem = judgement->doubt->problem;
}

struct li_judgement li_decider_judge(struct li_decider *decider, const struct li_policy *policy,
                                     const struct li_request *request, struct li_decision *decision)
{
    li_identity_refresh(&decider->identity);
    li_decider_start(decider, policy, request, LI_GRANTING);
    decider->prover.keeps_records = true;
    struct li_judgement judgement;
    decide_afresh(decider, &judgement, decision);
    return judgement;
}

enum li_verdict li_decide(struct li_decider *decider, const struct li_policy *policy,
                          const struct li_request *request, struct li_decision *decision)
{
    struct li_identity *identity = &decider->identity;
    li_identity_refresh(identity);
    struct li_memo_key key;
    bool remembers =
        identity->memory_ms && li_memo_is_due(&decider->memo) && li_memo_key(&key, policy, request);
    const struct li_ruling *ruling =
        remembers ? li_memo_find(&decider->memo, &key, identity->epoch, time_of(request)) : NULL;
    if (ruling) {
        announce(policy, *ruling, subject_of(decider, request), decision);
        return decision->verdict;
    }

    struct li_judgement judgement;
    li_decider_start(decider, policy, request, LI_GRANTING);
    decide_afresh(decider, &judgement, decision);
    if (remembers)
        li_memo_keep(
            &decider->memo, &key, &decider->hearing,
            (struct li_ruling){decision->verdict, decision->rule.index, decision->permit.index});
    return decision->verdict;
}
