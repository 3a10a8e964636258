/* HxC's HFE, versions 1 and 3: one revolution of cells, played round and round as flux. */
#include "base/random.h"
#include "formats/flux/capture.h"

enum {
    HEADER_CYLINDERS = 9,
    HEADER_SIDES = 10,
    HEADER_RATE = 12,
    HEADER_TABLE = 18,
    BLOCK_SIZE = 512,
    SIDE_SIZE = 256, /* of each block */
    TABLE_ROW_SIZE = 4,
    USUAL_RATE = 250,
    FASTEST_RATE = 2000,

    OP_NOTHING = 0xF0,
    OP_INDEX = 0xF1,
    OP_RATE = 0xF2,
    OP_SKIP = 0xF3,
    OP_WEAK = 0xF4,

    LAPS = 2,      /* so that a sector across the join is whole once */
    WEAK_LAPS = 4, /* so that weak cells are seen to vary */
};

typedef struct HfeTrack {
    Span blocks;
    uint32_t head, size; /* in bytes, of this side alone */
    uint32_t bit_time;
    bool has_opcodes;
} HfeTrack;

typedef struct Player {
    const HfeTrack *track;
    Flux *flux;
    size_t room;
    uint64_t duration;
    uint64_t since; /* the last transition */
    uint32_t bit_time;
    Random random;
    bool weak;
} Player;

/* With its first cell as the highest bit. */
static uint8_t byte_at(const HfeTrack *track, uint32_t at)
{
    static const uint8_t mirrored[] = {0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15};
    const uint8_t byte = span_u8(track->blocks, at / SIDE_SIZE * BLOCK_SIZE +
                                                    track->head * SIDE_SIZE + at % SIDE_SIZE);
    return (uint8_t)(mirrored[byte & 15] << 4 | mirrored[byte >> 4]);
}

/* The low `count` bits, highest first. */
static void play_bits(Player *player, uint32_t bits, uint32_t count)
{
    Flux *flux = player->flux;
    bits &= (1U << count) - 1;
    while (bits && flux->count < player->room) {
        const uint32_t left = 31 - (uint32_t)__builtin_clz(bits);
        flux->duration += flux->intervals[flux->count++] =
            flux_interval(player->since + (uint64_t)(count - left) * player->bit_time);
        player->since = 0;
        bits ^= 1U << left;
        count = left;
    }
    player->since += (uint64_t)count * player->bit_time;
}

/* Returns how many bytes it took. */
static uint32_t play_opcode(Player *player, uint32_t at)
{
    const uint8_t operand = byte_at(player->track, at + 1);
    switch (byte_at(player->track, at)) {
    case OP_INDEX:
        player->flux->index_time = player->flux->duration;
        return 1;
    case OP_RATE:
        player->bit_time = operand ? operand * 1000U / 36 : player->bit_time;
        return 2;
    case OP_SKIP:
        if (at + 2 < player->track->size)
            play_bits(player, byte_at(player->track, at + 2), 8 - MIN(operand, 8U));
        return 3;
    case OP_WEAK:
        player->weak = true;
        play_bits(player, random_below(&player->random, 256) & 0x55, 8);
        return 1;
    default:
        return 1;
    }
}

static bool play_lap(Player *player)
{
    const HfeTrack *track = player->track;
    for (uint32_t at = 0; at < track->size;) {
        if (player->flux->duration >= player->duration)
            return false;
        const uint8_t byte = byte_at(track, at);
        if (track->has_opcodes && byte >= OP_NOTHING) {
            at += play_opcode(player, at);
        } else {
            play_bits(player, byte, 8);
            at++;
        }
    }
    return true;
}

static void load(const void *context, size_t room, uint64_t duration, Flux *flux)
{
    const HfeTrack *track = context;
    Player player = {.track = track,
                     .flux = flux,
                     .room = room,
                     .duration = duration,
                     .bit_time = track->bit_time};
    for (uint32_t lap = 0; lap < (player.weak ? WEAK_LAPS : LAPS) && play_lap(&player); lap++)
        if (lap == 0)
            flux->index_lag = flux->duration + player.since;
    flux->looped = !player.weak;
}

static bool is_version_3(Span file)
{
    return span_matches(file, 0, "HXCHFEV3");
}

static bool recognise(Span file)
{
    return span_matches(file, 0, "HXCPICFE") || is_version_3(file);
}

static uint32_t bit_time_of(Arena *arena, Disk *disk, Span file)
{
    uint32_t rate = span_le16(file, HEADER_RATE);
    if (rate == 0 || rate > FASTEST_RATE) {
        finding_add(arena, &disk->findings, CODE_BAD_HEADER,
                    "the HFE header gives a rate of %u kbit/s; %u is assumed", rate, USUAL_RATE)
            ->severity = SEVERITY_WARNING;
        rate = USUAL_RATE;
    }
    return 500000 / rate;
}

/* How many of a side's bytes the blocks hold. */
static uint32_t bytes_held(Span blocks, uint32_t head)
{
    const Span last =
        span_sub(blocks, blocks.size / BLOCK_SIZE * BLOCK_SIZE + head * SIDE_SIZE, SIDE_SIZE);
    return (uint32_t)(blocks.size / BLOCK_SIZE * SIDE_SIZE + last.size);
}

static Disk *read_hfe(Arena *arena, Span file, const ReadOptions *options, Error *error)
{
    Disk *disk = disk_new_tracked(arena, hfe_container.name);
    const uint32_t bit_time = bit_time_of(arena, disk, file);
    const uint32_t sides = span_u8(file, HEADER_SIDES) > 1 ? 2 : 1;
    const Span table = span_from(file, (uint64_t)span_le16(file, HEADER_TABLE) * BLOCK_SIZE);
    FluxSourceList sources = {0};
    TrackSet cut = {0};
    for (uint32_t place = 0; place < span_u8(file, HEADER_CYLINDERS) * sides; place++) {
        const uint32_t cyl = place / sides;
        const uint32_t head = place % sides;
        const Span row = span_sub(table, cyl * TABLE_ROW_SIZE, TABLE_ROW_SIZE);
        const uint32_t size = span_le16(row, 2) / 2;
        const Span blocks = span_sub(file, (uint64_t)span_le16(row, 0) * BLOCK_SIZE,
                                     divide_up(size, SIDE_SIZE) * BLOCK_SIZE);
        HfeTrack *track = ARENA_NEW(arena, HfeTrack);
        *track = (HfeTrack){blocks, head, MIN(size, bytes_held(blocks, head)), bit_time,
                            is_version_3(file)};
        if (row.size < TABLE_ROW_SIZE || track->size < size)
            track_set_add(&cut, cyl, head);
        if (track->size)
            VEC_PUSH(
                arena, &sources,
                (FluxSource){cyl, head, blocks, (size_t)track->size * 8 * WEAK_LAPS, track, load});
    }
    fact_add(arena, &disk->facts, "HFE version", "%d", is_version_3(file) ? 3 : 1);
    track_set_report(arena, disk, cut, CODE_TRUNCATED, SEVERITY_WARNING,
                     "the file ends before the track does");
    capture_limit_work(arena, disk, (uint64_t)file.size * 8 * WEAK_LAPS, &sources);
    return capture_decode(arena, disk, &sources, options, error);
}

const Container hfe_container = {"hfe", recognise, read_hfe};
