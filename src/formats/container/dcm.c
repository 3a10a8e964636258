/* Disk Communicator archives: each sector is a set of changes to the one before it. */
#include "formats/container/atr.h"
#include "formats/container/container.h"

enum {
    PASS_WHOLE = 0xFA,
    PASS_SPLIT = 0xF9, /* each pass was saved as a file of its own */
    PASS_HEADER_SIZE = 4,
    PASS_LAST = 0x80,
    PASS_NUMBER = 0x1F,
    DENSITY_SHIFT = 5,

    RECORD_CHANGE_START = 0x41,
    RECORD_DOS_SECTOR = 0x42,
    RECORD_RUNS = 0x43,
    RECORD_CHANGE_END = 0x44,
    RECORD_END_OF_PASS = 0x45,
    RECORD_SAME = 0x46,
    RECORD_PLAIN = 0x47,
    RECORD_IN_SEQUENCE = 0x80,

    DOS_SECTOR_FILL = 123,
    SHORT_SECTOR = 128,
    LONG_SECTOR = 256,
    TWO_SIDED_SECTORS = 1440,
    MOST_SECTORS = 9999, /* that the program lets one type */
};

typedef struct Density {
    uint32_t sectors, sector_size;
} Density;

static const Density densities[] = {{720, SHORT_SECTOR}, {720, LONG_SECTOR}, {1040, SHORT_SECTOR}};

typedef struct Decoder {
    Span file;
    size_t at; /* passes the end of a file that is cut short */
    uint32_t sector_size;
    uint8_t buffer[LONG_SECTOR];
    uint8_t *store;   /* NULL while only measuring */
    uint32_t highest; /* sector stored so far */
} Decoder;

static uint8_t next_byte(Decoder *decoder)
{
    return span_u8(decoder->file, decoder->at++);
}

static uint32_t next_word(Decoder *decoder)
{
    decoder->at += 2;
    return span_le16(decoder->file, decoder->at - 2);
}

static bool copy_in(Decoder *decoder, uint32_t from, uint32_t to)
{
    if (from > to || to > decoder->sector_size)
        return false;
    span_copy(decoder->buffer + from, to - from, span_from(decoder->file, decoder->at));
    decoder->at += to - from;
    return true;
}

static bool decode_start(Decoder *decoder)
{
    const uint32_t last = next_byte(decoder);
    for (uint32_t i = 0; i <= last; i++)
        decoder->buffer[last - i] = next_byte(decoder);
    return last < decoder->sector_size;
}

/* Literal bytes and runs in turn, each given by where it ends. 0 is 256, except at the start. */
static bool decode_runs(Decoder *decoder)
{
    uint32_t from = 0;
    for (uint32_t part = 0; from < decoder->sector_size; part++) {
        const uint8_t end = next_byte(decoder);
        const uint32_t to = end || part == 0 ? end : LONG_SECTOR;
        if (to < from || to > decoder->sector_size)
            return false;
        if (part % 2 == 0)
            copy_in(decoder, from, to);
        else
            memset(decoder->buffer + from, next_byte(decoder), to - from);
        from = to;
    }
    return true;
}

static bool decode_record(Decoder *decoder, uint8_t type)
{
    switch (type) {
    case RECORD_CHANGE_START:
        return decode_start(decoder);
    case RECORD_DOS_SECTOR:
        memset(decoder->buffer, span_u8(decoder->file, decoder->at), DOS_SECTOR_FILL);
        return copy_in(decoder, DOS_SECTOR_FILL, SHORT_SECTOR);
    case RECORD_RUNS:
        return decode_runs(decoder);
    case RECORD_CHANGE_END:
        return copy_in(decoder, next_byte(decoder), decoder->sector_size);
    case RECORD_PLAIN:
        return copy_in(decoder, 0, decoder->sector_size);
    default:
        return type == RECORD_SAME;
    }
}

/* As in an ATR, the boot sectors are short whatever the density. */
static size_t size_of_sectors(uint32_t count, uint32_t sector_size)
{
    const size_t boot = MIN(count, ATARI_BOOT_SECTORS);
    return boot * SHORT_SECTOR + (count - boot) * sector_size;
}

