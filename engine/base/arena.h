/* Memory that is handed out piece by piece and freed at once. A zeroed arena is empty. */
#ifndef LI_BASE_ARENA_H
#define LI_BASE_ARENA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    LI_ARENA_ALIGNMENT = 8 /* for pointers and int64_t */
};

struct li_arena {
    struct li_arena_block *blocks;
    char *next;
    size_t room;
    size_t total; /* bytes held, for callers that set a limit */
};

bool li_arena_grow(struct li_arena *arena, size_t bytes);

/* Each of these returns NULL without memory. Only the first leaves its memory unset. */
static inline void *li_arena_take(struct li_arena *arena, size_t count, size_t size)
{
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
        return NULL;
    bytes = (bytes + LI_ARENA_ALIGNMENT - 1) & ~(size_t)(LI_ARENA_ALIGNMENT - 1);
    if ((bytes > arena->room || !arena->blocks) && !li_arena_grow(arena, bytes))
        return NULL;
    void *piece = arena->next;
    arena->next += bytes;
    arena->room -= bytes;
    return piece;
}

void *li_arena_alloc(struct li_arena *arena, size_t count, size_t size);
void *li_arena_copy(struct li_arena *arena, const void *items, size_t count, size_t size);
char *li_arena_string(struct li_arena *arena, const char *bytes, size_t length);

#define LI_NEW(arena, type, count) ((type *)li_arena_alloc(arena, count, sizeof(type)))

/* Empties the arena but keeps its first block, so that small reuse allocates nothing. */
void li_arena_reset(struct li_arena *arena);
void li_arena_free(struct li_arena *arena);

#endif
