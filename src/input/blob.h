/*
 * Bytes that can change arenas: on the heap while they are few, and otherwise mapped from their
 * own file or a temporary one.
 */
#pragma once

#include <stdio.h>

#include "base/error.h"
#include "base/span.h"

typedef struct Blob {
    uint8_t *data;
    size_t size, capacity;
    FILE *spill; /* holds the bytes in place of `data`, until blob_seal */
    bool mapped;
} Blob;

/* An empty one. Whatever it holds when the arena is freed is released. */
NEVER_NULL Blob *blob_new(Arena *arena);

/* Reads a file, a block device or a pipe, and seals it. The error does not name it. */
bool blob_load(Blob *blob, const char *path, Error *error);

/* The same, but maps even a small file: for bytes that may never be looked at. */
bool blob_map(Blob *blob, const char *path, Error *error);

/* Lets the system take back the pages inside part of a mapped blob. They can still be read. */
void blob_drop_pages(Span mapped);

/* Fails beyond LIMIT_UNPACKED_BYTES. */
bool blob_append(Blob *blob, Span bytes, Error *error);
bool blob_append_zeros(Blob *blob, uint64_t count, Error *error);

/* Whether so many bytes could be appended to an empty blob. */
bool blob_can_hold(uint64_t size, Error *error);

/* Ends the appending, and makes the bytes readable. */
bool blob_seal(Blob *blob, Error *error);

static inline Span blob_span(const Blob *blob)
{
    return (Span){blob->data, blob->size};
}

/* Hands a sealed blob's bytes to the arena. Both of these leave the blob empty. */
Span blob_keep(Blob *blob, Arena *arena);
void blob_release(Blob *blob);
