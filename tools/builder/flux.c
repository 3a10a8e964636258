/* From sectors to cells, and from cells to intervals. */
#include "builder/flux.h"

#include <assert.h>

#include "base/hash.h"

enum {
    CELLS = 16, /* of a byte */
    MARK_HEADER = 0xFE,
    MARK_DATA = 0xFB,
    MARK_DELETED = 0xF8,
    FM_MARK_CLOCKS = 0xC7,
    MFM_SYNC_CELLS = 0x4489,
    DRIFT_CYCLE = 77777, /* cells: not a whole share of any track */
};

/* The lengths are in bytes. */
typedef struct Gaps {
    uint8_t filler;
    uint32_t first, sync, marks, after_header;
} Gaps;

typedef struct Writer {
    Surface *surface;
    Gaps gaps;
    size_t at; /* byte, from the index; it may run on past it */
    bool last_bit;
    uint16_t crc;
} Writer;

static void put_cells(Writer *writer, uint32_t cells, uint8_t byte)
{
    Surface *surface = writer->surface;
    uint8_t *out = surface->cells + writer->at++ * CELLS % surface->count;
    for (int i = 0; i < CELLS; i++)
        out[i] = cells >> (CELLS - 1 - i) & 1;
    writer->last_bit = cells & 1;
    writer->crc = hash_crc16(writer->crc, (Span){&byte, 1});
}

/* `fm_clocks` matters only in FM. */
static void put_clocked(Writer *writer, uint8_t byte, uint8_t fm_clocks)
{
    uint32_t cells = 0;
    bool last = writer->last_bit;
    for (int i = 7; i >= 0; i--) {
        const bool bit = byte >> i & 1;
        const bool clock =
            writer->surface->encoding == ENCODING_FM ? fm_clocks >> i & 1 : !last && !bit;
        cells = cells << 2 | (uint32_t)clock << 1 | bit;
        last = bit;
    }
    put_cells(writer, cells, byte);
}

static void put_bytes(Writer *writer, uint8_t byte, size_t count)
{
    while (count--)
        put_clocked(writer, byte, 0xFF);
}

static void put_field(Writer *writer, uint8_t mark, Span bytes, uint16_t crc_error)
{
    put_bytes(writer, 0, writer->gaps.sync);
    writer->crc = CRC16_START;
    for (uint32_t i = 1; i < writer->gaps.marks; i++)
        put_cells(writer, MFM_SYNC_CELLS, 0xA1);
    put_clocked(writer, mark, FM_MARK_CLOCKS);
    for (size_t i = 0; i < bytes.size; i++)
        put_bytes(writer, bytes.data[i], 1);
    const uint16_t crc = writer->crc ^ crc_error;
    put_bytes(writer, (uint8_t)(crc >> 8), 1);
    put_bytes(writer, (uint8_t)crc, 1);
}

static void put_sector(Arena *arena, Writer *writer, const FluxSector *sector)
{
    const uint8_t header[] = {sector->cyl, sector->head, sector->id,
                              disk_size_code((uint32_t)sector->data.size)};
    put_field(writer, MARK_HEADER, SPAN_OF(header), 0);
    put_bytes(writer, writer->gaps.filler, writer->gaps.after_header);
    for (size_t i = 0; i < COUNT_OF(sector->blemishes); i++) {
        Blemish blemish = sector->blemishes[i];
        blemish.first += (int32_t)(writer->at + writer->gaps.sync + writer->gaps.marks);
        blemish.first %= (int32_t)(writer->surface->count / CELLS);
        if (blemish.kind != BLEMISH_NONE)
            VEC_PUSH(arena, &writer->surface->blemishes, blemish);
    }
    put_field(writer, sector->deleted ? MARK_DELETED : MARK_DATA, sector->data, sector->crc_error);
}

Surface flux_format(Arena *arena, uint32_t cyl, uint32_t head, FluxFormat format,
                    const FluxSector *sectors, size_t count)
{
    const Gaps gaps =
        format.encoding == ENCODING_FM ? (Gaps){0xFF, 16, 6, 1, 11} : (Gaps){0x4E, 60, 12, 4, 22};
    Surface surface = {.cyl = cyl,
                       .head = head,
                       .cell = format.cell,
                       .count = (size_t)format.bytes * CELLS,
                       .cells = arena_array(arena, format.bytes, CELLS),
                       .encoding = format.encoding};
    size_t used = gaps.first;
    for (size_t i = 0; i < count; i++)
        used += 2 * (gaps.sync + gaps.marks + 2) + 4 + gaps.after_header + sectors[i].data.size;
    assert(used + count <= format.bytes);

    Writer writer = {.surface = &surface, .gaps = gaps, .at = format.skew};
    put_bytes(&writer, gaps.filler, gaps.first);
    for (size_t i = 0; i < count; i++) {
        put_sector(arena, &writer, &sectors[i]);
        put_bytes(&writer, gaps.filler, (format.bytes - used) / count);
    }
    put_bytes(&writer, gaps.filler, format.skew + format.bytes - writer.at);
    return surface;
}

