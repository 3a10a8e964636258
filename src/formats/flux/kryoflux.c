/* KryoFlux streams: a file for each track. */
#include "formats/flux/capture.h"

enum {
    LAST_TWO_BYTE = 0x07,
    PAD_1 = 0x08,
    PAD_3 = 0x0A,
    OVERFLOW = 0x0B,
    THREE_BYTE = 0x0C,
    OUT_OF_BAND = 0x0D,
    OVERFLOW_TICKS = 65536,

    BLOCK_POSITION = 1,
    BLOCK_INDEX = 2,
    BLOCK_END = 3,
    BLOCK_TEXT = 4,
    BLOCK_END_OF_FILE = 0x0D,
    BLOCK_HEADER_SIZE = 4,
    END_RESULT = 4,
    RESULT_BUFFER_FAULT = 1,
    INDEX_COUNTER = 8,
    TICKS_PER_INDEX_TICK = 8,

    DEFAULT_CLOCK = 24027429, /* Hz */
    SLOWEST_CLOCK = 1000000,
    FASTEST_CLOCK = 1000000000,
    BATCH = 64, /* codes taken at once: a loop of fixed length is one that compilers vectorise */
    PREFETCH = 1024,
    TICK_BITS = 14, /* a tick's length is in fixed point */
};

typedef struct Stream {
    Span bytes;
    size_t at;
    size_t out_of_band; /* bytes so far, which stream positions do not count */
    uint64_t tick, overflow;
    bool ended;
    const char *fault;
    uint32_t pulses; /* of the index */
    uint32_t first_pulse_position, first_pulse_counter;
    uint64_t pulse_lag;
} Stream;

static uint64_t tick_of(uint64_t clock)
{
    return (UINT64_C(1000000000) << TICK_BITS) / clock;
}

static Stream stream_start(Span bytes)
{
    return (Stream){.bytes = bytes, .tick = tick_of(DEFAULT_CLOCK)};
}

static uint32_t time_of(const Stream *stream, uint64_t ticks)
{
    return flux_interval(MIN(ticks, UINT32_MAX) * stream->tick >> TICK_BITS);
}

static void read_clock(Stream *stream, Span text)
{
    size_t at = 0;
    while (at < text.size && !span_matches(text, at, "sck="))
        at++;
    uint64_t clock = 0;
    for (at += strlen("sck="); clock <= FASTEST_CLOCK; at++) {
        const uint8_t digit = span_u8(text, at);
        if (digit < '0' || digit > '9')
            break;
        clock = clock * 10 + (digit - '0');
    }
    if (clock >= SLOWEST_CLOCK && clock <= FASTEST_CLOCK)
        stream->tick = tick_of(clock);
}

static void read_pulse(Stream *stream, Span body)
{
    const uint32_t counter = span_le32(body, INDEX_COUNTER);
    if (stream->pulses == 0) {
        stream->first_pulse_position = span_le32(body, 0);
        stream->first_pulse_counter = counter;
    } else if (stream->pulses == 1) {
        const uint64_t lag = counter - stream->first_pulse_counter;
        stream->pulse_lag = time_of(stream, lag * TICKS_PER_INDEX_TICK);
    }
    stream->pulses++;
}

static void read_block(Stream *stream)
{
    const uint8_t type = span_u8(stream->bytes, stream->at + 1);
    const size_t size = span_le16(stream->bytes, stream->at + 2);
    const Span body = span_sub(stream->bytes, stream->at + BLOCK_HEADER_SIZE, size);
    stream->ended |= type == BLOCK_END || type == BLOCK_END_OF_FILE;
    if (type == BLOCK_END_OF_FILE || body.size < size) {
        stream->at = stream->bytes.size;
        return;
    }
    if (type == BLOCK_TEXT)
        read_clock(stream, body);
    else if (type == BLOCK_INDEX)
        read_pulse(stream, body);
    else if (type == BLOCK_END && span_le32(body, END_RESULT) == RESULT_BUFFER_FAULT)
        stream->fault = "reports that the device's buffer overflowed";
    else if ((type == BLOCK_POSITION || type == BLOCK_END) &&
             span_le32(body, 0) != (uint32_t)(stream->at - stream->out_of_band))
        stream->fault = "lost some bytes on its way from the device";
    stream->at += BLOCK_HEADER_SIZE + size;
    stream->out_of_band += BLOCK_HEADER_SIZE + size;
}

/* Takes one code of any kind. False if it is not an interval. */
static bool read_code(Stream *stream, uint64_t *ticks)
{
    const size_t at = stream->at;
    const uint8_t code = stream->bytes.data[at];
    if (code == OUT_OF_BAND) {
        read_block(stream);
        return false;
    }
    if (code >= PAD_1 && code <= OVERFLOW) {
        stream->overflow += code == OVERFLOW ? OVERFLOW_TICKS : 0;
        stream->at += code <= PAD_3 ? code - PAD_1 + 1 : 1;
        return false;
    }
    if (code <= LAST_TWO_BYTE) {
        *ticks = span_be16(stream->bytes, at);
        stream->at += 2;
    } else if (code == THREE_BYTE) {
        *ticks = span_be16(stream->bytes, at + 1);
        stream->at += 3;
    } else {
        *ticks = code;
        stream->at++;
    }
    *ticks += stream->overflow;
    stream->overflow = 0;
    return stream->at <= stream->bytes.size;
}

/* Nearly all of a stream is one-byte intervals. Takes a batch of them, if that is what comes next.
 */
