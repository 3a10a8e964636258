/* `extract` and `recover`, which differ only in the files that they take. */
#include "analyze/pattern.h"
#include "base/text.h"
#include "cli/commands.h"
#include "ops/extract.h"
#include "report/file_text.h"
#include "report/image_text.h"

typedef struct Choice {
    bool live;
    StringList patterns; /* none takes all */
} Choice;

static bool is_chosen(void *context, const Survey *survey, const File *file)
{
    (void)survey;
    const Choice *choice = context;
    return !file->directory && (file->state == FILE_LIVE) == choice->live &&
           (choice->patterns.count == 0 || patterns_match(&choice->patterns, file->path));
}

typedef struct Grades {
    size_t of[CONFIDENCE_LOST + 1], all;
} Grades;

static Grades count_chosen(const Image *image, Choice choice)
{
    Grades grades = {0};
    for (size_t v = 0; v < image->surveys.count; v++) {
        const Survey *survey = image->surveys.items[v];
        for (size_t i = 0; i < survey->files.count; i++) {
            const bool chosen = is_chosen(&choice, survey, &survey->files.items[i]);
            grades.of[survey->files.items[i].confidence] += chosen;
            grades.all += chosen;
        }
    }
    return grades;
}

static int report_trouble(const Call *call, const Image *image, const Choice *choice,
                          const Extraction *extraction)
{
    int status = EXIT_CLEAN;
    for (size_t i = 0; i < extraction->warnings.count; i++)
        call_warn(call, "%s", extraction->warnings.items[i]);
    for (size_t i = 0; i < extraction->failures.count; i++)
        status |= call_fail(call, "%s", extraction->failures.items[i]);
    for (size_t i = 0; i < choice->patterns.count; i++) {
        const Choice one = {choice->live, {choice->patterns.items + i, 1, 1}};
        if (count_chosen(image, one).all == 0)
            status |= call_fail(call, "%s: no %s file matches '%s'", image->source.name,
                                choice->live ? "live" : "deleted", choice->patterns.items[i]);
    }
    return status;
}

static void print_summary(const Call *call, const Image *image, const Choice *choice,
                          const Extraction *extraction)
{
    const Grades grades = count_chosen(image, *choice);
    const char *name = text_image_words(image);
    if (grades.all == 0) {
        text_image_summary(call->out, image);
        page_print(call->out, TONE_STRONG, "Nothing to %s.\n", call->command->name);
        return;
    }
    page_print(call->out, TONE_STRONG, "Wrote %s to %s",
               text_count(call->arena, extraction->written, "file"),
               text_printable(call->arena, span_text(extraction->folder)));
    const char *separator = ": ";
    for (Confidence grade = CONFIDENCE_INTACT; grade <= CONFIDENCE_LOST; grade++) {
        if (grades.of[grade] == 0)
            continue;
        page_print(call->out, TONE_PLAIN, "%s", separator);
        page_print(call->out, tone_of_confidence(grade), "%zu %s%s", grades.of[grade],
                   confidence_name(grade), grade == CONFIDENCE_LOST ? " and not written" : "");
        separator = ", ";
    }
    page_print(call->out, TONE_PLAIN, "\n");
    if (image->verdict == VERDICT_DAMAGED)
        page_suggest(call->out, "check %s", name);
    else if (choice->live && count_chosen(image, (Choice){.live = false}).all)
        page_suggest(call->out, "recover %s -o recovered", name);
}

static int write_files(Call *call, bool live)
{
    Choice choice = {live, {call->operands.items + 1, call->operands.count - 1, 0}};
    Extraction extraction = {.folder = call_value(call, "output"),
                             .force = call_has(call, "force"),
                             .progress = call_progress(call),
                             .filter = {is_chosen, &choice}};
    const char *form = call_value(call, "as");
    if (!extraction.folder)
        return call_usage_error(call, "name the folder to write to with -o DIR");
    if (form && !export_form_named(form, &extraction.form))
        return call_usage_error(call, "--as takes tap, sna or text, not '%s'", form);
    Image *image =
        call_open_image(call, call->operands.items[0], live ? DEPTH_FILES : DEPTH_RECOVERY);
    if (!image)
        return EXIT_IO;

    extract_files(image, &extraction);
    image_identify_files(image, typist_new(call->arena, true));
    call_clear_progress(call);
    if (call->json) {
        json_emit(call->out.stream, json_image(image, extraction.filter));
    } else if (extraction.written || !extraction.failures.count) {
        text_files(call->out, image, extraction.filter);
        print_summary(call, image, &choice, &extraction);
    }
    /* A live file with a grade is a damaged one, however well it was put together. */
    const Grades grades = count_chosen(image, choice);
    const bool flawed =
        extraction.incomplete || (live && grades.of[CONFIDENCE_UNGRADED] < grades.all);
    const int status = report_trouble(call, image, &choice, &extraction);
    return status | call_record(call, image) | (flawed ? EXIT_DAMAGE : EXIT_CLEAN);
}

static int run_extract(Call *call)
{
    return write_files(call, true);
}

static int run_recover(Call *call)
{
    return write_files(call, false);
}

static const Option options[] = {
    {"output", 'o', "DIR", "the folder to write to; it is made if need be"},
    {"as", 0, "FORM", "convert to tap, sna or text; a file with no such form is written as it is"},
    {0},
};

const Command extract_command = {
    .name = "extract",
    .usage = "IMAGE -o DIR [PATTERN...]",
    .summary = "copy the live files out",
    .description = "Writes each live file, or those that match a shell pattern, as raw bytes with "
                   "no header. A damaged file is written as far as it can be read, with zeros in "
                   "the gaps, which are listed.",
    .examples = "e5rescue extract disk.atr -o files\n"
                "e5rescue extract disk.atr -o listings '*.BAS' --as text\n",
    .options = options,
    .shared = SHARED_IMAGE | SHARED_DB | SHARED_FORCE,
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .run = run_extract,
};

const Command recover_command = {
    .name = "recover",
    .usage = "IMAGE -o DIR [PATTERN...]",
    .summary = "copy deleted and orphaned files out",
    .description = "Writes what is left of each deleted file, and data that no entry owns. Each "
                   "gets a grade, with the evidence for it: intact (proved), likely, doubtful, "
                   "partial (with known gaps) or lost (nothing to write).",
    .examples = "e5rescue recover disk.d80 -o recovered\n"
                "e5rescue recover disk.d80 -o recovered 'game*' --as tap\n",
    .options = options,
    .shared = SHARED_IMAGE | SHARED_DB | SHARED_FORCE,
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .run = run_recover,
};
