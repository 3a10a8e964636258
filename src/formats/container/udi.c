#include "formats/container/udi.h"

#include "base/buffer.h"
#include "base/hash.h"
#include "formats/container/reader.h"

#define CHECKSUM_POLYNOMIAL UINT32_C(0xEDB88320)
#define SIGN_BIT UINT32_C(0x80000000)

enum {
    HEADER_CHECKSUM_AT = 4,
    HEADER_VERSION = 8,
    HEADER_LAST_CYLINDER = 9,
    HEADER_LAST_HEAD = 10,
    HEADER_FLAGS = 11,
    HEADER_EXTENSION = 12,
    HEADER_SIZE = 16,
    HAS_COMMENT = 0x01,
    CHECKSUM_SIZE = 4,

    TRACK_LENGTH = 1,
    TRACK_HEADER_SIZE = 3,
    TYPE_MFM = 0,
    TYPE_FM = 1,

    MARK_SYNC = 0xA1,
    MARK_ID = 0xFE,
    MARK_FIRST_DATA = 0xF8, /* this and the next are deleted marks */
    MARK_FIRST_NORMAL = 0xFA,
    MARK_LAST_DATA = 0xFB,
    ID_SIZE = 4,
    CRC_SIZE = 2,
    MOST_GAP = 60, /* between an ID and its data mark; controllers give up after about 43 */
};

/* A track's bytes. Places in it wrap round, since a sector may cross the index. */
typedef struct Ring {
    Span bytes, marks;
    uint32_t length;
    bool fm;
} Ring;

/* Where a sector's data is, on its track and in the store. */
typedef struct DataField {
    Ring ring;
    uint32_t at, size;
    uint64_t offset;
} DataField;

typedef struct Parser {
    Arena *arena;
    Span file;
    uint64_t at;
    Disk *disk;
    Buffer store;
    VEC(DataField) fields;
} Parser;

uint32_t udi_checksum(Span bytes)
{
    /* Shifts keep the sign, so a byte's worth is the table's entry over a signed shift. */
    uint32_t table[UINT8_MAX + 1];
    for (uint32_t byte = 0; byte < COUNT_OF(table); byte++) {
        uint32_t value = byte;
        for (int bit = 0; bit < 8; bit++)
            value = (value >> 1 | (value & SIGN_BIT)) ^ (value & 1 ? CHECKSUM_POLYNOMIAL : 0);
        table[byte] = value;
    }
    uint32_t sum = 0;
    for (size_t i = 0; i < bytes.size; i++)
        sum = table[(uint8_t)sum ^ bytes.data[i]] ^ (sum >> 8 | (sum & SIGN_BIT ? 0xFF000000 : 0));
    return ~sum;
}

static bool recognise(Span file)
{
    return (span_matches(file, 0, "UDI!") || span_matches(file, 0, "udi!")) &&
           span_u8(file, HEADER_LAST_HEAD) <= 1;
}

static uint8_t ring_byte(const Ring *ring, uint32_t at)
{
    return span_u8(ring->bytes, at % ring->length);
}

static bool ring_is_flagged(const Ring *ring, uint32_t at)
{
    at %= ring->length;
    return span_u8(ring->marks, at / 8) >> at % 8 & 1;
}

/* In FM the mark itself is flagged; in MFM, the sync bytes before it. */
static bool is_mark(const Ring *ring, uint32_t at)
{
    const uint32_t before = at + ring->length - 1;
    return ring->fm ? ring_is_flagged(ring, at)
                    : ring_is_flagged(ring, before) && ring_byte(ring, before) == MARK_SYNC;
}

/* Over the mark at `at` and `size` bytes after it. 0 if those end with the right CRC. */
static uint16_t field_crc(const Ring *ring, uint32_t at, uint32_t size)
{
    uint16_t crc = ring->fm ? CRC16_START : CRC16_AFTER_SYNC;
    for (uint32_t left = 1 + size, from = at % ring->length; left; from = 0) {
        const Span part = span_sub(ring->bytes, from, left);
        crc = hash_crc16(crc, part);
        left -= (uint32_t)part.size;
    }
    return crc;
}

static void read_data(Parser *parser, const Ring *ring, uint32_t mark, Sector *sector)
{
    sector->offset = parser->store.size;
    sector->stored = MIN(sector->size, ring->length);
    const Span first = span_sub(ring->bytes, (mark + 1) % ring->length, sector->stored);
    buffer_add(&parser->store, first);
    buffer_add(&parser->store, span_sub(ring->bytes, 0, sector->stored - first.size));
    VEC_PUSH(parser->arena, &parser->fields,
             (DataField){*ring, mark + 1, sector->stored, sector->offset});
    if (sector->stored < sector->size || field_crc(ring, mark, sector->size + CRC_SIZE) != 0)
        sector->state = SECTOR_BAD_CRC;
    else if (ring_byte(ring, mark) < MARK_FIRST_NORMAL)
        sector->state = SECTOR_DELETED_MARK;
}

static Sector read_sector(Parser *parser, const Ring *ring, uint32_t mark)
{
    uint8_t id[ID_SIZE];
    for (uint32_t i = 0; i < ID_SIZE; i++)
        id[i] = ring_byte(ring, mark + 1 + i);
    Sector sector = reader_sector(SPAN_OF(id));
    sector.bad_id = field_crc(ring, mark, ID_SIZE + CRC_SIZE) != 0;
    const uint32_t gap = mark + 1 + ID_SIZE + CRC_SIZE;
    for (uint32_t at = gap; at < gap + MOST_GAP; at++) {
        const uint8_t byte = ring_byte(ring, at);
        if (byte == MARK_ID && is_mark(ring, at))
            break;
        if (byte >= MARK_FIRST_DATA && byte <= MARK_LAST_DATA && is_mark(ring, at)) {
            read_data(parser, ring, at, &sector);
            break;
        }
    }
    return sector;
}

