#include "ops/convert_check.h"

#include "base/text.h"

const Image *convert_examine(Arena *arena, const Image *image, const Disk *disk)
{
    Image like = *image;
    like.options.depth = DEPTH_FILES;
    like.options.one_volume = false;
    const Image *examined = image_examine_draft(arena, &like, disk);
    /* That would read as a disk with no files, and so as a conversion that lost them all. */
    if (examined->out_of_memory)
        arena_exhausted(arena);
    return examined;
}

/* For each live file that has no gaps, its hash and its path. */
static StringList fingerprint_files(Arena *arena, const Image *image)
{
    StringList prints = {0};
    for (size_t v = 0; v < image->surveys.count; v++) {
        const Survey *survey = image->surveys.items[v];
        for (size_t i = 0; i < survey->files.count; i++) {
            const File *file = &survey->files.items[i];
            if (file->state != FILE_LIVE || !file_has_bytes(file) || file->gaps.count)
                continue;
            Arena *scratch = arena_child(arena);
            const Digest digest = hash_sha256(survey_read(scratch, survey, &file->pieces));
            arena_free(scratch);
            VEC_PUSH(arena, &prints, arena_printf(arena, "%s%s", digest.hex, file->path));
        }
    }
    return prints;
}

void convert_read_back(Arena *arena, const Image *reference, Converted *result)
{
    Arena *scratch = arena_child(arena);
    const StringList before = fingerprint_files(scratch, reference);
    const ReadOptions options = {0};
    Error error;
    const Disk *disk =
        before.count ? container_read(scratch, result->written.bytes, &options, &error) : NULL;
    const StringList after =
        disk ? fingerprint_files(scratch, convert_examine(scratch, reference, disk))
             : (StringList){0};
    Table found = {.arena = scratch};
    for (size_t i = 0; i < after.count; i++)
        *table_at(&found, span_text(after.items[i])) = true;
    result->files_checked = before.count;
    result->files_changed = 0;
    for (size_t i = 0; i < before.count; i++)
        result->files_changed += !table_get(&found, span_text(before.items[i]));
    arena_free(scratch);
    if (result->files_changed)
        VEC_PUSH(arena, &result->written.warnings,
                 arena_printf(arena, "%zu of %s would not read back the same from %s",
                              result->files_changed,
                              text_count(arena, result->files_checked, "file"), result->title));
}

typedef uint64_t Measure(const Disk *disk, uint32_t cyl, const Sector *sector);

static uint64_t sum_over_sectors(const Disk *disk, Measure *measure)
{
    uint64_t sum = 0;
    for (uint32_t number = 0; number < disk->cylinders * 2; number++) {
        const Track *track = disk_track(disk, number / 2, number % 2);
        for (size_t i = 0; i < track->sectors.count; i++)
            sum += measure(disk, number / 2, &track->sectors.items[i]);
    }
    return sum;
}

static uint64_t count_nonzero(Span bytes)
{
    uint64_t count = 0;
    for (size_t i = 0; i < bytes.size; i++)
        count += bytes.data[i] != 0;
    return count;
}

static uint64_t nonzero_bytes(const Disk *disk, uint32_t cyl, const Sector *sector)
{
    (void)cyl;
    return count_nonzero(disk_read_sector(disk, sector, sector->size).data);
}

/* Between a 40-track disk's tracks lie echoes of them, and sometimes an older 80-track disk. */
static uint64_t is_between_tracks(const Disk *disk, uint32_t cyl, const Sector *sector)
{
    return cyl % disk->step && sector_is_sound(sector->state) && sector->id_cyl != cyl / 2 &&
           sector->id_cyl != cyl / 2 + 1;
}

static uint64_t is_unsound(const Disk *disk, uint32_t cyl, const Sector *sector)
{
    (void)disk, (void)cyl;
    return !sector_is_sound(sector->state);
}

const char *convert_left_out(Arena *arena, const Image *image, const Disk *tracked)
{
    const Disk *disk = image->disk;
    if (disk->tracks) {
        const uint64_t between = sum_over_sectors(disk, is_between_tracks);
        return between ? arena_printf(arena,
                                      "it is double-stepped, and the cylinders in between, with "
                                      "%s of an older format, were left out",
                                      text_count(arena, between, "sector"))
                       : NULL;
    }
    const uint64_t all = count_nonzero(span_sub(disk->store, disk->start, disk->size));
    const uint64_t carried = sum_over_sectors(tracked, nonzero_bytes);
    return all > carried
               ? arena_printf(arena, "what lies outside the disk's format was left out (%s)",
                              text_count(arena, all - carried, "non-zero byte"))
               : NULL;
}

size_t convert_count_unsound(const Disk *tracked)
{
    return sum_over_sectors(tracked, is_unsound);
}
