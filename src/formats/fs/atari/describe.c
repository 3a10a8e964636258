#include "formats/fs/atari/describe.h"

#include "formats/fs/atari/slot.h"

typedef struct View {
    const Volume *volume;
    uint32_t sector;
    Span bytes;
    Arena *arena;
    FieldList *fields;
} View;

static Field *add_number(const View *view, uint32_t offset, uint32_t size, const char *name)
{
    const unsigned value = span_le16(span_sub(view->bytes, offset, size), 0);
    return field_add(view->arena, view->fields, offset, size, name, "%u", value);
}

static void add_address(const View *view, uint32_t offset, const char *name)
{
    field_add(view->arena, view->fields, offset, 2, name, "$%04X", span_le16(view->bytes, offset));
}

static void describe_boot(const View *view)
{
    add_number(view, 1, 1, "boot sectors");
    add_address(view, 2, "load address");
    add_address(view, 4, "init address");
    const uint32_t start = span_le16(view->bytes, BOOT_DOS_START);
    if (atari_is_data(view->volume, start))
        add_number(view, BOOT_DOS_START, 2, "start of DOS.SYS")->leads_to = start;
}

/* `offset` holds the bit of sector `first`. */
static void add_bitmap(const View *view, uint32_t offset, uint32_t first, uint32_t last)
{
    last = MIN(last, first + (view->volume->unit_size - offset) * 8 - 1);
    if (first <= last)
        field_add(view->arena, view->fields, offset, (last - first) / 8 + 1, "bitmap",
                  "sectors %u to %u; 1 is free", first, last);
}

static void describe_vtoc(const View *view)
{
    const AtariLayout *layout = atari_layout(view->volume);
    const uint32_t last = layout->variant == ATARI_MYDOS ? layout->last : ATARI_SINGLE_SECTORS - 1;
    if (view->sector != ATARI_VTOC) {
        const uint32_t byte = (ATARI_VTOC - view->sector) * view->volume->unit_size;
        add_bitmap(view, 0, (byte - VTOC_BITMAP) * 8, last);
        return;
    }
    add_number(view, VTOC_CODE, 1, "DOS code");
    add_number(view, VTOC_TOTAL, 2, "total sectors");
    add_number(view, VTOC_FREE, 2, "free sectors");
    add_bitmap(view, VTOC_BITMAP, 0, last);
}

static void describe_vtoc2(const View *view)
{
    add_bitmap(view, 0, (VTOC2_COPY_FROM - VTOC_BITMAP) * 8, ATARI_SINGLE_SECTORS - 1);
    add_bitmap(view, VTOC2_BITMAP, ATARI_SINGLE_SECTORS, ATARI_VTOC2 - 1);
    add_number(view, VTOC2_FREE, 2, "free sectors");
}

static void describe_slots(const View *view, uint32_t directory)
{
    static const char *const kinds[] = {
        [SLOT_UNUSED] = "unused",       [SLOT_FILE] = "file",
        [SLOT_DIRECTORY] = "directory", [SLOT_UNCLOSED] = "never closed",
        [SLOT_DELETED] = "deleted",     [SLOT_STRANGE] = "unknown",
    };
    for (uint32_t i = 0; i < SLOTS_IN_SECTOR; i++) {
        const Slot slot =
            slot_read(view->volume, directory, (view->sector - directory) * SLOTS_IN_SECTOR + i);
        const char *name = arena_printf(view->arena, "entry %u", slot.index);
        if (slot.kind == SLOT_UNUSED && slot.first == 0) {
            field_add(view->arena, view->fields, i * SLOT_SIZE, SLOT_SIZE, name, "unused");
            continue;
        }
        Field *field =
            field_add(view->arena, view->fields, i * SLOT_SIZE, SLOT_SIZE, name,
                      "%s: %s ($%02X), count %u, start %u", slot_name(view->arena, &slot),
                      kinds[slot.kind], slot.flags, slot.count, slot.first);
        if (atari_is_data(view->volume, slot.first))
            field->leads_to = slot.first;
    }
}

static void describe_trailer(const View *view)
{
    const Volume *volume = view->volume;
    const Link link = trailer_read_unowned(volume, view->sector);
    if (link.kind == LINK_FREE || link.kind == LINK_UNREADABLE)
        return;
    const uint32_t at = volume->payload;
    if (link.bytes)
        field_add(view->arena, view->fields, 0, link.bytes, "data", "%u bytes", link.bytes);
    if (link.tag != UNKNOWN)
        field_add(view->arena, view->fields, at, 1, "file number", "%u", link.tag);
    Field *next = field_add(view->arena, view->fields, at, 2, "next sector", "%u%s", link.next,
                            link.next ? "" : " (the end)");
    if (atari_is_data(volume, link.next))
        next->leads_to = link.next;
    add_number(view, at + 2, 1, "byte count");
}

/* The first sector of the directory that holds this one, or 0. */
static uint32_t directory_around(const Volume *volume, uint32_t sector)
{
    if (sector - ATARI_ROOT < ATARI_DIRECTORY_SECTORS)
        return ATARI_ROOT;
    for (size_t i = 0; i < volume->entries.count; i++) {
        const Entry *entry = &volume->entries.items[i];
        if (entry->flags & ENTRY_DIRECTORY &&
            sector - entry->units.items[0] < ATARI_DIRECTORY_SECTORS)
            return entry->units.items[0];
    }
    return 0;
}

void atari_describe(const Volume *volume, uint32_t sector, Arena *arena, FieldList *fields)
{
    uint8_t bytes[ATARI_SHORT_SECTOR];
    if (!atari_read(volume, sector, 0, bytes, sizeof bytes))
        return;
    const View view = {volume, sector, SPAN_OF(bytes), arena, fields};
    const uint32_t directory = directory_around(volume, sector);
    if (sector == 1)
        describe_boot(&view);
    else if (ATARI_VTOC - sector < atari_layout(volume)->vtoc_sectors)
        describe_vtoc(&view);
    else if (directory)
        describe_slots(&view, directory);
    else if (volume_role(volume, sector) != UNIT_SYSTEM)
        describe_trailer(&view);
    else if (sector == ATARI_VTOC2)
        describe_vtoc2(&view);
}
