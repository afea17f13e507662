/*
 * When a predicate or a permission holds. An open literal holds when it is stated, shown as a
 * credential, or derived by rules. It is contested when its opposite follows too; the evaluator
 * grants only by a clean proof, which uses nothing contested, and otherwise says `conflict`.
 */
#include <string.h>

#include "cli/analysis/translate/topics.h"
#include "cli/analysis/translate/two_way_rules.h"

static struct call opposite_of(struct call call)
{
    call.sense = call.sense == AFFIRMED ? DENIED : AFFIRMED;
    return call;
}

/* A credential counts under any name that is stated equal to the one in it. */
static formula is_shown(struct translator *translator, struct call call)
{
    const struct li_symbol *symbol = &translator->program->symbols.items[call.symbol];
    if (!call.mode.takes_credentials)
        return NEVER;
    AUTO_IDS ways = {0};
    struct reading reading = FIRST_READING;
    do {
        term arguments[LI_MAX_ARITY];
        for (unsigned i = 0; i < symbol->arity; i++)
            arguments[i] = read_alias(translator, &reading, symbol->sorts[i], call.arguments[i]);
        formula shown = fact(translator->store, call.sense == DENIED ? FACT_SHOWN_NOT : FACT_SHOWN,
                             symbol->name, arguments, symbol->arity);
        ADD(&ways, both(translator->store, reading.present, shown));
    } while (next_reading(translator, &reading));
    return any_of(translator->store, ways.items, ways.count);
}

static struct truth derived_or_shown(struct translator *translator, struct call call)
{
    return truth_or(translator->store, derived_truth(translator, call),
                    exactly(is_shown(translator, call)));
}

static formula is_stated(struct translator *translator, struct call call)
{
    call.mode = (struct mode){.takes_facts_only = true};
    return derived_truth(translator, call).sure;
}

/* Reading forwards, for `check` */

static formula is_contradicted(struct translator *translator, struct call call, uint32_t symbol)
{
    call.symbol = symbol;
    return both(translator->store, derived_or_shown(translator, call).sure,
                derived_or_shown(translator, opposite_of(call)).sure);
}

static bool have_same_sorts(const struct li_symbol *a, const struct li_symbol *b)
{
    return a->arity == b->arity &&
           (!a->arity || !memcmp(a->sorts, b->sorts, a->arity * sizeof *a->sorts));
}

/*
 * That the credentials go against a rule of the policy, even one about another predicate. `check`
 * leaves those aside, since a rule that keeps two predicates apart is the cure for a conflict.
 */
static formula is_unruly(struct translator *translator, struct call call)
{
    const struct li_symbol *symbols = translator->program->symbols.items;
    if (translator->fixpoint)
        return NEVER;
    formula clash = is_contradicted(translator, call, call.symbol);
    for (size_t i = 0; i < translator->two_sided.count; i++) {
        uint32_t other = translator->two_sided.items[i];
        if (have_same_sorts(&symbols[other], &symbols[call.symbol]))
            clash = either(translator->store, clash, is_contradicted(translator, call, other));
    }
    return clash;
}

static struct truth forward_truth(struct translator *translator, struct call call)
{
    struct store *store = translator->store;
    struct truth shown = derived_or_shown(translator, call);
    formula is_void = is_unruly(translator, call);
    if (is_void == NEVER)
        return shown;
    call.mode.takes_credentials = false;
    return truth_or(store, derived_truth(translator, call),
                    truth_and(store, shown, exactly(negation(is_void))));
}

/* Permissions */

static struct truth always_forbidden(struct translator *translator, struct call call)
{
    call.sense = ALWAYS_DENIED;
    call.is_under_not = true;
    return derived_truth(translator, call);
}

struct truth unblocked_truth(struct translator *translator, struct call call)
{
    call.mode.is_denying = !call.mode.is_denying || call.mode.is_strict;
    return truth_not(always_forbidden(translator, call));
}

static struct truth permission_truth(struct translator *translator, struct call call)
{
    struct store *store = translator->store;
    uint32_t topic = topic_of_call(translator, call);
    struct truth truth =
        can_follow(translator, topic, call.sense) ? derived_truth(translator, call) : BY_NO_MEANS;
    if (translator->tests_denials && !translator->reads_both_ways) {
        /* Then a permission, or its denial, may also follow by cases. */
        uint64_t key = program_fingerprint(translator) + call.sense;
        truth =
            truth_or(store, truth, exactly(opaque(store, OBSTACLE_DENIAL, key, call.arguments, 2)));
    }
    return call.sense == DENIED ? truth_or(store, truth, always_forbidden(translator, call))
                                : truth_and(store, truth, unblocked_truth(translator, call));
}

/* Reading both ways */

static struct truth truth_by_rules(struct translator *translator, struct call call)
{
    return call.symbol == LI_SYMBOL_PERMITTED ? permission_truth(translator, call)
                                              : derived_truth(translator, call);
}

