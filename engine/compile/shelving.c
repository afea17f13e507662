/* Puts each item under the rarest thing that it demands, and crowded keys on shelves of their own.
 */
#include "engine/compile/shelving.h"

#include <string.h>

#include "engine/base/assert.h"

enum {
    LARGEST_LOOSE_CROWD = 3, /* to try so few costs less than another drawer */
    DEEPEST = 2,             /* of shelves below the top one */
    ROOM_PER_NODE = 3        /* all inner shelves together may read each demand this often */
};

#define UNFILED UINT64_MAX

/* One item under one key. */
struct placing {
    uint32_t label;
    struct li_demand demand;
    struct li_item item;
};

struct placings {
    struct placing *items;
    size_t count, capacity;
};

struct shelver {
    struct li_shelf_builder *builder;
    struct li_demands *demands;
    struct li_work *work;
    bool slots_may_be_free;
    int64_t room;
};

/* The items of the shelf that is being made. */
struct batch {
    const struct li_item *items;
    size_t count;
    unsigned depth;
    bool shares_a_key;       /* they were found by one, so a key that all have is no news */
    uint32_t unusable_label; /* or LI_NONE */
};

static bool is_key(const struct li_demand *node)
{
    return node->key < LI_DEMANDS_ALL;
}

static const struct li_demand *after(const struct li_demand *node)
{
    return node + 1 + (is_key(node) ? 0 : node->nodes_below);
}

/* Choosing keys */

/* Adds `change` to the crowd of each key and label, once for each time that it is demanded. */
static void count_crowds(struct shelver *shelver, const struct batch *batch, uint32_t change)
{
    struct li_demands *demands = shelver->demands;
    for (size_t i = 0; i < batch->count; i++) {
        const struct li_demand *root = &demands->nodes.items[batch->items[i].demand];
        for (const struct li_demand *node = root; node < after(root); node++) {
            if (!is_key(node))
                continue;
            struct li_known_key *key = &demands->keys.items[node->key];
            key->crowd += change;
            demands->labels.items[key->label].crowd += change;
        }
    }
}

/*
 * What a request would pay if all the items were placed like this: the items under one key, and the
 * drawers that there would be. Between equals, the aspect that is cheaper to ask about wins.
 */
static uint64_t cost_of(const struct shelver *shelver, const struct batch *batch, uint32_t number)
{
    const struct li_known_key *key = &shelver->demands->keys.items[number];
    const struct li_known_label *known = &shelver->demands->labels.items[key->label];
    if (key->label == batch->unusable_label || (batch->shares_a_key && key->crowd >= batch->count))
        return UNFILED;
    LI_ASSERT(known->crowd > 0);
    uint64_t drawers = known->crowd < batch->count ? batch->count / known->crowd : 1;
    return (key->crowd + drawers) * LI_ASPECTS + known->label.aspect;
}

/* Adds keys, one of which a request must have to meet the demand. Returns the worst one's cost. */
static uint64_t choose_keys(struct shelver *shelver, const struct batch *batch,
                            const struct li_demand *node, struct placings *chosen)
{
    if (is_key(node)) {
        struct placing placing = {shelver->demands->keys.items[node->key].label, .demand = *node};
        bool added = li_allocated(shelver->work, LI_PUSH(chosen, placing));
        return added ? cost_of(shelver, batch, node->key) : UNFILED;
    }

    size_t first = chosen->count;
    uint64_t cost = node->key == LI_DEMANDS_ANY ? 0 : UNFILED;
    for (const struct li_demand *part = node + 1; part < after(node); part = after(part)) {
        size_t middle = chosen->count;
        uint64_t offer = choose_keys(shelver, batch, part, chosen);
        size_t count = chosen->count - middle;
        if (node->key == LI_DEMANDS_ANY) {
            cost = offer > cost ? offer : cost;
        } else if (offer < cost && count <= LI_MOST_KEYS) {
            LI_ASSERT(chosen->items);
            memmove(chosen->items + first, chosen->items + middle, count * sizeof *chosen->items);
            chosen->count = first + count;
            cost = offer;
        } else {
            chosen->count = middle;
        }
    }
    return cost;
}

static int compare_placings(const void *left, const void *right)
{
    const struct placing *one = left, *other = right;
    int order = li_compare_numbers(&one->label, &other->label);
    if (!order)
        order = li_compare_numbers(&one->demand.key, &other->demand.key);
    return order ? order : li_compare_numbers(&one->item.number, &other->item.number);
}

