/* KryoFlux sets: a file for each track, called <prefix>CC.H.raw. */
#pragma once

#include "input/blob.h"
#include "input/source.h"

typedef struct TrackName {
    Span prefix; /* with any folders; the files of a set share it */
    uint32_t cyl, head;
} TrackName;

bool track_name_parse(const char *path, TrackName *out);
bool track_name_same_set(const char *path, const char *other);

/* Whether any of these host files holds a stream, since a raw disk may have such a name too. */
bool track_set_is_flux(Arena *arena, const StringList *paths);

/* Reads host files into the source. One that cannot be read costs only its track. */
bool track_set_load(Arena *arena, const StringList *paths, Source *source, Error *error);

/* Track files met in an archive, kept until its end because they may come in any order. */
typedef struct TrackPile TrackPile;

NEVER_NULL TrackPile *track_pile_new(Arena *arena);
bool track_pile_add(TrackPile *pile, const char *name, Span bytes, Flaw flaw, Error *error);
bool track_pile_is_empty(const TrackPile *pile);

/* Moves one set to the source, and names that even if it fails. Nothing may be added after. */
bool track_pile_take(TrackPile *pile, Arena *arena, Source *source, Error *error);
