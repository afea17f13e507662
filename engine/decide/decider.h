/* A decider's insides, for the parts of the engine that ask more than li_decide does. */
#ifndef LI_DECIDE_DECIDER_H
#define LI_DECIDE_DECIDER_H

#include "engine/decide/memo.h"
#include "engine/decide/verdict.h"

struct li_decider {
    struct li_identity identity;
    struct li_memo memo;
    struct li_hearing hearing;
    struct li_prover prover;
};

/* Readies the hearing and the prover, whose tables then last until the next start. */
void li_decider_start(struct li_decider *decider, const struct li_policy *policy,
                      const struct li_request *request, enum li_stance stance);

/* Decides afresh, keeping the records that an explanation needs. */
struct li_judgement li_decider_judge(struct li_decider *decider, const struct li_policy *policy,
                                     const struct li_request *request,
                                     struct li_decision *decision);

#endif
