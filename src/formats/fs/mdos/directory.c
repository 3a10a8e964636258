#include "base/text.h"
#include "formats/fs/mdos/entry.h"
#include "formats/name.h"

typedef enum SlotUse {
    SLOT_UNUSED,
    SLOT_DELETED,
    SLOT_LIVE,
    SLOT_UNTYPED, /* a file but for its type letter */
    SLOT_ASTRAY,  /* a type letter, with a start or length that fits no file */
    SLOT_NOISE,
    SLOT_USES,
} SlotUse;

static bool owns_nothing(Span raw)
{
    return mdos_entry_length(raw) == 0 && span_le16(raw, MDOS_ENTRY_FIRST) == MDOS_NO_SECTOR;
}

static SlotUse use_of(const Volume *volume, Span raw)
{
    if (raw.size < MDOS_ENTRY_SIZE)
        return SLOT_UNUSED;
    const bool starts = mdos_is_data(volume, span_le16(raw, MDOS_ENTRY_FIRST)) || owns_nothing(raw);
    const bool fits = starts && mdos_entry_length(raw) <= volume->unit_count * MDOS_SECTOR_SIZE;
    if (mdos_entry_is_free(raw))
        return fits ? SLOT_DELETED : SLOT_UNUSED;
    if (mdos_kind_of(span_u8(raw, MDOS_ENTRY_TYPE)) != ZX_NONE)
        return fits ? SLOT_LIVE : SLOT_ASTRAY;
    return fits ? SLOT_UNTYPED : SLOT_NOISE;
}

/* How the slots of one directory sector are used. */
typedef struct SectorUse {
    SlotUse slots[MDOS_SLOTS_PER_SECTOR];
    uint32_t counts[SLOT_USES];
    bool overwritten;
} SectorUse;

static SectorUse survey_sector(const Volume *volume, Span sector)
{
    SectorUse use = {0};
    for (uint32_t i = 0; i < MDOS_SLOTS_PER_SECTOR; i++) {
        use.slots[i] = use_of(volume, span_sub(sector, mdos_slot_offset(i), MDOS_ENTRY_SIZE));
        use.counts[use.slots[i]]++;
    }
    /* Among foreign data, what looks partly like an entry is chance. */
    const uint32_t odd = use.counts[SLOT_NOISE] + use.counts[SLOT_UNTYPED];
    const bool uniform = span_is_all(sector, span_u8(sector, 0)) && use.counts[SLOT_ASTRAY];
    use.overwritten = uniform || (use.counts[SLOT_NOISE] > 1 && odd > use.counts[SLOT_LIVE]);
    for (uint32_t i = 0; use.overwritten && i < MDOS_SLOTS_PER_SECTOR; i++) {
        if (use.slots[i] == SLOT_DELETED)
            use.slots[i] = SLOT_UNUSED;
        else if (use.slots[i] == SLOT_UNTYPED || use.slots[i] == SLOT_ASTRAY)
            use.slots[i] = SLOT_NOISE;
    }
    return use;
}

MdosCensus mdos_directory_census(const Volume *volume)
{
    MdosCensus census = {0};
    for (uint32_t number = MDOS_DIRECTORY_START; number < MDOS_DATA_START; number++) {
        const Span sector = mdos_sector(volume, number).data;
        const SectorUse use = survey_sector(volume, sector);
        const bool zeroed = sector.size && span_is_all(sector, 0);
        census.spoiled += use.overwritten || zeroed;
        if (!use.overwritten)
            census.files += use.counts[SLOT_LIVE] + use.counts[SLOT_DELETED];
    }
    return census;
}

static Span name_of(Span raw)
{
    return span_trim_end(span_sub(raw, MDOS_ENTRY_NAME, MDOS_NAME_SIZE), 0);
}

static bool is_valid_name(Span name)
{
    return name.size && !memchr(name.data, '*', name.size) && !memchr(name.data, '?', name.size);
}

/* As LIST * shows them; NULL for those of a new file. */
static const char *attributes_of(Arena *arena, uint8_t bits)
{
    enum {
        USUAL = 0x0F
    };
    char letters[] = "HSPARWED";
    for (unsigned i = 0; i < 8; i++)
        if (!(bits & 0x80U >> i))
            letters[i] = '-';
    return bits == USUAL ? NULL : arena_strdup(arena, letters);
}

static ZxHeader header_of(Span raw, ZxKind kind)
{
    ZxHeader header = {.kind = kind,
                       .flag = span_u8(raw, MDOS_ENTRY_FLAG),
                       .parameter1 = span_le16(raw, MDOS_ENTRY_PARAMETER1),
                       .parameter2 = span_le16(raw, MDOS_ENTRY_PARAMETER2),
                       .length = mdos_entry_length(raw)};
    fs_put_padded(header.name, sizeof header.name, name_of(raw));
    return header;
}

static Finding *report(Volume *volume, FindingCode code, uint32_t slot, const char *message)
{
    Finding *finding = finding_add(volume->arena, &volume->findings, code, "%s", message);
    finding->entry = (uint32_t)volume->entries.count - 1;
    finding->unit = mdos_slot_sector(slot);
    return finding;
}

static void report_untyped(Volume *volume, uint32_t slot, uint8_t found, uint8_t inferred)
{
    Arena *arena = volume->arena;
    /* Some programs give their own files a letter of their own. */
    if (found >= 'A' && found <= 'Z') {
        report(volume, CODE_ODD_ENTRY, slot,
               arena_printf(arena, "its type, %c, is not one of MDOS's own", found));
        return;
    }
    Finding *finding = report(volume, CODE_BAD_ENTRY, slot,
                              arena_printf(arena, "its type is 0x%02X, which is no type", found));
    Fix *fix = finding_fix(arena, finding, "set the type to %c, which fits the content", inferred);
    fix->guess = true;
    volume_fix_write(volume, fix, mdos_slot_sector(slot), mdos_slot_offset(slot),
                     (Span){&inferred, 1});
}

