/* Blank iS-DOS volumes, as plain dumps. Written without the driver's help. */
#pragma once

#include "base/arena.h"
#include "base/span.h"

typedef struct IsdosFormat {
    uint32_t blocks;        /* 3200 fill a floppy */
    uint32_t sector_blocks; /* 4 is the native format, 1 is TR-DOS's, 2 has nine sectors a track */
    bool one_side;
    bool chic;
    const char *label;
} IsdosFormat;

/* Its root follows the bitmap, takes four blocks and holds device.sys. */
Span isdos_blank(Arena *arena, IsdosFormat format);
