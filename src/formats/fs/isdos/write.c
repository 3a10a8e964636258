#include <ctype.h>

#include "formats/fs/isdos/descriptor.h"

enum {
    USUAL_ADDRESS = 24000,
    LONGEST_FILE = 0xFFFFFF,
};

/* A slot of a directory, as the disk has it now. */
typedef struct Place {
    UnitList directory;
    uint32_t slot;
} Place;

static Span inner_of(const Volume *volume, uint32_t directory)
{
    return span_sub(isdos_block(volume, directory).data, 0, ISDOS_DESCRIPTOR_SIZE);
}

static UnitList blocks_of(const Volume *volume, uint32_t directory)
{
    return isdos_directory_body(volume->arena, volume, directory).blocks;
}

static bool write_byte(const Volume *volume, uint32_t block, uint32_t offset, uint32_t value)
{
    const uint8_t byte = (uint8_t)value;
    return volume_write(volume, block, offset, (Span){&byte, 1});
}

static bool write_slot(const Volume *volume, Place place, uint32_t offset, Span bytes)
{
    const uint32_t nth = place.slot / ISDOS_SLOTS_PER_BLOCK;
    return nth < place.directory.count &&
           volume_write(volume, place.directory.items[nth], isdos_slot_offset(place.slot) + offset,
                        bytes);
}

static uint32_t slots_in_use(const Volume *volume, UnitList directory)
{
    const uint32_t stated = span_u8(isdos_slot(volume, directory, 0), ISDOS_SLOT_COUNT);
    return MIN(MAX(stated, 1), ISDOS_SLOTS);
}

/* The live outer descriptor of a directory, in the parent that it names. */
static bool find_outer(const Volume *volume, uint32_t directory, Place *place)
{
    const uint32_t parent = span_le16(inner_of(volume, directory), ISDOS_PARENT);
    if (!isdos_is_inner(inner_of(volume, parent), parent))
        return false;
    *place = (Place){blocks_of(volume, parent), 1};
    for (; place->slot < slots_in_use(volume, place->directory); place->slot++) {
        const Span raw = isdos_slot(volume, place->directory, place->slot);
        if (isdos_exists(raw) && isdos_is_inner(raw, directory))
            return true;
    }
    return false;
}

static bool mark_used(const Volume *volume, UnitList blocks, uint32_t segment_block)
{
    for (size_t i = 0; i < blocks.count; i++)
        if (!isdos_set_allocation(volume, blocks.items[i], ALLOCATION_USED))
            return false;
    return segment_block == NO_UNIT || isdos_set_allocation(volume, segment_block, ALLOCATION_USED);
}

static bool write_segments(const Volume *volume, uint32_t segment_block, UnitList blocks)
{
    uint8_t list[ISDOS_BLOCK_SIZE] = {0};
    uint8_t *segment = NULL;
    for (size_t i = 0; i < blocks.count; i++) {
        if (!segment || segment[2] == UINT8_MAX || blocks.items[i] != blocks.items[i - 1] + 1) {
            if (list[0] == ISDOS_MAX_SEGMENTS)
                return false;
            segment = list + 1 + list[0]++ * ISDOS_SEGMENT_SIZE;
            put_le16(segment, blocks.items[i]);
        }
        segment[2]++;
    }
    return volume_write(volume, segment_block, 0, SPAN_OF(list));
}

/* Points the descriptor at the blocks: through the segment block, unless that is NO_UNIT. */
static bool put_body(const Volume *volume, uint8_t *raw, UnitList blocks, uint32_t segment_block)
{
    if (segment_block == NO_UNIT) {
        raw[ISDOS_STATUS] |= ISDOS_CONTIGUOUS;
        put_le16(raw + ISDOS_BODY, blocks.count ? blocks.items[0] : 0);
        return fs_is_one_run(blocks) && mark_used(volume, blocks, NO_UNIT);
    }
    raw[ISDOS_STATUS] &= (uint8_t)~ISDOS_CONTIGUOUS;
    put_le16(raw + ISDOS_BODY, segment_block);
    return write_segments(volume, segment_block, blocks) &&
           mark_used(volume, blocks, segment_block);
}

