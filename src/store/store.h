/* The SQLite database. One thread writes to a store at a time. */
#pragma once

#include "analyze/image.h"

typedef struct Store Store;

/* Opens, creates or migrates it. `command` names the event under which images are recorded. */
Store *store_open(Arena *arena, const char *path, const char *command, Error *error);

/* Ends the event. The connection itself closes with the arena. */
bool store_finish(Store *store, Error *error);

/* In one transaction: the image, its volumes, files, runs and findings, in place of older ones. */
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
