/*
 * In: one checked statement. Out: its facts or clauses. An `or` over open conditions makes a clause
 * for each branch.
 */
#include "engine/logic/clause.h"

#include "engine/limits.h"
#include "engine/logic/lowering.h"

void li_clauses_free(struct li_clauses *clauses)
{
    LI_VECTOR_FREE(&clauses->clauses);
    LI_VECTOR_FREE(&clauses->literals);
    LI_VECTOR_FREE(&clauses->facts);
    LI_VECTOR_FREE(&clauses->torn);
    LI_VECTOR_FREE(&clauses->denied_names);
    LI_VECTOR_FREE(&clauses->group_names);
}

/* How many clauses a formula makes, up to one more than the limit. */
static size_t count_alternatives(const struct li_terms *terms, li_term formula)
{
    const struct li_node *node = li_node(terms, formula);
    if (!(node->flags & LI_HAS_OPEN) || node->kind == LI_NODE_OPEN)
        return 1;
    size_t count = node->kind == LI_NODE_AND;
    for (uint32_t i = 0; i < node->count && count <= LI_MAX_CLAUSES_PER_RULE; i++) {
        size_t part = count_alternatives(terms, node->arguments[i]);
        count = node->kind == LI_NODE_AND ? count * part : count + part;
    }
    return count && count <= LI_MAX_CLAUSES_PER_RULE ? count : LI_MAX_CLAUSES_PER_RULE + 1;
}

static void add_literal(struct li_translation *translation, li_term atom, bool is_negative)
{
    struct li_clauses *out = translation->out;
    struct li_literal literal = {atom, out->clauses.count & INT32_MAX, is_negative};
    li_allocated(translation->terms->work, LI_PUSH(&out->literals, literal));
}

/* Adds the open literals of one alternative of `formula`, and pushes its decided conditions. */
static void take_alternative(struct li_translation *translation, li_term formula, size_t which)
{
    struct li_terms *terms = translation->terms;
    const struct li_node *node = li_node(terms, formula);
    translation->size++;
    if (node->kind == LI_NODE_OPEN) {
        add_literal(translation, node->arguments[0], !node->head);
    } else if (node->kind == LI_NODE_AND) {
        for (uint32_t i = 0; i < node->count; i++) {
            size_t count = count_alternatives(terms, node->arguments[i]);
            take_alternative(translation, node->arguments[i], which % count);
            which /= count;
        }
    } else if (node->flags & LI_HAS_OPEN) {
        const li_term *branch = node->arguments;
        for (size_t count; which >= (count = count_alternatives(terms, *branch)); branch++)
            which -= count;
        take_alternative(translation, *branch, which);
    } else if (formula) {
        li_push_term(terms, formula);
    }
}

static bool refuse(const struct li_translation *translation, struct li_span span,
                   const char *problem, const char *hint)
{
    li_report(translation->program, LI_SEVERITY_ERROR, NULL, span, hint, "%s", problem);
    return false;
}

static bool add_head(struct li_lowering *lowering, const struct li_expr *head, li_term body,
                     uint32_t number)
{
    struct li_translation *translation = lowering->translation;
    struct li_terms *terms = translation->terms;
    struct li_clauses *out = translation->out;
    enum li_statement_kind kind = lowering->statement->kind;
    bool is_negative =
        kind == LI_STATEMENT_RULE ? lowering->statement->is_negated : kind != LI_STATEMENT_PERMIT;

    size_t first = terms->stack.count;
    li_term atom = li_lower_head(lowering, head);
    if (body)
        li_push_term(terms, body);
    li_term formula = li_make_conjunction(terms, first);
    if (kind == LI_STATEMENT_RULE && !formula && !li_has(terms, atom, LI_HAS_VARIABLE)) {
        struct li_fact fact = {atom, number & INT32_MAX, is_negative};
        return li_allocated(terms->work, LI_PUSH(&out->facts, fact));
    }

    static const char hint[] = "give each group of alternatives a predicate of its own, or "
                               "declare the predicates in them 'closed'";
    size_t count = count_alternatives(terms, formula);
    if (count > LI_MAX_CLAUSES_PER_RULE)
        return refuse(translation, lowering->statement->span,
                      "the 'or's of this rule multiply past the limit of 10,000 combinations",
                      hint);
    for (size_t which = 0; which < count && !terms->work->stop; which++) {
        struct li_clause clause = {number, (uint32_t)out->literals.count,
                                   .variable_count = lowering->variable_count};
        add_literal(translation, atom, is_negative);
        take_alternative(translation, formula, which);
        clause.literal_count = (uint32_t)out->literals.count - clause.first_literal;
        clause.condition = li_make_conjunction(terms, first);
        li_allocated(terms->work, LI_PUSH(&out->clauses, clause));
        if (translation->size > LI_MAX_LITERALS)
            return refuse(translation, lowering->statement->span,
                          "by this rule, the policy expands past the limit of 4 million conditions",
                          hint);
    }
    return true;
}

static void add_distinction(struct li_translation *translation, const struct li_expr *equation)
{
    /* Names are distinct anyway, so the fact matters only where it contradicts the equalities,
     * or is about a number or a time that has no value. */
    struct li_terms *terms = translation->terms;
    li_term left = li_ground_term(terms, &translation->aliases, equation->arguments[0]);
    li_term right = li_ground_term(terms, &translation->aliases, equation->arguments[1]);
    if (left == right)
        li_allocated(terms->work, LI_PUSH(&translation->out->torn, left));
    else if (li_is_quantity(equation->arguments[0]->sort))
        li_make_distinction(terms, left, right);
}

bool li_add_clauses(struct li_translation *translation, const struct li_statement *statement,
                    uint32_t number)
{
    if (statement->kind == LI_STATEMENT_DISTINCT)
        add_distinction(translation, statement->heads[0]);
    if (statement->kind == LI_STATEMENT_DISTINCT || statement->kind == LI_STATEMENT_EQUAL)
        return !translation->terms->work->stop;

    struct li_lowering lowering = {translation, statement, statement->variable_count, NULL};
    li_term body =
        statement->condition ? li_lower_condition(&lowering, statement->condition, false) : 0;
    for (uint32_t i = 0; i < statement->head_count; i++)
        if (!add_head(&lowering, statement->heads[i], body, number))
            return false;
    if (lowering.mixed_sorts)
        return refuse(translation, lowering.mixed_sorts->span,
                      "this is used both as Text and as another sort, and one of the two has "
                      "equality facts",
                      "declare the Text argument with the other sort");
    return !translation->terms->work->stop;
}
