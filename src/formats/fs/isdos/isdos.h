/* iS-DOS: what the files of this folder share. docs/formats/isdos.md has the layout. */
#pragma once

#include "formats/fs/common.h"
#include "formats/probe.h"

enum {
    ISDOS_BLOCK_SIZE = 256,
    ISDOS_MAX_BLOCKS = 65528,
    ISDOS_BITMAP_START = 1,
    ISDOS_BLOCKS_PER_BITMAP = 8 * ISDOS_BLOCK_SIZE,
    ISDOS_TRACK_POSITIONS = 16,

    ISDOS_HEADER_LABEL = 2,
    ISDOS_HEADER_CLASSIC_MARK = 10,
    ISDOS_HEADER_CHIC_MARK = 13,
    ISDOS_HEADER_BLOCKS = 18,
    ISDOS_HEADER_ROOT = 20,
    ISDOS_HEADER_CYLINDERS = 22,
    ISDOS_HEADER_DRIVE = 23,
    ISDOS_HEADER_SECTOR_BLOCKS = 24,
    ISDOS_HEADER_SECTORS = 25,
    ISDOS_HEADER_DATE = 30,
    ISDOS_HEADER_KERNEL = 32,
    ISDOS_HEADER_SECTOR_TABLE = 64, /* each ID less one */
    ISDOS_EIGHTY_TRACKS = 1 << 0,
    ISDOS_TWO_SIDES = 1 << 1,
};

#define ISDOS_MARK "DSK"

typedef struct IsdosLayout {
    uint64_t start; /* flat: the disk's block at which the volume begins */
    uint32_t room;  /* flat: whole blocks from there */
    uint32_t root;

    /* `sectors` is 0 where the volume is on no floppy. */
    uint32_t sector_blocks, sectors, sides;
    uint8_t ids[ISDOS_TRACK_POSITIONS];

    UnitList root_blocks; /* once loaded; with its segment block, if it has one */
} IsdosLayout;

static inline const IsdosLayout *isdos_layout(const Volume *volume)
{
    return volume->layout;
}

static inline uint32_t isdos_bitmap_end(const Volume *volume)
{
    return ISDOS_BITMAP_START + (uint32_t)divide_up(volume->unit_count, ISDOS_BLOCKS_PER_BITMAP);
}

/* driver.c */
extern const Driver isdos_driver;
Stretch isdos_block(const Volume *volume, uint32_t block);
bool isdos_set_allocation(const Volume *volume, uint32_t block, Allocation allocation);

/* header.c */
bool isdos_header_is_sound(Span header);
bool isdos_header_is_chic(Span header);
void isdos_load_header(Volume *volume);
void isdos_describe_header(Span header, Arena *arena, FieldList *fields);

/* tree.c */
void isdos_load_tree(Volume *volume, IsdosLayout *layout);

/* write.c */
bool isdos_put_file(const Volume *volume, const Placement *placement);
bool isdos_erase_entry(const Volume *volume, const Entry *entry);
bool isdos_blank_directory(const Volume *volume);
