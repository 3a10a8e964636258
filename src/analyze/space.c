#include "analyze/space.h"

struct Space {
    Arena *arena;
    AllocationRule rule;
    bool *free;
    uint32_t unit_count, free_count;
    uint32_t lowest; /* no unit below it is free */
};

/* A DOS that only appends does not go back for the space of a deleted file. */
static uint32_t end_of_last_file(const Volume *volume)
{
    uint32_t end = 0;
    for (size_t i = 0; i < volume->entries.count; i++) {
        const Entry *entry = &volume->entries.items[i];
        if (entry->units.count && !(entry->flags & ENTRY_UNORDERED) &&
            *VEC_LAST(&entry->units) < volume->unit_count)
            end = MAX(end, *VEC_LAST(&entry->units) + 1);
    }
    return end;
}

static bool is_free(const Survey *survey, const Unit *unit)
{
    const bool live_remnant =
        unit->remnant != NO_FILE && survey->files.items[unit->remnant].state == FILE_LIVE;
    return unit->role == UNIT_DATA && unit->owner == NO_FILE && !live_remnant &&
           sector_is_sound(unit->state) &&
           (unit->allocation == ALLOCATION_FREE || unit->allocation == ALLOCATION_UNRECORDED);
}

Space *space_new(Arena *arena, const Survey *survey)
{
    const Volume *volume = survey->volume;
    Space *space = ARENA_NEW(arena, Space);
    *space = (Space){.arena = arena,
                     .rule = volume->driver->rule,
                     .free = ARENA_ARRAY(arena, bool, volume->unit_count),
                     .unit_count = volume->unit_count};
    space->lowest = space->rule == RULE_APPEND ? end_of_last_file(volume) : 0;
    for (uint32_t unit = space->lowest; unit < volume->unit_count; unit++) {
        space->free[unit] = is_free(survey, &survey->units[unit]);
        space->free_count += space->free[unit];
    }
    return space;
}

bool space_is_free(const Space *space, uint32_t unit)
{
    return unit < space->unit_count && space->free[unit];
}

void space_reserve(Space *space, uint32_t unit)
{
    if (space_is_free(space, unit)) {
        space->free[unit] = false;
        space->free_count--;
    }
}

void space_release(Space *space, uint32_t unit)
{
    space->free_count += !space->free[unit];
    space->free[unit] = true;
    space->lowest = MIN(space->lowest, unit);
}

static uint32_t find_run(const Space *space, size_t count)
{
    size_t length = 0;
    for (uint32_t unit = space->lowest; unit < space->unit_count; unit++) {
        length = space->free[unit] ? length + 1 : 0;
        if (length == count)
            return unit + 1 - (uint32_t)count;
    }
    return NO_UNIT;
}

bool space_take(Space *space, size_t count, bool in_one_run, UnitList *out)
{
    *out = (UnitList){0};
    if (count == 0 || count > space->free_count)
        return count == 0;
    while (!space->free[space->lowest])
        space->lowest++;
    in_one_run |= space->rule == RULE_APPEND;
    const uint32_t run =
        in_one_run || space->rule == RULE_FIRST_RUN ? find_run(space, count) : NO_UNIT;
    if (run == NO_UNIT && in_one_run)
        return false;
    for (uint32_t unit = run == NO_UNIT ? space->lowest : run; out->count < count; unit++) {
        if (space->free[unit])
            VEC_PUSH(space->arena, out, unit);
        space_reserve(space, unit);
    }
    return true;
}
