/* An arena is a chain of blocks, of which only the newest has room. */
#include "engine/base/arena.h"

#include <stdlib.h>
#include <string.h>

enum {
    FIRST_BLOCK = 8 << 10,
    LARGEST_BLOCK = 1 << 20
};

struct li_arena_block {
    struct li_arena_block *older;
    size_t size;
    _Alignas(LI_ARENA_ALIGNMENT) char bytes[];
};

bool li_arena_grow(struct li_arena *arena, size_t bytes)
{
    size_t usual = arena->total < LARGEST_BLOCK ? arena->total + FIRST_BLOCK : LARGEST_BLOCK;
    size_t room = bytes > usual ? bytes : usual;
    struct li_arena_block *block = malloc(sizeof *block + room);
    if (!block)
        return false;
    block->older = arena->blocks;
    block->size = room;
    *arena = (struct li_arena){block, block->bytes, room, arena->total + room};
    return true;
}

void *li_arena_alloc(struct li_arena *arena, size_t count, size_t size)
{
    void *piece = li_arena_take(arena, count, size);
    return piece ? memset(piece, 0, count * size) : NULL;
}

void *li_arena_copy(struct li_arena *arena, const void *items, size_t count, size_t size)
{
    void *piece = li_arena_take(arena, count, size);
    return piece && count ? memcpy(piece, items, count * size) : piece;
}

char *li_arena_string(struct li_arena *arena, const char *bytes, size_t length)
{
    char *string = li_arena_take(arena, length + 1, 1);
    if (!string)
        return NULL;
    if (length)
        memcpy(string, bytes, length);
    string[length] = '\0';
    return string;
}

void li_arena_reset(struct li_arena *arena)
{
    struct li_arena_block *block = arena->blocks;
    if (!block)
        return;
    while (block->older) {
        struct li_arena_block *older = block->older;
        free(block);
        block = older;
    }
    *arena = (struct li_arena){block, block->bytes, block->size, block->size};
}

void li_arena_free(struct li_arena *arena)
{
    li_arena_reset(arena);
    free(arena->blocks);
    *arena = (struct li_arena){0};
}
