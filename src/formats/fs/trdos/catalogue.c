#include "base/text.h"
#include "content/zx_basic.h"
#include "formats/fs/trdos/trdos.h"
#include "formats/name.h"

enum {
    NO_AUTOSTART = 0x8000,
    AUTOSTART_MARK = 0xAA80, /* follows a program, and is followed by its line */
};

static uint32_t start_of(Span raw)
{
    return trdos_place(raw, TRDOS_ENTRY_START);
}

static uint32_t end_of(Span raw)
{
    return start_of(raw) + span_u8(raw, TRDOS_ENTRY_SECTORS);
}

static bool starts_in_a_sector(Span raw)
{
    return span_u8(raw, TRDOS_ENTRY_START) < TRDOS_TRACK_SECTORS;
}

TrdosTotals trdos_totals(const Volume *volume, uint32_t limit)
{
    TrdosTotals totals = {.end = TRDOS_TRACK_SECTORS, .live_end = TRDOS_TRACK_SECTORS};
    uint32_t next = TRDOS_TRACK_SECTORS;
    for (; totals.entries < TRDOS_SLOTS; totals.entries++) {
        const Span raw = trdos_slot(volume, totals.entries);
        const bool deleted = span_u8(raw, 0) == TRDOS_DELETED_MARK;
        if (span_u8(raw, 0) == TRDOS_END_MARK)
            break;
        totals.deleted += deleted;
        if (end_of(raw) == start_of(raw))
            continue;
        totals.senseless += !starts_in_a_sector(raw);
        if (!starts_in_a_sector(raw) || end_of(raw) > limit)
            continue;
        totals.packed += start_of(raw) == next;
        next = end_of(raw);
        totals.end = MAX(totals.end, next);
        totals.live_end = MAX(totals.live_end, deleted ? 0 : next);
    }
    return totals;
}

static uint16_t word_in_file(const Volume *volume, Span raw, uint32_t offset)
{
    uint8_t bytes[2] = {0};
    for (uint32_t i = 0; i < sizeof bytes; i++) {
        const uint32_t sector = start_of(raw) + (offset + i) / TRDOS_SECTOR_SIZE;
        if (sector < end_of(raw))
            bytes[i] = span_u8(trdos_sector(volume, sector).data, (offset + i) % TRDOS_SECTOR_SIZE);
    }
    return span_le16(SPAN_OF(bytes), 0);
}

static ZxHeader header_of(const Volume *volume, Span raw)
{
    enum {
        NUMBERS_CALLED_A = 0x8100,
        CHARACTERS_CALLED_A = 0xC100
    };
    const uint16_t address = span_le16(raw, TRDOS_ENTRY_ADDRESS);
    const uint16_t length = span_le16(raw, TRDOS_ENTRY_LENGTH);
    const uint8_t type = span_u8(raw, TRDOS_ENTRY_TYPE);
    ZxHeader header = {
        .kind = ZX_CODE, .parameter1 = address, .parameter2 = NO_AUTOSTART, .length = length};
    fs_put_padded(header.name, sizeof header.name, span_sub(raw, 0, TRDOS_NAME_SIZE));
    if (type == 'B') {
        const bool starts = word_in_file(volume, raw, address) == AUTOSTART_MARK;
        header.kind = ZX_PROGRAM;
        header.length = address;
        header.parameter1 = starts ? word_in_file(volume, raw, address + 2U) : NO_AUTOSTART;
        header.parameter2 = length;
    } else if (type == '#') {
        header.kind = ZX_STREAM;
    } else if (type == 'D') {
        const ZxKind kind =
            zx_array_kind_from_head(trdos_sector(volume, start_of(raw)).data, length);
        if (kind != ZX_NONE) {
            header.kind = kind;
            header.parameter1 = kind == ZX_NUMBERS ? NUMBERS_CALLED_A : CHARACTERS_CALLED_A;
        }
    }
    return header;
}

static void report(Volume *volume, FindingCode code, const char *message)
{
    Finding *finding = finding_add(volume->arena, &volume->findings, code, "%s", message);
    finding->entry = (uint32_t)volume->entries.count - 1;
    finding->unit = VEC_LAST(&volume->entries)->slot * TRDOS_ENTRY_SIZE / TRDOS_SECTOR_SIZE;
}

static void report_oddities(Volume *volume, Entry *entry, Span raw)
{
    if (entry->units.count == 0 && entry->zx.length) {
        entry->flags |= ENTRY_DECORATIVE;
        report(volume, CODE_ODD_ENTRY, "a line of the catalogue with no file behind it");
    } else if (entry->units.count && !starts_in_a_sector(raw)) {
        report(volume, CODE_BAD_ENTRY,
               arena_printf(volume->arena, "it starts in sector %u of a track that has 16",
                            span_u8(raw, TRDOS_ENTRY_START)));
    } else if (entry->units.count && start_of(raw) < TRDOS_TRACK_SECTORS &&
               start_of(raw) > TRDOS_INFO_SECTOR) {
        entry->flags |= ENTRY_IN_SYSTEM | ENTRY_PINNED;
        report(volume, CODE_ODD_ENTRY, "it lies on track 0, behind the catalogue");
    }
}

