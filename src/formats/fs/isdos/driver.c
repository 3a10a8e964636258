#include "base/text.h"
#include "formats/fs/isdos/descriptor.h"

Stretch isdos_block(const Volume *volume, uint32_t block)
{
    const IsdosLayout *layout = isdos_layout(volume);
    const Disk *disk = volume->disk;
    if (!disk->tracks)
        return disk_read_flat(disk, (layout->start + block) * ISDOS_BLOCK_SIZE, ISDOS_BLOCK_SIZE);
    const uint32_t number = block / layout->sector_blocks;
    const uint32_t track = number / layout->sectors;
    const Sector *sector = disk_find(disk, track / layout->sides, track % layout->sides,
                                     layout->ids[number % layout->sectors]);
    return stretch_sub(disk_read_sector(disk, sector, layout->sector_blocks * ISDOS_BLOCK_SIZE),
                       block % layout->sector_blocks * ISDOS_BLOCK_SIZE, ISDOS_BLOCK_SIZE);
}

static Stretch stretch(const Volume *volume, uint32_t unit, uint32_t offset)
{
    return stretch_sub(isdos_block(volume, unit), offset, ISDOS_BLOCK_SIZE);
}

static bool is_among(UnitList units, uint32_t unit)
{
    for (size_t i = 0; i < units.count; i++)
        if (units.items[i] == unit)
            return true;
    return false;
}

static UnitRole role(const Volume *volume, uint32_t unit, const char **what)
{
    if (unit < isdos_bitmap_end(volume))
        *what = unit ? "the bitmap" : "the volume header";
    else if (is_among(isdos_layout(volume)->root_blocks, unit))
        *what = "the root directory";
    else
        return UNIT_DATA;
    return UNIT_SYSTEM;
}

static uint32_t bitmap_block(uint32_t unit)
{
    return ISDOS_BITMAP_START + unit / ISDOS_BLOCKS_PER_BITMAP;
}

static uint32_t bitmap_byte(uint32_t unit)
{
    return unit % ISDOS_BLOCKS_PER_BITMAP / 8;
}

static uint8_t bitmap_bit(uint32_t unit)
{
    return 0x80 >> unit % 8;
}

static Allocation allocation(const Volume *volume, uint32_t unit)
{
    const Span bitmap = isdos_block(volume, bitmap_block(unit)).data;
    if (bitmap_byte(unit) >= bitmap.size)
        return ALLOCATION_UNRECORDED;
    return span_u8(bitmap, bitmap_byte(unit)) & bitmap_bit(unit) ? ALLOCATION_USED
                                                                 : ALLOCATION_FREE;
}

/* The bitmap cannot call a block bad, but marking it used keeps files off it too. */
bool isdos_set_allocation(const Volume *volume, uint32_t block, Allocation wanted)
{
    if (block >= volume->unit_count || wanted == ALLOCATION_UNRECORDED)
        return false;
    const uint8_t old = span_u8(isdos_block(volume, bitmap_block(block)).data, bitmap_byte(block));
    const uint8_t byte =
        wanted != ALLOCATION_FREE ? old | bitmap_bit(block) : old & (uint8_t)~bitmap_bit(block);
    return volume_write(volume, bitmap_block(block), bitmap_byte(block), (Span){&byte, 1});
}

static bool blank_map(const Volume *volume)
{
    static const uint8_t blank[ISDOS_BLOCK_SIZE];
    bool written = true;
    for (uint32_t block = ISDOS_BITMAP_START; block < isdos_bitmap_end(volume); block++)
        written &= volume_write(volume, block, 0, SPAN_OF(blank));
    for (uint32_t block = 0; block < volume->unit_count; block++)
        if (volume_role(volume, block) == UNIT_SYSTEM)
            written &= isdos_set_allocation(volume, block, ALLOCATION_USED);
    return written;
}

/* A real one has set bits for the header and itself; it is uniform only if all are set. */
static bool is_map_lost(const Volume *volume)
{
    const Span first = isdos_block(volume, ISDOS_BITMAP_START).data;
    return span_u8(first, 0) != 0xFF && span_is_all(first, span_u8(first, 0));
}

static void report_truncation(Volume *volume)
{
    const uint32_t held = isdos_layout(volume)->room;
    if (volume->disk->tracks || held >= volume->unit_count)
        return;
    Finding *finding = finding_add(volume->arena, &volume->findings, CODE_TRUNCATED,
                                   "the image ends %s before the volume does",
                                   text_count(volume->arena, volume->unit_count - held, "block"));
    finding->unit = held;
    for (uint32_t block = held; block < volume->unit_count; block++)
        if (volume_allocation(volume, block) == ALLOCATION_USED)
            finding->severity = SEVERITY_ERROR;
}

