#include "engine/builtins/evaluate.h"

#include <string.h>

static enum li_truth (*const evaluators[LI_BUILTIN_COUNT])(struct li_call *) = {
#define X(identifier, name, evaluator, ...) li_evaluate_##evaluator,
    LI_BUILTIN_TABLE(X)
#undef X
};

enum li_truth li_yield(struct li_call *call, li_term result)
{
    call->result = result;
    return LI_TRUE;
}

enum li_truth li_yield_name(struct li_call *call, const char *name)
{
    return li_yield(call, li_make_string(&call->prover->terms, name));
}

enum li_truth li_yield_id(struct li_call *call, uint16_t sort, enum li_lookup status,
                          const char *name)
{
    enum li_truth truth = li_yield_name(call, name);
    if (status == LI_ABSENT) {
        call->evaluation->nameless = call->result;
        call->evaluation->nameless_sort = sort;
    }
    return truth;
}

void li_push_name(struct li_call *call, uint32_t sort, const char *name)
{
    struct li_terms *terms = &call->prover->terms;
    li_push_term(
        terms, li_representative(&call->prover->unit->aliases, sort, li_make_string(terms, name)));
}

static li_term choose_alias(struct li_evaluation *evaluation, uint32_t sort, li_term term)
{
    size_t count = 0;
    const struct li_alias *aliases =
        li_aliases_of(&evaluation->prover->unit->aliases, sort, term, &count);
    if (!count)
        return term;
    /* Names for a number or a time add nothing to its value. */
    bool is_quantity = li_is_quantity(sort);
    for (size_t i = 0; is_quantity && i < count && li_spend(li_work_of(evaluation->prover), 1); i++)
        if (!li_name_of(&evaluation->prover->terms, aliases[i].constant))
            return aliases[i].constant;
    return aliases[li_evaluation_choose(evaluation, (uint32_t)count)].constant;
}

/* `ref` is a TEST or a CALL, with no call among its arguments. */
static enum li_truth call_builtin(struct li_evaluation *evaluation, struct li_ref ref,
                                  li_term *result)
{
    struct li_prover *prover = evaluation->prover;
    const struct li_node *node = li_node(&prover->terms, ref.term);
    uint16_t builtin = li_node_builtin(node);
    const struct li_builtin_signature *signature = &li_builtins[builtin];
    struct li_call call = {evaluation, prover, .operand = li_node_operand(node)};
    if (evaluation->stance == LI_STATED && signature->flags & LI_VARIES) {
        evaluation->problem = "it varies with the machine or the request";
        return LI_FAILED;
    }

    bool takes_aliases =
        prover->unit->aliases.count && !li_is_equality(builtin) && builtin != LI_BUILTIN_FOLLOWS;
    for (uint32_t i = 0; i < node->count; i++) {
        li_term term = li_flatten(&prover->bindings, (struct li_ref){node->arguments[i], ref.base});
        if (li_has(&prover->terms, term, LI_HAS_VARIABLE)) {
            if (i + 1 == node->count && signature->flags & LI_BINDS_LAST)
                break;
            return LI_BECAUSE(LI_FAILED, &call, "nothing gives '%s' a value to test",
                              signature->name);
        }
        uint32_t sort = signature->sorts[i] == LI_ANY_SORT ? call.operand : signature->sorts[i];
        call.terms[i] = takes_aliases ? choose_alias(evaluation, sort, term) : term;
        call.names[i] = li_name_of(&prover->terms, call.terms[i]);
    }
    if (!li_spend(li_work_of(prover), signature->flags & LI_SLOW ? 8 : 2))
        return LI_FALSE;
    enum li_truth truth = evaluators[builtin](&call);
    *result = call.result;
    return truth;
}

enum li_truth li_apply(struct li_evaluation *evaluation, struct li_ref test, li_term *values)
{
    *values = LI_NO_TERM;
    return call_builtin(evaluation, test, values);
}

/* Text in a Number position, as in uid(?user) = segment(?path, 2), counts if it is plain digits. */
static li_term as_number(struct li_terms *terms, const char *text)
{
    enum {
        MOST_DIGITS = 18
    };
    size_t length = strspn(text, "0123456789");
    if (!length || length > MOST_DIGITS || text[length] || (text[0] == '0' && length > 1))
        return LI_NO_TERM;
    return li_make_value(terms, LI_NODE_NUMBER, strtoll(text, NULL, 10));
}

static enum li_truth call_function(struct li_evaluation *evaluation, li_term call, li_term *value)
{
    struct li_prover *prover = evaluation->prover;
    uint16_t sort = li_node_operand(li_node(&prover->terms, call));
    enum li_truth truth = call_builtin(evaluation, (struct li_ref){call, 0}, value);
    if (truth != LI_TRUE)
        return truth;
    const char *text = li_name_of(&prover->terms, *value);
    if (text && sort == LI_NUMBER) {
        li_term number = as_number(&prover->terms, text);
        if (!number)
            return LI_TRUE; /* with a value that equals no number */
        *value = number;
    }
    *value = li_representative(&prover->unit->aliases, sort, *value);
    return li_truth_of(*value);
}

static enum li_truth prepare(struct li_evaluation *evaluation, struct li_ref ref, li_term *prepared)
{
    struct li_prover *prover = evaluation->prover;
    struct li_terms *terms = &prover->terms;
    const struct li_node *node = li_node(terms, ref.term);
    if (!(node->flags & (LI_HAS_CALL | LI_HAS_WILDCARD))) {
        *prepared = li_flatten(&prover->bindings, ref);
        return LI_TRUE;
    }
    if (node->kind == LI_NODE_WILDCARD) {
        uint32_t cell = 0;
        *prepared = li_fresh(&prover->bindings, 1, &cell) ? li_variable(cell) : LI_NO_TERM;
        return LI_TRUE;
    }

    /* A value that is certainly missing settles the atom, whatever is in doubt beside it. */
    li_term arguments[LI_MAX_ARITY];
    enum li_truth worst = LI_TRUE;
    for (uint32_t i = 0; i < node->count; i++) {
        enum li_truth truth =
            prepare(evaluation, (struct li_ref){node->arguments[i], ref.base}, &arguments[i]);
        if (truth == LI_FALSE)
            return LI_FALSE;
        worst = truth > worst ? truth : worst;
    }
    if (worst != LI_TRUE)
        return worst;
    *prepared = li_make(terms, node->kind, node->head, arguments, node->count);
    if (!*prepared)
        return LI_FALSE;
    return node->kind == LI_NODE_CALL ? call_function(evaluation, *prepared, prepared) : LI_TRUE;
}

enum li_truth li_prepare(struct li_evaluation *evaluation, struct li_ref *atom)
{
    if (!li_has(&evaluation->prover->terms, atom->term, LI_HAS_CALL | LI_HAS_WILDCARD))
        return LI_TRUE;
    evaluation->nameless = LI_NO_TERM;
    enum li_truth truth = prepare(evaluation, *atom, &atom->term);
    atom->base = 0;
    if (truth != LI_TRUE || !li_needs_lost_name(evaluation, atom->term))
        return truth;
    evaluation->problem = li_problem(evaluation->prover, "the file's %s, %s, has no name",
                                     evaluation->nameless_sort == LI_GROUP ? "group" : "owner",
                                     li_name_of(&evaluation->prover->terms, evaluation->nameless));
    return LI_UNSURE;
}
