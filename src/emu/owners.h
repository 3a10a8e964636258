/* What the file system says about a sector that the controller has met. */
#pragma once

#include "analyze/survey.h"

typedef struct OwnedRange {
    uint64_t offset;
    uint32_t size, unit;
} OwnedRange;

typedef struct Owners {
    const Survey *survey;
    VEC(OwnedRange) ranges; /* of the store, in order */
} Owners;

typedef struct Owner {
    const char *name; /* "GAME.COM", "the directory", "free space"; or NULL if there is none */
    const File *file; /* the live one, or NULL */
    bool vacant;      /* the DOS might save a file there, or does not know of the place */
} Owner;

/* `survey` may be NULL. */
Owners owners_of(Arena *arena, const Survey *survey);

/* `sector` may be NULL. */
Owner owners_find(Arena *arena, const Owners *owners, const Sector *sector);
