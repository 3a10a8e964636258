/*
 * What one host file holds, in one pass: itself, unpacked if it is compressed; or each member of
 * an archive, and of the archives in that. A KryoFlux set comes after the archive's other members.
 */
#pragma once

#include "input/source.h"
#include "input/walk.h"

typedef struct Found {
    Source source;     /* need not be an image; with an error, it has its name but no bytes */
    const char *error; /* why it cannot be read, without its name; or NULL */
    bool named;        /* the user asked for this very thing, so it ought to be an image */
    bool member;       /* of an archive, so others may follow */
} Found;

typedef struct Contents Contents;

/* Reads nothing yet. The item must last as long as the arena, which closes everything. */
NEVER_NULL Contents *contents_open(Arena *arena, const WalkItem *item);

/*
 * False at the end. All of `out` is put in `arena` and needs nothing else, so it can go to another
 * thread. A named item gives at least one. Both arenas should be under an arena_guard.
 */
bool contents_next(Contents *contents, Arena *arena, Found *out);
