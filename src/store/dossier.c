#include "store/dossier.h"

#include "store/unit_map.h"

enum {
    OPENING_SIZE = 64, /* less than any sector's payload */
};

/* Where a piece lies in the image file, if it is there as it is and all together. */
static uint64_t offset_of(const Volume *volume, Piece piece)
{
    if (piece.unit == NO_UNIT || !volume->disk->store_is_file || volume->inverted)
        return NO_OFFSET;
    uint64_t start = NO_OFFSET;
    for (uint32_t at = 0; at < piece.bytes;) {
        const Stretch stretch = volume->driver->stretch(volume, piece.unit, at);
        if (at == 0)
            start = stretch.offset;
        if (stretch.size == 0 || stretch.data.size < stretch.size || stretch.offset != start + at)
            return NO_OFFSET;
        at += stretch.size;
    }
    return start;
}

static bool continues(const UnitRun *run, uint32_t unit)
{
    return run->first_unit == NO_UNIT ? unit == NO_UNIT : unit == run->first_unit + run->units;
}

static void find_runs(Arena *arena, const Volume *volume, FileDossier *dossier)
{
    const PieceList *pieces = &dossier->file->pieces;
    uint32_t file_offset = 0;
    for (size_t i = 0; i < pieces->count; i++) {
        const Piece piece = pieces->items[i];
        if (!dossier->runs.count || !continues(VEC_LAST(&dossier->runs), piece.unit))
            VEC_PUSH(arena, &dossier->runs, (UnitRun){file_offset, 0, piece.unit, 0, NO_OFFSET});
        UnitRun *run = VEC_LAST(&dossier->runs);
        if (run->size == 0)
            run->disk_offset = offset_of(volume, piece);
        else if (run->disk_offset != NO_OFFSET &&
                 offset_of(volume, piece) != run->disk_offset + run->size)
            run->disk_offset = NO_OFFSET;
        run->size += piece.bytes;
        run->units += piece.unit != NO_UNIT;
        file_offset += piece.bytes;
    }
}

static void find_opening(Arena *arena, const Survey *survey, FileDossier *dossier)
{
    const File *file = dossier->file;
    if (!file->pieces.count || (file->gaps.count && file->gaps.items[0].offset < OPENING_SIZE))
        return;
    Piece first = file->pieces.items[0];
    first.bytes = MIN(first.bytes, OPENING_SIZE);
    const PieceList pieces = {&first, 1, 1};
    dossier->has_opening = first.unit != NO_UNIT;
    dossier->opening = (int64_t)(hash_quick(survey_read(arena, survey, &pieces)) >> 33);
}

static VolumeDossier describe_volume(Arena *arena, const Survey *survey)
{
    VolumeDossier volume = {.survey = survey, .map = unit_map_of_survey(arena, survey)};
    for (size_t i = 0; i < survey->files.count; i++) {
        FileDossier file = {.file = &survey->files.items[i]};
        if (file.file->directory)
            continue;
        find_runs(arena, survey->volume, &file);
        find_opening(arena, survey, &file);
        VEC_PUSH(arena, &volume.files, file);
    }
    return volume;
}

Dossier *dossier_of(Image *image, Typist *typist)
{
    Arena *arena = image->arena;
    Dossier *dossier = ARENA_NEW(arena, Dossier);
    *dossier = (Dossier){.image = image, .fingerprint = fingerprint_of(image)};
    if (image->verdict == VERDICT_UNREADABLE)
        return dossier;
    image_identify_files(image, typist);
    for (size_t i = 0; i < image->surveys.count; i++)
        VEC_PUSH(arena, &dossier->volumes, describe_volume(arena, image->surveys.items[i]));
    if (!image->surveys.count && image->disk->tracks)
        dossier->map = unit_map_of_disk(arena, image->disk);
    return dossier;
}
