/* Writes a format as a diskdef, leaving out whatever has its usual value. */
#include <inttypes.h>

#include "base/buffer.h"
#include "formats/fs/cpm/diskdef.h"

static void add_skew(Buffer *text, const CpmFormat *format)
{
    if (!format->skew_table) {
        buffer_printf(text, "  skew %u\n", format->skew);
        return;
    }
    for (uint32_t i = 0; i < format->sectors; i++)
        buffer_printf(text, "%s%u", i ? "," : "  skewtab ", format->skew_table[i]);
    buffer_u8(text, '\n');
}

static void add_cpmtools_keywords(Buffer *text, const CpmFormat *format)
{
    buffer_printf(text, "  seclen %u\n  tracks %u\n  sectrk %u\n  blocksize %u\n  maxdir %u\n",
                  format->sector_size, format->tracks, format->sectors, format->block_size,
                  format->slots);
    if (format->reserved_blocks > cpm_directory_blocks(format))
        buffer_printf(text, "  dirblks %u\n", format->reserved_blocks);
    add_skew(text, format);
    buffer_printf(text, "  boottrk %u\n", format->boot_sectors / format->sectors);
    if (format->boot_sectors % format->sectors)
        buffer_printf(text, "  bootsec %u\n", format->boot_sectors);
    if (format->offset)
        buffer_printf(text, "  offset %" PRIu64 "\n", format->offset);
    if (format->extents != cpm_usual_extents(format))
        buffer_printf(text, "  logicalextents %u\n", format->extents);
    buffer_printf(text, "  os %s\n", cpm_os_words[format->os]);
}

static void add_sides(Buffer *text, const CpmFormat *format)
{
    if (format->heads == 2)
        buffer_printf(text, "  heads 2\n  sides %s\n", cpm_order_words[format->order]);
    if (format->first_head)
        buffer_text(text, "  firsthead 1\n");
    if (format->heads == 2 && format->dump != DUMP_UNSTATED)
        buffer_printf(text, "  dump %s\n", cpm_dump_words[format->dump]);
}

static void add_own_keywords(Buffer *text, const CpmFormat *format)
{
    const uint32_t *ids = format->first_id;
    add_sides(text, format);
    if (ids[0] != UNKNOWN && ids[1] != ids[0])
        buffer_printf(text, "  firstid %u,%u\n", ids[0], ids[1]);
    else if (ids[0] != UNKNOWN && ids[0] != 1)
        buffer_printf(text, "  firstid %u\n", ids[0]);
    if (format->inverted)
        buffer_text(text, "  inverted yes\n");
    for (uint32_t i = 0; i < format->odd_count; i++) {
        const CpmOddTrack *odd = &format->odd[i];
        buffer_printf(text, "  oddtrack %u,%u,%u,%u%s\n", odd->place.cyl, odd->place.head,
                      odd->sectors, odd->sector_size, odd->inverted ? ",inverted" : "");
    }
    if (format->odd_padded)
        buffer_text(text, "  oddpadded yes\n");
    if (format->blocks < cpm_usual_blocks(format))
        buffer_printf(text, "  blocks %u\n", format->blocks);
    if (format->pointer_size != cpm_usual_pointer_size(format))
        buffer_printf(text, "  pointerbits %u\n", format->pointer_size * 8);
}

const char *cpm_diskdef_text(Arena *arena, const CpmFormat *format)
{
    Buffer text = {.arena = arena};
    buffer_printf(&text, "diskdef %s\n", format->name);
    add_cpmtools_keywords(&text, format);
    add_own_keywords(&text, format);
    buffer_text(&text, "end");
    return buffer_string(&text);
}
