#include "report/archive/writer.h"

static Value add_filter(Store *store, const char *kind, const StringList *values)
{
    for (size_t i = 0; i < values->count; i++)
        store_change(store, "report_filter",
                     VALUES(value_text(kind), value_text(values->items[i])));
    return value_number(values->count > 0);
}

void report_each_image(const Report *report, ImageWriter write)
{
    for (size_t i = 0; i < report->images.count && !ferror(report->page.stream); i++) {
        Arena *scratch = arena_child(report->arena);
        write(report, scratch, row_value(report->images.items[i], "id"));
        arena_free(scratch);
    }
}

void report_markup(FILE *stream, const char *text)
{
    static const char special[] = "&<>\"'";
    static const char *const references[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
    while (*text) {
        const size_t plain = strcspn(text, special);
        fwrite(text, 1, plain, stream);
        text += plain;
        if (*text)
            fputs(references[strchr(special, *text++) - special], stream);
    }
}

bool report_write(Store *store, Arena *arena, const ReportOptions *options, Page page, Error *error)
{
    static void (*const writers[])(const Report *) = {
        [REPORT_TEXT] = report_text, [REPORT_JSON] = report_json,   [REPORT_CSV] = report_csv,
        [REPORT_HTML] = report_html, [REPORT_DFXML] = report_dfxml,
    };
    store_script(store, "report_start");
    const Value by_verdict = add_filter(store, "verdict", &options->verdicts);
    const Value by_code = add_filter(store, "code", &options->codes);
    const Value by_filesystem = add_filter(store, "fs", &options->filesystems);
    store_change(store, "report_choose", VALUES(by_verdict, by_code, by_filesystem));
    if (options->format != REPORT_CSV || options->table == TABLE_FILES)
        store_script(store, "report_compare");
    const Report report = {store, arena, options, page,
                           store_select(store, arena, "report_ids", NO_VALUES)};
    if (!store_check(store, error))
        return false;
    writers[options->format](&report);
    store_script(store, "report_end");
    return store_check(store, error);
}
