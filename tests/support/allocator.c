#include "tests/support/allocator.h"

#include <errno.h>

/* The linker's --wrap chooses the names in quotes. */
void *real_malloc(size_t size) __asm__("__real_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__real_calloc");
void *real_realloc(void *memory, size_t size) __asm__("__real_realloc");
void *failing_malloc(size_t size) __asm__("__wrap_malloc");
void *failing_calloc(size_t count, size_t size) __asm__("__wrap_calloc");
void *failing_realloc(void *memory, size_t size) __asm__("__wrap_realloc");

static _Thread_local size_t calls_left;
static _Thread_local bool has_failed;

void allocator_fail_at(size_t n)
{
    calls_left = n;
    has_failed = false;
}

bool allocator_disarm(void)
{
    calls_left = 0;
    return has_failed;
}

static bool fails_now(void)
{
    if (!calls_left || --calls_left)
        return false;
    has_failed = true;
    errno = ENOMEM;
    return true;
}

void *failing_malloc(size_t size)
{
    return fails_now() ? NULL : real_malloc(size);
}

void *failing_calloc(size_t count, size_t size)
{
    return fails_now() ? NULL : real_calloc(count, size);
}

void *failing_realloc(void *memory, size_t size)
{
    return fails_now() ? NULL : real_realloc(memory, size);
}
