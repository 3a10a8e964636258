/* SuperCard Pro images. */
#include "formats/flux/capture.h"

enum {
    HEADER_REVOLUTIONS = 5,
    HEADER_FLAGS = 8,
    HEADER_SAMPLE_WIDTH = 9,
    HEADER_HEADS = 10,
    HEADER_RESOLUTION = 11,
    HEADER_CHECKSUM = 12,
    HEADER_SIZE = 16,
    SLOTS = 168,

    FLAG_FROM_INDEX = 0x01,
    FLAG_NOT_FLOPPY = 0x40,

    TRACK_HEADER_SIZE = 4,
    ROW_DURATION = 0,
    ROW_COUNT = 4,
    ROW_OFFSET = 8,
    ROW_SIZE = 12,

    BASE_TICK = 25,
    OVERFLOW_TICKS = 65536,
};

typedef struct ScpTrack {
    Span bytes; /* from its "TRK" to the end of the file */
    uint32_t revolutions, tick;
    bool from_index;
} ScpTrack;

typedef struct Scp {
    Span file;
    uint32_t offsets[SLOTS];
    TrackSet lost, cut;
} Scp;

static uint32_t row_field(const ScpTrack *track, uint32_t revolution, uint32_t field)
{
    return span_le32(track->bytes, TRACK_HEADER_SIZE + revolution * ROW_SIZE + field);
}

static Span words_of(const ScpTrack *track, uint32_t revolution)
{
    return span_sub(track->bytes, row_field(track, revolution, ROW_OFFSET),
                    (uint64_t)row_field(track, revolution, ROW_COUNT) * 2);
}

/* The revolutions are joined, since sectors lie across the joins. */
static void load(const void *context, size_t room, uint64_t duration, Flux *flux)
{
    const ScpTrack *track = context;
    const uint64_t tick = track->tick;
    uint64_t ticks = 0;
    uint64_t time = 0;
    size_t count = 0;
    for (uint32_t revolution = 0; revolution < track->revolutions; revolution++) {
        const Span words = words_of(track, revolution);
        for (size_t at = 0; at + 1 < words.size && count < room && time < duration; at += 2) {
            const uint32_t word = (uint32_t)(words.data[at] << 8 | words.data[at + 1]);
            ticks += word ? word : OVERFLOW_TICKS;
            if (word) {
                time += flux->intervals[count++] = flux_interval(ticks * tick);
                ticks = 0;
            }
        }
    }
    flux->count = count;
    flux->duration = time;
    /* A first revolution that does not start at the index still ends at one. */
    const uint32_t whole = track->from_index || track->revolutions == 1 ? 0 : 1;
    flux->index_time = whole * tick * row_field(track, 0, ROW_DURATION);
    flux->index_lag = tick * row_field(track, whole, ROW_DURATION);
}

static bool recognise(Span file)
{
    return span_matches(file, 0, "SCP") && file.size >= HEADER_SIZE + sizeof(uint32_t) &&
           span_u8(file, HEADER_HEADS) <= 2;
}

static bool check_header(Span file, Error *error)
{
    const uint8_t width = span_u8(file, HEADER_SAMPLE_WIDTH);
    if (span_u8(file, HEADER_FLAGS) & FLAG_NOT_FLOPPY)
        return FAIL(error, "the SCP file is of a tape or hard disk, not a floppy");
    if (width != 0 && width != 16)
        return FAIL(error, "the SCP file has %u-bit samples; only 16-bit ones can be read", width);
    return true;
}

static uint32_t sum_bytes(Span bytes)
{
    enum {
        BLOCK = 256
    }; /* a fixed length, and a sum that fits 16 bits: the loop is vectorised */
    uint32_t sum = 0;
    size_t at = 0;
    for (; span_has(bytes, at, BLOCK); at += BLOCK) {
        uint16_t part = 0;
        for (size_t i = 0; i < BLOCK; i++)
            part = (uint16_t)(part + bytes.data[at + i]);
        sum += part;
    }
    for (; at < bytes.size; at++)
        sum += bytes.data[at];
    return sum;
}

