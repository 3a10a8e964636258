#include "formats/flux/pll.h"

#include <stdlib.h>

#define RARELY(condition) __builtin_expect(condition, 0)

enum {
    SETTING_SCALE = 10000,
    FRACTION_BITS = 16, /* places are in cells, fixed point */
    ONE_CELL = 1 << FRACTION_BITS,
    RATE_BITS = 36,  /* rates are in cells a nanosecond */
    PULL_RANGE = 10, /* the rate stays within one part in this of nominal */
    RELAXATION = 16, /* and goes back by one part in this where there is no flux */
    BLOCK = 32,      /* a loop of fixed length is one that compilers vectorise */
    KEY_RUNS = 6,
    LONGEST_RUN = 4,
    HISTORIES = LONGEST_RUN * LONGEST_RUN, /* the last two runs */
    MAX_BIAS = ONE_CELL / 5,               /* with more, what noise teaches is never unlearnt */
};

typedef struct SyncPattern {
    uint16_t runs[16];
    size_t count;
} SyncPattern;

/* Cells 4489 4489. Two of the three A1 bytes are enough, as the CRC covers them all. */
static const SyncPattern mfm_sync = {{4, 3, 4, 3, 2, 4, 3, 4, 3}, 9};

/* Cells AAAA F5: a zero byte, and the half that all marks share. */
static const SyncPattern fm_sync = {{2, 2, 2, 2, 2, 2, 2, 2, 1, 1, 1, 2, 2}, 13};

typedef struct Clock {
    int64_t nominal, slowest, pull, keep;
    uint64_t range; /* from the slowest rate to the fastest */
    int64_t rate, carried, correction;
} Clock;

const PllSetting pll_settings[] = {
    {6000, 500, 0},   {2000, 50, 0},  {3000, 100, 1200}, {4000, 200, 0},  {1000, 100, 0},
    {1500, 50, 200},  {9000, 200, 0}, {6000, 200, 1200}, {4000, 1000, 0}, {4000, 5, 0},
    {1500, 50, 1200}, {700, 20, 0},   {10000, 0, 0},     {2000, 5, 0},
};
const size_t pll_setting_count = COUNT_OF(pll_settings);

static int64_t clamp(int64_t value, int64_t low, int64_t high)
{
    return MIN(MAX(value, low), high);
}

static Clock clock_start(uint32_t cell, PllSetting setting)
{
    const int64_t nominal = (INT64_C(1) << RATE_BITS) / cell;
    return (Clock){.nominal = nominal,
                   .slowest = nominal - nominal / PULL_RANGE,
                   .range = (uint64_t)nominal / PULL_RANGE * 2,
                   .pull = nominal * setting.frequency / SETTING_SCALE,
                   .keep = (int64_t)ONE_CELL * (SETTING_SCALE - setting.phase) / SETTING_SCALE,
                   .rate = nominal};
}

/* Where the next transition falls, counted from the cell of the last. */
static inline int64_t clock_place(const Clock *clock, uint32_t interval)
{
    return (interval * clock->rate >> (RATE_BITS - FRACTION_BITS)) + clock->carried;
}

static inline int64_t nearest_run(int64_t place)
{
    return (place + ONE_CELL / 2) >> FRACTION_BITS;
}

/* Takes the transition to end `run` cells, and returns that. */
static inline uint16_t clock_follow(Clock *clock, int64_t run, int64_t error)
{
    /* One transition late, which lets the processor work on two at once. */
    clock->rate -= clock->correction;
    if (RARELY((uint64_t)(clock->rate - clock->slowest) > clock->range))
        clock->rate = clamp(clock->rate, clock->slowest, clock->slowest + (int64_t)clock->range);
    if (!RARELY(run < 1 || run > LONGEST_RUN)) {
        clock->carried = error * clock->keep >> FRACTION_BITS;
        clock->correction = error * clock->pull >> FRACTION_BITS;
        return (uint16_t)run;
    }
    /* A glitch joins the next interval; a stretch without flux says nothing of the speed. */
    clock->carried = run ? 0 : error;
    clock->correction = run ? (clock->rate - clock->nominal) / RELAXATION : 0;
    return (uint16_t)clamp(run, 0, UINT16_MAX);
}

static void find_runs(const Flux *flux, Clock clock, uint16_t *runs)
{
    const uint32_t *intervals = flux->intervals;
    const size_t count = flux->count;
    for (size_t i = 0; i < count; i++) {
        const int64_t place = clock_place(&clock, intervals[i]);
        /* The fraction, taken as signed, is the distance from the nearest cell. */
        runs[i] = clock_follow(&clock, nearest_run(place), (int16_t)place);
    }
}

static inline uint16_t rounded(uint32_t interval, float rate)
{
    return (uint16_t)(int32_t)MIN((float)(int32_t)interval * rate + 0.5F, (float)INT16_MAX);
}

