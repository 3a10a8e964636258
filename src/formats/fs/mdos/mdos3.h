/* MDOS3: a hard disk cut into slots, each an info sector and then an MDOS floppy. */
#pragma once

#include "formats/fs/mdos/mdos.h"

enum {
    MDOS3_SLOT_SECTORS = 1693,
    MDOS3_PARTITIONS = 4,
};

/* What shows that a slot starts at some sector. */
typedef enum Mdos3Mark {
    MDOS3_MARK_INFO = 1 << 0,
    MDOS3_MARK_BOOT = 1 << 1,
    MDOS3_MARK_FAT = 1 << 2,
} Mdos3Mark;

typedef struct Mdos3Slot {
    uint64_t start; /* the sector of its info sector */
    uint32_t marks;
    uint32_t region; /* index */
} Mdos3Slot;

/* Slots on one grid: a partition, or what the search found in place of one. */
typedef struct Mdos3Region {
    uint64_t start;
    uint32_t slots;        /* from its start to its last, used or not */
    uint32_t partition;    /* 1 to 4; or 0 */
    uint32_t used, headed; /* slots with any mark, and with an info sector */
    uint32_t first_index;  /* the volume number of its slot 0 */
    bool in_foreign_space; /* inside another system's partition, such as a FAT card's */
} Mdos3Region;

typedef struct Mdos3Disk {
    Probe *probe;
    uint64_t sectors;
    VEC(Mdos3Region) regions;
    VEC(Mdos3Slot) slots;
    uint32_t remains; /* of older volumes, which slots now overlap */
} Mdos3Disk;

typedef struct Mdos3Partition {
    uint8_t type;
    uint64_t start, sectors;
} Mdos3Partition;

static inline Stretch mdos3_read(const Disk *disk, uint64_t sector)
{
    return disk_read_flat(disk, sector * MDOS_SECTOR_SIZE, MDOS_SECTOR_SIZE);
}

static inline uint64_t mdos3_region_end(const Mdos3Region *region)
{
    return region->start + (uint64_t)region->slots * MDOS3_SLOT_SECTORS;
}

/* Whether it is surely MDOS3's, and not a floppy image that another system keeps as a file. */
bool mdos3_region_is_certain(const Mdos3Disk *disk, const Mdos3Region *region);

/* mdos3_search.c */
bool mdos3_partition_has_slots(const Mdos3Disk *disk, Mdos3Partition partition);
void mdos3_list_partition(Mdos3Disk *disk, uint32_t number, Mdos3Partition partition);
void mdos3_search(Mdos3Disk *disk, uint64_t from, uint64_t to);

/* mdos3_table.c */
bool mdos3_table_is_signed(const Disk *disk);
bool mdos3_partition(const Disk *disk, uint32_t number, Mdos3Partition *partition);
void mdos3_check_table(Mdos3Disk *disk);
