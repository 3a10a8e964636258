/* Writes a file's best reading back, finding new units for the pieces that cannot stay. */
#include "repair/planner.h"

#include "analyze/chain.h"
#include "base/buffer.h"

static uint32_t index_of(const Planner *planner, const File *file)
{
    return (uint32_t)(file - planner->survey->files.items);
}

static void reserve_unit(Planner *planner, const File *file, uint32_t unit)
{
    if (unit < planner->survey->volume->unit_count && planner->keeper[unit] == NO_FILE)
        planner->keeper[unit] = index_of(planner, file);
}

void rewrite_reserve(Planner *planner, const File *file)
{
    for (size_t i = 0; i < file->pieces.count; i++)
        reserve_unit(planner, file, file->pieces.items[i].unit);
    if (file->entry)
        reserve_unit(planner, file, file->entry->index_unit);
}

static bool keeps(const Planner *planner, const File *file, uint32_t unit)
{
    const Volume *volume = planner->survey->volume;
    return unit < volume->unit_count && planner->keeper[unit] == index_of(planner, file) &&
           (volume_role(volume, unit) == UNIT_DATA ||
            (file->entry && entry_may_use(volume, file->entry, unit)));
}

bool rewrite_needs_copy(const Planner *planner, const File *file)
{
    for (size_t i = 0; i < file->pieces.count; i++)
        if (file->pieces.items[i].unit != NO_UNIT &&
            !keeps(planner, file, file->pieces.items[i].unit))
            return true;
    return false;
}

static bool allocate(Planner *planner, size_t count, bool in_one_run, UnitList *units,
                     Rewrite *rewrite)
{
    if (!planner->room) {
        const uint32_t unit_count = planner->survey->volume->unit_count;
        bool *barred = ARENA_ARRAY(planner->scratch, bool, unit_count);
        for (uint32_t unit = 0; unit < unit_count; unit++)
            barred[unit] = planner->kept[unit] || planner->keeper[unit] != NO_FILE;
        planner->room = room_new(planner->scratch, planner->survey, barred);
    }
    return room_take(planner->room, count, in_one_run, units, &rewrite->victim);
}

/* Without the holes at its end, and with each other hole as pieces of one unit. */
static PieceList writable_pieces(const Planner *planner, const File *file, Rewrite *rewrite)
{
    const uint32_t payload = planner->survey->volume->payload;
    PieceList all = file->pieces;
    while (all.count && VEC_LAST(&all)->unit == NO_UNIT)
        all.count--;
    rewrite->cut = all.count < file->pieces.count ||
                   (file->confidence == CONFIDENCE_PARTIAL && file->gaps.count == 0);
    PieceList pieces = {0};
    for (size_t i = 0; i < all.count; i++) {
        Piece piece = all.items[i];
        for (; piece.unit == NO_UNIT && piece.bytes > payload; piece.bytes -= payload)
            VEC_PUSH(planner->scratch, &pieces, (Piece){NO_UNIT, payload});
        VEC_PUSH(planner->scratch, &pieces, piece);
    }
    return pieces;
}

static bool write_payload(const Volume *volume, uint32_t unit, Span content)
{
    uint8_t bytes[VOLUME_MAX_UNIT_SIZE];
    span_copy(bytes, volume->payload, content);
    return volume_write(volume, unit, 0, (Span){bytes, volume->payload});
}

typedef struct Job {
    Planner *planner;
    const File *file;
    PieceList pieces;
    Span content;
    Placement placement;
    Rewrite rewrite;
} Job;

static bool is_pinned(const Job *job)
{
    return job->placement.entry && job->placement.entry->flags & ENTRY_PINNED;
}

static bool put(Job *job)
{
    Planner *planner = job->planner;
    const Volume *volume = planner->survey->volume;
    const Entry *entry = job->placement.entry;
    job->placement.index_unit =
        entry && keeps(planner, job->file, entry->index_unit) ? entry->index_unit : NO_UNIT;
    const size_t mark = draft_patches(volume->disk)->count;
    if (volume->driver->put_file(volume, &job->placement))
        return true;
    draft_revert(volume->disk, mark);
    UnitList spare;
    if (job->placement.index_unit != NO_UNIT || !allocate(planner, 1, false, &spare, &job->rewrite))
        return false;
    job->placement.index_unit = spare.items[0];
    return volume->driver->put_file(volume, &job->placement);
}

