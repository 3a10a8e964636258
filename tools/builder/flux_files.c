/* Captures as files: SCP, KryoFlux and HFE. */
#include "base/buffer.h"
#include "builder/flux.h"

enum {
    SCP_TICK = 25,
    SCP_HEADER_SIZE = 16,
    SCP_SLOTS = 168,
    SCP_ROW_SIZE = 12,

    KRYOFLUX_CLOCK = 24027429,

    HFE_BLOCK = 512,
    HFE_SIDE = 256,
    HFE_WEAK = 0xF4,
    HFE_INDEX = 0xF1,
};

static void put_be16(Buffer *out, uint32_t value)
{
    buffer_u8(out, value >> 8);
    buffer_u8(out, value);
}

/* Rounds times rather than intervals, so that the errors do not add up. */
static uint32_t next_ticks(uint64_t *time, uint32_t interval, uint64_t clock)
{
    const uint64_t before = *time * clock / 1000000000;
    *time += interval;
    return (uint32_t)(*time * clock / 1000000000 - before);
}

static void put_scp_track(Buffer *out, const Spin *spin)
{
    const size_t start = out->size;
    put_le32(out->data + SCP_HEADER_SIZE + 4 * (spin->cyl * 2 + spin->head), (uint32_t)start);
    buffer_text(out, "TRK");
    buffer_u8(out, spin->cyl * 2 + spin->head);
    buffer_fill(out, 0, SCP_ROW_SIZE * spin->ends.count);
    uint64_t time = 0;
    size_t next = 0;
    for (size_t revolution = 0; revolution < spin->ends.count; revolution++) {
        const size_t words = out->size;
        const uint64_t began = time;
        for (; next < spin->ends.items[revolution]; next++) {
            const uint32_t ticks =
                next_ticks(&time, spin->intervals.items[next], 1000000000 / SCP_TICK);
            buffer_fill(out, 0, 2 * (ticks >> 16));
            put_be16(out, MAX(ticks & 0xFFFF, 1));
        }
        uint8_t *row = out->data + start + 4 + SCP_ROW_SIZE * revolution;
        put_le32(row, (uint32_t)((time - began) / SCP_TICK));
        put_le32(row + 4, (uint32_t)(out->size - words) / 2);
        put_le32(row + 8, (uint32_t)(words - start));
    }
}

Span flux_scp(Arena *arena, const Spin *spins, size_t count)
{
    enum {
        VERSION = 0x22,
        OTHER_DISK = 0x80,
        FROM_INDEX_OTHER_MAKER = 0x81
    };
    uint32_t heads = 0;
    for (size_t i = 0; i < count; i++)
        heads |= 1U << spins[i].head;
    Buffer out = {.arena = arena};
    buffer_text(&out, "SCP");
    const uint8_t header[] = {VERSION,
                              OTHER_DISK,
                              (uint8_t)spins[0].ends.count,
                              (uint8_t)(spins[0].cyl * 2 + spins[0].head),
                              (uint8_t)(spins[count - 1].cyl * 2 + spins[count - 1].head),
                              FROM_INDEX_OTHER_MAKER,
                              0,
                              (uint8_t)(heads % 3)};
    buffer_add(&out, SPAN_OF(header));
    buffer_fill(&out, 0, SCP_HEADER_SIZE + 4 * SCP_SLOTS - out.size);
    for (size_t i = 0; i < count; i++)
        put_scp_track(&out, &spins[i]);
    uint32_t sum = 0;
    for (size_t i = SCP_HEADER_SIZE; i < out.size; i++)
        sum += out.data[i];
    put_le32(out.data + SCP_HEADER_SIZE - 4, sum);
    return buffer_span(&out);
}

static void put_kryoflux_interval(Buffer *out, uint32_t ticks)
{
    buffer_fill(out, 0x0B, ticks >> 16);
    ticks &= 0xFFFF;
    if (ticks >= 0x800)
        buffer_u8(out, 0x0C);
    if (ticks >= 0x0E && ticks <= 0xFF)
        buffer_u8(out, ticks);
    else
        put_be16(out, ticks);
}

/* Returns how many bytes it took, which stream positions leave out. */
static size_t put_kryoflux_block(Buffer *out, uint8_t type, const uint32_t *words, size_t count)
{
    buffer_u8(out, 0x0D);
    buffer_u8(out, type);
    buffer_le16(out, (uint32_t)count * 4);
    for (size_t i = 0; i < count; i++)
        buffer_le32(out, words[i]);
    return 4 + count * 4;
}

