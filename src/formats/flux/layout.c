#include "formats/flux/layout.h"

#include <stdlib.h>

enum {
    SHORTEST_PERIOD = 140 * FLUX_MILLISECOND, /* of any usual drive */
    USUAL_PERIOD = 200 * FLUX_MILLISECOND,
    SHORTEST_FM_TRACK = 2600, /* bytes */
    LAG_SAMPLES = 64,
    LAG_SEARCH = 4096,    /* sightings */
    SPEED_TOLERANCE = 50, /* one revolution is as long as the next, to one part in this */
    LEAD_TOLERANCE = 12,  /* bytes */
    HEADER_TO_DATA = 44,  /* bytes, as usually formatted */
};

typedef struct Lag {
    uint64_t time; /* 0 if no header came round again */
    bool common;   /* most headers have it, of those that had time to */
} Lag;

typedef struct Sorter {
    Arena *arena;
    const Flux *flux;
    Layout layout;
    Slot *previous; /* whose header went by last */
} Sorter;

static bool same_header(Header a, Header b)
{
    return memcmp(&a, &b, sizeof a) == 0;
}

static int compare_sightings(const void *a, const void *b)
{
    const Sighting *first = a;
    const Sighting *second = b;
    const int by_time = flux_compare_times(&first->time, &second->time);
    return by_time ? by_time : (int)first->read.step - (int)second->read.step;
}

/* How long until the header comes round again, no sooner than `least`; or 0. */
static uint64_t lag_of(const SightingList *sightings, size_t at, uint64_t least)
{
    const Sighting *first = &sightings->items[at];
    const size_t end = first->has_header ? MIN(sightings->count, at + LAG_SEARCH) : 0;
    for (size_t i = at + 1; i < end; i++) {
        const Sighting *next = &sightings->items[i];
        if (next->has_header && next->time - first->time >= least &&
            same_header(next->header, first->header))
            return next->time - first->time;
    }
    return 0;
}

/* The usual lag of at least `least`, leaving out those that skip a revolution. */
static Lag usual_lag(const SightingList *sightings, uint64_t least)
{
    const size_t stride = sightings->count / LAG_SAMPLES + 1;
    uint64_t lags[LAG_SAMPLES];
    size_t count = 0;
    for (size_t at = 0; at < sightings->count; at += stride) {
        lags[count] = lag_of(sightings, at, least);
        count += lags[count] != 0;
    }
    if (count == 0)
        return (Lag){0};
    qsort(lags, count, sizeof *lags, flux_compare_times);
    while (lags[count - 1] > lags[0] + lags[0] / 2)
        count--;
    const uint64_t lag = lags[count / 2];
    size_t chances = 0;
    for (size_t at = 0; at < sightings->count; at += stride)
        chances += sightings->items[at].time + lag <= VEC_LAST(sightings)->time;
    return (Lag){lag, .common = 2 * count > chances};
}

/* In a very fast drive, the least that the shortest of tracks could take. */
static uint64_t shortest_track_time(const SightingList *sightings)
{
    if (sightings->count == 0)
        return SHORTEST_PERIOD;
    const Recording recording = sightings->items[0].recording;
    return recording_time(recording,
                          SHORTEST_FM_TRACK * (recording.encoding == ENCODING_FM ? 1 : 2));
}

/*
 * The index may be missing or made up, and a header that comes again may be a duplicate. So the
 * index is overruled only by most of the headers, and so is the range of usual speeds.
 */
static void find_period(Layout *layout, const Flux *flux, const SightingList *sightings)
{
    const Lag lag = usual_lag(sightings, SHORTEST_PERIOD);
    const bool agreed = flux_distance(lag.time, flux->index_lag) <= lag.time / SPEED_TOLERANCE;
    if (flux->index_lag >= SHORTEST_PERIOD && (agreed || !lag.common)) {
        layout->measured = agreed;
        layout->period = agreed ? lag.time : flux->index_lag;
        return;
    }
    const Lag fast = usual_lag(sightings, shortest_track_time(sightings));
    const uint64_t period = fast.common && fast.time < SHORTEST_PERIOD ? fast.time : lag.time;
    layout->measured = period != 0;
    layout->period = period ? period : USUAL_PERIOD;
}

