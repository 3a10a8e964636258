/* What the Atari tests share. */
#pragma once

#include "builder/atari.h"
#include "support.h"

NEVER_NULL Builder *atari_start(Arena *arena, AtariVariant variant, uint32_t sectors,
                                uint32_t sector_size);

/* Saves noise that depends only on the path and the size, and returns it. */
Span atari_save(Builder *builder, const char *path, size_t size);

NEVER_NULL Image *atari_examine(const Builder *builder);

/* Fills whole sectors with one value. */
void atari_fill(Builder *builder, uint32_t first, uint32_t last, uint8_t value);

/* Writes into a slot of the root directory. */
void atari_poke_slot(Builder *builder, uint32_t slot, uint32_t offset, Span bytes);

/* Fails the test unless the builder's disk holds those bytes there. */
void atari_expect_bytes(const Builder *builder, uint32_t sector, uint32_t offset, Span expected);

/* Fails the test unless the disk has a volume, and no finding worse than a note. */
void atari_expect_sound(const Image *image);

/* Fails the test unless the disk has such a finding with a fix. Applies the fix. */
void atari_apply_fix(Builder *builder, FindingCode code, Severity severity);
