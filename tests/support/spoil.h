/* Small disks with known files, and ways to damage them. */
#pragma once

#include "builder/builder.h"

typedef enum Dos {
    DOS_MDOS,
    DOS_ATARI,
    DOS_CPM,
    DOS_COUNT,
} Dos;

/* A blank disk of the DOS's usual kind. */
NEVER_NULL Builder *spoil_blank(Arena *arena, Dos dos);

/* "FIRST.B", "SECOND.B" and "THIRD.B", in that order: noise of 6, 9 and 4 units less a little. */
NEVER_NULL Builder *spoil_three_files(Arena *arena, Dos dos);

/* What spoil_three_files saved as its nth file. */
Span spoil_content(Arena *arena, Dos dos, size_t nth);

/* Makes the file go on from its nth unit to `target`: by its link, or its next pointer. */
void spoil_link(Builder *builder, const char *path, size_t nth, uint32_t target);

void spoil_length(Builder *builder, const char *path);
void spoil_allocation(Builder *builder, uint32_t unit, Allocation allocation);

/* Fills the units from `first` to `last`. */
void spoil_wipe(Builder *builder, uint32_t first, uint32_t last, uint8_t filler);

/* The disk as an Extended DSK in which the unit's first sector has a bad CRC. */
Span spoil_crc(Builder *builder, uint32_t unit);
