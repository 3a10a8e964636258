/* A loop whose turns are shared among threads. */
#pragma once

#include "base/arena.h"
#include "base/progress.h"

typedef struct ParallelLoop {
    size_t count;
    uint32_t jobs; /* 0 is one for each core */

    /* Called once for each index, in no set order. `arena` is the calling thread's alone. */
    void (*work)(Arena *arena, void *context, size_t index);
    void *context;

    Progress progress; /* told only from the thread that called parallel_for */
    const char *noun;
} ParallelLoop;

/*
 * False if `progress` cancelled it. The workers' arenas are children of `arena`, and if one runs
 * out of memory then so does `arena`, once all have stopped. The caller works too, so the loop
 * finishes even if no thread can be started.
 */
bool parallel_for(Arena *arena, const ParallelLoop *loop);

/* How many cores this process may use: at least 1. */
uint32_t parallel_cores(void);
