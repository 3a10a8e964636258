#include "store/unit_map.h"

#include "analyze/inspect.h"
#include "base/buffer.h"

typedef enum Letter {
    LETTER_BAD = 'b',
    LETTER_COLLISION = 'c',
    LETTER_DELETED = 'd',
    LETTER_FREE = 'f',
    LETTER_LOST = 'l',
    LETTER_MARKED_FREE = 'm',
    LETTER_ORPHAN = 'o',
    LETTER_READABLE = 'r',
    LETTER_SYSTEM = 's',
    LETTER_USED = 'u',
    LETTER_OUTSIDE = 'x',
} Letter;

typedef struct MapWriter {
    Buffer text;
    Letter letter;
    uint32_t count;
} MapWriter;

static void flush(MapWriter *map)
{
    if (map->count > 0)
        buffer_u8(&map->text, map->letter);
    if (map->count > 1)
        buffer_printf(&map->text, "%u", map->count);
    map->count = 0;
}

static void add(MapWriter *map, Letter letter)
{
    if (letter != map->letter)
        flush(map);
    map->letter = letter;
    map->count++;
}

static const Letter letters[KIND_COUNT] = {
    [KIND_SYSTEM] = LETTER_SYSTEM,
    [KIND_FILE] = LETTER_USED,
    [KIND_DELETED] = LETTER_DELETED,
    [KIND_ORPHAN] = LETTER_ORPHAN,
    [KIND_FREE] = LETTER_FREE,
    [KIND_OUTSIDE] = LETTER_OUTSIDE,
    [KIND_LOST] = LETTER_LOST,
    [KIND_CUT_OFF] = LETTER_USED,
    [KIND_MARKED_FREE] = LETTER_MARKED_FREE,
    [KIND_LOOP] = LETTER_COLLISION,
    [KIND_COLLISION] = LETTER_COLLISION,
    [KIND_BAD] = LETTER_BAD,
    [KIND_UNACCOUNTED] = LETTER_READABLE,
};

const char *unit_map_of_survey(Arena *arena, const Survey *survey)
{
    MapWriter map = {.text.arena = arena};
    for (uint32_t unit = 0; survey->units && unit < survey->volume->unit_count; unit++)
        add(&map, letters[inspect_kind(survey, unit)]);
    flush(&map);
    return buffer_string(&map.text);
}

const char *unit_map_of_disk(Arena *arena, const Disk *disk)
{
    MapWriter map = {.text.arena = arena};
    for (uint32_t cyl = 0; cyl < disk->cylinders; cyl += disk->step) {
        for (uint32_t head = 0; head < disk->sides; head++) {
            const Track *track = disk_track(disk, cyl, head);
            for (size_t i = 0; i < track->sectors.count; i++)
                add(&map,
                    sector_is_sound(track->sectors.items[i].state) ? LETTER_READABLE : LETTER_BAD);
        }
    }
    flush(&map);
    return buffer_string(&map.text);
}
