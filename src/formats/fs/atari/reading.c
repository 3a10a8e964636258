#include "formats/fs/atari/reading.h"

#include "formats/container/atr.h"
#include "formats/fs/atari/layout.h"

enum {
    MOST_PADDING = 16, /* sectors that a file transfer may have added */
    TRACKS = 40,
    EIGHT_INCH_TRACKS = 77,
    DENSE_TRACKS = 80,
};

static const uint32_t floppies[] = {ATARI_SINGLE_SECTORS, ATARI_ENHANCED_SECTORS,
                                    ATARI_TWO_SIDED_SECTORS};

static uint64_t without_padding(uint64_t sectors)
{
    for (size_t i = 0; i < COUNT_OF(floppies); i++)
        if (sectors - floppies[i] <= MOST_PADDING)
            return floppies[i];
    return sectors;
}

bool reading_is_floppy(uint32_t sectors)
{
    for (size_t i = 0; i < COUNT_OF(floppies); i++)
        if (sectors == floppies[i])
            return true;
    return false;
}

static void add(Readings *readings, Reading reading)
{
    if (readings->count < MAX_READINGS)
        readings->items[readings->count++] = reading;
}

static void add_stated(Readings *readings, const Disk *disk)
{
    const Geometry stated = disk->geometry;
    const uint64_t sectors = (uint64_t)stated.cylinders * stated.sides * stated.sectors;
    Reading reading = {stated, (uint32_t)MIN(sectors, ATARI_MAX_SECTORS), .stated = true,
                       .atari_shaped = true};
    add(readings, reading);
    if (stated.sector_size != ATARI_LONG_SECTOR)
        return;
    /* Blank sectors can mislead the container about where the fourth one starts. */
    reading.geometry.boot = stated.boot == BOOT_SHORT ? BOOT_FULL : BOOT_SHORT;
    add(readings, reading);
}

static void add_headerless(Readings *readings, const Disk *disk, uint32_t sector_size,
                           BootLayout boot)
{
    const uint64_t count = without_padding(atr_sector_count(disk->size, sector_size, boot));
    if (count > ATARI_MAX_SECTORS + MOST_PADDING)
        return;
    const uint32_t sectors = (uint32_t)MIN(count, ATARI_MAX_SECTORS);
    add(readings, (Reading){atr_geometry(sectors, sector_size, boot), sectors,
                            .atari_shaped = reading_is_floppy(sectors)});
}

static void add_flat(Readings *readings, const Disk *disk)
{
    if (disk->geometry.sector_size) {
        add_stated(readings, disk);
        return;
    }
    const BootLayout padded = atr_padded_layout(span_sub(disk->store, disk->start, disk->size));
    add_headerless(readings, disk, ATARI_SHORT_SECTOR, BOOT_FULL);
    add_headerless(readings, disk, ATARI_LONG_SECTOR, BOOT_SHORT);
    add_headerless(readings, disk, ATARI_LONG_SECTOR, padded);
}

static bool has_track(const Disk *disk, const Geometry *geometry, uint32_t cyl, uint32_t head)
{
    for (uint32_t id = geometry->sectors - 1; id <= geometry->sectors; id++) {
        const Sector *sector = disk_find(disk, cyl, head, id);
        if (sector && sector->size == geometry->sector_size)
            return true;
    }
    return false;
}

/* Several tracks are tried, since any of them may be lost or be a protection. */
static bool has_side(const Disk *disk, const Geometry *geometry, uint32_t head)
{
    static const uint8_t samples[] = {20, 13, 1, 2, 7, 19, 30, 39};
    for (size_t i = 0; i < COUNT_OF(samples); i++)
        if (has_track(disk, geometry, samples[i], head))
            return true;
    return false;
}

static void add_tracked(Readings *readings, const Disk *disk, Geometry geometry)
{
    if (!has_side(disk, &geometry, 0))
        return;
    if (has_track(disk, &geometry, EIGHT_INCH_TRACKS - 1, 0))
        geometry.cylinders =
            has_track(disk, &geometry, DENSE_TRACKS - 1, 0) ? DENSE_TRACKS : EIGHT_INCH_TRACKS;
    geometry.sides = has_side(disk, &geometry, 1) ? 2 : 1;
    Reading reading = {geometry, geometry.cylinders * geometry.sides * geometry.sectors,
                       .stated = true, .atari_shaped = geometry.cylinders == TRACKS};
    for (uint32_t order = geometry.sides; order > 0; order--) {
        reading.back_reversed = order == 2;
        /* The drives invert their data; some tools undo that, and some do not. */
        reading.inverted = false;
        add(readings, reading);
        reading.inverted = true;
        add(readings, reading);
    }
}

void readings_of(const Disk *disk, Readings *readings)
{
    readings->count = 0;
    if (!disk->tracks) {
        add_flat(readings, disk);
        return;
    }
    add_tracked(readings, disk,
                atr_geometry(ATARI_ENHANCED_SECTORS, ATARI_SHORT_SECTOR, BOOT_FULL));
    add_tracked(readings, disk, atr_geometry(ATARI_SINGLE_SECTORS, ATARI_SHORT_SECTOR, BOOT_FULL));
    add_tracked(readings, disk, atr_geometry(ATARI_SINGLE_SECTORS, ATARI_LONG_SECTOR, BOOT_FULL));
}
