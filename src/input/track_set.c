#include "input/track_set.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#define TRACK_SUFFIX "00.0.raw"

typedef struct PiledTrack {
    const char *path;
    TrackName name;
    size_t offset, size;
    Flaw flaw;
} PiledTrack;

struct TrackPile {
    Arena *arena;
    Blob *bytes;
    VEC(PiledTrack) tracks;
    size_t taken;
};

bool track_name_parse(const char *path, TrackName *out)
{
    const size_t length = strlen(path);
    if (length < strlen(TRACK_SUFFIX))
        return false;
    const char *tail = path + length - strlen(TRACK_SUFFIX);
    if (!isdigit((unsigned char)tail[0]) || !isdigit((unsigned char)tail[1]) || tail[2] != '.' ||
        (tail[3] != '0' && tail[3] != '1') || strcasecmp(tail + 4, ".raw") != 0)
        return false;
    *out = (TrackName){.prefix = {(const uint8_t *)path, (size_t)(tail - path)},
                       .cyl = (tail[0] - '0') * 10 + (tail[1] - '0'),
                       .head = tail[3] - '0'};
    return true;
}

bool track_name_same_set(const char *path, const char *other)
{
    TrackName a;
    TrackName b;
    return track_name_parse(path, &a) && track_name_parse(other, &b) &&
           span_equal(a.prefix, b.prefix);
}

bool track_set_is_flux(Arena *arena, const StringList *paths)
{
    Blob *blob = blob_new(arena);
    Error error;
    bool found = false;
    for (size_t i = 0; i < paths->count && !found; i++) {
        found = blob_map(blob, paths->items[i], &error) && kryoflux_recognise(blob_span(blob));
        blob_release(blob);
    }
    return found;
}

bool track_set_load(Arena *arena, const StringList *paths, Source *source, Error *error)
{
    bool mapped = true;
    for (size_t i = 0; i < paths->count; i++) {
        Blob *blob = blob_new(arena);
        TrackName name;
        VEC_PUSH(arena, &source->files, arena_strdup(arena, paths->items[i]));
        if (track_name_parse(paths->items[i], &name) && blob_map(blob, paths->items[i], error))
            VEC_PUSH(arena, &source->tracks, (TrackFile){name.cyl, name.head, blob_span(blob)});
        else
            source->flaw = (Flaw){CODE_TRUNCATED, "not all of the set's files could be read"};
        mapped &= blob->mapped || blob->size == 0;
    }
    source->mapped = mapped ? source->tracks.items : NULL;
    return source->tracks.count > 0;
}

TrackPile *track_pile_new(Arena *arena)
{
    TrackPile *pile = ARENA_NEW(arena, TrackPile);
    *pile = (TrackPile){.arena = arena, .bytes = blob_new(arena)};
    return pile;
}

bool track_pile_add(TrackPile *pile, const char *name, Span bytes, Flaw flaw, Error *error)
{
    PiledTrack track = {.path = arena_strdup(pile->arena, name),
                        .offset = pile->bytes->size,
                        .size = bytes.size,
                        .flaw = flaw};
    track_name_parse(track.path, &track.name);
    if (!blob_append(pile->bytes, bytes, error))
        return false;
    VEC_PUSH(pile->arena, &pile->tracks, track);
    return true;
}

bool track_pile_is_empty(const TrackPile *pile)
{
    return pile->taken == pile->tracks.count;
}

static int by_set_then_track(const void *left, const void *right)
{
    const PiledTrack *a = left;
    const PiledTrack *b = right;
    if (a->name.prefix.size != b->name.prefix.size)
        return a->name.prefix.size < b->name.prefix.size ? -1 : 1;
    return strcmp(a->path, b->path);
}

/* The set gets bytes of its own, since it may outlive the pile. */
static bool copy_set(const TrackPile *pile, const PiledTrack *tracks, size_t count, Arena *arena,
                     Source *source, Error *error)
{
    Blob *own = blob_new(arena);
    for (size_t i = 0; i < count; i++)
        if (!blob_append(own, span_sub(blob_span(pile->bytes), tracks[i].offset, tracks[i].size),
                         error))
            return false;
    if (!blob_seal(own, error))
        return false;
    for (size_t i = 0, at = 0; i < count; at += tracks[i++].size) {
        VEC_PUSH(arena, &source->tracks,
                 (TrackFile){tracks[i].name.cyl, tracks[i].name.head,
                             span_sub(blob_span(own), at, tracks[i].size)});
        if (tracks[i].flaw.message)
            source->flaw = tracks[i].flaw;
    }
    source->mapped = own->mapped ? source->tracks.items : NULL;
    return true;
}

bool track_pile_take(TrackPile *pile, Arena *arena, Source *source, Error *error)
{
    if (pile->taken == 0)
        qsort(pile->tracks.items, pile->tracks.count, sizeof(PiledTrack), by_set_then_track);
    const PiledTrack *set = &pile->tracks.items[pile->taken];
    size_t count = 0;
    for (; !track_pile_is_empty(pile) && span_equal(set[count].name.prefix, set->name.prefix);
         count++)
        pile->taken++;
    source->name = arena_strdup(arena, set->path);
    return blob_seal(pile->bytes, error) && copy_set(pile, set, count, arena, source, error);
}
