#include "ops/save_repair.h"

#include <strings.h>
#include <unistd.h>

#include "base/output.h"
#include "base/text.h"
#include "repair/undo.h"

typedef struct Sink {
    Output *output;
    Hasher hasher;
    Error *error;
} Sink;

static bool take_part(void *context, Span part)
{
    Sink *sink = context;
    hasher_add(&sink->hasher, part);
    return output_write(sink->output, part, sink->error);
}

static bool write_delta(Output *output, const Delta *delta, Span base, Digest *sha256, Error *error)
{
    Sink sink = {output, hasher_start(), error};
    const bool written = delta_apply(delta, base, take_part, &sink);
    *sha256 = hasher_finish(&sink.hasher);
    return written;
}

/* The copy, as changes to `base`; and the way back from it. */
typedef struct Copy {
    Span base;
    Delta forwards;
    Undo undo;
} Copy;

/* A set of track files has no one file to go back to, so its unrepaired sectors stand in. */
static bool original_file(Arena *arena, const Image *image, Span *out, Error *error)
{
    Written unrepaired = {.bytes = image->source.bytes};
    if (image->source.tracks.count &&
        !container_rewrite(arena, (Span){0}, draft_new(arena, image->disk), &unrepaired, error))
        return false;
    *out = unrepaired.bytes;
    return true;
}

static bool prepare_copy(Arena *arena, const Plan *plan, Copy *copy, SavedRepair *saved,
                         Error *error)
{
    const Image *image = plan->image;
    const bool unchanged = draft_patches(plan->draft)->count == 0 && !image->source.tracks.count;
    Span original;
    if (!original_file(arena, image, &original, error))
        return false;
    *copy = (Copy){
        original, {.size = original.size}, {hash_sha256(original), .delta.size = original.size}};
    saved->container = image->disk->container;
    if (unchanged)
        return true;
    if (image->disk->store_is_file) {
        delta_from_draft(arena, plan->draft, &copy->forwards, &copy->undo.delta);
        return true;
    }
    Written written;
    if (!container_rewrite(arena, image->source.bytes, plan->draft, &written, error))
        return false;
    copy->base = written.bytes;
    copy->forwards.size = written.bytes.size;
    copy->undo.delta = delta_between(arena, written.bytes, original);
    saved->container = written.container;
    saved->warnings = written.warnings;
    return true;
}

static bool write_pair(Arena *arena, Copy *copy, const SavedRepair *saved, const OutputRules *rules,
                       Error *error)
{
    Output *image = output_begin(arena, saved->path, rules, error);
    Output *undo = image ? output_begin(arena, saved->undo_path, rules, error) : NULL;
    if (!undo || !write_delta(image, &copy->forwards, copy->base, &copy->undo.after, error) ||
        !output_write(undo, undo_encode(arena, &copy->undo), error) || !output_commit(undo, error))
        return false;
    if (output_commit(image, error))
        return true;
    unlink(saved->undo_path);
    return false;
}

bool repair_save(Arena *arena, const Plan *plan, const char *path, bool force, SavedRepair *out,
                 Error *error)
{
    const Source *source = &plan->image->source;
    if (plan->refusal)
        return FAIL(error, "%s is not repaired: %s", source->name, plan->refusal);
    *out =
        (SavedRepair){arena_strdup(arena, path), repair_undo_path(arena, path), .container = NULL};
    Copy copy;
    if (!prepare_copy(arena, plan, &copy, out, error))
        return false;
    if (source->packing && !source->tracks.count)
        VEC_PUSH(
            arena, &out->warnings,
            arena_printf(arena, "the input was packed with %s; the copy is not", source->packing));
    const char *named = strrchr(text_base_name(path), '.');
    const char *usual = strrchr(repair_suggest_name(arena, plan->image), '.');
    if (named && usual && strcasecmp(named, usual) != 0 && strcmp(out->container, "raw") != 0 &&
        !out->warnings.count)
        VEC_PUSH(arena, &out->warnings,
                 arena_printf(arena,
                              "the copy is in %s format, whatever its name; `convert` changes that",
                              out->container));
    Arena *scratch = arena_child(arena);
    const bool written =
        write_pair(scratch, &copy, out, &(OutputRules){force, source->files}, error);
    arena_free(scratch);
    out->sha256_before = arena_strdup(arena, copy.undo.before.hex);
    out->sha256_after = arena_strdup(arena, copy.undo.after.hex);
    return written;
}

bool repair_record(Arena *arena, const char *database, Image *image, const Plan *plan,
                   const SavedRepair *saved, Error *error)
{
    RepairRecord record = {.output = saved->path,
                           .sha256_before = saved->sha256_before,
                           .sha256_after = saved->sha256_after,
                           .verdict_after = plan->after->verdict};
    for (size_t i = 0; i < plan->steps.count; i++) {
        const Step *step = &plan->steps.items[i];
        if (step->state == STEP_PLANNED)
            VEC_PUSH(arena, &record.steps,
                     arena_printf(arena, "%s%s%s: %s%s", step->code, step->path ? " " : "",
                                  step->path ? step->path : "", step->action,
                                  step->guess ? " (a guess)" : ""));
    }
    Arena *connection = arena_child(arena);
    Store *store = store_open(connection, database, "repair", error);
    const bool recorded = store && store_record(store, image, error) &&
                          store_record_repair(store, image, &record, error) &&
                          store_finish(store, error);
    arena_free(connection);
    return recorded;
}

bool repair_undo(Arena *arena, const char *repaired, const char *undo_path, const char *path,
                 bool force, Digest *sha256, Error *error)
{
    Span image;
    Span undo_file;
    Undo undo;
    if (!source_read_file(arena, repaired, &image, error) ||
        !source_read_file(arena, undo_path, &undo_file, error))
        return false;
    if (!undo_decode(arena, undo_file, &undo, error))
        return FAIL(error, "%s: %s", undo_path, error->text);
    if (strcmp(hash_sha256(image).hex, undo.after.hex) != 0)
        return FAIL(error,
                    "%s is not the image that %s was made for, or has changed since: its "
                    "SHA-256 should be %s",
                    repaired, undo_path, undo.after.hex);
    const char *inputs[] = {repaired, undo_path};
    const OutputRules rules = {force, {inputs, COUNT_OF(inputs), COUNT_OF(inputs)}};
    Output *output = output_begin(arena, path, &rules, error);
    if (!output || !write_delta(output, &undo.delta, image, sha256, error))
        return false;
    if (strcmp(sha256->hex, undo.before.hex) != 0)
        return FAIL(error, "%s is damaged: it does not give back the original", undo_path);
    return output_commit(output, error);
}

const char *repair_suggest_name(Arena *arena, const Image *image)
{
    const char *name = text_base_name(image->source.name);
    if (strrchr(name, '!'))
        name = strrchr(name, '!') + 1;
    const size_t stem = strcspn(name, ".");
    const char *extension = name + stem;
    Written written;
    Error error;
    if (!image->disk->store_is_file &&
        container_rewrite(arena, image->source.bytes, draft_new(arena, image->disk), &written,
                          &error))
        extension = written.extension;
    const size_t length = *extension ? 1 + strcspn(extension + 1, ".") : 0;
    return arena_printf(arena, "%.*s-repaired%.*s", (int)stem, name, (int)length, extension);
}

const char *repair_undo_path(Arena *arena, const char *copy)
{
    return arena_printf(arena, "%s.undo", copy);
}
