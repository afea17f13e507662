/* Unification with the occurs check, by binding variables and undoing it later. */
#ifndef LI_LOGIC_UNIFY_H
#define LI_LOGIC_UNIFY_H

#include "engine/base/assert.h"
#include "engine/logic/term.h"

/* One use of a term: its variable n is cell base + n. So renaming apart copies nothing. */
struct li_ref {
    li_term term;
    uint32_t base;
};

struct li_cell {
    struct li_ref value; /* LI_NO_TERM while unbound */
    uint32_t mark, number;
};

struct li_bindings {
    struct li_terms *terms;
    LI_VECTOR(struct li_cell) cells;
    LI_VECTOR(uint32_t) trail;
    uint32_t mark, marked; /* the present marking, and how many variables it has met */
};

struct li_checkpoint {
    uint32_t cells, trail;
};

void li_bindings_start(struct li_bindings *bindings, struct li_terms *terms);
void li_bindings_free(struct li_bindings *bindings);

/* Makes `count` unbound variables. False when the work has stopped. */
bool li_fresh(struct li_bindings *bindings, uint32_t count, uint32_t *base);

static inline struct li_checkpoint li_checkpoint(const struct li_bindings *bindings)
{
    return (struct li_checkpoint){(uint32_t)bindings->cells.count, (uint32_t)bindings->trail.count};
}

static inline void li_undo(struct li_bindings *bindings, struct li_checkpoint checkpoint)
{
    LI_ASSERT(checkpoint.cells <= bindings->cells.count);
    while (bindings->trail.count > checkpoint.trail)
        bindings->cells.items[bindings->trail.items[--bindings->trail.count]].value.term = 0;
    bindings->cells.count = checkpoint.cells;
}

static inline uint32_t li_cell_number(struct li_ref variable)
{
    return variable.base + li_variable_number(variable.term);
}

/* Always true: li_fresh has made room on the trail. */
static inline bool li_bind(struct li_bindings *bindings, uint32_t cell, struct li_ref value)
{
    LI_ASSERT(cell < bindings->cells.count && !bindings->cells.items[cell].value.term);
    LI_ASSERT(bindings->trail.count < bindings->trail.capacity);
    bindings->cells.items[cell].value = value;
    bindings->trail.items[bindings->trail.count++] = cell;
    return true;
}

/* Follows bindings to a node or an unbound variable. */
static inline struct li_ref li_resolve(const struct li_bindings *bindings, struct li_ref ref)
{
    while (li_is_variable(ref.term)) {
        LI_ASSERT(li_cell_number(ref) < bindings->cells.count);
        struct li_ref value = bindings->cells.items[li_cell_number(ref)].value;
        if (!value.term)
            break;
        ref = value;
    }
    return ref;
}

static inline struct li_ref li_argument(const struct li_bindings *bindings, struct li_ref ref,
                                        uint32_t position)
{
    ref.term = li_node(bindings->terms, ref.term)->arguments[position];
    return li_resolve(bindings, ref);
}

/* These two may leave bindings behind when they fail; the caller undoes them. */
bool li_unify(struct li_bindings *bindings, struct li_ref left, struct li_ref right);
bool li_unify_arguments(struct li_bindings *bindings, struct li_ref left, struct li_ref right);

bool li_is_ground(struct li_bindings *bindings, struct li_ref ref);

/* Begins a marking: a set of variables, at first empty, which numbers them as they are added. */
static inline void li_start_marking(struct li_bindings *bindings)
{
    bindings->mark++;
    bindings->marked = 0;
}

void li_mark_variables(struct li_bindings *bindings, struct li_ref ref);
bool li_has_marked_variable(struct li_bindings *bindings, struct li_ref ref);

/*
 * The term with its bindings applied, and the variables left over numbered in the order in which
 * the present marking meets them. So terms that differ only in their variables come out the same.
 */
li_term li_instantiate(struct li_bindings *bindings, struct li_ref ref);

/* The same, with a new variable in place of each part that would make it deeper than `depth`. */
li_term li_instantiate_to_depth(struct li_bindings *bindings, struct li_ref ref, unsigned depth);

/* The slow half of li_flatten. */
li_term li_flatten_parts(struct li_bindings *bindings, struct li_ref ref);

/* The term with its bindings applied, for use with base 0. A ground one is a plain term. */
static inline li_term li_flatten(struct li_bindings *bindings, struct li_ref ref)
{
    ref = li_resolve(bindings, ref);
    return li_has(bindings->terms, ref.term, LI_HAS_VARIABLE) ? li_flatten_parts(bindings, ref)
                                                              : ref.term;
}

/* Binds each variable that is left to a constant that nothing else names. */
void li_bind_witnesses(struct li_bindings *bindings, struct li_ref ref);

#endif
