/* The FAT: 12 bits for each sector. Each of its five sectors stands alone, with 341 entries. */
#include "base/text.h"
#include "formats/fs/mdos/fat_entry.h"
#include "formats/fs/mdos/mdos.h"

enum {
    RESERVED_BYTE = 0xDD,
    SYSTEM_MARK_SIZE = MDOS_DATA_START * 3 / 2,
    SPARE_NIBBLE = 0x0D,
};

void mdos_fat_encode(uint8_t *table, uint32_t index, uint32_t value)
{
    uint8_t *at = table + index * 3 / 2;
    if (index % 2) {
        at[0] = (uint8_t)((at[0] & 0xF0) | value >> 8);
        at[1] = (uint8_t)value;
    } else {
        at[0] = (uint8_t)value;
        at[1] = (uint8_t)((at[1] & 0x0F) | value >> 8 << 4);
    }
}

static uint32_t table_of(uint32_t sector)
{
    return MDOS_FAT_START + sector / FAT_ENTRIES_PER_SECTOR;
}

/* UNKNOWN if that part of the FAT is missing. */
static uint32_t fat_get(const Volume *volume, uint32_t sector)
{
    if (sector >= MDOS_MAX_SECTORS)
        return UNKNOWN;
    const Span table = mdos_sector(volume, table_of(sector)).data;
    const uint32_t index = sector % FAT_ENTRIES_PER_SECTOR;
    return span_has(table, index * 3 / 2, 2) ? mdos_fat_decode(table, index) : UNKNOWN;
}

static bool fat_set(const Volume *volume, uint32_t sector, uint32_t value)
{
    uint8_t table[MDOS_SECTOR_SIZE];
    volume_read(volume, table_of(sector), table);
    mdos_fat_encode(table, sector % FAT_ENTRIES_PER_SECTOR, value);
    return volume_write(volume, table_of(sector), 0, SPAN_OF(table));
}

static bool ends_chain(uint32_t value)
{
    return value == FAT_EMPTY_FILE || (value >= FAT_END && value != UNKNOWN);
}

static bool is_in_chain(const Volume *volume, uint32_t value)
{
    return ends_chain(value) || mdos_is_data(volume, value);
}

bool mdos_fat_is_marked(Span first_sector)
{
    return first_sector.size >= SYSTEM_MARK_SIZE &&
           span_is_all(span_sub(first_sector, 0, SYSTEM_MARK_SIZE), RESERVED_BYTE);
}

uint32_t mdos_fat_total(const Volume *volume)
{
    uint32_t total = MDOS_MAX_SECTORS;
    while (total > 0 && fat_get(volume, total - 1) == FAT_RESERVED)
        total--;
    return total;
}

/* Whether a sector of the FAT is blank, missing or noise. */
static bool is_ruined(const Volume *volume, uint32_t number)
{
    const Span table = mdos_sector(volume, number).data;
    if (span_is_all(table, span_u8(table, 0)))
        return true;
    uint32_t nonsense = 0;
    for (uint32_t i = 0; i < FAT_ENTRIES_PER_SECTOR; i++) {
        const uint32_t value = mdos_fat_decode(table, i);
        nonsense += value != FAT_FREE && value != FAT_RESERVED && value != FAT_BAD &&
                    !is_in_chain(volume, value);
    }
    return nonsense > FAT_ENTRIES_PER_SECTOR / 8;
}

bool mdos_fat_has_chains(const Volume *volume, uint32_t from)
{
    for (uint32_t sector = MAX(from, MDOS_DATA_START); sector < volume->unit_count; sector++) {
        if (!is_in_chain(volume, fat_get(volume, sector)))
            continue;
        if (!is_ruined(volume, table_of(sector)))
            return true;
        sector += FAT_ENTRIES_PER_SECTOR - 1 - sector % FAT_ENTRIES_PER_SECTOR;
    }
    return false;
}

/* Has the fix turn each entry `old` of a range of sectors into `value`. */
static void fix_entries(Volume *volume, Fix *fix, uint32_t from, uint32_t to, uint32_t old,
                        uint32_t value)
{
    for (uint32_t number = table_of(from); number <= table_of(to - 1); number++) {
        uint8_t table[MDOS_SECTOR_SIZE];
        volume_read(volume, number, table);
        for (uint32_t i = 0; i < FAT_ENTRIES_PER_SECTOR; i++) {
            const uint32_t sector = (number - MDOS_FAT_START) * FAT_ENTRIES_PER_SECTOR + i;
            if (sector >= from && sector < to && mdos_fat_decode(SPAN_OF(table), i) == old)
                mdos_fat_encode(table, i, value);
        }
        volume_fix_write(volume, fix, number, 0, SPAN_OF(table));
    }
}

static uint32_t count_free(const Volume *volume, uint32_t from, uint32_t to)
{
    uint32_t count = 0;
    for (uint32_t sector = from; sector < to; sector++)
        count += fat_get(volume, sector) == FAT_FREE;
    return count;
}

/* The ROM takes the first reserved entry for the end of the disk. */
static void report_stray_reserved(Volume *volume)
{
    uint32_t stray = MDOS_DATA_START;
    while (stray < volume->unit_count && fat_get(volume, stray) != FAT_RESERVED)
        stray++;
    const uint32_t hidden = count_free(volume, stray, volume->unit_count);
    if (!hidden)
        return;
    Finding *finding = finding_add(volume->arena, &volume->findings, CODE_BAD_COUNT,
                                   "the FAT calls sector %u reserved, so CAT overlooks %s after it",
                                   stray, text_count(volume->arena, hidden, "free sector"));
    finding->unit = stray;
    Fix *fix = finding_fix(volume->arena, finding,
                           "mark the reserved data sectors bad, which still keeps them out of use");
    fix_entries(volume, fix, stray, volume->unit_count, FAT_RESERVED, FAT_BAD);
}

