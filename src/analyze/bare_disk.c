/* A stand-in volume for a disk with no file system, so that its sectors can still be looked at. */
#include "analyze/inspect.h"

enum {
    MAX_UNITS = 1 << 20,
    USUAL_SECTOR_SIZE = 512,
};

typedef struct Found {
    const Sector *sector;
    uint32_t cyl, head;
} Found;

typedef VEC(Found) FoundList;

static void load(Volume *volume)
{
    (void)volume;
}

static Stretch stretch(const Volume *volume, uint32_t unit, uint32_t offset)
{
    const FoundList *found = volume->layout;
    const uint32_t size = volume->unit_size;
    const Sector *sector = unit < found->count ? found->items[unit].sector : NULL;
    const Stretch whole =
        volume->disk->tracks
            ? disk_read_sector(volume->disk, sector, sector ? MIN(sector->size, size) : size)
            : disk_read_flat(volume->disk, (uint64_t)unit * size, size);
    return stretch_sub(whole, offset, size);
}

static UnitRole role(const Volume *volume, uint32_t unit, const char **what)
{
    (void)volume, (void)unit, (void)what;
    return UNIT_DATA;
}

static void describe(const Volume *volume, uint32_t unit, Arena *arena, FieldList *fields)
{
    const FoundList *all = volume->layout;
    if (unit >= all->count)
        return;
    const Found *found = &all->items[unit];
    const Sector *sector = found->sector;
    field_add(arena, fields, 0, 0, "Found on", "cylinder %u, side %u", found->cyl, found->head);
    field_add(arena, fields, 0, 0, "ID", "C %u, H %u, R %u, N %u", sector->id_cyl, sector->id_head,
              sector->id, sector->size_code);
}

static const Driver bare_driver = {
    .unit_noun = "sector", .load = load, .stretch = stretch, .role = role, .describe = describe};

static uint32_t list_sectors(Arena *arena, const Disk *disk, FoundList *found)
{
    uint32_t largest = 128;
    for (uint32_t number = 0; number < disk->cylinders * 2; number++) {
        const Track *track = disk_track(disk, number / 2, number % 2);
        for (size_t i = 0; i < track->sectors.count; i++) {
            VEC_PUSH(arena, found, (Found){&track->sectors.items[i], number / 2, number % 2});
            largest = MAX(largest, track->sectors.items[i].size);
        }
    }
    return MIN(largest, VOLUME_MAX_UNIT_SIZE);
}

Survey *inspect_bare_disk(const Image *image)
{
    const Disk *tracked = image_tracked_disk(image);
    const Disk *disk = tracked ? tracked : image->disk;
    FoundList *found = ARENA_NEW(image->arena, FoundList);
    Volume volume = {.driver = &bare_driver, .title = "no file system", .layout = found};
    volume.unit_size = volume.payload =
        tracked ? list_sectors(image->arena, disk, found) : USUAL_SECTOR_SIZE;
    const uint64_t count = tracked ? found->count : divide_up(disk->size, volume.unit_size);
    volume.unit_count = (uint32_t)MAX(MIN(count, MAX_UNITS), 1);
    volume.geometry.sectors = (uint32_t)disk_track(disk, 1, 0)->sectors.count;
    return survey_new(image->arena, &volume, disk);
}
