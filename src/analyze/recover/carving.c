/* Files and leftovers in the space that no entry and no chain accounts for. */
#include "analyze/recover/recovery.h"
#include "base/buffer.h"
#include "content/carve.h"

enum {
    WINDOW = 2 << 20,     /* bytes read at a time; a file of half that is never split */
    LONGEST_BLANK = 4096, /* that is taken to lie within a file of unknown size */
    SHORTEST_UNKNOWN = 1024,
    RECORD = 128,
};

/* Consecutive unclaimed units, read whole. */
typedef struct Run {
    Recovery *recovery;
    Arena *arena;
    ContentHint hint;
    uint32_t first, count;
    Span bytes;
} Run;

static bool is_unclaimed(const Survey *survey, uint32_t unit)
{
    const Unit *known = &survey->units[unit];
    return (known->role == UNIT_DATA || unit >= survey->volume->unit_count) &&
           known->state != SECTOR_MISSING && known->allocation != ALLOCATION_FENCED &&
           survey_holder(survey, unit) == NO_FILE;
}

static bool is_unwritten(Stretch part)
{
    return part.data.size && span_is_all(part.data, CONTENT_FILLER);
}

/* Most free units are blank, so this copies nothing and reads as little as it can. */
static bool is_blank(const Volume *volume, uint32_t unit)
{
    Stretch part = volume->driver->stretch(volume, unit, 0);
    /* A unit is written from its start: if the formatter's filler opens and closes it, it never
     * was. */
    if (part.size < volume->unit_size && is_unwritten(part) &&
        is_unwritten(volume->driver->stretch(volume, unit, volume->unit_size - part.size)))
        return true;
    for (uint32_t at = part.size; content_is_filler(part.data); at += part.size) {
        if (at >= volume->unit_size || part.size == 0)
            return true;
        part = volume->driver->stretch(volume, unit, at);
    }
    return false;
}

static void read_run(Run *run)
{
    const Survey *survey = run->recovery->survey;
    const Volume *volume = survey->volume;
    const uint32_t end = volume->unit_count + volume->spare_units;
    uint8_t unit[VOLUME_MAX_UNIT_SIZE];
    Buffer bytes = {.arena = run->arena};
    for (; run->first + run->count < end && bytes.size < WINDOW; run->count++) {
        if (!is_unclaimed(survey, run->first + run->count))
            break;
        volume_read(volume, run->first + run->count, unit);
        if (run->count && span_is_all((Span){unit, volume->unit_size}, CONTENT_FILLER))
            break;
        buffer_add(&bytes, (Span){unit, volume->unit_size});
    }
    run->bytes = buffer_span(&bytes);
}

static Span from_unit(const Run *run, uint32_t nth)
{
    return span_from(run->bytes, (size_t)nth * run->hint.unit_size);
}

static bool is_blank_in(const Run *run, uint32_t nth)
{
    return content_is_filler(span_sub(from_unit(run, nth), 0, run->hint.unit_size));
}

/* Of a file that does not tell its size: up to the next that can be recognised, or to blank space.
 */
static size_t guess_size(const Run *run, uint32_t start)
{
    const size_t unit_size = run->hint.unit_size;
    uint32_t end = start + 1;
    for (uint32_t nth = end; nth < run->count && (nth - end) * unit_size <= LONGEST_BLANK; nth++) {
        if (is_blank_in(run, nth))
            continue;
        const Carving next = carve_at(from_unit(run, nth), &run->hint);
        if (next.type && !next.faint)
            break;
        end = nth + 1;
    }
    const Span bytes = span_sub(from_unit(run, start), 0, (end - start) * unit_size);
    return MIN(MAX(divide_up(span_trim_end(bytes, CONTENT_FILLER).size, RECORD), 1) * RECORD,
               bytes.size);
}

static const char *describe(const Run *run, const Carving *carving, uint32_t first, size_t units)
{
    const Survey *survey = run->recovery->survey;
    const char *where = "of free space";
    if (first >= survey->volume->unit_count)
        where = "beyond the formatted area";
    else if (survey->units[first].allocation == ALLOCATION_USED)
        where = "that no entry owns";
    const char *count = survey_count_units(survey, units);
    if (!carving->type)
        return arena_printf(run->arena,
                            "data of no known kind in %s %s, which may be parts of "
                            "several files",
                            count, where);
    return arena_printf(
        run->arena, "%s, found by its content in %s %s, %s", carving->type, count, where,
        carving->whole ? "which checks out from start to end" : "which may not be all of the file");
}

static void keep(const Run *run, const Carving *carving, uint32_t start, size_t size)
{
    const uint32_t unit_size = run->hint.unit_size;
    Orphan orphan = {.title = carving->title[0] ? carving->title
                              : carving->type   ? "FILE"
                                                : "PART",
                     .extension = carving->type ? carving->extension : "BIN",
                     .confidence = carving->whole ? CONFIDENCE_LIKELY : CONFIDENCE_DOUBTFUL};
    for (size_t at = 0; at < size; at += unit_size)
        VEC_PUSH(run->arena, &orphan.pieces,
                 (Piece){run->first + start + (uint32_t)(at / unit_size),
                         (uint32_t)MIN(size - at, unit_size)});
    orphan.evidence = describe(run, carving, run->first + start, orphan.pieces.count);
    orphans_add(run->recovery, &orphan);
}

/* Returns how many of the run's units have been dealt with. */
static uint32_t carve_run(const Run *run)
{
    const Recovery *recovery = run->recovery;
    const uint32_t stop = run->bytes.size < WINDOW ? run->count : run->count / 2;
    uint32_t nth = 0;
    while (nth < stop && !recovery->orphans_overflow) {
        if (is_blank_in(run, nth)) {
            nth++;
            continue;
        }
        const Carving carving = carve_at(from_unit(run, nth), &run->hint);
        const size_t size = carving.size ? carving.size : guess_size(run, nth);
        const bool scrap = (!carving.type || carving.faint) && size < SHORTEST_UNKNOWN;
        if (!scrap || (!recovery->volume->driver->links_in_units &&
                       (carving.type || recovery->volume->directory_lost)))
            keep(run, &carving, nth, size);
        nth += (uint32_t)divide_up(size, run->hint.unit_size);
    }
    return nth;
}

void carving_search(Recovery *recovery)
{
    const Volume *volume = recovery->volume;
    const ContentHint hint = {volume->driver->platform, volume->driver->charset,
                              .unit_size = volume->unit_size};
    const uint32_t end = volume->unit_count + volume->spare_units;
    for (uint32_t unit = 0; unit < end && !recovery->orphans_overflow;) {
        if (!is_unclaimed(recovery->survey, unit) || is_blank(volume, unit)) {
            unit++;
            continue;
        }
        Run run = {recovery, arena_child(recovery->scratch), hint, .first = unit};
        read_run(&run);
        unit += carve_run(&run);
        arena_free(run.arena);
    }
}
