#include "formats/volume.h"

#include "formats/draft.h"

Volume *volume_load(Arena *arena, const Volume *probed, const Disk *disk)
{
    Volume *volume = arena_copy(arena, probed, sizeof *probed);
    volume->arena = arena;
    volume->disk = disk;
    volume->label = "";
    volume->entries = (EntryList){0};
    volume->root_unit = NO_UNIT;
    volume->map_lost = volume->directory_lost = volume->write_protected = false;
    volume->facts = (FactList){0};
    volume->findings = (FindingList){0};
    volume->driver->load(volume);
    return volume;
}

Entry *volume_add_entry(Volume *volume, const char *name, uint32_t slot, uint32_t flags)
{
    VEC_PUSH(volume->arena, &volume->entries,
             (Entry){.name = name,
                     .parent = NO_ENTRY,
                     .slot = slot,
                     .flags = flags,
                     .first = NO_UNIT,
                     .index_unit = NO_UNIT,
                     .size = UNKNOWN,
                     .unit_count = UNKNOWN,
                     .tag = UNKNOWN});
    return VEC_LAST(&volume->entries);
}

/* Of size 0 past the end of the unit, which a short boot sector reaches early. */
static Stretch stretch_at(const Volume *volume, uint32_t unit, uint32_t offset)
{
    if (offset >= volume->unit_size)
        return (Stretch){.offset = NO_OFFSET};
    const uint32_t left = volume->unit_size - offset;
    if (unit >= volume->unit_count + volume->spare_units)
        return (Stretch){.size = left, .state = SECTOR_MISSING, .offset = NO_OFFSET};
    return stretch_sub(volume->driver->stretch(volume, unit, offset), 0, left);
}

SectorState volume_read(const Volume *volume, uint32_t unit, uint8_t *out)
{
    SectorState worst = SECTOR_GOOD;
    uint32_t at = 0;
    for (Stretch part; (part = stretch_at(volume, unit, at)).size; at += part.size) {
        span_copy(out + at, part.size, part.data);
        if (volume->inverted)
            invert_bytes(out + at, part.data.size);
        worst = MAX(worst, part.state);
    }
    memset(out + at, 0, volume->unit_size - at);
    return worst;
}

SectorState volume_unit_state(const Volume *volume, uint32_t unit)
{
    SectorState worst = SECTOR_GOOD;
    uint32_t at = 0;
    for (Stretch part; (part = stretch_at(volume, unit, at)).size; at += part.size)
        worst = MAX(worst, part.state);
    return worst;
}

/* Writes to the draft, or adds to `fix` if there is one. */
static bool write_parts(const Volume *volume, Fix *fix, uint32_t unit, uint32_t offset, Span bytes)
{
    while (bytes.size) {
        const Stretch part = stretch_at(volume, unit, offset);
        const size_t size = MIN(bytes.size, part.size);
        if (size == 0 || part.data.size < size)
            return false;
        uint8_t stored[VOLUME_MAX_UNIT_SIZE];
        memcpy(stored, bytes.data, size);
        if (volume->inverted)
            invert_bytes(stored, size);
        if (fix)
            fix_write(volume->arena, fix, part.offset, (Span){stored, size});
        else if (!draft_write(volume->disk, part.offset, (Span){stored, size}))
            return false;
        offset += (uint32_t)size;
        bytes = span_from(bytes, size);
    }
    return true;
}

bool volume_write(const Volume *volume, uint32_t unit, uint32_t offset, Span bytes)
{
    return write_parts(volume, NULL, unit, offset, bytes);
}

bool volume_fix_write(const Volume *volume, Fix *fix, uint32_t unit, uint32_t offset, Span bytes)
{
    return write_parts(volume, fix, unit, offset, bytes);
}

UnitRole volume_role(const Volume *volume, uint32_t unit)
{
    const char *what;
    return unit < volume->unit_count ? volume->driver->role(volume, unit, &what) : UNIT_OUTSIDE;
}

Allocation volume_allocation(const Volume *volume, uint32_t unit)
{
    if (!volume->driver->allocation || volume->map_lost || unit >= volume->unit_count)
        return ALLOCATION_UNRECORDED;
    return volume->driver->allocation(volume, unit);
}

Field *field_add(Arena *arena, FieldList *fields, uint32_t offset, uint32_t size, const char *name,
                 const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const Field field = {offset, size, name, arena_vprintf(arena, format, args), NO_UNIT};
    va_end(args);
    VEC_PUSH(arena, fields, field);
    return VEC_LAST(fields);
}
