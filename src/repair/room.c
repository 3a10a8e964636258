#include "repair/room.h"

#include "analyze/space.h"
#include "content/judge.h"

typedef enum Worth {
    WORTH_BLANK,
    WORTH_SCRAPS,   /* data, but of no file that recovery lists */
    WORTH_DOUBTFUL, /* part of a file that would not come back well */
    WORTH_A_FILE,
    WORTH_COUNT,
} Worth;

struct Room {
    Arena *arena;
    const Survey *remains;
    Worth *worth;
    Space *spaces[WORTH_COUNT]; /* each holds the units of that worth or less */
    UnitList taken;
};

static const File *remnant_in(const Room *room, uint32_t unit)
{
    const uint32_t index = room->remains->units[unit].remnant;
    return index == NO_FILE ? NULL : &room->remains->files.items[index];
}

static Worth worth_of(const Room *room, uint32_t unit)
{
    const Volume *volume = room->remains->volume;
    const File *file = remnant_in(room, unit);
    if (file)
        return file->confidence <= CONFIDENCE_LIKELY ? WORTH_A_FILE : WORTH_DOUBTFUL;
    uint8_t bytes[VOLUME_MAX_UNIT_SIZE];
    volume_read(volume, unit, bytes);
    return content_is_filler((Span){bytes, volume->unit_size}) ? WORTH_BLANK : WORTH_SCRAPS;
}

Room *room_new(Arena *arena, const Survey *survey, const bool *barred)
{
    const Volume *volume = survey->volume;
    Survey *remains = survey_check(arena, volume, volume->disk);
    survey_recover(remains);
    Room *room = ARENA_NEW(arena, Room);
    *room = (Room){arena, remains, .worth = ARENA_ARRAY(arena, Worth, volume->unit_count)};
    for (Worth most = 0; most < WORTH_COUNT; most++)
        room->spaces[most] = space_new(arena, survey);
    for (uint32_t unit = 0; unit < volume->unit_count; unit++) {
        const bool available = !barred[unit] && space_is_free(room->spaces[0], unit);
        room->worth[unit] = available ? worth_of(room, unit) : WORTH_COUNT;
        for (Worth most = 0; most < room->worth[unit]; most++)
            space_reserve(room->spaces[most], unit);
    }
    return room;
}

bool room_take(Room *room, size_t count, bool in_one_run, UnitList *units, const char **victim)
{
    Worth most = 0;
    while (most < WORTH_COUNT && !space_take(room->spaces[most], count, in_one_run, units))
        most++;
    for (size_t i = 0; i < units->count; i++) {
        const uint32_t unit = units->items[i];
        for (Worth other = 0; other < WORTH_COUNT; other++)
            space_reserve(room->spaces[other], unit);
        VEC_PUSH(room->arena, &room->taken, unit);
        if (!*victim && remnant_in(room, unit))
            *victim = remnant_in(room, unit)->path;
    }
    return most < WORTH_COUNT;
}

size_t room_taken(const Room *room)
{
    return room->taken.count;
}

void room_give_back(Room *room, size_t keep)
{
    while (room->taken.count > keep) {
        const uint32_t unit = room->taken.items[--room->taken.count];
        for (Worth most = room->worth[unit]; most < WORTH_COUNT; most++)
            space_release(room->spaces[most], unit);
    }
}