static Stop read_track(Parser *parser, Track *track)
{
    const Span rest = span_from(parser->file, parser->at);
    const uint32_t length = span_le16(rest, TRACK_LENGTH);
    const uint64_t size = TRACK_HEADER_SIZE + length + divide_up(length, 8);
    if (span_u8(rest, 0) > TYPE_FM)
        return STOP_GARBLED;
    if (rest.size < size)
        return STOP_CUT;
    const Ring ring = {.bytes = span_sub(rest, TRACK_HEADER_SIZE, length),
                       .marks = span_from(rest, TRACK_HEADER_SIZE + length),
                       .length = length,
                       .fm = span_u8(rest, 0) != TYPE_MFM};
    parser->at += size;
    track->encoding = ring.fm ? ENCODING_FM : ENCODING_MFM;
    for (uint32_t at = 0; at < length; at++) {
        if (span_u8(ring.bytes, at) != MARK_ID || !is_mark(&ring, at))
            continue;
        if (track->sectors.count == READER_MAX_SECTORS || parser->store.size > READER_MAX_DATA)
            return STOP_TOO_BIG;
        const Sector sector = read_sector(parser, &ring, at);
        VEC_PUSH(parser->arena, &track->sectors, sector);
    }
    return STOP_NONE;
}

static Stop parse(Parser *parser, Arena *arena, Span file)
{
    const uint32_t sides = span_u8(file, HEADER_LAST_HEAD) + 1U;
    const uint32_t tracks = (span_u8(file, HEADER_LAST_CYLINDER) + 1U) * sides;
    *parser = (Parser){.arena = arena,
                       .file = file,
                       .at = (uint64_t)HEADER_SIZE + span_le32(file, HEADER_EXTENSION),
                       .disk = disk_new_tracked(arena, "udi"),
                       .store = {.arena = arena}};
    buffer_reserve(&parser->store, MIN(file.size, READER_MAX_DATA));
    Stop stop = STOP_NONE;
    for (uint32_t i = 0; i < tracks && stop == STOP_NONE; i++)
        stop = read_track(parser, disk_add_track(parser->disk, i / sides, i % sides));
    parser->disk->store = buffer_span(&parser->store);
    return stop;
}

/* All that the checksum covers; or nothing, if there is no checksum where the header says. */
static Span checksummed_part(const Parser *parser)
{
    const uint32_t at = span_le32(parser->file, HEADER_CHECKSUM_AT);
    const bool there = at >= parser->at && span_has(parser->file, at, CHECKSUM_SIZE) &&
                       span_u8(parser->file, HEADER_VERSION) == 0;
    return span_sub(parser->file, 0, there ? at : 0);
}

static Disk *read_udi(Arena *arena, Span file, const ReadOptions *options, Error *error)
{
    (void)options;
    if (span_matches(file, 0, "udi!"))
        return READER_FAIL(error, "it is a compressed UDI file, which is not supported");
    Parser parser;
    const Stop stop = parse(&parser, arena, file);
    const Span covered = checksummed_part(&parser);
    if (stop == STOP_NONE && (span_u8(file, HEADER_FLAGS) & HAS_COMMENT))
        reader_add_text(arena, parser.disk, FACT_COMMENT,
                        reader_until_nul(span_from(covered, parser.at)));
    if (covered.size && udi_checksum(covered) != span_le32(file, covered.size))
        finding_add(arena, &parser.disk->findings, CODE_BAD_CHECKSUM,
                    "the UDI file's checksum is wrong; each sector is still judged by its own CRC");
    return reader_finish(arena, parser.disk, "UDI", stop, error);
}

const Container udi_container = {"udi", recognise, read_udi};

/* The CRC changes by as much as the data's does, so a sector that failed it still fails. */
static void rewrite_field(uint8_t *track, const DataField *field, Span before, Span after)
{
    const uint32_t length = field->ring.length;
    const uint16_t change = hash_crc16(0, before) ^ hash_crc16(0, after);
    for (uint32_t i = 0; i < after.size; i++)
        track[(field->at + i) % length] = after.data[i];
    track[(field->at + field->size) % length] ^= (uint8_t)(change >> 8);
    track[(field->at + field->size + 1) % length] ^= (uint8_t)change;
}

Span udi_rewrite(Arena *arena, Span file, const Disk *draft)
{
    Parser parser;
    parse(&parser, arena, file);
    uint8_t *out = arena_copy(arena, file.data, file.size);
    bool changed = false;
    for (size_t i = 0; i < parser.fields.count; i++) {
        const DataField *field = &parser.fields.items[i];
        const Span before = span_sub(parser.disk->store, field->offset, field->size);
        const Span after = disk_bytes(draft, field->offset, field->size);
        if (!span_equal(before, after)) {
            rewrite_field(out + (field->ring.bytes.data - file.data), field, before, after);
            changed = true;
        }
    }
    const size_t covered = checksummed_part(&parser).size;
    if (changed && covered)
        put_le32(out + covered, udi_checksum((Span){out, covered}));
    return (Span){out, file.size};
}
