/* The hashes by which archives know an image. */
#pragma once

#include "analyze/image.h"

typedef struct Fingerprint {
    uint64_t size;
    const char *crc32, *sha1, *sha256; /* of the unpacked file; NULL if none was read */
    const char *sectors_sha256;        /* NULL if it holds no disk */
} Fingerprint;

/*
 * `sectors_sha256` covers the sectors' data alone, by cylinder, side and ID, so it is the same in
 * any container, and for most raw images it is the hash of the file.
 */
Fingerprint fingerprint_of(Image *image);
