#include "analyze/image.h"

#include "base/text.h"

static const char out_of_memory[] = "there is not enough memory to read it";

const char *verdict_name(Verdict verdict)
{
    static const char *const names[] = {"clean", "damaged", "no-filesystem", "unreadable"};
    return names[verdict];
}

size_t image_count_findings(const Image *image, Severity severity)
{
    size_t count = findings_count(&image->findings, severity);
    for (size_t i = 0; i < image->surveys.count; i++)
        count += findings_count(&image->surveys.items[i]->findings, severity);
    return count;
}

void image_judge(Image *image)
{
    if (image->error)
        image->verdict = VERDICT_UNREADABLE;
    else if (image->surveys.count == 0)
        image->verdict = VERDICT_NO_FILESYSTEM;
    else
        image->verdict =
            image_count_findings(image, SEVERITY_ERROR) ? VERDICT_DAMAGED : VERDICT_CLEAN;
}

static const char *keep_text(Arena *arena, const char *text)
{
    return text ? arena_strdup(arena, text) : NULL;
}

/* A hard disk has thousands of volumes. Only their findings need outlive the check. */
static Survey *check_and_forget(Arena *arena, const Volume *probed)
{
    Arena *scratch = arena_child(arena);
    const Survey *full = survey_check(scratch, probed, probed->disk);
    Volume *volume = arena_copy(arena, probed, sizeof *probed);
    volume->label = arena_strdup(arena, full->volume->label);
    Survey *survey = ARENA_NEW(arena, Survey);
    *survey = (Survey){.arena = arena, .volume = volume, .tally = full->tally};
    for (size_t i = 0; i < full->findings.count; i++) {
        Finding finding = full->findings.items[i];
        finding.message = keep_text(arena, finding.message);
        finding.path = keep_text(arena, finding.path);
        finding.other = keep_text(arena, finding.other);
        finding.fix = NULL;
        VEC_PUSH(arena, &survey->findings, finding);
    }
    arena_free(scratch);
    return survey;
}

static void survey_volumes(Image *image, const Probe *probe)
{
    const ExamineOptions *options = &image->options;
    for (size_t i = 0; i < probe->volumes.count; i++) {
        const Volume *probed = probe->volumes.items[i];
        if (options->one_volume && probed->index != options->volume)
            continue;
        if (probe->volumes.count > 1 &&
            !progress_update(options->read.progress, "volume", i, probe->volumes.count)) {
            image->error = "cancelled";
            return;
        }
        Survey *survey = options->depth == DEPTH_FINDINGS && probe->volumes.count > 1
                             ? check_and_forget(image->arena, probed)
                             : survey_check(image->arena, probed, probed->disk);
        if (options->depth == DEPTH_RECOVERY)
            survey_recover(survey);
        VEC_PUSH(image->arena, &image->surveys, survey);
    }
    if (probe->volumes.count && image->surveys.count == 0)
        image->error =
            arena_printf(image->arena, "it has no volume %u; `info` lists its %s", options->volume,
                         text_count(image->arena, probe->volumes.count, "volume"));
}

static void take_remarks(Image *image, const FactList *facts, const FindingList *findings)
{
    for (size_t i = 0; i < facts->count; i++)
        VEC_PUSH(image->arena, &image->facts, facts->items[i]);
    for (size_t i = 0; i < findings->count; i++)
        VEC_PUSH(image->arena, &image->findings, findings->items[i]);
}

/* A raw file has no signature, so with no file system only its size can make it a disk. */
static bool is_some_other_file(const Disk *disk, const Probe *probe)
{
    Geometry geometry;
    return probe->volumes.count == 0 && !probe->foreign && strcmp(disk->container, "raw") == 0 &&
           !container_guess_geometry(disk->size, &geometry);
}

/* With no file system there is nothing for them to hurt, and they may be the disk's protection. */
static void note_bad_sectors(Image *image)
{
    size_t bad = 0;
    for (uint32_t number = 0; number < image->disk->cylinders * 2; number++) {
        const Track *track = disk_track(image->disk, number / 2, number % 2);
        for (size_t i = 0; i < track->sectors.count; i++)
            bad += !sector_is_sound(track->sectors.items[i].state);
    }
    if (bad)
        finding_add(image->arena, &image->findings, CODE_BAD_SECTOR,
                    "%s cannot be read; `sectors` shows where",
                    text_count(image->arena, bad, "sector"))
            ->severity = SEVERITY_NOTE;
}

static void examine_disk(void *context)
{
    Image *image = context;
    Probe probe;
    Error error;
    if (!probe_disk(image->arena, image->disk, &image->options.probe, &probe, &error)) {
        image->error = arena_strdup(image->arena, error.text);
    } else if (is_some_other_file(image->disk, &probe)) {
        image->not_an_image = true;
        image->error = "not a disk image: it has no container or file system that we know, "
                       "and no disk has its size";
    } else {
        image->foreign = probe.foreign;
        image->volume_count = probe.volumes.count;
        take_remarks(image, &image->disk->facts, &image->disk->findings);
        take_remarks(image, &probe.facts, &probe.findings);
        survey_volumes(image, &probe);
        if (probe.volumes.count == 0)
            note_bad_sectors(image);
    }
}

