/*
 * Recognises the rule that makes a closed predicate transitive:
 *
 *     In(?a, ?c) if In(?a, ?b) and In(?b, ?c);
 *
 * Taken as it stands, it costs the cube of a chain's length. decide/prove.c follows it step by
 * step.
 */
#ifndef LI_COMPILE_CHAINS_H
#define LI_COMPILE_CHAINS_H

#include "engine/logic/clause.h"

/* Zeroed, it is no such rule. */
struct li_chain {
    uint32_t literal;
    uint16_t from, to; /* the arguments at the two ends; the first condition keeps `from` */
};

static inline bool li_is_chain(struct li_chain chain)
{
    return chain.from != chain.to;
}

/* `literal` is the head of a closed predicate's rule. */
struct li_chain li_as_chain(const struct li_terms *terms, const struct li_clauses *clauses,
                            uint32_t literal);

#endif
