/* FDI: the Spectrum emulators' format, not PC-98's or the Amiga's. */
#include "formats/container/reader.h"

enum {
    HEADER_PROTECTED = 3,
    HEADER_CYLINDERS = 4,
    HEADER_SIDES = 6,
    HEADER_COMMENT = 8,
    HEADER_DATA = 10,
    HEADER_EXTENSION = 12,
    HEADER_SIZE = 14,

    TRACK_COUNT = 6,
    TRACK_SIZE = 7,

    ENTRY_FLAGS = 4,
    ENTRY_OFFSET = 5,
    ENTRY_SIZE = 7,
    FLAGS_CRC_GOOD = 0x3F, /* bit N: the CRC fits when 128 << N bytes are read */
    FLAG_NO_DATA = 0x40,
    FLAG_DELETED = 0x80,
};

static bool recognise(Span file)
{
    const uint32_t cylinders = span_le16(file, HEADER_CYLINDERS);
    const uint32_t sides = span_le16(file, HEADER_SIDES);
    return span_matches(file, 0, "FDI") && cylinders >= 1 && cylinders <= DISK_MAX_CYLINDERS &&
           (sides == 1 || sides == 2);
}

static Sector read_sector(Span entry, uint64_t track_at)
{
    const uint8_t flags = span_u8(entry, ENTRY_FLAGS);
    Sector sector = reader_sector(entry);
    if (flags & FLAG_NO_DATA) {
        sector.state = SECTOR_MISSING;
        return sector;
    }
    sector.offset = track_at + span_le16(entry, ENTRY_OFFSET);
    sector.stored = sector.size;
    if (!(flags & FLAGS_CRC_GOOD & sector.size / reader_sector_size(0)))
        sector.state = SECTOR_BAD_CRC;
    else if (flags & FLAG_DELETED)
        sector.state = SECTOR_DELETED_MARK;
    return sector;
}

static Stop read_tracks(Arena *arena, Disk *disk, Span file)
{
    const uint32_t sides = span_le16(file, HEADER_SIDES);
    uint64_t at = HEADER_SIZE + span_le16(file, HEADER_EXTENSION);
    uint64_t total = 0;
    Stop stop = STOP_NONE;
    for (uint32_t number = 0; number < span_le16(file, HEADER_CYLINDERS) * sides; number++) {
        const uint32_t count = span_u8(file, at + TRACK_COUNT);
        if (!span_has(file, at, TRACK_SIZE + count * ENTRY_SIZE))
            return STOP_CUT;
        if (total > READER_MAX_DATA)
            return STOP_TOO_BIG;
        const uint64_t track_at = (uint64_t)span_le16(file, HEADER_DATA) + span_le32(file, at);
        Track *track = disk_add_track(disk, number / sides, number % sides);
        at += TRACK_SIZE;
        for (uint32_t i = 0; i < count; i++, at += ENTRY_SIZE) {
            const Sector sector = read_sector(span_sub(file, at, ENTRY_SIZE), track_at);
            if (sector_is_sound(sector.state) && !span_has(file, sector.offset, sector.size))
                stop = STOP_CUT;
            total += sector.size;
            VEC_PUSH(arena, &track->sectors, sector);
        }
    }
    return stop;
}

static Disk *read_fdi(Arena *arena, Span file, const ReadOptions *options, Error *error)
{
    (void)options;
    Disk *disk = disk_new_tracked(arena, "fdi");
    disk->store = file;
    disk->store_is_file = true;
    const uint32_t comment = span_le16(file, HEADER_COMMENT);
    if (comment >= HEADER_SIZE && comment != span_le16(file, HEADER_DATA))
        reader_add_text(arena, disk, FACT_COMMENT, reader_until_nul(span_from(file, comment)));
    if (span_u8(file, HEADER_PROTECTED))
        fact_add(arena, &disk->facts, "Write-protected", "yes");
    return reader_finish(arena, disk, "FDI", read_tracks(arena, disk, file), error);
}

const Container fdi_container = {"fdi", recognise, read_fdi};