/* One that is free and holds nothing, from the far end, where no caller is about to put a file. */
static uint32_t take_blank_block(const Volume *volume)
{
    for (uint32_t block = volume->unit_count; block-- > isdos_bitmap_end(volume);) {
        const Stretch read = isdos_block(volume, block);
        if (volume->driver->allocation(volume, block) == ALLOCATION_FREE &&
            sector_is_sound(read.state) && span_is_all(read.data, span_u8(read.data, 0)))
            return isdos_set_allocation(volume, block, ALLOCATION_USED) ? block : NO_UNIT;
    }
    return NO_UNIT;
}

/* Adds a block to a full directory. Only a segmented one can grow, so it becomes one. */
static bool grow(const Volume *volume, uint32_t directory)
{
    static const uint8_t blank[ISDOS_BLOCK_SIZE];
    IsdosBody body = isdos_directory_body(volume->arena, volume, directory);
    const uint32_t added = take_blank_block(volume);
    if (body.fault || !volume_write(volume, added, 0, SPAN_OF(blank)))
        return false;
    VEC_PUSH(volume->arena, &body.blocks, added);
    if (body.segment_block == NO_UNIT)
        body.segment_block = take_blank_block(volume);

    uint8_t raw[ISDOS_DESCRIPTOR_SIZE];
    span_copy(raw, sizeof raw, inner_of(volume, directory));
    put_le16(raw + ISDOS_LENGTH, (uint32_t)body.blocks.count * ISDOS_BLOCK_SIZE);
    if (body.segment_block == NO_UNIT || !put_body(volume, raw, body.blocks, body.segment_block))
        return false;
    Place outer;
    if (directory != isdos_layout(volume)->root && find_outer(volume, directory, &outer) &&
        !(write_slot(volume, outer, ISDOS_STATUS, (Span){raw + ISDOS_STATUS, 1}) &&
          write_slot(volume, outer, ISDOS_BODY, (Span){raw + ISDOS_BODY, 2})))
        return false;
    return volume_write(volume, directory, 0, SPAN_OF(raw));
}

static bool find_free_slot(const Volume *volume, uint32_t directory, bool spare_deleted,
                           Place *place)
{
    *place = (Place){blocks_of(volume, directory), 1};
    const uint32_t in_use = slots_in_use(volume, place->directory);
    if (spare_deleted && in_use < ISDOS_SLOTS)
        place->slot = MAX(in_use, 1);
    while (place->slot < in_use && isdos_exists(isdos_slot(volume, place->directory, place->slot)))
        place->slot++;
    if (place->slot >= ISDOS_SLOTS)
        return false;
    if (place->slot < place->directory.count * ISDOS_SLOTS_PER_BLOCK)
        return true;
    if (!grow(volume, directory))
        return false;
    place->directory = blocks_of(volume, directory);
    return true;
}

/* Writes a descriptor and keeps its directory's counts. */
static bool store(const Volume *volume, Place place, const uint8_t *raw)
{
    const uint32_t first = place.directory.items[0];
    const uint32_t slots = slots_in_use(volume, place.directory);
    /* Remnants that the count is about to pass must not come to life. */
    for (Place stale = {place.directory, slots}; stale.slot < place.slot; stale.slot++) {
        const uint8_t status =
            span_u8(isdos_slot(volume, stale.directory, stale.slot), ISDOS_STATUS) &
            (uint8_t)~ISDOS_EXISTS;
        if (!write_slot(volume, stale, ISDOS_STATUS, (Span){&status, 1}))
            return false;
    }
    return write_slot(volume, place, 0, (Span){raw, ISDOS_DESCRIPTOR_SIZE}) &&
           write_byte(volume, first, ISDOS_SLOT_COUNT, MAX(slots, place.slot + 1)) &&
           write_byte(volume, first, ISDOS_LIVE_COUNT, isdos_count_live(volume, place.directory));
}

static void put_name(uint8_t *raw, const char *name, bool directory)
{
    const NameParts parts = fs_split_name(name);
    fs_put_padded(raw, ISDOS_STEM_SIZE, parts.stem);
    fs_put_padded(raw + ISDOS_STEM_SIZE, ISDOS_NAME_SIZE - ISDOS_STEM_SIZE,
                  directory ? (Span){0} : parts.type);
    for (size_t i = 0; directory && i < ISDOS_STEM_SIZE; i++)
        raw[i] = (uint8_t)toupper(raw[i]);
}

