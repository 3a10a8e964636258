/* What the tests of the Spectrum's file systems share. */
#pragma once

#include "repair/plan.h"
#include "support.h"

/* Writes a string literal, which may hold zeros, into a buffer. */
#define SPECTRUM_PUT(buffer, offset, literal) spectrum_put(buffer, offset, SPAN_LITERAL(literal))

#define assert_bytes_at(file, offset, literal)                                                     \
    assert_span_equal(span_sub(file, offset, sizeof(literal) - 1), SPAN_LITERAL(literal))

/* A copy that can be spoiled. */
Buffer spectrum_copy(Arena *arena, Span file);
void spectrum_put(Buffer *image, size_t offset, Span bytes);
Image *spectrum_examine(const Buffer *image);

/* "A.B, (C.P), [D.B]": the files that have an entry; deleted ones in (), orphans in []. */
const char *spectrum_listing(const Image *image, size_t volume);

/* "BAD LINK, bad count, (odd entry)": errors, warnings and notes, of the image and its volumes. */
const char *spectrum_findings(const Image *image);

/* The image after a repair, which must leave no error. `undelete` is a pattern, or NULL. */
Span spectrum_repair(const Image *image, const char *undelete);

/* The image's disk with tracks, to be changed and then given to spectrum_examine_tracks. */
Disk *spectrum_tracks(Arena *arena, Span file);

/* Through an Extended DSK file. */
Image *spectrum_examine_tracks(Arena *arena, const Disk *disk);

/* Saves and erases at random; the disk must stay clean and every live file must read back. */
void spectrum_age(Builder *builder, uint64_t seed, const char *type, size_t largest);

/* Spoils copies of the first `reach` bytes at random. Nothing may crash, or write out of bounds. */
void spectrum_spoil_at_random(Arena *arena, Span file, size_t reach, int rounds);
