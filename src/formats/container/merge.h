/* Makes one disk from the best read of each sector in one or more dumps of it. */
#pragma once

#include "base/error.h"
#include "formats/disk.h"

typedef struct Dump {
    const char *name; /* safe to show */
    const Disk *disk; /* tracked */
    bool invert;      /* whatever its sectors say, the store is the complement of the disk */
    bool short_boot;  /* its first three sectors are 256 bytes on the disk, but it has only 128 */

    size_t supplied; /* filled in: how many of the merged disk's sectors came from it */
} Dump;

/*
 * The result is single-stepped, and its store holds the bytes as they lie on the disk. Good reads
 * that disagree become its findings. NULL if the dumps are plainly of different disks.
 */
Disk *merge_dumps(Arena *arena, Dump *dumps, size_t count, Error *error);
