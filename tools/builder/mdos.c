#include "builder/mdos.h"

#include "base/buffer.h"
#include "formats/fs/mdos/fat_entry.h"

enum {
    SECTOR = 512,
    FAT_ENTRIES = 341,
    DATA_START = 14,
};

static void put_boot(uint8_t *boot, uint32_t cylinders, uint32_t sides, uint32_t sectors,
                     const char *label)
{
    const uint8_t format[] = {sides == 2 ? 0x18 : 0x08, (uint8_t)cylinders, (uint8_t)sectors};
    memset(boot, 0, SECTOR);
    boot[176] = 0x81;
    memcpy(boot + 177, format, sizeof format);
    memcpy(boot + 181, format, sizeof format);
    span_copy(boot + 192, 10, span_text(label));
    put_le16(boot + 202, 0x1991);
    span_copy(boot + 204, 4, SPAN_LITERAL("SDOS"));
}

/* Starts from "all reserved" and clears the entries of the data sectors. */
static void put_fat(uint8_t *fat, uint32_t total)
{
    memset(fat, 0xDD, 5 * SECTOR);
    for (uint32_t sector = DATA_START; sector < total; sector++) {
        const uint32_t index = sector % FAT_ENTRIES;
        uint8_t *pair = fat + sector / FAT_ENTRIES * SECTOR + index / 2 * 3;
        pair[index % 2 * 2] = 0;
        pair[1] &= index % 2 ? 0xF0 : 0x0F;
    }
}

Span mdos_blank(Arena *arena, uint32_t cylinders, uint32_t sides, uint32_t sectors,
                const char *label)
{
    const uint32_t total = cylinders * sides * sectors;
    Buffer image = {.arena = arena};
    buffer_fill(&image, 0xE5, (size_t)total * SECTOR);
    put_boot(image.data, cylinders, sides, sectors, label);
    put_fat(image.data + SECTOR, total);
    return buffer_span(&image);
}

Span mdos3_slot(Arena *arena, Span floppy, const char *description, bool write_protected)
{
    Buffer slot = {.arena = arena};
    buffer_reserve(&slot, MDOS3_SLOT_BYTES);
    buffer_printf(&slot, "SDOS%-32.32s%c", description, write_protected ? '1' : '0');
    buffer_fill(&slot, 0, SECTOR - slot.size);
    buffer_add(&slot, floppy);
    buffer_fill(&slot, 0, MDOS3_SLOT_BYTES - slot.size);
    return buffer_span(&slot);
}

Span mdos3_table(Arena *arena, uint32_t start, uint32_t slots)
{
    uint8_t *table = arena_array(arena, SECTOR, 1);
    table[446] = 0x80;
    table[450] = 0x49;
    put_le32(table + 454, start);
    put_le32(table + 458, slots * (MDOS3_SLOT_BYTES / SECTOR));
    put_le16(table + 510, 0xAA55);
    return (Span){table, SECTOR};
}

void mdos_set_fat(Builder *builder, uint32_t sector, uint32_t value)
{
    uint8_t table[512];
    const uint32_t holder = 1 + sector / FAT_ENTRIES_PER_SECTOR;
    volume_read(builder->survey->volume, holder, table);
    mdos_fat_encode(table, sector % FAT_ENTRIES_PER_SECTOR, value);
    builder_poke(builder, holder, 0, SPAN_OF(table));
}
