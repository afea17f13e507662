/* From the proofs that there are to one of five words, as under VERDICTS in lithium-policy(5). */
#ifndef LI_DECIDE_VERDICT_H
#define LI_DECIDE_VERDICT_H

#include "engine/decide/search.h"

struct li_judgement {
    enum li_verdict verdict;
    li_term permission;                /* the atom that was asked about, unless direct.h served */
    struct li_answer *permit, *forbid; /* the certain proofs, or NULL */
    struct li_answer *suspect; /* a step of the permit that may rest on a contradiction, or NULL */
    bool may_be_permitted;     /* false where not even a doubtful permit applies */
    const struct li_doubt *doubt; /* behind LI_ERROR */
};

/* `subject` and `action` are ground and rewritten. */
void li_judge(struct li_prover *prover, li_term subject, li_term action,
              struct li_judgement *judgement);

#endif
