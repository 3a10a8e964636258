/* Fills in report.html. The data goes in as JSON, and report.js draws it as text nodes only. */
#include <stdlib.h>

#include "base/asset.h"
#include "base/version.h"
#include "report/archive/writer.h"

/* With no "<" in it, nothing can end the script element or open a comment. */
static void write_json(const Report *report, json_t *value)
{
    char *text = json_dumps(value, JSON_COMPACT);
    json_decref(value);
    if (!text)
        arena_exhausted(report->arena);
    for (const char *rest = text; *rest;) {
        const size_t plain = strcspn(rest, "<");
        fwrite(rest, 1, plain, report->page.stream);
        rest += plain;
        if (*rest) {
            fputs("\\u003c", report->page.stream);
            rest++;
        }
    }
    free(text);
}

static void write_image(const Report *report, Arena *scratch, Value image_id)
{
    static const JsonQueries queries = {"page_image", "page_volumes", "page_files"};
    json_t *image = report_image_json(report, scratch, image_id, &queries);
    json_object_del(image, "schema");
    if (image_id.number != row_number(report->images.items[0], "id"))
        fputs(",\n", report->page.stream);
    write_json(report, image);
}

static json_t *codes_json(void)
{
    json_t *codes = json_object();
    for (FindingCode code = 0; code < CODE_COUNT; code++)
        json_object_set_new(codes, code_info(code)->name, json_string(code_info(code)->meaning));
    return codes;
}

/* `name` is what stands between "{{" and "}}". */
static void fill_in(const Report *report, const char *name)
{
    FILE *stream = report->page.stream;
    if (strcmp(name, "title") == 0)
        report_markup(stream, report->options->title);
    else if (strcmp(name, "version") == 0)
        fputs(E5RESCUE_VERSION, stream);
    else if (strcmp(name, "codes") == 0)
        write_json(report, codes_json());
    else if (strcmp(name, "images") == 0)
        report_each_image(report, write_image);
    else
        fputs((const char *)asset_find(name).data, stream);
}

void report_html(const Report *report)
{
    const char *rest = (const char *)asset_find("report.html").data;
    for (const char *gap; (gap = strstr(rest, "{{")) != NULL;) {
        fwrite(rest, 1, (size_t)(gap - rest), report->page.stream);
        const char *name = gap + strlen("{{");
        const size_t length = strcspn(name, "}");
        fill_in(report, arena_printf(report->arena, "%.*s", (int)length, name));
        rest = name + length + strlen("}}");
    }
    fputs(rest, report->page.stream);
}
