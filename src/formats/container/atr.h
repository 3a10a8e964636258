/* ATR, and what the Atari's other images share with it. */
#pragma once

#include "formats/disk.h"

enum {
    ATR_HEADER_SIZE = 16,
};

/* The tracks of a common floppy; any other count of sectors is one long track. */
Geometry atr_geometry(uint32_t sectors, uint32_t sector_size, BootLayout boot);

/* How many whole sectors `size` bytes hold. */
uint64_t atr_sector_count(uint64_t size, uint32_t sector_size, BootLayout boot);

/* BOOT_FULL or BOOT_GAP, for 256-byte sectors of which the fourth is in its usual place. */
BootLayout atr_padded_layout(Span data);

/* For `size` bytes of sectors. */
void atr_put_header(uint8_t header[ATR_HEADER_SIZE], uint64_t size, uint32_t sector_size);

/* Adds the density, if the disk is a common floppy. */
void atr_add_density(Arena *arena, Disk *disk, uint32_t sectors, uint32_t sector_size);

/* Whether the container is one that only Atari disks come in. */
bool atr_family_holds(const Disk *disk);
