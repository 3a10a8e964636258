/* Raw, XFD and ATR files. */
#include "base/buffer.h"
#include "formats/container/atr.h"
#include "formats/container/writer.h"
#include "formats/draft.h"

enum {
    LARGEST_ATR = 0xFFFFFF * 16, /* that its header can state */

    DOUBLE_SIZE = 256,
};

Span flat_write_raw(Arena *arena, const Disk *flat, const Geometry *geometry)
{
    const Span store = flat->overlay ? draft_flatten(arena, flat) : flat->store;
    const Span data = span_sub(store, flat->start, flat->size);
    if (geometry->boot == BOOT_FULL || geometry->sector_size != DOUBLE_SIZE)
        return data;
    Span rest = span_from(data, ATARI_BOOT_SECTORS *
                                    (geometry->boot == BOOT_GAP ? DOUBLE_SIZE : ATARI_BOOT_SIZE));
    /* Some writers make up at the end for what short boot sectors saved. */
    const size_t padding = ATARI_BOOT_SECTORS * ATARI_BOOT_SIZE;
    if (geometry->boot == BOOT_SHORT && data.size % DOUBLE_SIZE == 0 && rest.size >= padding &&
        span_is_all(span_from(rest, rest.size - padding), 0))
        rest.size -= padding;
    Buffer out = {.arena = arena};
    for (uint32_t i = 0; i < ATARI_BOOT_SECTORS && i * ATARI_BOOT_SIZE < data.size; i++)
        span_copy(buffer_extend(&out, DOUBLE_SIZE), DOUBLE_SIZE,
                  span_sub(data, i * ATARI_BOOT_SIZE, ATARI_BOOT_SIZE));
    buffer_add(&out, rest);
    return buffer_span(&out);
}

bool flat_write_atr(Arena *arena, Span sectors, uint32_t sector_size, bool short_boot, Span *out,
                    Losses *losses, Error *error)
{
    if (sectors.size > LARGEST_ATR)
        return FAIL(error, "the disk is too large for an ATR file");
    Buffer file = {.arena = arena};
    buffer_reserve(&file, ATR_HEADER_SIZE + sectors.size);
    buffer_extend(&file, ATR_HEADER_SIZE);
    for (uint32_t i = 0; short_boot && sector_size == DOUBLE_SIZE && i < ATARI_BOOT_SECTORS; i++) {
        const Span tail = span_sub(sectors, ATARI_BOOT_SIZE, DOUBLE_SIZE - ATARI_BOOT_SIZE);
        losses->counts[LOSS_BOOT_TAIL] += !span_is_all(tail, span_u8(tail, 0));
        buffer_add(&file, span_sub(sectors, 0, ATARI_BOOT_SIZE));
        sectors = span_from(sectors, DOUBLE_SIZE);
    }
    buffer_add(&file, sectors);

    atr_put_header(file.data, file.size - ATR_HEADER_SIZE, sector_size);
    *out = buffer_span(&file);
    return true;
}
