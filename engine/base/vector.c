/* The one function behind the macros: it doubles an array. */
#include "engine/base/vector.h"

#include <string.h>

enum {
    FIRST_CAPACITY = 16
};

bool li_vector_grow(void *items_pointer, size_t *capacity, size_t wanted, size_t item_size)
{
    size_t grown = *capacity ? *capacity * 2 : FIRST_CAPACITY;
    if (grown < wanted)
        grown = wanted;
    size_t bytes = 0;
    if (__builtin_mul_overflow(grown, item_size, &bytes))
        return false;

    void *items = NULL;
    memcpy(&items, items_pointer, sizeof items);
    items = realloc(items, bytes);
    if (!items)
        return false;
    memcpy(items_pointer, &items, sizeof items);
    *capacity = grown;
    return true;
}
