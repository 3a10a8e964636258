/* TR-DOS: what the files of this folder and the SCL reader share. See docs/formats/trdos.md. */
#pragma once

#include "formats/fs/common.h"
#include "formats/probe.h"

enum {
    TRDOS_SECTOR_SIZE = 256,
    TRDOS_TRACK_SECTORS = 16,
    TRDOS_FULL_DISK = 2560,
    TRDOS_MAX_SECTORS = 256 * TRDOS_TRACK_SECTORS, /* a track number is one byte */

    TRDOS_SLOTS = 128,
    TRDOS_ENTRY_SIZE = 16,
    TRDOS_NAME_SIZE = 8,
    TRDOS_ENTRY_TYPE = 8,
    TRDOS_ENTRY_ADDRESS = 9,
    TRDOS_ENTRY_LENGTH = 11,
    TRDOS_ENTRY_SECTORS = 13,
    TRDOS_ENTRY_START = 14,
    TRDOS_END_MARK = 0x00,
    TRDOS_DELETED_MARK = 0x01,
    TRDOS_LOST_LETTER = '_', /* stands for the one that a mark wrote over */

    TRDOS_INFO_SECTOR = 8,
    TRDOS_INFO_FIRST_FREE = 0xE1,
    TRDOS_INFO_TYPE = 0xE3,
    TRDOS_INFO_ENTRIES = 0xE4,
    TRDOS_INFO_FREE = 0xE5,
    TRDOS_INFO_MARK = 0xE7,
    TRDOS_INFO_DELETED = 0xF4,
    TRDOS_INFO_LABEL = 0xF5,
    TRDOS_MARK = 0x10,
    TRDOS_TYPE_80_DOUBLE = 0x16, /* then 40 x 2, 80 x 1 and 40 x 1 */
};

/* A place on the disk is written as a sector, then a track. */
static inline uint32_t trdos_place(Span bytes, uint32_t offset)
{
    return span_u8(bytes, offset) + span_u8(bytes, offset + 1) * (uint32_t)TRDOS_TRACK_SECTORS;
}

static inline void trdos_put_place(uint8_t *at, uint32_t sector)
{
    at[0] = sector % TRDOS_TRACK_SECTORS;
    at[1] = (uint8_t)(sector / TRDOS_TRACK_SECTORS);
}

static inline Stretch trdos_sector(const Volume *volume, uint32_t sector)
{
    return disk_read(volume->disk, &volume->geometry, sector);
}

static inline Span trdos_slot(const Volume *volume, uint32_t slot)
{
    const uint32_t at = slot * TRDOS_ENTRY_SIZE;
    return span_sub(trdos_sector(volume, at / TRDOS_SECTOR_SIZE).data, at % TRDOS_SECTOR_SIZE,
                    TRDOS_ENTRY_SIZE);
}

typedef struct TrdosLayout {
    uint32_t held; /* whole sectors in the image */
    uint32_t end;  /* of the data area: `held`, or further if a live file has been cut */
} TrdosLayout;

/* What the catalogue adds up to, as far as its end mark. */
typedef struct TrdosTotals {
    uint32_t entries, deleted;
    uint32_t senseless; /* entries that start in no sector of a track */
    uint32_t packed;    /* entries that start where the one before ends, or on track 1 */
    uint32_t end;       /* the sector after the furthest file that ends within `limit` */
    uint32_t live_end;  /* the same without the deleted ones */
} TrdosTotals;

/* catalogue.c */
TrdosTotals trdos_totals(const Volume *volume, uint32_t limit);
void trdos_load_catalogue(Volume *volume, const TrdosTotals *totals);
void trdos_describe_catalogue(Span sector, Arena *arena, FieldList *fields);

/* info.c */
bool trdos_type_geometry(uint8_t type, Geometry *geometry);
void trdos_load_info(Volume *volume, const TrdosTotals *totals);
void trdos_describe_info(Span info, Arena *arena, FieldList *fields);

/* write.c */
bool trdos_put_file(const Volume *volume, const Placement *placement);
bool trdos_erase_entry(const Volume *volume, const Entry *entry);
bool trdos_blank_directory(const Volume *volume);
