/* What the parts of an explanation share. */
#ifndef LI_EXPLAIN_EXPLAINER_H
#define LI_EXPLAIN_EXPLAINER_H

#include "engine/decide/search.h"
#include "engine/explain.h"

/* The use of a rule that is being put into words, so that its variables keep their names. */
struct li_scope {
    const struct li_statement *statement;
    uint32_t base;
};

enum {
    LI_DEEPEST_SEARCH = 6
};

struct li_explainer {
    struct li_prover *prover;
    struct li_statement *const *statements;
    struct li_arena *arena;
    struct li_space strict; /* in which nothing that is unknown passes for false */
    struct li_scope scope;
    unsigned depth; /* of the proof */
    /* The predicates, outermost first, for which the nearest rules are being sought. */
    uint32_t sought[LI_DEEPEST_SEARCH];
    unsigned sought_count;
    size_t reason_count;
    bool lacks_memory;
    struct li_reason spare; /* stands in for one that could not be allocated */

    bool seeks_contradiction;
    struct li_goal contested; /* once one is found */
};

/* Never NULL. */
struct li_reason *li_new_reason(struct li_explainer *explainer, enum li_reason_kind kind,
                                const char *claim);
void li_add_child(struct li_explainer *explainer, struct li_reason *parent,
                  struct li_reason *child);

/* Moves the text into the explanation. NULL if it is empty. */
const char *li_keep_text(struct li_explainer *explainer, struct li_text *text);

/* A term, an atom or a condition as policy text. */
void li_show(struct li_text *out, const struct li_explainer *explainer, struct li_ref ref);
const char *li_claim(struct li_explainer *explainer, struct li_ref ref, bool is_negative);

/* Whether it is what keeps `append` or `grant` out of a permit of any action. */
bool li_excludes_by_name(const struct li_explainer *explainer, struct li_ref condition);

/* What the request and the machine say that bears on a decided atom or its negation, or NULL. */
const char *li_describe(struct li_explainer *explainer, struct li_ref condition);

struct li_outcome li_ask_about(struct li_explainer *explainer, struct li_space *space,
                               struct li_goal goal);

/* A certain answer to a closed atom that is prepared, or NULL. */
struct li_answer *li_closed_proof(struct li_prover *prover, enum li_stance stance,
                                  struct li_ref atom);

/* The proof of an instance of an answer. */
struct li_reason *li_explain_answer(struct li_explainer *explainer, struct li_answer *answer,
                                    struct li_ref atom);

/* The rules that come nearest to proving the literal. `*omitted` gains the number of others. */
struct li_reason *li_near_rules(struct li_explainer *explainer, struct li_space *space,
                                struct li_goal literal, size_t *omitted);

/* The forbids that would refuse the permission, but for an `unless` or a `not`. */
struct li_reason *li_lifted_forbids(struct li_explainer *explainer, struct li_ref permission);

/* Gives `reason`, which says that a closed atom is false, the rules that come nearest to it. */
void li_explain_absence(struct li_explainer *explainer, struct li_space *space,
                        struct li_reason *reason, struct li_ref atom);

#endif
