#include "store/fingerprint.h"

#include <nettle/sha1.h>
#include <nettle/sha2.h>
#include <zlib.h>

enum {
    SHORT_SECTORS = 3, /* see BootLayout */
    SHORT_SIZE = 128,
    DOUBLE_DENSITY_SIZE = 256,
    SECTOR_IDS = 256,
    CHUNK_SIZE = 4096,
};

/* What containers disagree about, settled one way for all of them. */
typedef struct SectorHash {
    struct sha256_ctx context;
    bool inverted;   /* hash the data as the DOS reads it */
    bool short_boot; /* leave out the unused halves of the first three sectors */
    uint64_t count;
} SectorHash;

/* `size` bytes: the data, then zeros. */
static void add_bytes(SectorHash *hash, Span data, uint64_t size)
{
    uint8_t chunk[CHUNK_SIZE];
    for (uint64_t at = 0; at < size; at += CHUNK_SIZE) {
        const size_t length = (size_t)MIN(size - at, CHUNK_SIZE);
        const Span part = span_sub(data, at, length);
        span_copy(chunk, length, part);
        if (hash->inverted)
            invert_bytes(chunk, part.size);
        sha256_update(&hash->context, length, chunk);
    }
}

static void add_track(SectorHash *hash, const Disk *disk, uint32_t cyl, uint32_t head)
{
    const Track *track = disk_track(disk, cyl * disk->step, head);
    bool present[SECTOR_IDS] = {0};
    for (size_t i = 0; i < track->sectors.count; i++)
        present[track->sectors.items[i].id] = true;
    for (uint32_t id = 0; id < SECTOR_IDS; id++) {
        const Sector *sector = present[id] ? disk_find(disk, cyl, head, id) : NULL;
        if (!sector)
            continue;
        const bool cut = hash->count++ < SHORT_SECTORS && hash->short_boot;
        const uint32_t size = cut ? SHORT_SIZE : MIN(sector->size, DISK_MAX_READ);
        add_bytes(hash, disk_read_sector(disk, sector, size).data, size);
    }
}

static void add_flat(SectorHash *hash, const Disk *disk, const Geometry *geometry)
{
    Span rest = span_sub(disk->store, disk->start, disk->size);
    if (hash->short_boot && geometry->boot != BOOT_SHORT) {
        for (uint32_t i = 0; i < SHORT_SECTORS; i++)
            add_bytes(hash, disk_read(disk, geometry, i).data, SHORT_SIZE);
        rest = span_from(rest, SHORT_SECTORS * DOUBLE_DENSITY_SIZE);
    }
    add_bytes(hash, rest, rest.size);
}

static const char *keep(Arena *arena, Span raw)
{
    return arena_strdup(arena, digest_from_bytes(raw).hex);
}

static const char *hash_sectors(Image *image)
{
    const Disk *disk = image->disk;
    const Volume *volume = image->surveys.count ? image->surveys.items[0]->volume : NULL;
    const bool atari = volume && volume->driver->platform == PLATFORM_ATARI;
    const Geometry *geometry = atari ? &volume->geometry : &disk->geometry;
    SectorHash hash = {.inverted = volume && volume->inverted,
                       .short_boot = geometry->sector_size == DOUBLE_DENSITY_SIZE &&
                                     (atari || geometry->boot != BOOT_FULL)};
    if (!disk->tracks && !hash.inverted && !hash.short_boot &&
        disk->store.data == image->source.bytes.data && disk->size == image->source.bytes.size)
        return image_sha256(image);

    sha256_init(&hash.context);
    if (!disk->tracks)
        add_flat(&hash, disk, geometry);
    for (uint32_t cyl = 0; disk->tracks && cyl * disk->step < disk->cylinders; cyl++)
        for (uint32_t head = 0; head < disk->sides; head++)
            add_track(&hash, disk, cyl, head);
    if (disk->tracks && hash.count == 0)
        return NULL;
    uint8_t raw[SHA256_DIGEST_SIZE];
    sha256_digest(&hash.context, sizeof raw, raw);
    return keep(image->arena, SPAN_OF(raw));
}

Fingerprint fingerprint_of(Image *image)
{
    Fingerprint print = {.sha256 = image_sha256(image)};
    if (!print.sha256)
        return print;
    const Source *source = &image->source;
    struct sha1_ctx sha1;
    sha1_init(&sha1);
    uLong crc = 0;
    for (size_t i = 0; i <= source->tracks.count; i++) {
        const Span part = i ? source->tracks.items[i - 1].bytes : source->bytes;
        if (part.size == 0)
            continue;
        sha1_update(&sha1, part.size, part.data);
        crc = crc32_z(crc, part.data, part.size);
        print.size += part.size;
    }
    uint8_t raw[SHA1_DIGEST_SIZE];
    sha1_digest(&sha1, sizeof raw, raw);
    print.sha1 = keep(image->arena, SPAN_OF(raw));
    print.crc32 = arena_printf(image->arena, "%08lx", crc);
    if (image->verdict != VERDICT_UNREADABLE)
        print.sectors_sha256 = hash_sectors(image);
    return print;
}
