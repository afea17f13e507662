/*
 * An open literal holds here when it is stated, shown as a credential, or derived by reading rules
 * forwards. Whatever else logic can derive is the business of two_way_rules.h.
 */
#include <string.h>

#include "cli/analysis/translate/translator.h"

static struct truth stated_or_shown(struct translator *translator, struct call call)
{
    const struct li_symbol *symbol = &translator->program->symbols.items[call.symbol];
    formula shown = fact(translator->store, call.sense == DENIED ? FACT_SHOWN_NOT : FACT_SHOWN,
                         symbol->name, call.arguments, symbol->arity);
    return truth_or(translator->store, derived_truth(translator, call), exactly(shown));
}

static formula is_contradicted(struct translator *translator, struct call call, uint32_t symbol)
{
    call.symbol = symbol;
    call.sense = AFFIRMED;
    formula affirmed = stated_or_shown(translator, call).sure;
    call.sense = DENIED;
    return both(translator->store, affirmed, stated_or_shown(translator, call).sure);
}

static bool have_same_sorts(const struct li_symbol *a, const struct li_symbol *b)
{
    return a->arity == b->arity &&
           (!a->arity || !memcmp(a->sorts, b->sorts, a->arity * sizeof *a->sorts));
}

/* That the credentials go against a rule of the policy, even one about another predicate. */
static formula is_unruly(struct translator *translator, struct call call)
{
    const struct li_symbol *symbols = translator->program->symbols.items;
    formula clash = is_contradicted(translator, call, call.symbol);
    for (size_t i = 0; i < translator->two_sided.count; i++) {
        uint32_t other = translator->two_sided.items[i];
        if (have_same_sorts(&symbols[other], &symbols[call.symbol]))
            clash = either(translator->store, clash, is_contradicted(translator, call, other));
    }
    return clash;
}

/* A credential grants unless its opposite is a fact too; what is derived, unless that follows. */
static formula is_spoilt(struct translator *translator, struct call call)
{
    if (call.mode.is_denying)
        return NEVER;
    formula contradicted = is_contradicted(translator, call, call.symbol);
    call.mode.takes_facts_only = true;
    formula is_derived = negation(stated_or_shown(translator, call).sure);
    return both(
        translator->store, contradicted,
        either(translator->store, is_derived, is_contradicted(translator, call, call.symbol)));
}

static struct truth open_truth(struct translator *translator, struct call call)
{
    struct store *store = translator->store;
    if (!call.mode.takes_credentials)
        return derived_truth(translator, call);
    struct truth shown = stated_or_shown(translator, call);
    if (translator->fixpoint)
        return shown;
    formula is_void = translator->interests->in_unruly_credentials ? is_spoilt(translator, call)
                                                                   : is_unruly(translator, call);
    call.mode.takes_credentials = false;
    return truth_or(store, derived_truth(translator, call),
                    truth_and(store, shown, exactly(negation(is_void))));
}

static struct truth always_forbidden(struct translator *translator, struct call call)
{
    call.mode.is_denying ^= call.sense == AFFIRMED && !call.mode.is_strict;
    call.sense = ALWAYS_DENIED;
    call.is_under_not = true;
    return derived_truth(translator, call);
}

static struct truth permission_truth(struct translator *translator, struct call call)
{
    struct store *store = translator->store;
    struct truth truth = derived_truth(translator, call);
    if (translator->tests_denials) {
        /* Then a permission, or its denial, may also follow by cases. */
        uint64_t key = symbol_fingerprint(translator, LI_SYMBOL_PERMITTED) - 1 - call.sense;
        truth = truth_or(store, truth, exactly(opaque(store, key, call.arguments, 2)));
    }
    struct truth blocked = always_forbidden(translator, call);
    return call.sense == DENIED ? truth_or(store, truth, blocked)
                                : truth_and(store, truth, truth_not(blocked));
}

struct truth predicate_truth(struct translator *translator, struct call call)
{
    if (call.symbol == LI_SYMBOL_PERMITTED)
        return permission_truth(translator, call);
    if (translator->program->symbols.items[call.symbol].kind == LI_OPEN_PREDICATE)
        return open_truth(translator, call);
    return derived_truth(translator, call);
}

struct truth follows_truth(struct translator *followed, struct mode mode, const term *request)
{
    struct store *store = followed->store;
    struct truth sides[SENSES];
    for (int sense = 0; sense < SENSES; sense++) {
        /* Where a "no" would help the requester, nothing that is in doubt counts as one. */
        struct mode inner = {.request = mode.request,
                             .is_denying = mode.is_denying || sense != AFFIRMED,
                             .is_strict = mode.is_denying};
        sides[sense] = derived_truth(
            followed, (struct call){LI_SYMBOL_PERMITTED, sense, inner, request, false});
    }
    struct truth refused = truth_or(store, sides[DENIED], sides[ALWAYS_DENIED]);
    struct truth truth = truth_and(store, sides[AFFIRMED], truth_not(refused));
    if (!mode.is_denying)
        return exactly(truth.sure);
    /* Its verdict may be `error` with no permit in sight, and an error is never a plain "no". */
    truth.maybe =
        both(store, either(store, sides[AFFIRMED].maybe, refused.maybe), negation(refused.sure));
    return truth;
}
