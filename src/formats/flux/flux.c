#include "formats/flux/flux.h"

#include <stdlib.h>

enum {
    DENSEST_INTERVAL = 1000, /* extra-high density; what is denser is noise */
};

void *flux_array(Arena *arena, size_t count, size_t size)
{
    void *array = reallocarray(NULL, MAX(count, 1), size);
    if (!array)
        arena_exhausted(arena);
    arena_defer(arena, free, array);
    return array;
}

Flux flux_load(Arena *arena, const FluxSource *source, uint64_t duration)
{
    const size_t room =
        (size_t)MIN(MIN(source->bound, FLUX_MAX_COUNT), duration / DENSEST_INTERVAL);
    Flux flux = {.intervals = flux_array(arena, room, sizeof(uint32_t))};
    source->load(source->context, room, duration, &flux);
    if (flux.count == FLUX_MAX_COUNT)
        flux.fault = "is too long to be read to its end";
    return flux;
}

uint64_t flux_sum(const uint32_t *intervals, size_t count)
{
    /* In blocks of a fixed length, which compilers vectorise. */
    enum {
        BLOCK = 32
    };
    uint64_t sum = 0;
    size_t at = 0;
    for (; at + BLOCK <= count; at += BLOCK)
        for (size_t i = 0; i < BLOCK; i++)
            sum += intervals[at + i];
    for (; at < count; at++)
        sum += intervals[at];
    return sum;
}

Flux flux_head(const Flux *flux, uint64_t duration)
{
    Flux head = *flux;
    head.count = 0;
    head.duration = 0;
    while (head.count < flux->count && head.duration < duration)
        head.duration += flux->intervals[head.count++];
    return head;
}

void flux_reverse(Flux *flux)
{
    for (size_t i = 0; i < flux->count / 2; i++) {
        uint32_t *mirror = &flux->intervals[flux->count - 1 - i];
        const uint32_t interval = flux->intervals[i];
        flux->intervals[i] = *mirror;
        *mirror = interval;
    }
    flux->index_time = flux_distance(flux->duration, flux->index_time);
}

int flux_compare_times(const void *a, const void *b)
{
    const uint64_t first = *(const uint64_t *)a;
    const uint64_t second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

uint64_t flux_median(uint64_t *times, size_t count)
{
    qsort(times, count, sizeof *times, flux_compare_times);
    return times[count / 2];
}
