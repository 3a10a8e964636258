/* From a file's pieces to its bytes and its gaps. */
#include "analyze/chain.h"

Span survey_read(Arena *arena, const Survey *survey, const PieceList *pieces)
{
    const uint32_t size = pieces_size(pieces);
    /* Units are read whole, each over the slack of the one before. */
    uint8_t *bytes = arena_array(arena, (size_t)size + survey->volume->unit_size, 1);
    uint32_t at = 0;
    for (size_t i = 0; i < pieces->count && at < size; i++) {
        const Piece piece = pieces->items[i];
        const uint32_t length = MIN(piece.bytes, size - at);
        if (piece.unit == NO_UNIT)
            memset(bytes + at, 0, length);
        else
            volume_read(survey->volume, piece.unit, bytes + at);
        at += length;
    }
    return (Span){bytes, size};
}

static void add_gap(Arena *arena, GapList *gaps, Gap gap)
{
    Gap *last = gaps->count ? VEC_LAST(gaps) : NULL;
    if (last && last->offset + last->size == gap.offset && strcmp(last->cause, gap.cause) == 0)
        last->size += gap.size;
    else if (gap.size)
        VEC_PUSH(arena, gaps, gap);
}

/* A unit may span several sectors, of which the piece need not reach the bad one. */
static SectorState find_unsound(const Survey *survey, Piece piece, uint32_t offset, GapList *gaps)
{
    const Volume *volume = survey->volume;
    if (piece.unit >= volume->unit_count + volume->spare_units)
        return SECTOR_MISSING;
    if (sector_is_sound(survey->units[piece.unit].state))
        return survey->units[piece.unit].state;
    SectorState worst = SECTOR_GOOD;
    Stretch part;
    for (uint32_t at = 0; at < MAX(piece.bytes, 1); at += part.size) {
        part = volume->driver->stretch(volume, piece.unit, at);
        if (part.size == 0)
            break;
        if (gaps && !sector_is_sound(part.state))
            add_gap(survey->arena, gaps,
                    (Gap){offset + at, MIN(part.size, piece.bytes - at),
                          sector_state_name(part.state)});
        worst = MAX(worst, part.state);
    }
    return worst;
}

SectorState survey_piece_state(const Survey *survey, Piece piece)
{
    return find_unsound(survey, piece, 0, NULL);
}

void survey_set_pieces(const Survey *survey, File *file, PieceList pieces, const char *hole_cause)
{
    file->pieces = pieces;
    file->size = pieces_size(&pieces);
    file->gaps = (GapList){0};
    uint32_t offset = 0;
    for (size_t i = 0; i < pieces.count; offset += pieces.items[i++].bytes) {
        if (pieces.items[i].unit == NO_UNIT)
            add_gap(survey->arena, &file->gaps, (Gap){offset, pieces.items[i].bytes, hole_cause});
        else
            find_unsound(survey, pieces.items[i], offset, &file->gaps);
    }
}
