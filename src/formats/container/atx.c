/* ATX: Atari floppies with what their protections need, such as twin, weak and bad sectors. */
#include <stdlib.h>

#include "base/text.h"
#include "formats/container/atr.h"
#include "formats/container/container.h"

enum {
    FILE_DENSITY = 18,
    FILE_FIRST_RECORD = 28,
    FILE_HEADER_SIZE = 48,

    RECORD_TYPE = 4,
    RECORD_HEADER_SIZE = 8,
    TYPE_TRACK = 0,
    TRACK_NUMBER = 8,
    TRACK_SECTOR_COUNT = 10,
    TRACK_FLAGS = 16,
    TRACK_FIRST_CHUNK = 20,
    TRACK_IS_MFM = 2,

    CHUNK_TYPE = 4,
    CHUNK_INDEX = 5,
    CHUNK_HEADER_SIZE = 8,
    CHUNK_SECTOR_LIST = 0x01,
    CHUNK_WEAK_BITS = 0x10,

    ITEM_STATUS = 1,
    ITEM_ANGLE = 2,
    ITEM_DATA = 4,
    ITEM_SIZE = 8,
    MOST_ITEMS = 256, /* that a chunk's index can reach */

    STATUS_LONG = 0x04,
    STATUS_BAD_CRC = 0x08,
    STATUS_NO_DATA = 0x10,
    STATUS_DELETED_MARK = 0x20,

    TRACKS = 40,
    DATA_RATE = 250,
};

typedef struct Density {
    uint32_t sectors, sector_size;
    Encoding encoding;
} Density;

static const Density densities[] = {
    {18, 128, ENCODING_FM}, {26, 128, ENCODING_MFM}, {18, 256, ENCODING_MFM}};

/* One track's record, with its chunks sorted out. */
typedef struct Record {
    Span bytes;
    uint64_t offset; /* in the file */
    Span list;
    bool weak[MOST_ITEMS];
} Record;

typedef struct Placed {
    uint32_t order; /* the angle, then the place in the list */
    Sector sector;
} Placed;

static bool recognise(Span file)
{
    return span_matches(file, 0, "AT8X");
}

static void read_chunks(Record *record)
{
    uint64_t at = span_le32(record->bytes, TRACK_FIRST_CHUNK);
    for (uint32_t size; (size = span_le32(record->bytes, at)) >= CHUNK_HEADER_SIZE; at += size) {
        const Span chunk = span_sub(record->bytes, at, size);
        if (span_u8(chunk, CHUNK_TYPE) == CHUNK_SECTOR_LIST)
            record->list = span_from(chunk, CHUNK_HEADER_SIZE);
        else if (span_u8(chunk, CHUNK_TYPE) == CHUNK_WEAK_BITS)
            record->weak[span_u8(chunk, CHUNK_INDEX)] = true;
    }
}

static SectorState state_of(uint8_t status, bool weak)
{
    if (status & STATUS_NO_DATA)
        return SECTOR_MISSING;
    if (weak)
        return SECTOR_WEAK;
    if (status & (STATUS_BAD_CRC | STATUS_LONG)) /* the drive fails a long sector too */
        return SECTOR_BAD_CRC;
    return status & STATUS_DELETED_MARK ? SECTOR_DELETED_MARK : SECTOR_GOOD;
}

static Placed place_sector(const Record *record, uint32_t index, uint32_t size)
{
    const Span item = span_sub(record->list, index * ITEM_SIZE, ITEM_SIZE);
    const SectorState state = state_of(span_u8(item, ITEM_STATUS), record->weak[index]);
    const uint32_t data = span_le32(item, ITEM_DATA);
    const size_t stored = state == SECTOR_MISSING ? 0 : span_sub(record->bytes, data, size).size;
    return (Placed){span_le16(item, ITEM_ANGLE) * MOST_ITEMS + index,
                    {.id_cyl = span_u8(record->bytes, TRACK_NUMBER),
                     .id = span_u8(item, 0),
                     .size_code = disk_size_code(size),
                     .state = state,
                     .size = size,
                     .stored = (uint32_t)stored,
                     .offset = stored ? record->offset + data : 0,
                     .inverted = true}};
}

