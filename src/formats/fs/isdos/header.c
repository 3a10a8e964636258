/* Block 0: the label, the size, the root directory's place and the floppy's format. */
#include "formats/fs/isdos/descriptor.h"
#include "formats/name.h"

enum {
    CLASSIC_LABEL_SIZE = 8,
    CHIC_LABEL_SIZE = 11,
};

static bool is_marked(Span header)
{
    return span_matches(header, ISDOS_HEADER_CLASSIC_MARK, ISDOS_MARK) ||
           isdos_header_is_chic(header);
}

bool isdos_header_is_chic(Span header)
{
    return span_matches(header, ISDOS_HEADER_CHIC_MARK, ISDOS_MARK);
}

/* The mark alone is not enough: "EXTENDED CPC DSK File" has it in Chic's place. */
bool isdos_header_is_sound(Span header)
{
    const uint32_t sector_blocks = span_u8(header, ISDOS_HEADER_SECTOR_BLOCKS);
    const uint32_t root = span_le16(header, ISDOS_HEADER_ROOT);
    const uint32_t blocks = span_le16(header, ISDOS_HEADER_BLOCKS);
    const bool root_follows_bitmap =
        root >= ISDOS_BITMAP_START + divide_up(blocks, ISDOS_BLOCKS_PER_BITMAP);
    return (sector_blocks == 1 || sector_blocks == 2 || sector_blocks == 4) && is_marked(header) &&
           root_follows_bitmap && root < blocks;
}

static Span label_of(Span header)
{
    const bool classic = span_matches(header, ISDOS_HEADER_CLASSIC_MARK, ISDOS_MARK);
    return span_sub(header, ISDOS_HEADER_LABEL, classic ? CLASSIC_LABEL_SIZE : CHIC_LABEL_SIZE);
}

static void put_format(uint8_t *header, const Volume *volume)
{
    const IsdosLayout *layout = isdos_layout(volume);
    header[ISDOS_HEADER_SECTOR_BLOCKS] = (uint8_t)layout->sector_blocks;
    if (!layout->sectors)
        return;
    const uint32_t cylinders = volume->geometry.cylinders;
    header[ISDOS_HEADER_CYLINDERS] = (uint8_t)cylinders;
    header[ISDOS_HEADER_DRIVE] = (uint8_t)((cylinders > 46 ? ISDOS_EIGHTY_TRACKS : 0) |
                                           (layout->sides == 2 ? ISDOS_TWO_SIDES : 0));
    header[ISDOS_HEADER_SECTORS] = (uint8_t)layout->sectors;
    for (uint32_t i = 0; i < layout->sectors; i++)
        header[ISDOS_HEADER_SECTOR_TABLE + i] = layout->ids[i] - 1;
}

static void report_lost(Volume *volume, Span old)
{
    Finding *finding =
        finding_add(volume->arena, &volume->findings, CODE_BAD_HEADER,
                    "block 0 is not a volume header that leads to the root directory");
    finding->unit = 0;
    if (old.size < ISDOS_BLOCK_SIZE)
        return;
    uint8_t header[ISDOS_BLOCK_SIZE];
    span_copy(header, sizeof header, old);
    if (!is_marked(old))
        span_copy(header + ISDOS_HEADER_LABEL, ISDOS_HEADER_BLOCKS - ISDOS_HEADER_LABEL,
                  SPAN_LITERAL("RESCUED " ISDOS_MARK));
    put_le16(header + ISDOS_HEADER_BLOCKS, volume->unit_count);
    put_le16(header + ISDOS_HEADER_ROOT, volume->root_unit);
    put_format(header, volume);
    Fix *fix = finding_fix(volume->arena, finding,
                           "write a header for %u blocks with the root at block %u",
                           volume->unit_count, volume->root_unit);
    fix->guess = true;
    volume_fix_write(volume, fix, 0, 0, SPAN_OF(header));
}

void isdos_load_header(Volume *volume)
{
    Arena *arena = volume->arena;
    const Span header = isdos_block(volume, 0).data;
    if (!isdos_header_is_sound(header) ||
        span_le16(header, ISDOS_HEADER_ROOT) != volume->root_unit) {
        report_lost(volume, header);
        return;
    }
    volume->label = name_label(arena, label_of(header), CHARSET_CP866);
    fact_add(arena, &volume->facts, "Root directory", "block %u", volume->root_unit);
    const char *date = isdos_date(arena, span_le16(header, ISDOS_HEADER_DATE));
    if (date)
        fact_add(arena, &volume->facts, "System date", "%s", date);
    const Span kernel = span_sub(header, ISDOS_HEADER_KERNEL, ISDOS_DESCRIPTOR_SIZE);
    if (isdos_name_is_plausible(kernel))
        fact_add(arena, &volume->facts, "Kernel", "%s", isdos_name(arena, kernel));
    if (volume->unit_count % 8) {
        Finding *finding =
            finding_add(arena, &volume->findings, CODE_BAD_HEADER,
                        "the volume's size, %u blocks, is not a multiple of 8", volume->unit_count);
        finding->severity = SEVERITY_WARNING;
        finding->unit = 0;
    }
}

void isdos_describe_header(Span header, Arena *arena, FieldList *fields)
{
    const Span label = label_of(header);
    const uint32_t root = span_le16(header, ISDOS_HEADER_ROOT);
    const uint32_t sectors = span_u8(header, ISDOS_HEADER_SECTORS);
    field_add(arena, fields, ISDOS_HEADER_LABEL, (uint32_t)label.size, "label", "%s",
              name_label(arena, label, CHARSET_CP866));
    field_add(arena, fields, ISDOS_HEADER_BLOCKS, 2, "blocks", "%u",
              span_le16(header, ISDOS_HEADER_BLOCKS));
    field_add(arena, fields, ISDOS_HEADER_ROOT, 2, "root directory", "%u", root)->leads_to = root;
    field_add(arena, fields, ISDOS_HEADER_CYLINDERS, 1, "cylinders", "%u",
              span_u8(header, ISDOS_HEADER_CYLINDERS));
    field_add(arena, fields, ISDOS_HEADER_DRIVE, 1, "sides", "%u",
              span_u8(header, ISDOS_HEADER_DRIVE) & ISDOS_TWO_SIDES ? 2 : 1);
    field_add(arena, fields, ISDOS_HEADER_SECTOR_BLOCKS, 1, "blocks a sector", "%u",
              span_u8(header, ISDOS_HEADER_SECTOR_BLOCKS));
    field_add(arena, fields, ISDOS_HEADER_SECTORS, 1, "sectors a track", "%u", sectors);
    for (uint32_t i = 0; i < MIN(sectors, ISDOS_TRACK_POSITIONS); i++)
        field_add(arena, fields, ISDOS_HEADER_SECTOR_TABLE + i, 1, "sector ID", "%u",
                  span_u8(header, ISDOS_HEADER_SECTOR_TABLE + i) + 1U);
}