static uint16_t checksum_of(const Volume *volume, const Placement *placement)
{
    uint16_t sum = 0;
    for (size_t i = 0; i < placement->units.count && i * ISDOS_BLOCK_SIZE < placement->size; i++)
        sum = isdos_checksum(sum, span_sub(isdos_block(volume, placement->units.items[i]).data, 0,
                                           placement->size - i * ISDOS_BLOCK_SIZE));
    return sum;
}

static bool same_blocks(UnitList a, UnitList b)
{
    return a.count == b.count &&
           (a.count == 0 || memcmp(a.items, b.items, a.count * sizeof *a.items) == 0);
}

/* Whether the segment block that the entry has can go on serving it as it stands. */
static bool keeps_segments(const Placement *placement)
{
    const Entry *entry = placement->entry;
    return entry && entry->index_unit != NO_UNIT && entry->index_unit == placement->index_unit &&
           same_blocks(entry->units, placement->units);
}

static bool fill_file(const Volume *volume, const Placement *placement, uint8_t *raw)
{
    const Entry *entry = placement->entry;
    const UnitList blocks = placement->units;
    const uint64_t needed = divide_up(placement->size, ISDOS_BLOCK_SIZE);
    for (size_t i = 0; placement->bytes && i + 1 < needed && i < blocks.count; i++)
        if (placement->bytes[i] != ISDOS_BLOCK_SIZE)
            return false;
    if (placement->size > LONGEST_FILE || blocks.count < needed)
        return false;
    put_le16(raw + ISDOS_LENGTH, placement->size);
    raw[ISDOS_LENGTH + 2] = (uint8_t)(placement->size >> 16);
    if (!entry) {
        put_le16(raw + ISDOS_ADDRESS, USUAL_ADDRESS);
        put_le16(raw + ISDOS_CHECKSUM, checksum_of(volume, placement));
    }
    if (keeps_segments(placement))
        return mark_used(volume, blocks, entry->index_unit);
    /* An empty file is a segment block that lists nothing. */
    if (needed == 0 && blocks.count <= 1)
        return put_body(volume, raw, (UnitList){0}, blocks.count ? blocks.items[0] : NO_UNIT);
    if (fs_is_one_run(blocks) && blocks.count == needed)
        return put_body(volume, raw, blocks, NO_UNIT);
    return placement->index_unit != NO_UNIT &&
           !isdos_is_system_file((Span){raw, ISDOS_DESCRIPTOR_SIZE}) &&
           put_body(volume, raw, blocks, placement->index_unit);
}

/* Lays out an empty directory, whose outer descriptor `raw` becomes. */
static bool make_directory(const Volume *volume, UnitList blocks, uint32_t spare, uint32_t parent,
                           uint8_t *raw)
{
    static const uint8_t blank[ISDOS_BLOCK_SIZE];
    if (blocks.count == 0 || blocks.count > ISDOS_DIRECTORY_BLOCKS)
        return false;
    const uint32_t level_at =
        isdos_header_is_chic(isdos_block(volume, 0).data) ? ISDOS_CHIC_LEVEL : ISDOS_CLASSIC_LEVEL;
    if (parent != blocks.items[0])
        raw[level_at] = span_u8(inner_of(volume, parent), level_at) + 1;
    raw[ISDOS_STATUS] |= ISDOS_EXISTS | ISDOS_DIRECTORY;
    raw[ISDOS_SLOT_COUNT] = 1;
    put_le16(raw + ISDOS_PARENT, parent);
    put_le16(raw + ISDOS_LENGTH, (uint32_t)blocks.count * ISDOS_BLOCK_SIZE);
    put_le16(raw + ISDOS_FIRST, blocks.items[0]);
    for (size_t i = 0; i < blocks.count; i++)
        if (!volume_write(volume, blocks.items[i], 0, SPAN_OF(blank)))
            return false;
    return put_body(volume, raw, blocks, fs_is_one_run(blocks) ? NO_UNIT : spare) &&
           volume_write(volume, blocks.items[0], 0, (Span){raw, ISDOS_DESCRIPTOR_SIZE});
}

