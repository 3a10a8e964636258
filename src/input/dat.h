/* Lists of known dumps: Logiqx DATs, as TOSEC and No-Intro publish them, and MAME software lists.
 */
#pragma once

#include "base/error.h"
#include "base/span.h"

/* From the weakest to the strongest. */
typedef enum DatHash {
    DAT_CRC32,
    DAT_MD5,
    DAT_SHA1,
    DAT_SHA256,
    DAT_HASH_COUNT,
} DatHash;

/* A file that the list knows. Its text is safe to show. */
typedef struct DatEntry {
    const char *set; /* the game or the software that it belongs to */
    const char *name;
    DatHash kind;     /* the strongest that is given */
    const char *hash; /* in lower case */
    bool has_size;
    uint64_t size;
} DatEntry;

typedef VEC(DatEntry) DatEntryList;

/*
 * Appends the entries that have a hash. Nothing outside `file` is ever read, and a list that
 * declares an entity is refused. The error does not name the file.
 */
bool dat_parse(Arena *arena, Span file, DatEntryList *out, Error *error);

/* The same for a file on the host, which the error names. */
bool dat_read(Arena *arena, const char *path, DatEntryList *out, Error *error);

/* "crc32", "sha1". */
const char *dat_hash_name(DatHash kind);