static void round_runs(const uint32_t *restrict intervals, size_t count, uint32_t cell,
                       uint16_t *restrict runs)
{
    const float rate = 1.0F / (float)cell;
    size_t at = 0;
    for (; at + BLOCK <= count; at += BLOCK)
        for (size_t i = 0; i < BLOCK; i++)
            runs[at + i] = rounded(intervals[at + i], rate);
    for (; at < count; at++)
        runs[at] = rounded(intervals[at], rate);
}

/* The legal run whose usual place is nearest. One that is far from all of them is noise. */
static int64_t likeliest_run(const int64_t *bias, int64_t place, Encoding encoding)
{
    const int64_t shortest = encoding == ENCODING_FM ? 1 : 2;
    int64_t best = nearest_run(place);
    int64_t least = encoding == ENCODING_FM ? ONE_CELL / 2 : ONE_CELL;
    for (int64_t run = shortest; run <= 2 * shortest; run++) {
        const int64_t off = llabs(place - run * ONE_CELL - bias[run % LONGEST_RUN]);
        if (off < least) {
            least = off;
            best = run;
        }
    }
    return best;
}

/*
 * Where the head meets the disk badly, neighbouring transitions push each other about, in the same
 * way whenever the same runs come together. This learns by how much as it goes, and allows for it.
 */
static void find_runs_learning(const Flux *flux, Clock clock, Encoding encoding, int32_t learning,
                               uint16_t *runs)
{
    int64_t biases[HISTORIES][LONGEST_RUN] = {{0}};
    size_t history = 0;
    for (size_t i = 0; i < flux->count; i++) {
        const int64_t place = clock_place(&clock, flux->intervals[i]);
        const int64_t run = likeliest_run(biases[history], place, encoding);
        int64_t error = place - run * ONE_CELL;
        if (run >= 1 && run <= LONGEST_RUN) {
            int64_t *bias = &biases[history][run % LONGEST_RUN];
            const int64_t learnt = *bias + (error - *bias) * learning / SETTING_SCALE;
            error -= *bias / 2;
            *bias = clamp(learnt, -MAX_BIAS, MAX_BIAS);
            history = (history * LONGEST_RUN + (size_t)run % LONGEST_RUN) % HISTORIES;
        }
        runs[i] = clock_follow(&clock, run, error);
    }
}

/* A quick look at a block of places, which rules out nearly every block. */
static bool may_start_in_block(const uint16_t *runs, const SyncPattern *pattern)
{
    const uint16_t *key = pattern->runs + pattern->count - KEY_RUNS;
    const uint16_t *at = runs + pattern->count - KEY_RUNS;
    int16_t least = INT16_MAX;
    for (size_t i = 0; i < BLOCK; i++) {
        const int16_t unlike =
            (int16_t)(((at[i] ^ key[0]) | (at[i + 1] ^ key[1]) | (at[i + 2] ^ key[2]) |
                       (at[i + 3] ^ key[3]) | (at[i + 4] ^ key[4]) | (at[i + 5] ^ key[5])) &
                      INT16_MAX);
        least = MIN(least, unlike);
    }
    return least == 0;
}

static void find_syncs(Arena *arena, const Flux *flux, Encoding encoding, Cells *cells)
{
    const SyncPattern *pattern = encoding == ENCODING_FM ? &fm_sync : &mfm_sync;
    const size_t places = cells->count < pattern->count ? 0 : cells->count - pattern->count + 1;
    Sync sync = {0};
    for (size_t block = 0; block < places; block += BLOCK) {
        if (block + BLOCK <= places && !may_start_in_block(cells->runs + block, pattern))
            continue;
        for (size_t at = block; at < MIN(block + BLOCK, places); at++) {
            if (cells->runs[at] != pattern->runs[0] ||
                memcmp(cells->runs + at, pattern->runs, pattern->count * sizeof(uint16_t)) != 0)
                continue;
            const size_t next = at + pattern->count;
            sync =
                (Sync){next, sync.time + flux_sum(flux->intervals + sync.next, next - sync.next)};
            VEC_PUSH(arena, &cells->syncs, sync);
        }
    }
}

Cells pll_run(Arena *arena, const Flux *flux, Recording recording, PllSetting setting)
{
    Cells cells = {.runs = flux_array(arena, flux->count, sizeof(uint16_t)), .count = flux->count};
    const Clock clock = clock_start(recording.cell, setting);
    if (setting.phase == 0)
        round_runs(flux->intervals, flux->count, recording.cell, cells.runs);
    else if (setting.learning)
        find_runs_learning(flux, clock, recording.encoding, setting.learning, cells.runs);
    else
        find_runs(flux, clock, cells.runs);
    find_syncs(arena, flux, recording.encoding, &cells);
    return cells;
}
