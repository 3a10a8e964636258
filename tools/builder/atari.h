/* Blank Atari disks, as image files. */
#pragma once

#include "builder/builder.h"
#include "formats/fs/atari/layout.h"

/* An ATR as its DOS formats it, with short boot sectors. `sectors` matters only to MyDOS. */
Span atari_blank(Arena *arena, AtariVariant variant, uint32_t sectors, uint32_t sector_size);

/* An ATR that holds only zeros. */
Span atari_unformatted(Arena *arena, uint32_t sectors, uint32_t sector_size);

/* Where a sector starts in such an ATR. */
size_t atari_offset(uint32_t sector, uint32_t sector_size);

/* Points a sector's 10-bit link somewhere else, and keeps its file number. */
void atari_relink(Builder *builder, uint32_t sector, uint32_t next);
