#include "analyze/pattern.h"
#include "base/text.h"
#include "cli/commands.h"
#include "ops/replay.h"
#include "ops/save_repair.h"
#include "report/image_text.h"
#include "report/plan_report.h"

static int check_patterns(const Call *call, const Plan *plan, const StringList *patterns)
{
    for (size_t p = 0; p < patterns->count; p++) {
        bool found = false;
        for (size_t i = 0; !found && i < plan->steps.count; i++) {
            const Step *step = &plan->steps.items[i];
            found = step_is_undelete(step) && pattern_matches(patterns->items[p], step->path);
        }
        if (!found)
            return call_fail(call, "%s: no deleted file matches '%s'; `ls --deleted` lists them",
                             plan->image->source.name, patterns->items[p]);
    }
    return EXIT_CLEAN;
}

/* A word that is no code and names no step is a slip, and would otherwise change the plan unseen.
 */
static int check_choices(const Call *call, const Plan *plan, const char *option)
{
    const StringList choices = call_values(call, option);
    for (size_t c = 0; c < choices.count; c++) {
        bool known = code_named(choices.items[c], &(FindingCode){0});
        for (size_t i = 0; !known && i < plan->steps.count; i++)
            known = step_is_named_by(&plan->steps.items[i], choices.items[c]);
        if (!known)
            return call_usage_error(call,
                                    "--%s '%s' is no finding code, and matches no file in the plan",
                                    option, choices.items[c]);
    }
    return EXIT_CLEAN;
}

static bool leaves_unreadable_bytes(const Plan *plan)
{
    for (size_t i = 0; i < plan->steps.count; i++)
        if (strcmp(plan->steps.items[i].code, code_info(CODE_BAD_SECTOR)->name) == 0 &&
            plan->steps.items[i].path)
            return true;
    return false;
}

static int status_of(const Plan *plan, bool written)
{
    if (!written)
        return plan->image->verdict == VERDICT_DAMAGED ? EXIT_DAMAGE : EXIT_CLEAN;
    int status = plan->after->verdict == VERDICT_DAMAGED ? EXIT_DAMAGE : EXIT_CLEAN;
    for (size_t i = 0; i < plan->steps.count; i++) {
        const Step *step = &plan->steps.items[i];
        if (step->state == STEP_PLANNED && !step_is_undelete(step))
            status |= EXIT_REPAIRED;
        if (step->state == STEP_PLANNED ? step->incomplete
                                        : step->state == STEP_IMPOSSIBLE && step_is_undelete(step))
            status |= EXIT_DAMAGE;
    }
    return status;
}

static void print_outcome(const Call *call, const Plan *plan, const SavedRepair *saved)
{
    const Page out = call->out;
    const size_t planned = plan_count(plan, STEP_PLANNED);
    const char *steps = planned ? text_count(call->arena, planned, "step") : "no steps";
    const char *counts = text_finding_counts(plan->after);
    text_plan(out, plan, call_has(call, "bytes"));
    if (leaves_unreadable_bytes(plan))
        page_print(out, TONE_WARNING,
                   "Only another dump has the unreadable bytes: `convert` merges dumps.\n");
    if (saved->path)
        page_print(out, TONE_STRONG, "Wrote %s and its undo file",
                   text_printable(call->arena, span_text(saved->path)));
    else
        page_print(out, TONE_STRONG, "Dry run");
    page_print(out, TONE_PLAIN, ": %s; the copy %s ", steps, saved->path ? "is" : "would be");
    page_print(out, tone_of_verdict(plan->after->verdict), "%s",
               verdict_name(plan->after->verdict));
    page_print(out, TONE_PLAIN, "%s%s%s\n", *counts ? " (" : "", counts, *counts ? ")" : "");
    if (saved->path) {
        page_suggest(out, "ls %s", text_shell_word(call->arena, saved->path));
    } else if (planned) {
        const char *name = plan->image->source.name;
        const char *copy = repair_suggest_name(call->arena, plan->image);
        page_suggest(
            out, "repair %s -o %s%s", text_shell_word(call->arena, name),
            text_shell_word(call->arena, copy),
            call_respell(call, (const char *[]){"dry-run", "bytes", "output", NULL}, false));
    }
}

