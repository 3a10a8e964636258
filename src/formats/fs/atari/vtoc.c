#include "formats/fs/atari/vtoc.h"

/* Where a sector's bit is kept, and the count of free sectors that includes it. */
typedef struct BitPlace {
    uint32_t sector, offset;
    uint8_t mask;
    uint32_t count_sector, count_offset;
} BitPlace;

/* The sectors that one free count covers. */
typedef struct Zone {
    uint32_t first, last;
    const char *name;
} Zone;

static BitPlace place_of(const Volume *volume, uint32_t sector)
{
    const uint8_t mask = 0x80 >> sector % 8;
    if (atari_layout(volume)->variant == ATARI_DOS25 && sector >= ATARI_SINGLE_SECTORS)
        return (BitPlace){ATARI_VTOC2, VTOC2_BITMAP + (sector - ATARI_SINGLE_SECTORS) / 8, mask,
                          ATARI_VTOC2, VTOC2_FREE};
    const uint32_t byte = VTOC_BITMAP + sector / 8; /* a long bitmap runs on into 359, 358... */
    return (BitPlace){ATARI_VTOC - byte / volume->unit_size, byte % volume->unit_size, mask,
                      ATARI_VTOC, VTOC_FREE};
}

static uint32_t last_mapped(const AtariLayout *layout)
{
    return layout->variant == ATARI_DOS25 ? ATARI_VTOC2 - 1 : layout->last;
}

static uint32_t read_word(const Volume *volume, uint32_t sector, uint32_t offset)
{
    uint8_t word[2];
    atari_read(volume, sector, offset, word, sizeof word);
    return span_le16(SPAN_OF(word), 0);
}

static bool write_word(const Volume *volume, uint32_t sector, uint32_t offset, uint32_t value)
{
    uint8_t word[2];
    put_le16(word, value);
    return volume_write(volume, sector, offset, SPAN_OF(word));
}

VtocHeader vtoc_header(const Volume *volume)
{
    uint8_t bytes[VTOC_RESERVED];
    atari_read(volume, ATARI_VTOC, 0, bytes, sizeof bytes);
    const Span header = SPAN_OF(bytes);
    return (VtocHeader){bytes[VTOC_CODE], span_le16(header, VTOC_TOTAL),
                        span_le16(header, VTOC_FREE)};
}

Allocation vtoc_allocation(const Volume *volume, uint32_t sector)
{
    const BitPlace place = place_of(volume, sector);
    uint8_t byte;
    if (sector > last_mapped(atari_layout(volume)) ||
        !atari_read(volume, place.sector, place.offset, &byte, 1))
        return ALLOCATION_UNRECORDED;
    return byte & place.mask ? ALLOCATION_FREE : ALLOCATION_USED;
}

static uint32_t count_free(const Volume *volume, uint32_t first, uint32_t last)
{
    uint32_t count = 0;
    uint8_t byte = 0;
    for (uint32_t sector = first; sector <= last; sector++) {
        if (sector == first || sector % 8 == 0) {
            const BitPlace place = place_of(volume, sector);
            atari_read(volume, place.sector, place.offset, &byte, 1);
        }
        count += byte >> (7 - sector % 8) & 1;
    }
    return count;
}

bool vtoc_survives(const Volume *volume)
{
    const AtariLayout *layout = atari_layout(volume);
    const VtocHeader header = vtoc_header(volume);
    if (atari_is_blank(volume, ATARI_VTOC))
        return false;
    if (header.total == layout->total)
        return true;
    const uint32_t system_free =
        count_free(volume, 0, 1) +
        count_free(volume, ATARI_VTOC, ATARI_ROOT + ATARI_DIRECTORY_SECTORS - 1);
    return system_free == 0 &&
           (header.code == layout->code || count_free(volume, 0, last_mapped(layout)) > 0);
}

/* DOS 2.5 repeats most of the bitmap in its second VTOC, and refreshes that on every write. */
static bool refresh_copy(const Volume *volume)
{
    uint8_t copy[VTOC2_BITMAP];
    return atari_read(volume, ATARI_VTOC, VTOC2_COPY_FROM, copy, sizeof copy) &&
           volume_write(volume, ATARI_VTOC2, 0, SPAN_OF(copy));
}

