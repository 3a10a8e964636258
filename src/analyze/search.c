/* Searches a disk for text or bytes. */
#include "analyze/inspect.h"

#include <ctype.h>

#include "base/buffer.h"
#include "base/text.h"

enum {
    MAX_NEEDLE = 256,
};

Span inspect_parse_needle(Arena *arena, const char *typed)
{
    if (typed[0] != '$' || typed[1] == '\0')
        return span_sub(span_text(arena_strdup(arena, typed)), 0, MAX_NEEDLE);
    Buffer bytes = {.arena = arena};
    for (const char *at = typed + 1; *(at += strspn(at, " ")); at += 2) {
        if (text_hex_pair(at) < 0)
            return (Span){0};
        buffer_u8(&bytes, (uint32_t)text_hex_pair(at));
    }
    return span_sub(buffer_span(&bytes), 0, MAX_NEEDLE);
}

static bool starts_with(const uint8_t *bytes, Span needle, bool exact)
{
    for (size_t i = 0; i < needle.size; i++)
        if (bytes[i] != needle.data[i] &&
            (exact || bytes[i] > 0x7F || tolower(bytes[i]) != tolower(needle.data[i])))
            return false;
    return true;
}

/* The first or last offset in [from, to) at which the needle starts, or UNKNOWN. */
static uint32_t find_in_unit(const Survey *survey, uint32_t unit, uint32_t from, uint32_t to,
                             Span needle, bool exact, bool last)
{
    uint8_t bytes[2 * VOLUME_MAX_UNIT_SIZE];
    const uint32_t size = survey->volume->unit_size;
    volume_read(survey->volume, unit, bytes);
    volume_read(survey->volume, unit + 1, bytes + size);
    for (uint32_t i = from; i < to; i++) {
        const uint32_t at = last ? to - 1 - (i - from) : i;
        if (at + needle.size <= 2 * size && starts_with(bytes + at, needle, exact))
            return at;
    }
    return UNKNOWN;
}

bool inspect_find(const Survey *survey, Span needle, bool exact, bool backwards, Progress progress,
                  Spot *spot)
{
    const uint32_t count = inspect_unit_count(survey);
    const uint32_t size = survey->volume->unit_size;
    for (uint32_t step = 0; step <= count && needle.size; step++) {
        if (!progress_update(progress, survey->volume->driver->unit_noun, step, count))
            return false;
        const uint32_t unit = (backwards ? spot->unit + count - step : spot->unit + step) % count;
        const uint32_t from = step == 0 && !backwards ? spot->offset + 1 : 0;
        const uint32_t to = step == 0 && backwards ? spot->offset : size;
        const uint32_t at = find_in_unit(survey, unit, from, to, needle, exact, backwards);
        if (at != UNKNOWN) {
            *spot = (Spot){unit, at};
            return true;
        }
    }
    return false;
}
