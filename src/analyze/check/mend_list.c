/*
 * Finds the best reading of each file that lists a wrong unit. A DOS allocates in order, so the
 * right unit is usually the unclaimed one between the wrong one's neighbours.
 */
#include "analyze/check/passes.h"
#include "content/judge.h"
#include "content/seam.h"

enum {
    MAX_GAP = 64, /* between neighbours that still say something of what lay between them */
};

typedef struct Spot {
    File *file;
    size_t index;
    uint32_t before, after; /* the neighbours' units, or NO_UNIT */
} Spot;

static Spot spot_at(File *file, size_t index)
{
    const PieceList *pieces = &file->pieces;
    return (Spot){file, index, index ? pieces->items[index - 1].unit : NO_UNIT,
                  index + 1 < pieces->count ? pieces->items[index + 1].unit : NO_UNIT};
}

static uint32_t listed_unit(Spot spot)
{
    const UnitList *units = &spot.file->entry->units;
    return spot.index < units->count ? units->items[spot.index] : NO_UNIT;
}

static bool is_next_to(uint32_t neighbour, uint32_t unit)
{
    return neighbour != NO_UNIT && (neighbour + 1 == unit || unit + 1 == neighbour);
}

static bool is_out_of_sequence(Spot spot, uint32_t unit)
{
    if (is_next_to(spot.before, unit) || is_next_to(spot.after, unit))
        return false;
    return (spot.before != NO_UNIT && unit <= spot.before) ||
           (spot.after != NO_UNIT && unit >= spot.after) ||
           (spot.after == NO_UNIT && spot.before != NO_UNIT) ||
           (spot.before == NO_UNIT && spot.after != NO_UNIT);
}

/* The one unit that makes three in a row. */
static uint32_t enclosed_unit(const Check *check, Spot spot)
{
    const bool encloses = spot.before != NO_UNIT && spot.after == spot.before + 2;
    return encloses && check_is_unclaimed(check, spot.before + 1) ? spot.before + 1 : NO_UNIT;
}

/* How well the unit would sit between the neighbours; 0 if it cannot be the one. */
static unsigned fit_of(const Check *check, Spot spot, uint32_t unit)
{
    const Volume *volume = check->volume;
    uint8_t own[VOLUME_MAX_UNIT_SIZE];
    uint8_t other[VOLUME_MAX_UNIT_SIZE];
    const Span candidate = {own, volume->payload};
    const Span neighbour = {other, volume->payload};
    if (!check_is_unclaimed(check, unit))
        return 0;
    volume_read(volume, unit, own);
    if (content_is_filler(candidate))
        return 0;
    volume_read(volume, spot.before, other);
    const unsigned first_seam = seam_score(neighbour, candidate);
    volume_read(volume, spot.after, other);
    return 1 + first_seam + seam_score(candidate, neighbour);
}

/* Of those between the neighbours or beside one, the one whose content joins on best. */
static uint32_t nearby_unit(const Check *check, Spot spot)
{
    uint32_t candidates[MAX_GAP + 2] = {spot.before == NO_UNIT ? NO_UNIT : spot.before + 1,
                                        spot.after == NO_UNIT ? NO_UNIT : spot.after - 1};
    size_t count = 2;
    if (spot.after != NO_UNIT && spot.before < spot.after && spot.after - spot.before <= MAX_GAP)
        for (uint32_t unit = spot.before + 2; unit + 1 < spot.after; unit++)
            candidates[count++] = unit;
    uint32_t best = NO_UNIT;
    unsigned best_fit = 0;
    for (size_t i = 0; i < count; i++) {
        const unsigned fit = fit_of(check, spot, candidates[i]);
        if (fit > best_fit) {
            best_fit = fit;
            best = candidates[i];
        }
    }
    return best;
}

/* What is known of a unit beyond who owns it. */
typedef struct Hints {
    bool in_sequence;  /* some live file lists it next to its neighbour */
    bool once_deleted; /* a deleted entry lists it */
    bool settled;      /* it was contested, and one party has given it up */
} Hints;

