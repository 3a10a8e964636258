/* How well one stretch of a file continues another: for choosing among candidate units. */
#pragma once

#include "content/content.h"

enum {
    SEAM_BEST = 100,
};

/*
 * From 0 to SEAM_BEST. It only ranks candidates for one place, and proves nothing. `before` may
 * be all of the file so far, which does better than one unit. Takes a few microseconds.
 */
unsigned seam_score(Span before, Span after);
