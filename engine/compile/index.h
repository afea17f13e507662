/*
 * An immutable map from a key to a list of numbers. A key is only a hash, so two keys may share a
 * list: whoever reads one checks each item.
 */
#ifndef LI_COMPILE_INDEX_H
#define LI_COMPILE_INDEX_H

#include "engine/base/hash.h"
#include "engine/base/vector.h"

struct li_index {
    struct li_table table;
    const uint32_t *lists; /* each is its length, then its items in the order they were added */
};

struct li_list {
    const uint32_t *items;
    uint32_t count;
};

static inline struct li_list li_index_find(const struct li_index *index, uint32_t key)
{
    struct li_probe probe = li_table_probe(&index->table, key);
    uint32_t start = li_probe_next(&probe);
    if (start == LI_NONE)
        return (struct li_list){0};
    return (struct li_list){index->lists + start + 1, index->lists[start]};
}

struct li_index_entry {
    uint32_t list, item;
};

/* A zeroed builder is empty. It remembers a failed allocation until li_index_finish. */
struct li_index_builder {
    struct li_table table;
    LI_VECTOR(uint32_t) lengths;
    LI_VECTOR(struct li_index_entry) entries;
    LI_VECTOR(uint32_t) lists;
    bool failed;
};

void li_index_add(struct li_index_builder *builder, uint32_t key, uint32_t item);

/* How many items have been added under the key. */
uint32_t li_index_count(const struct li_index_builder *builder, uint32_t key);

/* Leaves the index in `table` and `lists`. False without memory. */
bool li_index_finish(struct li_index_builder *builder);

static inline struct li_index li_built_index(const struct li_index_builder *builder)
{
    return (struct li_index){builder->table, builder->lists.items};
}

void li_index_builder_free(struct li_index_builder *builder);

#endif
