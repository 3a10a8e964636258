#include "ops/extract.h"

#include <sys/stat.h>

#include "base/output.h"
#include "base/text.h"

typedef struct Extractor {
    Image *image;
    Extraction *extraction;
    OutputRules rules;
    Table written; /* by device and inode: a host may take two spellings for one name */
    size_t done, total;
} Extractor;

static bool is_wanted(const Extraction *extraction, const Survey *survey, const File *file)
{
    return file_has_bytes(file) &&
           extraction->filter.wanted(extraction->filter.context, survey, file);
}

static uint64_t *mark_of(Extractor *extractor, const char *path)
{
    struct stat status;
    if (lstat(path, &status) != 0)
        return NULL;
    const uint64_t identity[] = {status.st_dev, status.st_ino};
    return table_at(&extractor->written, SPAN_OF(identity));
}

static const char *unused_path(Extractor *extractor, Arena *arena, const char *wanted)
{
    const char *path = wanted;
    for (size_t number = 2; number <= extractor->done + 1; number++) {
        const uint64_t *mark = mark_of(extractor, path);
        if (!mark || !*mark)
            break;
        path = arena_printf(arena, "%s~%zu", wanted, number);
    }
    return path;
}

static const char *host_path(const Extractor *extractor, Arena *arena, const Survey *survey,
                             const File *file, const char *suffix)
{
    const char *folder = extractor->extraction->folder;
    const int length = (int)span_trim_end(span_text(folder), '/').size;
    const char *volume = extractor->image->surveys.count > 1
                             ? arena_printf(arena, "volume%u/", survey->volume->index)
                             : "";
    return arena_printf(arena, "%.*s/%s%s%s", length, folder, volume, file->path, suffix);
}

/* A link planted below the output folder would lead a file out of it. */
static bool make_parents(const Extractor *extractor, Arena *arena, const char *path, Error *error)
{
    char *folder = arena_strdup(arena, path);
    char *slash = folder + span_trim_end(span_text(extractor->extraction->folder), '/').size;
    while ((slash = strchr(slash + 1, '/'))) {
        *slash = '\0';
        struct stat status;
        if (lstat(folder, &status) == 0 && S_ISLNK(status.st_mode))
            return FAIL(error, "cannot write into %s: it is a symbolic link", folder);
        if (!output_make_folder(arena, folder, error))
            return false;
        *slash = '/';
    }
    return true;
}

static Exported convert(const Extractor *extractor, Arena *arena, const Survey *survey,
                        const File *file)
{
    Extraction *extraction = extractor->extraction;
    const Span raw = survey_read(arena, survey, &file->pieces);
    const ContentHint hint = survey_hint(survey, file);
    Exported exported;
    Error error;
    if (export_file(arena, raw, &hint, extraction->form, &exported, &error))
        return exported;
    Arena *lasting = extractor->image->arena;
    VEC_PUSH(lasting, &extraction->warnings,
             arena_printf(lasting, "%s: %s; written as it is", file->path, error.text));
    return (Exported){raw, ""};
}

static void extract_one(Extractor *extractor, const Survey *survey, File *file)
{
    Extraction *extraction = extractor->extraction;
    Arena *lasting = extractor->image->arena;
    Arena *arena = arena_child(lasting);
    const Exported exported = convert(extractor, arena, survey, file);
    const char *path =
        unused_path(extractor, arena, host_path(extractor, arena, survey, file, exported.suffix));
    Error error;
    if (make_parents(extractor, arena, path, &error) &&
        output_save(arena, path, exported.bytes, &extractor->rules, &error)) {
        uint64_t *mark = mark_of(extractor, path);
        if (mark)
            *mark = true;
        file->saved_as = arena_strdup(lasting, path);
        extraction->written++;
        extraction->incomplete += file->gaps.count || file->confidence == CONFIDENCE_PARTIAL;
    } else {
        extraction->in_the_way +=
            !output_allowed(path, &extractor->rules, &(Error){0}) &&
            output_allowed(path, &(OutputRules){true, extractor->rules.inputs}, &(Error){0});
        VEC_PUSH(lasting, &extraction->failures, arena_strdup(lasting, error.text));
    }
    arena_free(arena);
}

void extract_files(Image *image, Extraction *extraction)
{
    Extractor extractor = {image,
                           extraction,
                           {extraction->force, image->source.files},
                           .written = {.arena = image->arena}};
    for (size_t v = 0; v < image->surveys.count; v++) {
        const Survey *survey = image->surveys.items[v];
        for (size_t i = 0; i < survey->files.count; i++)
            extractor.total += is_wanted(extraction, survey, &survey->files.items[i]);
        if (survey->volume->unsettled)
            VEC_PUSH(image->arena, &extraction->warnings,
                     "the disk can be read in more than one way, so these files may be wrong; see "
                     "`info`, and --diskdef");
        for (size_t i = 0; i < survey->findings.count; i++)
            if (survey->findings.items[i].code == CODE_LIMIT)
                VEC_PUSH(image->arena, &extraction->warnings, survey->findings.items[i].message);
    }
    Error error;
    if (extractor.total && !output_make_folder(image->arena, extraction->folder, &error)) {
        VEC_PUSH(image->arena, &extraction->failures, arena_strdup(image->arena, error.text));
        return;
    }
    for (size_t v = 0; v < image->surveys.count; v++) {
        const Survey *survey = image->surveys.items[v];
        for (size_t i = 0; i < survey->files.count; i++) {
            if (!is_wanted(extraction, survey, &survey->files.items[i]))
                continue;
            if (!progress_update(extraction->progress, "file", extractor.done++, extractor.total))
                return;
            extract_one(&extractor, survey, &survey->files.items[i]);
        }
    }
}
