/* Where things lie on a disk of the Atari DOS 2 family. Units are sectors, counted from 1. */
#pragma once

#include "formats/volume.h"

enum {
    ATARI_SHORT_SECTOR = 128, /* also all that boot and directory sectors use of a long one */
    ATARI_LONG_SECTOR = 256,

    ATARI_VTOC = 360,
    ATARI_ROOT = 361,
    ATARI_DIRECTORY_SECTORS = 8,
    ATARI_VTOC2 = 1024,

    ATARI_SINGLE_SECTORS = 720,
    ATARI_ENHANCED_SECTORS = 1040,
    ATARI_TWO_SIDED_SECTORS = 1440,
    ATARI_MAX_SECTORS = 65535,

    BOOT_DOS_START = 15, /* in sector 1: the first sector of DOS.SYS */

    VTOC_CODE = 0,
    VTOC_TOTAL = 1,
    VTOC_FREE = 3,
    VTOC_RESERVED = 5,
    VTOC_BITMAP = 10,

    VTOC2_COPY_FROM = 16, /* it starts by repeating the VTOC from this byte on */
    VTOC2_BITMAP = 84,
    VTOC2_FREE = 122,
};

typedef enum AtariVariant {
    ATARI_DOS1,
    ATARI_DOS2,
    ATARI_DOS25,
    ATARI_MYDOS,
} AtariVariant;

typedef struct AtariLayout {
    AtariVariant variant;
    uint32_t last; /* sector */
    uint32_t code, total, vtoc_sectors;
    bool wide_links;    /* new files get 16-bit links and no file numbers */
    bool uses_720;      /* a file lies in the sector that Atari's own DOSes never hand out */
    bool back_reversed; /* a tracked disk's second side follows the first, from its end */
    bool unsure_size;   /* so the code and the total are not corrected */
    bool loose_numbers; /* some live file does not carry its slot's number */
    bool only_chains;   /* were found, so a VTOC that a repair has since written proves nothing */
    bool hides_program; /* the directory is an empty front for a boot disk: never write */
} AtariLayout;

/* As the DOS would format it. `sectors` matters only to MyDOS. */
AtariLayout atari_layout_of(AtariVariant variant, uint32_t sectors, uint32_t sector_size);

/* How many sectors a VTOC with that code takes. */
uint32_t atari_vtoc_sectors(uint32_t code, uint32_t sector_size);

static inline const AtariLayout *atari_layout(const Volume *volume)
{
    return volume->layout;
}

Stretch atari_stretch(const Volume *volume, uint32_t sector, uint32_t offset);
UnitRole atari_role(const Volume *volume, uint32_t sector, const char **what);
Disk *atari_lay_tracks(const Volume *volume, Arena *arena);
bool atari_is_data(const Volume *volume, uint32_t sector);

/* Copies part of a sector. False, with zeros for what is missing, if it is not all there. */
bool atari_read(const Volume *volume, uint32_t sector, uint32_t offset, uint8_t *out, size_t size);

/* Whether a sector is missing or holds one value throughout. */
bool atari_is_blank(const Volume *volume, uint32_t sector);

extern const Driver atari_driver;
