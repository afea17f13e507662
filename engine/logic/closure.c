/*
 * In: clauses. Out: all that resolution derives from them. Two clauses resolve where one has a
 * literal and the other its opposite; the resolvent is the rest of both. A factor of a clause
 * merges two of its literals.
 */
#include "engine/logic/closure.h"

/* A closure whose clauses outgrow the given ones by this much is taken to be endless. */
enum {
    SPARE_ITEMS = 12,
    SPARE_DEPTH = 8
};

struct closure {
    struct li_bindings *bindings;
    struct li_patterns clauses;
    uint32_t most_items, greatest_depth;
    bool has_outgrown;
};

static const struct li_node *list_of(const struct li_bindings *bindings, struct li_pattern clause)
{
    return li_node(bindings->terms, clause.items);
}

/* Of the items pushed since `first`, whose variables the marking numbered. */
static struct li_pattern make_disjunction(struct li_bindings *bindings, size_t first)
{
    struct li_terms *terms = bindings->terms;
    if (terms->stack.count > first)
        terms->stack.count =
            first + li_sort_unique(terms->stack.items + first, terms->stack.count - first);
    return (struct li_pattern){LI_NO_TERM, li_make_pushed(terms, LI_NODE_LIST, 0, first),
                               bindings->marked};
}

struct li_pattern li_as_disjunction(struct li_bindings *bindings, const struct li_clause *clause,
                                    const struct li_literal *literals)
{
    struct li_terms *terms = bindings->terms;
    size_t first = terms->stack.count;
    for (uint32_t i = 0; i < clause->literal_count; i++) {
        const struct li_literal *literal = &literals[clause->first_literal + i];
        li_push_term(terms, li_make(terms, LI_NODE_OPEN, literal->is_negative, &literal->atom, 1));
    }
    const struct li_node *condition = li_node(terms, clause->condition);
    for (uint32_t i = 0; i < condition->count && condition->kind == LI_NODE_AND; i++)
        li_push_term(terms, condition->arguments[i]);
    if (clause->condition && condition->kind != LI_NODE_AND)
        li_push_term(terms, clause->condition);
    return (struct li_pattern){LI_NO_TERM, make_disjunction(bindings, first).items,
                               clause->variable_count};
}

static void push_items_except(struct li_bindings *bindings, struct li_ref list, uint32_t left_out)
{
    const struct li_node *node = li_node(bindings->terms, list.term);
    for (uint32_t i = 0; i < node->count; i++)
        if (i != left_out)
            li_push_term(bindings->terms,
                         li_instantiate(bindings, (struct li_ref){node->arguments[i], list.base}));
}

struct li_pattern li_resolvent(struct li_bindings *bindings, struct li_pattern left,
                               uint32_t left_item, struct li_pattern right, uint32_t right_item)
{
    struct li_pattern resolvent = {0};
    struct li_ref one = {list_of(bindings, left)->arguments[left_item], 0};
    struct li_ref other = {list_of(bindings, right)->arguments[right_item], 0};
    const struct li_node *one_node = li_node(bindings->terms, one.term);
    const struct li_node *other_node = li_node(bindings->terms, other.term);
    if (one_node->kind != LI_NODE_OPEN || other_node->kind != LI_NODE_OPEN ||
        one_node->head == other_node->head)
        return resolvent;

    struct li_checkpoint start = li_checkpoint(bindings);
    if (li_fresh(bindings, left.variable_count, &one.base) &&
        li_fresh(bindings, right.variable_count, &other.base) &&
        li_unify_arguments(bindings, one, other)) {
        size_t first = bindings->terms->stack.count;
        li_start_marking(bindings);
        push_items_except(bindings, (struct li_ref){left.items, one.base}, left_item);
        push_items_except(bindings, (struct li_ref){right.items, other.base}, right_item);
        resolvent = make_disjunction(bindings, first);
    }
    li_undo(bindings, start);
    return resolvent;
}

static struct li_pattern factor_of(struct li_bindings *bindings, struct li_pattern clause,
                                   uint32_t one, uint32_t other)
{
    struct li_pattern factor = {0};
    const struct li_node *list = list_of(bindings, clause);
    struct li_checkpoint start = li_checkpoint(bindings);
    uint32_t base = 0;
    if (li_fresh(bindings, clause.variable_count, &base) &&
        li_unify(bindings, (struct li_ref){list->arguments[one], base},
                 (struct li_ref){list->arguments[other], base})) {
        size_t first = bindings->terms->stack.count;
        li_start_marking(bindings);
        push_items_except(bindings, (struct li_ref){clause.items, base}, other);
        factor = make_disjunction(bindings, first);
    }
    li_undo(bindings, start);
    return factor;
}