static void add_entry(Volume *volume, uint32_t slot, SlotUse use)
{
    const Span raw = mdos_slot(volume, slot);
    const uint8_t stored = span_u8(raw, MDOS_ENTRY_TYPE);
    const bool typed = use == SLOT_LIVE || use == SLOT_ASTRAY;
    const ZxKind kind = typed ? mdos_kind_of(stored) : mdos_infer_kind(volume, raw);
    const uint8_t letter = use == SLOT_DELETED ? mdos_letter_of(kind) : stored;
    const char *name = name_escape(volume->arena, name_of(raw), (Span){&letter, 1}, CHARSET_KOI8CS);

    Entry *entry = volume_add_entry(volume, name, slot, ENTRY_CHAINED);
    entry->size = mdos_entry_length(raw);
    entry->first = owns_nothing(raw) ? NO_UNIT : span_le16(raw, MDOS_ENTRY_FIRST);
    entry->attributes = attributes_of(volume->arena, span_u8(raw, MDOS_ENTRY_ATTRIBUTES));
    entry->zx = header_of(raw, kind);
    if (use == SLOT_DELETED)
        entry->flags |= ENTRY_DELETED;
    if (entry->size == 0 && entry->first == 0) {
        entry->flags |= ENTRY_DECORATIVE;
        entry->first = NO_UNIT;
        report(volume, CODE_ODD_ENTRY, slot, "a line of the catalogue with no file behind it");
    } else if (!is_valid_name(name_of(raw))) {
        entry->flags |= ENTRY_BAD_NAME;
    }
    if (use == SLOT_UNTYPED)
        report_untyped(volume, slot, stored, mdos_letter_of(kind));
}

static void report_noise(Volume *volume, uint32_t number, const SectorUse *use)
{
    static const uint8_t free_mark[] = {MDOS_FILLER};
    uint32_t count = 0;
    for (uint32_t i = 0; i < MDOS_SLOTS_PER_SECTOR; i++)
        count += use->slots[i] == SLOT_NOISE;
    if (!count)
        return;
    Finding *finding = finding_add(volume->arena, &volume->findings, CODE_BAD_ENTRY,
                                   "directory sector %u has %s that cannot be a file's", number,
                                   text_count(volume->arena, count, "entry"));
    finding->unit = number;
    Fix *fix = finding_fix(volume->arena, finding, "mark %s free", count == 1 ? "it" : "them");
    for (uint32_t i = 0; i < MDOS_SLOTS_PER_SECTOR; i++)
        if (use->slots[i] == SLOT_NOISE)
            volume_fix_write(volume, fix, number, mdos_slot_offset(i), SPAN_OF(free_mark));
}

void mdos_load_directory(Volume *volume)
{
    SectorUse uses[MDOS_DIRECTORY_SECTORS];
    bool overwritten = false;
    for (uint32_t nth = 0; nth < MDOS_DIRECTORY_SECTORS; nth++) {
        const uint32_t first = nth * MDOS_SLOTS_PER_SECTOR;
        uses[nth] = survey_sector(volume, mdos_sector(volume, mdos_slot_sector(first)).data);
        overwritten |= uses[nth].overwritten;
        for (uint32_t i = 0; i < MDOS_SLOTS_PER_SECTOR; i++)
            if (uses[nth].slots[i] != SLOT_UNUSED && uses[nth].slots[i] != SLOT_NOISE)
                add_entry(volume, first + i, uses[nth].slots[i]);
    }
    volume->directory_lost =
        volume->entries.count == 0 && (overwritten || mdos_fat_has_chains(volume, 0));
    for (uint32_t nth = 0; !volume->directory_lost && nth < MDOS_DIRECTORY_SECTORS; nth++)
        report_noise(volume, mdos_slot_sector(nth * MDOS_SLOTS_PER_SECTOR), &uses[nth]);
}

void mdos_describe_directory(const Volume *volume, uint32_t sector, Arena *arena, FieldList *fields)
{
    const Span data = mdos_sector(volume, sector).data;
    for (uint32_t at = 0; at < MDOS_SECTOR_SIZE; at += MDOS_ENTRY_SIZE) {
        const Span raw = span_sub(data, at, MDOS_ENTRY_SIZE);
        const SlotUse use = use_of(volume, raw);
        if (use == SLOT_UNUSED)
            continue;
        const uint32_t first = span_le16(raw, MDOS_ENTRY_FIRST);
        field_add(arena, fields, at + MDOS_ENTRY_TYPE, 1, "type", "%s",
                  use == SLOT_DELETED ? "deleted" : text_printable(arena, span_sub(raw, 0, 1)));
        field_add(arena, fields, at + MDOS_ENTRY_NAME, MDOS_NAME_SIZE, "name", "%s",
                  name_label(arena, name_of(raw), CHARSET_KOI8CS));
        field_add(arena, fields, at + MDOS_ENTRY_LENGTH, 2, "length", "%u", mdos_entry_length(raw));
        field_add(arena, fields, at + MDOS_ENTRY_PARAMETER1, 2, "address or line", "%u",
                  span_le16(raw, MDOS_ENTRY_PARAMETER1));
        field_add(arena, fields, at + MDOS_ENTRY_FIRST, 2, "first sector", "%u", first)->leads_to =
            mdos_is_data(volume, first) ? first : NO_UNIT;
    }
}
