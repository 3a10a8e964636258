/* Writes directory slots. CP/M has no other structure to keep up. */
#include <ctype.h>
#include <stdlib.h>

#include "formats/fs/cpm/driver.h"
#include "formats/fs/cpm/stamps.h"

enum {
    MAX_EXTENTS = (CPM_S2_MASK + 1) * (CPM_EX_MASK + 1),
};

/* The rewriting of one file. */
typedef struct Writer {
    Arena *arena;
    const Volume *volume;
    CpmDirectory directory; /* as it is now; kept up to date */
    bool *owned;            /* for each slot, whether it is this file's */
    CpmSlot model;          /* the status and the name that its slots should have */
    bool takes_first_slot;  /* as the BDOS does, even a deleted file's */
} Writer;

static Writer start_writer(const Volume *volume)
{
    Arena *arena = arena_child(volume->arena);
    const CpmFormat *format = cpm_format_of(volume);
    return (Writer){.arena = arena,
                    .volume = volume,
                    .directory = cpm_directory_read(arena, format, volume->disk),
                    .owned = ARENA_ARRAY(arena, bool, format->slots)};
}

static bool store(Writer *writer, uint32_t number, const CpmSlot *slot)
{
    writer->directory.slots[number] = *slot;
    return cpm_slot_write(writer->volume, NULL, number, slot);
}

static bool same_file(const CpmSlot *slot, const CpmSlot *other)
{
    return slot->status == other->status && cpm_same_name(slot, other);
}

/* Finds an entry's slots as they are now: earlier writes may have added, renamed or taken some. */
static bool claim_slots(Writer *writer, const Entry *entry)
{
    const CpmFile *file = entry->detail;
    const CpmSlot *now = writer->directory.slots;
    const CpmSlot *then = file->directory->slots;
    const uint32_t first = file->slots.items[0];
    if (!cpm_same_name(&now[first], &then[first]) &&
        memcmp(now[first].pointers, then[first].pointers, CPM_POINTER_BYTES) != 0)
        return false;
    writer->model = now[first];
    if (writer->model.status > CPM_MAX_USER)
        writer->model.status = (uint8_t)file->user;
    for (size_t nth = 0; nth < file->slots.count; nth++) {
        const uint32_t number = file->slots.items[nth];
        writer->owned[number] = cpm_same_name(&now[number], &now[first]);
    }
    for (uint32_t i = 0; i < writer->directory.count && now[first].status != CPM_STATUS_FREE; i++)
        if (same_file(&now[i], &now[first]) && !same_file(&then[i], &now[i]))
            writer->owned[i] = true;
    return true;
}

/* Keeps the attribute bits. */
static void set_name_part(uint8_t *part, size_t size, const char *text, size_t length)
{
    for (size_t i = 0; i < size; i++) {
        uint8_t character = i < length ? (uint8_t)toupper((unsigned char)text[i]) : ' ';
        if (i < length && (character == ' ' || !cpm_character_is_valid(character)))
            character = '-';
        part[i] = (part[i] & CPM_ATTRIBUTE_BIT) | character;
    }
}

/* "NAME.TYP", or "user3/NAME.TYP". */
static bool set_name(CpmSlot *model, const char *name)
{
    if (strncmp(name, "user", strlen("user")) == 0) {
        char *end;
        const unsigned long user = strtoul(name + strlen("user"), &end, 10);
        if (*end == '/' && user <= CPM_MAX_USER) {
            model->status = (uint8_t)user;
            name = end + 1;
        }
    }
    const char *dot = strrchr(name, '.');
    const char *type = dot ? dot + 1 : "";
    set_name_part(model->name, CPM_STEM_SIZE, name, dot ? (size_t)(dot - name) : strlen(name));
    set_name_part(model->name + CPM_STEM_SIZE, CPM_TYPE_SIZE, type, strlen(type));
    return cpm_name_is_valid(model);
}

static bool name_is_taken(const Writer *writer)
{
    for (uint32_t i = 0; i < writer->directory.count; i++)
        if (!writer->owned[i] && same_file(&writer->directory.slots[i], &writer->model))
            return true;
    return false;
}

