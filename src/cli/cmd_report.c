#include <strings.h>

#include "base/text.h"
#include "cli/commands.h"
#include "ops/save_report.h"
#include "store/catalog.h"

static const struct {
    const char *name, *extension;
} formats[] = {
    [REPORT_TEXT] = {"text", ".txt"},   [REPORT_JSON] = {"json", ".json"},
    [REPORT_CSV] = {"csv", ".csv"},     [REPORT_HTML] = {"html", ".html"},
    [REPORT_DFXML] = {"dfxml", ".xml"},
};

static const char *const tables[] = {
    [TABLE_IMAGES] = "images", [TABLE_FILES] = "files", [TABLE_FINDINGS] = "findings"};

/* Without --format, the other options tell: --json, a table, or the extension after -o. */
static const char *implied_format(const Call *call, size_t tables_given)
{
    const char *output = call_value(call, "output");
    const char *extension = output ? strrchr(text_base_name(output), '.') : NULL;
    if (call->json || tables_given)
        return call->json ? "json" : "csv";
    for (size_t i = 0; extension && i < COUNT_OF(formats); i++)
        if (!strcasecmp(extension, formats[i].extension) ||
            !strcasecmp(extension + 1, formats[i].name))
            return formats[i].name;
    return "text";
}

static int choose_format(const Call *call, ReportOptions *options)
{
    size_t tables_given = 0;
    for (ReportTable table = TABLE_IMAGES; table <= TABLE_FINDINGS; table++) {
        if (call_has(call, tables[table])) {
            options->table = table;
            tables_given++;
        }
    }
    const char *name =
        call_has(call, "format") ? call_value(call, "format") : implied_format(call, tables_given);
    while (strcasecmp(name, formats[options->format].name) != 0)
        if (options->format++ == REPORT_DFXML)
            return call_usage_error(call, "--format takes text, json, csv, html or dfxml, not '%s'",
                                    name);
    if (call->json && options->format != REPORT_JSON)
        return call_usage_error(call, "--json asks for one format, and --format for another");
    if (tables_given > (options->format == REPORT_CSV))
        return call_usage_error(call, "--images, --files or --findings picks the one table of a "
                                      "CSV report");
    return EXIT_CLEAN;
}

/* An option may be repeated, or list its values with commas. */
static StringList listed_values(const Call *call, const char *option)
{
    const StringList given = call_values(call, option);
    StringList values = {0};
    for (size_t i = 0; i < given.count; i++)
        for (char *rest = arena_strdup(call->arena, given.items[i]); rest;)
            VEC_PUSH(call->arena, &values, strsep(&rest, ","));
    return values;
}

static int choose_filesystems(const Call *call, ReportOptions *options)
{
    const StringList names = listed_values(call, "fs");
    for (size_t i = 0; i < names.count; i++) {
        if (!probe_knows(names.items[i]))
            return call_usage_error(call, "--fs takes one of %s", probe_names(call->arena));
        VEC_PUSH(call->arena, &options->filesystems, names.items[i]);
    }
    return EXIT_CLEAN;
}

static int choose_filters(const Call *call, ReportOptions *options)
{
    options->verdicts = listed_values(call, "verdict");
    for (size_t i = 0; i < options->verdicts.count; i++) {
        const char *name = options->verdicts.items[i];
        if (strcmp(name, verdict_name(catalog_verdict(name))) != 0)
            return call_usage_error(
                call, "--verdict takes clean, damaged, no-filesystem or unreadable, not '%s'",
                name);
    }
    options->codes = listed_values(call, "code");
    for (size_t i = 0; i < options->codes.count; i++) {
        FindingCode code;
        if (!code_named(options->codes.items[i], &code))
            return call_usage_error(call, "no finding has the code '%s'", options->codes.items[i]);
        options->codes.items[i] = code_info(code)->name;
    }
    return choose_filesystems(call, options);
}

static int run(Call *call)
{
    const char *database = call_value(call, "db");
    if (!database)
        return call_usage_error(call, "name the database to report on with --db FILE");
    ReportOptions options = {.title =
                                 text_printable(call->arena, span_text(text_base_name(database)))};
    if (choose_format(call, &options) != EXIT_CLEAN || choose_filters(call, &options) != EXIT_CLEAN)
        return EXIT_USAGE;
    Error error;
    Store *store = store_open_existing(call->arena, database, &error);
    if (!store)
        return call_fail(call, "%s", error.text);
    const char *output = call_value(call, "output");
    const bool written =
        output && strcmp(output, "-") != 0
            ? report_save(store, call->arena, &options, output, call_has(call, "force"), &error)
            : report_write(store, call->arena, &options, call->out, &error);
    return written ? EXIT_CLEAN : call_fail(call, "%s", error.text);
}

static const Option options[] = {
    {"format", 0, "FORMAT", "text, json, csv, html or dfxml; by default, as -o's extension says"},
    {"output", 'o', "FILE", "write to FILE, not to standard output"},
    {"images", 0, NULL, "CSV: a row for each image, which is the default"},
    {"files", 0, NULL, "CSV: a row for each file"},
    {"findings", 0, NULL, "CSV: a row for each finding"},
    {"verdict", 0, "LIST", "only images that are clean, damaged, no-filesystem or unreadable"},
    {"code", 0, "LIST", "only these findings, and the images that have them"},
    {"fs", 0, "LIST", "only images with these file systems"},
    {0},
};

const Command report_command = {
    .name = "report",
    .usage = "--db FILE [--format FORMAT] [-o FILE]",
    .summary = "report on a database: text, JSON, CSV, HTML or DFXML",
    .description = "Reports what a scan recorded, with duplicates, and with sound copies of "
                   "damaged files on other disks. The HTML is one page that needs nothing else. "
                   "A LIST is one value, or several with commas between.",
    .examples = "e5rescue report --db collection.db\n"
                "e5rescue report --db collection.db -o report.html\n"
                "e5rescue report --db collection.db --findings --code collision,loop-err\n",
    .options = options,
    .shared = SHARED_DB | SHARED_FORCE,
    .run = run,
};
