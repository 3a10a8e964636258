#include "emu/floppy.h"

enum {
    INDEX_GAP = 96,       /* bytes before the first header */
    SECTOR_OVERHEAD = 62, /* header, marks, CRCs and the gap between them */
    HIGH_DENSITY_RATE = 500,
};

Floppy *floppy_new(Arena *arena, const Disk *tracked)
{
    Floppy *floppy = ARENA_NEW(arena, Floppy);
    *floppy = (Floppy){.arena = arena,
                       .disk = tracked,
                       .tracks = ARENA_ARRAY(arena, FloppyTrack, DISK_MAX_CYLINDERS * 2)};
    return floppy;
}

Record *floppy_add_record(Floppy *floppy, const Sector *original)
{
    Record *record = ARENA_NEW(floppy->arena, Record);
    VEC_PUSH(floppy->arena, &floppy->records, record);
    if (floppy->records.count <= UINT16_MAX)
        record->number = (uint16_t)floppy->records.count;
    if (original) {
        record->original = original;
        record->header =
            (SectorId){original->id_cyl, original->id_head, original->id, original->size_code};
        record->bad_header = original->bad_id;
        record->state = original->state;
    }
    return record;
}

Record *floppy_record(const Floppy *floppy, uint16_t number)
{
    return number ? floppy->records.items[number - 1] : NULL;
}

static uint32_t footprint(const Sector *sector)
{
    return MIN(sector->size, FLOPPY_MAX_SECTOR) + SECTOR_OVERHEAD;
}

static uint32_t track_capacity(const Track *track, uint64_t used)
{
    const bool high_density =
        track->rate ? track->rate >= HIGH_DENSITY_RATE : used > FLOPPY_TURN + FLOPPY_TURN / 4;
    return FLOPPY_TURN * (high_density ? 2 : 1) / (track->encoding == ENCODING_FM ? 2 : 1);
}

/* Images keep the order of sectors but not their places, so the gaps are shared out evenly. */
static void load_track(Floppy *floppy, FloppyTrack *track, uint8_t cyl, uint8_t head)
{
    const Track *source = disk_track(floppy->disk, cyl * floppy->disk->step, head);
    uint64_t used = 0;
    for (size_t i = 0; i < source->sectors.count; i++)
        used += footprint(&source->sectors.items[i]);
    track->loaded = true;
    track->bytes = track_capacity(source, used);

    uint64_t before = 0;
    for (size_t i = 0; i < source->sectors.count; i++) {
        Record *record = floppy_add_record(floppy, &source->sectors.items[i]);
        record->cyl = cyl;
        record->head = head;
        record->position = (uint32_t)(INDEX_GAP + before * (FLOPPY_TURN - INDEX_GAP) / used);
        before += footprint(record->original);
        VEC_PUSH(floppy->arena, &track->passing, record);
        VEC_PUSH(floppy->arena, &track->all, record);
    }
}

static uint8_t side_used(const Floppy *floppy, uint8_t head)
{
    return floppy->ignores_side ? 0 : head & 1;
}

FloppyTrack *floppy_track(Floppy *floppy, uint8_t cyl, uint8_t head)
{
    head = side_used(floppy, head);
    FloppyTrack *track = &floppy->tracks[cyl * 2 + head];
    if (!track->loaded)
        load_track(floppy, track, cyl, head);
    return track;
}

Span floppy_data(const Floppy *floppy, Record *record)
{
    if (record->written.size || !record->original)
        return record->written;
    const uint32_t count = MAX(record->original->copies, 1);
    if (!record->copies)
        record->copies = ARENA_ARRAY(floppy->arena, Span, count);
    const uint32_t turn = record->reads % count;
    if (!record->copies[turn].data)
        record->copies[turn] =
            disk_sector_as_recorded(floppy->arena, floppy->disk, record->original, turn);
    return record->copies[turn];
}

Span floppy_original_data(const Floppy *floppy, const Record *record, Arena *arena)
{
    if (!record->original)
        return (Span){0};
    return disk_sector_as_recorded(arena, floppy->disk, record->original, 0);
}

void floppy_write(const Floppy *floppy, Record *record, Span data, SectorState state)
{
    if (!record->room)
        record->room = arena_array(floppy->arena, FLOPPY_MAX_SECTOR, 1);
    span_copy(record->room, FLOPPY_MAX_SECTOR, data);
    record->written = (Span){record->room, MIN(data.size, FLOPPY_MAX_SECTOR)};
    record->state = state;
    record->writes++;
}

void floppy_erase(Floppy *floppy, uint8_t cyl, uint8_t head)
{
    FloppyTrack *track = floppy_track(floppy, cyl, head);
    for (size_t i = 0; i < track->passing.count; i++)
        track->passing.items[i]->erased = true;
    track->passing.count = 0;
}

/* Using records again keeps the difference exact, and memory bounded however often it formats. */
static Record *find_spare(const FloppyTrack *track, uint8_t id)
{
    Record *spare = NULL;
    for (size_t i = 0; i < track->all.count; i++) {
        Record *record = track->all.items[i];
        if (record->erased && record->header.id == id)
            return record;
        if (record->erased && !record->original)
            spare = record;
    }
    return spare;
}

Record *floppy_format(Floppy *floppy, uint8_t cyl, uint8_t head, SectorId header, uint32_t position)
{
    FloppyTrack *track = floppy_track(floppy, cyl, head);
    Record *record = find_spare(track, header.id);
    if (!record) {
        record = floppy_add_record(floppy, NULL);
        VEC_PUSH(floppy->arena, &track->all, record);
    }
    record->header = header;
    record->bad_header = record->erased = false;
    record->state = SECTOR_MISSING;
    record->cyl = cyl;
    record->head = side_used(floppy, head);
    record->position = position;
    VEC_PUSH(floppy->arena, &track->passing, record);
    return record;
}
