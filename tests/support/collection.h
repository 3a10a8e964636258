/* A scratch folder of disks, for the tests of scan, report and verify. */
#pragma once

#include "support.h"

typedef struct Collection {
    Arena *arena;
    const char *root; /* holds the empty folder "disks" */
} Collection;

Collection collection_new(Arena *arena);

/* A blank Atari DOS 2.0 disk: 125 bytes of a file go into each sector, from sector 4 on. */
Builder *collection_blank(Arena *arena);

/* The same with three texts, which the seed picks: ONE.TXT of 500 bytes, TWO.TXT and THREE.TXT. */
Builder *collection_disk(Arena *arena, uint64_t seed);

/* Makes the second sector of ONE.TXT link to its first. */
Builder *collection_spoil(Builder *builder);

/* `name` is relative to the root. */
const char *collection_put(Collection collection, const char *name, const Builder *builder);

/* Runs a shell command in the root. */
Run collection_run(Collection collection, const char *command);

/* The same, for one that must end with that status. Returns its output. */
const char *collection_expect(Collection collection, int status, const char *command);

/* What the sqlite3 shell prints for a query of "a.db". */
const char *collection_query(Collection collection, const char *sql);
