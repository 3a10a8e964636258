/*
 * Flat dumps made with the wrong settings: another number of sectors or sides than the disk has,
 * or a 40-track disk read without double steps. The size suggests one; the content must prove it.
 */
#include "content/zx_basic.h"
#include "formats/fs/mdos/entry.h"

enum {
    EXTRA_CYLINDERS = 6,
};

/* What contradicts a reading: spoiled directory sectors, and programs with no first line. */
static uint32_t contradictions(const Volume *volume)
{
    uint32_t count = mdos_directory_census(volume).spoiled;
    for (uint32_t slot = 0; slot < MDOS_SLOTS; slot++) {
        const Span raw = mdos_slot(volume, slot);
        if (mdos_kind_of(span_u8(raw, MDOS_ENTRY_TYPE)) != ZX_PROGRAM)
            continue;
        const Span start = mdos_sector(volume, span_le16(raw, MDOS_ENTRY_FIRST)).data;
        const uint32_t length = span_le16(start, 2);
        count += start.size && (span_be16(start, 0) >= ZX_LINE_LIMIT || length == 0 ||
                                length > mdos_entry_length(raw));
    }
    return count;
}

/* What a dumper leaves where it found nothing: a short pattern, or the cylinder before again. */
static bool is_filler(const Volume *volume, uint32_t sector)
{
    enum {
        PERIOD = 16
    };
    const uint32_t cylinder = volume->geometry.sides * volume->geometry.sectors;
    const Span data = mdos_sector(volume, sector).data;
    return span_equal(span_sub(data, 0, MDOS_SECTOR_SIZE - PERIOD), span_from(data, PERIOD)) ||
           (sector >= cylinder && span_equal(data, mdos_sector(volume, sector - cylinder).data));
}

static bool is_skipped(const Geometry *geometry, const MdosLayout *layout, uint32_t place)
{
    const uint32_t track = place / layout->dump_sectors;
    return place % layout->dump_sectors >= geometry->sectors ||
           track % layout->dump_sides >= geometry->sides ||
           track / layout->dump_sides % layout->dump_step;
}

/* Whether the plain reading puts only filler into files where the other one skips. */
static bool skips_filler(const Volume *plain, const Volume *other)
{
    uint32_t skipped = 0;
    uint32_t last = 0;
    for (uint32_t sector = MDOS_DATA_START; sector < plain->unit_count; sector++) {
        if (mdos_allocation(plain, sector) != ALLOCATION_USED)
            continue;
        last = sector;
        if (!is_skipped(&plain->geometry, mdos_layout(other), sector))
            continue;
        if (!is_filler(plain, sector))
            return false;
        skipped++;
    }
    const Span end = mdos_sector(other, last).data;
    return skipped && !span_is_all(end, span_u8(end, 0));
}

static bool fits_size(const Geometry *geometry, const MdosLayout *layout)
{
    const uint32_t cylinder = (uint32_t)layout->dump_sides * layout->dump_sectors;
    const uint32_t needed = geometry->cylinders * layout->dump_step;
    return layout->room % cylinder == 0 && layout->room / cylinder >= needed &&
           layout->room / cylinder <= needed + EXTRA_CYLINDERS;
}

void mdos_settle_dump(const Volume *volume, MdosLayout *layout)
{
    const Geometry *geometry = &volume->geometry;
    if (volume->disk->tracks || layout->in_slot || layout->lacks_boot ||
        layout->room == volume->unit_count)
        return;
    const uint8_t sides = (uint8_t)geometry->sides;
    const uint8_t sectors = (uint8_t)geometry->sectors;
    const uint8_t settings[][3] = {
        {sides, 9, 1}, {sides, 10, 1}, {2, sectors, 1}, {sides, sectors, 2}, {2, sectors, 2}};
    const uint32_t plain = contradictions(volume);
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        MdosLayout candidate = *layout;
        candidate.dump_sides = settings[i][0];
        candidate.dump_sectors = settings[i][1];
        candidate.dump_step = settings[i][2];
        Volume other = *volume;
        other.layout = &candidate;
        if (!fits_size(geometry, &candidate))
            continue;
        const uint32_t found = contradictions(&other);
        if (found == 0 && (plain > 0 || skips_filler(volume, &other))) {
            *layout = candidate;
            return;
        }
    }
}

void mdos_report_dump(Volume *volume)
{
    const MdosLayout *layout = mdos_layout(volume);
    if (!layout->dump_sectors)
        return;
    const char *fault = "it was read without double steps";
    if (layout->dump_sectors != volume->geometry.sectors)
        fault = arena_printf(volume->arena, "its %u sectors a track were dumped as %u",
                             volume->geometry.sectors, layout->dump_sectors);
    else if (layout->dump_sides != volume->geometry.sides)
        fault = "its one side was dumped as two";
    finding_add(volume->arena, &volume->findings, CODE_BAD_HEADER,
                "the image is not laid out as the disk was: %s", fault)
        ->severity = SEVERITY_WARNING;
}
