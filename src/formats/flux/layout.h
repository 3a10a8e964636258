/* Which sectors a track has, and where: worked out from sightings, with or without an index. */
#pragma once

#include "formats/flux/field.h"

enum {
    LAYOUT_MAX_SLOTS = 255,
};

/* A read, and which of its sector's revolutions it came from, counting from 0. */
typedef struct Attempt {
    Read read;
    uint32_t revolution;
} Attempt;

typedef VEC(Attempt) AttemptList;

/* One sector's place on the track. Two with the same header are still two. */
typedef struct Slot {
    Header header;
    Recording recording;
    bool headless;  /* only its data was found, and `header` is a neighbour's */
    bool confirmed; /* the header is too well attested to have passed its CRC by chance */
    uint64_t angle; /* time since the index, or since the capture began */
    AttemptList attempts;

    uint64_t last_seen;
    const struct Slot *anchor; /* the nearest slot seen before it, or NULL... */
    uint64_t lead;             /* ...and the time from that one's header to this one's data */
} Slot;

typedef struct Layout {
    VEC(Slot *) slots; /* in the order in which they pass the head */
    uint64_t period;   /* of a revolution */
    bool measured;     /* the period was seen in headers that came round again */
    bool overflowed;   /* there were more than LAYOUT_MAX_SLOTS */
} Layout;

/* Sorts the sightings. */
Layout layout_find(Arena *arena, const Flux *flux, SightingList *sightings);

/* Whether some gap could hold a sector that was never seen. */
bool layout_has_room(const Layout *layout);

/* How many numbers are skipped between the lowest and the highest, and the first of those. */
uint32_t layout_skipped_ids(const Layout *layout, uint8_t *first);
