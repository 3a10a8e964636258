#include "formats/container/imd.h"

#include "formats/container/reader.h"

enum {
    TRACK_MODE = 0,
    TRACK_CYLINDER = 1,
    TRACK_HEAD = 2,
    TRACK_COUNT = 3,
    TRACK_SIZE_CODE = 4,
    TRACK_HEADER_SIZE = 5,
    LAST_RECORD_TYPE = 8,
};

const uint16_t imd_rates[IMD_FIRST_MFM_MODE] = {500, 300, 250};

/* Where a sector's data is, in the file and in the store. */
typedef struct Record {
    size_t at, length;
    uint64_t offset;
    uint32_t stored;
} Record;

typedef struct Parser {
    Arena *arena;
    Span file;
    size_t at;
    Disk *disk;
    Buffer store;
    VEC(Record) records;
} Parser;

static bool recognise(Span file)
{
    return span_matches(file, 0, "IMD ") && memchr(file.data, IMD_END_OF_TEXT, file.size);
}

static Span take(Parser *parser, size_t size)
{
    const Span bytes = span_sub(parser->file, parser->at, size);
    parser->at += size;
    return bytes;
}

static bool overran(const Parser *parser)
{
    return parser->at > parser->file.size;
}

static Stop read_record(Parser *parser, Sector *sector)
{
    const size_t start = parser->at;
    const uint8_t type = span_u8(take(parser, 1), 0);
    sector->state = SECTOR_MISSING;
    if (type > LAST_RECORD_TYPE || sector->size > DISK_MAX_READ || sector->size == 0)
        return STOP_GARBLED;
    if (type == IMD_NO_DATA)
        return overran(parser) ? STOP_CUT : STOP_NONE;
    if (parser->store.size > READER_MAX_DATA)
        return STOP_TOO_BIG;

    const uint8_t flags = type - 1;
    const Span data = take(parser, flags & IMD_FILLED ? 1 : sector->size);
    sector->offset = parser->store.size;
    if ((flags & IMD_FILLED) && data.size)
        buffer_fill(&parser->store, data.data[0], sector->size);
    else
        buffer_add(&parser->store, data);
    sector->stored = (uint32_t)(parser->store.size - sector->offset);
    sector->state = flags & IMD_ERROR     ? SECTOR_BAD_CRC
                    : flags & IMD_DELETED ? SECTOR_DELETED_MARK
                                          : SECTOR_GOOD;
    VEC_PUSH(parser->arena, &parser->records,
             (Record){start, 1 + data.size, sector->offset, sector->stored});
    return overran(parser) ? STOP_CUT : STOP_NONE;
}

static Stop read_sectors(Parser *parser, Track *track, Span header)
{
    const uint8_t flags = header.data[TRACK_HEAD];
    const uint8_t count = header.data[TRACK_COUNT];
    const uint8_t code = header.data[TRACK_SIZE_CODE];
    const Span ids = take(parser, count);
    const Span cylinders = take(parser, flags & IMD_HAS_CYLINDER_MAP ? count : 0);
    const Span heads = take(parser, flags & IMD_HAS_HEAD_MAP ? count : 0);
    const Span sizes = take(parser, code == IMD_SIZE_TABLE ? count * 2 : 0);
    if (overran(parser))
        return STOP_CUT;
    if (track->sectors.count + count > READER_MAX_SECTORS)
        return STOP_TOO_BIG;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t size = sizes.size ? span_le16(sizes, i * 2) : reader_sector_size(code);
        Sector sector = {.id_cyl = cylinders.size ? cylinders.data[i] : header.data[TRACK_CYLINDER],
                         .id_head = heads.size ? heads.data[i] : flags & 1,
                         .id = span_u8(ids, i),
                         .size_code = disk_size_code(size),
                         .size = size};
        const Stop stop = read_record(parser, &sector);
        if (stop == STOP_NONE || sector.stored)
            VEC_PUSH(parser->arena, &track->sectors, sector);
        if (stop != STOP_NONE)
            return stop;
    }
    return STOP_NONE;
}

