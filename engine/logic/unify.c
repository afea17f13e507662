#include "engine/logic/unify.h"

#include <limits.h>
#include <string.h>

#include "engine/limits.h"

void li_bindings_start(struct li_bindings *bindings, struct li_terms *terms)
{
    bindings->terms = terms;
    bindings->cells.count = bindings->trail.count = 0;
    bindings->mark = 1;
}

void li_bindings_free(struct li_bindings *bindings)
{
    LI_VECTOR_FREE(&bindings->cells);
    LI_VECTOR_FREE(&bindings->trail);
}

bool li_fresh(struct li_bindings *bindings, uint32_t count, uint32_t *base)
{
    struct li_work *work = bindings->terms->work;
    *base = (uint32_t)bindings->cells.count;
    if (!li_spend(work, 1 + count / 8))
        return false;
    if (!count)
        return true;

    /* A cell is on the trail at most once, so with this room binding cannot fail. */
    size_t unbound = bindings->cells.count + count - bindings->trail.count;
    if (!li_allocated(work,
                      LI_RESERVE(&bindings->cells, count) && LI_RESERVE(&bindings->trail, unbound)))
        return false;
    memset(bindings->cells.items + *base, 0, count * sizeof(struct li_cell));
    bindings->cells.count += count;
    return true;
}

/* Bindings can make a term far deeper and larger than any node, so each walk is metered. */
static bool may_descend(struct li_bindings *bindings, unsigned depth)
{
    struct li_work *work = bindings->terms->work;
    return depth > LI_MAX_TERM_DEPTH ? li_stop(work, LI_TOO_DEEP) : li_spend(work, 1);
}

typedef bool variable_test(struct li_bindings *bindings, uint32_t cell, uint32_t given);

/* Whether `test` holds of some unbound variable. True, too, when the work has stopped. */
static bool any_variable(struct li_bindings *bindings, struct li_ref ref, variable_test *test,
                         uint32_t given, unsigned depth)
{
    ref = li_resolve(bindings, ref);
    if (li_is_variable(ref.term))
        return test(bindings, li_cell_number(ref), given);
    const struct li_node *node = li_node(bindings->terms, ref.term);
    if (!(node->flags & LI_HAS_VARIABLE))
        return false;
    if (!may_descend(bindings, depth))
        return true;
    for (uint32_t i = 0; i < node->count; i++)
        if (any_variable(bindings, (struct li_ref){node->arguments[i], ref.base}, test, given,
                         depth + 1))
            return true;
    return false;
}

static bool is_other_than(struct li_bindings *bindings, uint32_t cell, uint32_t given)
{
    (void)bindings;
    return cell != given;
}

static bool is_same_as(struct li_bindings *bindings, uint32_t cell, uint32_t given)
{
    (void)bindings;
    return cell == given;
}

static bool has_mark(struct li_bindings *bindings, uint32_t cell, uint32_t mark)
{
    return bindings->cells.items[cell].mark == mark;
}

static bool set_mark(struct li_bindings *bindings, uint32_t cell, uint32_t mark)
{
    if (!has_mark(bindings, cell, mark)) {
        bindings->cells.items[cell].mark = mark;
        bindings->cells.items[cell].number = bindings->marked++;
    }
    return false;
}

static bool set_witness(struct li_bindings *bindings, uint32_t cell, uint32_t given)
{
    (void)given;
    li_term witness = li_make(bindings->terms, LI_NODE_WITNESS, cell, NULL, 0);
    return !witness || !li_bind(bindings, cell, (struct li_ref){witness, 0});
}

bool li_is_ground(struct li_bindings *bindings, struct li_ref ref)
{
    /* Most questions are about an atom whose variables stand for constants. */
    ref = li_resolve(bindings, ref);
    const struct li_node *node = li_node(bindings->terms, ref.term);
    for (uint32_t i = 0; i < node->count && node->flags & LI_HAS_VARIABLE; i++) {
        struct li_ref argument =
            li_resolve(bindings, (struct li_ref){node->arguments[i], ref.base});
        if (li_has(bindings->terms, argument.term, LI_HAS_VARIABLE) &&
            any_variable(bindings, argument, is_other_than, LI_NONE, 1))
            return false;
    }
    return !li_is_variable(ref.term);
}

