/*
 * In: the syntax tree of a head or a condition. Out: the same as a term, with `not` only on atoms.
 */
#include "engine/logic/lowering.h"

#include "engine/limits.h"

enum place {
    IN_GRANTING_HEAD,
    IN_OPEN_ATOM,
    IN_DECIDED_ATOM
};

static li_term make_term(struct li_lowering *lowering, const struct li_expr *expr,
                         enum place place);

static li_term make_node(struct li_lowering *lowering, enum li_node_kind kind, uint32_t head,
                         const struct li_expr *expr, enum place place)
{
    struct li_terms *terms = lowering->translation->terms;
    size_t first = terms->stack.count;
    for (uint32_t i = 0; i < expr->count; i++)
        li_push_term(terms, make_term(lowering, expr->arguments[i], place));
    return li_make_pushed(terms, kind, head, first);
}

/* Equality facts rewrite each sort apart, so a value cannot be rewritten as two sorts at once. */
static void note_text_as(struct li_lowering *lowering, const struct li_expr *expr, uint32_t sort)
{
    const struct li_aliases *aliases = &lowering->translation->aliases;
    if (li_sort_has_aliases(aliases, sort) || li_sort_has_aliases(aliases, LI_TEXT))
        lowering->mixed_sorts = expr;
}

static li_term make_constant(struct li_lowering *lowering, const struct li_expr *expr,
                             enum place place)
{
    struct li_translation *translation = lowering->translation;
    struct li_terms *terms = translation->terms;
    li_term term = li_ground_term(terms, &(struct li_aliases){0}, expr);

    if (li_serves_as(expr, LI_GROUP)) {
        li_mark_group_name(terms, term);
        li_allocated(terms->work, LI_PUSH(&translation->out->group_names, term));
    }
    if (li_serves_as(expr, LI_SUBJECT) && place != IN_GRANTING_HEAD)
        li_allocated(terms->work, LI_PUSH(&translation->out->denied_names, term));
    return li_representative(&translation->aliases, expr->sort, term);
}

static li_term make_term(struct li_lowering *lowering, const struct li_expr *expr, enum place place)
{
    if (expr->kind == LI_EXPR_VARIABLE) {
        const struct li_variable *variable = &lowering->statement->variables[expr->variable];
        if (variable->is_also_text)
            note_text_as(lowering, expr, variable->sort);
        if (!variable->name && place == IN_DECIDED_ATOM)
            return li_make(lowering->translation->terms, LI_NODE_WILDCARD, 0, NULL, 0);
        return li_variable(expr->variable);
    }
    if (expr->kind == LI_EXPR_CALL)
        return make_node(lowering, LI_NODE_CALL, li_builtin_head(expr->builtin, expr->sort), expr,
                         place);
    if (expr->kind == LI_EXPR_APPLY &&
        lowering->translation->program->symbols.items[expr->symbol].result != expr->sort)
        note_text_as(lowering, expr, expr->sort);
    return expr->count ? make_node(lowering, LI_NODE_APPLY, expr->symbol, expr, place)
                       : make_constant(lowering, expr, place);
}

static li_term make_equation(struct li_terms *terms, li_term left, li_term call)
{
    uint32_t head = li_builtin_head(LI_BUILTIN_EQUAL, li_node_operand(li_node(terms, call)));
    return li_make(terms, LI_NODE_TEST, head, (li_term[]){left, call}, 2);
}

/* Puts a new variable in place of each call, and pushes the equation that gives it its value. */
static li_term name_calls(struct li_lowering *lowering, li_term term)
{
    struct li_terms *terms = lowering->translation->terms;
    const struct li_node *node = li_node(terms, term);
    if (!(node->flags & LI_HAS_CALL))
        return term;
    if (node->kind == LI_NODE_CALL) {
        li_term variable = li_variable(lowering->variable_count++);
        li_push_term(terms, make_equation(terms, variable, term));
        return variable;
    }
    li_term arguments[LI_MAX_ARITY];
    for (uint32_t i = 0; i < node->count; i++)
        arguments[i] = name_calls(lowering, node->arguments[i]);
    return li_make(terms, node->kind, node->head, arguments, node->count);
}

li_term li_lower_head(struct li_lowering *lowering, const struct li_expr *head)
{
    bool grants = lowering->statement->kind == LI_STATEMENT_PERMIT;
    return name_calls(lowering, make_node(lowering, LI_NODE_ATOM, head->symbol, head,
                                          grants ? IN_GRANTING_HEAD : IN_OPEN_ATOM));
}

static li_term join(struct li_terms *terms, enum li_node_kind kind, uint32_t head, size_t first)
{
    if (terms->stack.count == first + 1)
        return terms->stack.items[--terms->stack.count];
    return terms->stack.count > first ? li_make_pushed(terms, kind, head, first) : LI_NO_TERM;
}

li_term li_make_conjunction(struct li_terms *terms, size_t first)
{
    return join(terms, LI_NODE_AND, 0, first);
}

static li_term make_not(struct li_terms *terms, li_term atom)
{
    return li_make(terms, LI_NODE_NOT, 0, &atom, 1);
}

