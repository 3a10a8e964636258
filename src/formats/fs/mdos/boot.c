/* The boot sector. It is never run: it holds the geometry, the label and the signature. */
#include "formats/fs/mdos/mdos.h"
#include "formats/name.h"

enum {
    BOOT_DRIVE_STATE = 176,
    BOOT_DRIVE_GEOMETRY = 181,
    BOOT_RECORD_END = 208,
    DRIVE_READY = 0x81,
    USUAL_FLAGS = 0x08,
};

bool mdos_boot_is_signed(Span boot)
{
    return span_matches(boot, MDOS_BOOT_SIGNATURE, MDOS_SIGNATURE);
}

bool mdos_boot_geometry(Span boot, Geometry *geometry)
{
    *geometry = (Geometry){.cylinders = span_u8(boot, MDOS_BOOT_CYLINDERS),
                           .sides = span_u8(boot, MDOS_BOOT_FLAGS) & MDOS_TWO_SIDES ? 2 : 1,
                           .sectors = span_u8(boot, MDOS_BOOT_SECTORS),
                           .sector_size = MDOS_SECTOR_SIZE,
                           .first_id = 1};
    const uint32_t total = mdos_geometry_total(geometry);
    return geometry->sectors >= MDOS_FEWEST_ON_TRACK && geometry->sectors <= MDOS_MOST_ON_TRACK &&
           total > MDOS_DATA_START && total <= MDOS_MAX_SECTORS;
}

static const char *geometry_text(Arena *arena, const Geometry *geometry)
{
    return arena_printf(arena, "%u x %u x %u", geometry->cylinders, geometry->sides,
                        geometry->sectors);
}

static bool states_geometry(Span boot, const Geometry *geometry)
{
    Geometry stated;
    return mdos_boot_geometry(boot, &stated) && stated.cylinders == geometry->cylinders &&
           stated.sides == geometry->sides && stated.sectors == geometry->sectors;
}

static void put_geometry(uint8_t *at, const Geometry *geometry)
{
    at[0] = (uint8_t)((at[0] & ~MDOS_TWO_SIDES) | (geometry->sides == 2 ? MDOS_TWO_SIDES : 0));
    at[1] = (uint8_t)geometry->cylinders;
    at[2] = (uint8_t)geometry->sectors;
}

/* Keeps whatever of the old record may still be right. */
static void rebuild(uint8_t *boot, const Geometry *geometry)
{
    const Span old = {boot, MDOS_SECTOR_SIZE};
    if (!mdos_boot_is_signed(old) && !states_geometry(old, geometry)) {
        memset(boot + BOOT_DRIVE_STATE, 0, BOOT_RECORD_END - BOOT_DRIVE_STATE);
        boot[BOOT_DRIVE_STATE] = DRIVE_READY;
        boot[MDOS_BOOT_FLAGS] = boot[BOOT_DRIVE_GEOMETRY] = USUAL_FLAGS;
        put_geometry(boot + BOOT_DRIVE_GEOMETRY, geometry);
        span_copy(boot + MDOS_BOOT_LABEL, MDOS_LABEL_SIZE, SPAN_LITERAL("RESCUED"));
    }
    put_geometry(boot + MDOS_BOOT_FLAGS, geometry);
    span_copy(boot + MDOS_BOOT_SIGNATURE, strlen(MDOS_SIGNATURE), span_text(MDOS_SIGNATURE));
}

static void offer_rebuild(Volume *volume, Finding *finding, Span old)
{
    if (old.size < MDOS_SECTOR_SIZE)
        return;
    uint8_t boot[MDOS_SECTOR_SIZE];
    span_copy(boot, sizeof boot, old);
    rebuild(boot, &volume->geometry);
    Fix *fix = finding_fix(volume->arena, finding, "write a boot sector for a disk of %s",
                           geometry_text(volume->arena, &volume->geometry));
    /* A sector count alone does not tell 40 x 2 from 80 x 1. */
    fix->guess = !states_geometry(old, &volume->geometry);
    volume_fix_write(volume, fix, 0, 0, SPAN_OF(boot));
}

void mdos_load_boot(Volume *volume)
{
    Arena *arena = volume->arena;
    const Span boot = mdos_sector(volume, 0).data;
    const bool is_signed = mdos_boot_is_signed(boot);
    const bool agrees = states_geometry(boot, &volume->geometry);
    if (is_signed || agrees) {
        volume->label =
            name_label(arena, span_sub(boot, MDOS_BOOT_LABEL, MDOS_LABEL_SIZE), CHARSET_KOI8CS);
        fact_add(arena, &volume->facts, "Disk id", "%04X", span_le16(boot, MDOS_BOOT_ID));
    }
    if (is_signed && agrees)
        return;

    const char *fault = boot.size ? "has no SDOS signature, so MDOS refuses the disk"
                                  : "is missing, so MDOS refuses the disk";
    if (is_signed) {
        Geometry stated;
        mdos_boot_geometry(boot, &stated);
        fault = arena_printf(arena, "says %s, but the disk is %s", geometry_text(arena, &stated),
                             geometry_text(arena, &volume->geometry));
    }
    Finding *finding =
        finding_add(arena, &volume->findings, CODE_BAD_HEADER, "the boot sector %s", fault);
    finding->unit = 0;
    offer_rebuild(volume, finding, boot);
}

void mdos_describe_boot(Span boot, Arena *arena, FieldList *fields)
{
    Geometry stated;
    mdos_boot_geometry(boot, &stated);
    field_add(arena, fields, MDOS_BOOT_FLAGS, 1, "sides", "%u", stated.sides);
    field_add(arena, fields, MDOS_BOOT_CYLINDERS, 1, "cylinders", "%u", stated.cylinders);
    field_add(arena, fields, MDOS_BOOT_SECTORS, 1, "sectors a track", "%u", stated.sectors);
    field_add(arena, fields, MDOS_BOOT_LABEL, MDOS_LABEL_SIZE, "label", "%s",
              name_label(arena, span_sub(boot, MDOS_BOOT_LABEL, MDOS_LABEL_SIZE), CHARSET_KOI8CS));
    field_add(arena, fields, MDOS_BOOT_ID, 2, "disk id", "%04X", span_le16(boot, MDOS_BOOT_ID));
    field_add(arena, fields, MDOS_BOOT_SIGNATURE, 4, "signature", "%s",
              mdos_boot_is_signed(boot) ? MDOS_SIGNATURE : "missing");
}