static Stop read_track(Parser *parser)
{
    const Span header = take(parser, TRACK_HEADER_SIZE);
    if (header.size < TRACK_HEADER_SIZE)
        return STOP_CUT;
    const uint8_t mode = header.data[TRACK_MODE];
    const uint8_t head = header.data[TRACK_HEAD] & ~(IMD_HAS_CYLINDER_MAP | IMD_HAS_HEAD_MAP);
    const uint8_t code = header.data[TRACK_SIZE_CODE];
    if (mode >= 2 * IMD_FIRST_MFM_MODE || head > 1 ||
        (code > IMD_LARGEST_SIZE_CODE && code != IMD_SIZE_TABLE))
        return STOP_GARBLED;
    Track *track = disk_add_track(parser->disk, header.data[TRACK_CYLINDER], head);
    track->encoding = mode < IMD_FIRST_MFM_MODE ? ENCODING_FM : ENCODING_MFM;
    track->rate = imd_rates[mode % IMD_FIRST_MFM_MODE];
    return read_sectors(parser, track, header);
}

static void read_text(Parser *parser)
{
    const Span file = parser->file;
    const uint8_t *end = memchr(file.data, IMD_END_OF_TEXT, file.size);
    const Span text = take(parser, end ? (size_t)(end - file.data) : file.size);
    size_t line = 0;
    while (line < text.size && !strchr("\r\n", text.data[line]))
        line++;
    reader_add_text(parser->arena, parser->disk, "Creator", span_sub(text, 0, line));
    reader_add_text(parser->arena, parser->disk, FACT_COMMENT, span_from(text, line));
    take(parser, 1);
}

static Stop parse(Parser *parser, Arena *arena, Span file)
{
    *parser = (Parser){.arena = arena,
                       .file = file,
                       .disk = disk_new_tracked(arena, "imd"),
                       .store = {.arena = arena}};
    buffer_reserve(&parser->store, MIN(file.size, READER_MAX_DATA));
    read_text(parser);
    /* XMODEM pads a file with the same byte that ends the text. */
    const size_t end = span_trim_end(file, IMD_END_OF_TEXT).size;
    Stop stop = parser->at < end ? STOP_NONE : STOP_CUT;
    while (stop == STOP_NONE && parser->at < end)
        stop = read_track(parser);
    parser->disk->store = buffer_span(&parser->store);
    return stop;
}

static Disk *read_imd(Arena *arena, Span file, const ReadOptions *options, Error *error)
{
    (void)options;
    Parser parser;
    const Stop stop = parse(&parser, arena, file);
    return reader_finish(arena, parser.disk, "IMD", stop, error);
}

const Container imd_container = {"imd", recognise, read_imd};

void imd_put_record(Buffer *out, uint8_t flags, Span data)
{
    const bool filled = span_is_all(data, span_u8(data, 0));
    buffer_u8(out, 1 + ((flags & ~IMD_FILLED) | (filled ? IMD_FILLED : 0)));
    buffer_add(out, span_sub(data, 0, filled ? 1 : data.size));
}

Span imd_rewrite(Arena *arena, Span file, const Disk *draft)
{
    Parser parser;
    parse(&parser, arena, file);
    Buffer out = {.arena = arena};
    size_t copied = 0;
    for (size_t i = 0; i < parser.records.count; i++) {
        const Record *record = &parser.records.items[i];
        const Span now = disk_bytes(draft, record->offset, record->stored);
        if (span_equal(now, span_sub(parser.disk->store, record->offset, record->stored)))
            continue;
        /* A full record stays one, so that one cut short by the end of the file stays short. */
        const uint8_t flags = file.data[record->at] - 1;
        buffer_add(&out, span_sub(file, copied, record->at - copied + !(flags & IMD_FILLED)));
        if (flags & IMD_FILLED)
            imd_put_record(&out, flags, now);
        else
            buffer_add(&out, now);
        copied = record->at + record->length;
    }
    buffer_add(&out, span_from(file, copied));
    return buffer_span(&out);
}
