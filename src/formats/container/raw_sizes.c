/* The sizes by which a raw dump is known when it has no file system of ours. */
#include "formats/container/container.h"

enum {
    MOST_SPARE_BYTES = 1024, /* XMODEM's padding, or a dumper's trailer */
    SHORT_BOOT_SAVING = 3 * 128,
};

/* Where two formats share a size, only the likelier is here. */
static const Geometry known[] = {
    {40, 1, 18, 128, 1, BOOT_FULL},  /* Atari single density */
    {40, 1, 26, 128, 1, BOOT_FULL},  /* Atari enhanced density */
    {40, 1, 18, 256, 1, BOOT_FULL},  /* Atari double density; also 40 x 9 x 512 */
    {40, 1, 18, 256, 1, BOOT_SHORT}, /* the same, with short boot sectors */
    {40, 2, 18, 256, 1, BOOT_SHORT}, /* Atari XF551 */
    {40, 1, 10, 256, 1, BOOT_FULL},  /* Osborne single density */
    {40, 1, 16, 256, 1, BOOT_FULL},  /* TR-DOS; also the 160K PC */
    {40, 2, 16, 256, 1, BOOT_FULL},  /* TR-DOS, MZ-800 */
    {80, 2, 16, 256, 1, BOOT_FULL},  /* TR-DOS, MZ-800 */
    {40, 1, 10, 512, 0, BOOT_FULL},  /* Kaypro II */
    {40, 2, 10, 512, 1, BOOT_FULL},  /* Didaktik, Kaypro 4 */
    {80, 2, 5, 1024, 1, BOOT_FULL},  /* iS-DOS */
    {40, 2, 9, 512, 1, BOOT_FULL},   /* Didaktik D40, PC 360K */
    {80, 2, 9, 512, 1, BOOT_FULL},   /* Didaktik D80, PC 720K */
    {80, 2, 15, 512, 1, BOOT_FULL},  /* PC 1.2M */
    {80, 2, 18, 512, 1, BOOT_FULL},  /* PC 1.44M */
    {80, 2, 36, 512, 1, BOOT_FULL},  /* PC 2.88M */
    {77, 1, 26, 128, 1, BOOT_FULL},  /* 8-inch single density */
    {77, 1, 26, 256, 1, BOOT_FULL},  /* 8-inch double density */
    {77, 2, 26, 256, 1, BOOT_FULL},  /* the same, two-sided */
    {77, 1, 8, 1024, 1, BOOT_FULL},  /* 8-inch, long sectors */
    {77, 2, 8, 1024, 1, BOOT_FULL},  /* the same, two-sided */
};

uint64_t container_raw_size(const Geometry *geometry)
{
    const uint64_t full =
        (uint64_t)geometry->cylinders * geometry->sides * geometry->sectors * geometry->sector_size;
    return full - (geometry->boot == BOOT_SHORT ? SHORT_BOOT_SAVING : 0);
}

bool container_guess_geometry(uint64_t size, Geometry *geometry)
{
    uint64_t least_spare = MOST_SPARE_BYTES + 1;
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        const uint64_t exact = container_raw_size(&known[i]);
        if (size >= exact && size - exact < least_spare) {
            least_spare = size - exact;
            *geometry = known[i];
        }
    }
    return least_spare <= MOST_SPARE_BYTES;
}
