/* In: terms, under the bindings so far. Out: further bindings, or a copy with them applied. */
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

/* What a walk does with each unbound variable, and whether it then stops. */
enum visit {
    FIND_ANY,
    FIND_CELL, /* the one that is given */
    FIND_MARKED,
    SET_MARK,
    SET_WITNESS
};

static inline void set_mark(struct li_bindings *bindings, uint32_t cell)
{
    if (bindings->cells.items[cell].mark != bindings->mark) {
        bindings->cells.items[cell].mark = bindings->mark;
        bindings->cells.items[cell].number = bindings->marked++;
    }
}

static inline bool stops_at(struct li_bindings *bindings, uint32_t cell, enum visit visit,
                            uint32_t given)
{
    if (visit == SET_MARK) {
        set_mark(bindings, cell);
        return false;
    }
    if (visit == SET_WITNESS) {
        li_term witness = li_make(bindings->terms, LI_NODE_WITNESS, cell, NULL, 0);
        return !witness || !li_bind(bindings, cell, (struct li_ref){witness, 0});
    }
    if (visit == FIND_MARKED)
        return bindings->cells.items[cell].mark == bindings->mark;
    return visit == FIND_ANY || cell == given;
}

static bool walk_inner(struct li_bindings *bindings, struct li_ref ref, enum visit visit,
                       uint32_t given, unsigned depth);

/*
 * Whether the walk stopped at some variable. True, too, when the work has stopped. Most terms are
 * atoms over constants and variables, so the first level is compiled anew for each kind of visit.
 */
static inline __attribute__((always_inline)) bool walk(struct li_bindings *bindings,
                                                       struct li_ref ref, enum visit visit,
                                                       uint32_t given, unsigned depth)
{
    ref = li_resolve(bindings, ref);
    if (li_is_variable(ref.term))
        return stops_at(bindings, li_cell_number(ref), visit, given);
    const struct li_node *node = li_node(bindings->terms, ref.term);
    if (!(node->flags & LI_HAS_VARIABLE))
        return false;
    for (uint32_t i = 0; i < node->count; i++) {
        struct li_ref part = li_resolve(bindings, (struct li_ref){node->arguments[i], ref.base});
        if (li_is_variable(part.term) ? stops_at(bindings, li_cell_number(part), visit, given)
                                      : li_has(bindings->terms, part.term, LI_HAS_VARIABLE) &&
                                            walk_inner(bindings, part, visit, given, depth + 1))
            return true;
    }
    return false;
}

static bool walk_inner(struct li_bindings *bindings, struct li_ref ref, enum visit visit,
                       uint32_t given, unsigned depth)
{
    return !may_descend(bindings, depth) || walk(bindings, ref, visit, given, depth);
}

bool li_is_ground(struct li_bindings *bindings, struct li_ref ref)
{
    return !walk(bindings, ref, FIND_ANY, 0, 0);
}

void li_mark_variables(struct li_bindings *bindings, struct li_ref ref)
{
    walk(bindings, ref, SET_MARK, 0, 0);
}

bool li_has_marked_variable(struct li_bindings *bindings, struct li_ref ref)
{
    return walk(bindings, ref, FIND_MARKED, 0, 0);
}

void li_bind_witnesses(struct li_bindings *bindings, struct li_ref ref)
{
    walk_inner(bindings, ref, SET_WITNESS, 0, 0);
}

static bool unify_arguments(struct li_bindings *bindings, struct li_ref left, struct li_ref right,
                            unsigned depth);

/* A variable cannot stand for a term that holds it: that is the occurs check. */
static inline bool bind_unless_within(struct li_bindings *bindings, uint32_t cell,
                                      struct li_ref value)
{
    if (li_is_variable(value.term))
        return li_cell_number(value) == cell || li_bind(bindings, cell, value);
    return !(li_has(bindings->terms, value.term, LI_HAS_VARIABLE) &&
             walk_inner(bindings, value, FIND_CELL, cell, 0)) &&
           li_bind(bindings, cell, value);
}

static inline __attribute__((always_inline)) bool
unify(struct li_bindings *bindings, struct li_ref left, struct li_ref right, unsigned depth)
{
    left = li_resolve(bindings, left);
    right = li_resolve(bindings, right);
    if (li_is_variable(right.term))
        return bind_unless_within(bindings, li_cell_number(right), left);
    if (li_is_variable(left.term))
        return bind_unless_within(bindings, li_cell_number(left), right);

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
        set_mark(bindings, li_cell_number(ref));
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
    for (uint32_t i = 0; i < node->count; i++) {
        struct li_ref part = li_resolve(bindings, (struct li_ref){node->arguments[i], ref.base});
        bool is_constant = !li_is_variable(part.term) && !li_node(terms, part.term)->depth;
        li_push_term(terms, is_constant ? part.term : copy(bindings, part, how, depth + 1));
    }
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

li_term li_flatten_parts(struct li_bindings *bindings, struct li_ref ref)
{
    return copy(bindings, ref, (struct copying){false, UINT_MAX}, 0);
}
