#include "formats/fs/cpm/slot.h"

#include "formats/name.h"

enum {
    USUAL_MAX_S2 = 15, /* for the 8 MB files of CP/M 2.2 */
    DELETE_CHARACTER = 0x7F,
};

/* In the first slot, this keeps Lamac's CP/M from erasing the RAM disk at a cold start. */
static const uint8_t lamac_ram_disk_mark[CPM_SLOT_SIZE] = {0x1F, [8] = 8, 9,  10, 11,
                                                           12,   13,      14, 15};

CpmName cpm_slot_name(const CpmSlot *slot)
{
    CpmName name;
    for (size_t i = 0; i < CPM_NAME_SIZE; i++)
        name.bytes[i] = slot->name[i] & (uint8_t)~CPM_ATTRIBUTE_BIT;
    return name;
}

bool cpm_same_name(const CpmSlot *slot, const CpmSlot *other)
{
    const CpmName a = cpm_slot_name(slot);
    const CpmName b = cpm_slot_name(other);
    return memcmp(a.bytes, b.bytes, CPM_NAME_SIZE) == 0;
}

bool cpm_has_type(const CpmSlot *slot, const char *type)
{
    const CpmName name = cpm_slot_name(slot);
    return span_matches(SPAN_OF(name.bytes), CPM_STEM_SIZE, type);
}

bool cpm_name_is_printable(const CpmSlot *slot)
{
    for (size_t i = 0; i < CPM_NAME_SIZE; i++) {
        const uint8_t character = slot->name[i] & (uint8_t)~CPM_ATTRIBUTE_BIT;
        if (character < ' ' || character == DELETE_CHARACTER)
            return false;
    }
    return true;
}

bool cpm_character_is_valid(uint8_t character)
{
    if (character == ' ' || (character >= 'A' && character <= 'Z'))
        return true;
    return character > ' ' && character < DELETE_CHARACTER &&
           (character < 'a' || character > 'z') && !strchr("<>.,;:=?*[]", character);
}

bool cpm_name_is_valid(const CpmSlot *slot)
{
    const CpmName name = cpm_slot_name(slot);
    for (size_t i = 0; i < CPM_NAME_SIZE; i++)
        if (!cpm_character_is_valid(name.bytes[i]))
            return false;
    return name.bytes[0] != ' ';
}

const char *cpm_name_text(Arena *arena, const CpmSlot *slot)
{
    const CpmName name = cpm_slot_name(slot);
    const Span stem = {name.bytes, CPM_STEM_SIZE};
    const Span type = {name.bytes + CPM_STEM_SIZE, CPM_TYPE_SIZE};
    return name_escape(arena, span_trim_end(stem, ' '), span_trim_end(type, ' '), CHARSET_ASCII);
}

/* One is damage to an entry. Text and code that lie in a slot nearly always have two or more. */
static uint32_t count_oddities(const CpmSlot *slot)
{
    return (uint32_t)(slot->ex > CPM_EX_MASK) + (slot->s1 > CPM_RECORD) +
           ((slot->s2 & ~CPM_S2_FLAG) > USUAL_MAX_S2) + (slot->rc > CPM_EXTENT_RECORDS) +
           !cpm_name_is_printable(slot);
}

static bool has_blocks(const CpmSlot *slot)
{
    return !span_is_all(SPAN_OF(slot->pointers), 0);
}

/* CP/M 2.2 has users 16 to 31, where CP/M 3 keeps the passwords of users 0 to 15. */
static bool is_password(const CpmSlot *slot)
{
    if (slot->status <= CPM_MAX_PLAIN_USER || !cpm_name_is_printable(slot))
        return false;
    return (slot->ex & CPM_EX_MASK) == 0 && slot->rc == 0 && (slot->ex || has_blocks(slot));
}

static CpmSlotKind kind_of_unowned(const CpmSlot *slot, uint32_t number)
{
    if (slot->status == CPM_STATUS_STAMPS && number % CPM_STAMPS_EVERY == CPM_STAMPS_EVERY - 1)
        return SLOT_STAMPS;
    if (slot->status == CPM_STATUS_LABEL && slot->s2 == 0 && slot->rc == 0 &&
        cpm_name_is_printable(slot))
        return SLOT_LABEL;
    if (slot->status == CPM_STATUS_VENDOR_LABEL && number == 0)
        return SLOT_LABEL;
    if (count_oddities(slot) == 0 && cpm_name_is_valid(slot) && slot->rc && has_blocks(slot))
        return SLOT_STRAY;
    return SLOT_JUNK;
}

CpmSlotKind cpm_slot_kind(const CpmSlot *slot, uint32_t number)
{
    if (slot->status == CPM_STATUS_FREE)
        return slot->ex > CPM_EX_MASK || count_oddities(slot) ? SLOT_FREE : SLOT_DELETED;
    if (slot->status > CPM_MAX_USER)
        return kind_of_unowned(slot, number);
    if (span_equal((Span){&slot->status, sizeof *slot}, SPAN_OF(lamac_ram_disk_mark)))
        return SLOT_MARK;
    if (is_password(slot))
        return SLOT_PASSWORD;
    if (slot->name[0] == 0 && span_is_all((Span){&slot->status, sizeof *slot}, 0))
        return SLOT_ZEROS;
    return count_oddities(slot) <= 1 ? SLOT_FILE : SLOT_JUNK;
}

void cpm_directory_reread(CpmDirectory *directory, const CpmFormat *format, const Disk *disk)
{
    const uint32_t missing =
        cpm_copy(format, disk, 0, (uint8_t *)directory->slots, format->slots * CPM_SLOT_SIZE);
    directory->format = format;
    directory->count = format->slots;
    directory->unread = (uint32_t)divide_up(missing, CPM_SLOT_SIZE);
    for (uint32_t i = 0; i < directory->count; i++)
        directory->kinds[i] = cpm_slot_kind(&directory->slots[i], i);
}

CpmDirectory cpm_directory_read(Arena *arena, const CpmFormat *format, const Disk *disk)
{
    CpmDirectory directory = {.slots = ARENA_ARRAY(arena, CpmSlot, format->slots),
                              .kinds = ARENA_ARRAY(arena, CpmSlotKind, format->slots)};
    cpm_directory_reread(&directory, format, disk);
    return directory;
}

bool cpm_slot_write(const Volume *volume, Fix *fix, uint32_t number, const CpmSlot *slot)
{
    const uint32_t block = number * CPM_SLOT_SIZE / volume->unit_size;
    const uint32_t offset = number * CPM_SLOT_SIZE % volume->unit_size;
    const Span bytes = {(const uint8_t *)slot, sizeof *slot};
    return fix ? volume_fix_write(volume, fix, block, offset, bytes)
               : volume_write(volume, block, offset, bytes);
}
