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

typedef struct Pass {
    uint32_t (*find)(const Check *check, Spot spot);
    Confidence confidence;
    bool fills_holes; /* which a sparse file may rightly have */
} Pass;

static bool is_suspect(const Check *check, const bool *settled, Spot spot, const Pass *pass)
{
    const uint32_t unit = spot.file->pieces.items[spot.index].unit;
    if (unit == NO_UNIT)
        return listed_unit(spot) != NO_UNIT || pass->fills_holes;
    return check->survey->units[unit].rival != NO_FILE && !settled[unit] &&
           is_out_of_sequence(spot, unit);
}

static void replace_suspects(Check *check, bool *settled, File *file, const Pass *pass)
{
    for (size_t i = 0; i < file->pieces.count; i++) {
        const Spot spot = spot_at(file, i);
        const uint32_t found =
            is_suspect(check, settled, spot, pass) ? pass->find(check, spot) : NO_UNIT;
        if (found == NO_UNIT || file->pieces.items[i].bytes > check->volume->payload)
            continue;
        if (!file->mended)
            check_adopt(check, file,
                        pieces_join(check->survey->arena, file->pieces, (PieceList){0}));
        if (file->pieces.items[i].unit != NO_UNIT)
            settled[file->pieces.items[i].unit] = true;
        file->pieces.items[i].unit = found;
        check->survey->units[found].remnant = (uint32_t)(file - check->survey->files.items);
        check_grade(check, file, pass->confidence,
                    "one of its pointers is wrong; %s %u, which nobody owns, lies %s the "
                    "neighbouring ones and was taken instead",
                    check->volume->driver->unit_noun, found,
                    pass->confidence == CONFIDENCE_LIKELY ? "between" : "near");
    }
}

static void grade_shared(Check *check, const bool *settled, File *file)
{
    size_t shared = 0;
    for (size_t i = 0; i < file->pieces.count; i++) {
        const uint32_t unit = file->pieces.items[i].unit;
        shared += unit != NO_UNIT && check->survey->units[unit].rival != NO_FILE && !settled[unit];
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
    static const Pass passes[] = {
        {enclosed_unit, CONFIDENCE_LIKELY, true},
        {nearby_unit, CONFIDENCE_DOUBTFUL, false},
    };
    File *const files = check->survey->files.items;
    File *const end = files + check->survey->files.count;
    /* Contested units that one party has given up. */
    bool *settled = ARENA_ARRAY(check->scratch, bool, check->volume->unit_count);
    for (size_t pass = 0; pass < COUNT_OF(passes); pass++)
        for (File *file = files; file < end; file++)
            if (lists_data(file) && !(file->entry->flags & ENTRY_CONTIGUOUS))
                replace_suspects(check, settled, file, &passes[pass]);
    for (File *file = files; file < end; file++)
        if (lists_data(file))
            grade_shared(check, settled, file);
}
