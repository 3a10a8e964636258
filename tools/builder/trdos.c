#include "builder/trdos.h"

enum {
    SECTOR = 256,
    TRACK_SECTORS = 16,
};

Span trdos_blank(Arena *arena, uint32_t cylinders, uint32_t sides, const char *label)
{
    const uint32_t total = cylinders * sides * TRACK_SECTORS;
    uint8_t *image = arena_array(arena, total, SECTOR);
    uint8_t *info = image + 8 * SECTOR;
    info[0xE2] = 1;
    info[0xE3] = (uint8_t)(0x16 + (cylinders < 80) + 2 * (sides == 1));
    put_le16(info + 0xE5, total - TRACK_SECTORS);
    info[0xE7] = 0x10;
    memset(info + 0xEA, ' ', 9);
    memset(info + 0xF5, ' ', 8);
    span_copy(info + 0xF5, MIN(8, strlen(label)), span_text(label));
    return (Span){image, (size_t)total * SECTOR};
}
