/* LZSS under an adaptive Huffman code: the "advanced compression" of Teledisk 2. */
#pragma once

#include "base/arena.h"
#include "base/span.h"

/* No length is stored, so it runs until the input ends or the output passes `limit`. */
Span lzhuf_expand(Arena *arena, Span packed, size_t limit);
