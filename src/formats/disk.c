#include "formats/disk.h"

#include "formats/draft.h"

const char *sector_state_name(SectorState state)
{
    static const char *const names[] = {"good", "deleted-mark", "corrected",
                                        "weak", "bad-crc",      "missing"};
    return names[state];
}

uint8_t disk_size_code(uint32_t sector_size)
{
    uint8_t code = 0;
    while (code < 8 && 128U << code < sector_size)
        code++;
    return code;
}

Disk *disk_new_flat(Arena *arena, const char *container, Span file, uint64_t start)
{
    Disk *disk = ARENA_NEW(arena, Disk);
    *disk = (Disk){.container = container,
                   .store = file,
                   .store_is_file = true,
                   .start = start,
                   .size = span_from(file, start).size,
                   .step = 1};
    return disk;
}

Disk *disk_new_tracked(Arena *arena, const char *container)
{
    Disk *disk = ARENA_NEW(arena, Disk);
    *disk = (Disk){.container = container,
                   .tracks = ARENA_ARRAY(arena, Track, DISK_MAX_CYLINDERS * 2),
                   .step = 1};
    return disk;
}

Track *disk_add_track(Disk *disk, uint32_t cyl, uint32_t head)
{
    if (cyl >= DISK_MAX_CYLINDERS || head > 1)
        return NULL;
    disk->cylinders = MAX(disk->cylinders, cyl + 1);
    disk->sides = MAX(disk->sides, head + 1);
    return &disk->tracks[cyl * 2 + head];
}

const Track *disk_track(const Disk *disk, uint32_t cyl, uint32_t head)
{
    static const Track absent;
    const bool exists = disk->tracks && cyl < disk->cylinders && head < disk->sides;
    return exists ? &disk->tracks[cyl * 2 + head] : &absent;
}

/* Odd cylinders have no vote: under a 40-track disk they hold noise or an older format. */
static uint32_t find_step(const Disk *disk)
{
    int64_t votes = 0;
    for (uint32_t cyl = 2; cyl < disk->cylinders; cyl += 2) {
        for (uint32_t head = 0; head < disk->sides; head++) {
            const Track *track = disk_track(disk, cyl, head);
            for (size_t i = 0; i < track->sectors.count; i++) {
                const Sector *sector = &track->sectors.items[i];
                if (!sector->bad_id)
                    votes += sector->id_cyl == cyl / 2 ? 1 : -1;
            }
        }
    }
    return votes > 0 ? 2 : 1;
}

void disk_finish(Disk *disk)
{
    for (uint32_t t = 0; t < disk->cylinders * 2; t++) {
        for (size_t i = 0; i < disk->tracks[t].sectors.count; i++) {
            Sector *sector = &disk->tracks[t].sectors.items[i];
            sector->stored = (uint32_t)span_sub(disk->store, sector->offset, sector->stored).size;
            if (sector->stored < sector->size && sector_is_sound(sector->state))
                sector->state = SECTOR_MISSING;
        }
    }
    disk->step = find_step(disk);
}

const Sector *disk_find(const Disk *disk, uint32_t cyl, uint32_t head, uint32_t id)
{
    if (cyl >= DISK_MAX_CYLINDERS)
        return NULL;
    const Track *track = disk_track(disk, cyl * disk->step, head);
    const Sector *best = NULL;
    for (size_t i = 0; i < track->sectors.count; i++) {
        const Sector *sector = &track->sectors.items[i];
        if (sector->id == id && !sector->bad_id && (!best || sector->state < best->state))
            best = sector;
    }
    return best;
}

Span disk_bytes(const Disk *disk, uint64_t offset, uint32_t size)
{
    const Span stored = span_sub(disk->store, offset, MIN(size, DISK_MAX_READ));
    return disk->overlay ? overlay_apply(disk->overlay, offset, stored) : stored;
}

static Stretch read_store(const Disk *disk, uint64_t offset, uint64_t available, uint32_t size,
                          SectorState state)
{
    const Span data = disk_bytes(disk, offset, (uint32_t)MIN(available, size));
    if (data.size < size && (sector_is_sound(state) || data.size == 0))
        state = SECTOR_MISSING;
    return (Stretch){data, size, state, data.size ? offset : NO_OFFSET};
}

