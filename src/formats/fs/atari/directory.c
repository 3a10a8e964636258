#include "formats/fs/atari/directory.h"

#include "base/text.h"
#include "formats/fs/atari/vtoc.h"

enum {
    JUNK_IN_DESTROYED_SECTOR = 3,
};

typedef struct Reader {
    Volume *volume;
    uint32_t first, parent;
    uint32_t inherited; /* ENTRY_DELETED and ENTRY_ORPHAN, from the parent */
} Reader;

static Entry *add_entry(Volume *volume, const Slot *slot, TrailerForm form, uint32_t flags)
{
    if (!slot_name_is_legal(slot) && !(flags & ENTRY_DECORATIVE))
        flags |= ENTRY_BAD_NAME;
    Entry *entry = volume_add_entry(volume, slot_name(volume->arena, slot), slot->index, flags);
    entry->detail = arena_copy(volume->arena, &(AtariEntry){*slot, form}, sizeof(AtariEntry));
    if (slot->kind != SLOT_DELETED && slot->flags & FLAG_LOCKED)
        entry->attributes = "locked";
    return entry;
}

Entry *directory_add_subdirectory(Volume *volume, const Slot *slot, uint32_t flags)
{
    Entry *entry = add_entry(volume, slot, trailer_usual_form(volume),
                             flags | ENTRY_DIRECTORY | ENTRY_CONTIGUOUS);
    entry->unit_count = slot->count;
    for (uint32_t i = 0; i < ATARI_DIRECTORY_SECTORS; i++)
        VEC_PUSH(volume->arena, &entry->units, slot->first + i);
    return entry;
}

static Entry *add_file(Volume *volume, const Slot *slot, uint32_t flags)
{
    const TrailerForm form = slot_form(volume, slot);
    Entry *entry = add_entry(volume, slot, form, flags | ENTRY_CHAINED);
    entry->first = slot->first;
    entry->unit_count = slot->count;
    if (slot_is_dos_sys(slot))
        entry->flags |= ENTRY_PINNED;

    /* Where the DOS numbers every file 0, the number cannot vouch for a deleted one. */
    const bool unnumbered = flags & ENTRY_DELETED && atari_layout(volume)->loose_numbers &&
                            trailer_read(volume, form, slot->first).tag == 0;
    if (form != TRAILER_WIDE && !unnumbered)
        entry->tag = slot->index;
    return entry;
}

static bool chain_fits(const Volume *volume, const Slot *slot)
{
    return slot_chain_fits(volume, slot, slot_form(volume, slot));
}

/* For a slot whose flags no longer say which it was. */
static bool was_directory(const Volume *volume, const Slot *slot)
{
    return slot->count == ATARI_DIRECTORY_SECTORS && !chain_fits(volume, slot) &&
           slot_run_is_directory(volume, slot->first) &&
           (atari_layout(volume)->variant == ATARI_MYDOS || !atari_is_blank(volume, slot->first));
}

static Entry *add_file_or_directory(const Reader *reader, const Slot *slot, uint32_t flags)
{
    Volume *volume = reader->volume;
    const bool is_directory =
        slot->kind == SLOT_DIRECTORY || (slot->kind != SLOT_FILE && was_directory(volume, slot));
    flags |= reader->inherited;
    Entry *entry = is_directory ? directory_add_subdirectory(volume, slot, flags)
                                : add_file(volume, slot, flags);
    entry->parent = reader->parent;
    return entry;
}

static Finding *about_last_entry(const Volume *volume, Finding *finding, const Slot *slot)
{
    finding->entry = (uint32_t)volume->entries.count - 1;
    finding->unit = slot_sector(slot);
    return finding;
}

static bool owns_first_sector(const Volume *volume, const Slot *slot)
{
    if (!atari_is_data(volume, slot->first))
        return false;
    const Link link = trailer_read(volume, slot_form(volume, slot), slot->first);
    if (link.tag == UNKNOWN)
        return slot_name_is_legal(slot) || chain_fits(volume, slot);
    return (link.tag == slot->index && !atari_is_blank(volume, slot->first)) ||
           trailer_chain_fits(volume, TRAILER_NUMBERED, slot->first, slot->count, 0);
}

/* A line of a picture or a message in the listing. Its numbers lead nowhere, or to anything. */
static bool is_banner(const Volume *volume, const Slot *slot)
{
    const bool absurd = slot->count >= atari_layout(volume)->total - 1;
    if (absurd && !(slot->flags & FLAG_DOS2))
        return !chain_fits(volume, slot);
    return (absurd || slot->count == 0 || !slot_name_is_legal(slot)) &&
           !owns_first_sector(volume, slot);
}

