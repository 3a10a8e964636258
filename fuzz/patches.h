/*
 * A disk is large, and nearly all of it is filler or text that no parser looks at. So the fuzzer
 * keeps a disk as a byte that picks a seed, then a short list of patches aimed at its structures.
 */
#pragma once

#include "fuzz.h"

typedef struct Patchable {
    Span seed;
    VEC(uint32_t) aims; /* offsets of the rows that look like structure */
} Patchable;

Patchable patches_prepare(Arena *arena, Span seed);

/* `patches` is an input without its first byte. */
Span patches_apply(Arena *arena, const Patchable *base, Span patches);

/* Adds, drops or changes one patch of an input, and returns the input's new size. */
size_t patches_mutate(uint8_t *input, size_t size, size_t room, uint64_t seed);
