/* Memory that is handed out piece by piece and freed at once. A zeroed arena is empty. */
#ifndef LI_BASE_ARENA_H
#define LI_BASE_ARENA_H

#include <stddef.h>

struct li_arena {
    struct li_arena_block *blocks;
    char *next;
    size_t room;
    size_t total; /* bytes held, for callers that set a limit */
};

/* Each returns NULL without memory. Memory is zeroed, and aligned for pointers and int64_t. */
void *li_arena_alloc(struct li_arena *arena, size_t count, size_t size);
void *li_arena_copy(struct li_arena *arena, const void *items, size_t count, size_t size);
char *li_arena_string(struct li_arena *arena, const char *bytes, size_t length);

#define LI_NEW(arena, type, count) ((type *)li_arena_alloc(arena, count, sizeof(type)))

/* Empties the arena but keeps its first block, so that small reuse allocates nothing. */
void li_arena_reset(struct li_arena *arena);
void li_arena_free(struct li_arena *arena);

#endif
