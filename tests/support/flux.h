/* For the flux tests: a track of random sectors, and the ways to capture and check it. */
#pragma once

#include "builder/flux.h"

typedef struct TestTrack {
    Arena *arena;
    uint32_t cyl, head;
    FluxFormat format;
    FluxSector sectors[32];
    size_t count;
} TestTrack;

/* Sectors numbered from 1, on cylinder 0 and head 0. */
TestTrack test_track(Arena *arena, FluxFormat format, size_t count, uint32_t size, uint64_t seed);

/* Nine sectors of 512 bytes, in MFM. */
TestTrack usual_track(Arena *arena);

Surface test_surface(const TestTrack *track);

/* In a fair drive: a little jitter and drift. */
Spin test_spin(const TestTrack *track, uint32_t revolutions);

/* These fail the test if the capture cannot be read at all. */
NEVER_NULL Disk *read_capture(Arena *arena, Span file, ReadOptions options);
NEVER_NULL Disk *read_spin(Arena *arena, const Spin *spin);
NEVER_NULL Disk *read_streams(Arena *arena, const TrackFile *files, size_t count);

/* The sector with that ID, on the track's physical place. Fails the test if there is none. */
NEVER_NULL const Sector *found_sector(const Disk *disk, const TestTrack *track, uint8_t id);
Span found_bytes(const Disk *disk, const Sector *sector);

/* Every sector but `except`, which may be 0, is there once, sound and right. */
void assert_track_read(const Disk *disk, const TestTrack *track, uint8_t except);

/* A line for each of the disk's facts and findings. */
const char *disk_remarks(Arena *arena, const Disk *disk);
