#include "base/text.h"
#include "formats/fs/mdos/entry.h"

static const Stretch missing = {
    .size = MDOS_SECTOR_SIZE, .state = SECTOR_MISSING, .offset = NO_OFFSET};

/* Its place among the volume's sectors in a flat dump, or UNKNOWN if the dump left it out. */
static uint32_t place_in_dump(const Volume *volume, uint32_t sector)
{
    const MdosLayout *layout = mdos_layout(volume);
    if (layout->lacks_boot)
        return sector ? sector - 1 : UNKNOWN;
    if (!layout->dump_sectors)
        return sector;
    const uint32_t track = sector / volume->geometry.sectors;
    const uint32_t position = sector % volume->geometry.sectors;
    const uint32_t cyl = track / volume->geometry.sides * layout->dump_step;
    const uint32_t side = track % volume->geometry.sides;
    if (position >= layout->dump_sectors || side >= layout->dump_sides)
        return UNKNOWN;
    return (cyl * layout->dump_sides + side) * layout->dump_sectors + position;
}

Stretch mdos_sector(const Volume *volume, uint32_t sector)
{
    if (volume->disk->tracks)
        return disk_read(volume->disk, &volume->geometry, sector);
    const MdosLayout *layout = mdos_layout(volume);
    const uint32_t place = place_in_dump(volume, sector);
    if (place == UNKNOWN || (layout->in_slot && place >= layout->room))
        return missing;
    return disk_read_flat(volume->disk, (layout->start + place) * MDOS_SECTOR_SIZE,
                          MDOS_SECTOR_SIZE);
}

static Stretch stretch(const Volume *volume, uint32_t unit, uint32_t offset)
{
    return stretch_sub(mdos_sector(volume, unit), offset, MDOS_SECTOR_SIZE);
}

static UnitRole role(const Volume *volume, uint32_t unit, const char **what)
{
    if (unit >= MDOS_DATA_START)
        return unit < volume->unit_count ? UNIT_DATA : UNIT_OUTSIDE;
    *what = unit < MDOS_FAT_START         ? "the boot sector"
            : unit < MDOS_DIRECTORY_START ? "the FAT"
                                          : "the directory";
    return UNIT_SYSTEM;
}

static void report_truncation(Volume *volume)
{
    const MdosLayout *layout = mdos_layout(volume);
    const uint32_t held = layout->room + layout->lacks_boot;
    if (volume->disk->tracks || layout->dump_sectors || held >= volume->unit_count)
        return;
    Finding *finding =
        finding_add(volume->arena, &volume->findings, CODE_TRUNCATED,
                    "the %s ends %s before the disk does", layout->in_slot ? "slot" : "image",
                    text_count(volume->arena, volume->unit_count - held, "sector"));
    finding->unit = held;
    if (held < MDOS_DATA_START || mdos_fat_has_chains(volume, held))
        finding->severity = SEVERITY_ERROR;
}

static void load(Volume *volume)
{
    mdos_load_boot(volume);
    mdos_report_dump(volume);
    mdos_load_fat(volume);
    report_truncation(volume);
    mdos_load_directory(volume);
}

static void describe(const Volume *volume, uint32_t unit, Arena *arena, FieldList *fields)
{
    if (unit < MDOS_FAT_START)
        mdos_describe_boot(mdos_sector(volume, unit).data, arena, fields);
    else if (unit < MDOS_DIRECTORY_START)
        mdos_describe_fat(volume, unit, arena, fields);
    else if (unit < MDOS_DATA_START)
        mdos_describe_directory(volume, unit, arena, fields);
}

/* A slot, or a dump made with the wrong settings, is not the plain array that `geometry` means. */
static Disk *lay_tracks(const Volume *volume, Arena *arena)
{
    const Geometry *geometry = &volume->geometry;
    Disk *disk = disk_lay_tracks(arena, volume->disk, geometry);
    for (uint32_t unit = 0; disk && unit < mdos_geometry_total(geometry); unit++) {
        const uint32_t number = unit / geometry->sectors;
        Track *track = disk_add_track(disk, number / geometry->sides, number % geometry->sides);
        Sector *sector = &track->sectors.items[unit % geometry->sectors];
        const Stretch read = mdos_sector(volume, unit);
        sector->state = read.state;
        sector->stored = (uint32_t)read.data.size;
        sector->offset = read.data.size ? read.offset : 0;
    }
    return disk;
}

const Driver mdos_driver = {
    .unit_noun = "sector",
    .map_noun = "FAT",
    .platform = PLATFORM_SPECTRUM,
    .charset = CHARSET_KOI8CS,
    .rule = RULE_FIRST_RUN,
    .load = load,
    .stretch = stretch,
    .role = role,
    .allocation = mdos_allocation,
    .link = mdos_link,
    .describe = describe,
    .lay_tracks = lay_tracks,
    .put_file = mdos_put_file,
    .erase_entry = mdos_erase_entry,
    .set_allocation = mdos_set_allocation,
    .blank_map = mdos_blank_map,
    .blank_directory = mdos_blank_directory,
};