bool vtoc_set_allocation(const Volume *volume, uint32_t sector, Allocation allocation)
{
    const AtariLayout *layout = atari_layout(volume);
    const bool to_free = allocation == ALLOCATION_FREE;
    const BitPlace place = place_of(volume, sector);
    uint8_t byte;
    if (layout->hides_program || sector > last_mapped(layout) ||
        (to_free && !atari_is_data(volume, sector)) ||
        !atari_read(volume, place.sector, place.offset, &byte, 1))
        return false;
    if (((byte & place.mask) != 0) == to_free)
        return true;

    byte ^= place.mask;
    const uint32_t before = read_word(volume, place.count_sector, place.count_offset);
    const uint32_t after = to_free ? MIN(before + 1, UINT16_MAX) : MAX(before, 1) - 1;
    if (!volume_write(volume, place.sector, place.offset, (Span){&byte, 1}) ||
        !write_word(volume, place.count_sector, place.count_offset, after))
        return false;
    if (layout->variant == ATARI_DOS25)
        refresh_copy(volume); /* the DOS never reads the copy, so failing here is harmless */
    return true;
}

/* Writes one sector of the map of an empty disk, but for its header and count. */
static bool blank_bitmap(const Volume *volume, uint32_t map_sector)
{
    uint8_t bytes[ATARI_LONG_SECTOR] = {0};
    for (uint32_t sector = 1; sector <= last_mapped(atari_layout(volume)); sector++) {
        const BitPlace place = place_of(volume, sector);
        if (place.sector == map_sector && atari_is_data(volume, sector))
            bytes[place.offset] |= place.mask;
    }
    return volume_write(volume, map_sector, 0, (Span){bytes, volume->unit_size});
}

static Zone main_zone(const AtariLayout *layout)
{
    const bool split = layout->variant == ATARI_DOS25;
    return (Zone){0, split ? ATARI_SINGLE_SECTORS - 1 : layout->last, "VTOC"};
}

static const Zone upper_zone = {ATARI_SINGLE_SECTORS, ATARI_VTOC2 - 1, "second VTOC"};

static bool write_count(const Volume *volume, Zone zone)
{
    const BitPlace place = place_of(volume, zone.first);
    return write_word(volume, place.count_sector, place.count_offset,
                      count_free(volume, zone.first, zone.last));
}

bool vtoc_blank(const Volume *volume)
{
    const AtariLayout *layout = atari_layout(volume);
    const uint8_t code = (uint8_t)layout->code;
    bool written = !layout->hides_program;
    for (uint32_t i = 0; written && i < layout->vtoc_sectors; i++)
        written = blank_bitmap(volume, ATARI_VTOC - i);
    if (written && layout->variant == ATARI_DOS25)
        written = blank_bitmap(volume, ATARI_VTOC2) && refresh_copy(volume) &&
                  write_count(volume, upper_zone);
    return written && volume_write(volume, ATARI_VTOC, VTOC_CODE, (Span){&code, 1}) &&
           write_word(volume, ATARI_VTOC, VTOC_TOTAL, layout->total) &&
           write_count(volume, main_zone(layout));
}

/* Offers to put a number of one or two bytes right, in the finding's sector. */
static void offer_number(Volume *volume, Finding *finding, const char *noun, uint32_t offset,
                         size_t size, uint32_t value)
{
    uint8_t word[2];
    put_le16(word, value);
    if (atari_layout(volume)->hides_program)
        return;
    Fix *fix = finding_fix(volume->arena, finding, "set the %s to %u", noun, value);
    if (!volume_fix_write(volume, fix, finding->unit, offset, (Span){word, size}))
        finding->fix = NULL;
}

static void check_code(Volume *volume, uint32_t code)
{
    const AtariLayout *layout = atari_layout(volume);
    if (code == layout->code)
        return;
    Finding *finding =
        finding_add(volume->arena, &volume->findings, CODE_BAD_HEADER,
                    "the VTOC's DOS code is %u, where this format has %u", code, layout->code);
    finding->unit = ATARI_VTOC;
    if (code == 0 && layout->code == 2) {
        finding->severity = SEVERITY_NOTE; /* Bibo-DOS formats its own disks so */
        return;
    }
    /* Only on a large disk does the code matter: it tells MyDOS how long the bitmap is. */
    finding->severity = layout->wide_links ? SEVERITY_ERROR : SEVERITY_WARNING;
    if (!layout->unsure_size)
        offer_number(volume, finding, "DOS code", VTOC_CODE, 1, layout->code);
}

