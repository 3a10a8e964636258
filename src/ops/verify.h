/* Fixity: are the images still what an earlier scan, or a DAT, says they are? */
#pragma once

#include "input/dat.h"
#include "ops/batch.h"
#include "store/store.h"

typedef enum Fixity {
    FIXITY_OK,
    FIXITY_MOVED,   /* the recorded bytes, under another name */
    FIXITY_NEW,     /* not in the database */
    FIXITY_UNKNOWN, /* not in the DAT */
    FIXITY_CHANGED,
    FIXITY_MISSING,
    FIXITY_UNREADABLE,
    FIXITY_COUNT,
} Fixity;

/* A live file that differs inside a changed image: it is changed, missing or new. */
typedef struct FileChange {
    uint32_t volume;
    const char *path;
    Fixity fixity;
} FileChange;

typedef struct Verified {
    const char *name;
    Fixity fixity;
    const char *sha256;    /* of what is there now; or NULL */
    const char *error;     /* why it is unreadable, or is no longer a disk; or NULL */
    const char *was;       /* the recorded path of one that moved */
    const char *expected;  /* the recorded SHA-256 of one that changed or is missing */
    const DatEntry *entry; /* that it matches, or should; or NULL */

    bool same_sectors; /* it changed in its container only */
    bool many_volumes;
    VEC(FileChange) changes;
} Verified;

typedef struct Verify {
    StringList paths;
    ExamineOptions examine;
    Progress progress;

    /* In a fixed order. False stops the work. */
    bool (*deliver)(void *context, const Verified *verified);
    void *context;

    size_t totals[FIXITY_COUNT];
    size_t expected; /* how many images the database or the DAT has for these paths */
} Verify;

/*
 * Reads every byte, and writes nothing. `recorded_as` is where the only path stood when it was
 * scanned; or NULL.
 */
bool verify_against_store(Arena *arena, Verify *verify, Store *store, const char *recorded_as,
                          Error *error);

/* Absent entries count as missing unless `partial`, or only single images were named. */
bool verify_against_dat(Arena *arena, Verify *verify, const DatEntryList *entries, bool partial,
                        Error *error);

const char *fixity_name(Fixity fixity);

/* For the two above. */

/* Counts it, and delivers it. */
bool verify_announce(Verify *verify, const Verified *verified);

/* Whether not even the bytes could be had. */
bool verify_could_not_read(const Image *image);

/* Runs a batch whose hooks are set. `complete` says whether it ran to its end. */
bool verify_run_batch(const Verify *verify, Batch *batch, bool *complete, Error *error);
