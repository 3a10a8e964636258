#include "repair/planner.h"

/*
 * Undeleting comes before anything that needs space, and counts come last. Files are mended twice,
 * since parting two can show a fault that the collision hid; and a map that is nearly blank may
 * only be seen to be lost once its last bits are put right.
 */
static void (*const phases[])(Planner *) = {
    phase_fix_structures,  phase_rebuild_map, phase_rebuild_directory,
    phase_undelete,        phase_mend_files,  phase_mend_files,
    phase_keep_remainders, phase_rename,      phase_mark_used,
    phase_rebuild_map,     phase_fence,       phase_free_lost,
    phase_fix_counts,
};

size_t plan_count(const Plan *plan, StepState state)
{
    size_t count = 0;
    for (size_t i = 0; i < plan->steps.count; i++)
        count += plan->steps.items[i].state == state;
    return count;
}

bool planner_may_be_cut(const Planner *planner)
{
    const Disk *disk = planner->plan->image->disk;
    return !disk->tracks || findings_find(&disk->findings, CODE_TRUNCATED);
}

static bool overlaps_any(Stretch stretch, const StoreRangeList *ranges)
{
    for (size_t i = 0; stretch.offset != NO_OFFSET && i < ranges->count; i++)
        if (ranges->items[i].offset < stretch.offset + stretch.size &&
            stretch.offset < ranges->items[i].offset + ranges->items[i].size)
            return true;
    return false;
}

static bool *find_kept_units(Arena *arena, const Volume *volume, const StoreRangeList *keep)
{
    bool *kept = ARENA_ARRAY(arena, bool, volume->unit_count);
    for (uint32_t unit = 0; keep->count && unit < volume->unit_count; unit++) {
        Stretch part = {.size = 1};
        for (uint32_t at = 0; at < volume->unit_size && part.size; at += part.size) {
            part = volume->driver->stretch(volume, unit, at);
            kept[unit] |= overlaps_any(part, keep);
        }
    }
    return kept;
}

/* Who has first call on a unit that several want: what cannot move, then what is sound. */
static int rank(const File *file)
{
    if (file->directory || file->entry->flags & ENTRY_PINNED)
        return 0;
    return file->mended ? 2 : 1;
}

static void survey_draft(Planner *planner, Arena *arena, const Volume *probed)
{
    arena_free(planner->scratch);
    planner->scratch = arena_child(arena);
    planner->survey = survey_check(planner->scratch, probed, planner->plan->draft);
    planner->room = NULL;
    planner->sought_stray = false;
    planner->names = (Table){0};
    planner->keeper = ARENA_ARRAY(planner->scratch, uint32_t, probed->unit_count);
    for (uint32_t unit = 0; unit < probed->unit_count; unit++)
        planner->keeper[unit] = NO_FILE;
    const FileList *files = &planner->survey->files;
    for (int turn = 0; turn <= 2; turn++)
        for (size_t i = 0; i < files->count; i++)
            if (files->items[i].state == FILE_LIVE && rank(&files->items[i]) == turn)
                rewrite_reserve(planner, &files->items[i]);
}

static const char *why_left(const Planner *planner, const Finding *finding)
{
    const Survey *survey = planner->survey;
    const bool has_no_place = survey->volume->disk->tracks && !finding->path &&
                              finding->unit < survey->volume->unit_count &&
                              !sector_is_sound(survey->units[finding->unit].state);
    return has_no_place ? "this image records the sector as unreadable; `convert` it to a raw "
                          "image, and repair that"
                        : "the disk holds nothing from which to mend this";
}

/* So that the plan accounts for every error, those too that no phase could take up. */
static void list_leftovers(Planner *planner, const FindingList *findings, size_t first_step)
{
    Table addressed = {.arena = planner->arena};
    for (size_t i = first_step; i < planner->plan->steps.count; i++) {
        const Step *step = &planner->plan->steps.items[i];
        if (step->state != STEP_PLANNED)
            *table_at(&addressed, span_text(step->path ? step->path : step->code)) = true;
    }
    for (size_t i = 0; i < findings->count; i++) {
        const Finding *finding = &findings->items[i];
        const char *code = code_info(finding->code)->name;
        if (finding->severity != SEVERITY_ERROR ||
            table_get(&addressed, span_text(finding->path ? finding->path : code)))
            continue;
        Step *step = planner_begin(planner, code, finding->path,
                                   arena_printf(planner->arena, "left %zu", i), finding->message);
        if (step)
            planner_give_up(planner, step, "%s", why_left(planner, finding));
    }
}

