/* Other systems that use the same disks as CP/M, so that they are named and never claimed. */
#include "formats/fs/cpm/detect.h"

enum {
    FAT_SECTOR_SIZE = 11,
    FAT_CLUSTER_SECTORS = 13,
    FAT_RESERVED_SECTORS = 14,
    FAT_COPIES = 16,
    FAT_MEDIA = 21,
    FAT_LEAST_MEDIA = 0xF0,

    UCSD_FIRST_DATA_BLOCK = 2, /* offsets in the volume's entry */
    UCSD_KIND = 4,
    UCSD_NAME = 6,
    UCSD_MAX_NAME = 7,

    SHARP_TRACK_BYTES = 4096,
    SHARP_LONG_TRACK_BYTES = 4608,
    SCANNED_BYTES = 16 << 10, /* each of these systems has its mark in the first tracks */
};

/* The nth record of the disk, with each track's sectors in the order of their IDs. */
static Span read_record(const CpmMedium *medium, uint32_t number)
{
    const Disk *disk = medium->disk;
    uint32_t at = number * CPM_RECORD;
    if (!disk->tracks)
        return disk_read_flat(disk, at, CPM_RECORD).data;
    for (uint32_t t = 0; t < disk->cylinders * disk->sides; t++) {
        const CpmPlace place = {t / disk->sides, t % disk->sides};
        const CpmShape shape = cpm_track_shape(disk, place);
        if (at < shape.sectors * shape.sector_size) {
            const Sector *sector =
                disk_find(disk, place.cyl, place.head, shape.first_id + at / shape.sector_size);
            const Span data = disk_read_sector(disk, sector, shape.sector_size).data;
            return span_sub(data, at % shape.sector_size, CPM_RECORD);
        }
        at -= shape.sectors * shape.sector_size;
    }
    return (Span){0};
}

bool cpm_is_sharp_disk(const CpmMedium *medium)
{
    return cpm_boot_record(read_record(medium, 0)) ||
           cpm_boot_record(read_record(medium, SHARP_TRACK_BYTES / CPM_RECORD)) ||
           cpm_boot_record(read_record(medium, SHARP_LONG_TRACK_BYTES / CPM_RECORD));
}

/* Lamac's CP/M has a PC boot sector too, and room for a FAT. */
static bool is_fat(const CpmMedium *medium)
{
    const Span boot = read_record(medium, 0);
    const uint32_t size = span_le16(boot, FAT_SECTOR_SIZE);
    const uint32_t cluster = span_u8(boot, FAT_CLUSTER_SECTORS);
    if ((size != 512 && size != 1024) || cluster == 0 || cluster & (cluster - 1) ||
        span_u8(boot, FAT_COPIES) - 1U > 1 || span_u8(boot, FAT_MEDIA) < FAT_LEAST_MEDIA)
        return false;
    const Span fat = read_record(medium, span_le16(boot, FAT_RESERVED_SECTORS) * size / CPM_RECORD);
    return span_u8(fat, 0) >= FAT_LEAST_MEDIA && span_le16(fat, 1) == 0xFFFF &&
           !cpm_is_sharp_disk(medium);
}

static bool is_ucsd_volume(Span record)
{
    const uint32_t first_data = span_le16(record, UCSD_FIRST_DATA_BLOCK);
    const uint32_t length = span_u8(record, UCSD_NAME);
    if (span_le16(record, 0) != 0 || (first_data != 6 && first_data != 10) ||
        span_le16(record, UCSD_KIND) % 8 != 0 || length - 1 >= UCSD_MAX_NAME)
        return false;
    for (uint32_t i = 1; i <= length; i++)
        if (span_u8(record, UCSD_NAME + i) - (uint32_t)'!' > '_' - '!')
            return false;
    return true;
}

static const char *system_marked_in(Span record)
{
    if (is_ucsd_volume(record))
        return "UCSD p-System";
    if (span_matches(record, 2, "cromix") || span_matches(record, 2, "CROMIX"))
        return "Cromix";
    if (span_matches(record, 1, "ISIS") && span_matches(record, 7, "DIR"))
        return "Intel ISIS";
    return NULL;
}

const char *cpm_foreign_system(const CpmMedium *medium)
{
    if (is_fat(medium))
        return "PC FAT";
    const char *system = NULL;
    for (uint32_t i = 0; !system && i < SCANNED_BYTES / CPM_RECORD; i++)
        system = system_marked_in(read_record(medium, i));
    return system;
}
