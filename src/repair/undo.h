/* The undo file, which turns a repaired image back. docs/repair.md gives its format. */
#pragma once

#include "base/error.h"
#include "base/hash.h"
#include "formats/disk.h"

typedef struct Edit {
    uint64_t offset;
    Span bytes;
} Edit;

/* A file, told as changes to another: the edits, with the base between them, up to `size`. */
typedef struct Delta {
    uint64_t size;
    VEC(Edit) edits; /* rising, apart, and within the size */
} Delta;

typedef struct Undo {
    Digest before, after; /* SHA-256 of the original and of the repaired image */
    Delta delta;          /* from the repaired image to the original */
} Undo;

/* The changes of a draft whose store is its file, forwards and backwards. */
void delta_from_draft(Arena *arena, const Disk *draft, Delta *forwards, Delta *backwards);

Delta delta_between(Arena *arena, Span base, Span result);

/* Hands the result to `take` part by part, so that a hard disk need not fit in memory. */
bool delta_apply(const Delta *delta, Span base, bool (*take)(void *context, Span part),
                 void *context);

Span undo_encode(Arena *arena, const Undo *undo);
bool undo_decode(Arena *arena, Span file, Undo *out, Error *error);