Stretch disk_read_sector(const Disk *disk, const Sector *sector, uint32_t size)
{
    if (!sector)
        return read_store(disk, 0, 0, size, SECTOR_MISSING);
    return read_store(disk, sector->offset, MIN(sector->stored, sector->size), size, sector->state);
}

Span disk_sector_as_recorded(Arena *arena, const Disk *disk, const Sector *sector, uint32_t copy)
{
    const uint64_t offset = sector->offset + (uint64_t)sector->stored * copy;
    const Span stored = disk_bytes(disk, offset, MIN(sector->stored, sector->size));
    uint8_t *bytes = arena_array(arena, sector->size, 1);
    span_copy(bytes, sector->size, stored);
    if (sector->inverted)
        invert_bytes(bytes, stored.size);
    return (Span){bytes, sector->size};
}

Stretch disk_read_flat(const Disk *disk, uint64_t position, uint32_t size)
{
    const uint64_t available = position < disk->size ? disk->size - position : 0;
    return read_store(disk, disk->start + position, available, size, SECTOR_GOOD);
}

static Stretch read_flat_sector(const Disk *disk, const Geometry *geometry, uint64_t index)
{
    const uint32_t size = geometry->sector_size;
    if (geometry->boot != BOOT_FULL && index < ATARI_BOOT_SECTORS)
        return disk_read_flat(disk, index * ATARI_BOOT_SIZE, ATARI_BOOT_SIZE);
    if (geometry->boot == BOOT_SHORT)
        return disk_read_flat(
            disk, ATARI_BOOT_SECTORS * ATARI_BOOT_SIZE + (index - ATARI_BOOT_SECTORS) * size, size);
    return disk_read_flat(disk, index * size, size);
}

Stretch disk_read(const Disk *disk, const Geometry *geometry, uint64_t index)
{
    if (!disk->tracks)
        return read_flat_sector(disk, geometry, index);
    const Sector *sector = NULL;
    if (geometry->sectors && geometry->sides && index <= UINT32_MAX) {
        const uint32_t track = (uint32_t)index / geometry->sectors;
        sector = disk_find(disk, track / geometry->sides, track % geometry->sides,
                           geometry->first_id + (uint32_t)index % geometry->sectors);
    }
    return disk_read_sector(disk, sector, geometry->sector_size);
}

Stretch stretch_sub(Stretch stretch, uint32_t offset, uint32_t size)
{
    const Span data = span_sub(stretch.data, offset, size);
    const uint32_t left = offset < stretch.size ? stretch.size - offset : 0;
    return (Stretch){data, MIN(size, left), stretch.state,
                     data.size ? stretch.offset + offset : NO_OFFSET};
}

static void lay_track(Arena *arena, Disk *disk, const Disk *flat, const Geometry *geometry,
                      uint32_t number)
{
    const uint32_t cyl = number / geometry->sides;
    const uint32_t head = number % geometry->sides;
    Track *track = disk_add_track(disk, cyl, head);
    for (uint32_t i = 0; track && i < geometry->sectors; i++) {
        const Stretch read = disk_read(flat, geometry, (uint64_t)number * geometry->sectors + i);
        VEC_PUSH(arena, &track->sectors,
                 (Sector){.id_cyl = (uint8_t)cyl,
                          .id_head = (uint8_t)head,
                          .id = (uint8_t)(geometry->first_id + i),
                          .size_code = disk_size_code(read.size),
                          .state = read.state,
                          .size = read.size,
                          .stored = (uint32_t)read.data.size,
                          .offset = read.data.size ? read.offset : 0});
    }
}

Disk *disk_lay_tracks(Arena *arena, const Disk *flat, const Geometry *geometry)
{
    if (geometry->cylinders - 1 >= DISK_MAX_CYLINDERS || geometry->sides - 1 >= 2 ||
        geometry->sectors - 1 >= 256U - geometry->first_id || geometry->sector_size == 0)
        return NULL;
    Disk *disk = disk_new_tracked(arena, flat->container);
    disk->store = flat->store;
    disk->store_is_file = flat->store_is_file;
    disk->overlay = flat->overlay;
    for (uint32_t number = 0; number < geometry->cylinders * geometry->sides; number++)
        lay_track(arena, disk, flat, geometry, number);
    return disk;
}