Span flux_kryoflux(Arena *arena, const Spin *spin)
{
    enum {
        INDEX = 2,
        END = 3
    };
    static const char text[] = "name=e5rescue, sck=24027428.5714285, ick=3003428.5714285";
    Buffer out = {.arena = arena};
    buffer_text(&out, "\x0D\x04");
    buffer_le16(&out, sizeof text);
    buffer_add(&out, SPAN_OF(text));
    size_t aside = out.size;
    uint64_t time = 0;
    size_t revolution = 0;
    for (size_t i = 0; i <= spin->intervals.count; i++) {
        if (revolution < spin->ends.count && (i == 0 || i == spin->ends.items[revolution])) {
            const uint32_t pulse[] = {(uint32_t)(out.size - aside), 0,
                                      (uint32_t)(time * KRYOFLUX_CLOCK / 8 / 1000000000)};
            aside += put_kryoflux_block(&out, INDEX, pulse, COUNT_OF(pulse));
            revolution += i != 0;
        }
        if (i < spin->intervals.count)
            put_kryoflux_interval(&out,
                                  next_ticks(&time, spin->intervals.items[i], KRYOFLUX_CLOCK));
    }
    const uint32_t end[] = {(uint32_t)(out.size - aside), 0};
    put_kryoflux_block(&out, END, end, COUNT_OF(end));
    buffer_fill(&out, 0x0D, 7);
    return buffer_span(&out);
}

/* HFE stores FM at double rate. */
static uint32_t hfe_bits_per_cell(const Surface *surface)
{
    return surface->encoding == ENCODING_FM ? 2 : 1;
}

/* With the first bit of each byte highest. */
static Span hfe_side(Arena *arena, const Surface *surface, bool version_3)
{
    const size_t scale = hfe_bits_per_cell(surface);
    Buffer side = {.arena = arena};
    if (version_3)
        buffer_u8(&side, HFE_INDEX);
    uint8_t *bytes = buffer_extend(&side, surface->count * scale / 8);
    for (size_t cell = 0; cell < surface->count; cell++) {
        const size_t bit = (cell + 1) * scale - 1;
        bytes[bit / 8] |= (uint8_t)(surface->cells[cell] << (7 - bit % 8));
    }
    for (size_t i = 0; version_3 && i < surface->blemishes.count; i++) {
        const Blemish *blemish = &surface->blemishes.items[i];
        if (blemish->kind == BLEMISH_WEAK)
            memset(bytes + blemish->first * 2 * scale, HFE_WEAK, blemish->count * 2 * scale);
    }
    return buffer_span(&side);
}

static void put_hfe_cylinder(Buffer *out, const Surface *surfaces, size_t sides, bool version_3)
{
    const size_t start = out->size;
    for (size_t head = 0; head < sides; head++) {
        const Span side = hfe_side(out->arena, &surfaces[head], version_3);
        if (head == 0) {
            uint8_t *row = out->data + HFE_BLOCK + 4 * surfaces->cyl;
            put_le16(row, (uint32_t)(start / HFE_BLOCK));
            put_le16(row + 2, (uint32_t)side.size * 2);
            buffer_fill(out, 0, divide_up(side.size, HFE_SIDE) * HFE_BLOCK);
        }
        for (size_t i = 0; i < side.size * 8; i++) {
            const size_t at = start + i / 8 / HFE_SIDE * HFE_BLOCK + i / 8 % HFE_SIDE;
            out->data[at + head * HFE_SIDE] |=
                (uint8_t)((side.data[i / 8] >> (7 - i % 8) & 1) << i % 8);
        }
    }
}

Span flux_hfe(Arena *arena, const Surface *surfaces, size_t count, bool version_3)
{
    const size_t sides = surfaces[count - 1].head + 1;
    Buffer out = {.arena = arena};
    buffer_text(&out, version_3 ? "HXCHFEV3" : "HXCPICFE");
    buffer_u8(&out, 0);
    buffer_u8(&out, (uint32_t)(count / sides));
    buffer_u8(&out, (uint32_t)sides);
    buffer_u8(&out, surfaces->encoding == ENCODING_FM ? 2 : 0);
    buffer_le16(&out, 500000 * hfe_bits_per_cell(surfaces) / surfaces->cell);
    buffer_le32(&out, 0);
    buffer_le16(&out, 1);
    buffer_fill(&out, 0xFF, 2 * HFE_BLOCK - out.size);
    for (size_t i = 0; i < count; i += sides)
        put_hfe_cylinder(&out, &surfaces[i], sides, version_3);
    return buffer_span(&out);
}
