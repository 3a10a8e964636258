/* The disk information in sector 8: a type, a label, and counts that repeat the catalogue. */
#include "base/text.h"
#include "formats/fs/trdos/trdos.h"
#include "formats/name.h"

enum {
    TYPE_FORTY = 1, /* both added to TRDOS_TYPE_80_DOUBLE */
    TYPE_SINGLE = 2,
};

bool trdos_type_geometry(uint8_t type, Geometry *geometry)
{
    const uint32_t variant = (uint32_t)type - TRDOS_TYPE_80_DOUBLE;
    const bool known = variant <= (TYPE_FORTY | TYPE_SINGLE);
    *geometry = (Geometry){.cylinders = known && variant & TYPE_FORTY ? 40 : 80,
                           .sides = known && variant & TYPE_SINGLE ? 1 : 2,
                           .sectors = TRDOS_TRACK_SECTORS,
                           .sector_size = TRDOS_SECTOR_SIZE,
                           .first_id = 1};
    return known;
}

static uint8_t type_of(const Geometry *geometry)
{
    return (uint8_t)(TRDOS_TYPE_80_DOUBLE + (geometry->cylinders < 80 ? TYPE_FORTY : 0) +
                     (geometry->sides == 1 ? TYPE_SINGLE : 0));
}

static Finding *report(Volume *volume, FindingCode code, Severity severity, const char *message)
{
    Finding *finding = finding_add(volume->arena, &volume->findings, code, "%s", message);
    finding->severity = severity;
    finding->unit = TRDOS_INFO_SECTOR;
    return finding;
}

static void fix_field(Volume *volume, Fix *fix, uint32_t offset, uint32_t size, uint32_t value)
{
    uint8_t bytes[2];
    put_le16(bytes, value);
    volume_fix_write(volume, fix, TRDOS_INFO_SECTOR, offset, (Span){bytes, size});
}

/* With the free count, which goes with it. */
static void fix_first_free(Volume *volume, Fix *fix, uint32_t first_free)
{
    uint8_t place[2];
    trdos_put_place(place, MIN(first_free, TRDOS_MAX_SECTORS - 1));
    volume_fix_write(volume, fix, TRDOS_INFO_SECTOR, TRDOS_INFO_FIRST_FREE, SPAN_OF(place));
    fix_field(volume, fix, TRDOS_INFO_FREE, 2, volume->unit_count - first_free);
}

static void report_lost_info(Volume *volume, const TrdosTotals *totals, Span info)
{
    Finding *finding =
        report(volume, CODE_BAD_HEADER, SEVERITY_ERROR,
               "the disk information lacks the TR-DOS mark, so TR-DOS refuses the disk");
    if (info.size < TRDOS_SECTOR_SIZE)
        return;
    Fix *fix = finding_fix(volume->arena, finding, "write the disk information from the catalogue");
    fix->guess = span_u8(info, TRDOS_INFO_TYPE) != type_of(&volume->geometry);
    fix_field(volume, fix, TRDOS_INFO_MARK, 1, TRDOS_MARK);
    fix_field(volume, fix, TRDOS_INFO_TYPE, 1, type_of(&volume->geometry));
    fix_field(volume, fix, TRDOS_INFO_ENTRIES, 1, totals->entries);
    fix_field(volume, fix, TRDOS_INFO_DELETED, 1, totals->deleted);
    fix_first_free(volume, fix, totals->end);
}

static void check_type(Volume *volume, uint8_t stated)
{
    const uint8_t type = type_of(&volume->geometry);
    if (stated == type)
        return;
    Finding *finding =
        report(volume, CODE_BAD_HEADER, SEVERITY_WARNING,
               arena_printf(volume->arena, "the disk type is 0x%02X, which does not fit the disk",
                            stated));
    Fix *fix = finding_fix(volume->arena, finding, "set the type to 0x%02X", type);
    fix->guess = true;
    fix_field(volume, fix, TRDOS_INFO_TYPE, 1, type);
}

static void check_count(Volume *volume, uint32_t offset, uint32_t size, uint32_t right,
                        const char *what)
{
    const Span info = trdos_sector(volume, TRDOS_INFO_SECTOR).data;
    const uint32_t stated = span_le16(span_sub(info, offset, size), 0);
    if (stated == right)
        return;
    Finding *finding =
        report(volume, CODE_BAD_COUNT, SEVERITY_WARNING,
               arena_printf(volume->arena, "the count of %s is %u, not %u", what, stated, right));
    fix_field(volume, finding_fix(volume->arena, finding, "set it to %u", right), offset, size,
              right);
}

