#include "formats/fs/atari/layout.h"

enum {
    DOS1_TOTAL = 709,
    DOS2_TOTAL = 707,
    DOS25_TOTAL = 1010,
    SECTORS_IN_A_PAGE = 256 * 8, /* MyDOS counts its bitmap in pages of memory */
    MAX_NUMBERED_SECTOR = 1023,
};

uint32_t atari_vtoc_sectors(uint32_t code, uint32_t sector_size)
{
    return code <= 2 ? 1 : (code - 2) * (ATARI_LONG_SECTOR / sector_size);
}

static AtariLayout mydos_layout(uint32_t sectors, uint32_t sector_size)
{
    const uint32_t bits = VTOC_BITMAP * 8 + sectors + 1;
    const bool small = bits <= sector_size * 8 && sectors <= MAX_NUMBERED_SECTOR;
    const uint32_t code = small ? 2 : 2 + (uint32_t)divide_up(bits, SECTORS_IN_A_PAGE);
    const uint32_t vtoc_sectors = atari_vtoc_sectors(code, sector_size);
    return (AtariLayout){.variant = ATARI_MYDOS,
                         .last = sectors,
                         .code = code,
                         .total =
                             sectors - ATARI_BOOT_SECTORS - ATARI_DIRECTORY_SECTORS - vtoc_sectors,
                         .vtoc_sectors = vtoc_sectors,
                         .wide_links = !small};
}

AtariLayout atari_layout_of(AtariVariant variant, uint32_t sectors, uint32_t sector_size)
{
    static const AtariLayout fixed[] = {
        [ATARI_DOS1] = {.last = ATARI_SINGLE_SECTORS, .code = 1, .total = DOS1_TOTAL},
        [ATARI_DOS2] = {.last = ATARI_SINGLE_SECTORS, .code = 2, .total = DOS2_TOTAL},
        [ATARI_DOS25] = {.last = ATARI_ENHANCED_SECTORS, .code = 2, .total = DOS25_TOTAL},
    };
    if (variant == ATARI_MYDOS)
        return mydos_layout(sectors, sector_size);
    AtariLayout layout = fixed[variant];
    layout.variant = variant;
    layout.vtoc_sectors = 1;
    return layout;
}

typedef struct Place {
    uint32_t cyl, head, id;
} Place;

/* The XF551 fills the front, then comes back along the other side. */
static Place reversed_place(const Geometry *geometry, uint32_t index)
{
    const uint32_t per_side = geometry->cylinders * geometry->sectors;
    const uint32_t head = index / per_side;
    const uint32_t along = head ? per_side - 1 - index % per_side : index;
    return (Place){along / geometry->sectors, head, geometry->first_id + along % geometry->sectors};
}

static Stretch read_reversed(const Volume *volume, uint32_t index)
{
    const Place place = reversed_place(&volume->geometry, index);
    return disk_read_sector(volume->disk, disk_find(volume->disk, place.cyl, place.head, place.id),
                            volume->geometry.sector_size);
}

Disk *atari_lay_tracks(const Volume *volume, Arena *arena)
{
    const Geometry *geometry = &volume->geometry;
    const Disk *alternating =
        geometry->sides == 2 ? disk_lay_tracks(arena, volume->disk, geometry) : NULL;
    if (!alternating)
        return NULL;
    Disk *disk = disk_lay_tracks(arena, volume->disk, geometry);
    for (uint32_t index = 0; index < geometry->cylinders * 2 * geometry->sectors; index++) {
        const uint32_t track = index / geometry->sectors;
        const Place place = reversed_place(geometry, index);
        Sector sector =
            disk_track(alternating, track / 2, track % 2)->sectors.items[index % geometry->sectors];
        sector.id_cyl = (uint8_t)place.cyl;
        sector.id_head = (uint8_t)place.head;
        sector.id = (uint8_t)place.id;
        disk_add_track(disk, place.cyl, place.head)->sectors.items[place.id - geometry->first_id] =
            sector;
    }
    return disk;
}

Stretch atari_stretch(const Volume *volume, uint32_t sector, uint32_t offset)
{
    if (sector == 0)
        return (Stretch){.offset = NO_OFFSET};
    Stretch whole = atari_layout(volume)->back_reversed
                        ? read_reversed(volume, sector - 1)
                        : disk_read(volume->disk, &volume->geometry, sector - 1);
    if (sector <= ATARI_BOOT_SECTORS && whole.data.size < volume->unit_size) {
        /* Whatever the density, an image may keep only the half that the machine reads. */
        Geometry halved = volume->geometry;
        halved.sector_size = ATARI_SHORT_SECTOR;
        whole = volume->disk->tracks ? disk_read(volume->disk, &halved, sector - 1)
                                     : stretch_sub(whole, 0, ATARI_SHORT_SECTOR);
    }
    return stretch_sub(whole, offset, volume->unit_size);
}

static const char *system_area(const AtariLayout *layout, uint32_t sector)
{
    if (sector <= (layout->variant == ATARI_DOS1 ? 1 : ATARI_BOOT_SECTORS))
        return "the boot sectors";
    if (ATARI_VTOC - sector < layout->vtoc_sectors)
        return "the VTOC";
    if (sector - ATARI_ROOT < ATARI_DIRECTORY_SECTORS)
        return "the directory";
    return layout->variant == ATARI_DOS25 && sector == ATARI_VTOC2 ? "the second VTOC" : NULL;
}

UnitRole atari_role(const Volume *volume, uint32_t sector, const char **what)
{
    const AtariLayout *layout = atari_layout(volume);
    if (sector == 0 || sector > layout->last)
        return UNIT_OUTSIDE;
    const char *area = system_area(layout, sector);
    if (area) {
        *what = area;
        return UNIT_SYSTEM;
    }
    const bool shunned =
        sector > ATARI_VTOC2 || (sector == ATARI_SINGLE_SECTORS && !layout->uses_720);
    return shunned && layout->variant != ATARI_MYDOS ? UNIT_OUTSIDE : UNIT_DATA;
}

bool atari_is_data(const Volume *volume, uint32_t sector)
{
    const char *what;
    return atari_role(volume, sector, &what) == UNIT_DATA;
}

bool atari_read(const Volume *volume, uint32_t sector, uint32_t offset, uint8_t *out, size_t size)
{
    const Span data = span_sub(atari_stretch(volume, sector, offset).data, 0, size);
    span_copy(out, size, data);
    if (volume->inverted)
        invert_bytes(out, data.size);
    return data.size == size;
}

bool atari_is_blank(const Volume *volume, uint32_t sector)
{
    const Span data = atari_stretch(volume, sector, 0).data;
    return span_is_all(data, span_u8(data, 0));
}
