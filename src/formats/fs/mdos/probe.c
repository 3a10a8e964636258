/* Recognises an MDOS volume by whichever of its structures are left, and settles its geometry. */
#include "formats/fs/mdos/entry.h"

enum {
    MOST_READABLE = 2 * MDOS_MAX_SECTORS, /* a longer image is no floppy, and is not carved */
    MOST_CYLINDERS = 94,
    D40_SECTORS = 720,
};

static const Geometry d80 = {
    .cylinders = 80, .sides = 2, .sectors = 9, .sector_size = MDOS_SECTOR_SIZE, .first_id = 1};

static uint32_t sectors_on_track(const Disk *disk)
{
    uint32_t id = MDOS_MOST_ON_TRACK;
    while (id > MDOS_FEWEST_ON_TRACK && !fs_format_has_sector(disk, 0, id, MDOS_SECTOR_SIZE))
        id--;
    return id;
}

/* How many sectors the image has room for, were it of that geometry. */
static uint32_t sectors_held(const Volume *volume, const Geometry *geometry)
{
    const Disk *disk = volume->disk;
    if (!disk->tracks)
        return mdos_layout(volume)->room + mdos_layout(volume)->lacks_boot;
    return fs_formatted_cylinders(disk) * MIN(geometry->sides, disk->sides) * geometry->sectors;
}

static bool fits_image(const Volume *volume, const Geometry *geometry)
{
    const Disk *disk = volume->disk;
    if (disk->tracks && !fs_format_has_sector(disk, geometry->sides - 1, 1, MDOS_SECTOR_SIZE))
        return false;
    return mdos_geometry_total(geometry) <= sectors_held(volume, geometry);
}

/* Lower is likelier. Real formats have 40 or 80 cylinders or a few more, two sides, 9 sectors. */
static uint32_t oddness(const Volume *volume, const Geometry *geometry)
{
    const uint32_t cylinders = geometry->cylinders;
    const uint32_t over = cylinders < 40 ? 40 : cylinders % 40;
    return (fits_image(volume, geometry) ? 0 : 1000) + MIN(over, 14) * 4 +
           (geometry->sectors == 9 ? 0 : 10) + (geometry->sides == 1);
}

/* The likeliest legal geometry with that many sectors. */
static bool geometry_for(const Volume *volume, uint32_t total, Geometry *best)
{
    const uint32_t seen = volume->disk->tracks ? sectors_on_track(volume->disk) : 0;
    uint32_t least = UINT32_MAX;
    Geometry candidate = d80;
    for (candidate.sectors = MDOS_FEWEST_ON_TRACK; candidate.sectors <= MDOS_MOST_ON_TRACK;
         candidate.sectors++) {
        for (candidate.sides = 1; candidate.sides <= 2; candidate.sides++) {
            candidate.cylinders = total / (candidate.sides * candidate.sectors);
            if (mdos_geometry_total(&candidate) != total || candidate.cylinders > MOST_CYLINDERS ||
                (seen && candidate.sectors != seen) || oddness(volume, &candidate) >= least)
                continue;
            least = oddness(volume, &candidate);
            *best = candidate;
        }
    }
    return least != UINT32_MAX && total > MDOS_DATA_START && total < MDOS_MAX_SECTORS;
}

/* A slot's size says nothing of the volume in it, and most hold a copy of a D80. */
static Geometry geometry_from_size(const Volume *volume)
{
    Geometry geometry = d80;
    if (volume->disk->tracks)
        geometry.sectors = sectors_on_track(volume->disk);
    const uint32_t held = sectors_held(volume, &geometry);
    Geometry fitted;
    if (!mdos_layout(volume)->in_slot && geometry_for(volume, held, &fitted))
        return fitted;
    if (held <= D40_SECTORS)
        geometry.cylinders = 40;
    return geometry;
}