static void add_banner(const Reader *reader, const Slot *slot)
{
    Volume *volume = reader->volume;
    if (reader->inherited)
        return;
    Entry *entry = add_entry(volume, slot, TRAILER_NUMBERED, ENTRY_DECORATIVE);
    entry->parent = reader->parent;
    entry->size = 0;
    about_last_entry(volume,
                     finding_add(volume->arena, &volume->findings, CODE_ODD_ENTRY,
                                 "the entry only decorates the listing, and owns no sectors"),
                     slot);
}

static void add_unclosed(const Reader *reader, const Slot *slot)
{
    Volume *volume = reader->volume;
    Entry *entry =
        add_file_or_directory(reader, slot, ENTRY_DELETED | ENTRY_UNORDERED | ENTRY_OPEN_ENDED);
    entry->attributes = "never closed";
    if (slot->count == 0)
        entry->unit_count = UNKNOWN;
    if (!reader->inherited)
        about_last_entry(volume,
                         finding_add(volume->arena, &volume->findings, CODE_ODD_ENTRY,
                                     "the file was never closed, so the DOS does not see it"),
                         slot);
}

static uint8_t proper_flags(const Volume *volume, const Slot *slot)
{
    return was_directory(volume, slot) ? FLAG_DIRECTORY : slot_file_flags(slot_form(volume, slot));
}

static void add_strange(const Reader *reader, const Slot *slot)
{
    Volume *volume = reader->volume;
    const bool proved = chain_fits(volume, slot) || was_directory(volume, slot);
    const bool listed = proved || !slot_is_junk(volume, slot);
    if (listed)
        add_file_or_directory(reader, slot, 0);
    if (reader->inherited)
        return;
    Finding *finding =
        finding_add(volume->arena, &volume->findings, CODE_BAD_ENTRY,
                    listed ? "entry %u has the flags $%02X, which no DOS writes"
                           : "entry %u has the flags $%02X and nothing that a file could have",
                    slot->index, slot->flags);
    finding->unit = slot_sector(slot);
    finding->entry = listed ? (uint32_t)volume->entries.count - 1 : reader->parent;
    if (proved)
        finding->severity = SEVERITY_WARNING;
    const uint8_t flags = listed ? proper_flags(volume, slot) : FLAG_DELETED;
    Fix *fix = finding_fix(volume->arena, finding, "set the entry's flags to $%02X", flags);
    fix->guess = !proved;
    slot_fix_flags(volume, fix, slot, flags);
}

static void add_slot(const Reader *reader, const Slot *slot)
{
    const Volume *volume = reader->volume;
    switch (slot->kind) {
    case SLOT_FILE:
        if (is_banner(volume, slot))
            add_banner(reader, slot);
        else
            add_file_or_directory(reader, slot, reader->inherited ? ENTRY_UNORDERED : 0);
        break;
    case SLOT_DIRECTORY:
        add_file_or_directory(reader, slot, 0);
        break;
    case SLOT_UNCLOSED:
        add_unclosed(reader, slot);
        break;
    case SLOT_DELETED:
        if (slot_name_is_legal(slot) || slot_is_plausible(volume, slot))
            add_file_or_directory(reader, slot, ENTRY_DELETED);
        break;
    case SLOT_STRANGE:
        add_strange(reader, slot);
        break;
    case SLOT_UNUSED:
        break;
    }
}

bool directory_sector_is_destroyed(const Volume *volume, uint32_t first, uint32_t index)
{
    uint32_t junk = 0;
    do {
        const Slot slot = slot_read(volume, first, index);
        if (slot.kind == SLOT_UNUSED)
            break;
        junk += slot_is_junk(volume, &slot);
    } while (++index % SLOTS_IN_SECTOR);
    return junk >= JUNK_IN_DESTROYED_SECTOR;
}

/* Salvages the slots that their chains bear out. */
static void add_destroyed_sector(const Reader *reader, uint32_t index)
{
    Volume *volume = reader->volume;
    Fix fix = {.action = "mark the sector's unreadable entries deleted", .guess = true};
    for (uint32_t i = index; i < index + SLOTS_IN_SECTOR; i++) {
        const Slot slot = slot_read(volume, reader->first, i);
        if (slot.kind == SLOT_FILE && chain_fits(volume, &slot))
            add_slot(reader, &slot);
        else
            slot_fix_flags(volume, &fix, &slot, FLAG_DELETED);
    }
    if (reader->inherited)
        return;
    Finding *finding = finding_add(volume->arena, &volume->findings, CODE_BAD_ENTRY,
                                   "a directory sector holds something other than entries");
    finding->entry = reader->parent;
    finding->unit = reader->first + index / SLOTS_IN_SECTOR;
    /* A subdirectory's start may be what is wrong, and then these bytes are some file's. */
    if (reader->parent == NO_ENTRY)
        finding->fix = arena_copy(volume->arena, &fix, sizeof fix);
}