/* A bitmap made for too many sectors would let MyDOS write past the end of the disk. */
static void clear_bits_past_end(const Volume *volume, Fix *fix)
{
    const AtariLayout *layout = atari_layout(volume);
    const uint32_t bits = (layout->vtoc_sectors * volume->unit_size - VTOC_BITMAP) * 8;
    for (uint32_t sector = layout->last + 1; sector < bits; sector = (sector | 7) + 1) {
        const BitPlace place = place_of(volume, sector);
        uint8_t byte;
        atari_read(volume, place.sector, place.offset, &byte, 1);
        const uint8_t kept = byte & (uint8_t)(0xFF00 >> sector % 8);
        if (kept != byte)
            volume_fix_write(volume, fix, place.sector, place.offset, (Span){&kept, 1});
    }
}

static void check_total(Volume *volume, uint32_t total)
{
    const AtariLayout *layout = atari_layout(volume);
    const bool counts_720 = layout->variant == ATARI_DOS25 && total == layout->total + 1;
    if (total == layout->total || counts_720)
        return;
    Finding *finding = finding_add(volume->arena, &volume->findings, CODE_BAD_COUNT,
                                   "the VTOC gives a total of %u sectors, but a disk of %u has %u",
                                   total, layout->last, layout->total);
    finding->unit = ATARI_VTOC;
    if (!layout->unsure_size)
        offer_number(volume, finding, "total", VTOC_TOTAL, 2, layout->total);
    if (finding->fix && layout->variant == ATARI_MYDOS)
        clear_bits_past_end(volume, finding->fix);
}

static void check_count(Volume *volume, Zone zone)
{
    for (uint32_t sector = zone.first; sector <= zone.last; sector += 8)
        if (vtoc_allocation(volume, sector) == ALLOCATION_UNRECORDED)
            return;
    const BitPlace place = place_of(volume, zone.first);
    const uint32_t stated = read_word(volume, place.count_sector, place.count_offset);
    const uint32_t found = count_free(volume, zone.first, zone.last);

    /* Some formatters mark sector 720 free and yet leave it out of the count. */
    const bool spare_720 = zone.last >= ATARI_SINGLE_SECTORS &&
                           atari_layout(volume)->variant != ATARI_MYDOS &&
                           vtoc_allocation(volume, ATARI_SINGLE_SECTORS) == ALLOCATION_FREE;
    if (stated == found || (spare_720 && stated + 1 == found))
        return;
    Finding *finding = finding_add(volume->arena, &volume->findings, CODE_BAD_COUNT,
                                   "the %s gives a free count of %u, but its bitmap has %u",
                                   zone.name, stated, found);
    finding->unit = place.count_sector;
    offer_number(volume, finding, "free count", place.count_offset, 2, found);
}

static void check_copy(Volume *volume)
{
    uint8_t original[VTOC2_BITMAP];
    uint8_t copy[VTOC2_BITMAP];
    if (!atari_read(volume, ATARI_VTOC, VTOC2_COPY_FROM, original, sizeof original) ||
        !atari_read(volume, ATARI_VTOC2, 0, copy, sizeof copy) ||
        span_equal(SPAN_OF(original), SPAN_OF(copy)))
        return;
    Finding *finding = finding_add(volume->arena, &volume->findings, CODE_BAD_COUNT,
                                   "the second VTOC's copy of the bitmap is out of date, as DOS "
                                   "2.0 leaves it; DOS 2.5 does not rely on it");
    finding->severity = SEVERITY_NOTE;
    finding->unit = ATARI_VTOC2;
}

void vtoc_check(Volume *volume)
{
    const AtariLayout *layout = atari_layout(volume);
    const VtocHeader header = vtoc_header(volume);
    check_code(volume, header.code);
    check_total(volume, header.total);
    check_count(volume, main_zone(layout));
    if (layout->variant == ATARI_DOS25) {
        check_count(volume, upper_zone);
        check_copy(volume);
    }
}