static void add_entry(Volume *volume, uint32_t slot, uint32_t flags)
{
    uint8_t *bytes = arena_array(volume->arena, TRDOS_ENTRY_SIZE, 1);
    const Span raw = {bytes, TRDOS_ENTRY_SIZE};
    span_copy(bytes, raw.size, trdos_slot(volume, slot));
    if (bytes[0] <= TRDOS_DELETED_MARK)
        bytes[0] = TRDOS_LOST_LETTER;
    const Span stem = span_trim_end(span_sub(raw, 0, TRDOS_NAME_SIZE), ' ');
    const char *name =
        name_escape(volume->arena, stem, span_sub(raw, TRDOS_ENTRY_TYPE, 1), CHARSET_ASCII);

    Entry *entry = volume_add_entry(volume, name, slot, flags | ENTRY_CONTIGUOUS);
    entry->detail = bytes;
    entry->zx = header_of(volume, raw);
    /* Loaders keep data behind their stated length, so a file is all of its sectors. */
    entry->size = bytes[TRDOS_ENTRY_SECTORS] * (uint32_t)TRDOS_SECTOR_SIZE;
    for (uint32_t sector = start_of(raw); sector < end_of(raw); sector++)
        VEC_PUSH(volume->arena, &entry->units, sector);
    if (!(flags & ENTRY_DELETED))
        report_oddities(volume, entry, raw);
}

static bool describes_a_file(const Volume *volume, Span raw)
{
    return starts_in_a_sector(raw) && start_of(raw) > TRDOS_INFO_SECTOR &&
           end_of(raw) > start_of(raw) && end_of(raw) <= volume->unit_count + volume->spare_units;
}

/* MOVE leaves copies of the entries that it has moved down. */
static bool is_listed(const Volume *volume, Span raw)
{
    for (size_t i = 0; i < volume->entries.count; i++) {
        const Span listed = {volume->entries.items[i].detail, TRDOS_ENTRY_SIZE};
        if (span_equal(span_from(raw, 1), span_from(listed, 1)))
            return true;
    }
    return false;
}

/* Behind the end mark there may be anything, so only what reads like a name counts. */
static bool is_remnant(const Volume *volume, Span raw)
{
    for (uint32_t i = 1; i <= TRDOS_ENTRY_TYPE; i++)
        if (span_u8(raw, i) < ' ')
            return false;
    return describes_a_file(volume, raw) && !is_listed(volume, raw);
}

void trdos_load_catalogue(Volume *volume, const TrdosTotals *totals)
{
    const Span info = trdos_sector(volume, TRDOS_INFO_SECTOR).data;
    const bool is_noise = totals->senseless * 2 > totals->entries && totals->packed == 0;
    for (uint32_t slot = 0; slot < TRDOS_SLOTS && !is_noise; slot++) {
        const Span raw = trdos_slot(volume, slot);
        if (slot >= totals->entries) {
            if (is_remnant(volume, raw))
                add_entry(volume, slot, ENTRY_DELETED | ENTRY_UNORDERED);
        } else if (span_u8(raw, 0) != TRDOS_DELETED_MARK) {
            add_entry(volume, slot, 0);
        } else if (describes_a_file(volume, raw)) {
            add_entry(volume, slot, ENTRY_DELETED);
        }
    }
    const bool emptied = totals->entries == 0 && volume->entries.count == 0 &&
                         span_u8(info, TRDOS_INFO_ENTRIES) > span_u8(info, TRDOS_INFO_DELETED);
    volume->directory_lost = is_noise || emptied;
}

void trdos_describe_catalogue(Span sector, Arena *arena, FieldList *fields)
{
    for (uint32_t at = 0; span_has(sector, at, TRDOS_ENTRY_SIZE); at += TRDOS_ENTRY_SIZE) {
        const Span raw = span_sub(sector, at, TRDOS_ENTRY_SIZE);
        if (span_is_all(raw, 0))
            continue;
        field_add(arena, fields, at, TRDOS_NAME_SIZE,
                  span_u8(raw, 0) <= TRDOS_DELETED_MARK ? "deleted name" : "name", "%s",
                  name_label(arena, span_sub(raw, 0, TRDOS_NAME_SIZE), CHARSET_ASCII));
        field_add(arena, fields, at + TRDOS_ENTRY_TYPE, 1, "type", "%s",
                  text_printable(arena, span_sub(raw, TRDOS_ENTRY_TYPE, 1)));
        field_add(arena, fields, at + TRDOS_ENTRY_ADDRESS, 2, "address", "%u",
                  span_le16(raw, TRDOS_ENTRY_ADDRESS));
        field_add(arena, fields, at + TRDOS_ENTRY_LENGTH, 2, "length", "%u",
                  span_le16(raw, TRDOS_ENTRY_LENGTH));
        field_add(arena, fields, at + TRDOS_ENTRY_SECTORS, 1, "sectors", "%u",
                  span_u8(raw, TRDOS_ENTRY_SECTORS));
        field_add(arena, fields, at + TRDOS_ENTRY_START, 2, "first sector", "%u", start_of(raw))
            ->leads_to = start_of(raw);
    }
}
