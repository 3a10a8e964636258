#include "formats/fs/cpm/stamps.h"

#include <time.h>

enum {
    DAY_ZERO = 2921, /* 31 December 1977, in days since 1970 */
    MINUTES_IN_DAY = 24 * 60,
};

static uint32_t from_bcd(uint8_t byte)
{
    return (byte & 0x0F) > 9 ? UNKNOWN : (byte >> 4) * 10U + (byte & 0x0F);
}

CpmStamp cpm_stamp_decode(const uint8_t *bytes)
{
    const Span stamp = {bytes, CPM_STAMP_SIZE};
    if (span_is_all(stamp, 0) || span_is_all(stamp, CPM_FILLER))
        return (CpmStamp){STAMP_UNSET, 0};
    const uint32_t hour = from_bcd(bytes[2]);
    const uint32_t minute = from_bcd(bytes[3]);
    if (hour >= 24 || minute >= 60)
        return (CpmStamp){STAMP_INVALID, 0};
    return (CpmStamp){STAMP_VALID, span_le16(stamp, 0) * MINUTES_IN_DAY + hour * 60 + minute};
}

const char *cpm_stamp_text(Arena *arena, CpmStamp stamp)
{
    const time_t seconds = ((time_t)DAY_ZERO * MINUTES_IN_DAY + stamp.minutes) * 60;
    struct tm parts;
    char text[sizeof "1978-01-01T00:00"];
    if (stamp.state != STAMP_VALID || !gmtime_r(&seconds, &parts) ||
        !strftime(text, sizeof text, "%Y-%m-%dT%H:%M", &parts))
        return NULL;
    return arena_strdup(arena, text);
}

uint32_t cpm_stamps_slot(const CpmDirectory *directory, uint32_t number)
{
    const uint32_t holder = number | (CPM_STAMPS_EVERY - 1);
    const bool exists =
        holder != number && holder < directory->count && directory->kinds[holder] == SLOT_STAMPS;
    return exists ? holder : UNKNOWN;
}

uint8_t *cpm_stamps_of(const CpmDirectory *directory, uint32_t number)
{
    const uint32_t holder = cpm_stamps_slot(directory, number);
    if (holder == UNKNOWN)
        return NULL;
    return (uint8_t *)&directory->slots[holder] + 1 + number % CPM_STAMPS_EVERY * CPM_STAMPS_SIZE;
}
