#include "base/text.h"
#include "formats/fs/trdos/trdos.h"

enum {
    EXTRA_CYLINDERS = 6, /* that a drive can reach beyond its 40 or 80 */
    LARGEST_DISK = (80 + EXTRA_CYLINDERS) * 2 * TRDOS_TRACK_SECTORS,
};

static Stretch stretch(const Volume *volume, uint32_t unit, uint32_t offset)
{
    return stretch_sub(trdos_sector(volume, unit), offset, TRDOS_SECTOR_SIZE);
}

static UnitRole role(const Volume *volume, uint32_t unit, const char **what)
{
    const TrdosLayout *layout = volume->layout;
    if (unit >= MAX(layout->end, TRDOS_INFO_SECTOR + 1))
        return UNIT_OUTSIDE;
    if (unit >= TRDOS_TRACK_SECTORS)
        return UNIT_DATA;
    *what = unit < TRDOS_INFO_SECTOR    ? "the catalogue"
            : unit == TRDOS_INFO_SECTOR ? "the disk information"
                                        : "the rest of track 0";
    return UNIT_SYSTEM;
}

static void load(Volume *volume)
{
    const TrdosLayout *layout = volume->layout;
    const TrdosTotals totals = trdos_totals(volume, volume->unit_count);
    trdos_load_catalogue(volume, &totals);
    trdos_load_info(volume, &totals);
    if (volume->disk->tracks || totals.live_end <= MAX(layout->held, TRDOS_TRACK_SECTORS))
        return;
    Finding *finding = finding_add(
        volume->arena, &volume->findings, CODE_TRUNCATED, "the image ends %s before its last file",
        text_count(volume->arena, totals.live_end - layout->held, "sector"));
    finding->severity = SEVERITY_ERROR;
    finding->unit = layout->held;
}

static void describe(const Volume *volume, uint32_t unit, Arena *arena, FieldList *fields)
{
    if (unit < TRDOS_INFO_SECTOR)
        trdos_describe_catalogue(trdos_sector(volume, unit).data, arena, fields);
    else if (unit == TRDOS_INFO_SECTOR)
        trdos_describe_info(trdos_sector(volume, unit).data, arena, fields);
}

/* There is no map: the pointer to the first free sector is checked as one of the counts. */
static const Driver trdos_driver = {
    .unit_noun = "sector",
    .platform = PLATFORM_SPECTRUM,
    .charset = CHARSET_CP866,
    .rule = RULE_APPEND,
    .names_may_repeat = true,
    .load = load,
    .stretch = stretch,
    .role = role,
    .describe = describe,
    .put_file = trdos_put_file,
    .erase_entry = trdos_erase_entry,
    .blank_directory = trdos_blank_directory,
};

static uint32_t sectors_of(const Geometry *geometry)
{
    return geometry->cylinders * geometry->sides * TRDOS_TRACK_SECTORS;
}

/* The type byte is believed unless the files reach further than such a disk could. */
static Geometry geometry_of(Span info, uint32_t reach)
{
    Geometry geometry;
    const bool known = trdos_type_geometry(span_u8(info, TRDOS_INFO_TYPE), &geometry);
    const uint32_t extra = EXTRA_CYLINDERS * geometry.sides * TRDOS_TRACK_SECTORS;
    if (!known || reach > sectors_of(&geometry) + extra)
        trdos_type_geometry(TRDOS_TYPE_80_DOUBLE, &geometry);
    return geometry;
}

static uint32_t sectors_held(const Disk *disk, uint32_t sides)
{
    if (!disk->tracks)
        return (uint32_t)MIN(disk->size / TRDOS_SECTOR_SIZE, TRDOS_MAX_SECTORS);
    return MIN(fs_formatted_cylinders(disk) * sides * TRDOS_TRACK_SECTORS, TRDOS_MAX_SECTORS);
}