/* Where the directory's length is a guess, only the blocks that hold an entry are sure. */
static uint32_t usable_slots(const Writer *writer)
{
    const CpmDirectory *directory = &writer->directory;
    if (!((const CpmLayout *)writer->volume->layout)->slots_guessed)
        return directory->count;
    uint32_t used = directory->count;
    while (used > 1 && directory->kinds[used - 1] == SLOT_FREE)
        used--;
    const uint32_t per_block = directory->format->block_size / CPM_SLOT_SIZE;
    return MIN((uint32_t)divide_up(used, per_block) * per_block, directory->count);
}

/* A new file takes the first, as under CP/M. A mended one spares deleted entries if it can. */
static uint32_t find_free_slot(const Writer *writer)
{
    uint32_t found = UNKNOWN;
    const uint32_t count = usable_slots(writer);
    for (uint32_t i = 0; i < count; i++) {
        if (writer->owned[i] || writer->directory.slots[i].status != CPM_STATUS_FREE)
            continue;
        if (writer->takes_first_slot || writer->directory.kinds[i] == SLOT_FREE)
            return i;
        found = MIN(found, i);
    }
    return found;
}

static uint32_t find_own_slot(const Writer *writer, uint32_t index)
{
    const CpmDirectory *directory = &writer->directory;
    for (uint32_t i = 0; i < directory->count; i++)
        if (writer->owned[i] && cpm_slot_index(&directory->slots[i], directory->format) == index)
            return i;
    return UNKNOWN;
}

static bool clear_stamps(Writer *writer, uint32_t number)
{
    uint8_t *stamps = cpm_stamps_of(&writer->directory, number);
    if (!stamps)
        return true;
    memset(stamps, 0, CPM_STAMPS_SIZE);
    const uint32_t holder = cpm_stamps_slot(&writer->directory, number);
    return cpm_slot_write(writer->volume, NULL, holder, &writer->directory.slots[holder]);
}

/* Sets the extent number and the record count, unless they already say the same in other words. */
static void set_counts(CpmSlot *slot, const CpmFormat *format, uint32_t index, uint32_t records)
{
    const bool in_range = slot->ex <= CPM_EX_MASK && slot->rc <= CPM_EXTENT_RECORDS &&
                          (slot->s2 & ~CPM_S2_FLAG) <= CPM_S2_MASK;
    if (in_range && cpm_slot_index(slot, format) == index &&
        cpm_slot_records(slot, format) == records)
        return;
    const uint32_t whole = records ? (records - 1) / CPM_EXTENT_RECORDS : 0;
    const uint32_t extent = index * format->extents + whole;
    slot->ex = extent & CPM_EX_MASK;
    slot->s2 = (uint8_t)(extent / (CPM_EX_MASK + 1));
    slot->rc = (uint8_t)(records - whole * CPM_EXTENT_RECORDS);
}

static void set_byte_count(CpmSlot *slot, const CpmFormat *format, uint32_t size)
{
    const uint32_t used = size % CPM_RECORD;
    if (used)
        slot->s1 = (uint8_t)(format->os == OS_ISX ? CPM_RECORD - used : used);
    else if (slot->s1 != CPM_RECORD)
        slot->s1 = 0;
}

static bool set_blocks(CpmSlot *slot, const CpmFormat *format, const UnitList *units,
                       uint32_t index)
{
    const uint32_t per_slot = cpm_blocks_per_slot(format);
    memset(slot->pointers, 0, sizeof slot->pointers);
    for (uint32_t i = 0; i < per_slot && index * per_slot + i < units->count; i++) {
        const uint32_t block = units->items[index * per_slot + i];
        if (block == NO_UNIT)
            continue;
        if (block == 0 || block >> 8 * format->pointer_size)
            return false;
        if (format->pointer_size == 1)
            slot->pointers[i] = (uint8_t)block;
        else
            put_le16(slot->pointers + 2 * i, block);
    }
    return true;
}

/* Gives a slot the model's status and name, and leaves it its own attributes. */
static void adopt(CpmSlot *slot, const CpmSlot *model)
{
    slot->status = model->status;
    for (size_t i = 0; i < CPM_NAME_SIZE; i++)
        slot->name[i] =
            (uint8_t)((slot->name[i] & CPM_ATTRIBUTE_BIT) | (model->name[i] & ~CPM_ATTRIBUTE_BIT));
}

