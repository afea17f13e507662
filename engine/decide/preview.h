/*
 * Where many rules each need a role, as in Holds(?user, auditor), it is cheaper to ask once which
 * roles the user holds than to try each rule. That question is a preview. It only narrows the
 * choice, and the rules that are left are proved as ever. So it must miss no role that may hold,
 * and must leave no trace if it is given up.
 */
#ifndef LI_DECIDE_PREVIEW_H
#define LI_DECIDE_PREVIEW_H

#include "engine/compile/keys.h"
#include "engine/decide/tables.h"

/*
 * The complete subgoal for a closed atom. NULL if that would take longer than to try `rule_count`
 * rules, or if its answers might not cover all that a test of one value would find.
 */
const struct li_subgoal *li_preview(struct li_prover *prover, enum li_stance stance,
                                    struct li_ref atom, uint32_t rule_count);

/* Whether what is proved in this stance adds to a preview's answers, and so must miss nothing. */
static inline bool li_is_previewing(const struct li_prover *prover, enum li_stance stance)
{
    return prover->preview && prover->preview_stance == stance;
}

/* Gives the preview up, if there is one in this stance. */
void li_spoil_preview(struct li_prover *prover, enum li_stance stance);

/* Pays ahead for rules that will each take a lookup, so that a preview gives up before making them.
 */
void li_charge_preview(struct li_prover *prover, uint32_t rule_count);

#endif