/* The counter of the reason why a piece must move, or NULL if it may stay. */
static uint32_t *reason_to_move(Job *job, Piece piece, Table *seen)
{
    if (piece.unit == NO_UNIT)
        return &job->rewrite.zeroed;
    if (!sector_is_sound(survey_piece_state(job->planner->survey, piece)))
        return &job->rewrite.rescued;
    const bool repeated =
        (*table_at(seen, (Span){(const uint8_t *)&piece.unit, sizeof piece.unit}))++;
    return repeated || !keeps(job->planner, job->file, piece.unit) ? &job->rewrite.copied : NULL;
}

static bool place_where_it_is(Job *job)
{
    Planner *planner = job->planner;
    const Volume *volume = planner->survey->volume;
    uint32_t *bytes = ARENA_ARRAY(planner->scratch, uint32_t, job->pieces.count);
    Table seen = {.arena = planner->scratch};
    job->placement.units = pieces_units(planner->scratch, &job->pieces);
    job->placement.bytes = volume->driver->links_in_units ? bytes : NULL;
    size_t offset = 0;
    for (size_t i = 0; i < job->pieces.count; offset += bytes[i++]) {
        bytes[i] = job->pieces.items[i].bytes;
        const bool may_be_short = job->placement.bytes || i + 1 == job->pieces.count;
        if (bytes[i] > volume->payload || (bytes[i] < volume->payload && !may_be_short))
            return false;
        uint32_t *reason = reason_to_move(job, job->pieces.items[i], &seen);
        UnitList fresh;
        if (!reason)
            continue;
        ++*reason;
        if (is_pinned(job) || !allocate(planner, 1, false, &fresh, &job->rewrite) ||
            !write_payload(volume, fresh.items[0], span_sub(job->content, offset, bytes[i])))
            return false;
        job->placement.units.items[i] = fresh.items[0];
    }
    return put(job);
}

/* For a DOS that wants one run, or whole units. */
static bool place_afresh(Job *job)
{
    const Volume *volume = job->planner->survey->volume;
    UnitList *units = &job->placement.units;
    const size_t count = (size_t)divide_up(job->content.size, volume->payload);
    job->placement.bytes = NULL;
    if (count == 0 || !allocate(job->planner, count, true, units, &job->rewrite))
        return false;
    for (size_t i = 0; i < count; i++)
        if (!write_payload(volume, units->items[i],
                           span_sub(job->content, i * volume->payload, volume->payload)))
            return false;
    job->rewrite.copied = (uint32_t)count;
    return put(job);
}

/* One that fails leaves no byte written and no unit taken. */
static bool attempt(Job *job, bool (*place)(Job *))
{
    Planner *planner = job->planner;
    const size_t patches = draft_patches(planner->plan->draft)->count;
    const size_t units = planner->room ? room_taken(planner->room) : 0;
    if (place(job))
        return true;
    draft_revert(planner->plan->draft, patches);
    if (planner->room)
        room_give_back(planner->room, units);
    job->rewrite.victim = NULL;
    return false;
}

Rewrite rewrite_file(Planner *planner, const File *file, const char *name, bool as_new)
{
    Job job = {.planner = planner, .file = file};
    job.pieces = writable_pieces(planner, file, &job.rewrite);
    job.content = survey_read(planner->scratch, planner->survey, &job.pieces);
    job.placement = (Placement){.entry = as_new ? NULL : file->entry,
                                .name = name,
                                .parent = NO_ENTRY,
                                .directory = file->directory,
                                .spare_deleted = true,
                                .size = (uint32_t)job.content.size};
    if (attempt(&job, place_where_it_is))
        return job.rewrite;
    if (is_pinned(&job))
        return (Rewrite){.obstacle = "a boot or system file is never moved"};
    if (!file->directory && attempt(&job, place_afresh))
        return job.rewrite;
    return (Rewrite){.obstacle = "the disk or its directory has no room for that, or a sector that "
                                 "would have to change is missing"};
}

const char *rewrite_remarks(const Planner *planner, Step *step, Rewrite rewrite)
{
    const Survey *survey = planner->survey;
    Buffer text = {.arena = planner->scratch};
    if (rewrite.copied)
        buffer_printf(&text, "; give it its own copy of %s",
                      survey_count_units(survey, rewrite.copied));
    if (rewrite.rescued)
        buffer_printf(&text, "; move what can be read of %s to sound space",
                      survey_count_units(survey, rewrite.rescued));
    if (rewrite.zeroed)
        buffer_printf(&text, "; put %s of zeros where its data is gone",
                      survey_count_units(survey, rewrite.zeroed));
    if (rewrite.cut)
        buffer_text(&text, "; end it where its data stops");
    if (rewrite.victim)
        buffer_printf(
            &text, "; for want of other space this overwrites part of %s, so `recover` that first",
            rewrite.victim);
    step->incomplete |= rewrite.rescued || rewrite.zeroed || rewrite.cut;
    return buffer_string(&text);
}
