#include "formats/flux/vote.h"

#include <math.h>
#include <stdlib.h>

enum {
    MAX_VOTERS = 32,
    MAX_REFERENCES = 3,
    MIN_STRAYS = 20,  /* of 64. Real damage has shown up to 11, real weak bits 33 */
    SPEED_MARGIN = 8, /* a field may be longer than its header suggests, by one part in this */
};

/* How quickly the alignment follows one revolution's drift from another. */
static const double OFFSET_GAIN = 0.04;
static const double SPEED_GAIN = 0.0004;

static const double STRAY_DISTANCE = 0.5; /* of the reach */

/* The times of transitions, from the data sync. */
typedef VEC(uint64_t) Times;

typedef struct Ballot {
    Arena *arena;
    const Flux *flux;
    const Slot *slot;
    uint64_t length; /* of the field, with a margin */
    uint64_t reach;  /* half the least distance between two true transitions */
    Read voters[MAX_VOTERS];
    size_t voter_count;
} Ballot;

static int compare_faults(const void *a, const void *b)
{
    const Read *first = a;
    const Read *second = b;
    if (first->faults != second->faults)
        return first->faults < second->faults ? -1 : 1;
    return flux_compare_times(&first->sync.time, &second->sync.time);
}

/* One read from each revolution, the cleanest first. */
static void choose_voters(Ballot *ballot)
{
    const AttemptList *attempts = &ballot->slot->attempts;
    Read *best = ARENA_ARRAY(ballot->arena, Read, attempts->count);
    size_t count = 0;
    uint32_t revolution = 0;
    for (size_t i = 0; i < attempts->count; i++) {
        const Attempt *attempt = &attempts->items[i];
        if (!attempt->read.whole)
            continue;
        if (count == 0 || attempt->revolution != revolution)
            best[count++] = attempt->read;
        else if (attempt->read.faults < best[count - 1].faults)
            best[count - 1] = attempt->read;
        revolution = attempt->revolution;
    }
    qsort(best, count, sizeof *best, compare_faults);
    ballot->voter_count = MIN(count, MAX_VOTERS);
    memcpy(ballot->voters, best, ballot->voter_count * sizeof *best);
}

static Times times_of(Arena *arena, const Ballot *ballot, const Read *read)
{
    const size_t most = read->bytes.size * CELLS_PER_BYTE * 2;
    Times times = {0};
    uint64_t time = 0;
    for (size_t i = read->sync.next;
         i < ballot->flux->count && time < ballot->length && times.count < most; i++) {
        time += ballot->flux->intervals[i];
        VEC_PUSH(arena, &times, time);
    }
    return times;
}

/*
 * Adds the times to the pool, each moved to where it would be on the reference's revolution.
 * Returns the most strays, which have no counterpart there, among any 64 in a row.
 */
static size_t align(Arena *arena, const Times *times, const Times *reference, uint64_t reach,
                    Times *pool)
{
    double speed = 1;
    double moved = 0;
    size_t nearest = 0;
    uint64_t recent = 0;
    size_t strays = 0;
    for (size_t i = 0; i < times->count && reference->count; i++) {
        moved += speed * (double)(times->items[i] - (i ? times->items[i - 1] : 0));
        while (nearest + 1 < reference->count &&
               (double)(reference->items[nearest] + reference->items[nearest + 1]) < 2 * moved)
            nearest++;
        VEC_PUSH(arena, pool, (uint64_t)fmax(moved, 0));
        const double error = (double)reference->items[nearest] - moved;
        recent = recent << 1 | (fabs(error) > STRAY_DISTANCE * (double)reach);
        strays = MAX(strays, (size_t)__builtin_popcountll(recent));
        if (fabs(error) < (double)reach) {
            moved += error * OFFSET_GAIN;
            speed += error * SPEED_GAIN / (2.5 * (double)reach);
        }
    }
    return strays;
}

/* Damage bends the flux the same way each time. Weak bits are noise, which never repeats. */
static bool is_unsteady(const Ballot *ballot)
{
    Arena *scratch = arena_child(ballot->arena);
    const Times first = times_of(scratch, ballot, &ballot->voters[0]);
    const Times second = times_of(scratch, ballot, &ballot->voters[1]);
    const size_t strays = align(scratch, &second, &first, ballot->reach, &(Times){0});
    arena_free(scratch);
    return strays >= MIN_STRAYS;
}

/* The mean of the times from `first` up to `limit`, and how many they are. */
static size_t gather(const Times *pool, size_t first, uint64_t limit, uint64_t *mean)
{
    uint64_t sum = pool->items[first];
    size_t count = 1;
    for (; first + count < pool->count && pool->items[first + count] <= limit; count++)
        sum += pool->items[first + count];
    *mean = sum / count;
    return count;
}

/* A transition wherever at least half the voters have one. */
static Flux count_votes(Arena *arena, const Ballot *ballot, Times *pool)
{
    Flux voted = {.intervals = ARENA_ARRAY(arena, uint32_t, pool->count)};
    if (pool->count)
        qsort(pool->items, pool->count, sizeof(uint64_t), flux_compare_times);
    for (size_t i = 0; i < pool->count;) {
        uint64_t mean;
        if (2 * gather(pool, i, pool->items[i] + ballot->reach, &mean) < ballot->voter_count) {
            i++;
            continue;
        }
        i += gather(pool, i, mean + ballot->reach, &mean);
        voted.intervals[voted.count++] = flux_interval(mean - voted.duration);
        voted.duration = mean;
    }
    return voted;
}

static Flux vote_around(Arena *arena, const Ballot *ballot, const Read *leader)
{
    const Times reference = times_of(arena, ballot, leader);
    Times pool = {0};
    for (size_t i = 0; i < ballot->voter_count; i++) {
        const Times times = times_of(arena, ballot, &ballot->voters[i]);
        align(arena, &times, &reference, ballot->reach, &pool);
    }
    return count_votes(arena, ballot, &pool);
}

Vote vote_on_slot(Arena *arena, const Flux *flux, const Slot *slot)
{
    const Recording recording = slot->recording;
    const uint32_t size = field_data_size(slot->header);
    Ballot ballot = {
        .arena = arena,
        .flux = flux,
        .slot = slot,
        .length = recording_time(recording, size + size / SPEED_MARGIN + FIELD_OVERHEAD),
        .reach = recording.encoding == ENCODING_FM ? recording.cell / 2 : recording.cell};
    choose_voters(&ballot);

    if (ballot.voter_count < 2)
        return (Vote){0};

    Vote vote = {.voters = (uint32_t)ballot.voter_count, .unsteady = is_unsteady(&ballot)};
    for (size_t r = 0; r < MIN(ballot.voter_count, MAX_REFERENCES); r++) {
        Arena *scratch = arena_child(arena);
        const Flux voted = vote_around(scratch, &ballot, &ballot.voters[r]);
        for (size_t s = 0; s < pll_setting_count; s++) {
            const Cells cells = pll_run(scratch, &voted, recording, pll_settings[s]);
            Read read = field_read(arena, &cells, recording.encoding, (Sync){0}, size);
            read.step = STEP_VOTE;
            VEC_PUSH(arena, &vote.reads, (Attempt){read, 0});
        }
        arena_free(scratch);
    }
    return vote;
}
