/*
 * The state of one request's proof search. docs/prover.md follows a request through it, and
 * defines the words that these files use.
 *
 *   verdict.c        what to prove, and what the outcomes mean together
 *   direct.c         the rules for a permission, where it needs no subgoal
 *   tables.c         subgoals and their answers, worked on until none is new
 *   prove.c          a subgoal's facts and rules, one at a time
 *   search.c         one rule's conditions, by backtracking, with expand.c and conclude.c
 *   goals.c          which condition to try next
 *   candidates.c     the rules and facts that can bear on a goal; selection.c, the rows of a list
 *   drawers.c        the index behind those two, with groups.c and preview.c
 *   neighbourhood.c  a way to stop a search that would not end
 */
#ifndef LI_DECIDE_PROVER_H
#define LI_DECIDE_PROVER_H

#include "engine/base/assert.h"
#include "engine/compile/image.h"
#include "engine/decide/identity.h"
#include "engine/logic/unify.h"
#include "engine/values/network.h"

/* Whom it helps if a condition is true, and so what becomes of one that cannot be established. */
enum li_stance {
    LI_GRANTING, /* the requester: it is false */
    LI_DENYING,  /* it stays in doubt */
    LI_STRICT,   /* it stays in doubt, under `not` too: for a policy that a denying rule follows */
    LI_STATED,   /* only statements count: all that varies is in doubt, and is never looked up */
};

/* Why something may hold, yet is not known to. */
struct li_doubt {
    const char *problem;
    uint32_t statement; /* or LI_NONE */
};

/* It holds if `is_certain`, it may hold if there is a doubt, and otherwise it does not. */
struct li_outcome {
    bool is_certain;
    const struct li_doubt *doubt;
    struct li_answer *answer; /* the first that a certain proof used, or NULL */
};

/* One request, from its start to its verdict. The policies that it follows share it. */
struct li_hearing {
    const struct li_policy *policy;
    const struct li_request *request;
    struct li_identity *identity;
    struct li_arena arena;
    struct li_work work;
    int64_t closure_steps_spent;
    const char *subject; /* NULL where it is not a name */
    const char *created; /* the path that is being made, or NULL */
    bool has_origin;
    struct li_holder *holders; /* whose grants or sessions have been asked for */
    bool has_read_address, has_address;
    struct li_address address; /* see li_remote_address */

    /* What the verdict depends on, besides the request and the identity's epoch. */
    int64_t now, holds_until;
    bool has_asked_about_files;
};

/* The request's remote address, read once. NULL if it has none, or a malformed one. */
const struct li_address *li_remote_address(struct li_hearing *hearing);

/* What it takes to meet a goal. From LI_UNBLOCKED on, the order matters to li_rank. */
enum li_role {
    LI_CONDITION,   /* a decided condition */
    LI_STEP,        /* a closed atom, to be proved without the rule that makes it transitive */
    LI_LITERAL,     /* an open literal, to be proved */
    LI_FACT,        /* an open literal that must be stated */
    LI_UNBLOCKED,   /* a permission that no `always` forbids */
    LI_UNCONTESTED, /* a literal that does not follow together with its opposite */
    LI_ASSUMED,     /* a literal that is supposed, because its opposite is being proved */
    LI_KEPT,        /* the same, but this rule has had its chance to discharge it */
};

struct li_goal {
    struct li_ref ref;
    uint8_t role;
    bool is_negative;
};

/* An answer that a route has used, and the goal that it met. These make up a proof. */
struct li_support {
    struct li_answer *answer;
    struct li_ref atom;
};

struct li_queue {
    struct li_subgoal *first, *last;
};

/* Open subgoals that are proved in one stance, and may use each other. */
struct li_space {
    enum li_stance stance;
    bool is_clean;      /* nothing contested may be used */
    bool has_new_links; /* since suppositions were last made */
    unsigned senses;    /* a bit for each that some subgoal has */
    unsigned rounds;
    struct li_queue queue;
    struct li_subgoal *newest;
};

/* Subgoals, answers and the links between subgoals, each found by hash. */
struct li_entries {
    LI_VECTOR(void *) list;
    struct li_table table;
};

void li_entries_free(struct li_entries *entries);

struct li_prover {
    struct li_hearing *hearing;
    const struct li_unit *unit;
    struct li_terms terms;
    struct li_bindings bindings;

    /* Stacks, of which each level of the search uses the top. */
    LI_VECTOR(struct li_goal) goals;
    LI_VECTOR(struct li_support) supports;
    LI_VECTOR(uint32_t) candidates;

    struct li_entries entries;
    uint32_t clock;      /* ticks for each evaluation of a subgoal, and stamps the answers */
    unsigned goal_depth; /* deeper parts of a subgoal become variables, or there could be no end */

    /* Each preview (preview.h) has subgoals of its own. 0 outside any. */
    uint32_t preview, preview_count;
    enum li_stance preview_stance;

    struct li_space granting, denying, clean;
    bool keeps_records; /* of how each answer was reached, for explanations */
};

/* Readies a zeroed or used prover. `stance` is that of a proof of permission. */
void li_prover_start(struct li_prover *prover, struct li_hearing *hearing,
                     const struct li_unit *unit, enum li_stance stance);
void li_prover_free(struct li_prover *prover);

static inline struct li_work *li_work_of(const struct li_prover *prover)
{
    return &prover->hearing->work;
}

static inline enum li_stance li_opposite_stance(enum li_stance stance)
{
    if (stance == LI_GRANTING)
        return LI_DENYING;
    return stance == LI_DENYING ? LI_GRANTING : stance;
}

static inline const struct li_relation *li_relation_of(const struct li_prover *prover,
                                                       uint32_t symbol, enum li_sense sense)
{
    return &prover->unit->relations[li_relation_number(symbol, sense)];
}

enum li_topic {
    LI_NOTE_ON_DRAWER,
    LI_NOTE_ON_ORIGIN
};

/* A place, at first NULL, for what this epoch knows of a part of the unit. NULL without memory. */
const void **li_note_on(const struct li_prover *prover, enum li_topic topic, uint32_t number);

/* Zeroed memory that lasts for the request. Stops the work when there is none. */
void *li_prover_alloc(struct li_prover *prover, size_t count, size_t size);

/* A message that lasts for the request. */
const char *li_problem(struct li_prover *prover, const char *format, ...) LI_PRINTF(2, 3);
const struct li_doubt *li_new_doubt(struct li_prover *prover, const char *problem,
                                    uint32_t statement);

const struct li_doubt *li_doubt_of_stop(enum li_stop stop);

/* The outcome, or a doubt in its place if the work has stopped. */
static inline struct li_outcome li_unless_stopped(const struct li_prover *prover,
                                                  struct li_outcome outcome)
{
    enum li_stop stop = li_work_of(prover)->stop;
    return stop ? (struct li_outcome){.doubt = li_doubt_of_stop(stop)} : outcome;
}

#endif
