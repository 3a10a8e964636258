#include "formats/container/atr.h"

#include <inttypes.h>

#include "formats/container/container.h"

enum {
    MAGIC = 0x0296,
    HEADER_PARAGRAPHS = 2,
    HEADER_SECTOR_SIZE = 4,
    HEADER_PARAGRAPHS_HIGH = 6, /* one byte: the next often holds junk */
    PARAGRAPH = 16,

    SHORT_SECTOR = 128,
    LONG_SECTOR = 256,
    LARGEST_SECTOR = 8192,
    SHORT_BOOT = ATARI_BOOT_SECTORS * SHORT_SECTOR,
    TRACKS = 40,
};

typedef struct Floppy {
    uint32_t sides, sectors, sector_size;
    const char *density;
} Floppy;

static const Floppy *floppy_of(uint32_t sectors, uint32_t sector_size)
{
    static const Floppy floppies[] = {
        {1, 18, SHORT_SECTOR, "single"},
        {1, 26, SHORT_SECTOR, "enhanced"},
        {1, 18, LONG_SECTOR, "double"},
        {2, 18, LONG_SECTOR, "double, on two sides"},
    };
    for (const Floppy *floppy = floppies; floppy < floppies + COUNT_OF(floppies); floppy++)
        if (TRACKS * floppy->sides * floppy->sectors == sectors &&
            floppy->sector_size == sector_size)
            return floppy;
    return NULL;
}

Geometry atr_geometry(uint32_t sectors, uint32_t sector_size, BootLayout boot)
{
    const Floppy *floppy = floppy_of(sectors, sector_size);
    if (floppy)
        return (Geometry){TRACKS, floppy->sides, floppy->sectors, sector_size, 1, boot};
    return (Geometry){1, 1, sectors, sector_size, 1, boot};
}

void atr_add_density(Arena *arena, Disk *disk, uint32_t sectors, uint32_t sector_size)
{
    const Floppy *floppy = floppy_of(sectors, sector_size);
    if (floppy)
        fact_add(arena, &disk->facts, "Density", "%s", floppy->density);
}

uint64_t atr_sector_count(uint64_t size, uint32_t sector_size, BootLayout boot)
{
    if (boot != BOOT_SHORT)
        return size / sector_size;
    return size < SHORT_BOOT ? size / SHORT_SECTOR
                             : ATARI_BOOT_SECTORS + (size - SHORT_BOOT) / sector_size;
}

static bool is_zero(Span data, uint64_t offset, uint64_t size)
{
    return span_is_all(span_sub(data, offset, size), 0);
}

BootLayout atr_padded_layout(Span data)
{
    const bool gap =
        !is_zero(data, SHORT_SECTOR, SHORT_SECTOR) && is_zero(data, SHORT_BOOT, SHORT_BOOT);
    return gap ? BOOT_GAP : BOOT_FULL;
}

void atr_put_header(uint8_t header[ATR_HEADER_SIZE], uint64_t size, uint32_t sector_size)
{
    memset(header, 0, ATR_HEADER_SIZE);
    put_le16(header, MAGIC);
    put_le16(header + HEADER_PARAGRAPHS, (uint32_t)(size / PARAGRAPH));
    put_le16(header + HEADER_SECTOR_SIZE, sector_size);
    header[HEADER_PARAGRAPHS_HIGH] = (uint8_t)(size / PARAGRAPH >> 16);
}

static uint64_t stated_size(Span file)
{
    const uint64_t high = span_u8(file, HEADER_PARAGRAPHS_HIGH);
    return (high << 16 | span_le16(file, HEADER_PARAGRAPHS)) * PARAGRAPH;
}

static bool is_sector_size(uint32_t size)
{
    return size >= SHORT_SECTOR && size <= LARGEST_SECTOR && (size & (size - 1)) == 0;
}

/* Two of three signs will do, so that one spoilt field does not lose the disk. */
static bool recognise(Span file)
{
    const int signs = (span_le16(file, 0) == MAGIC) +
                      is_sector_size(span_le16(file, HEADER_SECTOR_SIZE)) +
                      (file.size % SHORT_SECTOR == ATR_HEADER_SIZE &&
                       stated_size(file) == file.size - ATR_HEADER_SIZE);
    return file.size >= ATR_HEADER_SIZE && signs >= 2;
}

