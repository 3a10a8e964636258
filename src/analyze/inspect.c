#include "analyze/inspect.h"

#include <ctype.h>

#include "analyze/chain.h"
#include "base/buffer.h"

uint32_t inspect_unit_count(const Survey *survey)
{
    return survey->volume->unit_count + survey->volume->spare_units;
}

static UnitKind kind_of_owned(const Survey *survey, const Unit *known)
{
    if (known->rival == NO_FILE)
        return known->allocation == ALLOCATION_FREE && known->role == UNIT_DATA ? KIND_MARKED_FREE
                                                                                : KIND_FILE;
    const bool loops = known->rival == known->owner &&
                       survey->files.items[known->owner].recorded.end == CHAIN_LOOP;
    return loops ? KIND_LOOP : KIND_COLLISION;
}

UnitKind inspect_kind(const Survey *survey, uint32_t unit)
{
    static const UnitKind remnants[] = {KIND_CUT_OFF, KIND_DELETED, KIND_ORPHAN};
    const Unit *known = &survey->units[unit];
    if (known->role == UNIT_OUTSIDE && known->remnant == NO_FILE && known->owner == NO_FILE)
        return KIND_OUTSIDE;
    if (!sector_is_sound(known->state) || known->allocation == ALLOCATION_FENCED)
        return KIND_BAD;
    if (known->owner != NO_FILE)
        return kind_of_owned(survey, known);
    if (known->role == UNIT_SYSTEM)
        return KIND_SYSTEM;
    if (known->remnant != NO_FILE)
        return remnants[survey->files.items[known->remnant].state];
    if (!survey->volume->filesystem)
        return KIND_UNACCOUNTED;
    return known->allocation == ALLOCATION_USED ? KIND_LOST : KIND_FREE;
}

static size_t place_in(const File *file, uint32_t unit)
{
    size_t index = 0;
    while (index < file->pieces.count && file->pieces.items[index].unit != unit)
        index++;
    return index;
}

uint32_t inspect_next(const Survey *survey, uint32_t unit)
{
    const uint32_t holder = survey_holder(survey, unit);
    const File *file = holder == NO_FILE ? NULL : &survey->files.items[holder];
    if (survey->units[unit].role == UNIT_DATA && !(file && file->directory)) {
        const Link link = chain_link(survey->volume, file ? file->entry : NULL, unit);
        if (link.kind == LINK_NEXT || link.kind == LINK_END)
            return link.kind == LINK_NEXT ? link.next : NO_UNIT;
    }
    const size_t next = file ? place_in(file, unit) + 1 : 0;
    return file && next < file->pieces.count ? file->pieces.items[next].unit : NO_UNIT;
}

const char *inspect_sentence(Arena *arena, const Survey *survey, uint32_t unit)
{
    const char *noun = survey->volume->driver->unit_noun;
    const UnitKind kind = inspect_kind(survey, unit);
    Buffer text = {.arena = arena};
    buffer_printf(&text, "%c%s %u: %s", toupper((unsigned char)*noun), noun + 1, unit,
                  survey->volume->filesystem ? survey_describe_unit(arena, survey, unit)
                                             : "no file system");
    const uint32_t holder = survey_holder(survey, unit);
    if (holder != NO_FILE) {
        const File *file = &survey->files.items[holder];
        const size_t place = place_in(file, unit);
        if (place < file->pieces.count && survey->units[unit].rival == NO_FILE)
            buffer_printf(&text, ", %zu of %zu", place + 1, file->pieces.count);
        const uint32_t next = inspect_next(survey, unit);
        if (next != NO_UNIT)
            buffer_printf(&text, "; next is %u", next);
    }
    if (kind == KIND_MARKED_FREE)
        buffer_text(&text, "; marked free");
    if (survey->units[unit].state != SECTOR_GOOD && kind != KIND_OUTSIDE)
        buffer_printf(&text, "; %s", sector_state_name(survey->units[unit].state));
    return buffer_string(&text);
}