static void settle_size(Volume *volume, Span info)
{
    const Disk *disk = volume->disk;
    Geometry geometry = geometry_of(info, trdos_totals(volume, sectors_held(disk, 2)).end);
    const uint32_t held = sectors_held(disk, geometry.sides);
    const uint32_t cylinder = geometry.sides * TRDOS_TRACK_SECTORS;

    /* A disk formatted past its last cylinder shows that in its counts, or only by its files. */
    const uint32_t counted =
        trdos_place(info, TRDOS_INFO_FIRST_FREE) + span_le16(info, TRDOS_INFO_FREE);
    const uint32_t most = sectors_of(&geometry) + EXTRA_CYLINDERS * cylinder;
    const bool counts_tell = counted % TRDOS_TRACK_SECTORS == 0 && counted <= MAX(most, held);
    const uint32_t total = MAX(sectors_of(&geometry), counts_tell ? counted : 0);
    const TrdosTotals totals = trdos_totals(volume, MAX(total, held));
    geometry.cylinders = (uint32_t)divide_up(MAX(total, totals.end), cylinder);

    volume->geometry = geometry;
    volume->unit_count = MAX(total, totals.end > total ? MIN(sectors_of(&geometry), held) : 0);
    volume->spare_units = held - MIN(held, volume->unit_count);
    const TrdosLayout layout = {held, MAX(held, totals.live_end)};
    volume->layout = arena_copy(volume->arena, &layout, sizeof layout);
}

/* The mark is a single byte, so the counts and the catalogue must bear it out. */
static Grade weigh(const Volume *volume, Span info, bool forced)
{
    const TrdosTotals totals = trdos_totals(volume, LARGEST_DISK);
    if (span_u8(info, TRDOS_INFO_MARK) != TRDOS_MARK)
        return totals.packed >= 3 || forced ? GRADE_GOOD
               : totals.packed == 2         ? GRADE_MAYBE
                                            : GRADE_NO;
    Geometry geometry;
    const bool typed = trdos_type_geometry(span_u8(info, TRDOS_INFO_TYPE), &geometry);
    const uint32_t first_free = trdos_place(info, TRDOS_INFO_FIRST_FREE);
    const bool sane = totals.senseless * 2 <= totals.entries;
    const uint32_t agreements =
        typed + (first_free + span_le16(info, TRDOS_INFO_FREE) == sectors_of(&geometry)) +
        (first_free == totals.end) + MIN(totals.packed, 2) +
        (sane && totals.entries && totals.entries == span_u8(info, TRDOS_INFO_ENTRIES));
    if (agreements >= 3 && sane)
        return GRADE_YES;
    return agreements >= 2 ? GRADE_GOOD : forced ? GRADE_MAYBE : GRADE_NO;
}

Grade trdos_probe(Probe *probe)
{
    Volume trial = {.arena = probe->arena,
                    .driver = &trdos_driver,
                    .disk = probe->disk,
                    .filesystem = "trdos",
                    .title = "TR-DOS",
                    .unit_size = TRDOS_SECTOR_SIZE,
                    .payload = TRDOS_SECTOR_SIZE};
    trdos_type_geometry(TRDOS_TYPE_80_DOUBLE, &trial.geometry);
    const Span info = trdos_sector(&trial, TRDOS_INFO_SECTOR).data;
    const bool marked = span_u8(info, TRDOS_INFO_MARK) == TRDOS_MARK;
    if (!marked && trdos_place(trdos_slot(&trial, 0), TRDOS_ENTRY_START) != TRDOS_TRACK_SECTORS)
        return GRADE_NO;
    const Grade grade = weigh(&trial, info, probe->options->filesystem != NULL);
    if (grade == GRADE_NO)
        return GRADE_NO;
    trial.evidence = marked ? "the TR-DOS mark in sector 8, and counts that fit the catalogue"
                            : "a catalogue of files that follow each other from track 1";
    settle_size(&trial, info);
    *probe_add_volume(probe, &trdos_driver) = trial;
    return grade;
}
