/* A note and a reviewed mark on a finding. They follow the image's bytes, wherever those move. */
#pragma once

#include "store/store.h"

typedef struct Remark {
    const char *note; /* one line, safe to show; NULL or "" for none */
    bool reviewed;
} Remark;

/*
 * `finding` points into the findings of `survey`, or of the image itself if `survey` is NULL. The
 * image need not have been recorded, though the views show remarks only on those that are.
 */
bool remark_get(Store *store, Image *image, const Survey *survey, const Finding *finding,
                Remark *out, Error *error);
bool remark_set(Store *store, Image *image, const Survey *survey, const Finding *finding,
                Remark remark, Error *error);

/* What a remark knows each of a list's findings by. The wording is left out, as that may change. */
StringList remark_identities(Arena *arena, const Survey *survey, const FindingList *findings);