static int by_order(const void *a, const void *b)
{
    const uint32_t left = ((const Placed *)a)->order;
    const uint32_t right = ((const Placed *)b)->order;
    return (left > right) - (left < right);
}

static void read_track(Arena *arena, Disk *disk, Record *record, const Density *density)
{
    Track *track = disk_add_track(disk, span_u8(record->bytes, TRACK_NUMBER), 0);
    if (!track || track->sectors.count)
        return;
    read_chunks(record);
    const uint32_t listed = (uint32_t)MIN(record->list.size / ITEM_SIZE, MOST_ITEMS);
    const uint32_t count = MIN(listed, span_le16(record->bytes, TRACK_SECTOR_COUNT));
    Placed placed[MOST_ITEMS];
    for (uint32_t i = 0; i < count; i++)
        placed[i] = place_sector(record, i, density->sector_size);
    qsort(placed, count, sizeof *placed, by_order);

    const bool mfm = span_le32(record->bytes, TRACK_FLAGS) & TRACK_IS_MFM;
    track->encoding = mfm ? ENCODING_MFM : density->encoding;
    track->rate = DATA_RATE;
    for (uint32_t i = 0; i < count; i++)
        VEC_PUSH(arena, &track->sectors, placed[i].sector);
}

static void read_records(Arena *arena, Disk *disk, const Density *density)
{
    const Span file = disk->store;
    for (uint64_t at = span_le32(file, FILE_FIRST_RECORD); at < file.size;) {
        const uint32_t size = span_le32(file, at);
        const bool is_track = span_le16(file, at + RECORD_TYPE) == TYPE_TRACK;
        if (size < RECORD_HEADER_SIZE)
            return;
        Record record = {.bytes = span_sub(file, at, size), .offset = at};
        if (is_track && record.bytes.size > TRACK_FIRST_CHUNK)
            read_track(arena, disk, &record, density);
        if (is_track && record.bytes.size < size)
            finding_add(arena, &disk->findings, CODE_TRUNCATED,
                        "the ATX file ends in the middle of a track");
        at += size;
    }
}

static void note_odd(Arena *arena, Disk *disk, uint32_t count, const char *noun)
{
    if (count)
        finding_add(arena, &disk->findings, CODE_ODD_SECTOR,
                    "the disk has %s, which is usually copy protection",
                    text_count(arena, count, noun));
}

static void note_protection(Arena *arena, Disk *disk)
{
    uint32_t twins = 0;
    uint32_t weak = 0;
    for (uint32_t cyl = 0; cyl < disk->cylinders; cyl++) {
        const Track *track = disk_track(disk, cyl, 0);
        bool seen[UINT8_MAX + 1] = {false};
        for (size_t i = 0; i < track->sectors.count; i++) {
            const Sector *sector = &track->sectors.items[i];
            twins += seen[sector->id];
            weak += sector->state == SECTOR_WEAK;
            seen[sector->id] = true;
        }
    }
    note_odd(arena, disk, twins, "duplicate sector");
    note_odd(arena, disk, weak, "weak sector");
}

static Disk *read_atx(Arena *arena, Span file, const ReadOptions *options, Error *error)
{
    (void)options;
    const uint8_t code = span_u8(file, FILE_DENSITY);
    if (code >= COUNT_OF(densities)) {
        error_set(error, "the ATX header gives an unknown density, %u", code);
        return NULL;
    }
    const Density *density = &densities[code];
    Disk *disk = disk_new_tracked(arena, atx_container.name);
    disk->store = file;
    disk->store_is_file = true;
    if (span_le32(file, FILE_FIRST_RECORD) >= FILE_HEADER_SIZE)
        read_records(arena, disk, density);
    if (disk->cylinders == 0) {
        error_set(error, "the ATX file holds no tracks");
        return NULL;
    }
    disk_finish(disk);
    atr_add_density(arena, disk, TRACKS * density->sectors, density->sector_size);
    note_protection(arena, disk);
    return disk;
}

const Container atx_container = {"atx", recognise, read_atx};