static bool decode_pass(Decoder *decoder)
{
    uint32_t sector = next_word(decoder);
    for (uint8_t type; (type = next_byte(decoder)) != RECORD_END_OF_PASS;) {
        if (!decode_record(decoder, type & (uint8_t)~RECORD_IN_SEQUENCE) ||
            decoder->at > decoder->file.size || sector - 1 >= MOST_SECTORS)
            return false;
        const size_t start = size_of_sectors(sector - 1, decoder->sector_size);
        if (decoder->store)
            memcpy(decoder->store + start, decoder->buffer,
                   size_of_sectors(sector, decoder->sector_size) - start);
        decoder->highest = MAX(decoder->highest, sector);
        sector = type & RECORD_IN_SEQUENCE ? sector + 1 : next_word(decoder);
    }
    return true;
}

static bool is_pass_mark(uint8_t byte)
{
    return byte == PASS_WHOLE || byte == PASS_SPLIT;
}

/* Whether the last pass was reached and ended properly. */
static bool decode(Decoder *decoder)
{
    while (is_pass_mark(next_byte(decoder))) {
        const uint8_t info = next_byte(decoder);
        if (!decode_pass(decoder))
            return false;
        if (info & PASS_LAST)
            return true;
    }
    return false;
}

static uint32_t density_of(Span file)
{
    return span_u8(file, 1) >> DENSITY_SHIFT & 3;
}

static bool recognise(Span file)
{
    const uint8_t type = span_u8(file, PASS_HEADER_SIZE) & (uint8_t)~RECORD_IN_SEQUENCE;
    const uint32_t pass = span_u8(file, 1) & PASS_NUMBER;
    return is_pass_mark(span_u8(file, 0)) && density_of(file) < COUNT_OF(densities) &&
           (pass == 1 || (pass > 1 && span_u8(file, 0) == PASS_SPLIT)) &&
           span_le16(file, 2) <= MOST_SECTORS && type >= RECORD_CHANGE_START &&
           type <= RECORD_PLAIN;
}

static void report_break(Arena *arena, Disk *disk, const Decoder *decoder)
{
    if (decoder->at > decoder->file.size)
        finding_add(arena, &disk->findings, CODE_TRUNCATED, "the archive ends after sector %u%s",
                    decoder->highest,
                    span_u8(decoder->file, 0) == PASS_SPLIT
                        ? "; its other passes are in other files, to be joined to it in order"
                        : "");
    else
        finding_add(arena, &disk->findings, CODE_BAD_HEADER,
                    "the archive makes no sense at byte %zu, so all after sector %u is missing",
                    decoder->at - 1, decoder->highest);
}

static Disk *read_dcm(Arena *arena, Span file, const ReadOptions *options, Error *error)
{
    (void)options;
    if (!recognise(file) || (span_u8(file, 1) & PASS_NUMBER) != 1) {
        error_set(error, "this is not the start of a DCM archive: join its files in order first");
        return NULL;
    }
    const Density density = densities[density_of(file)];
    Decoder measure = {.file = file, .sector_size = density.sector_size};
    const bool complete = decode(&measure);
    if (!complete && measure.highest == 0) {
        error_set(error, "the DCM archive breaks off before its first sector");
        return NULL;
    }
    uint32_t sectors = density.sectors;
    if (measure.highest > sectors)
        sectors = MAX(measure.highest, TWO_SIDED_SECTORS);

    /* Blank sectors are left out, but after a break we cannot tell those from lost ones. */
    const size_t size = size_of_sectors(complete ? sectors : measure.highest, density.sector_size);
    Decoder decoder = {
        .file = file, .sector_size = density.sector_size, .store = arena_array(arena, size, 1)};
    decode(&decoder);

    Disk *disk = disk_new_flat(arena, dcm_container.name, (Span){decoder.store, size}, 0);
    disk->store_is_file = false;
    disk->geometry = atr_geometry(sectors, density.sector_size,
                                  density.sector_size == LONG_SECTOR ? BOOT_SHORT : BOOT_FULL);
    atr_add_density(arena, disk, sectors, density.sector_size);
    if (!complete)
        report_break(arena, disk, &decoder);
    return disk;
}

const Container dcm_container = {"dcm", recognise, read_dcm};