static void examine_source(void *context)
{
    Image *image = context;
    Error error;
    image->disk = source_read_disk(image->arena, &image->source, &image->options.read, &error);
    if (image->disk) {
        examine_disk(image);
    } else {
        image->error = arena_strdup(image->arena, error.text);
        image->not_an_image = image->source.bytes.size == 0 && image->source.tracks.count == 0;
    }
}

static void open_source(void *context)
{
    Image *image = context;
    Source source;
    Error error;
    if (source_open(image->arena, image->source.name, &source, &error)) {
        image->source = source;
        examine_source(image);
    } else {
        image->error = arena_strdup(image->arena, error.text);
        image->is_collection = source.is_collection;
    }
}

static Image *examine(Arena *arena, Image start, void (*work)(void *))
{
    Image *image = arena_copy(arena, &start, sizeof start);
    image->arena = arena_child(arena);
    if (!arena_guard(image->arena, work, image)) {
        arena_free(image->arena);
        *image = start;
        image->error = out_of_memory;
        image->out_of_memory = true;
        image->arena = arena;
    }
    if (image->error) {
        image->disk = NULL;
        image->surveys.count = image->findings.count = image->facts.count = 0;
    }
    image_judge(image);
    return image;
}

Image *image_open(Arena *arena, const char *name, const ExamineOptions *options)
{
    const Image start = {.source.name = arena_strdup(arena, name), .options = *options};
    return examine(arena, start, open_source);
}

Image *image_examine(Arena *arena, const Source *source, const ExamineOptions *options)
{
    return examine(arena, (Image){.source = *source, .options = *options}, examine_source);
}

Image *image_examine_draft(Arena *arena, const Image *image, const Disk *draft)
{
    Image start = {.source = image->source, .options = image->options, .disk = draft};
    start.options.read.progress = (Progress){0};
    return examine(arena, start, examine_disk);
}

Image *image_unreadable(Arena *arena, const char *name, const char *cause)
{
    Image *image = ARENA_NEW(arena, Image);
    *image = (Image){.arena = arena,
                     .source.name = arena_strdup(arena, name),
                     .verdict = VERDICT_UNREADABLE,
                     .error = arena_strdup(arena, cause)};
    return image;
}

static Digest hash_track_files(const TrackFileList *files)
{
    Hasher hasher = hasher_start();
    for (size_t i = 0; i < files->count; i++)
        hasher_add(&hasher, files->items[i].bytes);
    return hasher_finish(&hasher);
}

const char *image_sha256(Image *image)
{
    const Source *source = &image->source;
    if (!image->sha256 && (source->bytes.size || source->tracks.count)) {
        const Digest digest =
            source->tracks.count ? hash_track_files(&source->tracks) : hash_sha256(source->bytes);
        image->sha256 = arena_strdup(image->arena, digest.hex);
    }
    return image->sha256;
}

static void identify_file(const Survey *survey, File *file, Typist *typist)
{
    Arena *scratch = arena_child(survey->arena);
    const Span bytes = survey_read(scratch, survey, &file->pieces);
    if (!file->sha256)
        file->sha256 = arena_strdup(survey->arena, hash_sha256(bytes).hex);
    if (typist) {
        const ContentHint hint = survey_hint(survey, file);
        file->type = arena_strdup(survey->arena, typist_name(typist, scratch, bytes, &hint));
    }
    arena_free(scratch);
}

void image_identify_files(Image *image, Typist *typist)
{
    for (size_t v = 0; v < image->surveys.count; v++) {
        const Survey *survey = image->surveys.items[v];
        for (size_t i = 0; i < survey->files.count; i++) {
            File *file = &survey->files.items[i];
            if (file_has_bytes(file) && (!file->sha256 || (typist && !file->type)))
                identify_file(survey, file, typist);
        }
    }
}

const Disk *image_tracked_disk(const Image *image)
{
    const Disk *disk = image->disk;
    if (!disk || disk->tracks)
        return disk;
    if (image->volume_count > 1)
        return NULL;
    Geometry geometry = disk->geometry;
    if (image->surveys.count) {
        const Volume *volume = image->surveys.items[0]->volume;
        Disk *laid =
            volume->driver->lay_tracks ? volume->driver->lay_tracks(volume, image->arena) : NULL;
        if (laid)
            return laid;
        geometry = volume->geometry;
    } else if (geometry.sectors == 0 && !container_guess_geometry(disk->size, &geometry)) {
        return NULL;
    }
    return disk_lay_tracks(image->arena, disk, &geometry);
}
