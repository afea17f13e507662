/* Lists of numbers, and a map between numbers. Zeroed, each is empty. */
#ifndef CLI_COMMON_MAP_H
#define CLI_COMMON_MAP_H

#include "cli/common/output.h"
#include "engine/base/hash.h"
#include "engine/base/vector.h"

#define ADD(vector, ...) MUST(LI_PUSH(vector, __VA_ARGS__))

struct ids {
    uint32_t *items;
    size_t count, capacity;
};

void ids_free(struct ids *ids);
bool ids_have(const struct ids *ids, uint32_t id);

/* Sorts them and drops repeats. */
void ids_sort(struct ids *ids);

#define AUTO_IDS __attribute__((cleanup(ids_free))) struct ids

/* Entries stay in the order in which they were first put. */
struct map {
    LI_VECTOR(struct map_entry {
        uint64_t key;
        uint32_t value;
    })
    entries;
    struct li_table table;
};

/* LI_NONE where there is no such key. */
uint32_t map_get(const struct map *map, uint64_t key);
void map_put(struct map *map, uint64_t key, uint32_t value);

/* Uses the map as a set. True if the key is new. */
bool map_visit(struct map *map, uint64_t key);

/* Uses the map as a tally. */
void map_count(struct map *map, uint64_t key);

void map_clear(struct map *map);
void map_free(struct map *map);

static inline bool map_has(const struct map *map, uint64_t key)
{
    return map_get(map, key) != LI_NONE;
}

static inline uint64_t pair_key(uint32_t first, uint32_t second)
{
    return (uint64_t)first << 32 | second;
}

#define AUTO_MAP __attribute__((cleanup(map_free))) struct map

#endif