static Hints *gather_hints(Check *check)
{
    const uint32_t count = check->volume->unit_count;
    Hints *hints = ARENA_ARRAY(check->scratch, Hints, count);
    for (size_t f = 0; f < check->survey->files.count; f++) {
        File *file = &check->survey->files.items[f];
        const UnitList *units = &file->entry->units;
        for (size_t i = 0; file->state != FILE_LIVE && i < units->count; i++)
            if (units->items[i] < count)
                hints[units->items[i]].once_deleted = true;
        for (size_t i = 0; i < file->pieces.count; i++) {
            const Spot spot = spot_at(file, i);
            const uint32_t unit = file->pieces.items[i].unit;
            if (unit < count && (is_next_to(spot.before, unit) || is_next_to(spot.after, unit)))
                hints[unit].in_sequence = true;
        }
    }
    return hints;
}

/* The unit that belongs at the spot, or NO_UNIT. With `sure`, only one that makes three in a row.
 */
static uint32_t find_replacement(const Check *check, const Hints *hints, Spot spot, bool sure)
{
    const uint32_t unit = spot.file->pieces.items[spot.index].unit;
    if (listed_unit(spot) == NO_UNIT) {
        /* A file written at random may rightly have a hole, round some other file's block. */
        const uint32_t enclosed = enclosed_unit(check, spot);
        return enclosed != NO_UNIT && !hints[enclosed].once_deleted ? enclosed : NO_UNIT;
    }
    /* A mere guess takes a unit from a file only if the other party's claim is plainly better. */
    if (unit != NO_UNIT && (check->survey->units[unit].rival == NO_FILE || hints[unit].settled ||
                            !is_out_of_sequence(spot, unit) || !(sure || hints[unit].in_sequence)))
        return NO_UNIT;
    return sure ? enclosed_unit(check, spot) : nearby_unit(check, spot);
}

static void replace_suspects(Check *check, Hints *hints, File *file, bool sure)
{
    for (size_t i = 0; i < file->pieces.count; i++) {
        const uint32_t found = find_replacement(check, hints, spot_at(file, i), sure);
        if (found == NO_UNIT || file->pieces.items[i].bytes > check->volume->payload)
            continue;
        if (!file->mended)
            check_adopt(check, file,
                        pieces_join(check->survey->arena, file->pieces, (PieceList){0}));
        if (file->pieces.items[i].unit != NO_UNIT)
            hints[file->pieces.items[i].unit].settled = true;
        file->pieces.items[i].unit = found;
        check->survey->units[found].remnant = (uint32_t)(file - check->survey->files.items);
        check_grade(check, file, sure ? CONFIDENCE_LIKELY : CONFIDENCE_DOUBTFUL,
                    "one of its pointers is wrong; %s %u, which nobody owns, lies %s the "
                    "neighbouring ones and was taken instead",
                    check->volume->driver->unit_noun, found, sure ? "between" : "near");
    }
}

static void grade_shared(Check *check, const Hints *hints, File *file)
{
    size_t shared = 0;
    for (size_t i = 0; i < file->pieces.count; i++) {
        const uint32_t unit = file->pieces.items[i].unit;
        shared +=
            unit != NO_UNIT && check->survey->units[unit].rival != NO_FILE && !hints[unit].settled;
    }
    if (shared)
        check_grade(check, file, CONFIDENCE_DOUBTFUL,
                    "%s of it %s claimed twice, and nothing shows whose bytes lie there",
                    survey_count_units(check->survey, shared), shared == 1 ? "is" : "are");
}

static bool lists_data(const File *file)
{
    return check_owns_units(file) && !check_is_chained(file) && !file->directory &&
           !(file->entry->flags & ENTRY_HOLDS_BAD);
}

void check_mend_lists(Check *check)
{
    File *const files = check->survey->files.items;
    File *const end = files + check->survey->files.count;
    Hints *hints = gather_hints(check);
    for (int sure = 1; sure >= 0; sure--)
        for (File *file = files; file < end; file++)
            if (lists_data(file) && !(file->entry->flags & ENTRY_CONTIGUOUS))
                replace_suspects(check, hints, file, sure);
    for (File *file = files; file < end; file++)
        if (lists_data(file))
            grade_shared(check, hints, file);
}
