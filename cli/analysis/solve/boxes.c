/* Chooses the dimensions, and works out the box of a formula from those of its literals. */
#include "cli/analysis/solve/boxes.h"

#include <string.h>

#include "cli/analysis/solve/extents.h"

static void choose_axes(struct space *space, const struct extents *extents)
{
    AUTO_MAP uses = {0};
    for (size_t i = 0; i < extents->list.count; i++)
        map_count(&uses, extents->list.items[i].axis);
    while (space->count < MOST_DIMENSIONS) {
        struct map_entry *best = NULL;
        for (size_t i = 0; i < uses.entries.count; i++)
            if (uses.entries.items[i].value > (best ? best->value : 1))
                best = &uses.entries.items[i];
        if (!best)
            return;
        space->dimensions[space->count++].axis = best->key;
        best->value = 0;
    }
}

static struct dimension *find_dimension(struct space *space, uint64_t axis)
{
    for (size_t i = 0; i < space->count; i++)
        if (space->dimensions[i].axis == axis)
            return &space->dimensions[i];
    return NULL;
}

void space_open(struct space *space, struct store *store, const struct ids *atoms)
{
    *space = (struct space){.store = store};
    struct extents extents = {.store = store, .arena = &space->arena};
    for (size_t i = 0; i < atoms->count; i++) {
        add_extents(&extents, atoms->items[i]);
        add_extents(&extents, negation(atoms->items[i]));
    }
    choose_axes(space, &extents);
    for (size_t i = 0; i < extents.list.count; i++) {
        struct extent extent = extents.list.items[i];
        struct dimension *dimension = find_dimension(space, extent.axis);
        if (dimension && extent.first)
            strings_add(&dimension->marks, extent.first);
        if (dimension && extent.last)
            strings_add(&dimension->marks, extent.last);
    }
    for (size_t i = 0; i < space->count; i++)
        strings_sort(&space->dimensions[i].marks);
    LI_VECTOR_FREE(&extents.list);
}

void space_close(struct space *space)
{
    for (size_t i = 0; i < space->count; i++)
        strings_free(&space->dimensions[i].marks);
    li_arena_free(&space->arena);
    map_free(&space->box_numbers);
    LI_VECTOR_FREE(&space->boxes);
}

/* Each mark has an odd place, and all that lies between two marks has the even one between. */
static uint32_t place(const struct dimension *dimension, const char *text)
{
    size_t low = 0, high = dimension->marks.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        int order = strcmp(dimension->marks.items[middle], text);
        if (!order)
            return (uint32_t)(2 * middle + 1);
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return (uint32_t)(2 * low);
}

static struct box uniform_box(struct range range)
{
    struct box box;
    for (size_t i = 0; i < MOST_DIMENSIONS; i++)
        box.ranges[i] = range;
    return box;
}

static void narrow(struct range *range, struct range other)
{
    range->first = other.first > range->first ? other.first : range->first;
    range->last = other.last < range->last ? other.last : range->last;
}

void widen_box(const struct space *space, struct box *box, const struct box *other)
{
    for (size_t i = 0; i < space->count; i++) {
        struct range *range = &box->ranges[i], more = other->ranges[i];
        range->first = more.first < range->first ? more.first : range->first;
        range->last = more.last > range->last ? more.last : range->last;
    }
}

static struct box box_of_literal(struct space *space, formula literal)
{
    struct box box = uniform_box((struct range){0, UINT32_MAX});
    struct extents extents = {.store = space->store, .arena = &space->arena};
    add_extents(&extents, literal);
    for (size_t i = 0; i < extents.list.count; i++) {
        struct extent extent = extents.list.items[i];
        const struct dimension *dimension = find_dimension(space, extent.axis);
        if (!dimension)
            continue;
        struct range range = {extent.first ? place(dimension, extent.first) : 0,
                              extent.last ? place(dimension, extent.last) : UINT32_MAX};
        range.last -= extent.last && extent.excludes_last && range.last % 2;
        narrow(&box.ranges[dimension - space->dimensions], range);
    }
    LI_VECTOR_FREE(&extents.list);
    return box;
}

struct box box_of(struct space *space, formula f)
{
    uint32_t number = map_get(&space->box_numbers, f);
    if (number != LI_NONE)
        return space->boxes.items[number];
    const struct node *node = formula_node(space->store, f);
    if (node->kind == ATOM_SOME && !is_negated(f))
        return box_of(space, body_of(node));
    struct box box = node->kind != ALL_OF ? box_of_literal(space, f)
                     : is_negated(f)      ? uniform_box((struct range){UINT32_MAX, 0})
                                          : uniform_box((struct range){0, UINT32_MAX});
    for (uint32_t i = 0; node->kind == ALL_OF && i < node->count; i++) {
        struct box part = box_of(space, negated_if(is_negated(f), node->items[i]));
        if (is_negated(f))
            widen_box(space, &box, &part);
        for (size_t j = 0; !is_negated(f) && j < space->count; j++)
            narrow(&box.ranges[j], part.ranges[j]);
    }
    map_put(&space->box_numbers, f, (uint32_t)space->boxes.count);
    ADD(&space->boxes, box);
    return box;
}

struct box box_of_world(struct space *space, struct world *world)
{
    AUTO_ARENA arena = {0};
    struct box box = {0};
    for (size_t i = 0; i < space->count; i++) {
        const struct dimension *dimension = &space->dimensions[i];
        uint32_t at = place(dimension, place_of_world(world, dimension->axis, &arena));
        box.ranges[i] = (struct range){at, at};
    }
    return box;
}
