/* How long work tells a front end where it is, and learns that it should stop. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct Progress {
    /* Never called from two threads at once. `total` is 0 while unknown. False cancels. */
    bool (*update)(void *context, const char *noun, uint64_t done, uint64_t total);
    void *context;
} Progress;

/* `noun` is what is being counted, in the singular: "track", "image". */
static inline bool progress_update(Progress progress, const char *noun, uint64_t done,
                                   uint64_t total)
{
    return !progress.update || progress.update(progress.context, noun, done, total);
}
