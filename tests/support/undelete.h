/* For the tests of recovery: disks with a history, and what should come back from them. */
#pragma once

#include "support.h"

typedef enum DiskKind {
    DISK_MDOS,
    DISK_ATARI,
    DISK_MYDOS,      /* subdirectories, and sectors that carry file numbers */
    DISK_MYDOS_WIDE, /* subdirectories, and 16-bit links with no numbers */
    DISK_CPM,
    DISK_ISDOS,
    DISK_TRDOS,
} DiskKind;

NEVER_NULL Builder *blank_disk(Arena *arena, DiskKind kind);

/* These fail the test if the builder cannot do it. Saving returns `content`. */
Span save_file(Builder *builder, const char *path, Span content);
Span save_run(Builder *builder, const char *path, Span content, uint32_t first);
void erase_file(Builder *builder, const char *path);

/* Noise that depends only on the seed. */
Span noise_of(Arena *arena, uint64_t seed, size_t size);

/* The disk as it is now, with its deleted files graded and its orphans found. */
NEVER_NULL Survey *recovered(const Builder *builder);

/* The first file that is not live and has `part` in its path. Fails the test if there is none. */
NEVER_NULL const File *find_gone(const Survey *survey, const char *part);

/* A file of any state that holds exactly these bytes; or NULL. */
const File *find_content(const Survey *survey, Span content);
