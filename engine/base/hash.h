/* Hashing, and a table that finds numbered items by their hash. */
#ifndef LI_BASE_HASH_H
#define LI_BASE_HASH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LI_NONE UINT32_MAX

uint64_t li_hash(const void *bytes, size_t length, uint64_t seed);

static inline uint64_t li_hash_mix(uint64_t hash, uint64_t value)
{
    hash = (hash ^ value) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ (hash >> 32);
}

struct li_slot {
    uint32_t hash;
    uint32_t item; /* one more than the item's number; 0 in an empty slot */
};

/* The caller keeps the items and compares them. A zeroed table is empty. */
struct li_table {
    struct li_slot *slots;
    uint32_t size; /* a power of two */
    uint32_t count;
};

struct li_probe {
    const struct li_table *table;
    uint32_t hash, position;
};

static inline struct li_probe li_table_probe(const struct li_table *table, uint64_t hash)
{
    return (struct li_probe){table, (uint32_t)hash, (uint32_t)hash};
}

/* The next item that was added with the probe's hash, or LI_NONE. */
static inline uint32_t li_probe_next(struct li_probe *probe)
{
    const struct li_table *table = probe->table;
    while (table->size) {
        struct li_slot slot = table->slots[probe->position++ & (table->size - 1)];
        if (!slot.item || slot.hash == probe->hash)
            return slot.item - 1;
    }
    return LI_NONE;
}

/* The two halves of li_table_add. */
bool li_table_grow(struct li_table *table);

static inline void li_table_place(struct li_table *table, struct li_slot slot)
{
    uint32_t position = slot.hash;
    while (table->slots[position & (table->size - 1)].item)
        position++;
    table->slots[position & (table->size - 1)] = slot;
    table->count++;
}

/* False without memory. */
static inline bool li_table_add(struct li_table *table, uint64_t hash, uint32_t item)
{
    if (table->count >= table->size / 4 * 3 && !li_table_grow(table))
        return false;
    li_table_place(table, (struct li_slot){(uint32_t)hash, item + 1});
    return true;
}

/* Empties the table, keeping its memory if it is small. */
void li_table_clear(struct li_table *table);
void li_table_free(struct li_table *table);

#endif
