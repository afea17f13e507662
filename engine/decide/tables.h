/*
 * Subgoals and their answers. Each subgoal is worked on once, however many rules ask for it, and
 * again only when one that it uses has gained an answer. So recursion ends, and is never deep.
 */
#ifndef LI_DECIDE_TABLES_H
#define LI_DECIDE_TABLES_H

#include "engine/decide/prover.h"

/* An instance of a subgoal that holds, provided that the goals of its residue do. */
struct li_answer {
    li_term atom;
    li_term residue; /* a LIST of packed goals, or LI_NO_TERM */
    uint32_t variable_count;
    uint32_t stamp;               /* prover->clock, when it was added */
    const struct li_doubt *doubt; /* or NULL */

    /* How it was reached. With neither an entry nor a fact, it is a supposition. */
    const struct li_literal *entry;
    const struct li_fact *fact;
    struct li_answer **supports;
    uint32_t support_count;
    li_term record; /* where kept: a LIST of the clause's variables, then the supports' goals */

    bool is_tainted;               /* it used something that is stated both ways */
    bool is_superseded;            /* a later answer says as much */
    bool is_visited, is_explained; /* marks for verdict.c and for explanations */
    struct li_subgoal *subgoal;
    struct li_answer *previous, *next;
    struct li_answer *next_alike; /* of the same ground atom, or among those with variables */
};

struct li_subgoal {
    li_term atom;
    uint32_t variable_count;
    enum li_sense sense;
    enum li_stance stance;
    struct li_space *space; /* NULL for a decided subgoal */
    uint32_t component;     /* closed predicates that define each other share one, and a queue */
    uint32_t preview;       /* that it belongs to, or 0 */
    bool is_step;           /* it leaves out the rule that makes its predicate transitive */

    struct li_answer *first, *last;
    struct li_answer *general;    /* the answers with variables in their atoms */
    struct li_answer *settlement; /* a certain answer to a ground subgoal, which needs no other */
    bool has_residues;
    bool is_start; /* a question has asked for it, and not only another subgoal */
    bool has_met_closure, is_ruled_out; /* see neighbourhood.h */

    struct li_link *users; /* subgoals to evaluate again when this one gains an answer */
    struct li_queue *queue;
    struct li_subgoal *next_queued, *older;
    bool is_queued;
    uint32_t evaluated_at; /* answers stamped earlier have been seen; 0 before the first time */
    uint32_t visited_at;
};

/* An open subgoal, with the answers that it has so far. `user`, if any, is woken by new ones. */
struct li_subgoal *li_open_subgoal(struct li_prover *prover, struct li_space *space,
                                   struct li_ref atom, bool is_negative, struct li_subgoal *user);

/* A decided subgoal. It is complete, unless `user` is of its component: then as above. */
struct li_subgoal *li_decided_subgoal(struct li_prover *prover, enum li_stance stance,
                                      struct li_ref atom, enum li_sense sense,
                                      struct li_subgoal *user);

/* The same for an LI_STEP goal, whose user is always of its component. */
struct li_subgoal *li_step_subgoal(struct li_prover *prover, struct li_ref atom,
                                   struct li_subgoal *user);

/* Keeps a copy of `found` unless it adds nothing. Returns the copy, or NULL. */
struct li_answer *li_add_answer(struct li_prover *prover, struct li_subgoal *subgoal,
                                const struct li_answer *found);

/* Does one round of the space's work. False when there is none left. */
bool li_work_on(struct li_prover *prover, struct li_space *space);

/* A goal as a term, to be kept in a residue, and back. */
li_term li_pack_goal(struct li_prover *prover, struct li_goal goal);
struct li_goal li_unpack_goal(const struct li_prover *prover, struct li_ref packed);

#endif
