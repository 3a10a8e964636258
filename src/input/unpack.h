/* One archive in memory, member by member. A compressed file is an archive of one nameless member.
 */
#pragma once

#include "input/blob.h"
#include "input/source.h"

typedef struct Packing Packing;
typedef struct Unpacker Unpacker;

/* By its first bytes; NULL if it is not packed. */
const Packing *packing_of(Span file);

/* Whether its signature is short enough for a raw disk to begin with it. */
bool packing_is_mistakable(const Packing *packing);

/* NULL if not even the first header can be read. The arena closes it. */
Unpacker *unpacker_open(Arena *arena, const Packing *packing, Span file, Error *error);

/* "zip", "gzip", "tar.gz". */
const char *unpacker_name(const Unpacker *unpacker);

typedef enum Step {
    STEP_MEMBER,
    STEP_END,
    STEP_SKIPPED, /* a member was lost to a damaged header; the error says how */
    STEP_BROKEN,  /* the rest is out of reach; the error says why */
} Step;

/* Moves to the next regular file. Its name, NULL if it has none, holds until the next call. */
Step unpacker_next(Unpacker *unpacker, const char **name, Error *error);

/* Fills and seals an empty blob. A damaged member gives what it can, with a flaw. */
bool unpacker_read(Unpacker *unpacker, Blob *blob, Flaw *flaw, Error *error);
