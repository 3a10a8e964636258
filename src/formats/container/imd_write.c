#include "formats/container/imd.h"
#include "formats/container/reader.h"
#include "formats/container/writer.h"

enum {
    /* The most data that a track holds at the lower rates. */
    MOST_IN_FM = 2816,
    MOST_IN_MFM = 6400,
    MOST_5_INCH_CYLINDERS = 43,
};

typedef VEC(const Sector *) SectorList;

/* A raw dump does not say how it was recorded, but what a track holds nearly settles it. */
static uint8_t mode_of(const Disk *disk, const Track *track, const SectorList *sectors)
{
    uint64_t bytes = 0;
    for (size_t i = 0; i < sectors->count; i++)
        bytes += sectors->items[i]->size;
    const bool eight_inch_fm = sectors->count && sectors->items[0]->size_code == 0 &&
                               disk->cylinders > MOST_5_INCH_CYLINDERS && bytes <= MOST_IN_MFM;
    const bool fm = track->encoding == ENCODING_UNKNOWN ? bytes <= MOST_IN_FM || eight_inch_fm
                                                        : track->encoding == ENCODING_FM;
    const uint32_t guess = bytes > (fm ? MOST_IN_FM : MOST_IN_MFM) ? 500 : 250;
    const uint32_t rate = track->rate ? track->rate : guess;
    uint8_t mode = 0;
    while (mode + 1 < IMD_FIRST_MFM_MODE && imd_rates[mode] > rate)
        mode++;
    return fm ? mode : mode + IMD_FIRST_MFM_MODE;
}

static void put_data(Buffer *out, const Disk *disk, const Sector *sector, Losses *losses)
{
    /* A crafted file can promise gigabytes in sectors of a byte each. */
    const bool no_room = sector->stored < sector->size && out->size > READER_MAX_DATA;
    if (sector->stored == 0 || no_room) {
        losses->counts[LOSS_NO_PLACE] += sector->stored > 0;
        buffer_u8(out, IMD_NO_DATA);
        return;
    }
    losses->counts[LOSS_WEAK_READS] += sector->state == SECTOR_WEAK;
    losses->counts[LOSS_CORRECTED_AS_BAD] += sector->state == SECTOR_CORRECTED;
    losses->counts[LOSS_SHORT] += sector->stored < sector->size;
    const uint8_t flags = sector->state == SECTOR_DELETED_MARK ? IMD_DELETED
                          : sector->state == SECTOR_GOOD       ? 0
                                                               : IMD_ERROR;
    Arena *scratch = arena_child(out->arena);
    imd_put_record(out, flags, disk_sector_as_recorded(scratch, disk, sector, 0));
    arena_free(scratch);
}

static void put_maps(Buffer *out, const SectorList *sectors, uint32_t cyl, uint32_t head)
{
    const uint32_t first_size = sectors->count ? sectors->items[0]->size : reader_sector_size(0);
    uint8_t code = disk_size_code(first_size);
    uint8_t maps = 0;
    for (size_t i = 0; i < sectors->count; i++) {
        const Sector *sector = sectors->items[i];
        maps |= sector->id_cyl != cyl ? IMD_HAS_CYLINDER_MAP : 0;
        maps |= sector->id_head != head ? IMD_HAS_HEAD_MAP : 0;
        if (code > IMD_LARGEST_SIZE_CODE || sector->size != reader_sector_size(code))
            code = IMD_SIZE_TABLE;
    }
    buffer_u8(out, cyl);
    buffer_u8(out, head | maps);
    buffer_u8(out, (uint32_t)sectors->count);
    buffer_u8(out, code);
    for (size_t i = 0; i < sectors->count; i++)
        buffer_u8(out, sectors->items[i]->id);
    for (size_t i = 0; (maps & IMD_HAS_CYLINDER_MAP) && i < sectors->count; i++)
        buffer_u8(out, sectors->items[i]->id_cyl);
    for (size_t i = 0; (maps & IMD_HAS_HEAD_MAP) && i < sectors->count; i++)
        buffer_u8(out, sectors->items[i]->id_head);
    for (size_t i = 0; code == IMD_SIZE_TABLE && i < sectors->count; i++)
        buffer_le16(out, sectors->items[i]->size);
}

static void put_track(Buffer *out, const Disk *disk, uint32_t cyl, uint32_t head, Losses *losses)
{
    const Track *track = disk_track(disk, cyl, head);
    SectorList sectors = {0};
    for (size_t i = 0; i < track->sectors.count; i++) {
        if (track->sectors.items[i].bad_id)
            losses->counts[LOSS_BAD_ID]++;
        else if (sectors.count == READER_MAX_SECTORS)
            losses->counts[LOSS_NO_PLACE]++;
        else
            VEC_PUSH(out->arena, &sectors, &track->sectors.items[i]);
    }
    buffer_u8(out, mode_of(disk, track, &sectors));
    put_maps(out, &sectors, cyl, head);
    for (size_t i = 0; i < sectors.count; i++)
        put_data(out, disk, sectors.items[i], losses);
}

/* The date is fixed, so that the same disk always gives the same file. */
static void put_text(Buffer *out, const FactList *facts)
{
    buffer_text(out, "IMD 1.18: 01/01/1980 00:00:00\r\n");
    for (size_t i = 0; i < facts->count; i++) {
        if (strcmp(facts->items[i].name, FACT_COMMENT) != 0)
            continue;
        for (const char *c = facts->items[i].value; *c; c++)
            buffer_add(out, *c == '\n' ? SPAN_LITERAL("\r\n") : (Span){(const uint8_t *)c, 1});
        buffer_text(out, "\r\n");
    }
    buffer_u8(out, IMD_END_OF_TEXT);
}

Span imd_write(Arena *arena, const Disk *disk, Losses *losses)
{
    Buffer out = {.arena = arena};
    put_text(&out, &disk->facts);
    for (uint32_t cyl = 0; cyl < disk->cylinders; cyl++)
        for (uint32_t head = 0; head < disk->sides; head++)
            put_track(&out, disk, cyl, head, losses);
    return buffer_span(&out);
}
