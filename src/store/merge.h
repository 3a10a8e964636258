/* Joins databases that were filled apart, as on several machines. */
#pragma once

#include "store/store.h"

typedef struct Merged {
    size_t offered, taken; /* images in the part, and those that were new or more recent */
} Merged;

/* Adds all of the database at `path`, in one transaction. Doing it again adds nothing. */
bool store_merge(Store *store, const char *path, Merged *out, Error *error);
