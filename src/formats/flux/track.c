#include "formats/flux/track.h"

#include "base/buffer.h"
#include "formats/flux/correct.h"

enum {
    /* A slow revolution, and enough of the next to see a header come round again. */
    FIRST_PASS_TIME = 225 * FLUX_MILLISECOND,
    SEARCH_SETTINGS = 3, /* PLL settings to try before giving up on finding any header */
    TIDY_SETTINGS = 2,   /* and before believing that a wide gap is only a gap */
    MAX_SIGHTINGS = 100000,
};

typedef struct Decoder {
    Arena *arena;
    Flux flux;
    Recording recording;
    SightingList sightings;
    bool reversed, banded;

    Arena *review_arena; /* holds what follows, which each review makes anew */
    Layout layout;
    Ruling *rulings; /* one for each slot */
} Decoder;

const char *track_step_name(Step step)
{
    static const char *const names[STEP_COUNT] = {"first pass", "all revolutions", "other PLL",
                                                  "vote", "correction"};
    return names[step];
}

static void review(Decoder *decoder, const Flux *flux)
{
    arena_free(decoder->review_arena);
    Arena *arena = decoder->review_arena = arena_child(decoder->arena);
    decoder->layout = layout_find(arena, flux, &decoder->sightings);
    decoder->rulings = ARENA_ARRAY(arena, Ruling, decoder->layout.slots.count);
    for (size_t i = 0; i < decoder->layout.slots.count; i++)
        decoder->rulings[i] =
            ruling_weigh(arena, &decoder->layout.slots.items[i]->attempts, &(Vote){0});
}

/* Whether it found a header. */
static bool scan(Decoder *decoder, const Flux *flux, Recording recording, PllSetting setting,
                 Step step)
{
    const size_t before = decoder->sightings.count;
    if (before < MAX_SIGHTINGS)
        field_scan(decoder->arena, flux, recording, setting, step, &decoder->sightings);
    if (decoder->sightings.count == before)
        return false;
    if (before == 0)
        decoder->recording = recording;
    review(decoder, flux);
    return true;
}

static bool all_settled(const Decoder *decoder)
{
    for (size_t i = 0; i < decoder->layout.slots.count; i++)
        if (!decoder->rulings[i].settled || !decoder->layout.slots.items[i]->confirmed)
            return false;
    return true;
}

static bool is_complete(const Decoder *decoder)
{
    return all_settled(decoder) && !layout_has_room(&decoder->layout);
}

/* Every sector is read and no number is skipped, though there would be room for more. */
static bool is_tidy(const Decoder *decoder)
{
    uint8_t first;
    return all_settled(decoder) && layout_skipped_ids(&decoder->layout, &first) == 0;
}

/* Tries every guess at the recording on the first revolution, then the best on all of them. */
static bool search_one_way(Decoder *decoder)
{
    const Flux head = flux_head(&decoder->flux, FIRST_PASS_TIME);
    const Guesses guesses = recording_guess(&decoder->flux);
    decoder->banded = guesses.banded;
    for (size_t i = 0; i < guesses.count; i++)
        if (scan(decoder, &head, guesses.items[i], pll_settings[0], STEP_FIRST_PASS))
            return true;
    for (size_t setting = 0; guesses.banded && setting < SEARCH_SETTINGS; setting++)
        if (scan(decoder, &decoder->flux, guesses.items[0], pll_settings[setting],
                 setting ? STEP_OTHER_PLL : STEP_REVOLUTIONS))
            return true;
    return false;
}

/* The back of a flippy disk runs backwards under the second head. */
static bool search(Decoder *decoder)
{
    if (search_one_way(decoder))
        return true;
    flux_reverse(&decoder->flux);
    decoder->reversed = search_one_way(decoder);
    return decoder->reversed;
}

/* A quick PLL can find headers from a poor guess at the cell; the gentle ones need the truth. */
static void refine_cell(Decoder *decoder)
{
    const SightingList *sightings = &decoder->sightings;
    uint64_t *cells = ARENA_ARRAY(decoder->arena, uint64_t, sightings->count);
    for (size_t i = 0; i < sightings->count; i++)
        cells[i] = sightings->items[i].recording.cell;
    decoder->recording.cell = (uint32_t)flux_median(cells, sightings->count);
}

static void try_settings(Decoder *decoder, Recording recording)
{
    for (size_t setting = 1; setting < pll_setting_count && !is_complete(decoder); setting++) {
        if (setting >= TIDY_SETTINGS && is_tidy(decoder))
            return;
        scan(decoder, &decoder->flux, recording, pll_settings[setting], STEP_OTHER_PLL);
    }
}

static void try_votes(Decoder *decoder)
{
    for (size_t i = 0; i < decoder->layout.slots.count; i++) {
        const Slot *slot = decoder->layout.slots.items[i];
        if (sector_is_sound(decoder->rulings[i].state))
            continue;
        const Vote vote = vote_on_slot(decoder->review_arena, &decoder->flux, slot);
        decoder->rulings[i] = ruling_weigh(decoder->review_arena, &slot->attempts, &vote);
    }
}

static void try_harder(Decoder *decoder)
{
    refine_cell(decoder);
    if (!scan(decoder, &decoder->flux, decoder->recording, pll_settings[0], STEP_REVOLUTIONS))
        review(decoder, &decoder->flux);
    /* Some boot tracks have sectors of both densities. */
    const Recording sibling = recording_sibling(decoder->recording);
    const bool mixed = layout_has_room(&decoder->layout) &&
                       scan(decoder, &decoder->flux, sibling, pll_settings[0], STEP_REVOLUTIONS);
    try_settings(decoder, decoder->recording);
    if (mixed)
        try_settings(decoder, sibling);
    try_votes(decoder);
}

