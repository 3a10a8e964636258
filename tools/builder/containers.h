/* Wraps a tracked disk in each container. For tests, samples and fuzzing seeds. */
#pragma once

#include "builder/builder.h"

/* The tracks of an image that is in memory, as a copy whose sectors may be changed. */
NEVER_NULL Disk *wrap_tracks_of(Arena *arena, Span file);
NEVER_NULL Disk *wrap_tracks_of_raw(Arena *arena, Span raw, Geometry geometry);

/* The sector at that physical place, which must exist. */
NEVER_NULL Sector *wrap_sector(const Disk *disk, uint32_t cyl, uint32_t head, uint32_t id);

/* Takes a sector off its track, as if its header had never been found. */
void wrap_lose_sector(Disk *disk, uint32_t cyl, uint32_t head, uint32_t id);

/* Puts consecutive IDs `factor` places apart on every track. */
void wrap_interleave(Arena *arena, Disk *disk, uint32_t factor);

/* The same 40 tracks as an 80-track drive sees them. */
NEVER_NULL Disk *wrap_double_step(Arena *arena, const Disk *disk);

Span wrap_plain_dsk(Arena *arena, const Disk *disk);
Span wrap_edsk(Arena *arena, const Disk *disk);
Span wrap_imd(Arena *arena, const Disk *disk);
Span wrap_td0(Arena *arena, const Disk *disk);
Span wrap_fdi(Arena *arena, const Disk *disk);
Span wrap_udi(Arena *arena, const Disk *disk);

/* With a comment after the last track, and every track turned by `turn` bytes past the index. */
Span wrap_udi_turned(Arena *arena, const Disk *disk, const char *comment, uint32_t turn);

/* A TD0 header of that version, "td" if `advanced`, and then the body as it is. */
Span wrap_td0_body(Arena *arena, bool advanced, uint8_t version, Span body);

Span wrap_hdf(Arena *arena, Span sectors, bool halved);

Span wrap_gzip(Arena *arena, Span bytes);
