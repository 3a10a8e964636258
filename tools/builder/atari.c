#include "builder/atari.h"

#include "formats/container/atr.h"
#include "formats/container/container.h"
#include "formats/draft.h"
#include "formats/fs/atari/trailer.h"

size_t atari_offset(uint32_t sector, uint32_t sector_size)
{
    const size_t short_ones =
        sector_size == ATARI_LONG_SECTOR ? MIN(sector - 1, ATARI_BOOT_SECTORS) : 0;
    return ATR_HEADER_SIZE + short_ones * ATARI_SHORT_SECTOR +
           (sector - 1 - short_ones) * sector_size;
}

Span atari_unformatted(Arena *arena, uint32_t sectors, uint32_t sector_size)
{
    const size_t size = atari_offset(sectors + 1, sector_size);
    uint8_t *file = arena_array(arena, size, 1);
    atr_put_header(file, size - ATR_HEADER_SIZE, sector_size);
    return (Span){file, size};
}

Span atari_blank(Arena *arena, AtariVariant variant, uint32_t sectors, uint32_t sector_size)
{
    const AtariLayout layout = atari_layout_of(variant, sectors, sector_size);
    const Span file = atari_unformatted(arena, layout.last, sector_size);
    Error error;
    const Disk *draft =
        draft_new(arena, atr_container.read(arena, file, &(ReadOptions){0}, &error));
    const Volume volume = {.arena = arena,
                           .driver = &atari_driver,
                           .disk = draft,
                           .geometry = draft->geometry,
                           .unit_count = layout.last + 1,
                           .unit_size = sector_size,
                           .layout = &layout};
    atari_driver.blank_map(&volume);
    return draft_flatten(arena, draft);
}

void atari_relink(Builder *builder, uint32_t sector, uint32_t next)
{
    const Volume *volume = builder->survey->volume;
    Link link = trailer_read(volume, TRAILER_NUMBERED, sector);
    link.kind = LINK_NEXT;
    link.next = next;
    trailer_write(volume, TRAILER_NUMBERED, sector, link, 0);
    builder_refresh(builder);
}

void atari_add_atx_track(Buffer *file, uint32_t number, const AtxSector *sectors, uint32_t count)
{
    const size_t start = file->size;
    uint8_t *header = buffer_extend(file, 32);
    header[8] = (uint8_t)number;
    header[10] = (uint8_t)count;
    header[20] = 32;
    buffer_le32(file, 8 + 8 * count);
    buffer_le32(file, 1);
    for (uint32_t i = 0; i < count; i++) {
        buffer_le16(file, sectors[i].id | sectors[i].status << 8);
        buffer_le16(file, sectors[i].angle);
        buffer_le32(file, 48 + 8 * count + 128 * i);
    }
    buffer_le32(file, 8 + 128 * count);
    buffer_le32(file, 0);
    for (uint32_t i = 0; i < count; i++)
        span_copy(buffer_extend(file, 128), 128, sectors[i].data);
    for (uint32_t i = 0; i < count; i++) {
        if (sectors[i].status & 0x40) {
            buffer_le32(file, 8);
            buffer_le32(file, 0x10 | i << 8);
        }
    }
    buffer_fill(file, 0, 8);
    put_le32(file->data + start, (uint32_t)(file->size - start));
}

Buffer atari_start_atx(Arena *arena)
{
    Buffer file = {.arena = arena};
    buffer_text(&file, "AT8X");
    buffer_extend(&file, 44)[24] = 48;
    return file;
}
