#include "formats/fs/trdos/trdos.h"

enum {
    USUAL_ADDRESS = 0x8000,
    MEMORY_SIZE = 0x10000,
};

static bool write_slot(const Volume *volume, uint32_t slot, Span bytes)
{
    const uint32_t at = slot * TRDOS_ENTRY_SIZE;
    return volume_write(volume, at / TRDOS_SECTOR_SIZE, at % TRDOS_SECTOR_SIZE, bytes);
}

/* Counts the entries again, and moves free space on to `end` if it starts before that. */
static bool keep_counts(const Volume *volume, uint32_t end)
{
    const TrdosTotals totals = trdos_totals(volume, volume->unit_count);
    uint8_t info[TRDOS_SECTOR_SIZE];
    volume_read(volume, TRDOS_INFO_SECTOR, info);
    info[TRDOS_INFO_ENTRIES] = (uint8_t)totals.entries;
    info[TRDOS_INFO_DELETED] = (uint8_t)totals.deleted;
    if (end > trdos_place(SPAN_OF(info), TRDOS_INFO_FIRST_FREE)) {
        trdos_put_place(info + TRDOS_INFO_FIRST_FREE, MIN(end, TRDOS_MAX_SECTORS - 1));
        put_le16(info + TRDOS_INFO_FREE, volume->unit_count - end);
    }
    return volume_write(volume, TRDOS_INFO_SECTOR, 0, SPAN_OF(info));
}

static bool can_be_stated(const Volume *volume, UnitList units)
{
    return fs_is_one_run(units) && units.count <= UINT8_MAX &&
           (units.count == 0 || *VEC_LAST(&units) < volume->unit_count);
}

/* Returns its type, or C if that is not one letter. */
static uint8_t put_name(uint8_t *raw, const char *name)
{
    const NameParts parts = fs_split_name(name);
    fs_put_padded(raw, TRDOS_NAME_SIZE, parts.stem);
    return parts.type.size == 1 ? parts.type.data[0] : 'C';
}

static void start_entry(uint8_t *raw, const Placement *placement)
{
    const uint32_t size = placement->size;
    const uint8_t type = put_name(raw, placement->name);
    raw[TRDOS_ENTRY_TYPE] = type;
    put_le16(raw + TRDOS_ENTRY_ADDRESS,
             type == 'B' ? size : MIN(USUAL_ADDRESS, MEMORY_SIZE - size));
    put_le16(raw + TRDOS_ENTRY_LENGTH, size);
    trdos_put_place(raw + TRDOS_ENTRY_START, TRDOS_TRACK_SECTORS);
}

bool trdos_put_file(const Volume *volume, const Placement *placement)
{
    static const uint8_t end_mark[] = {TRDOS_END_MARK};
    const Entry *entry = placement->entry;
    const UnitList units = placement->units;
    if (!can_be_stated(volume, units) || placement->size > units.count * TRDOS_SECTOR_SIZE ||
        (!entry && (placement->directory || !placement->name)))
        return false;

    uint8_t raw[TRDOS_ENTRY_SIZE];
    if (entry)
        memcpy(raw, entry->detail, sizeof raw);
    if (!entry)
        start_entry(raw, placement);
    else if (placement->name)
        put_name(raw, placement->name);
    raw[TRDOS_ENTRY_SECTORS] = (uint8_t)units.count;
    if (units.count)
        trdos_put_place(raw + TRDOS_ENTRY_START, units.items[0]);

    /* An entry from behind the end mark comes back as a new one does, at the end. */
    const bool appends = !entry || entry->flags & ENTRY_UNORDERED;
    const uint32_t slot = appends ? trdos_totals(volume, 0).entries : entry->slot;
    if (slot >= TRDOS_SLOTS || !write_slot(volume, slot, SPAN_OF(raw)))
        return false;
    if (appends && slot + 1 < TRDOS_SLOTS && !write_slot(volume, slot + 1, SPAN_OF(end_mark)))
        return false;
    return keep_counts(volume, units.count ? *VEC_LAST(&units) + 1 : 0);
}

bool trdos_erase_entry(const Volume *volume, const Entry *entry)
{
    static const uint8_t mark[] = {TRDOS_DELETED_MARK};
    return write_slot(volume, entry->slot, SPAN_OF(mark)) && keep_counts(volume, 0);
}

bool trdos_blank_directory(const Volume *volume)
{
    static const uint8_t blank[TRDOS_SECTOR_SIZE];
    for (uint32_t sector = 0; sector < TRDOS_INFO_SECTOR; sector++)
        if (!volume_write(volume, sector, 0, SPAN_OF(blank)))
            return false;
    return keep_counts(volume, 0);
}
