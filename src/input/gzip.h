/*
 * Reads gzip with zlib. libarchive's own filter never checks the CRC, and drops the last 64K
 * before a cut, which can be most of a floppy.
 */
#pragma once

#include "input/blob.h"
#include "input/source.h"

/* Fills `out` with the first bytes unpacked, and returns those that there were. */
Span gzip_peek(Arena *arena, Span packed, uint8_t *out, size_t size);

/* Appends all that can be unpacked. Damage sets the flaw; only the blob can make it fail. */
bool gzip_unpack(Span packed, Blob *blob, Flaw *flaw, Error *error);
