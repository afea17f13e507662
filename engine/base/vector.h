/* Growing arrays. A zeroed vector is empty. The macros evaluate `vector` more than once. */
#ifndef LI_BASE_VECTOR_H
#define LI_BASE_VECTOR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

#define LI_VECTOR(type)                                                                            \
    struct {                                                                                       \
        __typeof__(type) *items;                                                                   \
        size_t count, capacity;                                                                    \
    }

/* Strings that belong to something else, usually an arena. */
typedef LI_VECTOR(const char *) li_strings;

/* Makes room for `extra` more items. False without memory, and then nothing has changed. */
#define LI_RESERVE(vector, extra)                                                                  \
    ((vector)->capacity - (vector)->count >= (extra) ||                                            \
     li_vector_grow(&(vector)->items, &(vector)->capacity, (vector)->count + (extra),              \
                    sizeof(__typeof__(*(vector)->items))))

#define LI_PUSH(vector, ...)                                                                       \
    (LI_RESERVE(vector, 1) && ((vector)->items[(vector)->count] = (__VA_ARGS__), ++(vector)->count))

#define LI_VECTOR_FREE(vector)                                                                     \
    (free((vector)->items), (vector)->items = NULL, (vector)->count = (vector)->capacity = 0)

#define LI_COUNT(array) (sizeof(array) / sizeof((array)[0]))

bool li_vector_grow(void *items_pointer, size_t *capacity, size_t wanted, size_t item_size);

#endif
