/* The physical tracks that a raw file was dumped from. */
#include "formats/fs/cpm/driver.h"
#include "formats/fs/cpm/medium.h"

/*
 * An MZ-800's boot track lies complemented on the disk. Some dumps undo that and some do not: the
 * boot record tells, and a dump with none is judged by whether it counts tracks as the ROM does.
 */
static bool dump_undid_inversion(const CpmFormat *format, const Disk *flat, uint64_t position)
{
    const CpmBootRecord record = cpm_boot_record(disk_read_flat(flat, position, CPM_RECORD).data);
    return record == BOOT_RECORD_NONE ? format->dump == DUMP_SWAPPED : record == BOOT_RECORD_PLAIN;
}

static void lay_track(Arena *arena, Disk *disk, const Volume *volume, CpmPlace place)
{
    const CpmFormat *format = cpm_format_of(volume);
    const CpmOddTrack *odd = cpm_odd_track(format, place);
    const uint32_t count = odd ? odd->sectors : format->sectors;
    const uint32_t size = odd ? odd->sector_size : format->sector_size;
    const uint32_t first_id = odd ? 1 : format->first_id[place.head];
    const uint64_t start = cpm_raw_offset(format, place);
    const bool inverted = odd && odd->inverted && dump_undid_inversion(format, volume->disk, start);
    Track *track = disk_add_track(disk, place.cyl, place.head);
    for (uint32_t i = 0; i < count; i++) {
        const Stretch read = disk_read_flat(volume->disk, start + i * size, size);
        VEC_PUSH(arena, &track->sectors,
                 (Sector){.id_cyl = (uint8_t)place.cyl,
                          .id_head = (uint8_t)place.head,
                          .id = (uint8_t)(first_id + i),
                          .size_code = disk_size_code(size),
                          .state = read.state,
                          .size = size,
                          .stored = (uint32_t)read.data.size,
                          .offset = read.data.size ? read.offset : 0,
                          .inverted = inverted});
    }
}

Disk *cpm_lay_tracks(const Volume *volume, Arena *arena)
{
    const CpmFormat *format = cpm_format_of(volume);
    const Disk *flat = volume->disk;
    const uint32_t last_id = MAX(format->first_id[0], format->first_id[1]) + format->sectors - 1;
    if (flat->tracks || format->trackless || cpm_cylinders(format) > DISK_MAX_CYLINDERS ||
        last_id > UINT8_MAX)
        return NULL;
    Disk *disk = disk_new_tracked(arena, flat->container);
    disk->store = flat->store;
    disk->store_is_file = flat->store_is_file;
    disk->overlay = flat->overlay;
    for (uint32_t cyl = 0; cyl < cpm_cylinders(format); cyl++)
        for (uint32_t side = 0; side < format->heads; side++)
            lay_track(arena, disk, volume, (CpmPlace){cyl, side ^ format->first_head});
    return disk;
}
