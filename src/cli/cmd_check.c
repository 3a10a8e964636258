#include "base/text.h"
#include "cli/commands.h"
#include "cli/sweep.h"
#include "report/image_text.h"

typedef struct Checker {
    Call *call;
    bool strict;
    int status;
    bool lone;                 /* one image was named, so there is nothing to add up */
    const char *first_damaged; /* or NULL */
} Checker;

static bool fails(const Checker *checker, const Summary *summary)
{
    return summary->verdict == VERDICT_DAMAGED ||
           (checker->strict && (summary->verdict == VERDICT_NO_FILESYSTEM || summary->warnings));
}

static bool show(void *context, const Summary *summary, Image *image)
{
    Checker *checker = context;
    const Call *call = checker->call;
    call_clear_progress(call);
    if (summary->verdict == VERDICT_UNREADABLE) {
        checker->status |= call_unreadable(call, image);
        return true;
    }
    if (fails(checker, summary))
        checker->status |= EXIT_DAMAGE;
    if (summary->verdict == VERDICT_DAMAGED && !checker->first_damaged)
        checker->first_damaged = arena_strdup(call->arena, summary->name);
    if (call->json) {
        json_emit(call->out.stream, json_image(image, (FileFilter){0}));
    } else {
        text_image_summary(call->out, image);
        text_image_findings(call->out, image);
        checker->lone =
            call->operands.count == 1 && strcmp(summary->name, call->operands.items[0]) == 0;
        if (checker->lone)
            text_suggest_next(call->out, image);
    }
    return !ferror(call->out.stream);
}

static int run(Call *call)
{
    Checker checker = {.call = call, .strict = call_has(call, "strict")};
    Scan scan = {.rescan = true, .deliver = show, .context = &checker};
    const int status = sweep_run(call, &scan);
    if (status != EXIT_CLEAN)
        return status | checker.status;
    if (scan.totals.images == 0 && call->operands.count)
        return call_fail(call, "no disk image was found in %s",
                         call->operands.count == 1 ? call->operands.items[0] : "these paths");
    if (call->json || checker.lone)
        return checker.status;
    if (scan.totals.images != 1 || scan.totals.skipped)
        sweep_print_totals(call, &scan.totals);
    if (checker.first_damaged)
        page_suggest(call->out, "repair %s --dry-run",
                     text_shell_word(call->arena, checker.first_damaged));
    return checker.status;
}

static const Option options[] = {
    {"strict", 0, NULL, "fail on warnings, and on disks with no file system, too"},
    {0},
};

const Command check_command = {
    .name = "check",
    .usage = "PATH...",
    .summary = "say what is wrong with disks",
    .description = "Checks each image, and every image in the folders and archives given, and "
                   "lists what it finds. Nothing is changed. The exit status is 4 if a disk is "
                   "damaged and 8 if one cannot be read.",
    .examples = "e5rescue check games.atr\n"
                "e5rescue check --strict --json collection/ more.zip\n"
                "find . -name '*.d80' -print0 | e5rescue check -0 --files-from -\n",
    .options = options,
    .shared = SHARED_IMAGE | SHARED_DB | SHARED_LIST,
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .run = run,
};