static void print_json(const Call *call, Image *image, const Plan *plan, const SavedRepair *saved)
{
    json_t *repair = json_plan(plan);
    json_set_text(repair, "saved_as", saved->path);
    json_set_text(repair, "undo_file", saved->undo_path);
    json_set_text(repair, "container", saved->container);
    json_set_text(repair, "sha256_after", saved->sha256_after);
    json_object_set_new(repair, "warnings", json_texts(&saved->warnings));
    json_t *object = json_image(image, (FileFilter){0});
    json_object_set_new(object, "repair", repair);
    json_emit(call->out.stream, object);
}

static int record(Call *call, Image *image, const Plan *plan, const SavedRepair *saved)
{
    if (!call_has(call, "db") || !saved->path)
        return call_record(call, image);
    Error error;
    if (repair_record(call->arena, call_value(call, "db"), image, plan, saved, &error))
        return EXIT_CLEAN;
    return call_fail(call, "%s", error.text);
}

static int carry_out(Call *call, Image *image, const Plan *plan, const char *path)
{
    SavedRepair saved = {0};
    Error error;
    int status = EXIT_CLEAN;
    if (plan->refusal)
        status = call_fail(call, "%s is not repaired: %s", image->source.name, plan->refusal);
    else if (path && !repair_save(call->arena, plan, path, call_has(call, "force"), &saved, &error))
        status = call_fail(call, "%s", error.text);
    if (status != EXIT_CLEAN)
        saved = (SavedRepair){0};
    for (size_t i = 0; i < saved.warnings.count; i++)
        call_warn(call, "%s", saved.warnings.items[i]);
    if (call->json)
        print_json(call, image, plan, &saved);
    else if (status == EXIT_CLEAN)
        print_outcome(call, plan, &saved);
    return status | status_of(plan, saved.path) | record(call, image, plan, &saved);
}

static int run(Call *call)
{
    const bool dry_run = call_has(call, "dry-run");
    if (!dry_run && !call_has(call, "output"))
        return call_usage_error(call, "name the copy with -o NEW, or see the plan with --dry-run");
    Image *image = call_open_image(call, call->operands.items[0], DEPTH_FILES);
    if (!image)
        return EXIT_IO;
    RepairOptions options = {.only = call_values(call, "only"),
                             .skip = call_values(call, "skip"),
                             .undelete = call_values(call, "undelete"),
                             .progress = call_progress(call),
                             .rename = call_has(call, "rename"),
                             .free_lost = call_has(call, "free-lost")};
    Error error;
    if (call_has(call, "replay") &&
        !replay_image(image, &(ReplayRequest){0}, &options.keep, &error))
        return call_fail(call, "%s", error.text);
    const Plan *plan = plan_repair(call->arena, image, &options);
    call_clear_progress(call);
    const int status = plan->refusal ? EXIT_CLEAN
                                     : check_patterns(call, plan, &options.undelete) |
                                           check_choices(call, plan, "only") |
                                           check_choices(call, plan, "skip");
    return status ? status
                  : carry_out(call, image, plan, dry_run ? NULL : call_value(call, "output"));
}

static const Option options[] = {
    {"output", 'o', "NEW", "the copy to write; NEW.undo is written beside it"},
    {"dry-run", 'n', NULL, "show the plan and write nothing"},
    {"bytes", 0, NULL, "show the bytes that each step changes"},
    {"undelete", 0, "PATTERN", "bring back the deleted or orphaned files that match"},
    {"only", 0, "WHAT", "only the steps for this finding code or file pattern; may be repeated"},
    {"skip", 0, "WHAT", "leave out the steps for this code or file pattern; may be repeated"},
    {"rename", 0, NULL, "rename files whose names are invalid or repeated"},
    {"free-lost", 0, NULL, "free lost sectors, where a commercial disk may hide its program"},
    {"replay", 0, NULL, "boot the disk first, and never reuse or free a sector that it reads"},
    {0},
};

const Command repair_command = {
    .name = "repair",
    .usage = "IMAGE (-o NEW | --dry-run)",
    .summary = "write a repaired copy",
    .description =
        "Turns the findings into a plan, lays it over the disk, checks the result and "
        "writes it as a new image. Broken files are joined up again, not deleted. A step "
        "that rests on a guess says so, and `undo` takes the whole repair back.",
    .examples = "e5rescue repair disk.atr --dry-run\n"
                "e5rescue repair disk.atr -o mended.atr --undelete '*.BAS'\n"
                "e5rescue repair disk.atr -o mended.atr --skip 'BAD COUNT'\n",
    .options = options,
    .shared = SHARED_IMAGE | SHARED_DB | SHARED_FORCE,
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
