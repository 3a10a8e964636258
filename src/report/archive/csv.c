/* One table, quoted as RFC 4180 says. */
#include <inttypes.h>

#include "report/archive/writer.h"

static const char *const queries[] = {
    [TABLE_IMAGES] = "csv_images", [TABLE_FILES] = "csv_files", [TABLE_FINDINGS] = "csv_findings"};

/* A spreadsheet runs such a cell even in quotes, but not after an apostrophe. */
static bool looks_like_formula(const char *text)
{
    text += strspn(text, " ");
    return *text && strchr("=+-@", *text);
}

static void write_text(FILE *stream, const char *text)
{
    const bool defused = looks_like_formula(text);
    if (!defused && !strpbrk(text, ",;\"")) {
        fputs(text, stream);
        return;
    }
    fputs(defused ? "\"'" : "\"", stream);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', stream);
        fputc(*text, stream);
        /* In much of Europe a spreadsheet starts a new cell at a semicolon, whatever the quotes. */
        if (*text == ';' && looks_like_formula(text + 1))
            fputc('\'', stream);
    }
    fputc('"', stream);
}

static void write_rows(const Report *report, Arena *scratch, Value image_id)
{
    FILE *stream = report->page.stream;
    const Rows rows =
        store_select(report->store, scratch, queries[report->options->table], VALUES(image_id));
    for (size_t r = 0; r < rows.count; r++) {
        for (size_t i = 0; i < rows.names->count; i++) {
            const Value cell = rows.items[r].cells[i];
            if (cell.kind == VALUE_NUMBER)
                fprintf(stream, "%" PRId64, cell.number);
            else if (cell.text)
                write_text(stream, cell.text);
            fputc(i + 1 < rows.names->count ? ',' : '\n', stream);
        }
    }
}

void report_csv(const Report *report)
{
    const Rows none = store_select(report->store, report->arena, queries[report->options->table],
                                   VALUES(value_text(NULL)));
    for (size_t i = 0; i < none.names->count; i++)
        fprintf(report->page.stream, "%s%c", none.names->items[i],
                i + 1 < none.names->count ? ',' : '\n');
    report_each_image(report, write_rows);
}
