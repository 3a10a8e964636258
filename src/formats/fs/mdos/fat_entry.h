/* One entry of the FAT, as the driver and the emulated DOS both read it. */
#pragma once

#include "base/span.h"

enum {
    FAT_ENTRIES_PER_SECTOR = 341,

    FAT_FREE = 0x000,
    FAT_NO_LINK = 0x800, /* and all above it */
    FAT_EMPTY_FILE = 0xC00,
    FAT_RESERVED = 0xDDD,
    FAT_BAD = 0xDFF,
    FAT_END = 0xE00, /* plus the length modulo 512 */
};

/* Unlike FAT12, both entries of a pair keep their high nibble in the middle byte. */
static inline uint32_t mdos_fat_decode(Span table, uint32_t index)
{
    const uint32_t first = span_u8(table, index * 3 / 2);
    const uint32_t second = span_u8(table, index * 3 / 2 + 1);
    return index % 2 ? (first & 0x0F) << 8 | second : second >> 4 << 8 | first;
}

void mdos_fat_encode(uint8_t *table, uint32_t index, uint32_t value);
