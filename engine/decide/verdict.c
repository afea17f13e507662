/*
 * In: a subject and an action. Out: a verdict, from three outcomes: whether the request is blocked
 * by `always`, forbidden, and permitted.
 */
#include "engine/decide/verdict.h"

#include "engine/decide/direct.h"

/* Whether the opposite of an answer follows too, or may. */
static bool may_be_contested(struct li_prover *prover, const struct li_answer *answer)
{
    struct li_checkpoint start = li_checkpoint(&prover->bindings);
    struct li_ref atom = {answer->atom, 0};
    if (!li_fresh(&prover->bindings, answer->variable_count, &atom.base))
        return true;
    struct li_outcome opposite =
        li_prove(prover, &prover->denying, atom, answer->subgoal->sense == LI_AFFIRMED);
    li_undo(&prover->bindings, start);
    return opposite.is_certain || opposite.doubt;
}

/*
 * A step of the proof that may rest on a contradiction, or NULL. Even if there is one, another
 * proof may be clean.
 */
static struct li_answer *find_suspect(struct li_prover *prover, struct li_answer *proof)
{
    LI_VECTOR(struct li_answer *) waiting = {0};
    struct li_answer *suspect = NULL;
    for (struct li_answer *step = proof; !suspect; step = waiting.items[--waiting.count]) {
        for (uint32_t i = 0; i < step->support_count; i++) {
            struct li_answer *support = step->supports[i];
            if (support->is_visited || !support->entry || !support->subgoal->space)
                continue;
            support->is_visited = true;
            if (may_be_contested(prover, support) ||
                !li_allocated(li_work_of(prover), LI_PUSH(&waiting, support)))
                suspect = support;
        }
        if (!waiting.count)
            break;
    }
    LI_VECTOR_FREE(&waiting);
    return !suspect && proof->is_tainted ? proof : suspect;
}

static enum li_verdict in_doubt(struct li_judgement *judgement, const struct li_doubt *doubt)
{
    LI_ASSERT(doubt && doubt->problem);
    judgement->doubt = doubt;
    return LI_ERROR;
}

/* Nothing is granted from a contradiction: some proof must keep clear of them all. */
static enum li_verdict confirm_grant(struct li_prover *prover, struct li_judgement *judgement)
{
    LI_ASSERT(judgement->permit && !judgement->permit->doubt && !judgement->forbid);
    if (judgement->permit->support_count || judgement->permit->is_tainted)
        judgement->suspect = find_suspect(prover, judgement->permit);
    if (!judgement->suspect)
        return LI_PERMITTED;

    struct li_outcome clean =
        li_prove(prover, &prover->clean, (struct li_ref){judgement->permission, 0}, false);
    if (clean.is_certain) {
        judgement->permit = clean.answer;
        judgement->suspect = NULL;
        return LI_PERMITTED;
    }
    return clean.doubt ? in_doubt(judgement, clean.doubt) : LI_CONFLICT;
}

/* Some actions are given only by a policy that names them. */
static bool may_permit(const struct li_prover *prover, li_term action)
{
    const struct li_node *node = li_node(&prover->terms, action);
    return node->kind != LI_NODE_APPLY ||
           !(li_use_to_permit(node->head) & ~prover->unit->summary.uses);
}

/* The permission that a request claims. Without an atom for it, it is proved directly. */
struct claim {
    struct li_prover *prover;
    li_term parts[2];
    li_term atom;
};

static inline struct li_outcome prove(const struct claim *claim, enum li_sense sense)
{
    struct li_prover *prover = claim->prover;
    struct li_space *space = sense == LI_AFFIRMED ? &prover->granting : &prover->denying;
    struct li_ref atom = {claim->atom, 0};
    if (!prover->unit->summary.rule_counts[sense])
        return li_unless_stopped(prover, (struct li_outcome){0});
    if (!claim->atom)
        return li_prove_directly(prover, space->stance, claim->parts, sense);
    return sense == LI_BLOCKED ? li_is_blocked(prover, space->stance, atom)
                               : li_prove(prover, space, atom, sense == LI_DENIED);
}

static enum li_verdict weigh(struct li_prover *prover, li_term subject, li_term action,
                             struct li_judgement *judgement)
{
    struct claim claim = {prover, {subject, action}, LI_NO_TERM};
    if (!li_may_prove_directly(prover))
        claim.atom = li_make(&prover->terms, LI_NODE_ATOM, LI_SYMBOL_PERMITTED, claim.parts, 2);
    judgement->permission = claim.atom;
    if (li_work_of(prover)->stop)
        return in_doubt(judgement, li_doubt_of_stop(li_work_of(prover)->stop));
    unsigned subject_depth = li_node(&prover->terms, subject)->depth;
    unsigned action_depth = li_node(&prover->terms, action)->depth;
    prover->goal_depth += 1 + (subject_depth > action_depth ? subject_depth : action_depth);

    struct li_outcome block = prove(&claim, LI_BLOCKED);
    if (block.is_certain) {
        judgement->forbid = block.answer;
        return LI_FORBIDDEN;
    }
    struct li_outcome forbid = prove(&claim, LI_DENIED);
    struct li_outcome permit = {0};
    if (may_permit(prover, action))
        permit = prove(&claim, LI_AFFIRMED);

    /* A direct proof has not looked at `always`. */
    if (permit.is_certain && block.doubt)
        permit = (struct li_outcome){.doubt = block.doubt};
    judgement->may_be_permitted = permit.is_certain || permit.doubt;
    judgement->forbid = forbid.is_certain ? forbid.answer : NULL;
    judgement->permit = permit.is_certain ? permit.answer : NULL;

    /* A certain forbid refuses whatever else is in doubt. */
    if (forbid.is_certain)
        return permit.is_certain ? LI_CONFLICT : LI_FORBIDDEN;
    if (forbid.doubt || permit.doubt)
        return in_doubt(judgement, forbid.doubt ? forbid.doubt : permit.doubt);
    return permit.is_certain ? confirm_grant(prover, judgement) : LI_UNREGULATED;
}

void li_judge(struct li_prover *prover, li_term subject, li_term action,
              struct li_judgement *judgement)
{
    *judgement = (struct li_judgement){0};
    judgement->verdict = weigh(prover, subject, action, judgement);
}