/* Whether a slot that the DOS never reaches describes a file whose sectors are still held. */
static bool is_hidden_file(const Volume *volume, const Slot *slot)
{
    if (slot->kind == SLOT_DELETED || slot->kind == SLOT_UNCLOSED ||
        !slot_is_plausible(volume, slot) || atari_is_blank(volume, slot->first) ||
        volume_allocation(volume, slot->first) == ALLOCATION_FREE)
        return false;
    return chain_fits(volume, slot) || was_directory(volume, slot);
}

/* Makes the DOS read on to `last`, and stop there. */
static void offer_to_reveal(const Reader *reader, Finding *finding, uint32_t mark, uint32_t last)
{
    const Volume *volume = reader->volume;
    Fix *fix = finding_fix(volume->arena, finding, "move the directory's end mark behind them");
    fix->guess = true;
    for (uint32_t index = mark; index <= last + 1 && index < SLOTS_IN_DIRECTORY; index++) {
        const Slot slot = slot_read(volume, reader->first, index);
        if (index > last)
            slot_fix_flags(volume, fix, &slot, slot.kind == SLOT_DELETED ? slot.flags : 0);
        else if (!is_hidden_file(volume, &slot))
            slot_fix_flags(volume, fix, &slot, FLAG_DELETED);
        else if (slot.kind == SLOT_UNUSED)
            slot_fix_flags(volume, fix, &slot, proper_flags(volume, &slot));
    }
}

/*
 * Behind the end mark lies filler, or entries that were hidden on purpose, which count as deleted.
 * But a mark that is a whole blank sector is damage, and the files behind it are still live.
 */
static void add_behind_end_mark(const Reader *reader, uint32_t mark)
{
    Volume *volume = reader->volume;
    const uint32_t mark_sector = reader->first + mark / SLOTS_IN_SECTOR;
    const bool wiped = atari_is_blank(volume, mark_sector);
    uint32_t hidden = 0;
    uint32_t last = 0;
    for (uint32_t index = mark; index < SLOTS_IN_DIRECTORY; index++) {
        const Slot slot = slot_read(volume, reader->first, index);
        if (is_hidden_file(volume, &slot)) {
            add_file_or_directory(reader, &slot, wiped ? 0 : ENTRY_DELETED | ENTRY_UNORDERED)
                ->attributes = "behind the end mark";
            hidden++;
            last = index;
        } else if (slot_is_plausible(volume, &slot) && slot_name_is_legal(&slot)) {
            add_file_or_directory(reader, &slot, ENTRY_DELETED | ENTRY_UNORDERED);
        }
    }
    if (hidden == 0 || reader->inherited)
        return;
    Finding *finding = finding_add(volume->arena, &volume->findings, CODE_BAD_ENTRY,
                                   "the DOS stops at %s, and so misses %s behind it",
                                   wiped ? "a blank directory sector" : "an end mark",
                                   text_count(volume->arena, hidden, "file"));
    finding->severity = wiped ? SEVERITY_ERROR : SEVERITY_WARNING;
    finding->entry = reader->parent;
    finding->unit = mark_sector;
    offer_to_reveal(reader, finding, mark, last);
}

void directory_load(Volume *volume, uint32_t first, uint32_t parent)
{
    const uint32_t parent_flags = parent == NO_ENTRY ? 0 : volume->entries.items[parent].flags;
    const Reader reader = {volume, first, parent, parent_flags & (ENTRY_DELETED | ENTRY_ORPHAN)};
    for (uint32_t index = 0; index < SLOTS_IN_DIRECTORY; index++) {
        if (index % SLOTS_IN_SECTOR == 0 && directory_sector_is_destroyed(volume, first, index)) {
            add_destroyed_sector(&reader, index);
            index += SLOTS_IN_SECTOR - 1;
            continue;
        }
        const Slot slot = slot_read(volume, first, index);
        if (!slot.readable)
            continue;
        if (slot.kind == SLOT_UNUSED) {
            add_behind_end_mark(&reader, index);
            return;
        }
        add_slot(&reader, &slot);
    }
}
