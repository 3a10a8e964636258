/* An Atari boots on a 6502, which is not emulated. Its boot header can still be checked. */
#include "base/text.h"
#include "emu/machine.h"
#include "formats/container/atr.h"

enum {
    HEADER_FLAGS = 0,
    HEADER_COUNT = 1,
    HEADER_LOAD = 2,
    HEADER_INIT = 4,
    HEADER_SIZE = 6,
    BOOT_BYTES = 128, /* of each sector, whatever the density */
    MAX_COUNT = 256,
    MAX_CYLINDERS = 42,
};

/* Double density is left out: too many other machines have 18 sectors of 256 bytes. */
static bool is_atari_track(const Disk *disk, uint32_t cyl)
{
    const Sector *sector = disk_find(disk, cyl, 0, 18);
    return sector && sector->size == BOOT_BYTES;
}

static bool claim(Replay *replay)
{
    if (replay->survey)
        return replay->survey->volume->driver->platform == PLATFORM_ATARI;
    if (atr_family_holds(replay->image->disk))
        return true;
    const Disk *disk = replay->disk;
    return disk && disk->sides == 1 && disk->cylinders / disk->step <= MAX_CYLINDERS &&
           is_atari_track(disk, 0) && is_atari_track(disk, 1);
}

static Geometry find_geometry(const Replay *replay)
{
    const Disk *disk = replay->image->disk;
    if (replay->survey && replay->survey->volume->geometry.sector_size)
        return replay->survey->volume->geometry;
    if (disk->geometry.sector_size || !replay->disk)
        return disk->geometry;
    const Track *track = disk_track(replay->disk, 0, 0);
    const uint32_t size = track->sectors.count ? track->sectors.items[0].size : BOOT_BYTES;
    const bool enhanced = size == BOOT_BYTES && disk_find(replay->disk, 0, 0, 26);
    return (Geometry){40, 1, enhanced ? 26 : 18, size, 1, BOOT_FULL};
}

/* Sectors count from 1. */
static Stretch read_sector(Replay *replay, const Geometry *geometry, uint32_t number)
{
    const Stretch sector = disk_read(replay->image->disk, geometry, number - 1);
    if (sector.data.size)
        VEC_PUSH(replay->arena, &replay->named, (StoreRange){sector.offset, sector.data.size});
    return sector;
}

/* Flux and sector images of real tracks hold the complement, which the drive undoes. */
static bool is_inverted(const Replay *replay)
{
    const Disk *disk = replay->image->disk;
    if (replay->survey)
        return replay->survey->volume->inverted;
    const Sector *first = disk_find(disk, 0, 0, 1);
    return first && !first->inverted;
}

/* Returns how many cannot be read. */
static uint32_t check_sectors(Replay *replay, const Geometry *geometry, uint32_t count)
{
    uint32_t bad = 0;
    for (uint32_t number = 1; number <= count; number++) {
        const SectorState state = read_sector(replay, geometry, number).state;
        replay->status.sectors_read += state != SECTOR_MISSING;
        if (sector_is_sound(state) || bad++)
            continue;
        const uint32_t per_track = MAX(geometry->sectors, 1);
        const Moment place = {.has_sector = true,
                              .cyl = (uint8_t)((number - 1) / per_track),
                              .id = (uint8_t)((number - 1) % per_track + 1)};
        Finding *finding = audit_add(
            replay, state == SECTOR_MISSING ? CODE_BOOT_NOT_FOUND : CODE_BOOT_BAD_READ, place,
            arena_printf(replay->arena, "the boot needs sector %u, which is %s", number,
                         sector_state_name(state)));
        finding->severity = SEVERITY_ERROR;
        finding->unit = number;
    }
    return bad;
}

static bool start(Replay *replay, Error *error)
{
    if (replay->options.rom.size)
        return FAIL(error, "an Atari is not emulated, so it has no use for a ROM");
    const Geometry geometry = find_geometry(replay);
    const Stretch first = read_sector(replay, &geometry, 1);
    if (first.state == SECTOR_MISSING) {
        check_sectors(replay, &geometry, 1);
        watch_end(replay, OUTCOME_NOT_BOOTABLE, "sector 1, with the boot header, is missing");
        return true;
    }
    if (span_is_all(first.data, span_u8(first.data, 0))) {
        watch_end(replay, OUTCOME_NOT_BOOTABLE, "sector 1 is blank, so there is no boot header");
        return true;
    }
    uint8_t header[HEADER_SIZE];
    span_copy(header, sizeof header, first.data);
    if (is_inverted(replay))
        invert_bytes(header, sizeof header);
    const uint32_t count = header[HEADER_COUNT] ? header[HEADER_COUNT] : MAX_COUNT;
    const char *sectors = text_count(replay->arena, count, "sector");
    fact_add(replay->arena, &replay->status.facts, "Boot header",
             "flags $%02X, %s, loaded at $%04X, initialised at $%04X", header[HEADER_FLAGS],
             sectors, span_le16(SPAN_OF(header), HEADER_LOAD),
             span_le16(SPAN_OF(header), HEADER_INIT));
    const uint32_t bad = check_sectors(replay, &geometry, count);
    watch_end(
        replay, OUTCOME_INCONCLUSIVE,
        "an Atari disk boots on a 6502, which is not emulated; its header names %s, %s", sectors,
        bad ? arena_printf(replay->arena, "and %u cannot be read", bad) : "which can be read");
    return true;
}

const Machine atari_machine = {
    .name = "atari",
    .title = "Atari 8-bit",
    .claim = claim,
    .start = start,
};
