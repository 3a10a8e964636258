/* A summary, then the disks that need attention, then what only the whole archive can tell. */
#include <inttypes.h>

#include "base/text.h"
#include "report/archive/writer.h"
#include "store/catalog.h"

enum {
    MAX_COLUMN = 48, /* one long path should not push every row off the screen */
};

void report_verdict_counts(Page page, Arena *arena, const size_t *counts)
{
    static const char *const words[] = {"clean", "damaged", "with no file system", "unreadable"};
    size_t total = 0;
    for (size_t i = 0; i < COUNT_OF(words); i++)
        total += counts[i];
    page_print(page, TONE_STRONG, "%s", text_count(arena, total, "image"));
    const char *separator = ": ";
    for (Verdict verdict = VERDICT_CLEAN; verdict <= VERDICT_UNREADABLE; verdict++) {
        if (counts[verdict] == 0)
            continue;
        page_print(page, TONE_PLAIN, "%s", separator);
        page_print(page, tone_of_verdict(verdict), "%zu %s", counts[verdict], words[verdict]);
        separator = ", ";
    }
}

static size_t width_of(Value cell)
{
    if (cell.kind == VALUE_NUMBER)
        return (size_t)snprintf(NULL, 0, "%" PRId64, cell.number);
    return cell.text ? page_width(cell.text) : 0;
}

static Tone tone_of(const char *text)
{
    for (Severity severity = SEVERITY_NOTE; severity <= SEVERITY_ERROR; severity++)
        if (strcmp(text, severity_name(severity)) == 0)
            return tone_of_severity(severity);
    return TONE_PLAIN;
}

/* Numbers, and the headings over them, stand to the right. A column with nothing in it is left out.
 */
static void print_row(Page page, Row row, Row model, const size_t *widths, bool heading)
{
    size_t owed = 0;
    for (size_t i = 0; i < row.names->count; i++) {
        const Value cell = row.cells[i];
        const size_t padding = widths[i] - MIN(widths[i], width_of(cell));
        const bool right = model.cells[i].kind == VALUE_NUMBER;
        if (widths[i] == 0)
            continue;
        page_print(page, TONE_PLAIN, "%*s", (int)(owed + 2 + (right ? padding : 0)), "");
        if (cell.kind == VALUE_NUMBER)
            page_print(page, TONE_PLAIN, "%" PRId64, cell.number);
        else if (cell.text)
            page_print(page, heading ? TONE_FAINT : tone_of(cell.text), "%s", cell.text);
        owed = right ? 0 : padding;
    }
    page_print(page, TONE_PLAIN, "\n");
}

static void print_table(Page page, Arena *arena, Rows rows, bool headed)
{
    size_t *widths = ARENA_ARRAY(arena, size_t, rows.names->count);
    Value *headings = ARENA_ARRAY(arena, Value, rows.names->count);
    for (size_t i = 0; i < rows.names->count; i++) {
        headings[i] = value_text(headed ? rows.names->items[i] : NULL);
        widths[i] = width_of(headings[i]);
        for (size_t r = 0; r < rows.count; r++)
            widths[i] = MAX(widths[i], MIN(width_of(rows.items[r].cells[i]), MAX_COLUMN));
    }
    if (headed && rows.count)
        print_row(page, (Row){rows.names, headings}, rows.items[0], widths, true);
    for (size_t r = 0; r < rows.count; r++)
        print_row(page, rows.items[r], rows.items[0], widths, false);
}

static void print_section(const Report *report, const char *title, const char *query)
{
    Arena *scratch = arena_child(report->arena);
    const Rows rows = store_select(report->store, scratch, query, NO_VALUES);
    if (rows.count)
        page_print(report->page, TONE_PLAIN, "\n");
    if (rows.count && title)
        page_print(report->page, TONE_STRONG, "%s\n", title);
    print_table(report->page, scratch, rows, true);
    arena_free(scratch);
}

static void print_totals(const Report *report)
{
    const Rows rows = store_select(report->store, report->arena, "text_verdicts", NO_VALUES);
    size_t counts[VERDICT_UNREADABLE + 1] = {0};
    for (size_t i = 0; i < rows.count; i++)
        counts[catalog_verdict(row_words(rows.items[i], "verdict"))] +=
            (size_t)row_number(rows.items[i], "images");
    report_verdict_counts(report->page, report->arena, counts);
    page_print(report->page, TONE_PLAIN, "\n");
}

static void print_attention(const Report *report)
{
    const Page page = report->page;
    const Rows images = store_select(report->store, report->arena, "text_attention", NO_VALUES);
    if (images.count)
        page_print(page, TONE_STRONG, "\nDisks to look at\n");
    for (size_t i = 0; i < images.count && !ferror(page.stream); i++) {
        const Row image = images.items[i];
        const char *verdict = row_words(image, "verdict");
        page_print(page, TONE_PLAIN, "%s: ", row_words(image, "image"));
        page_print(page, tone_of_verdict(catalog_verdict(verdict)), "%s", verdict);
        page_print(page, TONE_PLAIN, "%s%s\n", row_has(image, "error") ? "; " : "",
                   row_words(image, "error"));
        Arena *scratch = arena_child(report->arena);
        const Value id = row_value(image, "image_id");
        print_table(page, scratch,
                    store_select(report->store, scratch, "text_findings", VALUES(id)), false);
        arena_free(scratch);
    }
}

void report_text(const Report *report)
{
    print_totals(report);
    print_section(report, NULL, "text_filesystems");
    print_section(report, NULL, "text_codes");
    print_section(report, NULL, "text_grades");
    print_attention(report);
    print_section(report, "Sound copies on other disks", "text_copies");
    print_section(report, "Duplicate disks", "text_twins");
    const Row repeats =
        store_select_one(report->store, report->arena, "text_duplicate_files", NO_VALUES);
    if (row_number(repeats, "files"))
        page_print(report->page, TONE_PLAIN,
                   "\nDuplicate files: %" PRId64 " (%" PRId64
                   " different); the view duplicate_files lists them.\n",
                   row_number(repeats, "files"), row_number(repeats, "contents"));
}