/* A directory can be renamed or brought back, but not moved: its blocks name themselves. */
static bool keep_directory(const Volume *volume, const Placement *placement, uint8_t *raw)
{
    const Entry *entry = placement->entry;
    const IsdosDetail *detail = entry->detail;
    if (!detail->entered)
        return false;
    const uint32_t first = entry->units.items[0];
    /* One that was dropped with files in it would bring them all back, overwritten or not. */
    if (entry->flags & ENTRY_DELETED && !detail->was_empty)
        return false;
    uint8_t inner[ISDOS_DESCRIPTOR_SIZE];
    span_copy(inner, sizeof inner, inner_of(volume, first));
    memcpy(inner, raw, ISDOS_NAME_SIZE);
    inner[ISDOS_STATUS] |= ISDOS_EXISTS;
    raw[ISDOS_STATUS] |= ISDOS_DIRECTORY;
    put_le16(inner + ISDOS_PARENT, detail->directory);
    const IsdosBody body = isdos_directory_body(volume->arena, volume, first);
    return volume_write(volume, first, 0, SPAN_OF(inner)) &&
           mark_used(volume, body.blocks, body.segment_block);
}

static uint32_t directory_for(const Volume *volume, const Placement *placement)
{
    if (placement->entry)
        return ((const IsdosDetail *)placement->entry->detail)->directory;
    if (placement->parent == NO_ENTRY)
        return isdos_layout(volume)->root;
    const Entry *parent = placement->parent < volume->entries.count
                              ? &volume->entries.items[placement->parent]
                              : NULL;
    const bool usable = parent && parent->flags & ENTRY_DIRECTORY && parent->units.count;
    return usable ? parent->units.items[0] : NO_UNIT;
}

bool isdos_put_file(const Volume *volume, const Placement *placement)
{
    const Entry *entry = placement->entry;
    const IsdosDetail *detail = entry ? entry->detail : NULL;
    const bool is_directory = entry ? entry->flags & ENTRY_DIRECTORY : placement->directory;
    const uint32_t directory = directory_for(volume, placement);
    /* A file of a lost directory needs a new entry, where iS-DOS will look. */
    if (entry ? entry->flags & ENTRY_ORPHAN : !placement->name)
        return false;
    if (!isdos_is_inner(inner_of(volume, directory), directory))
        return false;

    uint8_t raw[ISDOS_DESCRIPTOR_SIZE] = {0};
    if (detail)
        memcpy(raw, detail->raw, sizeof raw);
    raw[ISDOS_STATUS] |= ISDOS_EXISTS;
    if (placement->name)
        put_name(raw, placement->name, is_directory);
    const bool filled =
        !is_directory ? fill_file(volume, placement, raw)
        : entry       ? keep_directory(volume, placement, raw)
                : make_directory(volume, placement->units, placement->index_unit, directory, raw);
    Place place = {blocks_of(volume, directory), entry ? entry->slot : 0};
    return filled &&
           (entry || find_free_slot(volume, directory, placement->spare_deleted, &place)) &&
           store(volume, place, raw);
}

bool isdos_erase_entry(const Volume *volume, const Entry *entry)
{
    const IsdosDetail *detail = entry->detail;
    const Place place = {blocks_of(volume, detail->directory), entry->slot};
    uint8_t raw[ISDOS_DESCRIPTOR_SIZE];
    span_copy(raw, sizeof raw, isdos_slot(volume, place.directory, place.slot));
    raw[ISDOS_STATUS] &= (uint8_t)~ISDOS_EXISTS;
    if (entry->flags & ENTRY_DIRECTORY) {
        raw[ISDOS_STATUS] &= (uint8_t)~ISDOS_DIRECTORY;
        raw[ISDOS_CLASSIC_LEVEL] = 0;
    }
    /* An entry that only leads back into the tree must not take that directory with it. */
    if (detail->entered) {
        const uint32_t first = entry->units.items[0];
        const uint32_t status = span_u8(inner_of(volume, first), ISDOS_STATUS);
        if (!write_byte(volume, first, ISDOS_STATUS, status & ~(uint32_t)ISDOS_EXISTS))
            return false;
    }
    return place.slot && store(volume, place, raw);
}

bool isdos_blank_directory(const Volume *volume)
{
    uint32_t root = isdos_layout(volume)->root;
    uint8_t raw[ISDOS_DESCRIPTOR_SIZE] = "\xFF.         ";
    return make_directory(volume, (UnitList){&root, 1, 1}, NO_UNIT, root, raw);
}
