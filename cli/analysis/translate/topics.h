/*
 * Which predicates and actions rest on which. A topic is a predicate or, for `permitted`, one
 * action, so that the rules for logins are not taken to bear on those for files. It is known by
 * the number of its symbol; LI_SYMBOL_PERMITTED stands for an action that could be any.
 */
#ifndef CLI_ANALYSIS_TRANSLATE_TOPICS_H
#define CLI_ANALYSIS_TRANSLATE_TOPICS_H

#include "cli/analysis/translate/translator.h"

uint32_t topic_of_atom(const struct translator *translator, const struct li_expr *atom);
uint32_t topic_of_call(struct translator *translator, struct call call);

/* All that a topic rests on, in either sense and however indirectly. */
struct basis {
    uint64_t fingerprint;
    bool may_be_in_doubt;  /* it has a condition that might not be established */
    bool may_be_contested; /* it has a literal that might follow together with its opposite */
};

struct basis basis_of(struct translator *translator, uint32_t topic);

/* Whether proving the topic in this sense can lead to a need for its opposite. */
bool leads_to_opposite(struct translator *translator, uint32_t topic, enum sense sense);

/* False where every rule that would give the permission, or its denial, needs it first. */
bool can_follow(struct translator *translator, uint32_t topic, enum sense sense);

void topics_free(struct topics *topics);

#endif