static void load(Volume *volume)
{
    IsdosLayout *layout = arena_copy(volume->arena, volume->layout, sizeof *layout);
    volume->layout = layout;
    volume->root_unit = layout->root;
    volume->map_lost = is_map_lost(volume);
    isdos_load_header(volume);
    report_truncation(volume);
    isdos_load_tree(volume, layout);
}

/* A zero was probably never computed, and device.sys changes with every save. */
static Checksum checksum(const Entry *entry, Span content)
{
    const IsdosDetail *detail = entry->detail;
    const uint16_t stored = span_le16(SPAN_OF(detail->raw), ISDOS_CHECKSUM);
    if (stored == 0 || entry->flags & (ENTRY_DIRECTORY | ENTRY_IN_SYSTEM | ENTRY_HOLDS_BAD))
        return CHECKSUM_ABSENT;
    return isdos_checksum(0, content) == stored ? CHECKSUM_MATCHES : CHECKSUM_DIFFERS;
}

static void describe_bitmap(const Volume *volume, uint32_t unit, Arena *arena, FieldList *fields)
{
    const uint32_t from = (unit - ISDOS_BITMAP_START) * ISDOS_BLOCKS_PER_BITMAP;
    const uint32_t to = MIN(from + ISDOS_BLOCKS_PER_BITMAP, volume->unit_count);
    for (uint32_t first = from; first < to; first += 8) {
        char bits[9] = {0};
        for (uint32_t i = 0; i < 8; i++)
            bits[i] = allocation(volume, first + i) == ALLOCATION_USED ? '#' : '.';
        field_add(arena, fields, bitmap_byte(first), 1,
                  arena_printf(arena, "blocks %u-%u", first, first + 7), "%s", bits)
            ->leads_to = first;
    }
}

static bool is_segment_block(const Volume *volume, uint32_t unit, Arena *arena)
{
    for (size_t i = 0; i < volume->entries.count; i++)
        if (volume->entries.items[i].index_unit == unit)
            return true;
    return !volume->directory_lost &&
           isdos_directory_body(arena, volume, volume->root_unit).segment_block == unit;
}

static bool is_directory_block(const Volume *volume, uint32_t unit)
{
    for (size_t i = 0; i < volume->entries.count; i++) {
        const Entry *entry = &volume->entries.items[i];
        if (entry->flags & ENTRY_DIRECTORY && is_among(entry->units, unit))
            return true;
    }
    return volume_role(volume, unit) == UNIT_SYSTEM;
}

static void describe(const Volume *volume, uint32_t unit, Arena *arena, FieldList *fields)
{
    const Span block = isdos_block(volume, unit).data;
    if (unit == 0)
        isdos_describe_header(block, arena, fields);
    else if (unit < isdos_bitmap_end(volume))
        describe_bitmap(volume, unit, arena, fields);
    else if (is_segment_block(volume, unit, arena))
        isdos_describe_segments(block, arena, fields);
    else if (is_directory_block(volume, unit))
        isdos_describe_descriptors(block, unit, arena, fields);
}

/* Its sector IDs need not be consecutive: the native format has 1, 2, 3, 4 and 9. */
static Disk *lay_tracks(const Volume *volume, Arena *arena)
{
    const IsdosLayout *layout = isdos_layout(volume);
    Disk *disk = layout->start ? NULL : disk_lay_tracks(arena, volume->disk, &volume->geometry);
    for (uint32_t track = 0; disk && track < disk->cylinders * 2; track++)
        for (size_t i = 0; i < disk->tracks[track].sectors.count; i++)
            disk->tracks[track].sectors.items[i].id = layout->ids[i];
    return disk;
}

const Driver isdos_driver = {
    .unit_noun = "block",
    .map_noun = "bitmap",
    .platform = PLATFORM_SPECTRUM,
    .charset = CHARSET_CP866,
    .rule = RULE_FIRST_RUN,
    .unconfirmed = true,
    .load = load,
    .stretch = stretch,
    .role = role,
    .allocation = allocation,
    .checksum = checksum,
    .describe = describe,
    .lay_tracks = lay_tracks,
    .put_file = isdos_put_file,
    .erase_entry = isdos_erase_entry,
    .set_allocation = isdos_set_allocation,
    .blank_map = blank_map,
    .blank_directory = isdos_blank_directory,
};
