/* Decodes all the tracks of a capture into a disk, and says what it took. */
#pragma once

#include "formats/container/container.h"
#include "formats/flux/flux.h"

typedef VEC(FluxSource) FluxSourceList;

/*
 * Fills and finishes a new tracked disk. The sources are in order, each at a place of its own that
 * a disk can have. Returns `disk`; or NULL if there are no sources, or the user cancelled.
 */
Disk *capture_decode(Arena *arena, Disk *disk, const FluxSourceList *sources,
                     const ReadOptions *options, Error *error);

/* Lets the memory that holds some of the file go, where that can be done. */
void capture_done_with(const ReadOptions *options, Span bytes);

/*
 * Tracks may share their bytes, but not so as to make endless work: drops those that would.
 * `capacity` is what the sources' bounds could add up to if they shared nothing.
 */
void capture_limit_work(Arena *arena, Disk *disk, uint64_t capacity, FluxSourceList *sources);

/* Tracks that have something in common, for one finding to name. */
typedef struct TrackSet {
    uint32_t count;
    uint32_t cyl, head; /* of the first */
} TrackSet;

void track_set_add(TrackSet *set, uint32_t cyl, uint32_t head);

/* "cylinder 3 head 0 and 2 other tracks: WHAT". Adds nothing for an empty set. */
void track_set_report(Arena *arena, Disk *disk, TrackSet set, FindingCode code, Severity severity,
                      const char *what);