static void plan_volume(Planner *planner, const Survey *original)
{
    const RepairOptions *options = planner->options;
    if (original->findings.count == 0 && options->undelete.count == 0 && options->wishes.count == 0)
        return;
    Arena *arena = arena_child(planner->arena);
    const size_t first_step = planner->plan->steps.count;
    planner->volume = original->volume->index;
    planner->kept = find_kept_units(arena, original->volume, &options->keep);
    planner->cut_tags.count = 0;
    planner->scratch = NULL;
    for (size_t i = 0; i < COUNT_OF(phases); i++) {
        survey_draft(planner, arena, original->volume);
        phases[i](planner);
    }
    survey_draft(planner, arena, original->volume);
    list_leftovers(planner, &planner->survey->findings, first_step);
    arena_free(arena);
}

static bool reads_well(const File *file)
{
    return file->state == FILE_LIVE && !file->directory && file->size &&
           file->confidence == CONFIDENCE_UNGRADED && !(file->entry->flags & ENTRY_IN_SYSTEM);
}

static uint64_t *count_of_content(Table *contents, const Survey *survey, const File *file)
{
    Arena *arena = arena_child(contents->arena);
    const Digest digest = hash_sha256(survey_read(arena, survey, &file->pieces));
    arena_free(arena);
    return table_at(contents, span_text(digest.hex));
}

/* The last guard, against our own mistakes: a file that read well must still read the same. */
static const char *find_harm(Arena *arena, const Survey *before, const Survey *after)
{
    Table contents = {.arena = arena};
    for (size_t i = 0; i < after->files.count; i++)
        if (after->files.items[i].state == FILE_LIVE)
            ++*count_of_content(&contents, after, &after->files.items[i]);
    bool *has_bad_entry = ARENA_ARRAY(arena, bool, before->files.count);
    for (size_t i = 0; i < before->findings.count; i++) {
        const Finding *finding = &before->findings.items[i];
        if (finding->severity == SEVERITY_ERROR && finding->fix &&
            finding->entry < before->files.count)
            has_bad_entry[finding->entry] = true;
    }
    for (size_t i = 0; i < before->files.count; i++) {
        const File *file = &before->files.items[i];
        if (reads_well(file) && !has_bad_entry[i] &&
            (*count_of_content(&contents, before, file))-- == 0)
            return arena_printf(arena, "the repair would change %s, which is sound", file->path);
    }
    return NULL;
}

static bool touches_volume(const Plan *plan, uint32_t index)
{
    for (size_t i = 0; i < plan->steps.count; i++)
        if (plan->steps.items[i].state == STEP_PLANNED && plan->steps.items[i].volume == index)
            return true;
    return false;
}

/* A format that is guessed from the directory may be guessed otherwise once that has changed. */
static bool is_same_format(const Volume *before, const Volume *after)
{
    return before->unit_size == after->unit_size && before->unit_count == after->unit_count &&
           !after->unsettled;
}

static const char *check_again(Arena *arena, Plan *plan)
{
    const Image *image = plan->image;
    plan->after = image_examine_draft(arena, image, plan->draft);
    if (plan->after->error)
        return arena_printf(arena, "the repaired disk could not be checked: %s",
                            plan->after->error);
    if (plan->after->surveys.count < image->surveys.count)
        return "the repaired disk would no longer be recognised";
    for (size_t i = 0; i < image->surveys.count; i++) {
        const Survey *before = image->surveys.items[i];
        const Survey *after = plan->after->surveys.items[i];
        if (!touches_volume(plan, before->volume->index))
            continue;
        if (!is_same_format(before->volume, after->volume))
            return "the repaired disk would be taken for another format; for CP/M, name this one "
                   "with --diskdef";
        const char *harm = find_harm(arena, before, after);
        if (harm)
            return harm;
    }
    return NULL;
}

static const char *find_refusal(const Image *image)
{
    if (image->surveys.count == 0)
        return "it has no file system that we know, so nothing on it can be called wrong";
    for (size_t i = 0; i < image->surveys.count; i++)
        if (image->surveys.items[i]->volume->unsettled)
            return "its format is not settled; see `info`, and name one with --diskdef";
    return NULL;
}

Plan *plan_repair(Arena *arena, const Image *image, const RepairOptions *options)
{
    Plan *plan = ARENA_NEW(arena, Plan);
    *plan = (Plan){image, find_refusal(image), .draft = draft_new(arena, image->disk)};
    if (plan->refusal) {
        plan->after = image_examine_draft(arena, image, plan->draft);
        return plan;
    }
    Planner planner = {arena, plan, options, .keys = {.arena = arena}, .volume = UNKNOWN};
    phase_apply_fixes(&planner, &image->findings, true);
    for (size_t i = 0; !plan->refusal && i < image->surveys.count; i++) {
        plan_volume(&planner, image->surveys.items[i]);
        if (!progress_update(options->progress, "volume", i + 1, image->surveys.count))
            plan->refusal = "cancelled";
    }
    const char *harm = check_again(arena, plan);
    plan->refusal = plan->refusal ? plan->refusal : harm;
    return plan;
}