void li_mark_variables(struct li_bindings *bindings, struct li_ref ref)
{
    any_variable(bindings, ref, set_mark, bindings->mark, 0);
}

bool li_has_marked_variable(struct li_bindings *bindings, struct li_ref ref)
{
    return any_variable(bindings, ref, has_mark, bindings->mark, 0);
}

void li_bind_witnesses(struct li_bindings *bindings, struct li_ref ref)
{
    any_variable(bindings, ref, set_witness, 0, 0);
}

static bool unify_arguments(struct li_bindings *bindings, struct li_ref left, struct li_ref right,
                            unsigned depth);

static bool unify(struct li_bindings *bindings, struct li_ref left, struct li_ref right,
                  unsigned depth)
{
    left = li_resolve(bindings, left);
    right = li_resolve(bindings, right);
    if (li_is_variable(right.term)) {
        if (li_is_variable(left.term) && li_cell_number(left) == li_cell_number(right))
            return true;
        return !any_variable(bindings, left, is_same_as, li_cell_number(right), 0) &&
               li_bind(bindings, li_cell_number(right), left);
    }
    if (li_is_variable(left.term))
        return unify(bindings, right, left, depth);

    const struct li_node *first = li_node(bindings->terms, left.term);
    const struct li_node *second = li_node(bindings->terms, right.term);
    if (!((first->flags | second->flags) & LI_HAS_VARIABLE))
        return left.term == right.term;
    return li_have_same_root(first, second) && unify_arguments(bindings, left, right, depth);
}

static bool unify_arguments(struct li_bindings *bindings, struct li_ref left, struct li_ref right,
                            unsigned depth)
{
    const struct li_node *first = li_node(bindings->terms, left.term);
    const struct li_node *second = li_node(bindings->terms, right.term);
    if (first->count != second->count || !may_descend(bindings, depth))
        return false;
    for (uint32_t i = 0; i < first->count; i++)
        if (!unify(bindings, (struct li_ref){first->arguments[i], left.base},
                   (struct li_ref){second->arguments[i], right.base}, depth + 1))
            return false;
    return true;
}

bool li_unify(struct li_bindings *bindings, struct li_ref left, struct li_ref right)
{
    return unify(bindings, left, right, 0);
}

bool li_unify_arguments(struct li_bindings *bindings, struct li_ref left, struct li_ref right)
{
    return unify_arguments(bindings, left, right, 0);
}

struct copying {
    bool renumbers;
    unsigned greatest_depth;
};

static li_term copy(struct li_bindings *bindings, struct li_ref ref, struct copying how,
                    unsigned depth)
{
    struct li_terms *terms = bindings->terms;
    ref = li_resolve(bindings, ref);
    if (li_is_variable(ref.term)) {
        if (!how.renumbers)
            return li_variable(li_cell_number(ref));
        set_mark(bindings, li_cell_number(ref), bindings->mark);
        return li_variable(bindings->cells.items[li_cell_number(ref)].number);
    }

    const struct li_node *node = li_node(terms, ref.term);
    if (!(node->flags & LI_HAS_VARIABLE) && depth + node->depth <= how.greatest_depth)
        return ref.term;
    if (depth == how.greatest_depth)
        return li_variable(bindings->marked++);
    if (!may_descend(bindings, depth))
        return LI_NO_TERM;

    size_t first = terms->stack.count;
    for (uint32_t i = 0; i < node->count; i++)
        li_push_term(terms,
                     copy(bindings, (struct li_ref){node->arguments[i], ref.base}, how, depth + 1));
    return li_make_pushed(terms, node->kind, node->head, first);
}

li_term li_instantiate_to_depth(struct li_bindings *bindings, struct li_ref ref, unsigned depth)
{
    return copy(bindings, ref, (struct copying){true, depth}, 0);
}

li_term li_instantiate(struct li_bindings *bindings, struct li_ref ref)
{
    return li_instantiate_to_depth(bindings, ref, UINT_MAX);
}

li_term li_flatten(struct li_bindings *bindings, struct li_ref ref)
{
    ref = li_resolve(bindings, ref);
    if (!li_has(bindings->terms, ref.term, LI_HAS_VARIABLE))
        return ref.term;
    return copy(bindings, ref, (struct copying){false, UINT_MAX}, 0);
}
