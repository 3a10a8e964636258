/* Turns the slots of each file into an Entry. */
#include "formats/fs/cpm/driver.h"
#include "formats/fs/cpm/stamps.h"

/* One spoiled extent number can ask for 32 MB of holes, so a volume gets only so many. */
#define MAX_HOLE_BYTES (UINT32_C(64) << 20)

static bool has_attribute(const CpmSlot *slot, size_t which)
{
    return slot->name[which] & CPM_ATTRIBUTE_BIT;
}

static const char *attributes_of(const CpmSlot *slot)
{
    static const char *const texts[] = {
        NULL,       "read-only",           "system",           "read-only, system",
        "archived", "read-only, archived", "system, archived", "read-only, system, archived"};
    return texts[has_attribute(slot, CPM_READ_ONLY) + 2 * has_attribute(slot, CPM_SYSTEM) +
                 4 * has_attribute(slot, CPM_ARCHIVED)];
}

static const char *date_of(Arena *arena, const CpmFile *file)
{
    const uint8_t *stamps = cpm_stamps_of(file->directory, file->slots.items[0]);
    if (!stamps)
        return NULL;
    const char *updated = cpm_stamp_text(arena, cpm_stamp_decode(stamps + CPM_STAMP_SIZE));
    return updated ? updated : cpm_stamp_text(arena, cpm_stamp_decode(stamps));
}

/* Bytes at the end of the last record that are not part of the file. */
static uint32_t unused_bytes(const CpmSlot *last, const CpmFormat *format)
{
    if (last->rc == 0 || last->s1 == 0 || last->s1 >= CPM_RECORD)
        return 0;
    return format->os == OS_ISX ? last->s1 : CPM_RECORD - (uint32_t)last->s1;
}

/* With `close_up`, the slots follow one another whatever their extent numbers say. */
static void list_blocks(Arena *arena, Entry *entry, const CpmFile *file, bool close_up)
{
    const CpmFormat *format = file->directory->format;
    const uint32_t per_slot = cpm_blocks_per_slot(format);
    const uint32_t last_nth = (uint32_t)file->slots.count - 1;
    const CpmSlot *last = cpm_file_slot(file, last_nth);
    const uint32_t before = (close_up ? last_nth : cpm_slot_index(last, format)) * per_slot;
    const uint32_t last_bytes = cpm_slot_records(last, format) * CPM_RECORD;
    const uint32_t needed = cpm_slot_needs(last, format);
    const uint32_t recorded = MIN(cpm_slot_span(last, format), per_slot);
    const uint32_t count = before + MAX(needed, recorded);

    uint32_t *blocks = ARENA_ARRAY(arena, uint32_t, count);
    for (uint32_t nth = 0; nth <= last_nth; nth++) {
        const CpmSlot *slot = cpm_file_slot(file, nth);
        const uint32_t start = (close_up ? nth : cpm_slot_index(slot, format)) * per_slot;
        for (uint32_t i = 0; i < per_slot && start + i < count; i++)
            blocks[start + i] = cpm_slot_block(slot, format, i);
    }
    for (uint32_t i = 0; i < count; i++)
        blocks[i] = blocks[i] ? blocks[i] : NO_UNIT;
    entry->units = (UnitList){blocks, count, count};
    entry->size = before * format->block_size + last_bytes - unused_bytes(last, format);
}

static uint32_t lowest_block(const Entry *entry)
{
    uint32_t lowest = NO_UNIT;
    for (size_t i = 0; i < entry->units.count; i++)
        lowest = MIN(lowest, entry->units.items[i]);
    return lowest;
}

static uint32_t flags_of_name(const CpmSlot *slot)
{
    const CpmName name = cpm_slot_name(slot);
    const Span text = SPAN_OF(name.bytes);
    /* The loaders of P-CP/M and CP/M 3, and DateStamper, look for these in a fixed place. */
    const bool pinned = span_matches(text, 0, "PCPM    SYS") ||
                        span_matches(text, 0, "CPM3    SYS") ||
                        span_matches(text, 0, "!!!TIME&DAT");
    return (pinned ? ENTRY_PINNED : 0) | (cpm_name_is_valid(slot) ? 0 : ENTRY_BAD_NAME) |
           (cpm_has_type(slot, "BAD") ? ENTRY_HOLDS_BAD : 0);
}

static uint32_t flags_of(const CpmFile *file, const Entry *entry)
{
    const CpmFormat *format = file->directory->format;
    const CpmSlot *first = cpm_file_slot(file, 0);
    const uint32_t lowest = lowest_block(entry);
    uint32_t flags = file->flags | flags_of_name(first);
    if (lowest >= cpm_directory_blocks(format) && lowest < format->reserved_blocks)
        flags |= ENTRY_IN_SYSTEM;
    if (!(flags & ENTRY_DELETED) && lowest == NO_UNIT && !cpm_name_is_printable(first))
        flags |= ENTRY_DECORATIVE;
    if (flags & ENTRY_DELETED &&
        cpm_slot_is_full(cpm_file_slot(file, file->slots.count - 1), format))
        flags |= ENTRY_OPEN_ENDED;
    return flags;
}

static uint32_t missing_bytes(const CpmFile *file)
{
    const CpmFormat *format = file->directory->format;
    const uint32_t count = (uint32_t)file->slots.count;
    const uint32_t missing = cpm_slot_index(cpm_file_slot(file, count - 1), format) + 1 - count;
    return missing * format->extents * CPM_EXTENT_BYTES;
}

static void add_entry(Volume *volume, const CpmFile *file, bool close_up)
{
    const CpmSlot *first = cpm_file_slot(file, 0);
    const char *name = cpm_name_text(volume->arena, first);
    if (file->user)
        name = arena_printf(volume->arena, "user%u/%s", file->user, name);
    Entry *entry = volume_add_entry(volume, name, file->slots.items[0], 0);
    list_blocks(volume->arena, entry, file, close_up);
    entry->flags = flags_of(file, entry);
    entry->attributes = attributes_of(first);
    entry->date = date_of(volume->arena, file);
    entry->detail = file;
    if (close_up && entry->flags & ENTRY_DELETED)
        entry->flags |= ENTRY_AMBIGUOUS;
    else if (close_up)
        finding_add(volume->arena, &volume->findings, CODE_BAD_ENTRY,
                    "its extent numbers leave gaps too large to fill, so they are closed up")
            ->entry = (uint32_t)volume->entries.count - 1;
}

void cpm_add_entries(Volume *volume, const CpmFileList *files)
{
    uint32_t allowance = MAX_HOLE_BYTES;
    for (size_t i = 0; i < files->count; i++) {
        const uint32_t missing = missing_bytes(&files->items[i]);
        const bool close_up = missing > allowance;
        allowance -= close_up ? 0 : missing;
        add_entry(volume, &files->items[i], close_up);
    }
}