bool li_is_tautology(struct li_terms *terms, struct li_pattern clause)
{
    const struct li_node *list = li_node(terms, clause.items);
    for (uint32_t i = 0; i < list->count; i++) {
        const struct li_node *item = li_node(terms, list->arguments[i]);
        li_term opposite = LI_NO_TERM;
        if (item->kind == LI_NODE_NOT)
            opposite = item->arguments[0];
        else if (item->kind == LI_NODE_OPEN && item->head)
            opposite = li_make(terms, LI_NODE_OPEN, false, item->arguments, 1);
        if (bsearch(&opposite, list->arguments, list->count, sizeof opposite, li_compare_numbers))
            return true;
    }
    return false;
}

bool li_covers(struct li_bindings *bindings, struct li_pattern general, struct li_pattern specific)
{
    return general.items && specific.items && li_spend(bindings->terms->work, 1) &&
           list_of(bindings, general)->count <= list_of(bindings, specific)->count &&
           li_subsumes(bindings, general, specific);
}

static bool is_going(const struct closure *closure)
{
    return !closure->has_outgrown && !closure->bindings->terms->work->stop;
}

static void add(struct closure *closure, struct li_pattern clause)
{
    struct li_bindings *bindings = closure->bindings;
    if (!clause.items || li_is_tautology(bindings->terms, clause))
        return;
    for (size_t i = 0; i < closure->clauses.count; i++)
        if (li_covers(bindings, closure->clauses.items[i], clause))
            return;
    for (size_t i = 0; i < closure->clauses.count; i++)
        if (li_covers(bindings, clause, closure->clauses.items[i]))
            closure->clauses.items[i].items = LI_NO_TERM;
    li_allocated(bindings->terms->work, LI_PUSH(&closure->clauses, clause));
}

static void add_factors(struct closure *closure, struct li_pattern clause)
{
    uint32_t count = list_of(closure->bindings, clause)->count;
    for (uint32_t i = 0; i < count && is_going(closure); i++)
        for (uint32_t j = i + 1; j < count; j++)
            add(closure, factor_of(closure->bindings, clause, i, j));
}

static void add_resolvents(struct closure *closure, struct li_pattern left, struct li_pattern right)
{
    struct li_bindings *bindings = closure->bindings;
    uint32_t count = list_of(bindings, right)->count;
    for (uint32_t i = 0; i < list_of(bindings, left)->count; i++)
        for (uint32_t j = 0; j < count && li_spend(bindings->terms->work, 1); j++)
            add(closure, li_resolvent(bindings, left, i, right, j));
}

static void take_turn(struct closure *closure, size_t turn)
{
    add_factors(closure, closure->clauses.items[turn]);
    const struct li_node *list = list_of(closure->bindings, closure->clauses.items[turn]);
    closure->has_outgrown =
        list->count > closure->most_items || list->depth > closure->greatest_depth;
    for (size_t i = 0; i <= turn && is_going(closure); i++)
        add_resolvents(closure, closure->clauses.items[turn], closure->clauses.items[i]);
}

bool li_find_closure(struct li_bindings *bindings, const struct li_pattern *clauses, size_t count,
                     struct li_patterns *result)
{
    struct closure closure = {.bindings = bindings};
    for (size_t i = 0; i < count && is_going(&closure); i++) {
        const struct li_node *list = list_of(bindings, clauses[i]);
        if (closure.most_items < 2 * list->count + SPARE_ITEMS)
            closure.most_items = 2 * list->count + SPARE_ITEMS;
        if (closure.greatest_depth < (uint32_t)list->depth + SPARE_DEPTH)
            closure.greatest_depth = (uint32_t)list->depth + SPARE_DEPTH;
        add(&closure, clauses[i]);
    }
    for (size_t turn = 0; turn < closure.clauses.count && is_going(&closure); turn++)
        take_turn(&closure, turn);
    *result = closure.clauses;
    return is_going(&closure);
}
