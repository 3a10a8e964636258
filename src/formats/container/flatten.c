/* Gives each sector of a tracked disk its place in a raw dump. */
#include "base/buffer.h"
#include "formats/container/reader.h"
#include "formats/container/writer.h"

enum {
    IDS = UINT8_MAX + 1,
    SIZE_CODES = 9,
    BOOT_CYLINDERS = 2, /* which many machines format otherwise than the rest */
};

/* The sectors that a track is expected to have. */
typedef struct Format {
    bool has[IDS];
    uint32_t count, size;
} Format;

typedef struct Flattener {
    const Disk *disk;
    const Flattening *how;
    Losses *losses;
    Buffer out;
    size_t placed;
} Flattener;

static const Track *logical_track(const Disk *disk, uint32_t cyl, uint32_t head)
{
    return disk_track(disk, cyl * disk->step, head);
}

static void expect(Format *format, uint32_t id)
{
    format->count += !format->has[id];
    format->has[id] = true;
}

/* Over the cylinders from `first` to before `end`: the IDs on a quarter of the tracks or more. */
static Format commonest_format(const Disk *disk, uint32_t head, uint32_t first, uint32_t end)
{
    uint32_t seen[SIZE_CODES][IDS] = {{0}};
    uint32_t totals[SIZE_CODES] = {0};
    uint32_t tracks = 0;
    uint8_t best = 0;
    for (uint32_t cyl = first; cyl < end; cyl++) {
        const Track *track = logical_track(disk, cyl, head);
        tracks += track->sectors.count > 0;
        for (size_t i = 0; i < track->sectors.count; i++) {
            const Sector *sector = &track->sectors.items[i];
            const uint8_t code = disk_size_code(sector->size);
            seen[code][sector->id] += !sector->bad_id;
            totals[code] += !sector->bad_id;
            best = totals[code] > totals[best] ? code : best;
        }
    }
    Format format = {.size = reader_sector_size(best)};
    for (uint32_t id = 0; id < IDS; id++)
        if (seen[best][id] && seen[best][id] * 4 >= tracks)
            expect(&format, id);
    return format;
}

static Format stated_format(const Geometry *geometry, uint32_t head)
{
    Format format = {.size = geometry->sector_size};
    const uint32_t end = head < geometry->sides ? geometry->first_id + geometry->sectors : 0;
    for (uint32_t id = geometry->first_id; id < MIN(end, IDS); id++)
        expect(&format, id);
    return format;
}

static const Sector *find_sector(const Track *track, const Format *format, uint32_t id)
{
    const Sector *best = NULL;
    for (size_t i = 0; format->has[id] && i < track->sectors.count; i++) {
        const Sector *sector = &track->sectors.items[i];
        if (sector->id == id && !sector->bad_id && sector->size == format->size &&
            (!best || sector->state < best->state))
            best = sector;
    }
    return best;
}

static bool track_fits(const Track *track, const Format *format)
{
    for (size_t i = 0; i < track->sectors.count; i++)
        if (find_sector(track, format, track->sectors.items[i].id))
            return true;
    return false;
}

static Loss loss_of(SectorState state)
{
    switch (state) {
    case SECTOR_DELETED_MARK:
        return LOSS_DELETED_MARK;
    case SECTOR_CORRECTED:
        return LOSS_CORRECTED;
    case SECTOR_MISSING:
        return LOSS_MISSING;
    default:
        return LOSS_BAD_DATA;
    }
}

static void put_sector(Flattener *flattener, const Sector *sector, uint32_t size)
{
    const Stretch read = disk_read_sector(flattener->disk, sector, size);
    Buffer *out = &flattener->out;
    buffer_add(out, read.data);
    if (read.data.size && sector->inverted != flattener->how->invert)
        invert_bytes(out->data + out->size - read.data.size, read.data.size);
    buffer_fill(out, flattener->how->filler, size - read.data.size);
    flattener->placed += read.data.size > 0;
    if (read.state != SECTOR_GOOD)
        flattener->losses->counts[loss_of(read.state)]++;
}

static void put_track(Flattener *flattener, uint32_t cyl, uint32_t head, const Format *usual)
{
    const Track *track = logical_track(flattener->disk, cyl, head);
    const size_t usual_end = flattener->out.size + (size_t)usual->count * usual->size;
    Format format = *usual;
    if (!flattener->how->geometry && cyl < BOOT_CYLINDERS && !track_fits(track, usual)) {
        const Format own = commonest_format(flattener->disk, head, cyl, cyl + 1);
        format = own.count ? own : format;
    }
    for (uint32_t i = 0; i < IDS; i++) {
        const uint32_t id = head && flattener->how->back_reversed ? IDS - 1 - i : i;
        if (format.has[id])
            put_sector(flattener, find_sector(track, &format, id), format.size);
    }
    if (flattener->how->pad_boot_tracks && flattener->out.size < usual_end)
        buffer_fill(&flattener->out, flattener->how->filler, usual_end - flattener->out.size);
}

static size_t count_sectors_with_data(const Disk *disk)
{
    size_t count = 0;
    for (uint32_t number = 0; number < disk->cylinders * 2; number++) {
        const Track *track = disk_track(disk, number / 2, number % 2);
        for (size_t i = 0; i < track->sectors.count; i++)
            count += track->sectors.items[i].stored > 0;
    }
    return count;
}

Disk *flatten_tracks(Arena *arena, const Disk *disk, const Flattening *how, Losses *losses)
{
    uint32_t end =
        MIN(how->geometry ? how->geometry->cylinders : disk->cylinders, DISK_MAX_CYLINDERS);
    Format usual[2];
    for (uint32_t head = 0; head < 2; head++)
        usual[head] = how->geometry ? stated_format(how->geometry, head)
                                    : commonest_format(disk, head, 0, end);
    /* Drives reach further than formats do. */
    while (!how->geometry && end && !track_fits(logical_track(disk, end - 1, 0), &usual[0]) &&
           !track_fits(logical_track(disk, end - 1, 1), &usual[1]))
        end--;

    Flattener flattener = {.disk = disk, .how = how, .losses = losses, .out = {.arena = arena}};
    for (uint32_t number = 0; number < end * 2 && flattener.out.size < READER_MAX_DATA; number++) {
        const uint32_t head = how->back_reversed ? number >= end : number % 2;
        const uint32_t cyl = how->back_reversed ? MIN(number, end * 2 - 1 - number) : number / 2;
        put_track(&flattener, cyl, head, &usual[head]);
    }
    losses->counts[LOSS_NO_PLACE] += count_sectors_with_data(disk) - flattener.placed;
    Disk *flat = disk_new_flat(arena, "raw", buffer_span(&flattener.out), 0);
    flat->geometry.sector_size = usual[usual[0].count ? 0 : 1].size;
    return flat;
}