/* The likeliest layout of `size` bytes of long sectors. The file system has the last word. */
static Geometry long_geometry(Span data, uint64_t size)
{
    const uint32_t whole = (uint32_t)(size / LONG_SECTOR);
    if (size % LONG_SECTOR)
        return atr_geometry((uint32_t)atr_sector_count(size, LONG_SECTOR, BOOT_SHORT), LONG_SECTOR,
                            BOOT_SHORT);
    /* Some converters write short boot sectors, and make up the length at the end. */
    const bool tail_padded = size > SHORT_BOOT && is_zero(data, size - SHORT_BOOT, SHORT_BOOT) &&
                             !is_zero(data, SHORT_BOOT, SHORT_SECTOR) &&
                             !is_zero(data, 5 * SHORT_SECTOR, SHORT_SECTOR);
    return atr_geometry(whole, LONG_SECTOR, tail_padded ? BOOT_SHORT : atr_padded_layout(data));
}

/* The length of the sectors. What follows them is padding, unless it is whole sectors of data. */
static uint64_t settle_size(Arena *arena, Disk *disk, uint64_t stated)
{
    const Span extra = span_from(disk->store, ATR_HEADER_SIZE + stated);
    const bool nonsense = stated % SHORT_SECTOR && disk->size % SHORT_SECTOR == 0;
    if (nonsense || (extra.size % SHORT_SECTOR == 0 && !span_is_all(extra, span_u8(extra, 0)))) {
        finding_add(arena, &disk->findings, CODE_BAD_HEADER,
                    "the ATR header gives %" PRIu64 " bytes, but the file holds %" PRIu64, stated,
                    disk->size)
            ->severity = SEVERITY_WARNING;
        return disk->size;
    }
    if (stated > disk->size) {
        finding_add(arena, &disk->findings, CODE_TRUNCATED,
                    "the ATR header promises %" PRIu64 " bytes, but the file holds %" PRIu64,
                    stated, disk->size);
    } else if (extra.size) {
        fact_add(arena, &disk->facts, "Padding", "%zu bytes follow the last sector", extra.size);
        disk->size = stated;
    }
    return stated;
}

static Disk *read_atr(Arena *arena, Span file, const ReadOptions *options, Error *error)
{
    (void)options;
    if (file.size <= ATR_HEADER_SIZE) {
        error_set(error, "the ATR file holds no sectors");
        return NULL;
    }
    Disk *disk = disk_new_flat(arena, atr_container.name, file, ATR_HEADER_SIZE);
    if (span_le16(file, 0) != MAGIC) {
        Finding *finding = finding_add(arena, &disk->findings, CODE_BAD_HEADER,
                                       "the ATR header's signature is wrong");
        finding->severity = SEVERITY_WARNING;
        const uint8_t signature[] = {MAGIC & 0xFF, MAGIC >> 8};
        fix_write(arena, finding_fix(arena, finding, "write the signature again"), 0,
                  SPAN_OF(signature));
    }
    const uint64_t size = settle_size(arena, disk, stated_size(file));
    const uint32_t sector_size = span_le16(file, HEADER_SECTOR_SIZE);
    if (!is_sector_size(sector_size)) {
        finding_add(arena, &disk->findings, CODE_BAD_HEADER,
                    "the ATR header gives a sector size of %u, which no drive has", sector_size)
            ->severity = SEVERITY_WARNING;
        return disk;
    }
    Geometry *geometry = &disk->geometry;
    *geometry = sector_size == LONG_SECTOR
                    ? long_geometry(span_from(file, ATR_HEADER_SIZE), size)
                    : atr_geometry((uint32_t)(size / sector_size), sector_size, BOOT_FULL);
    atr_add_density(arena, disk, geometry->cylinders * geometry->sides * geometry->sectors,
                    sector_size);
    return disk;
}

const Container atr_container = {"atr", recognise, read_atr};

bool atr_family_holds(const Disk *disk)
{
    return strcmp(disk->container, atr_container.name) == 0 ||
           strcmp(disk->container, atx_container.name) == 0 ||
           strcmp(disk->container, dcm_container.name) == 0;
}
