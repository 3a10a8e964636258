#include "formats/fs/atari/write.h"

#include "formats/fs/atari/slot.h"
#include "formats/fs/atari/vtoc.h"

static bool clear_directory(const Volume *volume, uint32_t first)
{
    static const uint8_t zeros[ATARI_LONG_SECTOR];
    for (uint32_t i = 0; i < ATARI_DIRECTORY_SECTORS; i++)
        if (!volume_write(volume, first + i, 0, (Span){zeros, volume->unit_size}))
            return false;
    return true;
}

bool atari_blank_directory(const Volume *volume)
{
    if (atari_layout(volume)->hides_program)
        return false;
    /* If the DOS already sees nothing, whatever lies behind the end mark may as well stay. */
    const Slot first = slot_read(volume, ATARI_ROOT, 0);
    return (first.readable && first.kind == SLOT_UNUSED && atari_is_blank(volume, ATARI_ROOT)) ||
           clear_directory(volume, ATARI_ROOT);
}

bool atari_erase_entry(const Volume *volume, const Entry *entry)
{
    const AtariEntry *detail = entry->detail;
    return detail->slot.directory && slot_write_flags(volume, detail->slot, FLAG_DELETED);
}

static bool is_vacant(const Slot *slot)
{
    return slot->readable && (slot->kind == SLOT_UNUSED || slot->kind == SLOT_DELETED);
}

static bool find_vacant(const Volume *volume, uint32_t directory, bool empty_only, Slot *slot)
{
    for (uint32_t index = 0; index < SLOTS_IN_DIRECTORY; index++) {
        *slot = slot_read(volume, directory, index);
        if (is_vacant(slot) && !(empty_only && slot_is_plausible(volume, slot)))
            return true;
    }
    return false;
}

/*
 * A new file takes the first vacant slot, as the DOS would choose. One that spares deleted files
 * goes back to the slot whose number its sectors carry if it can, so that they need no change.
 */
static bool find_slot(const Volume *volume, uint32_t directory, const Placement *placement,
                      Slot *slot)
{
    if (!placement->spare_deleted)
        return find_vacant(volume, directory, false, slot);
    const uint32_t tag = trailer_read_unowned(volume, placement->units.items[0]).tag;
    if (tag != UNKNOWN) {
        *slot = slot_read(volume, directory, tag);
        if (is_vacant(slot) && !slot_is_plausible(volume, slot))
            return true;
    }
    return find_vacant(volume, directory, true, slot) ||
           find_vacant(volume, directory, false, slot);
}

/* Moves the end mark behind the slot if it is not there yet, without bringing filler to life. */
static bool make_reachable(const Volume *volume, const Slot *target)
{
    bool ended = false;
    for (uint32_t index = 0; index <= target->index; index++) {
        const Slot slot = slot_read(volume, target->directory, index);
        ended |= slot.readable && slot.kind == SLOT_UNUSED;
        if (ended && !slot_write_flags(volume, slot, FLAG_DELETED))
            return false;
    }
    if (!ended || target->index + 1 == SLOTS_IN_DIRECTORY)
        return true;
    const Slot next = slot_read(volume, target->directory, target->index + 1);
    return !next.readable || slot_write_flags(volume, next, 0);
}

static bool write_chain(const Volume *volume, const Placement *placement, TrailerForm form,
                        uint32_t tag)
{
    const UnitList *units = &placement->units;
    uint32_t left = placement->size;
    for (uint32_t i = 0; i < units->count; i++) {
        const bool last = i + 1 == units->count;
        const Link link = {last ? LINK_END : LINK_NEXT, last ? 0 : units->items[i + 1],
                           placement->bytes ? placement->bytes[i] : MIN(left, volume->payload),
                           tag};
        if (!trailer_write(volume, form, units->items[i], link, i))
            return false;
        left -= MIN(left, link.bytes);
    }
    return left == 0;
}

static uint32_t highest_of(const UnitList *units)
{
    uint32_t highest = 0;
    for (size_t i = 0; i < units->count; i++)
        highest = MAX(highest, units->items[i]);
    return highest;
}

static bool lay_file(const Volume *volume, const Placement *placement, Slot *slot)
{
    const AtariLayout *layout = atari_layout(volume);
    const AtariEntry *detail = placement->entry ? placement->entry->detail : NULL;
    const uint32_t highest = highest_of(&placement->units);
    TrailerForm form = detail ? detail->form : trailer_usual_form(volume);
    if (highest >= ATARI_VTOC2 && form != TRAILER_WIDE) {
        form = TRAILER_WIDE;
        slot->kind = SLOT_UNUSED;
    }
    if (slot->kind != SLOT_FILE) {
        const bool high = layout->variant == ATARI_DOS25 && form == TRAILER_NUMBERED &&
                          highest >= ATARI_SINGLE_SECTORS;
        slot->flags = high ? FLAGS_HIGH_FILE : slot_file_flags(form);
    }
    return write_chain(volume, placement, form, slot->index);
}

