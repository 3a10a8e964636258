/* MyDOS hard disks made to be as costly as they can, for testing limits and growth. */
#pragma once

#include "builder/builder.h"

typedef enum Tangle {
    TANGLE_COLLISIONS, /* each file starts further along one chain through the whole disk */
    TANGLE_CYCLES,     /* the files are sound, but each directory holds its own parent */
    TANGLE_DEPTH,      /* each directory holds the next */
} Tangle;

/* An ATR of 2048 sectors or more, with a directory for each 128 and a file for about each two. */
Span tangle_mydos(Arena *arena, Tangle tangle, uint32_t sectors);
