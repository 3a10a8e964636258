#include "formats/fs/cpm/format.h"

CpmFormat cpm_format_new(const char *name)
{
    return (CpmFormat){.name = name, .first_id = {UNKNOWN, UNKNOWN}};
}

uint32_t cpm_usual_blocks(const CpmFormat *format)
{
    const uint64_t sectors = (uint64_t)format->tracks * format->sectors;
    const uint64_t usable = sectors - MIN(sectors, format->boot_sectors);
    return (uint32_t)MIN(usable * format->sector_size / format->block_size, CPM_MAX_BLOCKS);
}

/* Eight pointers to 1K blocks would not cover one extent, so CP/M has no such format. */
uint32_t cpm_usual_pointer_size(const CpmFormat *format)
{
    return format->blocks > CPM_BYTE_BLOCKS && format->block_size > CPM_MIN_BLOCK_SIZE ? 2 : 1;
}

uint32_t cpm_usual_extents(const CpmFormat *format)
{
    return CPM_POINTER_BYTES / format->pointer_size * format->block_size / CPM_EXTENT_BYTES;
}

void cpm_format_complete(CpmFormat *format)
{
    if (!format->blocks)
        format->blocks = cpm_usual_blocks(format);
    if (!format->pointer_size)
        format->pointer_size = cpm_usual_pointer_size(format);
    if (format->pointer_size == 1)
        format->blocks = MIN(format->blocks, CPM_BYTE_BLOCKS);
    if (!format->extents || format->extents > cpm_usual_extents(format))
        format->extents = cpm_usual_extents(format);
    format->reserved_blocks = MAX(format->reserved_blocks, cpm_directory_blocks(format));
}

uint32_t cpm_cylinders(const CpmFormat *format)
{
    const bool shared = format->heads == 2 && format->order != SIDES_FOLDED;
    return shared ? (format->tracks + 1) / 2 : format->tracks;
}

uint32_t cpm_directory_blocks(const CpmFormat *format)
{
    return (format->slots * CPM_SLOT_SIZE + format->block_size - 1) >>
           __builtin_ctz(format->block_size);
}

static uint32_t common_divisor(uint32_t a, uint32_t b)
{
    while (b) {
        const uint32_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

uint32_t cpm_skewed(const CpmFormat *format, uint32_t nth)
{
    if (format->skew_table)
        return format->skew_table[nth];
    if (format->skew <= 1)
        return nth;
    /* Each time the stride comes back to a sector that is taken, it moves on by one. */
    const uint32_t laps = nth * common_divisor(format->sectors, format->skew) / format->sectors;
    return (nth * format->skew + laps) % format->sectors;
}

CpmPlace cpm_track_place(const CpmFormat *format, uint32_t track)
{
    const uint32_t first = format->first_head;
    const uint32_t cylinders = cpm_cylinders(format);
    if (format->heads < 2 || format->order == SIDES_FOLDED)
        return (CpmPlace){track, first};
    if (format->order == SIDES_ALTERNATE)
        return (CpmPlace){track / 2, first ^ track % 2};
    if (track < cylinders)
        return (CpmPlace){track, first};
    if (format->order == SIDES_OUT_OUT)
        return (CpmPlace){track - cylinders, !first};
    return (CpmPlace){2 * cylinders - 1 - track, !first};
}

/* The reverse of cpm_track_place, on two sides. */
static uint32_t logical_track(const CpmFormat *format, CpmPlace place)
{
    const uint32_t side = place.head ^ format->first_head;
    const uint32_t cylinders = cpm_cylinders(format);
    if (format->order == SIDES_ALTERNATE)
        return place.cyl * 2 + side;
    if (side == 0)
        return place.cyl;
    return format->order == SIDES_OUT_OUT ? cylinders + place.cyl : 2 * cylinders - 1 - place.cyl;
}

const CpmOddTrack *cpm_odd_track(const CpmFormat *format, CpmPlace place)
{
    for (uint32_t i = 0; i < format->odd_count; i++)
        if (format->odd[i].place.cyl == place.cyl && format->odd[i].place.head == place.head)
            return &format->odd[i];
    return NULL;
}

/* How many tracks come before this one in a raw file. */
static uint32_t dump_index(const CpmFormat *format, CpmPlace place)
{
    if (format->heads < 2)
        return place.cyl;
    switch (format->dump) {
    case DUMP_SWAPPED:
        return place.cyl * 2 + !place.head;
    case DUMP_SIDES:
        return place.head * cpm_cylinders(format) + place.cyl;
    case DUMP_TRACKS:
        return logical_track(format, place);
    default:
        return place.cyl * 2 + place.head;
    }
}

static uint64_t bytes_before(const CpmFormat *format, uint32_t index)
{
    uint64_t bytes = format->offset + (uint64_t)index * cpm_track_bytes(format);
    for (uint32_t i = 0; i < format->odd_count && !format->odd_padded; i++) {
        const CpmOddTrack *odd = &format->odd[i];
        if (dump_index(format, odd->place) < index)
            bytes = bytes + odd->sectors * odd->sector_size - cpm_track_bytes(format);
    }
    return bytes;
}

uint64_t cpm_raw_offset(const CpmFormat *format, CpmPlace place)
{
    return bytes_before(format, dump_index(format, place));
}

uint64_t cpm_raw_size(const CpmFormat *format)
{
    const bool whole_cylinders = format->heads == 2 && format->dump != DUMP_TRACKS;
    return bytes_before(format, whole_cylinders ? 2 * cpm_cylinders(format) : format->tracks);
}

Stretch cpm_read_sector(const CpmFormat *format, const Disk *disk, uint32_t sector)
{
    const uint32_t size = format->sector_size;
    CpmPlace place = cpm_track_place(format, sector / format->sectors);
    uint32_t nth = cpm_skewed(format, sector % format->sectors);
    if (!disk->tracks)
        return disk_read_flat(disk, cpm_raw_offset(format, place) + nth * size, size);
    if (format->order == SIDES_FOLDED && nth >= format->sectors / 2) {
        nth -= format->sectors / 2;
        place.head = !place.head;
    }
    const uint32_t id = format->first_id[place.head] + nth;
    return disk_read_sector(disk, disk_find(disk, place.cyl, place.head, id), size);
}

Stretch cpm_read(const CpmFormat *format, const Disk *disk, uint64_t position)
{
    const uint32_t shift = (uint32_t)__builtin_ctz(format->sector_size);
    const uint32_t within = (uint32_t)position & (format->sector_size - 1);
    const Stretch whole =
        cpm_read_sector(format, disk, format->boot_sectors + (uint32_t)(position >> shift));
    return within ? stretch_sub(whole, within, format->sector_size) : whole;
}

uint32_t cpm_copy(const CpmFormat *format, const Disk *disk, uint64_t position, uint8_t *out,
                  uint32_t size)
{
    uint32_t missing = 0;
    for (uint32_t at = 0; at < size;) {
        const Stretch part = stretch_sub(cpm_read(format, disk, position + at), 0, size - at);
        span_copy(out + at, part.size, part.data);
        if (format->inverted)
            invert_bytes(out + at, part.data.size);
        missing += part.size - (uint32_t)part.data.size;
        at += part.size;
    }
    return missing;
}
