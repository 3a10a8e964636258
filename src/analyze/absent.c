#include "analyze/absent.h"

/* For each ID, the size of the track's sector; or 0. */
typedef struct Sizes {
    uint32_t of[UINT8_MAX + 1];
} Sizes;

static Sizes sizes_on(const Track *track)
{
    Sizes sizes = {{0}};
    for (size_t i = 0; i < track->sectors.count; i++)
        if (!track->sectors.items[i].bad_id)
            sizes.of[track->sectors.items[i].id] = track->sectors.items[i].size;
    return sizes;
}

static void fill_track(Arena *arena, Track *track, const Disk *disk, uint32_t cyl, uint32_t head)
{
    const uint32_t step = disk->step;
    const Sizes own = sizes_on(track);
    const Sizes before = sizes_on(disk_track(disk, cyl ? cyl - step : 2 * step, head));
    const Sizes after = sizes_on(
        disk_track(disk, cyl + step < disk->cylinders ? cyl + step : cyl - 2 * step, head));
    bool alike = false;
    for (uint32_t id = 0; id < COUNT_OF(own.of); id++)
        alike |= own.of[id] && own.of[id] == before.of[id];
    track->sectors.capacity = track->sectors.count; /* so that growing copies it */
    for (uint32_t id = 0; alike && id < COUNT_OF(own.of); id++)
        if (!own.of[id] && before.of[id] && before.of[id] == after.of[id])
            VEC_PUSH(arena, &track->sectors,
                     (Sector){.id_cyl = (uint8_t)(cyl / step),
                              .id_head = (uint8_t)head,
                              .id = (uint8_t)id,
                              .size_code = disk_size_code(before.of[id]),
                              .state = SECTOR_MISSING,
                              .size = before.of[id],
                              .offset = NO_OFFSET});
}

const Disk *absent_add_sectors(Arena *arena, const Disk *disk)
{
    Disk *copy = arena_copy(arena, disk, sizeof *disk);
    copy->tracks = arena_copy(arena, disk->tracks, sizeof(Track) * DISK_MAX_CYLINDERS * 2);
    for (uint32_t cyl = 0; cyl < disk->cylinders; cyl += disk->step)
        for (uint32_t head = 0; head < disk->sides; head++)
            fill_track(arena, disk_add_track(copy, cyl, head), disk, cyl, head);
    return copy;
}
