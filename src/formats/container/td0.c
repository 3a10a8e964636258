/* Teledisk. */
#include "base/buffer.h"
#include "base/text.h"
#include "formats/container/lzhuf.h"
#include "formats/container/lzw.h"
#include "formats/container/reader.h"

enum {
    HEADER_VOLUME = 2,
    HEADER_VERSION = 4,
    HEADER_RATE = 5,
    HEADER_STEPPING = 7,
    HEADER_ALLOCATED_ONLY = 8,
    HEADER_CRC = 10,
    HEADER_SIZE = 12,
    FIRST_LZHUF_VERSION = 20,
    RATE_MASK = 0x03,
    IS_FM = 0x80, /* in the rate, and in a track's head */
    HAS_COMMENT = 0x80,

    COMMENT_LENGTH = 2,
    COMMENT_DATE = 4,
    COMMENT_HEADER_SIZE = 10,

    TRACK_COUNT = 0,
    TRACK_CYLINDER = 1,
    TRACK_HEAD = 2,
    TRACK_CHECK = 3,
    TRACK_HEADER_SIZE = 4,
    END_OF_IMAGE = 0xFF,

    SECTOR_FLAGS = 4,
    SECTOR_CHECK = 5,
    SECTOR_HEADER_SIZE = 6,
    LARGEST_SIZE_CODE = 7,
    FLAG_CRC_ERROR = 0x02,
    FLAG_DELETED = 0x04,
    FLAG_SKIPPED = 0x10,
    FLAG_NO_DATA = 0x20,
    FLAG_NO_ID = 0x40,

    METHOD_PLAIN = 0,
    METHOD_PAIRS = 1,
    METHOD_RUNS = 2,

    CRC_POLYNOMIAL = 0xA097,
};

typedef struct Parser {
    Arena *arena;
    Span header, body;
    size_t at;
    Disk *disk;
    Buffer store;
    size_t failed_checks;
    uint16_t crc_table[UINT8_MAX + 1];
} Parser;

static uint16_t crc_of_byte(uint32_t byte)
{
    uint32_t crc = byte << 8;
    for (int bit = 0; bit < 8; bit++)
        crc = crc << 1 ^ (crc & 0x8000 ? CRC_POLYNOMIAL : 0);
    return (uint16_t)crc;
}

/* `table` holds crc_of_byte's answers, or is NULL. */
static uint16_t crc_of(const uint16_t *table, Span bytes)
{
    uint16_t crc = 0;
    for (size_t i = 0; i < bytes.size; i++) {
        const uint32_t top = crc >> 8 ^ bytes.data[i];
        crc = (uint16_t)(crc << 8 ^ (table ? table[top] : crc_of_byte(top)));
    }
    return crc;
}

static bool recognise(Span file)
{
    return (span_matches(file, 0, "TD") || span_matches(file, 0, "td")) &&
           file.size >= HEADER_SIZE &&
           crc_of(NULL, span_sub(file, 0, HEADER_CRC)) == span_le16(file, HEADER_CRC);
}

static Span take(Parser *parser, size_t size)
{
    const Span bytes = span_sub(parser->body, parser->at, size);
    parser->at += size;
    return bytes;
}

static void read_comment(Parser *parser)
{
    const Span header = take(parser, COMMENT_HEADER_SIZE);
    const Span date = span_from(header, COMMENT_DATE);
    fact_add(parser->arena, &parser->disk->facts, "Dumped", "%04d-%02d-%02d %02d:%02d:%02d",
             1900 + span_u8(date, 0), 1 + span_u8(date, 1), span_u8(date, 2), span_u8(date, 3),
             span_u8(date, 4), span_u8(date, 5));
    reader_add_text(parser->arena, parser->disk, FACT_COMMENT,
                    take(parser, span_le16(header, COMMENT_LENGTH)));
}

/* Adds a data block's bytes to the store, up to `end`. */
static void expand(Buffer *store, Span block, size_t end)
{
    const uint8_t method = span_u8(block, 0);
    for (block = span_from(block, 1); block.size && method <= METHOD_RUNS;) {
        size_t skip = 2;
        size_t length = 2;
        uint32_t times = span_le16(block, 0);
        if (method == METHOD_PLAIN) {
            skip = 0;
            length = block.size;
            times = 1;
        } else if (method == METHOD_RUNS) {
            const uint8_t power = block.data[0];
            length = power ? (size_t)1 << MIN(power, 16) : span_u8(block, 1);
            times = power ? span_u8(block, 1) : 1;
        }
        const Span pattern = span_sub(block, skip, length);
        times = pattern.size < length ? MIN(times, 1) : times;
        for (; times && store->size < end; times--)
            buffer_add(store, span_sub(pattern, 0, end - store->size));
        block = span_from(block, skip + length);
    }
}

