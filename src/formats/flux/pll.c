#include "formats/flux/pll.h"

enum {
    SETTING_SCALE = 10000,
    FRACTION_BITS = 16, /* positions are in cells, fixed point */
    ONE_CELL = 1 << FRACTION_BITS,
    RATE_BITS = 36,  /* rates are in cells a nanosecond */
    PULL_RANGE = 10, /* the rate stays within one part in this of nominal */
    LONGEST_RUN = 4,
    MFM_SYNC = 0x44894489, /* two of the three A1 bytes are enough: the CRC covers them all */
    FM_SYNC = 0xAAAAF5,    /* a zero byte, and the half that all marks share */
};

const PllSetting pll_settings[] = {
    {6000, 500, 0},   {1000, 100, 0},    {3000, 200, 0},   {2000, 50, 0},     {9000, 200, 0},
    {4000, 1000, 0},  {6000, 50, 0},     {500, 20, 0},     {300, 5, 0},       {10000, 0, 0},
    {3000, 200, 800}, {3000, 200, -800}, {1000, 50, 1500}, {1000, 50, -1500},
};
const size_t pll_setting_count = COUNT_OF(pll_settings);

static int64_t clamp(int64_t value, int64_t low, int64_t high)
{
    return MIN(MAX(value, low), high);
}

/* Crowded transitions push each other apart, the more so the worse the head meets the disk. */
static const uint32_t *undo_peak_shift(Arena *arena, const Flux *flux, uint32_t cell, int32_t shift)
{
    uint32_t *intervals = ARENA_ARRAY(arena, uint32_t, flux->count);
    const int64_t most = 2 * (int64_t)cell;
    int64_t last_move = 0;
    for (size_t i = 0; i < flux->count; i++) {
        const int64_t before = flux->intervals[i];
        const int64_t after = flux->intervals[MIN(i + 1, flux->count - 1)];
        const int64_t move = clamp(before - after, -most, most) * shift / SETTING_SCALE;
        intervals[i] = (uint32_t)MAX(before + move - last_move, 0);
        last_move = move;
    }
    return intervals;
}

static void find_runs(const uint32_t *intervals, uint32_t cell, PllSetting setting, Cells *cells)
{
    const int64_t nominal = (INT64_C(1) << RATE_BITS) / cell;
    const int64_t slowest = nominal - nominal / PULL_RANGE;
    const int64_t fastest = nominal + nominal / PULL_RANGE;
    const int64_t pull = nominal * setting.frequency / SETTING_SCALE;
    const int64_t keep = (int64_t)ONE_CELL * (SETTING_SCALE - setting.phase) / SETTING_SCALE;
    uint16_t *runs = cells->runs;
    int64_t rate = nominal;
    int64_t carried = 0;
    int64_t correction = 0;
    for (size_t i = 0; i < cells->count; i++) {
        const int64_t position = (intervals[i] * rate >> (RATE_BITS - FRACTION_BITS)) + carried;
        const int64_t run = (position + ONE_CELL / 2) >> FRACTION_BITS;
        const int64_t error = position - run * ONE_CELL;
        /* One transition late, which lets the processor work on two at once. */
        rate = clamp(rate - correction, slowest, fastest);
        if (run >= 1 && run <= LONGEST_RUN) {
            runs[i] = (uint16_t)run;
            carried = error * keep >> FRACTION_BITS;
            correction = error * pull >> FRACTION_BITS;
        } else {
            runs[i] = (uint16_t)MIN(run, UINT16_MAX);
            carried = run ? error * keep >> FRACTION_BITS : position;
            correction = run ? (rate - nominal) * setting.frequency / SETTING_SCALE : 0;
        }
    }
}

static void find_syncs(Arena *arena, const Flux *flux, Encoding encoding, Cells *cells)
{
    const uint64_t pattern = encoding == ENCODING_FM ? FM_SYNC : MFM_SYNC;
    const uint64_t mask = encoding == ENCODING_FM ? 0xFFFFFF : 0xFFFFFFFF;
    const uint16_t *runs = cells->runs;
    const uint32_t *intervals = flux->intervals;
    const size_t count = cells->count;
    uint64_t window = 0;
    uint64_t time = 0;
    for (size_t i = 0; i < count; i++) {
        time += intervals[i];
        window = window << MIN(runs[i], 63) | 1;
        if ((window & mask) == pattern && runs[i])
            VEC_PUSH(arena, &cells->syncs, (Sync){i + 1, time});
    }
}

Cells pll_run(Arena *arena, const Flux *flux, Recording recording, PllSetting setting)
{
    Cells cells = {.runs = ARENA_ARRAY(arena, uint16_t, flux->count), .count = flux->count};
    const uint32_t *intervals = setting.shift
                                    ? undo_peak_shift(arena, flux, recording.cell, setting.shift)
                                    : flux->intervals;
    find_runs(intervals, recording.cell, setting, &cells);
    find_syncs(arena, flux, recording.encoding, &cells);
    return cells;
}