/* An atom is false when one of its calls has no value, so that is one way for its negation. */
static void push_missing_values(struct li_terms *terms, li_term term)
{
    const struct li_node *node = li_node(terms, term);
    if (node->kind != LI_NODE_CALL) {
        for (uint32_t i = 0; i < node->count && node->flags & LI_HAS_CALL; i++)
            push_missing_values(terms, node->arguments[i]);
    } else if (li_node_operand(node) != LI_TIME) {
        li_term anything = li_make(terms, LI_NODE_WILDCARD, 0, NULL, 0);
        li_push_term(terms, make_not(terms, make_equation(terms, anything, term)));
    }
}

static li_term make_open_literal(struct li_lowering *lowering, const struct li_expr *expr,
                                 bool negated)
{
    struct li_terms *terms = lowering->translation->terms;
    size_t first = terms->stack.count;
    li_term written = make_node(lowering, LI_NODE_ATOM, expr->symbol, expr, IN_OPEN_ATOM);
    li_term atom = name_calls(lowering, written);
    li_push_term(terms, li_make(terms, LI_NODE_OPEN, negated, &atom, 1));
    li_push_term(terms, li_make_conjunction(terms, first));
    if (negated)
        push_missing_values(terms, written);
    return join(terms, LI_NODE_OR, false, first);
}

static li_term make_in(struct li_lowering *lowering, const struct li_expr *expr)
{
    struct li_terms *terms = lowering->translation->terms;
    li_term parts[2] = {make_term(lowering, expr->arguments[0], IN_DECIDED_ATOM)};
    size_t first = terms->stack.count;
    for (uint32_t i = 1; i < expr->count; i++)
        li_push_term(terms, make_term(lowering, expr->arguments[i], IN_DECIDED_ATOM));
    if (terms->stack.count > first)
        terms->stack.count =
            first + li_sort_unique(terms->stack.items + first, terms->stack.count - first);
    parts[1] = li_make_pushed(terms, LI_NODE_LIST, 0, first);
    return li_make(terms, LI_NODE_IN, 0, parts, 2);
}

static li_term make_decided_atom(struct li_lowering *lowering, const struct li_expr *expr)
{
    if (expr->kind == LI_EXPR_IN)
        return make_in(lowering, expr);
    if (expr->kind == LI_EXPR_ATOM)
        return make_node(lowering, LI_NODE_ATOM, expr->symbol, expr, IN_DECIDED_ATOM);

    uint32_t operand = expr->count ? expr->arguments[0]->sort : 0;
    if (expr->builtin == LI_BUILTIN_FOLLOWS)
        operand = lowering->translation->followed_units[expr->followed];
    return make_node(lowering, LI_NODE_TEST, li_builtin_head(expr->builtin, operand), expr,
                     IN_DECIDED_ATOM);
}

static bool is_recursive(const struct li_lowering *lowering, const struct li_expr *expr)
{
    const struct li_symbol *symbols = lowering->translation->program->symbols.items;
    const struct li_symbol *defined = &symbols[lowering->statement->heads[0]->symbol];
    if (defined->kind != LI_CLOSED_PREDICATE)
        return false;
    if (expr->kind == LI_EXPR_ATOM)
        return symbols[expr->symbol].component == defined->component;
    for (uint32_t i = 0; i < expr->count && expr->kind >= LI_EXPR_NOT; i++)
        if (is_recursive(lowering, expr->arguments[i]))
            return true;
    return false;
}

static li_term make_disjunction(struct li_lowering *lowering, const struct li_expr *expr,
                                bool negated)
{
    /* The decided branches go together, so that they make one clause between them. */
    struct li_terms *terms = lowering->translation->terms;
    size_t first = terms->stack.count;
    for (uint32_t i = 0; i < expr->count; i++)
        if (!expr->arguments[i]->is_open)
            li_push_term(terms, li_lower_condition(lowering, expr->arguments[i], negated));
    if (terms->stack.count > first)
        li_push_term(terms, join(terms, LI_NODE_OR, is_recursive(lowering, expr), first));
    for (uint32_t i = 0; i < expr->count; i++)
        if (expr->arguments[i]->is_open)
            li_push_term(terms, li_lower_condition(lowering, expr->arguments[i], negated));
    return join(terms, LI_NODE_OR, false, first);
}

li_term li_lower_condition(struct li_lowering *lowering, const struct li_expr *condition,
                           bool negated)
{
    struct li_terms *terms = lowering->translation->terms;
    if (condition->kind == LI_EXPR_NOT)
        return li_lower_condition(lowering, condition->arguments[0], !negated);
    if (condition->kind == (negated ? LI_EXPR_AND : LI_EXPR_OR))
        return make_disjunction(lowering, condition, negated);
    if (condition->kind == LI_EXPR_AND || condition->kind == LI_EXPR_OR) {
        size_t first = terms->stack.count;
        for (uint32_t i = 0; i < condition->count; i++)
            li_push_term(terms, li_lower_condition(lowering, condition->arguments[i], negated));
        return li_make_conjunction(terms, first);
    }
    if (condition->is_open)
        return make_open_literal(lowering, condition, negated);
    li_term atom = make_decided_atom(lowering, condition);
    return negated ? make_not(terms, atom) : atom;
}
