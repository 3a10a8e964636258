#include "analyze/recover/marks.h"

enum {
    TELLING_SLACK = 4,
    OWN_ZEROS = 4, /* that a file may well end with */
    TELLING_PADDING = 24,
    HABIT_WITNESSES = 3,
    HABIT_TENTHS = 9,
};

static Mark read_mark(const Volume *volume, uint32_t unit)
{
    uint8_t bytes[VOLUME_MAX_UNIT_SIZE];
    volume_read(volume, unit, bytes);
    const Span payload = {bytes, volume->payload};
    const uint8_t blank = bytes[payload.size - 1] == CONTENT_FILLER ? CONTENT_FILLER : 0;
    const size_t used = span_is_all(payload, blank) ? 0 : span_trim_end(payload, blank).size;
    return (Mark){.padding = (uint16_t)(payload.size - used),
                  .unwritten = used == 0 && blank == CONTENT_FILLER,
                  .opens_blank = span_le16(payload, 0) == 0};
}

static uint32_t slack_of(const Volume *volume, uint32_t size)
{
    return (volume->payload - size % volume->payload) % volume->payload;
}

Ending marks_ending(const Marks *marks, const Volume *volume, uint32_t unit, uint32_t size)
{
    const uint32_t slack = slack_of(volume, size), padding = marks->of[unit].padding;
    if (padding < slack)
        return marks->padding_is_habit ? ENDING_WRONG : ENDING_SILENT;
    if (slack < TELLING_SLACK)
        return ENDING_SILENT;
    return padding <= slack + OWN_ZEROS && padding < volume->payload ? ENDING_EXACT : ENDING_BLANK;
}

bool marks_is_file_end(const Marks *marks, const Volume *volume, uint32_t unit)
{
    const Mark *mark = &marks->of[unit];
    return mark->padding >= TELLING_PADDING && mark->padding < volume->payload &&
           (unit + 1 == volume->unit_count || !mark[1].opens_blank);
}

static bool is_padding_habit(const Survey *survey, const Marks *marks)
{
    size_t witnesses = 0, padded = 0;
    for (size_t i = 0; i < survey->files.count; i++) {
        const File *file = &survey->files.items[i];
        const uint32_t slack = slack_of(survey->volume, file->size);
        if (file->state != FILE_LIVE || slack < TELLING_SLACK || file->pieces.count == 0 ||
            VEC_LAST(&file->pieces)->unit >= survey->volume->unit_count)
            continue;
        witnesses++;
        padded += marks->of[VEC_LAST(&file->pieces)->unit].padding >= slack;
    }
    return witnesses >= HABIT_WITNESSES && padded * 10 >= witnesses * HABIT_TENTHS;
}

static void mark_entry(const Volume *volume, Marks *marks, const Entry *entry)
{
    if (entry->first >= volume->unit_count)
        return;
    marks->of[entry->first].starts_entry = true;
    const uint64_t last = (uint64_t)entry->first + entry_stated_units(volume, entry) - 1;
    if (last < volume->unit_count &&
        marks_ending(marks, volume, (uint32_t)last, entry->size) == ENDING_EXACT)
        marks->of[last].ends_entry = true;
}

const Marks *marks_get(Recovery *recovery)
{
    if (recovery->marks)
        return recovery->marks;
    const Volume *volume = recovery->volume;
    Marks *marks = recovery->marks = ARENA_NEW(recovery->scratch, Marks);
    marks->of = ARENA_ARRAY(recovery->scratch, Mark, volume->unit_count);
    for (uint32_t unit = 0, run = 0; unit < volume->unit_count; unit++) {
        const Unit *known = &recovery->survey->units[unit];
        if (known->role == UNIT_DATA)
            marks->of[unit] = read_mark(volume, unit);
        run = marks->of[unit].unwritten && known->allocation == ALLOCATION_FREE ? run + 1 : 0;
        marks->longest_unwritten = MAX(marks->longest_unwritten, run);
    }
    marks->padding_is_habit = is_padding_habit(recovery->survey, marks);
    for (size_t i = 0; i < recovery->cases.count; i++)
        mark_entry(volume, marks, recovery->cases.items[i].entry);
    return marks;
}
