/* Blank Atari disks, as image files. */
#pragma once

#include "base/buffer.h"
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

typedef struct AtxSector {
    uint8_t id, status;
    uint16_t angle;
    Span data;
} AtxSector;

/* The header of a single-density ATX. */
Buffer atari_start_atx(Arena *arena);

/* Any sector with the status $40 is given weak bits. */
void atari_add_atx_track(Buffer *file, uint32_t number, const AtxSector *sectors, uint32_t count);
