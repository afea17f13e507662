/* Seeded random numbers that are the same on every machine. */
#ifndef TESTS_SUPPORT_RANDOM_H
#define TESTS_SUPPORT_RANDOM_H

#include "engine/base/vector.h"

#include <stdint.h>

/* Knuth's 64-bit linear congruence, of which only the high half is random enough to use. */
static inline uint32_t random_below(uint64_t *seed, size_t bound)
{
    *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)((*seed >> 32) % bound);
}

#define RANDOM_ITEM(seed, array) ((array)[random_below(seed, LI_COUNT(array))])

#endif
