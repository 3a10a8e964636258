#include "report/image_text.h"

#include "base/buffer.h"
#include "base/text.h"

enum {
    MAX_PATH_COLUMN = 32,
};

const char *text_image_name(const Image *image)
{
    return text_printable(image->arena, span_text(image->source.name));
}

const char *text_image_words(const Image *image)
{
    return arena_printf(image->arena, "%s%s", text_shell_word(image->arena, image->source.name),
                        image->options.as_typed ? image->options.as_typed : "");
}

void text_findings(Page page, Arena *arena, const FindingList *findings)
{
    size_t severity_width = 0;
    size_t code_width = 0;
    size_t path_width = 0;
    for (size_t i = 0; i < findings->count; i++) {
        const Finding *finding = &findings->items[i];
        severity_width = MAX(severity_width, strlen(severity_name(finding->severity)));
        code_width = MAX(code_width, strlen(code_info(finding->code)->name));
        path_width = MAX(path_width, finding->path ? page_width(finding->path) : 0);
    }
    for (size_t i = 0; i < findings->count; i++) {
        const Finding *finding = &findings->items[i];
        page_print(page, TONE_PLAIN, "  ");
        page_cell(page, tone_of_severity(finding->severity), severity_name(finding->severity),
                  severity_width);
        page_cell(page, TONE_STRONG, code_info(finding->code)->name, code_width);
        if (path_width)
            page_cell(page, TONE_PLAIN, finding->path ? finding->path : "",
                      MIN(path_width, MAX_PATH_COLUMN));
        page_print(page, TONE_PLAIN, "%s\n", text_printable(arena, span_text(finding->message)));
    }
}

void text_volume_heading(Page page, const Image *image, const Survey *survey)
{
    const Volume *volume = survey->volume;
    if (image->volume_count <= 1)
        return;
    page_print(page, TONE_STRONG, "Volume %u", volume->index);
    if (*volume->label)
        page_print(page, TONE_PLAIN, " (%s)", volume->label);
    page_print(page, TONE_PLAIN, "\n");
}

void text_image_findings(Page page, const Image *image)
{
    FindingList together = {0};
    for (size_t i = 0; image->volume_count == 1 && i < image->surveys.items[0]->findings.count; i++)
        VEC_PUSH(image->arena, &together, image->surveys.items[0]->findings.items[i]);
    for (size_t i = 0; i < image->findings.count; i++)
        VEC_PUSH(image->arena, &together, image->findings.items[i]);
    text_findings(page, image->arena, &together);
    for (size_t i = 0; image->volume_count > 1 && i < image->surveys.count; i++) {
        const Survey *survey = image->surveys.items[i];
        if (survey->findings.count)
            text_volume_heading(page, image, survey);
        text_findings(page, image->arena, &survey->findings);
    }
}

const char *text_finding_counts(const Image *image)
{
    Buffer text = {.arena = image->arena};
    for (int severity = SEVERITY_ERROR; severity >= SEVERITY_NOTE; severity--) {
        const size_t count = image_count_findings(image, (Severity)severity);
        if (count)
            buffer_printf(&text, "%s%s", text.size ? ", " : "",
                          text_count(image->arena, count, severity_name((Severity)severity)));
    }
    return buffer_string(&text);
}

const char *text_tally(Arena *arena, Tally tally)
{
    Buffer text = {.arena = arena};
    buffer_text(&text, text_count(arena, tally.live, "file"));
    if (tally.deleted)
        buffer_printf(&text, ", %u deleted", tally.deleted);
    if (tally.orphans)
        buffer_printf(&text, ", %s", text_count(arena, tally.orphans, "orphan"));
    return buffer_string(&text);
}

static Tally total_tally(const Image *image)
{
    Tally total = {0};
    for (size_t i = 0; i < image->surveys.count; i++) {
        total.live += image->surveys.items[i]->tally.live;
        total.deleted += image->surveys.items[i]->tally.deleted;
        total.orphans += image->surveys.items[i]->tally.orphans;
    }
    return total;
}

static const char *describe_contents(const Image *image)
{
    Arena *arena = image->arena;
    if (image->error)
        return text_printable(arena, span_text(image->error));
    if (image->surveys.count == 0)
        return image->foreign ? arena_printf(arena, "%s, which we do not read", image->foreign)
                              : "a boot disk, a blank one or another system's";
    const char *title = image->surveys.items[0]->volume->title;
    const char *tally = text_tally(arena, total_tally(image));
    if (image->surveys.count == 1)
        return arena_printf(arena, "%s, %s", title, tally);
    return arena_printf(arena, "%zu volumes of %s, %s", image->surveys.count, title, tally);
}

void text_image_summary(Page page, const Image *image)
{
    const char *counts = text_finding_counts(image);
    page_print(page, TONE_STRONG, "%s", text_image_name(image));
    page_print(page, TONE_PLAIN, ": ");
    page_print(page, tone_of_verdict(image->verdict), "%s", verdict_name(image->verdict));
    if (*counts)
        page_print(page, TONE_PLAIN, " (%s)", counts);
    page_print(page, TONE_PLAIN, "; %s\n", describe_contents(image));
}

void text_suggest_next(Page page, const Image *image)
{
    if (image->error)
        return;
    const char *name = text_image_words(image);
    const Tally tally = total_tally(image);
    if (image->verdict == VERDICT_NO_FILESYSTEM)
        page_suggest(page, "sectors %s", name);
    else if (image->verdict == VERDICT_DAMAGED)
        page_suggest(page, "repair %s --dry-run", name);
    else if (tally.deleted || tally.orphans)
        page_suggest(page, "recover %s -o recovered", name);
    else if (tally.live)
        page_suggest(page, "extract %s -o files", name);
}
