#include "formats/fs/atari/slot.h"

#include "formats/fs/common.h"
#include "formats/name.h"

static SlotKind kind_of(uint8_t flags)
{
    if (flags == 0)
        return SLOT_UNUSED;
    if (flags & FLAG_DELETED)
        return SLOT_DELETED;
    const uint8_t unlocked = flags & (uint8_t)~FLAG_LOCKED;
    const uint8_t rest = unlocked & (uint8_t) ~(FLAG_DOS2 | FLAG_WIDE);
    if (rest == FLAG_IN_USE || unlocked == FLAG_DOS2 || unlocked == FLAGS_HIGH_FILE)
        return SLOT_FILE;
    if (rest == (FLAG_IN_USE | FLAG_OPEN))
        return SLOT_UNCLOSED;
    return unlocked == FLAG_DIRECTORY ? SLOT_DIRECTORY : SLOT_STRANGE;
}

static uint32_t offset_of(const Slot *slot)
{
    return slot->index % SLOTS_IN_SECTOR * SLOT_SIZE;
}

Slot slot_read(const Volume *volume, uint32_t directory, uint32_t index)
{
    Slot slot = {.directory = directory, .index = index};
    uint8_t bytes[SLOT_SIZE];
    slot.readable = atari_read(volume, slot_sector(&slot), offset_of(&slot), bytes, sizeof bytes);
    slot.flags = bytes[SLOT_FLAGS];
    slot.kind = kind_of(slot.flags);
    slot.count = span_le16(SPAN_OF(bytes), SLOT_COUNT);
    slot.first = span_le16(SPAN_OF(bytes), SLOT_FIRST);
    memcpy(slot.name, bytes + SLOT_NAME, sizeof slot.name);
    return slot;
}

bool slot_write(const Volume *volume, const Slot *slot)
{
    uint8_t bytes[SLOT_SIZE] = {[SLOT_FLAGS] = slot->flags};
    put_le16(bytes + SLOT_COUNT, slot->count);
    put_le16(bytes + SLOT_FIRST, slot->first);
    memcpy(bytes + SLOT_NAME, slot->name, sizeof slot->name);
    return volume_write(volume, slot_sector(slot), offset_of(slot), SPAN_OF(bytes));
}

bool slot_write_flags(const Volume *volume, Slot slot, uint8_t flags)
{
    return volume_write(volume, slot_sector(&slot), offset_of(&slot), (Span){&flags, 1});
}

bool slot_fix_flags(const Volume *volume, Fix *fix, const Slot *slot, uint8_t flags)
{
    return volume_fix_write(volume, fix, slot_sector(slot), offset_of(slot), (Span){&flags, 1});
}

const char *slot_name(Arena *arena, const Slot *slot)
{
    const Span name = SPAN_OF(slot->name);
    return name_escape(arena, span_trim_end(span_sub(name, 0, SLOT_STEM_SIZE), ' '),
                       span_trim_end(span_from(name, SLOT_STEM_SIZE), ' '), CHARSET_ATASCII);
}

static bool is_digit(uint8_t c)
{
    return c >= '0' && c <= '9';
}

static void fill_field(uint8_t *field, size_t size, Span text, bool letter_first)
{
    size_t used = 0;
    memset(field, ' ', size);
    for (size_t i = 0; i < text.size && used < size; i++) {
        const uint8_t upper = text.data[i] & (uint8_t) ~('a' - 'A');
        if (upper >= 'A' && upper <= 'Z') {
            field[used++] = upper;
        } else if (is_digit(text.data[i])) {
            if (used == 0 && letter_first)
                field[used++] = 'X';
            field[used++] = text.data[i];
        }
    }
    if (used == 0 && letter_first)
        field[0] = 'X';
}

void slot_set_name(Slot *slot, const char *name)
{
    const NameParts parts = fs_split_name(name);
    fill_field(slot->name, SLOT_STEM_SIZE, parts.stem, true);
    fill_field(slot->name + SLOT_STEM_SIZE, SLOT_TYPE_SIZE, parts.type, false);
}

/* VTOC Fixer's rule: no inverse video or graphics, and no space or digit to start. */
bool slot_name_is_legal(const Slot *slot)
{
    for (size_t i = 0; i < sizeof slot->name; i++) {
        const uint8_t c = slot->name[i];
        if (c < ' ' || c == '`' || (c > 'z' && c != '|'))
            return false;
    }
    return slot->name[0] != ' ' && !is_digit(slot->name[0]);
}

bool slot_is_dos_sys(const Slot *slot)
{
    return slot->directory == ATARI_ROOT && span_matches(SPAN_OF(slot->name), 0, "DOS     SYS");
}

bool slot_is_plausible(const Volume *volume, const Slot *slot)
{
    return atari_is_data(volume, slot->first) && slot->count <= atari_layout(volume)->total &&
           !span_is_all(SPAN_OF(slot->name), (uint8_t)slot->count); /* as in filler */
}

bool slot_is_junk(const Volume *volume, const Slot *slot)
{
    const SlotKind kind = kind_of(slot->flags & (uint8_t)~FLAG_DELETED);
    return kind == SLOT_STRANGE && !(slot_is_plausible(volume, slot) && slot_name_is_legal(slot));
}

bool slot_chain_fits(const Volume *volume, const Slot *slot, TrailerForm form)
{
    return trailer_chain_fits(volume, form, slot->first, slot->count, slot->index);
}

TrailerForm slot_form(const Volume *volume, const Slot *slot)
{
    if (slot->kind == SLOT_FILE || slot->kind == SLOT_UNCLOSED) {
        if (slot->flags & FLAG_WIDE)
            return TRAILER_WIDE;
        if (slot->flags & FLAG_DOS2 || volume->unit_size != ATARI_SHORT_SECTOR)
            return TRAILER_NUMBERED;
    }
    if (slot_chain_fits(volume, slot, TRAILER_DOS1))
        return TRAILER_DOS1;
    const TrailerForm usual = trailer_usual_form(volume);
    if (slot_chain_fits(volume, slot, usual))
        return usual;
    if (slot_chain_fits(volume, slot, TRAILER_NUMBERED))
        return TRAILER_NUMBERED;
    /* Any chain of file 0 passes for a wide one, so that form needs a reason of its own. */
    if (slot->flags & FLAG_WIDE && slot_chain_fits(volume, slot, TRAILER_WIDE))
        return TRAILER_WIDE;
    return slot->kind == SLOT_FILE ? TRAILER_DOS1 : usual;
}

uint8_t slot_file_flags(TrailerForm form)
{
    static const uint8_t flags[] = {
        [TRAILER_NUMBERED] = FLAG_IN_USE | FLAG_DOS2,
        [TRAILER_WIDE] = FLAG_IN_USE | FLAG_DOS2 | FLAG_WIDE,
        [TRAILER_DOS1] = FLAG_IN_USE,
    };
    return flags[form];
}

bool slot_run_is_directory(const Volume *volume, uint32_t first)
{
    bool ended = false;
    for (uint32_t index = 0; index < SLOTS_IN_DIRECTORY; index++) {
        const Slot slot = slot_read(volume, first, index);
        if (!slot.readable || !atari_is_data(volume, slot_sector(&slot)))
            return false;
        if (slot.kind == SLOT_UNUSED) {
            ended = true;
            if (slot.first || slot.count || !span_is_all(SPAN_OF(slot.name), 0))
                return false;
        } else if (ended || slot.kind == SLOT_STRANGE || slot_is_junk(volume, &slot) ||
                   !slot_is_plausible(volume, &slot)) {
            return false;
        }
    }
    return true;
}