static void report_free_past_end(Volume *volume)
{
    const uint32_t count = count_free(volume, volume->unit_count, MDOS_MAX_SECTORS);
    if (!count)
        return;
    Finding *finding = finding_add(volume->arena, &volume->findings, CODE_BAD_COUNT,
                                   "the FAT offers %s past the end of the disk",
                                   text_count(volume->arena, count, "free sector"));
    finding->unit = table_of(volume->unit_count);
    Fix *fix = finding_fix(volume->arena, finding, "mark them reserved");
    fix_entries(volume, fix, volume->unit_count, MDOS_MAX_SECTORS, FAT_FREE, FAT_RESERVED);
}

void mdos_load_fat(Volume *volume)
{
    volume->map_lost = is_ruined(volume, MDOS_FAT_START) && !mdos_fat_has_chains(volume, 0);
    if (volume->map_lost)
        return;
    report_stray_reserved(volume);
    report_free_past_end(volume);
}

Allocation mdos_allocation(const Volume *volume, uint32_t sector)
{
    const uint32_t value = fat_get(volume, sector);
    if (value == UNKNOWN)
        return ALLOCATION_UNRECORDED;
    if (value == FAT_FREE)
        return ALLOCATION_FREE;
    const bool fenced = value == FAT_BAD || value == FAT_RESERVED;
    return fenced && sector >= MDOS_DATA_START ? ALLOCATION_FENCED : ALLOCATION_USED;
}

Link mdos_link(const Volume *volume, const Entry *entry, uint32_t sector)
{
    (void)entry;
    const uint32_t value = volume->map_lost ? FAT_FREE : fat_get(volume, sector);
    Link link = {.kind = LINK_INVALID, .next = NO_UNIT, .bytes = MDOS_SECTOR_SIZE, .tag = UNKNOWN};
    if (value == UNKNOWN) {
        link.kind = LINK_UNREADABLE;
    } else if (value == FAT_FREE) {
        link.kind = LINK_FREE;
    } else if (value < FAT_NO_LINK) {
        link.kind = LINK_NEXT;
        link.next = value;
    } else if (ends_chain(value)) {
        link.kind = LINK_END;
        if (value != FAT_END)
            link.bytes = value == FAT_EMPTY_FILE ? 0 : value - FAT_END;
    }
    return link;
}

bool mdos_write_chain(const Volume *volume, UnitList sectors, uint32_t size)
{
    const uint32_t end = size ? FAT_END + size % MDOS_SECTOR_SIZE : FAT_EMPTY_FILE;
    for (size_t i = 0; i < sectors.count; i++) {
        const uint32_t value = i + 1 < sectors.count ? sectors.items[i + 1] : end;
        if (!mdos_is_data(volume, sectors.items[i]) || !fat_set(volume, sectors.items[i], value))
            return false;
    }
    return true;
}

bool mdos_set_allocation(const Volume *volume, uint32_t sector, Allocation allocation)
{
    if (sector >= volume->unit_count || allocation == ALLOCATION_UNRECORDED)
        return false;
    if (sector < MDOS_DATA_START)
        return allocation == ALLOCATION_USED && fat_set(volume, sector, FAT_RESERVED);
    if (mdos_allocation(volume, sector) == allocation)
        return true;
    const uint32_t taken = allocation == ALLOCATION_FENCED ? FAT_BAD : FAT_END;
    return fat_set(volume, sector, allocation == ALLOCATION_FREE ? FAT_FREE : taken);
}

bool mdos_blank_map(const Volume *volume)
{
    for (uint32_t first = 0; first < MDOS_MAX_SECTORS; first += FAT_ENTRIES_PER_SECTOR) {
        uint8_t table[MDOS_SECTOR_SIZE] = {[MDOS_SECTOR_SIZE - 1] = SPARE_NIBBLE};
        for (uint32_t i = 0; i < FAT_ENTRIES_PER_SECTOR; i++)
            mdos_fat_encode(table, i, mdos_is_data(volume, first + i) ? FAT_FREE : FAT_RESERVED);
        if (!volume_write(volume, table_of(first), 0, SPAN_OF(table)))
            return false;
    }
    return true;
}

static const char *value_text(Arena *arena, uint32_t value)
{
    if (value == FAT_FREE)
        return "free";
    if (value < FAT_NO_LINK)
        return arena_printf(arena, "next is %u", value);
    if (value >= FAT_END)
        return arena_printf(arena, "last, with %u bytes",
                            value == FAT_END ? MDOS_SECTOR_SIZE : value - FAT_END);
    if (value == FAT_EMPTY_FILE)
        return "an empty file";
    if (value == FAT_RESERVED || value == FAT_BAD)
        return value == FAT_BAD ? "bad" : "reserved";
    return arena_printf(arena, "no link (%03X)", value);
}

void mdos_describe_fat(const Volume *volume, uint32_t sector, Arena *arena, FieldList *fields)
{
    const Span table = mdos_sector(volume, sector).data;
    const uint32_t first = (sector - MDOS_FAT_START) * FAT_ENTRIES_PER_SECTOR;
    for (uint32_t i = 0; i < FAT_ENTRIES_PER_SECTOR && span_has(table, i * 3 / 2, 2); i++) {
        const uint32_t value = mdos_fat_decode(table, i);
        Field *field =
            field_add(arena, fields, i * 3 / 2, 2, arena_printf(arena, "sector %u", first + i),
                      "%s", value_text(arena, value));
        if (first + i < volume->unit_count)
            field->leads_to = first + i;
    }
}
