/* Why a request got its verdict, in the author's own statements. */
#ifndef LI_EXPLAIN_H
#define LI_EXPLAIN_H

#include "engine/compile.h"

enum li_reason_kind {
    LI_REASON_RULE,           /* the claim follows by `statement` from the children */
    LI_REASON_CONTRAPOSITIVE, /* likewise, but the statement is read backwards */
    LI_REASON_CASES,          /* the claim holds in each child, and the children cover all cases */
    LI_REASON_CASE,           /* supposing the claim, the child follows */
    LI_REASON_SUPPOSED,       /* the claim is what an enclosing step supposes */
    LI_REASON_FACT,           /* `statement` states the claim */
    LI_REASON_HOLDS,          /* a decided condition that is true */
    LI_REASON_NEAR_RULE,      /* `statement` would give the claim, but for its children */
    LI_REASON_FAILS,          /* a condition that is false or does not follow */
    LI_REASON_UNKNOWN,        /* a condition that could not be established */
    LI_REASON_CONTRADICTION,  /* the claim and its opposite both follow, as the children show */
};

struct li_reason {
    enum li_reason_kind kind;
    const char *claim;  /* policy text with values in place of variables */
    const char *detail; /* in an administrator's words, or NULL: "bob is not in group staff; ..." */
    const struct li_statement *statement; /* or NULL */
    struct li_reason *children, *next;
};

struct li_explanation {
    struct li_decision decision;
    struct li_reason *permit, *forbid; /* the proofs that there are */
    struct li_reason *contradiction;   /* what spoils the permit, where that makes the conflict */
    struct li_reason *near_rules;      /* for a refusal; the nearest first */
    size_t near_rules_omitted;
    const char *remark;       /* what else there is to know about the action, or NULL */
    struct li_reason *lifted; /* for a permission: forbids that apply but for an exception */
};

/*
 * Decides as li_decide does, and explains it in `arena`. `statements` are those that `policy` was
 * compiled from. False without memory.
 */
bool li_explain(struct li_decider *decider, const struct li_policy *policy,
                struct li_statement *const *statements, const struct li_request *request,
                struct li_arena *arena, struct li_explanation *explanation);

#endif
