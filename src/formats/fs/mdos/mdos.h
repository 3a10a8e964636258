/* Didaktik MDOS: what the files of this folder share. docs/formats/mdos.md has the layout. */
#pragma once

#include "formats/fs/common.h"
#include "formats/probe.h"

enum {
    MDOS_SECTOR_SIZE = 512,
    MDOS_FAT_START = 1,
    MDOS_DIRECTORY_START = 6,
    MDOS_DIRECTORY_SECTORS = 8,
    MDOS_DATA_START = 14,
    MDOS_MAX_SECTORS = 1705,
    MDOS_FEWEST_ON_TRACK = 6,
    MDOS_MOST_ON_TRACK = 10,
    MDOS_FILLER = 0xE5,

    MDOS_BOOT_FLAGS = 177,
    MDOS_BOOT_CYLINDERS = 178,
    MDOS_BOOT_SECTORS = 179,
    MDOS_BOOT_LABEL = 192,
    MDOS_BOOT_ID = 202,
    MDOS_BOOT_SIGNATURE = 204,
    MDOS_LABEL_SIZE = 10,
    MDOS_TWO_SIDES = 0x10,
};

#define MDOS_SIGNATURE "SDOS"

/* Where a flat disk keeps a volume's sectors. */
typedef struct MdosLayout {
    uint64_t start;  /* the disk's sector at which the volume begins */
    uint32_t room;   /* whole sectors from there that can belong to it */
    bool lacks_boot; /* the dump begins with the FAT */
    bool in_slot;    /* of an MDOS3 disk, so an info sector comes before it */

    /* A dump made with the wrong settings; all zeros for a plain one. */
    uint8_t dump_sides, dump_sectors, dump_step;
} MdosLayout;

static inline const MdosLayout *mdos_layout(const Volume *volume)
{
    return volume->layout;
}

static inline uint32_t mdos_geometry_total(const Geometry *geometry)
{
    return geometry->cylinders * geometry->sides * geometry->sectors;
}

static inline bool mdos_is_data(const Volume *volume, uint32_t sector)
{
    return sector >= MDOS_DATA_START && sector < volume->unit_count;
}

/* driver.c */
extern const Driver mdos_driver;
Stretch mdos_sector(const Volume *volume, uint32_t sector);

/* probe.c: adds the volume that lies there, unless the grade is GRADE_NO. */
Grade mdos_probe_at(Probe *probe, MdosLayout layout);

/* dump.c: changes the layout if the dump was evidently made with the wrong settings. */
void mdos_settle_dump(const Volume *volume, MdosLayout *layout);
void mdos_report_dump(Volume *volume);

/* boot.c */
bool mdos_boot_is_signed(Span boot);
bool mdos_boot_geometry(Span boot, Geometry *geometry);
void mdos_load_boot(Volume *volume);
void mdos_describe_boot(Span boot, Arena *arena, FieldList *fields);

/* fat.c */
bool mdos_fat_is_marked(Span first_sector);
uint32_t mdos_fat_total(const Volume *volume); /* where its final reserved run starts */
bool mdos_fat_has_chains(const Volume *volume, uint32_t from);
void mdos_load_fat(Volume *volume);
Allocation mdos_allocation(const Volume *volume, uint32_t sector);
Link mdos_link(const Volume *volume, const Entry *entry, uint32_t sector);
bool mdos_write_chain(const Volume *volume, UnitList sectors, uint32_t size);
bool mdos_set_allocation(const Volume *volume, uint32_t sector, Allocation allocation);
bool mdos_blank_map(const Volume *volume);
void mdos_describe_fat(const Volume *volume, uint32_t sector, Arena *arena, FieldList *fields);
