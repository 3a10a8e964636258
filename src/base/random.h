/* A seeded generator (SplitMix64): the same seed gives the same numbers everywhere. */
#pragma once

#include <stdint.h>

typedef struct Random {
    uint64_t state;
} Random;

static inline uint64_t random_next(Random *random)
{
    uint64_t z = random->state += UINT64_C(0x9E3779B97F4A7C15);
    z = (z ^ z >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    z = (z ^ z >> 27) * UINT64_C(0x94D049BB133111EB);
    return z ^ z >> 31;
}

/* From 0 to limit - 1. */
static inline uint32_t random_below(Random *random, uint64_t limit)
{
    return limit ? (uint32_t)(random_next(random) % limit) : 0;
}
