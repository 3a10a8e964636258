#include "emu/owners.h"

#include <stdlib.h>

static int by_offset(const void *a, const void *b)
{
    const OwnedRange *left = a;
    const OwnedRange *right = b;
    return (left->offset > right->offset) - (left->offset < right->offset);
}

Owners owners_of(Arena *arena, const Survey *survey)
{
    Owners owners = {.survey = survey};
    if (!survey || !survey->units)
        return owners;
    const Volume *volume = survey->volume;
    for (uint32_t unit = 0; unit < volume->unit_count + volume->spare_units; unit++) {
        for (uint32_t at = 0; at < volume->unit_size;) {
            const Stretch stretch = volume->driver->stretch(volume, unit, at);
            if (stretch.offset != NO_OFFSET)
                VEC_PUSH(arena, &owners.ranges, (OwnedRange){stretch.offset, stretch.size, unit});
            at += stretch.size ? stretch.size : volume->unit_size;
        }
    }
    if (owners.ranges.count)
        qsort(owners.ranges.items, owners.ranges.count, sizeof(OwnedRange), by_offset);
    return owners;
}

static size_t first_ending_after(const Owners *owners, uint64_t offset)
{
    size_t low = 0;
    for (size_t high = owners->ranges.count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        const OwnedRange *range = &owners->ranges.items[middle];
        if (range->offset + range->size <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static Owner owner_of_unit(Arena *arena, const Survey *survey, uint32_t number)
{
    const Unit *unit = &survey->units[number];
    if (unit->owner != NO_FILE) {
        const File *file = &survey->files.items[unit->owner];
        return (Owner){file->path, file, false};
    }
    if (unit->role == UNIT_SYSTEM)
        return (Owner){survey_describe_unit(arena, survey, number), NULL, false};
    if (unit->role == UNIT_OUTSIDE)
        return (Owner){"space beyond the file system", NULL, true};
    if (unit->remnant != NO_FILE && survey->files.items[unit->remnant].state == FILE_DELETED)
        return (Owner){survey_describe_unit(arena, survey, number), NULL, true};
    const bool marked = unit->allocation >= ALLOCATION_USED;
    return (Owner){marked ? "space that no file owns" : "free space", NULL, true};
}

/* A sector may hold several units. One that is in use speaks for them all. */
Owner owners_find(Arena *arena, const Owners *owners, const Sector *sector)
{
    Owner owner = {0};
    if (!sector || !sector->stored)
        return owner;
    for (size_t i = first_ending_after(owners, sector->offset); i < owners->ranges.count; i++) {
        const OwnedRange *range = &owners->ranges.items[i];
        if (range->offset >= sector->offset + sector->stored || (owner.name && !owner.vacant))
            break;
        owner = owner_of_unit(arena, owners->survey, range->unit);
    }
    return owner;
}