/* The boot sector is believed unless it is nonsense, or the FAT and the image both gainsay it. */
static Geometry settle_geometry(const Volume *volume, Span boot, bool marked)
{
    Geometry stated;
    Geometry counted;
    const bool legal = mdos_boot_geometry(boot, &stated);
    const uint32_t total = marked ? mdos_fat_total(volume) : 0;
    if (legal && total == mdos_geometry_total(&stated))
        return stated;
    const bool believable = legal && mdos_boot_is_signed(boot);
    if (!geometry_for(volume, total, &counted))
        return believable ? stated : geometry_from_size(volume);
    if (!believable)
        return counted;
    const uint32_t held = sectors_held(volume, &counted);
    const bool fat_is_larger = total > mdos_geometry_total(&stated);
    /* Junk past the end of a FAT adds up to some geometry too, but seldom to a likely one. */
    const bool is_likely = (counted.sides == stated.sides && counted.sectors == stated.sectors) ||
                           oddness(volume, &counted) <= oddness(volume, &stated);
    return total == held || (fat_is_larger && is_likely && total < held) ? counted : stated;
}

static void set_geometry(Volume *volume, Geometry geometry)
{
    volume->geometry = geometry;
    volume->unit_count = mdos_geometry_total(&geometry);
}

static bool starts_directory(const Volume *volume)
{
    const Span raw = mdos_slot(volume, 0);
    return mdos_kind_of(span_u8(raw, MDOS_ENTRY_TYPE)) != ZX_NONE &&
           mdos_is_data(volume, span_le16(raw, MDOS_ENTRY_FIRST));
}

static Grade weigh(Volume *volume, Span boot, bool marked, bool forced)
{
    const bool is_signed = mdos_boot_is_signed(boot);
    if (is_signed && marked) {
        volume->evidence = "SDOS in the boot sector, and a FAT that reserves the system sectors";
        return GRADE_YES;
    }
    const MdosCensus census = mdos_directory_census(volume);
    const bool listed = census.files && !census.spoiled;
    if (is_signed) {
        Geometry stated;
        volume->evidence = "SDOS in the boot sector";
        return listed ? GRADE_YES : mdos_boot_geometry(boot, &stated) ? GRADE_GOOD : GRADE_MAYBE;
    }
    if (marked) {
        volume->evidence = "a FAT that reserves the system sectors, though the boot sector is gone";
        return census.files || mdos_fat_total(volume) == volume->unit_count ? GRADE_GOOD : GRADE_NO;
    }
    volume->evidence = "a directory, though the boot sector and the FAT are gone";
    return (listed && census.files > 1) || (forced && census.files) ? GRADE_MAYBE : GRADE_NO;
}

Grade mdos_probe_at(Probe *probe, MdosLayout layout)
{
    Volume trial = {.arena = probe->arena,
                    .driver = &mdos_driver,
                    .disk = probe->disk,
                    .filesystem = "mdos",
                    .title = "Didaktik MDOS",
                    .unit_size = MDOS_SECTOR_SIZE,
                    .payload = MDOS_SECTOR_SIZE,
                    .layout = &layout};
    set_geometry(&trial, d80);
    const Span boot = mdos_sector(&trial, 0).data;
    const bool marked = mdos_fat_is_marked(mdos_sector(&trial, MDOS_FAT_START).data);
    const bool forced = probe->options->filesystem != NULL;
    if (!forced && !marked && !mdos_boot_is_signed(boot) && !starts_directory(&trial))
        return GRADE_NO;

    set_geometry(&trial, settle_geometry(&trial, boot, marked));
    mdos_settle_dump(&trial, &layout);
    const Grade grade = weigh(&trial, boot, marked, forced);
    if (grade == GRADE_NO)
        return GRADE_NO;
    const uint32_t held = MIN(sectors_held(&trial, &trial.geometry), MOST_READABLE);
    if (!layout.dump_sectors && held > trial.unit_count)
        trial.spare_units = held - trial.unit_count;
    trial.layout = arena_copy(probe->arena, &layout, sizeof layout);
    *probe_add_volume(probe, &mdos_driver) = trial;
    return grade;
}

Grade mdos_probe(Probe *probe)
{
    const Disk *disk = probe->disk;
    MdosLayout layout = {0};
    if (!disk->tracks) {
        layout.room = (uint32_t)MIN(disk->size / MDOS_SECTOR_SIZE, UINT16_MAX);
        const Span first = disk_read_flat(disk, 0, MDOS_SECTOR_SIZE).data;
        const Span second = disk_read_flat(disk, MDOS_SECTOR_SIZE, MDOS_SECTOR_SIZE).data;
        layout.lacks_boot = mdos_fat_is_marked(first) && !mdos_fat_is_marked(second);
    }
    return mdos_probe_at(probe, layout);
}