/* Items mostly come in order already, and then this costs one pass. */
static void sort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *))
{
    const char *bytes = items;
    size_t ordered = 1;
    while (ordered < count && compare(bytes + (ordered - 1) * size, bytes + ordered * size) <= 0)
        ordered++;
    if (ordered < count)
        qsort(items, count, size, compare);
}

/* Writing shelves */

static struct li_shelf_record *record_of(const struct shelver *shelver, li_shelf shelf)
{
    return (struct li_shelf_record *)(shelver->builder->words.items + shelf / 2);
}

/* Starts a record, whose loose items must be added before any other record is started. */
static li_shelf start_record(struct shelver *shelver, size_t most_loose)
{
    struct li_shelf_builder *builder = shelver->builder;
    size_t header = sizeof(struct li_shelf_record) / sizeof(uint32_t);
    size_t start = builder->words.count ? builder->words.count : 1; /* 0 is the empty shelf */
    size_t words = start - builder->words.count + header;
    if (!li_allocated(shelver->work,
                      start < INT32_MAX && LI_RESERVE(&builder->words, words + most_loose)))
        return 0;
    memset(builder->words.items + builder->words.count, 0, words * sizeof(uint32_t));
    builder->words.count += words;
    return (li_shelf)start * 2;
}

static void add_loose(struct shelver *shelver, li_shelf shelf, uint32_t item)
{
    struct li_shelf_builder *builder = shelver->builder;
    LI_ASSERT(builder->words.count < builder->words.capacity);
    builder->words.items[builder->words.count++] = item;
    record_of(shelver, shelf)->loose_count++;
}

static li_shelf shelve(struct shelver *shelver, const struct batch *batch);

/* Whether some room is left for inner shelves, which could otherwise multiply the keys. */
static bool take_room(struct shelver *shelver, const struct batch *batch)
{
    for (size_t i = 0; i < batch->count && shelver->room >= 0; i++)
        shelver->room -= shelver->demands->nodes.items[batch->items[i].demand].nodes_below;
    return shelver->room >= 0;
}

/* A shelf of the items that were placed, with drawers of its own if `may_divide` and it pays. */
static li_shelf shelve_placed(struct shelver *shelver, const struct placing *placed, size_t count,
                              struct batch inner, bool may_divide)
{
    LI_ASSERT(count > 0);
    if (count == 1)
        return li_shelf_of_one(placed->item.number);
    struct li_item *items = calloc(count, sizeof *items);
    if (!li_allocated(shelver->work, items))
        return 0;
    for (size_t i = 0; i < count; i++)
        items[i] = placed[i].item;

    /* An item's number is its first field, and one with several keys may be here more than once. */
    sort(items, count, sizeof *items, li_compare_numbers);
    inner.items = items;
    inner.count = 0;
    for (size_t i = 0; i < count; i++)
        if (!i || items[i].number != items[i - 1].number)
            items[inner.count++] = items[i];

    li_shelf shelf = 0;
    if (may_divide && inner.count > LARGEST_LOOSE_CROWD && ++inner.depth <= DEEPEST &&
        take_room(shelver, &inner))
        shelf = shelve(shelver, &inner);
    else if ((shelf = start_record(shelver, inner.count)))
        for (size_t i = 0; i < inner.count; i++)
            add_loose(shelver, shelf, items[i].number);
    free(items);
    return shelf;
}

static union li_outline outline_of(struct shelver *shelver, enum li_aspect aspect,
                                   const struct placing *placed, size_t count)
{
    union li_outline outline = {0};
    if (aspect == LI_BY_GROUP)
        outline.group_names = start_record(shelver, count);
    for (size_t i = 0; i < count && !shelver->work->stop; i++) {
        const struct li_demand *demand = &placed[i].demand;
        if (aspect == LI_BY_GROUP && (!i || demand->group != placed[i - 1].demand.group)) {
            add_loose(shelver, outline.group_names, demand->group);
        } else if (aspect == LI_BY_ADDRESS) {
            outline.prefix_lengths[demand->prefix_length / 64] |= UINT64_C(1)
                                                                  << demand->prefix_length % 64;
        } else if (aspect >= LI_BY_PATH && aspect <= LI_BY_HOST) {
            if (demand->piece.first == LI_TEXT_START)
                outline.pieces.has_starts = true;
            else
                outline.pieces.firsts |= li_letter_bit(demand->piece.first);
            outline.pieces.lasts |= li_letter_bit(demand->piece.last);
            outline.pieces.lengths |= UINT64_C(1) << (demand->piece.length - 1);
        }
    }
    return outline;
}