/* Whether one revolution is all that the track needs. */
static bool first_pass(Decoder *decoder, Recording recording, PllSetting setting)
{
    decoder->sightings.count = 0;
    decoder->layout = (Layout){0};
    if (!scan(decoder, &decoder->flux, recording, setting, STEP_FIRST_PASS))
        return false;
    const bool seen_all = decoder->layout.measured || decoder->flux.duration < FIRST_PASS_TIME;
    return seen_all && is_complete(decoder);
}

static void decode(Decoder *decoder, const FluxSource *source)
{
    decoder->flux = flux_load(decoder->arena, source, FIRST_PASS_TIME);
    const Recording likeliest = recording_guess(&decoder->flux).items[0];
    if (first_pass(decoder, likeliest, PLL_ROUNDING) ||
        first_pass(decoder, likeliest, pll_settings[0]))
        return;
    decoder->flux = flux_load(decoder->arena, source, FLUX_ALL);
    if (decoder->sightings.count || search(decoder))
        try_harder(decoder);
}

static void store_data(Buffer *store, const Ruling *ruling, Sector *sector)
{
    const Span best = span_sub(ruling->best.bytes, FIELD_MARK_SIZE, sector->size);
    sector->offset = store->size;
    sector->stored = (uint32_t)best.size;
    sector->copies = MAX(ruling->copy_count, 1);
    buffer_add(store, best);
    for (uint32_t copy = 1; copy < ruling->copy_count; copy++)
        buffer_add(store, span_sub(ruling->copies[copy], FIELD_MARK_SIZE, sector->size));
}

static Sector describe(const Slot *slot, const Ruling *ruling)
{
    return (Sector){.id_cyl = slot->header.cyl,
                    .id_head = slot->header.head,
                    .id = slot->header.id,
                    .size_code = slot->header.size_code,
                    .state = ruling->state,
                    .size = field_data_size(slot->header),
                    .bad_id = !slot->confirmed,
                    .reads = (uint16_t)MIN(ruling->agreed, UINT16_MAX),
                    .step = ruling->best.bytes.size ? track_step_name(ruling->best.step) : NULL};
}

/*
 * Sound data under a header that never reads. Its number can only be guessed, which is allowed on
 * request when just one number is skipped and there is just one such sector to give it to.
 */
static void number_headless(const Decoder *decoder, bool correct, Sector *sector)
{
    size_t headless = 0;
    for (size_t i = 0; i < decoder->layout.slots.count; i++)
        headless += decoder->layout.slots.items[i]->headless;
    uint8_t skipped = 0;
    const bool evident = layout_skipped_ids(&decoder->layout, &skipped) == 1 && headless == 1;
    sector->id = evident ? skipped : 0;
    if (evident && correct) {
        sector->bad_id = false;
        sector->state = SECTOR_CORRECTED;
        sector->step = track_step_name(STEP_CORRECTION);
    }
}

static void add_sector(const Decoder *decoder, size_t index, bool correct, Buffer *store,
                       DecodedTrack *out)
{
    const Slot *slot = decoder->layout.slots.items[index];
    Ruling ruling = decoder->rulings[index];
    if (slot->headless && !sector_is_sound(ruling.state))
        return;
    if (correct)
        correct_ruling(decoder->arena, slot, &ruling);
    Sector sector = describe(slot, &ruling);
    if (sector.bad_id)
        sector.state = MAX(sector.state, SECTOR_BAD_CRC);
    if (slot->headless)
        number_headless(decoder, correct, &sector);
    store_data(store, &ruling, &sector);
    VEC_PUSH(store->arena, &out->track.sectors, sector);

    if (sector.state <= SECTOR_CORRECTED)
        out->gained[sector.state == SECTOR_CORRECTED ? STEP_CORRECTION : ruling.best.step]++;
    out->remarks[REMARK_CUT_SHORT] |= ruling.best.bytes.size && !ruling.best.whole;
    out->remarks[REMARK_HEADLESS] |= sector.bad_id;
    out->remarks[REMARK_UNPROVEN] |= ruling.unproven && !correct;
    out->remarks[REMARK_CONFLICT] |= ruling.conflict;
}

DecodedTrack track_decode(Arena *arena, const FluxSource *source, bool correct)
{
    Decoder decoder = {.arena = arena_child(arena)};
    decode(&decoder, source);

    DecodedTrack out = {.fault = decoder.flux.fault};
    const Layout *layout = &decoder.layout;
    Buffer store = {.arena = arena};
    size_t size = 0;
    for (size_t i = 0; i < layout->slots.count; i++)
        size += decoder.rulings[i].best.bytes.size;
    buffer_reserve(&store, size);
    for (size_t i = 0; i < layout->slots.count; i++)
        add_sector(&decoder, i, correct, &store, &out);
    out.bytes = buffer_span(&store);
    if (layout->slots.count) {
        out.track.encoding = decoder.recording.encoding;
        out.track.rate = recording_rate(decoder.recording);
    }
    out.period = layout->measured ? layout->period : 0;
    out.remarks[REMARK_REVERSED] = decoder.reversed;
    out.remarks[REMARK_OVERFLOW] = layout->overflowed || decoder.sightings.count >= MAX_SIGHTINGS;
    out.remarks[REMARK_FOREIGN] = decoder.banded && layout->slots.count == 0;
    arena_free(decoder.arena);
    return out;
}
