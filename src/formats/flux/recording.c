#include "formats/flux/recording.h"

#include "base/random.h"

enum {
    SAMPLES = 2048,
    BIN_WIDTH = 128,
    BINS = 256,
    SHORTEST_CELL = 350,
    SAME_CELL_PERCENT = 4,
    BANDED_PERCENT = 70,
};

typedef struct Histogram {
    uint32_t counts[BINS];
    uint64_t sums[BINS];
    uint32_t total;
} Histogram;

typedef struct Band {
    uint32_t count;
    uint64_t sum;
} Band;

/* Both sorts of drive, 300 and 360 rpm, with double, high and extra-high density. */
static const Recording standards[] = {
    {ENCODING_MFM, 2000}, {ENCODING_MFM, 1667}, {ENCODING_MFM, 1000},
    {ENCODING_FM, 4000},  {ENCODING_FM, 3333},  {ENCODING_FM, 2000},
    {ENCODING_MFM, 1200}, {ENCODING_MFM, 833},  {ENCODING_MFM, 500},
};

static void sample(const Flux *flux, Histogram *histogram)
{
    /* An uneven stride, which cannot fall into step with a repeated byte. */
    const size_t stride = flux->count / SAMPLES + 1;
    Random random = {0};
    for (size_t at = 0; at < flux->count; at += stride + (random_next(&random) & 1)) {
        const size_t bin = flux->intervals[at] / BIN_WIDTH;
        histogram->total++;
        if (bin < BINS) {
            histogram->counts[bin]++;
            histogram->sums[bin] += flux->intervals[at];
        }
    }
}

static Band band_at(const Histogram *histogram, uint32_t centre, uint32_t reach)
{
    Band band = {0};
    const uint32_t last = MIN((centre + reach) / BIN_WIDTH, BINS - 1);
    for (uint32_t bin = (centre - reach) / BIN_WIDTH; bin <= last; bin++) {
        band.count += histogram->counts[bin];
        band.sum += histogram->sums[bin];
    }
    return band;
}

static uint32_t commonest_interval(const Histogram *histogram)
{
    Band best = {0};
    for (uint32_t centre = BIN_WIDTH / 2; centre < BINS * BIN_WIDTH; centre += BIN_WIDTH) {
        const Band band = band_at(histogram, centre, centre / 12);
        if (band.count > best.count)
            best = band;
    }
    return best.count ? (uint32_t)(best.sum / best.count) : 0;
}

/*
 * The percentage of intervals that the recording explains, and its cell made more exact. Every
 * track has gaps and sync bytes, so some bands cannot be empty: that tells FM from MFM.
 */
static uint32_t fit(const Histogram *histogram, Recording *recording)
{
    const bool fm = recording->encoding == ENCODING_FM;
    const uint32_t shortest = fm ? 1 : 2;
    const uint32_t longest = fm ? 2 : 4;
    const uint32_t reach = recording->cell / (fm ? 6 : 3);
    uint64_t count = 0;
    uint64_t cells = 0;
    uint64_t time = 0;
    bool lacking = false;
    for (uint32_t run = shortest; run <= longest; run++) {
        const Band band = band_at(histogram, run * recording->cell, reach);
        lacking |= run <= shortest + 1 && band.count < histogram->total / 100;
        count += band.count;
        cells += (uint64_t)band.count * run;
        time += band.sum;
    }
    if (cells == 0 || histogram->total == 0)
        return 0;
    recording->cell = (uint32_t)(time / cells);
    return (uint32_t)(count * (lacking ? 75 : 100) / histogram->total);
}

static void add_guess(Guesses *guesses, Recording recording)
{
    for (size_t i = 0; i < guesses->count; i++) {
        const Recording *known = &guesses->items[i];
        if (known->encoding == recording.encoding &&
            flux_distance(known->cell, recording.cell) * 100 < known->cell * SAME_CELL_PERCENT)
            return;
    }
    guesses->items[guesses->count++] = recording;
}

Guesses recording_guess(const Flux *flux)
{
    Histogram histogram = {0};
    sample(flux, &histogram);
    const uint32_t peak = commonest_interval(&histogram);
    Recording readings[] = {{ENCODING_MFM, peak / 2},
                            {ENCODING_MFM, peak / 3},
                            {ENCODING_MFM, peak / 4},
                            {ENCODING_FM, peak},
                            {ENCODING_FM, peak / 2}};
    uint32_t fits[COUNT_OF(readings)];
    for (size_t i = 0; i < COUNT_OF(readings); i++)
        fits[i] = readings[i].cell < SHORTEST_CELL ? 0 : fit(&histogram, &readings[i]);

    Guesses guesses = {0};
    for (size_t round = 0; round < COUNT_OF(readings); round++) {
        size_t best = 0;
        for (size_t i = 1; i < COUNT_OF(readings); i++)
            best = fits[i] > fits[best] ? i : best;
        if (fits[best])
            add_guess(&guesses, readings[best]);
        guesses.banded |= fits[best] >= BANDED_PERCENT;
        fits[best] = 0;
    }
    for (size_t i = 0; i < COUNT_OF(standards); i++)
        add_guess(&guesses, standards[i]);
    return guesses;
}

Recording recording_sibling(Recording recording)
{
    if (recording.encoding == ENCODING_FM)
        return (Recording){ENCODING_MFM, recording.cell / 2};
    return (Recording){ENCODING_FM, recording.cell * 2};
}

uint16_t recording_rate(Recording recording)
{
    static const uint16_t settings[] = {250, 300, 500, 1000};
    const uint32_t rate = (recording.encoding == ENCODING_FM ? 1000000 : 500000) / recording.cell;
    uint16_t nearest = settings[0];
    for (size_t i = 1; i < COUNT_OF(settings); i++)
        if (flux_distance(settings[i], rate) < flux_distance(nearest, rate))
            nearest = settings[i];
    return nearest;
}