static void check_sum(Arena *arena, Disk *disk, Span file, const ReadOptions *options)
{
    enum {
        CHUNK = 2 << 20
    };
    const uint32_t stored = span_le32(file, HEADER_CHECKSUM);
    if (stored == 0)
        return;
    uint32_t sum = 0;
    for (size_t at = 0; at < file.size; at += CHUNK) {
        const Span chunk = span_sub(file, at, CHUNK);
        sum += sum_bytes(span_from(chunk, at ? 0 : HEADER_SIZE));
        capture_done_with(options, chunk);
    }
    if (sum != stored)
        finding_add(arena, &disk->findings, CODE_BAD_CHECKSUM,
                    "the SCP file's checksum is %08X, but its bytes add up to %08X", stored, sum);
}

/* The table may be short: it ends where the first track begins. */
static void read_table(Scp *scp)
{
    uint64_t end = scp->file.size;
    for (uint32_t slot = 0, at = HEADER_SIZE; slot < SLOTS && at + 4 <= end; slot++, at += 4) {
        scp->offsets[slot] = span_le32(scp->file, at);
        if (span_matches(scp->file, scp->offsets[slot], "TRK"))
            end = MIN(end, scp->offsets[slot]);
    }
}

/* Old single-sided files number their tracks one after another. */
static bool has_consecutive_slots(const Scp *scp)
{
    bool used[2] = {false, false};
    for (uint32_t slot = 0; slot < SLOTS; slot++)
        used[slot % 2] |= scp->offsets[slot] != 0;
    return span_u8(scp->file, HEADER_HEADS) != 0 && used[0] && used[1];
}

/* Completes a source that has its place. False if there is nothing to read. */
static bool open_track(Arena *arena, Scp *scp, uint32_t offset, FluxSource *source)
{
    ScpTrack *track = ARENA_NEW(arena, ScpTrack);
    *track = (ScpTrack){.bytes = span_from(scp->file, offset),
                        .revolutions = span_u8(scp->file, HEADER_REVOLUTIONS),
                        .tick = BASE_TICK * (span_u8(scp->file, HEADER_RESOLUTION) + 1U),
                        .from_index = span_u8(scp->file, HEADER_FLAGS) & FLAG_FROM_INDEX};
    if (!span_matches(track->bytes, 0, "TRK")) {
        track_set_add(&scp->lost, source->cyl, source->head);
        return false;
    }
    uint64_t promised = 0;
    for (uint32_t revolution = 0; revolution < track->revolutions; revolution++) {
        promised += row_field(track, revolution, ROW_COUNT);
        source->bound += words_of(track, revolution).size / 2;
    }
    if (source->bound < promised)
        track_set_add(&scp->cut, source->cyl, source->head);
    source->bytes = span_sub(track->bytes, 0,
                             TRACK_HEADER_SIZE + track->revolutions * ROW_SIZE + source->bound * 2);
    source->context = track;
    source->load = load;
    return true;
}

static Disk *read_scp(Arena *arena, Span file, const ReadOptions *options, Error *error)
{
    if (!check_header(file, error))
        return NULL;
    Scp scp = {.file = file};
    read_table(&scp);
    const bool consecutive = has_consecutive_slots(&scp);
    FluxSourceList sources = {0};
    for (uint32_t slot = 0; slot < SLOTS; slot++) {
        FluxSource source = {.cyl = consecutive ? slot : slot / 2,
                             .head = consecutive ? span_u8(file, HEADER_HEADS) == 2 : slot % 2};
        if (scp.offsets[slot] && open_track(arena, &scp, scp.offsets[slot], &source))
            VEC_PUSH(arena, &sources, source);
    }

    Disk *disk = disk_new_tracked(arena, scp_container.name);
    fact_add(arena, &disk->facts, "Revolutions", "%u", span_u8(file, HEADER_REVOLUTIONS));
    check_sum(arena, disk, file, options);
    track_set_report(arena, disk, scp.lost, CODE_TRUNCATED, SEVERITY_WARNING,
                     "there is no track where the file's table points");
    track_set_report(arena, disk, scp.cut, CODE_TRUNCATED, SEVERITY_WARNING,
                     "the file ends before the flux does");
    capture_limit_work(arena, disk, file.size / 2, &sources);
    return capture_decode(arena, disk, &sources, options, error);
}

const Container scp_container = {"scp", recognise, read_scp};
