/* A disk that can be written to: the changes lie over the store, which stays as it is. */
#pragma once

#include "formats/disk.h"

typedef struct Patch {
    uint64_t offset; /* in the store */
    Span before, after;
} Patch;

typedef VEC(Patch) PatchList;

/* `disk` must not be a draft itself. */
NEVER_NULL Disk *draft_new(Arena *arena, const Disk *disk);

/* False if the range is not in the store. Spans read earlier may not show the change. */
bool draft_write(const Disk *draft, uint64_t offset, Span bytes);

/* Every change so far, in order. Bytes written with their old value are no change. */
NEVER_NULL const PatchList *draft_patches(const Disk *draft);

/* Takes back all but the first `count` patches. */
void draft_revert(const Disk *draft, size_t count);

/* A copy of any disk's whole store, with its changes. */
Span draft_flatten(Arena *arena, const Disk *disk);

/* For disk_bytes: what `stored`, found at `offset`, has become. */
Span overlay_apply(const Overlay *overlay, uint64_t offset, Span stored);
