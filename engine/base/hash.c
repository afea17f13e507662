/* Hashing by xxHash, and a table with open addressing. */
#include "engine/base/hash.h"

#include <stdlib.h>
#include <string.h>

/* Inlined, so that the PAM module needs no library at run time. */
#define XXH_INLINE_ALL
#include <xxhash.h>

enum {
    FIRST_SIZE = 16,
    KEPT_SIZE = 64
};

uint64_t li_hash(const void *bytes, size_t length, uint64_t seed)
{
    return XXH3_64bits_withSeed(bytes, length, seed);
}

bool li_table_grow(struct li_table *table)
{
    struct li_table grown = {.size = table->size ? table->size * 2 : FIRST_SIZE};
    grown.slots = grown.size ? calloc(grown.size, sizeof *grown.slots) : NULL;
    if (!grown.slots)
        return false;
    for (uint32_t i = 0; i < table->size; i++)
        if (table->slots[i].item)
            li_table_place(&grown, table->slots[i]);
    free(table->slots);
    *table = grown;
    return true;
}

void li_table_clear(struct li_table *table)
{
    if (table->size > KEPT_SIZE)
        li_table_free(table);
    else if (table->count)
        memset(table->slots, 0, table->size * sizeof *table->slots);
    table->count = 0;
}

void li_table_free(struct li_table *table)
{
    free(table->slots);
    *table = (struct li_table){0};
}
