/* How much some bytes look like a disk image, for picking one out from a readme and scans. */
#pragma once

#include "base/arena.h"
#include "base/span.h"

typedef enum Likeness {
    LIKENESS_NONE,
    LIKENESS_FAINT, /* a little over a disk's size, as any file may chance to be */
    LIKENESS_CLEAR, /* a container's signature, a disk's exact size, or a file system */
} Likeness;

Likeness likeness_of(Arena *arena, Span file);

/* Whether it has both a disk's exact size and a file system, whatever its first bytes say. */
bool likeness_is_raw_disk(Arena *arena, Span file);
