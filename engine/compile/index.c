/* Builds an index: gathers the entries, then lays each key's list out in one piece. */
#include "engine/compile/index.h"

static uint32_t find_list(const struct li_index_builder *builder, uint32_t key)
{
    struct li_probe probe = li_table_probe(&builder->table, key);
    return li_probe_next(&probe);
}

void li_index_add(struct li_index_builder *builder, uint32_t key, uint32_t item)
{
    uint32_t list = find_list(builder, key);
    if (list == LI_NONE) {
        list = (uint32_t)builder->lengths.count;
        if (!LI_PUSH(&builder->lengths, 0) || !li_table_add(&builder->table, key, list))
            builder->failed = true;
    }
    if (builder->failed || !LI_PUSH(&builder->entries, (struct li_index_entry){list, item}))
        builder->failed = true;
    else
        builder->lengths.items[list]++;
}

uint32_t li_index_count(const struct li_index_builder *builder, uint32_t key)
{
    uint32_t list = find_list(builder, key);
    return list == LI_NONE ? 0 : builder->lengths.items[list];
}

bool li_index_finish(struct li_index_builder *builder)
{
    size_t words = builder->lengths.count + builder->entries.count;
    if (builder->failed || !LI_RESERVE(&builder->lists, words))
        return false;

    /* Each length gives way to where its list starts. */
    uint32_t *starts = builder->lengths.items;
    uint32_t *lists = builder->lists.items;
    for (size_t i = 0; i < builder->lengths.count; i++) {
        uint32_t length = starts[i];
        starts[i] = (uint32_t)builder->lists.count;
        lists[starts[i]] = 0;
        builder->lists.count += 1 + length;
    }
    for (size_t i = 0; i < builder->entries.count; i++) {
        uint32_t *list = lists + starts[builder->entries.items[i].list];
        list[++list[0]] = builder->entries.items[i].item;
    }
    for (uint32_t i = 0; i < builder->table.size; i++)
        if (builder->table.slots[i].item)
            builder->table.slots[i].item = starts[builder->table.slots[i].item - 1] + 1;

    LI_VECTOR_FREE(&builder->lengths);
    LI_VECTOR_FREE(&builder->entries);
    return true;
}

void li_index_builder_free(struct li_index_builder *builder)
{
    li_table_free(&builder->table);
    LI_VECTOR_FREE(&builder->lengths);
    LI_VECTOR_FREE(&builder->entries);
    LI_VECTOR_FREE(&builder->lists);
}