static bool put_slot(Writer *writer, const Placement *placement, uint32_t index, bool last)
{
    const CpmFormat *format = writer->directory.format;
    const uint32_t slot_bytes = format->extents * CPM_EXTENT_BYTES;
    const uint32_t left = placement->size - MIN(placement->size, index * slot_bytes);
    uint32_t number = find_own_slot(writer, index);
    CpmSlot slot = {0};
    memcpy(slot.name, writer->model.name, CPM_NAME_SIZE);
    if (number != UNKNOWN)
        slot = writer->directory.slots[number];
    adopt(&slot, &writer->model);
    set_counts(&slot, format, index, (uint32_t)divide_up(MIN(left, slot_bytes), CPM_RECORD));
    if (last)
        set_byte_count(&slot, format, placement->size);
    if (!set_blocks(&slot, format, &placement->units, index))
        return false;
    if (number == UNKNOWN) {
        if (!last && cpm_slot_span(&slot, format) == 0)
            return true; /* a hole needs no slot */
        number = find_free_slot(writer);
        if (number == UNKNOWN || !clear_stamps(writer, number))
            return false;
        writer->owned[number] = true;
    }
    return store(writer, number, &slot);
}

/* Marks free the file's slots from an index on. */
static bool drop_slots(Writer *writer, uint32_t from_index)
{
    const CpmDirectory *directory = &writer->directory;
    for (uint32_t i = 0; i < directory->count; i++) {
        CpmSlot slot = directory->slots[i];
        if (!writer->owned[i] || cpm_slot_index(&slot, directory->format) < from_index)
            continue;
        slot.status = CPM_STATUS_FREE;
        writer->owned[i] = false;
        if (!store(writer, i, &slot))
            return false;
    }
    return true;
}

static uint32_t count_slots(const Writer *writer, const Placement *placement)
{
    const CpmFormat *format = writer->directory.format;
    const uint32_t slot_bytes = format->extents * CPM_EXTENT_BYTES;
    const uint32_t count = (uint32_t)MAX(divide_up(placement->size, slot_bytes), 1);
    /* CP/M 2.2 opens the next extent as soon as one is full, and leaves it empty. */
    const uint32_t next = find_own_slot(writer, count);
    const bool left_empty = next != UNKNOWN && placement->size == count * slot_bytes &&
                            cpm_slot_records(&writer->directory.slots[next], format) == 0;
    return count + left_empty;
}

static bool write_file(Writer *writer, const Placement *placement)
{
    const Entry *entry = placement->entry;
    writer->takes_first_slot = !entry && !placement->spare_deleted;
    if (placement->directory || placement->size > MAX_EXTENTS * CPM_EXTENT_BYTES ||
        (entry ? !claim_slots(writer, entry) : !placement->name))
        return false;
    if (placement->name && !set_name(&writer->model, placement->name))
        return false;
    if ((placement->name || entry->flags & ENTRY_DELETED) && name_is_taken(writer))
        return false;

    const uint32_t count = count_slots(writer, placement);
    if (placement->units.count > count * cpm_blocks_per_slot(writer->directory.format) ||
        !drop_slots(writer, count))
        return false;
    for (uint32_t index = 0; index < count; index++)
        if (!put_slot(writer, placement, index, index + 1 == count))
            return false;
    return true;
}

bool cpm_put_file(const Volume *volume, const Placement *placement)
{
    Writer writer = start_writer(volume);
    const bool written = write_file(&writer, placement);
    arena_free(writer.arena);
    return written;
}

bool cpm_erase_entry(const Volume *volume, const Entry *entry)
{
    Writer writer = start_writer(volume);
    const bool erased = claim_slots(&writer, entry) && drop_slots(&writer, 0);
    arena_free(writer.arena);
    return erased;
}

bool cpm_blank_directory(const Volume *volume)
{
    CpmSlot blank;
    memset(&blank, CPM_FILLER, sizeof blank);
    for (uint32_t i = 0; i < cpm_format_of(volume)->slots; i++)
        if (!cpm_slot_write(volume, NULL, i, &blank))
            return false;
    return true;
}
