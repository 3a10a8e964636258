/*
 * A disk: sectors, each with its bytes and its state.
 *
 * All of a disk's bytes lie in one span, its store: the image file itself where that holds them
 * plainly, or a buffer that the container decoded. A *flat* disk is a range of the store with
 * nothing kept for each sector. A *tracked* disk lists what was found on each physical track.
 * disk_read serves both.
 */
#pragma once

#include "formats/finding.h"

#define NO_OFFSET UINT64_MAX

enum {
    DISK_MAX_CYLINDERS = 256,
    DISK_MAX_READ = 32768,
};

/* From best to worst. */
typedef enum SectorState {
    SECTOR_GOOD,
    SECTOR_DELETED_MARK, /* a controller feature; the data is sound */
    SECTOR_CORRECTED,    /* changed until its CRC fitted: a guess */
    SECTOR_WEAK,
    SECTOR_BAD_CRC,
    SECTOR_MISSING,
} SectorState;

static inline bool sector_is_sound(SectorState state)
{
    return state <= SECTOR_DELETED_MARK;
}

const char *sector_state_name(SectorState state);

typedef struct Sector {
    uint8_t id_cyl, id_head, id, size_code; /* C, H, R and N, as its header says */
    SectorState state;
    uint32_t size;    /* that it should have */
    uint32_t stored;  /* bytes of it in the store; fewer than `size` is never a sound state */
    uint64_t offset;  /* in the store */
    uint32_t copies;  /* more than 1: that many differing reads, `stored` bytes apart */
    bool bad_id;      /* the header failed its CRC or was made up, so no lookup finds it */
    bool inverted;    /* the store holds the complement of what lies on the disk */
    uint16_t reads;   /* flux and merges: how many reads agreed */
    const char *step; /* flux and merges: what produced it; or NULL */
} Sector;

typedef enum Encoding {
    ENCODING_UNKNOWN,
    ENCODING_FM,
    ENCODING_MFM,
} Encoding;

typedef struct Track {
    Encoding encoding;
    uint16_t rate;       /* the controller's setting in kbit/s: 250, 300, 500, 1000; or 0 */
    VEC(Sector) sectors; /* in the order in which they pass the head */
} Track;

/* Atari double density uses only 128 bytes of its first three sectors. */
enum {
    ATARI_BOOT_SECTORS = 3,
    ATARI_BOOT_SIZE = 128,
};

typedef enum BootLayout {
    BOOT_FULL,  /* they take a whole sector each */
    BOOT_SHORT, /* they take 384 bytes, and the fourth follows at once */
    BOOT_GAP,   /* they take 384 bytes, and the fourth is in its usual place */
} BootLayout;

/* A regular format whose sides alternate. */
typedef struct Geometry {
    uint32_t cylinders, sides, sectors, sector_size;
    uint8_t first_id;
    BootLayout boot; /* flat disks only */
} Geometry;

typedef struct Overlay Overlay;

typedef struct Disk {
    const char *container;
    Span store;
    bool store_is_file; /* so the file with patches applied is a valid image of the same kind */

    uint64_t start, size; /* flat: where the sectors lie in the store */
    Geometry geometry;    /* flat: what the container states; zeros where it does not */

    Track *tracks;             /* NULL if flat; otherwise two for each possible cylinder */
    uint32_t cylinders, sides; /* physical */
    uint32_t step;             /* 2 for a 40-track disk read in an 80-track drive; otherwise 1 */

    FactList facts;
    FindingList findings; /* about the container */
    Overlay *overlay;     /* of a draft: see draft.h */
} Disk;

/* What a read gives: some consecutive bytes of one sector. */
typedef struct Stretch {
    Span data;     /* shorter than `size`, or empty, where bytes are missing */
    uint32_t size; /* that was asked for */
    SectorState state;
    uint64_t offset; /* in the store, or NO_OFFSET */
} Stretch;

NEVER_NULL Disk *disk_new_flat(Arena *arena, const char *container, Span file, uint64_t start);

/* The caller adds the tracks, sets the store, and calls disk_finish. */
NEVER_NULL Disk *disk_new_tracked(Arena *arena, const char *container);

/* For filling in. NULL beyond DISK_MAX_CYLINDERS or head 1. */
Track *disk_add_track(Disk *disk, uint32_t cyl, uint32_t head);

/* Works out the stepping, and demotes any sector whose bytes are not all in the store. */
void disk_finish(Disk *disk);

/* By physical position. A track that is not there is empty. */
NEVER_NULL const Track *disk_track(const Disk *disk, uint32_t cyl, uint32_t head);

/* The best sector with that ID on a logical cylinder of a tracked disk, or NULL. */
const Sector *disk_find(const Disk *disk, uint32_t cyl, uint32_t head, uint32_t id);

/* Up to DISK_MAX_READ bytes of the store, with any patches laid over them. */
Span disk_bytes(const Disk *disk, uint64_t offset, uint32_t size);

/* The first `size` bytes of a sector, as stored. A NULL sector is missing. */
Stretch disk_read_sector(const Disk *disk, const Sector *sector, uint32_t size);

/* A copy of one of a sector's reads, as it lies on the disk, filled up with zeros to its size. */
Span disk_sector_as_recorded(Arena *arena, const Disk *disk, const Sector *sector, uint32_t copy);

/* From a flat disk, counting from its first sector's first byte. */
Stretch disk_read_flat(const Disk *disk, uint64_t position, uint32_t size);

/* Logical sector `index`, from 0, of either kind of disk. */
Stretch disk_read(const Disk *disk, const Geometry *geometry, uint64_t index);

Stretch stretch_sub(Stretch stretch, uint32_t offset, uint32_t size);

/* A tracked view of a flat disk, over the same store. NULL if the geometry is not a floppy's. */
Disk *disk_lay_tracks(Arena *arena, const Disk *flat, const Geometry *geometry);

/* N for a sector of 128 << N bytes. */
uint8_t disk_size_code(uint32_t sector_size);
