#include "builder/isdos.h"

enum {
    BLOCK = 256,
    ROOT_BLOCKS = 4,
};

static void put_padded(uint8_t *at, size_t size, const char *text)
{
    memset(at, ' ', size);
    span_copy(at, MIN(size, strlen(text)), span_text(text));
}

static void put_header(uint8_t *header, IsdosFormat format, uint32_t root)
{
    const uint32_t sectors = format.sector_blocks == 4 ? 5 : format.sector_blocks == 2 ? 9 : 16;
    const uint32_t sides = format.one_side ? 1 : 2;
    const uint64_t cylinders = divide_up(format.blocks, format.sector_blocks * sectors * sides);
    put_padded(header + 2, format.chic ? 11 : 8, format.label ? format.label : "");
    put_padded(header + (format.chic ? 13 : 10), 3, "DSK");
    put_le16(header + 18, format.blocks);
    put_le16(header + 20, root);
    header[22] = (uint8_t)cylinders;
    header[23] = (uint8_t)((cylinders > 40) | (sides - 1) << 1);
    header[24] = (uint8_t)format.sector_blocks;
    header[25] = (uint8_t)sectors;
    for (uint8_t i = 0; i < sectors; i++)
        header[64 + i] = sectors == 5 && i == 4 ? 8 : i;
}

static void put_root(uint8_t *inner, uint32_t root)
{
    put_padded(inner, 11, "\xFF.");
    inner[11] = 0x61;
    put_le16(inner + 12, root);
    put_le16(inner + 14, ROOT_BLOCKS * BLOCK);
    put_le16(inner + 17, root);
    put_le16(inner + 19, root);
    inner[21] = 2;
    inner[22] = 1;

    uint8_t *device = inner + 32;
    put_padded(device, 11, "device  sys");
    device[11] = device[19] = 0xFF;
    put_le16(device + 14, root * BLOCK);
}

Span isdos_blank(Arena *arena, IsdosFormat format)
{
    const uint32_t root = 1 + (uint32_t)divide_up(format.blocks, 8 * BLOCK);
    uint8_t *image = arena_array(arena, format.blocks, BLOCK);
    put_header(image, format, root);
    for (uint32_t block = 0; block < root + ROOT_BLOCKS; block++)
        image[BLOCK + block / 8] |= (uint8_t)(0x80 >> block % 8);
    put_root(image + root * BLOCK, root);
    return (Span){image, (size_t)format.blocks * BLOCK};
}
