/* Runs a preview on a budget of its own, with subgoals of its own. */
#include "engine/decide/preview.h"

enum {
    FEWEST_RULES = 4,
    STEPS_PER_RULE = 24 /* about what it takes to try one */
};

const struct li_subgoal *li_preview(struct li_prover *prover, enum li_stance stance,
                                    struct li_ref atom, uint32_t rule_count)
{
    /* In the other stances `not` changes nothing, so it could not be told what must miss nothing.
     */
    struct li_work *work = li_work_of(prover);
    if (rule_count < FEWEST_RULES || li_opposite_stance(stance) == stance || work->stop)
        return NULL;

    /* What is given up must leave enough to try the rules after all. */
    int64_t budget = (int64_t)rule_count * STEPS_PER_RULE;
    budget = budget < work->steps_left / 16 ? budget : work->steps_left / 16;
    int64_t kept = work->steps_left - budget;
    uint32_t outer = prover->preview;
    enum li_stance outer_stance = prover->preview_stance;
    work->steps_left = budget;
    prover->preview = ++prover->preview_count;
    prover->preview_stance = stance;

    const struct li_subgoal *subgoal = li_decided_subgoal(prover, stance, atom, LI_AFFIRMED, NULL);

    prover->preview = outer;
    prover->preview_stance = outer_stance;
    work->steps_left = kept + (work->steps_left > 0 ? work->steps_left : 0);
    if (!work->stop)
        return subgoal;
    if (work->stop != LI_OUT_OF_MEMORY)
        work->stop = LI_GOING;
    return NULL;
}

void li_spoil_preview(struct li_prover *prover, enum li_stance stance)
{
    if (li_is_previewing(prover, stance))
        li_stop(li_work_of(prover), LI_OUT_OF_STEPS);
}

void li_charge_preview(struct li_prover *prover, uint32_t rule_count)
{
    if (prover->preview)
        li_spend(li_work_of(prover), (int64_t)rule_count * STEPS_PER_RULE);
}