/* A proof of its own, whose start is supposed false whichever its sense. */
static struct truth follows_afresh(struct translator *translator, struct call call)
{
    call.mode.is_clean = false;
    call.mode.supposed = 0;
    call.mode = supposing_opposite(translator, call);
    call.is_under_not = true;
    formula shown = call.symbol == LI_SYMBOL_PERMITTED ? NEVER : is_shown(translator, call);
    return truth_or(translator->store, truth_by_rules(translator, call), exactly(shown));
}

static struct truth is_contested(struct translator *translator, struct call call)
{
    call.mode.is_denying = true;
    struct truth opposite = follows_afresh(translator, opposite_of(call));
    if (opposite.maybe == NEVER)
        return opposite;
    return truth_and(translator->store, opposite, follows_afresh(translator, call));
}

/* A request never shows both a literal and its opposite, but under two names it might. */
static formula is_cleanly_shown(struct translator *translator, struct call call)
{
    formula opposed = is_stated(translator, opposite_of(call));
    if (translator->classes.entries.count)
        opposed = either(translator->store, opposed, is_shown(translator, opposite_of(call)));
    return both(translator->store, is_shown(translator, call), negation(opposed));
}

/* A fact is spoilt only by the opposite fact, and not by what is merely derived. */
static formula is_clean_fact(struct translator *translator, struct call call)
{
    struct store *store = translator->store;
    formula opposed = either(store, is_stated(translator, opposite_of(call)),
                             is_shown(translator, opposite_of(call)));
    return either(store, both(store, is_stated(translator, call), negation(opposed)),
                  is_cleanly_shown(translator, call));
}

static struct truth two_way_truth(struct translator *translator, struct call call)
{
    struct store *store = translator->store;
    formula given = is_supposed(translator, call);
    if (given == ALWAYS)
        return CERTAINLY;
    if (call.symbol != LI_SYMBOL_PERMITTED)
        given = either(store, given,
                       call.mode.is_clean ? is_clean_fact(translator, call)
                                          : is_shown(translator, call));
    if (call.mode.is_clean && !translator->definitions[call.symbol][call.sense].has_rules &&
        call.symbol != LI_SYMBOL_PERMITTED)
        return exactly(given);

    /* As in the evaluator, it is enough to suppose the opposites of affirmed literals. */
    if (call.sense == AFFIRMED)
        call.mode = supposing_opposite(translator, call);
    struct truth derived = truth_by_rules(translator, call);
    if (call.mode.is_clean && derived.maybe != NEVER)
        derived = truth_and(store, derived, truth_not(is_contested(translator, call)));
    return truth_or(store, derived, exactly(given));
}

struct truth predicate_truth(struct translator *translator, struct call call)
{
    if (translator->program->symbols.items[call.symbol].kind != LI_OPEN_PREDICATE)
        return derived_truth(translator, call);
    if (translator->reads_both_ways)
        return two_way_truth(translator, call);
    return call.symbol == LI_SYMBOL_PERMITTED ? permission_truth(translator, call)
                                              : forward_truth(translator, call);
}

struct truth credential_truth(struct translator *translator, struct call call)
{
    if (call.mode.is_clean)
        return exactly(is_cleanly_shown(translator, call));
    formula is_void = translator->reads_both_ways ? NEVER : is_unruly(translator, call);
    return exactly(both(translator->store, is_shown(translator, call), negation(is_void)));
}

/*
 * Its `error` is a doubt here if a permit may apply, and otherwise a plain "no". Where a "no" would
 * help the requester, the other policy is read strictly.
 */
struct truth follows_truth(struct translator *followed, struct mode mode, const term *request)
{
    struct store *store = followed->store;
    struct call call = {
        .symbol = LI_SYMBOL_PERMITTED,
        .sense = DENIED,
        .mode = {.request = mode.request, .is_denying = true, .is_strict = mode.is_denying},
        .arguments = request,
    };
    if (!li_program_may_permit(followed->program, topic_of_call(followed, call)))
        return BY_NO_MEANS;
    followed->steps_left = INT32_MAX; /* each predicate has a limit of its own */
    struct truth refused = follows_afresh(followed, call);
    call.sense = AFFIRMED;
    call.mode.is_denying = mode.is_denying;
    struct truth allowed = follows_afresh(followed, call), clean = allowed;
    if (followed->tests_open) {
        call.mode.is_clean = true;
        call.mode = supposing_opposite(followed, call);
        clean = permission_truth(followed, call);
    }
    if (followed->is_torn)
        clean = opaque_truth(
            store, (struct unseen){OBSTACLE_EQUALITY, program_fingerprint(followed), true},
            call.mode, request, 2);
    formula in_doubt = either(store, refused.maybe, negation(allowed.sure));
    formula may[] = {
        allowed.maybe, negation(refused.sure),
        followed->tests_open || followed->is_torn ? either(store, in_doubt, clean.maybe) : ALWAYS};
    formula must[] = {allowed.sure, clean.sure, negation(refused.maybe)};
    return (struct truth){all_of(store, must, LI_COUNT(must)), all_of(store, may, LI_COUNT(may))};
}
