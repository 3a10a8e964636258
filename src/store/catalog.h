/* Images as a list shows them: one line each, from the database or from an examination. */
#pragma once

#include "store/store.h"

/* Its text is safe to show, except `name`. */
typedef struct Summary {
    const char *name;  /* for image_open */
    const char *shown; /* the path as the user gave it */
    Verdict verdict;
    const char *error;      /* or NULL */
    const char *container;  /* or NULL */
    const char *filesystem; /* of the first volume; or the other system's name; or NULL */
    const char *sha256;     /* or NULL */
    uint32_t volumes, live, deleted, orphans;
    uint32_t errors, warnings, notes;
} Summary;

typedef VEC(Summary) SummaryList;

/* Each copies all that it needs into `arena`. */
Summary summary_of_image(Arena *arena, const Image *image);
Summary summary_copy(Arena *arena, const Summary *summary);

/* The opposite of verdict_name. Any other name is VERDICT_UNREADABLE. */
Verdict catalog_verdict(const char *name);

/* A failure is left for store_check. */
Summary catalog_summary(Store *store, Arena *arena, int64_t image_id);

/* Appends every recorded image, in the order of their absolute paths. */
bool catalog_list(Store *store, Arena *arena, SummaryList *out, Error *error);

/* Of the image recorded under that name, or NULL. A failure is left for store_check. */
const char *catalog_recorded_sha256(Store *store, Arena *arena, const char *name);
