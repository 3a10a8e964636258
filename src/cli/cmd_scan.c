#include "base/text.h"
#include "cli/commands.h"
#include "cli/sweep.h"
#include "report/image_text.h"

static bool every_file(void *context, const Survey *survey, const File *file)
{
    (void)context, (void)survey, (void)file;
    return true;
}

static json_t *json_unchanged(const Summary *summary)
{
    return json_pack("{si so ss* ss* ss sb}", "schema", JSON_SCHEMA, "image",
                     json_text(summary->name), "sha256", summary->sha256, "container",
                     summary->container, "verdict", verdict_name(summary->verdict), "unchanged",
                     true);
}

/* As text, only what is new and needs attention: there may be many thousands. */
static bool show(void *context, const Summary *summary, Image *image)
{
    const Call *call = context;
    if (!call->json && summary->verdict != VERDICT_UNREADABLE &&
        !(image && summary->verdict == VERDICT_DAMAGED))
        return true;
    call_clear_progress(call);
    if (summary->verdict == VERDICT_UNREADABLE)
        call_fail(call, "%s: %s", summary->name, summary->error);
    else if (!call->json)
        text_image_summary(call->out, image);
    if (call->json)
        json_emit(call->out.stream, image ? json_image(image, (FileFilter){every_file, NULL})
                                          : json_unchanged(summary));
    return !ferror(call->out.stream);
}

static void print_ending(const Call *call, const Scan *scan)
{
    sweep_print_totals(call, &scan->totals);
    const char *gone = text_count(call->arena, scan->totals.gone, "image");
    if (scan->totals.gone && scan->prune)
        page_print(call->out, TONE_PLAIN, "Forgot %s that had gone.\n", gone);
    else if (scan->totals.gone)
        page_print(call->out, TONE_WARNING, "Recorded but gone: %s, which --prune would forget.\n",
                   gone);
    page_suggest(call->out, "report --db %s --format html -o report.html",
                 text_shell_word(call->arena, call_value(call, "db")));
}

static int run(Call *call)
{
    if (!call_has(call, "db"))
        return call_usage_error(call, "scan needs a database to record in: add --db FILE");
    Scan scan = {.rescan = call_has(call, "rescan"),
                 .prune = call_has(call, "prune"),
                 .deliver = show,
                 .context = call};
    const int status = sweep_run(call, &scan);
    if (status == EXIT_CLEAN && scan.totals.images == 0 && scan.totals.gone)
        return call_fail(
            call, "no disk image was found where %s had been recorded; nothing was forgotten",
            text_count(call->arena, scan.totals.gone, "image"));
    if (status == EXIT_CLEAN && !call->json)
        print_ending(call, &scan);
    return scan.totals.verdicts[VERDICT_UNREADABLE] ? EXIT_IO : status;
}

static const Option options[] = {
    {"rescan", 0, NULL, "read every file, even if its size and time have not changed"},
    {"prune", 0, NULL, "forget images that were recorded under these paths and have gone"},
    {0},
};

const Command scan_command = {
    .name = "scan",
    .usage = "PATH... --db FILE",
    .summary = "check a whole collection, and record it in a database",
    .description = "Walks folders and archives on all cores. Each image is checked, its deleted "
                   "files are graded, and all is hashed and recorded in an SQLite database. Files "
                   "that have not changed since the last scan are not read again, so an "
                   "interrupted scan resumes. Damage does not make it fail; an unreadable image "
                   "does, at the end.",
    .examples = "e5rescue scan collection/ --db collection.db\n"
                "e5rescue scan --files-from part1.txt --db part1.db\n",
    .options = options,
    .shared = SHARED_IMAGE | SHARED_DB | SHARED_LIST,
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .run = run,
};