/* A pointer further on than the files only wastes space, or guards data that has no entry. */
static void check_free_space(Volume *volume, const TrdosTotals *totals, Span info)
{
    const uint32_t first_free = trdos_place(info, TRDOS_INFO_FIRST_FREE);
    const uint32_t left = volume->unit_count - MIN(first_free, volume->unit_count);
    if (span_le16(info, TRDOS_INFO_FREE) == 0) {
        if (left)
            report(volume, CODE_BAD_COUNT, SEVERITY_NOTE,
                   "the count of free sectors is 0, which closes the disk to new files");
    } else if (first_free < totals->live_end) {
        Finding *finding =
            report(volume, CODE_BAD_COUNT, SEVERITY_WARNING,
                   arena_printf(volume->arena,
                                "free space is said to start at sector %u, but files reach to %u, "
                                "so the next save would write over them",
                                first_free, totals->live_end - 1));
        fix_first_free(volume,
                       finding_fix(volume->arena, finding, "start it at sector %u", totals->end),
                       totals->end);
    } else {
        check_count(volume, TRDOS_INFO_FREE, 2, left, "free sectors");
    }
}

static const char *label_of(Arena *arena, Span info)
{
    return name_label(arena, span_sub(info, TRDOS_INFO_LABEL, TRDOS_NAME_SIZE), CHARSET_CP866);
}

void trdos_load_info(Volume *volume, const TrdosTotals *totals)
{
    const Span info = trdos_sector(volume, TRDOS_INFO_SECTOR).data;
    if (span_u8(info, TRDOS_INFO_MARK) != TRDOS_MARK) {
        report_lost_info(volume, totals, info);
        return;
    }
    volume->label = label_of(volume->arena, info);
    check_type(volume, span_u8(info, TRDOS_INFO_TYPE));
    if (volume->directory_lost)
        return;
    check_free_space(volume, totals, info);
    /* One stray zero hides every later file, and only this count remembers them. */
    const uint32_t stated = span_u8(info, TRDOS_INFO_ENTRIES);
    if (stated > totals->entries && volume->entries.count &&
        VEC_LAST(&volume->entries)->slot >= totals->entries) {
        report(volume, CODE_BAD_COUNT, SEVERITY_WARNING,
               arena_printf(volume->arena,
                            "the catalogue ends after %u of its %s; the rest are listed as deleted",
                            totals->entries, text_count(volume->arena, stated, "entry")));
        return;
    }
    check_count(volume, TRDOS_INFO_ENTRIES, 1, totals->entries, "entries");
    check_count(volume, TRDOS_INFO_DELETED, 1, totals->deleted, "deleted entries");
}

void trdos_describe_info(Span info, Arena *arena, FieldList *fields)
{
    Geometry geometry;
    const bool known = trdos_type_geometry(span_u8(info, TRDOS_INFO_TYPE), &geometry);
    const uint32_t first_free = trdos_place(info, TRDOS_INFO_FIRST_FREE);
    field_add(arena, fields, TRDOS_INFO_FIRST_FREE, 2, "first free sector", "%u", first_free)
        ->leads_to = first_free;
    field_add(arena, fields, TRDOS_INFO_TYPE, 1, "type", "%s",
              known ? arena_printf(arena, "%u x %u", geometry.cylinders, geometry.sides)
                    : "unknown");
    field_add(arena, fields, TRDOS_INFO_ENTRIES, 1, "entries", "%u",
              span_u8(info, TRDOS_INFO_ENTRIES));
    field_add(arena, fields, TRDOS_INFO_FREE, 2, "free sectors", "%u",
              span_le16(info, TRDOS_INFO_FREE));
    field_add(arena, fields, TRDOS_INFO_MARK, 1, "TR-DOS mark", "%s",
              span_u8(info, TRDOS_INFO_MARK) == TRDOS_MARK ? "present" : "missing");
    field_add(arena, fields, TRDOS_INFO_DELETED, 1, "deleted entries", "%u",
              span_u8(info, TRDOS_INFO_DELETED));
    field_add(arena, fields, TRDOS_INFO_LABEL, TRDOS_NAME_SIZE, "label", "%s",
              label_of(arena, info));
}