/* `placed` are all of one label, and in order. */
static struct li_drawer make_drawer(struct shelver *shelver, const struct batch *batch,
                                    const struct placing *placed, size_t count)
{
    struct li_shelf_builder *builder = shelver->builder;
    struct li_drawer drawer = {.label = shelver->demands->labels.items[placed->label].label,
                               .item_count = (uint32_t)count};
    drawer.outline = outline_of(shelver, drawer.label.aspect, placed, count);

    struct batch inner = *batch;
    inner.unusable_label = placed->label;
    drawer.everything = shelve_placed(shelver, placed, count, inner,
                                      shelver->slots_may_be_free && !batch->depth &&
                                          drawer.label.aspect == LI_BY_VALUE);

    struct li_table table = {0};
    inner = *batch;
    inner.shares_a_key = true;
    for (size_t first = 0, end = 0; first < count && !shelver->work->stop; first = end) {
        while (end < count && placed[end].demand.key == placed[first].demand.key)
            end++;
        uint32_t key = shelver->demands->keys.items[placed[first].demand.key].key;
        li_shelf shelf = shelve_placed(shelver, placed + first, end - first, inner, true);
        li_allocated(shelver->work, li_table_add(&table, key, shelf));
    }
    if (table.size && li_allocated(shelver->work, LI_RESERVE(&builder->entries, table.size))) {
        drawer.first_entry = (uint32_t)builder->entries.count;
        drawer.entry_count = table.size;
        memcpy(builder->entries.items + drawer.first_entry, table.slots,
               table.size * sizeof *table.slots);
        builder->entries.count += table.size;
    }
    li_table_free(&table);
    return drawer;
}

static void add_drawers(struct shelver *shelver, const struct batch *batch, li_shelf shelf,
                        struct placings *placed)
{
    struct li_shelf_builder *builder = shelver->builder;
    sort(placed->items, placed->count, sizeof *placed->items, compare_placings);
    size_t count = 0;
    for (size_t i = 0; i < placed->count; i++)
        count += !i || placed->items[i].label != placed->items[i - 1].label;

    /* Their places are taken first, since inner shelves add drawers too. */
    size_t next = builder->drawers.count;
    if (!li_allocated(shelver->work, LI_RESERVE(&builder->drawers, count)))
        return;
    builder->drawers.count += count;
    record_of(shelver, shelf)->first_drawer = (uint32_t)next;
    record_of(shelver, shelf)->drawer_count = (uint32_t)count;
    for (size_t first = 0, end = 0; first < placed->count; first = end) {
        while (end < placed->count && placed->items[end].label == placed->items[first].label)
            end++;
        struct li_drawer drawer = make_drawer(shelver, batch, placed->items + first, end - first);
        builder->drawers.items[next++] = drawer;
    }
}

static li_shelf shelve(struct shelver *shelver, const struct batch *batch)
{
    li_shelf shelf = shelver->work->stop ? 0 : start_record(shelver, batch->count);
    if (!shelf)
        return 0;
    struct placings placed = {0};
    count_crowds(shelver, batch, 1);
    for (size_t i = 0; i < batch->count; i++) {
        struct li_item item = batch->items[i];
        size_t first = placed.count;
        choose_keys(shelver, batch, &shelver->demands->nodes.items[item.demand], &placed);
        if (placed.count == first)
            add_loose(shelver, shelf, item.number);
        while (first < placed.count)
            placed.items[first++].item = item;
    }
    count_crowds(shelver, batch, (uint32_t)-1);
    if (placed.count && !shelver->work->stop)
        add_drawers(shelver, batch, shelf, &placed);
    LI_VECTOR_FREE(&placed);
    return shelf;
}

li_shelf li_shelve(struct li_shelf_builder *builder, struct li_demands *demands,
                   bool slots_may_be_free)
{
    struct shelver shelver = {builder, demands, demands->terms->work, slots_may_be_free,
                              ROOM_PER_NODE * (int64_t)demands->nodes.count};
    struct batch all = {demands->items.items, demands->items.count, .unusable_label = LI_NONE};
    li_shelf shelf = all.count ? shelve(&shelver, &all) : 0;
    li_demands_clear(demands);
    return shelf;
}

void li_shelf_builder_free(struct li_shelf_builder *builder)
{
    LI_VECTOR_FREE(&builder->words);
    LI_VECTOR_FREE(&builder->drawers);
    LI_VECTOR_FREE(&builder->entries);
}