SurfaceList flux_format_disk(Arena *arena, Span image, const Geometry *geometry, FluxFormat format,
                             void (*spoil)(FluxSector *sector, uint32_t index))
{
    SurfaceList surfaces = {0};
    FluxSector *sectors = ARENA_ARRAY(arena, FluxSector, geometry->sectors);
    const uint32_t size = geometry->sector_size;
    for (uint32_t track = 0; track < geometry->cylinders * geometry->sides; track++) {
        const uint8_t cyl = (uint8_t)(track / geometry->sides);
        const uint8_t head = (uint8_t)(track % geometry->sides);
        for (uint32_t i = 0; i < geometry->sectors; i++) {
            const uint32_t index = track * geometry->sectors + i;
            sectors[i] = (FluxSector){.cyl = cyl,
                                      .head = head,
                                      .id = (uint8_t)(geometry->first_id + i),
                                      .data = span_sub(image, (uint64_t)index * size, size)};
            if (spoil)
                spoil(&sectors[i], index);
        }
        VEC_PUSH(arena, &surfaces,
                 flux_format(arena, cyl, head, format, sectors, geometry->sectors));
    }
    return surfaces;
}

typedef struct Spinner {
    Arena *arena;
    const Surface *surface;
    FluxDrive drive;
    Random random;
    Spin spin;
    uint64_t cells; /* gone by */
    int64_t now, last;
    bool shifted;
} Spinner;

static Blemish blemish_at(const Surface *surface, size_t cell, uint32_t revolution)
{
    for (size_t i = 0; i < surface->blemishes.count; i++) {
        const Blemish *blemish = &surface->blemishes.items[i];
        if (cell / CELLS - (size_t)blemish->first < blemish->count &&
            (blemish->revolutions == 0 || blemish->revolutions >> revolution % 64 & 1))
            return *blemish;
    }
    return (Blemish){0};
}

/* Likelier small than large, and at most `percent` of a cell either way. */
static int64_t jitter(Spinner *spinner, uint32_t percent)
{
    const uint32_t most = spinner->surface->cell * percent / 100;
    const int64_t late = random_below(&spinner->random, most + 1);
    return late - random_below(&spinner->random, most + 1);
}

static int64_t drifted_cell(const Spinner *spinner)
{
    const int64_t phase = (int64_t)(spinner->cells % DRIFT_CYCLE) * 4;
    const int64_t wave = MIN(phase, 4 * DRIFT_CYCLE - phase) - DRIFT_CYCLE;
    const int64_t cell = spinner->surface->cell;
    return cell + cell * spinner->drive.drift * wave / (100 * DRIFT_CYCLE);
}

static void pass_cell(Spinner *spinner, size_t cell, uint32_t revolution)
{
    const Surface *surface = spinner->surface;
    const Blemish blemish = blemish_at(surface, cell, revolution);
    spinner->now += drifted_cell(spinner);
    spinner->cells++;
    const bool pulse = blemish.kind == BLEMISH_WEAK
                           ? random_below(&spinner->random, 5) < 2
                           : surface->cells[cell] && blemish.kind != BLEMISH_DROPOUT;
    if (!pulse)
        return;
    int64_t time = spinner->now + jitter(spinner, spinner->drive.jitter);
    if (blemish.kind == BLEMISH_JITTER || blemish.kind == BLEMISH_WEAK)
        time += jitter(spinner, blemish.kind == BLEMISH_WEAK ? 100 : blemish.strength);
    if (blemish.kind == BLEMISH_SHIFT && !spinner->shifted)
        time += surface->cell;
    spinner->shifted = blemish.kind == BLEMISH_SHIFT;
    time = MAX(time, spinner->last + surface->cell / 10);
    VEC_PUSH(spinner->arena, &spinner->spin.intervals, (uint32_t)(time - spinner->last));
    spinner->last = time;
}

Spin flux_spin(Arena *arena, const Surface *surface, FluxDrive drive)
{
    Spinner spinner = {.arena = arena,
                       .surface = surface,
                       .drive = drive,
                       .random = {drive.seed << 16 | surface->cyl << 1 | surface->head},
                       .spin = {.cyl = surface->cyl, .head = surface->head}};
    for (uint32_t revolution = 0; revolution < drive.revolutions; revolution++) {
        for (size_t cell = 0; cell < surface->count; cell++)
            pass_cell(&spinner, cell, revolution);
        VEC_PUSH(arena, &spinner.spin.ends, spinner.spin.intervals.count);
    }
    return spinner.spin;
}

SpinList flux_spin_all(Arena *arena, const SurfaceList *surfaces, FluxDrive drive)
{
    SpinList spins = {0};
    for (size_t i = 0; i < surfaces->count; i++)
        VEC_PUSH(arena, &spins, flux_spin(arena, &surfaces->items[i], drive));
    return spins;
}
