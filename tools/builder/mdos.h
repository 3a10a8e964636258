/* Blank MDOS floppies, and MDOS3 hard disks made of them. Written without the driver's help. */
#pragma once

#include "builder/builder.h"

enum {
    MDOS3_SLOT_BYTES = 1693 * 512,
};

/* A raw image, as FORMAT leaves it. A D40 is 40 x 2 x 9, a D80 is 80 x 2 x 9. */
Span mdos_blank(Arena *arena, uint32_t cylinders, uint32_t sides, uint32_t sectors,
                const char *label);

/* An info sector, then the floppy, then zeros to the end of the slot. */
Span mdos3_slot(Arena *arena, Span floppy, const char *description, bool write_protected);

/* Sector 0 of a hard disk whose only partition, of type 0x49, starts at that sector. */
Span mdos3_table(Arena *arena, uint32_t start, uint32_t slots);

/* Spoils the disk: puts any value in a sector's FAT entry. */
void mdos_set_fat(Builder *builder, uint32_t sector, uint32_t value);
