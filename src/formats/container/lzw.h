/* LZW with 12-bit codes, in blocks: the "advanced compression" of Teledisk 1. */
#pragma once

#include "base/arena.h"
#include "base/span.h"

/* Runs until the input ends or makes no sense, or the output passes `limit`. */
Span lzw_expand(Arena *arena, Span packed, size_t limit);