static bool read_short_codes(Stream *stream, uint32_t *intervals, uint64_t *time)
{
    uint8_t codes[BATCH];
    if (stream->overflow || !span_has(stream->bytes, stream->at, sizeof codes))
        return false;
    __builtin_prefetch(stream->bytes.data + MIN(stream->at + PREFETCH, stream->bytes.size));
    memcpy(codes, stream->bytes.data + stream->at, sizeof codes);
    uint8_t least = UINT8_MAX;
    for (size_t i = 0; i < BATCH; i++)
        least = MIN(least, codes[i]);
    if (least <= OUT_OF_BAND)
        return false;
    const uint32_t tick = (uint32_t)stream->tick;
    uint32_t sum = 0;
    for (size_t i = 0; i < BATCH; i++)
        sum += intervals[i] = codes[i] * tick >> TICK_BITS;
    stream->at += BATCH;
    *time += sum;
    return true;
}

/* Takes at least one code, and adds to `time`. Returns how many intervals it gave, up to `room`. */
static size_t read_some(Stream *stream, uint32_t *intervals, size_t room, uint64_t *time)
{
    if (room >= BATCH && read_short_codes(stream, intervals, time))
        return BATCH;
    uint64_t ticks;
    if (!read_code(stream, &ticks))
        return 0;
    *time += intervals[0] = time_of(stream, ticks);
    return 1;
}

/* How long into the stream a position is. A pulse's block may come well before or after it. */
static uint64_t time_at(Span bytes, uint32_t position)
{
    Stream stream = stream_start(bytes);
    uint64_t time = 0;
    while (stream.at < bytes.size && stream.at - stream.out_of_band < position) {
        uint32_t intervals[BATCH];
        read_some(&stream, intervals, MIN(position - (stream.at - stream.out_of_band), BATCH),
                  &time);
    }
    return time;
}

static void load(const void *context, size_t room, uint64_t duration, Flux *flux)
{
    const TrackFile *file = context;
    Stream stream = stream_start(file->bytes);
    while (stream.at < stream.bytes.size && flux->count < room && flux->duration < duration)
        flux->count +=
            read_some(&stream, flux->intervals + flux->count, room - flux->count, &flux->duration);
    const bool cut = stream.at >= stream.bytes.size && !stream.ended;
    flux->fault = cut ? "stops without its end block" : stream.fault;
    flux->index_time = time_at(file->bytes, stream.first_pulse_position);
    flux->index_lag = stream.pulse_lag;
}

/* Counted in one stream only: the others may never be read to their ends. */
static void describe_revolutions(Arena *arena, Disk *disk, const TrackFile *file)
{
    Stream stream = stream_start(file->bytes);
    uint32_t intervals[BATCH];
    uint64_t time = 0;
    while (stream.at < stream.bytes.size)
        read_some(&stream, intervals, BATCH, &time);
    if (stream.pulses > 1)
        fact_add(arena, &disk->facts, "Revolutions", "%u", stream.pulses - 1);
    else
        fact_add(arena, &disk->facts, "Revolutions", "not marked by index pulses");
}

/* A lone file, a single side and every second cylinder are all ways to capture on purpose. */
static void report_absent_files(Arena *arena, Disk *disk, const FluxSourceList *sources)
{
    bool present[DISK_MAX_CYLINDERS][2] = {{false}};
    bool has_head[2] = {false, false};
    uint32_t step = 2;
    for (size_t i = 0; i < sources->count; i++) {
        const FluxSource *source = &sources->items[i];
        present[source->cyl][source->head] = has_head[source->head] = true;
        step = source->cyl % 2 ? 1 : step;
    }
    TrackSet absent = {0};
    for (uint32_t cyl = 0; sources->count > 1 && cyl <= VEC_LAST(sources)->cyl; cyl += step)
        for (uint32_t head = 0; head < 2; head++)
            if (has_head[head] && !present[cyl][head])
                track_set_add(&absent, cyl, head);
    track_set_report(arena, disk, absent, CODE_TRUNCATED, SEVERITY_WARNING,
                     "the set has no stream file");
}

bool kryoflux_recognise(Span file)
{
    /* There is no signature, but a stream opens with a block of text or of position. */
    const uint8_t type = span_u8(file, 1);
    const Span body = span_sub(file, BLOCK_HEADER_SIZE, span_le16(file, 2));
    if (span_u8(file, 0) != OUT_OF_BAND || body.size == 0 || body.size != span_le16(file, 2))
        return false;
    if (type == BLOCK_TEXT)
        return memchr(body.data, '=', body.size) != NULL;
    return (type == BLOCK_POSITION && body.size == 8) || (type == BLOCK_INDEX && body.size == 12);
}

Disk *kryoflux_read(Arena *arena, const TrackFileList *files, const ReadOptions *options,
                    Error *error)
{
    const TrackFile *by_place[DISK_MAX_CYLINDERS * 2] = {NULL};
    for (size_t i = files->count; i-- > 0;) {
        const TrackFile *file = &files->items[i];
        if (file->cyl < DISK_MAX_CYLINDERS && file->head < 2)
            by_place[file->cyl * 2 + file->head] = file;
    }
    FluxSourceList sources = {0};
    for (size_t i = 0; i < COUNT_OF(by_place); i++) {
        const TrackFile *file = by_place[i];
        if (file)
            VEC_PUSH(
                arena, &sources,
                (FluxSource){file->cyl, file->head, file->bytes, file->bytes.size, file, load});
    }
    Disk *disk = disk_new_tracked(arena, "kryoflux");
    if (sources.count)
        describe_revolutions(arena, disk, sources.items[0].context);
    report_absent_files(arena, disk, &sources);
    return capture_decode(arena, disk, &sources, options, error);
}
