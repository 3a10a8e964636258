#include "formats/container/dsk.h"

#include "formats/container/reader.h"

enum {
    SIDES_MASK = 0x7F, /* bit 7 is an obsolete flag */
};

static bool is_plain(Span file)
{
    return span_matches(file, 0, "MV - CPC");
}

static bool is_extended(Span file)
{
    return span_matches(file, 0, "EXTENDED") &&
           (span_matches(file, 0, "EXTENDED CPC") || span_matches(file, DSK_PAGE, DSK_TRACK_MAGIC));
}

/* `length` is what the file sets aside for the sector, and `present` how much of that is there. */
static void judge_sector(Sector *sector, Span entry, uint32_t length, uint32_t present)
{
    const uint8_t st1 = span_u8(entry, DSK_ENTRY_ST1);
    const uint8_t st2 = span_u8(entry, DSK_ENTRY_ST2);
    sector->bad_id = (st1 & ST1_CRC_ERROR) && !(st2 & ST2_DATA_CRC_ERROR);
    sector->stored = MIN(present, sector->size);
    if ((st2 & ST2_NO_DATA_MARK) || (st1 & (ST1_NO_MARK | ST1_NOT_FOUND)) || present == 0) {
        sector->state = SECTOR_MISSING;
        sector->stored = 0;
    } else if ((st1 & ST1_CRC_ERROR) || (st2 & ST2_DATA_CRC_ERROR)) {
        /* Any other excess is the CRC and the gap that followed the sector. */
        const uint32_t copies = length % sector->size == 0 ? present / sector->size : 0;
        sector->state = copies > 1 ? SECTOR_WEAK : SECTOR_BAD_CRC;
        sector->copies = copies;
    } else if (st2 & ST2_DELETED_MARK) {
        sector->state = SECTOR_DELETED_MARK;
    }
}

static void read_track(Arena *arena, Track *track, Span block, uint64_t block_at, bool extended)
{
    static const uint16_t rates[] = {0, 250, 500, 1000};
    const uint8_t rate = span_u8(block, DSK_TRACK_RATE);
    const uint8_t encoding = span_u8(block, DSK_TRACK_ENCODING);
    const uint32_t count = span_u8(block, DSK_TRACK_COUNT);
    const uint32_t slot = reader_sector_size(span_u8(block, DSK_TRACK_SIZE_CODE));
    track->rate = rate < COUNT_OF(rates) ? rates[rate] : 0;
    if (encoding == DSK_FM || encoding == DSK_MFM)
        track->encoding = encoding == DSK_FM ? ENCODING_FM : ENCODING_MFM;

    uint64_t at = dsk_track_header_size(count);
    for (uint32_t i = 0; i < count; i++) {
        const Span entry = span_sub(block, DSK_TRACK_LIST + i * DSK_ENTRY_SIZE, DSK_ENTRY_SIZE);
        if (entry.size < DSK_ENTRY_SIZE)
            break;
        Sector sector = reader_sector(entry);
        const uint32_t length = extended ? span_le16(entry, DSK_ENTRY_LENGTH) : slot;
        const uint32_t present = (uint32_t)span_sub(block, at, length).size;
        sector.offset = block_at + at;
        judge_sector(&sector, entry, length, extended ? present : MIN(present, sector.size));
        VEC_PUSH(arena, &track->sectors, sector);
        at += length;
    }
}

static Disk *read_dsk(Arena *arena, Span file, const ReadOptions *options, Error *error)
{
    (void)options;
    const bool extended = !is_plain(file);
    const char *format = extended ? "Extended DSK" : "DSK";
    const uint32_t sides = span_u8(file, DSK_SIDES) & SIDES_MASK;
    const uint32_t tracks = span_u8(file, DSK_CYLINDERS) * sides;
    Disk *disk = disk_new_tracked(arena, extended ? "edsk" : "dsk");
    disk->store = file;
    disk->store_is_file = true;
    if (file.size < DSK_PAGE)
        return reader_finish(arena, disk, format, STOP_CUT, error);
    if (sides < 1 || sides > 2)
        return READER_FAIL(error, "the %s header says that the disk has %u sides", format, sides);
    reader_add_text(arena, disk, "Creator",
                    reader_until_nul(span_sub(file, DSK_CREATOR, DSK_CREATOR_SIZE)));

    Stop stop = STOP_NONE;
    uint64_t at = DSK_PAGE;
    for (uint32_t i = 0; i < (extended ? MIN(tracks, DSK_MAX_TRACKS) : tracks); i++) {
        const uint32_t size = extended ? span_u8(file, DSK_BLOCK_PAGES + i) * DSK_PAGE
                                       : span_le16(file, DSK_BLOCK_SIZE);
        const Span block = span_sub(file, at, size);
        Track *track = disk_add_track(disk, i / sides, i % sides);
        /* Blocks have their places, so a garbled one costs only itself. */
        if (span_matches(block, 0, DSK_TRACK_MAGIC))
            read_track(arena, track, block, at, extended);
        else if (!span_is_all(span_sub(block, 0, DSK_PAGE), 0))
            stop = STOP_GARBLED;
        if (block.size < size)
            stop = STOP_CUT;
        at += size;
    }
    return reader_finish(arena, disk, format, stop, error);
}

const Container dsk_container = {"dsk", is_plain, read_dsk};
const Container edsk_container = {"edsk", is_extended, read_dsk};
