/* A CP/M format: what the BIOS knew and the disk does not say, and where it puts each byte. */
#pragma once

#include "content/content.h"
#include "formats/volume.h"

enum {
    CPM_SLOT_SIZE = 32,
    CPM_SLOTS_IN_RECORD = CPM_RECORD / CPM_SLOT_SIZE,
    CPM_EXTENT_RECORDS = 128,
    CPM_EXTENT_BYTES = CPM_EXTENT_RECORDS * CPM_RECORD,
    CPM_POINTER_BYTES = 16, /* in one slot */

    CPM_MIN_BLOCK_SIZE = 1024,
    CPM_MAX_BLOCK_SIZE = 16384,
    CPM_BYTE_BLOCKS = 256, /* the most that one-byte pointers can number */
    CPM_MAX_BLOCKS = 65536,
    CPM_MAX_DIRECTORY_BLOCKS = 16,
    CPM_MAX_SLOTS = 8192,
    CPM_MAX_ODD_TRACKS = 4,
};

/* How logical tracks are spread over two sides. */
typedef enum CpmSideOrder {
    SIDES_ALTERNATE,
    SIDES_OUT_OUT,  /* all of one side, then the other from cylinder 0 */
    SIDES_OUT_BACK, /* all of one side, then the other from the last cylinder down */
    SIDES_FOLDED,   /* a logical track is a whole cylinder */
} CpmSideOrder;

/* The order of the tracks in a raw file, which depends on the program that dumped them. */
typedef enum CpmDump {
    DUMP_UNSTATED,
    DUMP_CYLINDERS,
    DUMP_SWAPPED, /* by cylinder with head 1 first, as the MZ-800's ROM counts */
    DUMP_SIDES,   /* all of head 0, then all of head 1 */
    DUMP_TRACKS,  /* in logical order, as cpmtools expects */
} CpmDump;

typedef enum CpmOs {
    OS_22,
    OS_3,
    OS_ISX, /* counts the unused bytes of the last record, where the others count the used */
    OS_P2DOS,
    OS_ZSYS,
} CpmOs;

typedef struct CpmPlace {
    uint32_t cyl, head;
} CpmPlace;

/* A boot track that is formatted unlike the rest. */
typedef struct CpmOddTrack {
    CpmPlace place;
    uint32_t sectors, sector_size;
    bool inverted;
} CpmOddTrack;

typedef struct CpmFormat {
    const char *name, *title; /* the title may be NULL */

    uint32_t sector_size, sectors;
    uint32_t tracks; /* logical, on both sides together */
    uint32_t skew;
    const uint16_t *skew_table; /* in place of `skew`; or NULL */
    uint32_t heads;             /* 0 until the disk tells */
    CpmSideOrder order;
    uint32_t first_head;
    uint32_t first_id[2]; /* on each head; UNKNOWN until the disk tells */
    bool inverted;
    CpmOddTrack odd[CPM_MAX_ODD_TRACKS];
    uint32_t odd_count;

    /* Raw files only. */
    uint64_t offset;
    CpmDump dump;
    bool odd_padded; /* an odd track takes as much room as any other */
    bool trackless;  /* the geometry is not known, and the one above is a stand-in */

    uint32_t boot_sectors, block_size, slots;
    CpmOs os;

    /* Where these are 0, cpm_format_complete puts the usual value. */
    uint32_t blocks;
    uint32_t reserved_blocks; /* the directory's, and perhaps more */
    uint32_t pointer_size;    /* 1 or 2 bytes */
    uint32_t extents;         /* of 16K in one slot: EXM + 1 */
} CpmFormat;

/* With nothing stated. */
CpmFormat cpm_format_new(const char *name);
void cpm_format_complete(CpmFormat *format);

/* What cpm_format_complete would choose. */
uint32_t cpm_usual_blocks(const CpmFormat *format);
uint32_t cpm_usual_pointer_size(const CpmFormat *format);
uint32_t cpm_usual_extents(const CpmFormat *format);

uint32_t cpm_cylinders(const CpmFormat *format);
uint32_t cpm_directory_blocks(const CpmFormat *format);

static inline uint32_t cpm_track_bytes(const CpmFormat *format)
{
    return format->sectors * format->sector_size;
}

static inline bool cpm_is_skewed(const CpmFormat *format)
{
    return format->skew > 1 || format->skew_table;
}

/* A byte as this format stores it; or the other way round. */
static inline uint8_t cpm_stored(const CpmFormat *format, uint8_t byte)
{
    return format->inverted ? (uint8_t)~byte : byte;
}

/* How many of a slot's pointers the format uses. */
static inline uint32_t cpm_blocks_per_slot(const CpmFormat *format)
{
    return format->extents * CPM_EXTENT_BYTES / format->block_size;
}

/* Where a track's nth logical sector lies among its sectors in order of ID. */
uint32_t cpm_skewed(const CpmFormat *format, uint32_t nth);

CpmPlace cpm_track_place(const CpmFormat *format, uint32_t track);

/* NULL if the track there is a regular one. */
const CpmOddTrack *cpm_odd_track(const CpmFormat *format, CpmPlace place);

/* Where a track starts in a raw file, and how long the whole file is. */
uint64_t cpm_raw_offset(const CpmFormat *format, CpmPlace place);
uint64_t cpm_raw_size(const CpmFormat *format);

/* A logical sector, counting from the first of the boot tracks. Its bytes are as stored. */
Stretch cpm_read_sector(const CpmFormat *format, const Disk *disk, uint32_t sector);

/* From a position counted from the start of block 0, up to the end of that sector. */
Stretch cpm_read(const CpmFormat *format, const Disk *disk, uint64_t position);

/* Copies from a position, undoing any inversion. Returns how many bytes are missing, and so 0. */
uint32_t cpm_copy(const CpmFormat *format, const Disk *disk, uint64_t position, uint8_t *out,
                  uint32_t size);
