/* Checks every image under some paths, and records them if there is a database. */
#pragma once

#include "ops/batch.h"
#include "store/catalog.h"

typedef struct ScanTotals {
    size_t images;
    size_t verdicts[VERDICT_UNREADABLE + 1];
    size_t unchanged; /* among the images: taken from the database, and not read */
    size_t skipped;   /* files that are not images */
    size_t gone;      /* recorded under these paths, and no longer there */
} ScanTotals;

typedef struct Scan {
    StringList paths;
    ExamineOptions examine; /* with a store, the depth is always DEPTH_RECOVERY */
    Store *store;           /* from store_open, and this thread's until the end; or NULL */
    bool rescan;            /* read even what has not changed */
    bool prune;             /* forget the images that are gone */
    bool hashed;            /* `deliver` will want the image's SHA-256 */
    Progress progress;
    const atomic_bool *cancel; /* or NULL */

    /*
     * On the calling thread, once for each image and in a fixed order. `image` is NULL for one that
     * has not changed. Both are freed afterwards. False stops the scan.
     */
    bool (*deliver)(void *context, const Summary *summary, Image *image);
    void *context;

    ScanTotals totals;
    bool stopped; /* before the end; what was delivered is recorded, and a new scan resumes */
} Scan;

/* May run on any thread. False if the database or memory failed; an unreadable image does not. */
bool scan_run(Scan *scan, Error *error);
