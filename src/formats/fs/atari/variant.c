#include "formats/fs/atari/variant.h"

#include "formats/fs/atari/slot.h"
#include "formats/fs/atari/vtoc.h"

enum {
    MYDOS_BOOT_MARK = 'M',
    MOST_MISCOUNTED = 512, /* MyDOS before 4.50 got a hard disk's size wrong by about 200 */
    DOS2_PLUS_TOTAL = 1009,

    SPARTA_JUMP = 7,
    SPARTA_VERSION = 32,
    DOS3_DIRECTORY = 16,
    DOS3_MARK = 14,
    LITEDOS_LEAST_CODE = 0x40,
};

/* What the root's flags say of the DOSes that wrote there. */
typedef struct Hints {
    bool dos1, dos2, wide, directories;
} Hints;

static bool boots_mydos(const Volume *volume)
{
    uint8_t mark;
    return atari_read(volume, 1, 0, &mark, 1) && mark == MYDOS_BOOT_MARK;
}

static Hints hints_of(const Volume *volume)
{
    Hints hints = {0};
    for (uint32_t index = 0; index < SLOTS_IN_DIRECTORY; index++) {
        const Slot slot = slot_read(volume, ATARI_ROOT, index);
        if (slot.kind == SLOT_UNUSED)
            break;
        hints.directories |= slot.kind == SLOT_DIRECTORY;
        if (slot.kind != SLOT_FILE)
            continue;
        hints.wide |= (slot.flags & FLAG_WIDE) != 0;
        hints.dos2 |= (slot.flags & FLAG_DOS2) != 0;
        hints.dos1 |= slot_chain_fits(volume, &slot, TRAILER_DOS1);
    }
    return hints;
}

/* Whether the full sectors carry file numbers, or link on to their neighbours with 16 bits. */
static bool links_look_wide(const Volume *volume, uint32_t sectors)
{
    int64_t votes = 0;
    for (uint32_t sector = ATARI_BOOT_SECTORS + 1; sector < sectors; sector++) {
        const Link link = trailer_read(volume, TRAILER_NUMBERED, sector);
        if (link.kind == LINK_NEXT && link.tag != 0 && link.next == (sector + 1) % ATARI_VTOC2)
            votes += sector > ATARI_VTOC2 ? 1 : -1;
    }
    return votes > 0;
}

static AtariVariant guess_enhanced(const Volume *volume, bool mydos_boot)
{
    if (links_look_wide(volume, ATARI_ENHANCED_SECTORS))
        return ATARI_MYDOS;
    if (!atari_is_blank(volume, ATARI_VTOC2))
        return ATARI_DOS25;
    uint8_t bitmap_end;
    atari_read(volume, ATARI_VTOC - 1, 0, &bitmap_end, 1);
    if (mydos_boot || (bitmap_end == UINT8_MAX && vtoc_header(volume).code != 2))
        return ATARI_MYDOS;
    for (uint32_t sector = ATARI_SINGLE_SECTORS; sector < ATARI_VTOC2; sector++)
        if (!atari_is_blank(volume, sector))
            return ATARI_DOS25;
    return ATARI_DOS2;
}

static AtariLayout guess_layout(const Volume *volume, const Reading *reading)
{
    const Hints hints = hints_of(volume);
    const uint32_t size = volume->unit_size;
    uint32_t sectors = MAX(reading->sectors, ATARI_SINGLE_SECTORS);
    if (reading->back_reversed && hints.dos2 && !hints.wide)
        sectors /= 2; /* the other side is another disk, or was never used */

    AtariVariant variant = ATARI_MYDOS;
    const bool by_mydos = hints.wide || hints.directories;
    if (sectors == ATARI_SINGLE_SECTORS && !by_mydos && !boots_mydos(volume))
        variant = hints.dos1 && !hints.dos2 ? ATARI_DOS1 : ATARI_DOS2;
    else if (sectors == ATARI_ENHANCED_SECTORS && size == ATARI_SHORT_SECTOR && !hints.wide)
        variant = guess_enhanced(volume, boots_mydos(volume) && !hints.dos2);
    AtariLayout layout = atari_layout_of(variant, sectors, size);
    layout.unsure_size = !reading->stated && !reading->atari_shaped;
    return layout;
}

static bool is_atari_header(VtocHeader header, uint32_t size, AtariLayout *layout)
{
    for (AtariVariant variant = ATARI_DOS1; variant < ATARI_MYDOS; variant++) {
        *layout = atari_layout_of(variant, 0, size);
        const bool counts_720 = variant == ATARI_DOS25 && header.total == layout->total + 1;
        if ((header.total == layout->total || counts_720) && header.code == layout->code &&
            (variant == ATARI_DOS2 || size == ATARI_SHORT_SECTOR))
            return true;
    }
    return false;
}

static bool is_mydos_header(VtocHeader header, const Reading *reading, AtariLayout *layout)
{
    const uint32_t size = reading->geometry.sector_size;
    const uint32_t sectors = header.total + ATARI_BOOT_SECTORS + ATARI_DIRECTORY_SECTORS +
                             atari_vtoc_sectors(header.code, size);
    if (sectors < ATARI_ROOT + ATARI_DIRECTORY_SECTORS || sectors > ATARI_MAX_SECTORS)
        return false;
    *layout = atari_layout_of(ATARI_MYDOS, sectors, size);
    if (layout->code != header.code)
        return false;
    if (sectors == reading->sectors || reading_is_floppy(sectors))
        return true;

    /* Either the image is not the size of the disk, or the total is wrong. */
    const uint32_t apart = MAX(sectors, reading->sectors) - MIN(sectors, reading->sectors);
    const bool trust_image =
        reading->atari_shaped &&
        atari_layout_of(ATARI_MYDOS, reading->sectors, size).code == header.code;
    return !trust_image || (sectors > reading->sectors && apart > MOST_MISCOUNTED &&
                            !reading_is_floppy(reading->sectors));
}

