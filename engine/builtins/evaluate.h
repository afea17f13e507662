/* Built-in conditions and functions. */
#ifndef LI_BUILTINS_EVALUATE_H
#define LI_BUILTINS_EVALUATE_H

#include "engine/base/choices.h"
#include "engine/decide/prover.h"

enum li_truth {
    LI_FALSE, /* also: a function has no value there */
    LI_TRUE,
    LI_UNSURE, /* it cannot be established, which the stance interprets */
    LI_FAILED, /* a lookup or a limit failed, which leaves a doubt in any stance */
};

/*
 * A built-in holds of a term if it holds of any constant stated equal to it, so the caller runs an
 * evaluation once for each combination of its choices.
 */
struct li_evaluation {
    struct li_prover *prover;
    enum li_stance stance;
    const char *problem; /* after LI_UNSURE or LI_FAILED */
    struct li_choices choices;
    li_term nameless; /* a file's owner or group that NSS has only a number for */
    uint16_t nameless_sort;
};

static inline void li_evaluation_start(struct li_evaluation *evaluation, struct li_prover *prover,
                                       enum li_stance stance)
{
    evaluation->prover = prover;
    evaluation->stance = stance;
    evaluation->problem = NULL;
    li_choices_start(&evaluation->choices);
}

/* One of 0 to `options` - 1. So many choices that they could never all be tried stop the work. */
static inline uint32_t li_evaluation_choose(struct li_evaluation *evaluation, uint32_t options)
{
    if (options > 1 && li_choices_are_full(&evaluation->choices))
        li_stop(li_work_of(evaluation->prover), LI_OUT_OF_STEPS);
    return li_choose(&evaluation->choices, options);
}

/* Replaces the calls in an atom, which must be ground, by values, and each `_` by a variable. */
enum li_truth li_prepare(struct li_evaluation *evaluation, struct li_ref *atom);

/*
 * Applies a TEST that is prepared. Where it binds its last argument and that is not ground,
 * `*values` becomes the LIST of those for which it holds, of which any other result than
 * LI_TRUE says that it may lack some.
 */
enum li_truth li_apply(struct li_evaluation *evaluation, struct li_ref test, li_term *values);

/* What an evaluator is given. */
struct li_call {
    struct li_evaluation *evaluation;
    struct li_prover *prover;
    uint16_t operand;
    li_term terms[LI_MAX_BUILTIN_ARITY];     /* LI_NO_TERM asks for the values of a last argument */
    const char *names[LI_MAX_BUILTIN_ARITY]; /* NULL for a term that is not a name */
    li_term result;                          /* a function's value, or that LIST */
};

#define X(identifier, name, evaluator, ...)                                                        \
    enum li_truth li_evaluate_##evaluator(struct li_call *call);
LI_BUILTIN_TABLE(X)
#undef X

/* For an evaluator to return: LI_UNSURE or LI_FAILED, with the problem in words. */
#define LI_BECAUSE(truth, call, ...)                                                               \
    ((call)->evaluation->problem = li_problem((call)->prover, __VA_ARGS__), truth)

static inline enum li_truth li_truth_of(bool holds)
{
    return holds ? LI_TRUE : LI_FALSE;
}

/* Each sets the call's result. */
enum li_truth li_yield(struct li_call *call, li_term result);
enum li_truth li_yield_name(struct li_call *call, const char *name);

/* The same for the name of an id, which stands in for it if the lookup found none. */
enum li_truth li_yield_id(struct li_call *call, uint16_t sort, enum li_lookup status,
                          const char *name);

/* Pushes a name, as one value of a LIST for an argument of `sort`. */
void li_push_name(struct li_call *call, uint32_t sort, const char *name);

/* Whether a prepared atom might come out otherwise if its `nameless` id had a name. */
bool li_needs_lost_name(const struct li_evaluation *evaluation, li_term atom);

/* What evaluators in different files share. */

/* Each limits how long the decision may be remembered. */
static inline void li_holds_only_until(struct li_hearing *hearing, int64_t time)
{
    if (time < hearing->holds_until)
        hearing->holds_until = time;
}

static inline void li_holds_for_this_second(struct li_hearing *hearing)
{
    li_holds_only_until(hearing, hearing->now < INT64_MAX ? hearing->now + 1 : hearing->now);
}

/* Whether the policy's `name` is `account`, which is the request's `role`, such as "invoker". */
enum li_truth li_names_account(struct li_call *call, const char *name, const char *role,
                               const char *account);

enum li_truth li_in_netgroup(struct li_call *call, const char *netgroup, const char *host,
                             const char *user);

/* Checks the glob, which may come from a list, and pays for the match. */
enum li_truth li_match_glob(struct li_call *call, const char *glob, const char *text,
                            bool (*matches)(const char *glob, const char *text));

#endif
