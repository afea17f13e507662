/* `follows`, the Val operator of section 7: a request put to another policy, read on its own. */
#include "engine/builtins/evaluate.h"
#include "engine/builtins/spelling.h"
#include "engine/builtins/symbols.h"

enum {
    STEPS_TO_START = 200
};

static uint32_t find_function(struct li_prover *other, const char *name, uint32_t arity)
{
    li_spend(li_work_of(other), other->unit->symbol_count);
    return li_find_function(other->unit, name, arity);
}

/* The other's symbol for one of this policy's. A declared `append` or `grant` is no built-in. */
static uint32_t counterpart(struct li_prover *other, const struct li_unit *unit, uint32_t symbol)
{
    if (li_use_to_permit(symbol))
        return symbol;
    uint32_t found =
        find_function(other, li_symbol_name(unit, symbol), unit->symbols[symbol].arity);
    return li_use_to_permit(found) ? LI_NONE : found;
}

/* One policy may declare as an action what the other declares as a constant. */
static li_term make_constant(struct li_prover *other, const char *name, uint32_t sort)
{
    uint32_t symbol = sort == LI_ACTION ? find_function(other, name, 0) : LI_NONE;
    return symbol == LI_NONE ? li_make_string(&other->terms, name)
                             : li_make(&other->terms, LI_NODE_APPLY, symbol, NULL, 0);
}

/* The term itself, or any constant that this policy states equal to it. */
static li_term choose_spelling(struct li_call *call, uint32_t sort, li_term term)
{
    size_t count = 0;
    const struct li_alias *aliases =
        li_aliases_of(&call->prover->unit->aliases, sort, term, &count);
    bool is_an_alias = count && !li_node(&call->prover->terms, term)->count;
    uint32_t choice = li_evaluation_choose(call->evaluation, (uint32_t)count + !is_an_alias);
    return choice < count ? aliases[choice].constant : term;
}

/* Writes a ground term of this policy as one of the other. Each has its own sort for it. */
static li_term carry_over(struct li_call *call, struct li_prover *other, li_term term,
                          uint32_t sort, uint32_t other_sort)
{
    const struct li_unit *unit = call->prover->unit;
    const struct li_node *node = li_node(&call->prover->terms, choose_spelling(call, sort, term));
    struct li_terms *terms = &other->terms;
    int64_t value = 0;
    if (!li_spend(li_work_of(other), 1))
        return LI_NO_TERM;

    if (node->kind == LI_NODE_NAME) {
        term = make_constant(other, li_node_name(node), other_sort);
    } else if (li_node_value(node, &value)) {
        term = li_make_value(terms, node->kind, value);
    } else if (node->kind != LI_NODE_APPLY) {
        term = li_make(terms, node->kind, node->head, NULL, 0);
    } else if (node->head == LI_NONE) {
        term = li_make(terms, LI_NODE_APPLY, LI_NONE, NULL, 0);
    } else if (!node->count) {
        term = make_constant(other, li_symbol_name(unit, node->head), other_sort);
    } else {
        /* A function that the other does not declare can match only its variables. */
        uint32_t symbol = counterpart(other, unit, node->head);
        size_t first = terms->stack.count;
        if (symbol == LI_NONE)
            li_push_term(terms, li_make_string(terms, li_symbol_name(unit, node->head)));
        for (uint32_t i = 0; i < node->count; i++)
            li_push_term(
                terms,
                carry_over(call, other, node->arguments[i], unit->symbols[node->head].sorts[i],
                           symbol == LI_NONE ? LI_TRUTH : other->unit->symbols[symbol].sorts[i]));
        term = li_make_pushed(terms, LI_NODE_APPLY, symbol, first);
    }
    return li_representative(&other->unit->aliases, other_sort, term);
}

enum li_truth li_evaluate_follows(struct li_call *call)
{
    struct li_hearing *hearing = call->prover->hearing;
    if (!li_spend(&hearing->work, STEPS_TO_START))
        return LI_FALSE;

    /* Where a "no" from the other policy would help the requester, it must be a certain one. */
    struct li_prover other = {0};
    li_prover_start(&other, hearing, &hearing->policy->units[call->operand],
                    call->evaluation->stance == LI_GRANTING ? LI_GRANTING : LI_STRICT);
    li_term subject = carry_over(call, &other, call->terms[1], LI_SUBJECT, LI_SUBJECT);
    li_term action = carry_over(call, &other, call->terms[2], LI_ACTION, LI_ACTION);
    struct li_judgement judgement;
    li_judge_any_spelling(&other, call->names[1], subject, action, &judgement);
    li_prover_free(&other);

    if (judgement.verdict != LI_ERROR || !judgement.may_be_permitted)
        return li_truth_of(judgement.verdict == LI_PERMITTED);
    return LI_BECAUSE(LI_FAILED, call, "in %s, %s", call->names[0], judgement.doubt->problem);
}