bool variant_find(const Volume *volume, const Reading *reading, AtariLayout *layout)
{
    VtocHeader header = vtoc_header(volume);
    if (header.code == 0)
        header.code = 2;
    if (is_atari_header(header, volume->unit_size, layout) ||
        is_mydos_header(header, reading, layout))
        return true;
    *layout = guess_layout(volume, reading);
    if (header.code == 3 && header.total == DOS2_PLUS_TOTAL) {
        /* DOS II+/D is said to format enhanced density so. We have met no such disk. */
        *layout = atari_layout_of(ATARI_MYDOS, ATARI_VTOC2 - 1, volume->unit_size);
        layout->wide_links = false;
        layout->unsure_size = true;
    }
    return false;
}

const char *variant_title(const Volume *volume)
{
    static const char *const titles[] = {
        [ATARI_DOS1] = "Atari DOS 1",
        [ATARI_DOS2] = "Atari DOS 2.0",
        [ATARI_DOS25] = "Atari DOS 2.5",
        [ATARI_MYDOS] = "MyDOS",
    };
    const AtariLayout *layout = atari_layout(volume);
    const bool either = layout->variant == ATARI_MYDOS && layout->last == ATARI_SINGLE_SECTORS &&
                        !boots_mydos(volume) && !hints_of(volume).directories;
    return either ? "MyDOS or DOS XL" : titles[layout->variant];
}

bool variant_uses_720(const Volume *volume)
{
    if (atari_is_blank(volume, ATARI_SINGLE_SECTORS))
        return false;
    const Link own = trailer_read(volume, TRAILER_NUMBERED, ATARI_SINGLE_SECTORS);
    if (own.kind != LINK_NEXT && own.kind != LINK_END)
        return false;
    for (uint32_t sector = 1; sector <= atari_layout(volume)->last; sector++) {
        const Link link = trailer_read(volume, TRAILER_NUMBERED, sector);
        if (link.kind == LINK_NEXT && link.next == ATARI_SINGLE_SECTORS && link.tag == own.tag)
            return true;
    }
    return slot_read(volume, ATARI_ROOT, own.tag).first == ATARI_SINGLE_SECTORS;
}

static bool is_sparta(Span boot)
{
    const uint8_t jump_low = span_u8(boot, SPARTA_JUMP);
    const uint8_t version = span_u8(boot, SPARTA_VERSION);
    return (jump_low == 0x80 || jump_low == 0x40) &&
           (version == 0x11 || version == 0x20 || version == 0x21);
}

static bool is_dos3(Span directory)
{
    return span_matches(directory, DOS3_MARK, "\x57\xA5") ||
           span_matches(directory, DOS3_MARK, "\x7F\xA5");
}

/* Its code is $40 or more. So is that of a VTOC of ours with a spoilt first byte. */
static bool is_litedos(const Volume *volume, Span vtoc)
{
    const uint32_t sectors = atari_layout(volume)->last;
    const uint32_t total = span_le16(vtoc, VTOC_TOTAL);
    if (span_u8(vtoc, VTOC_CODE) < LITEDOS_LEAST_CODE)
        return false;
    if (span_matches(vtoc, VTOC_FREE, "LiteDOS"))
        return true;
    const Span bitmap = span_sub(vtoc, VTOC_BITMAP, ATARI_SINGLE_SECTORS / 8);
    const bool has_our_bitmap =
        span_u8(bitmap, ATARI_VTOC / 8) == 0 && !span_is_all(span_from(bitmap, 1), 0);
    const bool has_our_total =
        total == atari_layout_of(ATARI_MYDOS, sectors, volume->unit_size).total ||
        is_atari_header((VtocHeader){2, total, 0}, volume->unit_size, &(AtariLayout){0});
    return total - 1 < sectors && !has_our_bitmap && !has_our_total &&
           span_is_all(span_sub(vtoc, VTOC_RESERVED, VTOC_BITMAP - VTOC_RESERVED), 0);
}

const char *variant_foreign(const Volume *volume)
{
    uint8_t bytes[ATARI_SHORT_SECTOR];
    const Span sector = SPAN_OF(bytes);
    atari_read(volume, 1, 0, bytes, sizeof bytes);
    if (is_sparta(sector))
        return "SpartaDOS";
    if (span_matches(sector, 0, "X\x03"))
        return "Atari DOS XE";
    atari_read(volume, DOS3_DIRECTORY, 0, bytes, sizeof bytes);
    if (is_dos3(sector) && span_is_all(span_sub(sector, 0, DOS3_MARK), 0))
        return "Atari DOS 3";
    atari_read(volume, ATARI_VTOC, 0, bytes, sizeof bytes);
    if (volume->unit_size > ATARI_LONG_SECTOR)
        return NULL;
    return is_litedos(volume, sector) ? "LiteDOS" : NULL;
}
