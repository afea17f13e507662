/* An explanation as a whole, and the making of its reasons. */
#include "engine/decide/decider.h"
#include "engine/explain/explainer.h"

struct li_reason *li_new_reason(struct li_explainer *explainer, enum li_reason_kind kind,
                                const char *claim)
{
    struct li_reason *reason = LI_NEW(explainer->arena, struct li_reason, 1);
    if (!reason) {
        explainer->lacks_memory = true;
        reason = &explainer->spare;
    }
    *reason = (struct li_reason){.kind = kind, .claim = claim};
    explainer->reason_count++;
    return reason;
}

void li_add_child(struct li_explainer *explainer, struct li_reason *parent, struct li_reason *child)
{
    if (explainer->lacks_memory)
        return;
    struct li_reason **end = &parent->children;
    while (*end)
        end = &(*end)->next;
    *end = child;
}

const char *li_keep_text(struct li_explainer *explainer, struct li_text *text)
{
    const char *kept =
        text->count ? li_arena_string(explainer->arena, text->items, text->count) : 0;
    explainer->lacks_memory |= text->failed || (text->count && !kept);
    li_text_free(text);
    return kept;
}

struct li_outcome li_ask_about(struct li_explainer *explainer, struct li_space *space,
                               struct li_goal goal)
{
    struct li_prover *prover = explainer->prover;
    struct li_question question = {space, .first = prover->goals.count};
    if (goal.role == LI_CONDITION)
        li_push_condition(prover, goal.ref);
    else
        li_push_goal(prover, goal);
    struct li_outcome outcome = li_prove_all(prover, &question);
    prover->goals.count = question.first;
    return outcome;
}

static struct li_reason *explain_contradiction(struct li_explainer *explainer)
{
    struct li_prover *prover = explainer->prover;
    struct li_goal goal = explainer->contested;
    if (!goal.ref.term && prover->unit->torn_count) {
        struct li_ref torn = {prover->unit->torn[0], 0};
        struct li_reason *reason =
            li_new_reason(explainer, LI_REASON_CONTRADICTION, li_claim(explainer, torn, false));
        reason->detail = "the facts say both that two of its names are equal and that they are not";
        return reason;
    }
    if (!goal.ref.term)
        return NULL;

    struct li_reason *reason = li_new_reason(explainer, LI_REASON_CONTRADICTION,
                                             li_claim(explainer, goal.ref, goal.is_negative));
    for (int side = 0; side < 2; side++) {
        struct li_outcome proof =
            li_prove(prover, &prover->denying, goal.ref, goal.is_negative != side);
        if (proof.is_certain && proof.answer)
            li_add_child(explainer, reason, li_explain_answer(explainer, proof.answer, goal.ref));
    }
    return reason;
}

static void find_near_rules(struct li_explainer *explainer, struct li_ref permission,
                            struct li_explanation *explanation)
{
    struct li_prover *prover = explainer->prover;
    struct li_reason all = {0};
    if (explanation->decision.verdict == LI_ERROR)
        all.children = li_near_rules(explainer, &prover->denying,
                                     (struct li_goal){permission, LI_LITERAL, true},
                                     &explanation->near_rules_omitted);
    if (!explanation->permit)
        li_add_child(explainer, &all,
                     li_near_rules(explainer, &prover->granting,
                                   (struct li_goal){permission, LI_LITERAL, false},
                                   &explanation->near_rules_omitted));
    explanation->near_rules = all.children;
}

/* A rule for any action seems to cover these two, and does not. */
static const char *remark_on_action(struct li_prover *prover, struct li_ref permission)
{
    const struct li_node *action =
        li_node(&prover->terms, li_argument(&prover->bindings, permission, 1).term);
    if (action->kind == LI_NODE_APPLY && action->head == LI_APPEND)
        return "`access` and `modify` do not permit `append`. But whoever may `write` a file may "
               "also add to it.";
    if (action->kind == LI_NODE_APPLY && action->head == LI_SYMBOL_GRANT)
        return "Only a rule that names `grant` can permit it. Root may grant without that.";
    return NULL;
}

bool li_explain(struct li_decider *decider, const struct li_policy *policy,
                struct li_statement *const *statements, const struct li_request *request,
                struct li_arena *arena, struct li_explanation *explanation)
{
    *explanation = (struct li_explanation){0};
    struct li_judgement judgement =
        li_decider_judge(decider, policy, request, &explanation->decision);
    struct li_explainer explainer = {&decider->prover, statements, arena,
                                     .strict = {.stance = LI_STRICT}};
    struct li_ref permission = {judgement.permission, 0};
    struct li_work *work = li_work_of(&decider->prover);
    if (work->stop == LI_OUT_OF_MEMORY)
        return false;

    /* A proof that was found before a limit was reached can still be read. */
    bool was_cut_short = work->stop;
    *work = (struct li_work){.steps_left = LI_MAX_STEPS};
    if (judgement.forbid)
        explanation->forbid = li_explain_answer(&explainer, judgement.forbid, permission);
    explainer.seeks_contradiction = judgement.suspect && judgement.verdict == LI_CONFLICT;
    if (judgement.permit)
        explanation->permit = li_explain_answer(&explainer, judgement.permit, permission);
    if (explainer.seeks_contradiction) {
        explainer.seeks_contradiction = false;
        explanation->contradiction = explain_contradiction(&explainer);
    }
    if (permission.term && !was_cut_short && judgement.verdict != LI_PERMITTED)
        find_near_rules(&explainer, permission, explanation);
    if (permission.term && judgement.verdict == LI_UNREGULATED)
        explanation->remark = remark_on_action(&decider->prover, permission);
    if (!was_cut_short && judgement.verdict == LI_PERMITTED)
        explanation->lifted = li_lifted_forbids(&explainer, permission);
    return !explainer.lacks_memory && work->stop != LI_OUT_OF_MEMORY;
}
