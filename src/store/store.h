/* The SQLite database. A store is used by one thread at a time; open another for each thread. */
#pragma once

#include "analyze/image.h"

typedef struct Store Store;

/* Opens, creates or migrates it. `command` names the event under which images are recorded. */
Store *store_open(Arena *arena, const char *path, const char *command, Error *error);

/* One that must exist, and may be read-only. There is no event, so no image can be recorded. */
Store *store_open_existing(Arena *arena, const char *path, Error *error);

/* Ends the event. The connection itself closes with the arena. */
bool store_finish(Store *store, Error *error);

/* Whether the file is an SQLite database, of ours or not. */
bool store_is_database(Arena *arena, const char *path);

/* Whether `path` is the database or one of the files that SQLite keeps beside it. */
bool store_owns_file(const Store *store, const char *path);

/*
 * In one transaction: the image, its volumes, files, runs and findings, in place of older ones.
 * What a replay found is kept until the bytes change or there is another replay. The image should
 * have been examined to DEPTH_RECOVERY.
 */
bool store_record(Store *store, Image *image, Error *error);

typedef struct RepairRecord {
    const char *output;
    const char *sha256_before, *sha256_after;
    Verdict verdict_after;
    StringList steps; /* in plain words */
} RepairRecord;

/* For an image that has been recorded. */
bool store_record_repair(Store *store, const Image *image, const RepairRecord *repair,
                         Error *error);
