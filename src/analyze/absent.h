/* Sectors that a dump does not even list, because their headers were never found. */
#pragma once

#include "formats/disk.h"

/*
 * A copy of a tracked disk. Where a track lacks a sector that the two nearest on its side have,
 * and is otherwise like them, it gains that sector as missing.
 */
NEVER_NULL const Disk *absent_add_sectors(Arena *arena, const Disk *disk);

static inline bool absent_was_added(const Sector *sector)
{
    return sector->offset == NO_OFFSET;
}