/* How far apart two times or angles are, the shorter way round the track. */
static uint64_t arc(const Layout *layout, uint64_t a, uint64_t b)
{
    const uint64_t apart = flux_distance(a, b) % layout->period;
    return MIN(apart, layout->period - apart);
}

/* From the last header where there is one, so that a drifting speed does not add up. */
static uint64_t angle_at(const Sorter *sorter, uint64_t time)
{
    const uint64_t period = sorter->layout.period;
    if (sorter->previous)
        return (sorter->previous->angle + time - sorter->previous->last_seen) % period;
    return (time + period - sorter->flux->index_time % period) % period;
}

static Slot *add_slot(Sorter *sorter, const Sighting *sighting)
{
    if (sorter->layout.slots.count == LAYOUT_MAX_SLOTS) {
        sorter->layout.overflowed = true;
        return NULL;
    }
    Slot *slot = ARENA_NEW(sorter->arena, Slot);
    *slot = (Slot){.header = sighting->header,
                   .recording = sighting->recording,
                   .headless = !sighting->has_header,
                   .angle = angle_at(sorter, sighting->time),
                   .last_seen = sighting->time};
    VEC_PUSH(sorter->arena, &sorter->layout.slots, slot);
    return slot;
}

static Slot *slot_of_header(Sorter *sorter, const Sighting *sighting)
{
    const Layout *layout = &sorter->layout;
    Slot *nearest = NULL;
    uint64_t least = UINT64_MAX;
    for (size_t i = 0; i < layout->slots.count; i++) {
        Slot *slot = layout->slots.items[i];
        if (slot->headless || !same_header(slot->header, sighting->header) ||
            slot->recording.encoding != sighting->recording.encoding)
            continue;
        const uint64_t off = arc(layout, sighting->time, slot->last_seen);
        const uint64_t drift = (sighting->time - slot->last_seen) / SPEED_TOLERANCE;
        if (off < least && off <= drift + recording_time(slot->recording, LEAD_TOLERANCE)) {
            least = off;
            nearest = slot;
        }
    }
    return nearest ? nearest : add_slot(sorter, sighting);
}

static void add_attempt(Sorter *sorter, Slot *slot, const Read *read)
{
    Attempt attempt = {.read = *read};
    if (read->bytes.size == 0)
        return;
    if (slot->attempts.count) {
        const Attempt *last = VEC_LAST(&slot->attempts);
        const bool later =
            flux_distance(read->sync.time, last->read.sync.time) > sorter->layout.period / 2;
        attempt.revolution = last->revolution + (later && !sorter->flux->looped);
    }
    VEC_PUSH(sorter->arena, &slot->attempts, attempt);
}

/* Notes how the slot's data lies from the header before, to know it when its own is lost. */
static void take_bearing(Slot *slot, const Slot *previous, const Read *read)
{
    if (!previous || previous == slot || read->bytes.size == 0)
        return;
    const uint64_t lead = read->sync.time - previous->last_seen;
    if (!slot->anchor || lead < slot->lead) {
        slot->anchor = previous;
        slot->lead = lead;
    }
}

static Slot *sort_header(Sorter *sorter, const Sighting *sighting)
{
    Slot *slot = slot_of_header(sorter, sighting);
    if (!slot)
        return NULL;
    take_bearing(slot, sorter->previous, &sighting->read);
    slot->confirmed |=
        sighting->clean_header || sighting->time - slot->last_seen > sorter->layout.period / 2;
    slot->last_seen = sighting->time;
    sorter->previous = slot;
    return slot;
}

/* Data with no header belongs to a slot only if it lies exactly where that slot's data does. */
static Slot *slot_of_data(Sorter *sorter, const Sighting *sighting)
{
    const Layout *layout = &sorter->layout;
    const uint64_t lead = sighting->time - sorter->previous->last_seen;
    const uint64_t angle = angle_at(sorter, sighting->time);
    const uint64_t tolerance = recording_time(sighting->recording, LEAD_TOLERANCE);
    const uint64_t nearby = field_pairing_time(sighting->recording);
    if (lead <= nearby)
        return sorter->previous;
    if (lead > layout->period)
        return NULL;

    bool taken = false;
    for (size_t i = 0; i < layout->slots.count; i++) {
        Slot *slot = layout->slots.items[i];
        const bool near = arc(layout, slot->angle, angle) <= 2 * nearby;
        const bool on_bearing = slot->anchor == sorter->previous &&
                                flux_distance(slot->lead, lead) <= tolerance + lead / 200;
        if (slot->headless ? near : on_bearing)
            return slot;
        taken |= near;
    }
    return taken ? NULL : add_slot(sorter, sighting);
}

