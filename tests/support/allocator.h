/*
 * Makes one call of malloc, calloc or realloc fail. To fail each in turn:
 *
 *     for (size_t n = 1;; n++) {
 *         allocator_fail_at(n);
 *         bool done = work();
 *         if (!allocator_disarm())
 *             break;
 *         assert_false(done);
 *     }
 */
#ifndef TESTS_SUPPORT_ALLOCATOR_H
#define TESTS_SUPPORT_ALLOCATOR_H

#include <stdbool.h>
#include <stddef.h>

/* This thread's `n`-th call from now fails, counting from 1. */
void allocator_fail_at(size_t n);

/* Lets every call succeed again. Returns whether one had failed. */
bool allocator_disarm(void);

#endif