/* A directory that comes back must not bring with it files whose sectors were given away. */
static bool delete_stale_children(const Volume *volume, uint32_t first)
{
    for (uint32_t index = 0; !volume->directory_lost && index < SLOTS_IN_DIRECTORY; index++) {
        const Slot child = slot_read(volume, first, index);
        if (!is_vacant(&child) && vtoc_allocation(volume, child.first) == ALLOCATION_FREE &&
            !slot_write_flags(volume, child, FLAG_DELETED))
            return false;
    }
    return true;
}

static bool lay_directory(const Volume *volume, const Placement *placement, Slot *slot)
{
    const UnitList *units = &placement->units;
    if (units->count != ATARI_DIRECTORY_SECTORS)
        return false;
    for (uint32_t i = 0; i < units->count; i++)
        if (units->items[i] != units->items[0] + i)
            return false;
    if (slot->kind != SLOT_DIRECTORY)
        slot->flags = FLAG_DIRECTORY;
    if (!placement->entry)
        return clear_directory(volume, units->items[0]);
    return !(placement->entry->flags & ENTRY_DELETED) ||
           delete_stale_children(volume, units->items[0]);
}

/* The boot code finds DOS.SYS by a sector number of its own, not through the directory. */
static bool follow_dos_sys(const Volume *volume, const Slot *slot, uint32_t new_first)
{
    uint8_t start[2];
    if (!slot_is_dos_sys(slot) || !atari_read(volume, 1, BOOT_DOS_START, start, sizeof start) ||
        slot->first == 0 || span_le16(SPAN_OF(start), 0) != slot->first)
        return true;
    put_le16(start, new_first);
    return volume_write(volume, 1, BOOT_DOS_START, SPAN_OF(start));
}

/* The slot to write: the entry's own as it is now, or a new one. */
static bool take_slot(const Volume *volume, const Placement *placement, Slot *slot)
{
    const AtariEntry *detail = placement->entry ? placement->entry->detail : NULL;
    if (detail && detail->slot.directory) {
        *slot = slot_read(volume, detail->slot.directory, detail->slot.index);
        return slot->readable;
    }
    uint32_t directory = ATARI_ROOT;
    if (!detail && placement->parent != NO_ENTRY) {
        if (placement->parent >= volume->entries.count ||
            !(volume->entries.items[placement->parent].flags & ENTRY_DIRECTORY))
            return false;
        directory = volume->entries.items[placement->parent].units.items[0];
    }
    if (!find_slot(volume, directory, placement, slot))
        return false;
    *slot = (Slot){.directory = directory, .index = slot->index};
    slot_set_name(slot, placement->entry ? placement->entry->name : "");
    return true;
}

static bool put_units(const Volume *volume, const Placement *placement)
{
    const UnitList *units = &placement->units;
    for (size_t i = 0; i < units->count; i++)
        if (!atari_is_data(volume, units->items[i]))
            return false;
    const Entry *entry = placement->entry;
    const bool directory = entry ? entry->flags & ENTRY_DIRECTORY : placement->directory;
    Slot slot;
    if (!take_slot(volume, placement, &slot) ||
        !(directory ? lay_directory : lay_file)(volume, placement, &slot) ||
        !follow_dos_sys(volume, &slot, units->items[0]))
        return false;
    for (size_t i = 0; i < units->count; i++)
        if (!vtoc_set_allocation(volume, units->items[i], ALLOCATION_USED))
            return false;

    slot.count = (uint32_t)units->count;
    slot.first = units->items[0];
    if (placement->name)
        slot_set_name(&slot, placement->name);
    const bool was_live = entry && !(entry->flags & ENTRY_DELETED);
    return (was_live || make_reachable(volume, &slot)) && slot_write(volume, &slot);
}

bool atari_put_file(const Volume *volume, const Placement *placement)
{
    if (atari_layout(volume)->hides_program)
        return false;
    if (placement->units.count)
        return put_units(volume, placement);

    /* Even an empty file owns a sector. */
    Placement empty = *placement;
    empty.units = (UnitList){&empty.index_unit, 1, 1};
    empty.bytes = NULL;
    return put_units(volume, &empty);
}