static Stop read_sector(Parser *parser, Track *track)
{
    const Span header = take(parser, SECTOR_HEADER_SIZE);
    if (header.size < SECTOR_HEADER_SIZE)
        return STOP_CUT;
    if (parser->store.size > READER_MAX_DATA || track->sectors.count == READER_MAX_SECTORS)
        return STOP_TOO_BIG;
    const uint8_t flags = header.data[SECTOR_FLAGS];
    Sector sector = reader_sector(header);
    sector.bad_id = flags & FLAG_NO_ID;
    sector.offset = parser->store.size;
    if (!(flags & (FLAG_SKIPPED | FLAG_NO_DATA)) && sector.size_code <= LARGEST_SIZE_CODE)
        expand(&parser->store, take(parser, span_le16(take(parser, 2), 0)),
               sector.offset + sector.size);

    const Span data = span_from(buffer_span(&parser->store), sector.offset);
    const bool cut = parser->at > parser->body.size;
    const bool spoilt =
        data.size && !cut && (uint8_t)crc_of(parser->crc_table, data) != header.data[SECTOR_CHECK];
    parser->failed_checks += spoilt;
    sector.stored = (uint32_t)data.size;
    if (data.size && (spoilt || (flags & FLAG_CRC_ERROR)))
        sector.state = SECTOR_BAD_CRC;
    else if (flags & FLAG_DELETED)
        sector.state = SECTOR_DELETED_MARK;
    VEC_PUSH(parser->arena, &track->sectors, sector);
    return cut ? STOP_CUT : STOP_NONE;
}

static Stop read_track(Parser *parser)
{
    static const uint16_t rates[RATE_MASK + 1] = {250, 300, 500, 0};
    const Span header = take(parser, TRACK_HEADER_SIZE);
    if (header.size < TRACK_HEADER_SIZE)
        return STOP_CUT;
    const uint8_t head = header.data[TRACK_HEAD];
    const uint8_t check = header.data[TRACK_CHECK];
    const uint8_t rate = parser->header.data[HEADER_RATE];
    Track *track = NULL;
    /* Some writers leave the check byte at 0. */
    if (check == 0 || check == (uint8_t)crc_of(parser->crc_table, span_sub(header, 0, TRACK_CHECK)))
        track = disk_add_track(parser->disk, header.data[TRACK_CYLINDER], head & ~IS_FM);
    if (!track)
        return STOP_GARBLED;
    track->encoding = (head | rate) & IS_FM ? ENCODING_FM : ENCODING_MFM;
    track->rate = rates[rate & RATE_MASK];
    Stop stop = STOP_NONE;
    for (uint32_t i = 0; i < header.data[TRACK_COUNT] && stop == STOP_NONE; i++)
        stop = read_sector(parser, track);
    return stop;
}

static void add_findings(const Parser *parser)
{
    Arena *arena = parser->arena;
    FindingList *findings = &parser->disk->findings;
    if (parser->failed_checks)
        finding_add(arena, findings, CODE_BAD_CHECKSUM,
                    "the TD0 file is damaged: its own check fails for %s",
                    text_count(arena, parser->failed_checks, "sector"));
    if (parser->header.data[HEADER_ALLOCATED_ONLY])
        finding_add(arena, findings, CODE_ODD_SECTOR,
                    "Teledisk was told to skip sectors that MS-DOS had not allocated, so deleted "
                    "data may not have been captured");
    if (parser->header.data[HEADER_VOLUME])
        finding_add(arena, findings, CODE_TRUNCATED,
                    "this is part %d of a Teledisk set; the earlier tracks are in other files",
                    parser->header.data[HEADER_VOLUME] + 1);
}

static Disk *read_td0(Arena *arena, Span file, const ReadOptions *options, Error *error)
{
    (void)options;
    const uint8_t version = span_u8(file, HEADER_VERSION);
    const bool advanced = span_matches(file, 0, "td");
    Parser parser = {.arena = arena,
                     .header = span_sub(file, 0, HEADER_SIZE),
                     .body = span_from(file, HEADER_SIZE),
                     .disk = disk_new_tracked(arena, "td0"),
                     .store = {.arena = arena}};
    for (uint32_t byte = 0; byte < COUNT_OF(parser.crc_table); byte++)
        parser.crc_table[byte] = crc_of_byte(byte);
    if (advanced && version < FIRST_LZHUF_VERSION)
        parser.body = lzw_expand(arena, parser.body, READER_MAX_DATA);
    else if (advanced)
        parser.body = lzhuf_expand(arena, parser.body, READER_MAX_DATA);
    fact_add(arena, &parser.disk->facts, "Creator", "Teledisk %d.%d, %s compression", version / 10,
             version % 10, advanced ? "advanced" : "normal");
    if (span_u8(file, HEADER_STEPPING) & HAS_COMMENT)
        read_comment(&parser);

    Stop stop = STOP_NONE;
    while (stop == STOP_NONE && span_u8(parser.body, parser.at) != END_OF_IMAGE)
        stop = read_track(&parser);
    parser.disk->store = buffer_span(&parser.store);
    add_findings(&parser);
    return reader_finish(arena, parser.disk, "TD0", stop, error);
}

const Container td0_container = {"td0", recognise, read_td0};
