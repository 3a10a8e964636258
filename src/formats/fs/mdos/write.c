#include "formats/fs/mdos/entry.h"

enum {
    NEW_ATTRIBUTES = 0x0F,
    NO_AUTOSTART = 0x8000,
    USUAL_ADDRESS = 0x8000,
    MEMORY_SIZE = 0x10000,
    SCREEN_ADDRESS = 0x4000,
    SCREEN_SIZE = 6912,
    NUMBERS_CALLED_A = 0x8100,
    CHARACTERS_CALLED_A = 0xC100,
    DATA_BLOCK_FLAG = 0xFF,
};

static bool write_slot(const Volume *volume, uint32_t slot, Span bytes)
{
    return volume_write(volume, mdos_slot_sector(slot), mdos_slot_offset(slot), bytes);
}

static uint32_t first_free_slot(const Volume *volume, bool spare_deleted)
{
    uint32_t found = UNKNOWN;
    for (uint32_t slot = 0; slot < MDOS_SLOTS; slot++) {
        const Stretch sector = mdos_sector(volume, mdos_slot_sector(slot));
        const Span raw = mdos_slot(volume, slot);
        if (!sector_is_sound(sector.state) || !mdos_entry_is_free(raw))
            continue;
        if (!spare_deleted || volume_role(volume, span_le16(raw, MDOS_ENTRY_FIRST)) != UNIT_DATA)
            return slot;
        found = MIN(found, slot);
    }
    return found;
}

/* The FAT can only say how full the last sector is. */
static bool can_be_chained(const Placement *placement)
{
    const size_t count = placement->units.count;
    for (size_t i = 0; placement->bytes && i + 1 < count; i++)
        if (placement->bytes[i] != MDOS_SECTOR_SIZE)
            return false;
    return placement->size ? count == divide_up(placement->size, MDOS_SECTOR_SIZE) : count <= 1;
}

/* Returns the kind that the name's type letter stands for, if it has one. */
static ZxKind put_name(uint8_t *raw, const char *name)
{
    const NameParts parts = fs_split_name(name);
    span_copy(raw + MDOS_ENTRY_NAME, MDOS_NAME_SIZE, parts.stem);
    return parts.type.size == 1 ? mdos_kind_of(parts.type.data[0]) : ZX_NONE;
}

static uint32_t first_parameter(ZxKind kind, uint32_t size)
{
    switch (kind) {
    case ZX_PROGRAM:
        return NO_AUTOSTART;
    case ZX_NUMBERS:
        return NUMBERS_CALLED_A;
    case ZX_CHARACTERS:
        return CHARACTERS_CALLED_A;
    case ZX_STREAM:
        return 0;
    default:
        if (size == SCREEN_SIZE)
            return SCREEN_ADDRESS;
        return MIN(USUAL_ADDRESS, MEMORY_SIZE - MIN(size, MEMORY_SIZE));
    }
}

static void start_entry(const Volume *volume, const Placement *placement, ZxKind kind, uint8_t *raw)
{
    const uint32_t size = placement->size;
    if (kind == ZX_NONE)
        kind = size > UINT16_MAX ? ZX_STREAM : ZX_CODE;
    raw[MDOS_ENTRY_TYPE] = mdos_letter_of(kind);
    put_le16(raw + MDOS_ENTRY_PARAMETER1, first_parameter(kind, size));
    put_le16(raw + MDOS_ENTRY_PARAMETER2, kind == ZX_PROGRAM
                                              ? mdos_program_length(volume, placement->units, size)
                                              : USUAL_ADDRESS);
    raw[MDOS_ENTRY_FLAG] = kind == ZX_HEADERLESS ? DATA_BLOCK_FLAG : 0;
    raw[MDOS_ENTRY_ATTRIBUTES] = NEW_ATTRIBUTES;
}

bool mdos_put_file(const Volume *volume, const Placement *placement)
{
    const Entry *entry = placement->entry;
    if (!entry && (placement->directory || !placement->name))
        return false;
    const uint32_t slot = entry ? entry->slot : first_free_slot(volume, placement->spare_deleted);
    if (slot >= MDOS_SLOTS || !can_be_chained(placement))
        return false;

    uint8_t raw[MDOS_ENTRY_USED];
    span_copy(raw, sizeof raw, mdos_slot(volume, slot));
    const ZxKind named = placement->name ? put_name(raw, placement->name) : ZX_NONE;
    if (!entry)
        start_entry(volume, placement, named, raw);
    else if (mdos_entry_is_free(SPAN_OF(raw)))
        raw[MDOS_ENTRY_TYPE] = mdos_letter_of(entry->zx.kind);
    put_le16(raw + MDOS_ENTRY_LENGTH, placement->size);
    raw[MDOS_ENTRY_LENGTH_HIGH] = (uint8_t)(placement->size >> 16);
    if (placement->units.count)
        put_le16(raw + MDOS_ENTRY_FIRST, placement->units.items[0]);
    else if (!entry || !(entry->flags & ENTRY_DECORATIVE))
        put_le16(raw + MDOS_ENTRY_FIRST, MDOS_NO_SECTOR);
    return write_slot(volume, slot, SPAN_OF(raw)) &&
           mdos_write_chain(volume, placement->units, placement->size);
}

bool mdos_erase_entry(const Volume *volume, const Entry *entry)
{
    static const uint8_t mark[] = {MDOS_FILLER};
    return write_slot(volume, entry->slot, SPAN_OF(mark));
}

bool mdos_blank_directory(const Volume *volume)
{
    uint8_t blank[MDOS_SECTOR_SIZE];
    memset(blank, MDOS_FILLER, sizeof blank);
    bool written = false;
    for (uint32_t sector = MDOS_DIRECTORY_START; sector < MDOS_DATA_START; sector++)
        written |= volume_write(volume, sector, 0, SPAN_OF(blank));
    return written;
}
