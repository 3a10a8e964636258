/* What an earlier scan recorded, as a verification needs it. */
#pragma once

#include "base/table.h"
#include "store/store.h"

typedef struct Recorded {
    int64_t id;
    const char *key;    /* where it should be now */
    const char *path;   /* as it was given then */
    const char *sha256; /* NULL if it could not be read */
    bool expected;      /* it lies under one of the paths that are being verified */
    bool accounted;     /* for the caller */
    struct Recorded *same_bytes;
} Recorded;

typedef struct Baseline {
    VEC(Recorded) images;
    size_t expected;
    Table by_key, by_hash;
} Baseline;

/*
 * If `recorded_as` is given, what was recorded there is expected under the first path. Otherwise,
 * if nothing was recorded under the paths, relative ones are taken to start from here: so a copy of
 * a collection can be verified in its new place. A failure is left for store_check.
 */
Baseline baseline_load(Store *store, Arena *arena, const StringList *paths,
                       const char *recorded_as);

/* NULL if there is none. */
Recorded *baseline_at(const Baseline *baseline, const char *key);
Recorded *baseline_with_hash(const Baseline *baseline, const char *sha256);
