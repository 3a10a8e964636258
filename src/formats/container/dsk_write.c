#include "base/buffer.h"
#include "formats/container/dsk.h"
#include "formats/container/writer.h"

enum {
    LARGEST_BLOCK = UINT8_MAX * DSK_PAGE,
    USUAL_GAP = 0x2A,
    USUAL_FILLER = 0xE5,
};

static void put_status(uint8_t *entry, const Sector *sector)
{
    const bool unsound = !sector_is_sound(sector->state) && sector->state != SECTOR_MISSING;
    uint8_t st1 = 0;
    uint8_t st2 = sector->state == SECTOR_DELETED_MARK ? ST2_DELETED_MARK : 0;
    if (sector->bad_id) {
        st1 = ST1_CRC_ERROR;
    } else if (sector->stored == 0) {
        st1 = ST1_NO_MARK;
        st2 = ST2_NO_DATA_MARK;
    } else if (unsound || (sector->state == SECTOR_MISSING && sector->stored >= sector->size)) {
        st1 = ST1_CRC_ERROR;
        st2 = ST2_DATA_CRC_ERROR;
    }
    entry[DSK_ENTRY_ST1] = st1;
    entry[DSK_ENTRY_ST2] = st2;
}

/* Only whole copies can be told apart, and only so many as the block has room for. */
static uint32_t count_copies(const Sector *sector, size_t room)
{
    if (sector->copies < 2 || sector->stored != sector->size || sector_is_sound(sector->state))
        return 1;
    return (uint32_t)MAX(1, MIN(sector->copies, room / sector->size));
}

static void put_sector(Buffer *block, size_t index, const Disk *disk, const Sector *sector,
                       size_t room, Losses *losses)
{
    const uint32_t copies = count_copies(sector, room);
    const uint32_t length = MIN(sector->stored, sector->size);
    for (uint32_t copy = 0; length && copy < copies; copy++)
        buffer_add(block,
                   span_sub(disk_sector_as_recorded(block->arena, disk, sector, copy), 0, length));
    uint8_t *entry = block->data + DSK_TRACK_LIST + index * DSK_ENTRY_SIZE;
    memcpy(entry, (uint8_t[]){sector->id_cyl, sector->id_head, sector->id, sector->size_code}, 4);
    put_status(entry, sector);
    put_le16(entry + DSK_ENTRY_LENGTH, length * copies);
    losses->counts[LOSS_WEAK_READS] += sector->state == SECTOR_WEAK && copies == 1;
    losses->counts[LOSS_CORRECTED_AS_BAD] += sector->state == SECTOR_CORRECTED;
}

static void put_track_header(Buffer *block, const Track *track, uint32_t cyl, uint32_t head)
{
    static const uint8_t encodings[] = {[ENCODING_FM] = DSK_FM, [ENCODING_MFM] = DSK_MFM};
    const Span magic = SPAN_LITERAL(DSK_TRACK_MAGIC "\r\n");
    uint8_t *header = buffer_extend(block, dsk_track_header_size((uint32_t)track->sectors.count));
    memcpy(header, magic.data, magic.size);
    header[DSK_TRACK_CYLINDER] = (uint8_t)cyl;
    header[DSK_TRACK_SIDE] = (uint8_t)head;
    header[DSK_TRACK_RATE] = (uint8_t)(track->rate ? 1 + track->rate / 500 : 0);
    header[DSK_TRACK_ENCODING] = encodings[track->encoding];
    header[DSK_TRACK_SIZE_CODE] = track->sectors.items[0].size_code;
    header[DSK_TRACK_COUNT] = (uint8_t)track->sectors.count;
    header[DSK_TRACK_GAP] = USUAL_GAP;
    header[DSK_TRACK_FILLER] = USUAL_FILLER;
}

static bool put_track(Buffer *block, const Disk *disk, uint32_t cyl, uint32_t head, Losses *losses)
{
    const Track *track = disk_track(disk, cyl, head);
    if (track->sectors.count == 0 || track->sectors.count > UINT8_MAX)
        return track->sectors.count == 0;
    put_track_header(block, track, cyl, head);
    size_t to_come = 0;
    for (size_t i = 0; i < track->sectors.count; i++)
        to_come += MIN(track->sectors.items[i].stored, track->sectors.items[i].size);
    if (block->size + to_come > LARGEST_BLOCK)
        return false;
    for (size_t i = 0; i < track->sectors.count; i++) {
        const Sector *sector = &track->sectors.items[i];
        to_come -= MIN(sector->stored, sector->size);
        put_sector(block, i, disk, sector, LARGEST_BLOCK - block->size - to_come, losses);
    }
    buffer_fill(block, 0, -block->size % DSK_PAGE);
    return true;
}

bool edsk_write(Arena *arena, const Disk *disk, Span *out, Losses *losses, Error *error)
{
    const uint32_t sides = MAX(disk->sides, 1);
    const uint32_t tracks = disk->cylinders * sides;
    if (tracks > DSK_MAX_TRACKS)
        return FAIL(error, "Extended DSK holds %d tracks, and the disk has %u; IMD has room",
                    DSK_MAX_TRACKS, tracks);
    Buffer file = {.arena = arena};
    buffer_text(&file, "EXTENDED CPC DSK File\r\nDisk-Info\r\ne5rescue");
    buffer_fill(&file, 0, DSK_PAGE - file.size);
    file.data[DSK_CYLINDERS] = (uint8_t)disk->cylinders;
    file.data[DSK_SIDES] = (uint8_t)sides;
    for (uint32_t i = 0; i < tracks; i++) {
        Buffer block = {.arena = arena_child(arena)};
        if (!put_track(&block, disk, i / sides, i % sides, losses))
            return FAIL(error, "cylinder %u, side %u is too long for Extended DSK; IMD has room",
                        i / sides, i % sides);
        file.data[DSK_BLOCK_PAGES + i] = (uint8_t)(block.size / DSK_PAGE);
        buffer_add(&file, buffer_span(&block));
        arena_free(block.arena);
    }
    *out = buffer_span(&file);
    return true;
}
