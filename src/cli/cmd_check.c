#include "base/text.h"
#include "cli/sweep.h"
#include "report/image_text.h"

/* From the least pressing to the most. */
typedef enum Advice {
    ADVICE_NONE,
    ADVICE_LIST,
    ADVICE_INFO,
    ADVICE_RECOVER,
    ADVICE_REPAIR,
} Advice;

typedef struct Checker {
    Call *call;
    bool strict;
    int status;
    Advice advice;
    const char *advice_for; /* the first image that called for it */
} Checker;

static Advice advice_for(const Summary *summary)
{
    if (summary->verdict == VERDICT_DAMAGED)
        return ADVICE_REPAIR;
    if (summary->verdict == VERDICT_NO_FILESYSTEM)
        return ADVICE_INFO;
    return summary->deleted ? ADVICE_RECOVER : ADVICE_LIST;
}

static void suggest(const Checker *checker)
{
    static const char *const commands[][2] = {[ADVICE_LIST] = {"ls", ""},
                                              [ADVICE_INFO] = {"info", ""},
                                              [ADVICE_RECOVER] = {"recover", " -o recovered"},
                                              [ADVICE_REPAIR] = {"repair", " --dry-run"}};
    const char *const *command = commands[checker->advice];
    page_suggest(checker->call->out, "%s %s%s", command[0],
                 text_shell_word(checker->call->arena, checker->advice_for), command[1]);
}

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
    if (advice_for(summary) > checker->advice) {
        checker->advice = advice_for(summary);
        checker->advice_for = arena_strdup(call->arena, summary->name);
    }
    if (call->json) {
        json_emit(call->out.stream, json_image(image, (FileFilter){0}));
    } else {
        text_image_summary(call->out, image);
        text_image_findings(call->out, image);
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
    if (call->json)
        return checker.status;
    const bool several = scan.totals.images != 1 || scan.totals.skipped;
    if (several)
        sweep_print_totals(call, &scan.totals);
    if (checker.advice > (several ? ADVICE_INFO : ADVICE_NONE))
        suggest(&checker);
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
