/*
 * One track's flux. Every time in this folder is in nanoseconds. The way from here to sectors:
 *
 *   recording  guesses the encoding and the length of a cell
 *   pll        turns intervals into cells, and notices sync marks
 *   field      reads the headers and data that follow the marks: sightings
 *   layout     sorts the sightings into the track's sectors, and knows if any may be hiding
 *   ruling     weighs one sector's reads and gives it a state
 *   vote       lays a sector's revolutions over each other to make a cleaner one
 *   correct    flips a bit to fit the CRC, on request
 *   track      tries these in order until the track is complete
 *   capture    does that for every track of an SCP, KryoFlux or HFE capture
 */
#pragma once

#include "base/arena.h"
#include "base/span.h"

#define FLUX_ALL UINT64_MAX

enum {
    FLUX_MILLISECOND = 1000000,
    FLUX_MAX_INTERVAL = 1000 * FLUX_MILLISECOND,
    FLUX_MAX_COUNT = 1 << 25, /* 255 revolutions of a high-density track fit */
};

typedef struct Flux {
    uint32_t *intervals; /* from each transition to the next */
    size_t count;
    uint64_t duration;

    uint64_t index_time; /* of some pulse, or 0 */
    uint64_t index_lag;  /* from one pulse to the next, or 0; it may have been made up */
    bool looped;         /* one revolution, played again: reads that agree prove nothing */
    const char *fault;   /* what is wrong with the stream, to follow "the stream"; or NULL */
} Flux;

/* Where one track's flux is to be had. */
typedef struct FluxSource {
    uint32_t cyl, head;
    Span bytes;   /* the part of the file that it is in */
    size_t bound; /* it has no more intervals than this */
    const void *context;

    /* Fills in `flux`, and stops at `room` intervals or soon after `duration`. */
    void (*load)(const void *context, size_t room, uint64_t duration, Flux *flux);
} FluxSource;

/* Like arena_array, but not zeroed: for arrays so long that zeroing them would show. */
NEVER_NULL void *flux_array(Arena *arena, size_t count, size_t size);

/* About the first `duration` of the track, or FLUX_ALL. The rest of the source is not touched. */
Flux flux_load(Arena *arena, const FluxSource *source, uint64_t duration);

/* How long some intervals last. */
uint64_t flux_sum(const uint32_t *intervals, size_t count);

/* A view of the first `duration`. */
Flux flux_head(const Flux *flux, uint64_t duration);

/* In place: as it would be with the disk spinning the other way. */
void flux_reverse(Flux *flux);

static inline uint32_t flux_interval(uint64_t time)
{
    return (uint32_t)MIN(time, FLUX_MAX_INTERVAL);
}

static inline uint64_t flux_distance(uint64_t a, uint64_t b)
{
    return a > b ? a - b : b - a;
}

/* For qsort, of uint64_t. */
int flux_compare_times(const void *a, const void *b);

/* Sorts the times, of which there must be some. */
uint64_t flux_median(uint64_t *times, size_t count);
