#include "formats/container/reader.h"

#include "base/buffer.h"
#include "base/text.h"

enum {
    LARGEST_SIZE_CODE = 8, /* a controller treats any above it alike */
    LONGEST_TEXT = 4096,
};

typedef enum Oddity {
    ODD_DUPLICATE,
    ODD_WEAK,
    ODD_ID,
    ODD_SHORT,
    ODD_KINDS,
} Oddity;

typedef struct Tally {
    size_t count;
    uint32_t cyl, head, id; /* of the first */
} Tally;

uint32_t reader_sector_size(uint8_t size_code)
{
    return 128U << MIN(size_code, LARGEST_SIZE_CODE);
}

Sector reader_sector(Span id)
{
    return (Sector){.id_cyl = span_u8(id, 0),
                    .id_head = span_u8(id, 1),
                    .id = span_u8(id, 2),
                    .size_code = span_u8(id, 3),
                    .size = reader_sector_size(span_u8(id, 3))};
}

Span reader_until_nul(Span text)
{
    return span_sub(text, 0, text.size ? strnlen((const char *)text.data, text.size) : 0);
}

void reader_add_text(Arena *arena, Disk *disk, const char *name, Span text)
{
    Buffer value = {.arena = arena};
    for (text = span_sub(text, 0, LONGEST_TEXT); text.size;) {
        size_t length = 0;
        while (length < text.size && !strchr("\r\n", text.data[length]))
            length++;
        const Span line = span_trim_end(span_sub(text, 0, length), ' ');
        if (line.size)
            buffer_printf(&value, "%s%s", value.size ? "\n" : "", text_printable(arena, line));
        text = span_from(text, length + 1);
    }
    if (value.size)
        fact_add(arena, &disk->facts, name, "%s", buffer_string(&value));
}

static void tally_track(const Disk *disk, uint32_t cyl, uint32_t head, Tally *tallies)
{
    const Track *track = disk_track(disk, cyl, head);
    bool seen[UINT8_MAX + 1] = {0};
    for (size_t i = 0; i < track->sectors.count; i++) {
        const Sector *sector = &track->sectors.items[i];
        const bool cut_off = sector->offset + sector->stored == disk->store.size;
        const bool odd[ODD_KINDS] = {
            [ODD_DUPLICATE] = !sector->bad_id && seen[sector->id],
            [ODD_WEAK] = sector->state == SECTOR_WEAK,
            [ODD_ID] = sector->bad_id,
            [ODD_SHORT] = sector->stored && sector->stored < sector->size && !cut_off,
        };
        seen[sector->id] |= !sector->bad_id;
        for (Oddity kind = 0; kind < ODD_KINDS; kind++)
            if (odd[kind] && tallies[kind].count++ == 0)
                tallies[kind] = (Tally){1, cyl, head, sector->id};
    }
}

static void note_odd_sectors(Arena *arena, Disk *disk)
{
    static const char *const phrases[ODD_KINDS] = {
        [ODD_DUPLICATE] = "with an ID that is already on the track",
        [ODD_WEAK] = "with bits that change from read to read",
        [ODD_ID] = "with no readable ID",
        [ODD_SHORT] = "with less data than the ID promises",
    };
    Tally tallies[ODD_KINDS] = {0};
    for (uint32_t cyl = 0; cyl < disk->cylinders; cyl++)
        for (uint32_t head = 0; head < disk->sides; head++)
            tally_track(disk, cyl, head, tallies);
    for (Oddity kind = 0; kind < ODD_KINDS; kind++) {
        const Tally *tally = &tallies[kind];
        if (tally->count)
            finding_add(arena, &disk->findings, CODE_ODD_SECTOR,
                        "%s %s (%scylinder %u, side %u, ID %u)",
                        text_count(arena, tally->count, "sector"), phrases[kind],
                        tally->count > 1 ? "first at " : "", tally->cyl, tally->head, tally->id);
    }
}

static size_t count_tracks_with_sectors(const Disk *disk)
{
    size_t count = 0;
    for (uint32_t cyl = 0; cyl < disk->cylinders; cyl++)
        for (uint32_t head = 0; head < disk->sides; head++)
            count += disk_track(disk, cyl, head)->sectors.count > 0;
    return count;
}

Disk *reader_finish(Arena *arena, Disk *disk, const char *format, Stop stop, Error *error)
{
    static const struct {
        FindingCode code;
        const char *phrase;
    } stops[] = {
        [STOP_CUT] = {CODE_TRUNCATED, "is cut short"},
        [STOP_GARBLED] = {CODE_BAD_HEADER, "is garbled"},
        [STOP_TOO_BIG] = {CODE_LIMIT, "holds far more than any floppy"},
    };
    disk_finish(disk);
    if (stop != STOP_NONE) {
        const size_t tracks = count_tracks_with_sectors(disk);
        if (tracks == 0)
            return READER_FAIL(error, "the %s file %s, and no sector can be read", format,
                               stops[stop].phrase);
        finding_add(arena, &disk->findings, stops[stop].code, "the %s file %s; %s could be read",
                    format, stops[stop].phrase, text_count(arena, tracks, "track"))
            ->severity = SEVERITY_WARNING;
    }
    note_odd_sectors(arena, disk);
    return disk;
}
