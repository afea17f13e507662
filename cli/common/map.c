#include "cli/common/map.h"

void ids_free(struct ids *ids)
{
    LI_VECTOR_FREE(ids);
}

bool ids_have(const struct ids *ids, uint32_t id)
{
    for (size_t i = 0; i < ids->count; i++)
        if (ids->items[i] == id)
            return true;
    return false;
}

static int compare_ids(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

void ids_sort(struct ids *ids)
{
    if (ids->count < 2)
        return;
    qsort(ids->items, ids->count, sizeof *ids->items, compare_ids);
    size_t kept = 1;
    for (size_t i = 1; i < ids->count; i++)
        if (ids->items[i] != ids->items[kept - 1])
            ids->items[kept++] = ids->items[i];
    ids->count = kept;
}

static uint64_t hash_key(uint64_t key)
{
    return li_hash_mix(li_hash_mix(0, key), 0);
}

static struct map_entry *find_entry(const struct map *map, uint64_t key)
{
    struct li_probe probe = li_table_probe(&map->table, hash_key(key));
    for (uint32_t i = 0; (i = li_probe_next(&probe)) != LI_NONE;)
        if (map->entries.items[i].key == key)
            return &map->entries.items[i];
    return NULL;
}

uint32_t map_get(const struct map *map, uint64_t key)
{
    const struct map_entry *entry = find_entry(map, key);
    return entry ? entry->value : LI_NONE;
}

void map_put(struct map *map, uint64_t key, uint32_t value)
{
    struct map_entry *entry = find_entry(map, key);
    if (entry) {
        entry->value = value;
        return;
    }
    MUST(li_table_add(&map->table, hash_key(key), (uint32_t)map->entries.count));
    ADD(&map->entries, (struct map_entry){key, value});
}

bool map_visit(struct map *map, uint64_t key)
{
    bool is_new = !find_entry(map, key);
    if (is_new)
        map_put(map, key, 0);
    return is_new;
}

void map_count(struct map *map, uint64_t key)
{
    uint32_t count = map_get(map, key);
    map_put(map, key, count == LI_NONE ? 1 : count + 1);
}

void map_clear(struct map *map)
{
    map->entries.count = 0;
    li_table_clear(&map->table);
}

void map_free(struct map *map)
{
    LI_VECTOR_FREE(&map->entries);
    li_table_free(&map->table);
}