static bool fits_slot(const Slot *slot, const Sighting *sighting)
{
    return slot->header.size_code == sighting->header.size_code &&
           slot->recording.encoding == sighting->recording.encoding;
}

/* Headers first, so that every bearing is known before any stray data needs it. */
static void sort_sightings(Sorter *sorter, const SightingList *sightings)
{
    Slot **owners = ARENA_ARRAY(sorter->arena, Slot *, sightings->count);
    for (size_t i = 0; i < sightings->count; i++)
        if (sightings->items[i].has_header)
            owners[i] = sort_header(sorter, &sightings->items[i]);

    sorter->previous = NULL;
    for (size_t i = 0; i < sightings->count; i++) {
        const Sighting *sighting = &sightings->items[i];
        Slot *slot = owners[i];
        if (slot) {
            slot->last_seen = sighting->time;
            sorter->previous = slot;
        } else if (!sighting->has_header && sorter->previous) {
            slot = slot_of_data(sorter, sighting);
        }
        if (slot && fits_slot(slot, sighting))
            add_attempt(sorter, slot, &sighting->read);
    }
}

/* A header that passed by chance would hardly have its neighbours' cylinder, head and size. */
static void confirm_by_kin(const Layout *layout, Slot *slot)
{
    for (size_t i = 0; i < layout->slots.count && !slot->confirmed && !slot->headless; i++) {
        const Slot *other = layout->slots.items[i];
        Header kin = other->header;
        kin.id = slot->header.id;
        slot->confirmed = other != slot && !other->headless && same_header(kin, slot->header);
    }
}

static int compare_slots(const void *a, const void *b)
{
    const Slot *first = *(Slot *const *)a;
    const Slot *second = *(Slot *const *)b;
    return flux_compare_times(&first->angle, &second->angle);
}

Layout layout_find(Arena *arena, const Flux *flux, SightingList *sightings)
{
    Sorter sorter = {.arena = arena, .flux = flux};
    Layout *layout = &sorter.layout;
    if (sightings->count)
        qsort(sightings->items, sightings->count, sizeof(Sighting), compare_sightings);
    find_period(layout, flux, sightings);
    sort_sightings(&sorter, sightings);
    for (size_t i = 0; i < layout->slots.count; i++)
        confirm_by_kin(layout, layout->slots.items[i]);
    if (layout->slots.count)
        qsort(layout->slots.items, layout->slots.count, sizeof(Slot *), compare_slots);
    return *layout;
}

static uint64_t extent(const Slot *slot)
{
    return recording_time(slot->recording, HEADER_TO_DATA + field_data_size(slot->header));
}

bool layout_has_room(const Layout *layout)
{
    const size_t count = layout->slots.count;
    uint64_t smallest = UINT64_MAX;
    for (size_t i = 0; i < count; i++)
        smallest = MIN(smallest, extent(layout->slots.items[i]));
    for (size_t i = 0; i < count; i++) {
        const Slot *slot = layout->slots.items[i];
        const uint64_t next = i + 1 < count ? layout->slots.items[i + 1]->angle
                                            : layout->slots.items[0]->angle + layout->period;
        if (slot->angle + extent(slot) + smallest <= next)
            return true;
    }
    return count == 0;
}

uint32_t layout_skipped_ids(const Layout *layout, uint8_t *first)
{
    bool seen[UINT8_MAX + 1] = {false};
    int lowest = UINT8_MAX;
    int highest = 0;
    for (size_t i = 0; i < layout->slots.count; i++) {
        const Slot *slot = layout->slots.items[i];
        if (!slot->headless) {
            seen[slot->header.id] = true;
            lowest = MIN(lowest, slot->header.id);
            highest = MAX(highest, slot->header.id);
        }
    }
    uint32_t skipped = 0;
    for (int id = highest; id > lowest; id--) {
        if (!seen[id]) {
            skipped++;
            *first = (uint8_t)id;
        }
    }
    return skipped;
}
