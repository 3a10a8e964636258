/* Targets whose input is an image. */
#include "analyze/inspect.h"
#include "builder/builder.h"
#include "formats/container/writer.h"
#include "fuzz.h"
#include "ops/replay.h"
#include "repair/undo.h"

enum {
    UNITS_DESCRIBED = 24,
};

static Disk *read_container(Arena *arena, Span file)
{
    const ReadOptions options = {.jobs = 1, .correct = file.size % 2};
    TrackFile track = {.bytes = file};
    Error error;
    return kryoflux_recognise(file)
               ? kryoflux_read(arena, &(TrackFileList){&track, 1, 1}, &options, &error)
               : container_read(arena, file, &options, &error);
}

static void check_sectors(const Disk *disk)
{
    for (uint32_t place = 0; place < 2 * disk->cylinders; place++) {
        const Track *track = disk_track(disk, place / 2, place % 2);
        for (size_t i = 0; i < track->sectors.count; i++) {
            const Sector *sector = &track->sectors.items[i];
            if (sector->stored && !span_has(disk->store, sector->offset,
                                            (uint64_t)sector->stored * MAX(sector->copies, 1)))
                fuzz_fail("a sector lies outside the store");
            if (sector_is_sound(sector->state) && sector->stored < sector->size)
                fuzz_fail("a sector with bytes missing is called sound");
        }
    }
}

/* Whatever was read is written in each way that we can. */
void fuzz_container(Arena *arena, Span file)
{
    const Disk *disk = read_container(arena, file);
    if (!disk || !disk->tracks)
        return;
    check_sectors(disk);
    Losses losses = {0};
    Error error;
    Span edsk;
    if (edsk_write(arena, disk, &edsk, &losses, &error))
        read_container(arena, edsk);
    read_container(arena, imd_write(arena, disk, &losses));
    const Disk *draft = draft_new(arena, disk);
    draft_write(draft, disk->store.size / 2, SPAN_LITERAL("changed"));
    Written written;
    if (!disk->store_is_file)
        container_rewrite(arena, file, draft, &written, &error);
}

static void look_at_volume(Arena *arena, const Survey *survey)
{
    const Volume *volume = survey->volume;
    for (size_t i = 0; i < survey->files.count; i++) {
        const File *file = &survey->files.items[i];
        if (file->path[0] == '/' || strstr(arena_printf(arena, "/%s/", file->path), "/../"))
            fuzz_fail("the path %s leaves its folder", file->path);
        if (file_has_bytes(file) && survey_read(arena, survey, &file->pieces).size != file->size)
            fuzz_fail("%s is not of the size that is listed", file->path);
    }
    uint32_t left = UNITS_DESCRIBED;
    for (uint32_t unit = 0; unit < volume->unit_count && left; unit++) {
        const uint32_t owner = survey->units[unit].owner;
        if (owner == NO_FILE ? survey->units[unit].role != UNIT_SYSTEM
                             : !survey->files.items[owner].directory)
            continue;
        volume->driver->describe(volume, unit, arena, &(FieldList){0});
        inspect_sentence(arena, survey, unit);
        left--;
    }
}

void fuzz_filesystem(Arena *arena, Span file)
{
    Image *image = builder_examine(arena, file, NULL);
    if (image->error)
        return;
    for (size_t i = 0; i < image->surveys.count; i++)
        look_at_volume(arena, image->surveys.items[i]);
    const Disk *tracked = image_tracked_disk(image);
    if (tracked)
        check_sectors(tracked);
}

static bool append(void *buffer, Span part)
{
    buffer_add(buffer, part);
    return true;
}

static void check_undo(Arena *arena, const Plan *plan, Span original, Span repaired)
{
    Delta forwards;
    Delta backwards;
    delta_from_draft(arena, plan->draft, &forwards, &backwards);
    Buffer undone = {.arena = arena};
    delta_apply(&backwards, repaired, append, &undone);
    if (!span_equal(buffer_span(&undone), original))
        fuzz_fail("undo does not give back the original");
}

/* NULL if the disk is rightly refused. */
static const Plan *plan_harmlessly(Arena *arena, const Image *image, const RepairOptions *options)
{
    if (image->error)
        return NULL;
    const Plan *plan = plan_repair(arena, image, options);
    if (plan->refusal && strstr(plan->refusal, "which is sound"))
        fuzz_fail("%s", plan->refusal);
    return plan->refusal ? NULL : plan;
}

static void check_nothing_is_left(Arena *arena, Span repaired)
{
    const Plan *plan =
        plan_harmlessly(arena, builder_examine(arena, repaired, NULL), &(RepairOptions){0});
    for (size_t i = 0; plan && i < plan->steps.count; i++) {
        const Step *step = &plan->steps.items[i];
        if (step->state == STEP_PLANNED)
            fuzz_fail("a second repair plans more: %s: %s", step->code, step->action);
    }
}

void fuzz_repair(Arena *arena, Span file)
{
    const Image *image = builder_examine(arena, file, NULL);
    const char *all = "*";
    const RepairOptions bold = {.undelete = {&all, 1, 1}, .rename = true, .free_lost = true};
    const Plan *plan = plan_harmlessly(arena, image, &(RepairOptions){0});
    plan_harmlessly(arena, image, &bold);
    if (!plan || plan_count(plan, STEP_PLANNED) == 0)
        return;
    Written written = {.bytes = draft_flatten(arena, plan->draft)};
    Error error;
    if (image->disk->store_is_file)
        check_undo(arena, plan, file, written.bytes);
    else if (!container_rewrite(arena, file, plan->draft, &written, &error))
        return;
    check_nothing_is_left(arena, written.bytes);
}

void fuzz_replay(Arena *arena, Span file)
{
    const ExamineOptions options = {.depth = DEPTH_FILES};
    Image *image = image_examine(arena, &(Source){.name = "input", .bytes = file}, &options);
    const ReplayRequest request = {.keys = SPAN_LITERAL("\r"), .seconds = 3};
    Error error;
    Replay *replay = image->error ? NULL : replay_open(arena, image, &request, &error);
    if (!replay)
        return;
    replay_run(replay, UINT64_MAX);
    replay_add_findings(replay, image);
    replay_console(replay);
    replay_written(arena, replay);
    replay_ranges_read(arena, replay);
    replay_disassemble(replay, replay_registers(replay).pc);
}
