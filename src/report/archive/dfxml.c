/*
 * Digital Forensics XML, laid out as fiwalk does it: the images as sources, then their volumes.
 * What DFXML has no word for goes into elements of our own namespace, with columns as attributes.
 */
#include <inttypes.h>

#include "base/version.h"
#include "report/archive/writer.h"

static void write_value(FILE *stream, Value value)
{
    if (value.kind == VALUE_NUMBER)
        fprintf(stream, "%" PRId64, value.number);
    else
        report_markup(stream, value.text);
}

static void element(FILE *stream, int depth, const char *name, Value value)
{
    if (value.kind == VALUE_NULL)
        return;
    fprintf(stream, "%*s<%s>", 2 * depth, "", name);
    write_value(stream, value);
    fprintf(stream, "</%s>\n", name);
}

static void attribute(FILE *stream, const char *name, Value value)
{
    if (value.kind == VALUE_NULL)
        return;
    fprintf(stream, " %s=\"", name);
    write_value(stream, value);
    fputc('"', stream);
}

/* Leaves the tag unfinished. */
static void start_own_element(FILE *stream, int depth, const char *name, Row row)
{
    fprintf(stream, "%*s<e5:%s", 2 * depth, "", name);
    for (size_t i = 0; i < row.names->count; i++)
        if (!report_is_hidden(row.names->items[i]))
            attribute(stream, row.names->items[i], row.cells[i]);
}

static void write_findings(const Report *report, Arena *scratch, Value image_id, Value volume)
{
    const Rows rows =
        store_select(report->store, scratch, "report_findings", VALUES(image_id, volume));
    for (size_t i = 0; i < rows.count; i++) {
        start_own_element(report->page.stream, 3, "finding", rows.items[i]);
        fputs("/>\n", report->page.stream);
    }
}

static Row image_row(const Report *report, Arena *scratch, Value image_id)
{
    return store_select_one(report->store, scratch, "report_image", VALUES(image_id));
}

static void write_metadata(const Report *report, Arena *scratch, Value image_id)
{
    start_own_element(report->page.stream, 2, "image", image_row(report, scratch, image_id));
    fputs(">\n", report->page.stream);
    write_findings(report, scratch, image_id, value_text(NULL));
    fputs("    </e5:image>\n", report->page.stream);
}

static void write_source(const Report *report, Arena *scratch, Value image_id)
{
    element(report->page.stream, 2, "image_filename",
            row_value(image_row(report, scratch, image_id), "image"));
}

static void write_runs(FILE *stream, Rows runs)
{
    if (runs.count == 0)
        return;
    fputs("      <byte_runs>\n", stream);
    for (size_t i = 0; i < runs.count; i++) {
        const Row run = runs.items[i];
        fputs("        <byte_run", stream);
        attribute(stream, "file_offset", row_value(run, "file_offset"));
        attribute(stream, "img_offset", row_value(run, "disk_offset"));
        attribute(stream, "len", row_value(run, "size"));
        attribute(stream, "fill", value_number_if(!row_has(run, "first_unit"), 0));
        attribute(stream, "e5:first_unit", row_value(run, "first_unit"));
        attribute(stream, "e5:units", row_value(run, "units"));
        fputs("/>\n", stream);
    }
    fputs("      </byte_runs>\n", stream);
}

static void write_file(const Report *report, Arena *scratch, Row file, Value partition)
{
    static const char *const grading[] = {"confidence",  "evidence",  "copy_image",
                                          "copy_volume", "copy_path", "copy_basis"};
    FILE *stream = report->page.stream;
    fputs("    <fileobject>\n", stream);
    element(stream, 3, "filename", row_value(file, "path"));
    element(stream, 3, "partition", partition);
    element(stream, 3, "name_type", value_text("r"));
    element(stream, 3, "filesize", row_value(file, "size"));
    element(stream, 3, "alloc", value_number(row_is(file, "state", "live")));
    element(stream, 3, "orphan", value_number_if(row_is(file, "state", "orphan"), 1));
    element(stream, 3, "libmagic", row_value(file, "type"));
    write_runs(stream,
               store_select(report->store, scratch, "report_runs", VALUES(row_value(file, "_id"))));
    if (row_has(file, "sha256")) {
        fputs("      <hashdigest type=\"sha256\">", stream);
        write_value(stream, row_value(file, "sha256"));
        fputs("</hashdigest>\n", stream);
    }
    if (row_has(file, "confidence")) {
        fputs("      <e5:grade", stream);
        for (size_t i = 0; i < COUNT_OF(grading); i++)
            attribute(stream, grading[i], row_value(file, grading[i]));
        fputs("/>\n", stream);
    }
    fputs("    </fileobject>\n", stream);
}

static void write_volumes(const Report *report, Arena *scratch, Value image_id)
{
    FILE *stream = report->page.stream;
    const Value image = row_value(image_row(report, scratch, image_id), "image");
    const Rows volumes = store_select(report->store, scratch, "report_volumes", VALUES(image_id));
    for (size_t v = 0; v < volumes.count; v++) {
        const Row volume = volumes.items[v];
        fputs("  <volume>\n", stream);
        element(stream, 2, "block_size", row_value(volume, "unit_size"));
        element(stream, 2, "ftype_str", row_value(volume, "filesystem"));
        element(stream, 2, "block_count", row_value(volume, "units"));
        start_own_element(stream, 2, "volume", volume);
        attribute(stream, "image", image);
        fputs(">\n", stream);
        write_findings(report, scratch, image_id, row_value(volume, "index"));
        fputs("    </e5:volume>\n", stream);
        const Rows files =
            store_select(report->store, scratch, "report_files", VALUES(row_value(volume, "_id")));
        for (size_t i = 0; i < files.count; i++)
            write_file(report, scratch, files.items[i], row_value(volume, "index"));
        fputs("  </volume>\n", stream);
    }
}

void report_dfxml(const Report *report)
{
    FILE *stream = report->page.stream;
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
          "<dfxml xmlns=\"http://www.forensicswiki.org/wiki/Category:Digital_Forensics_XML\"\n"
          "       xmlns:dc=\"http://purl.org/dc/elements/1.1/\" xmlns:e5=\"urn:x-e5rescue:1\"\n"
          "       version=\"1.1.1\">\n"
          "  <metadata>\n"
          "    <dc:type>Disk Image</dc:type>\n",
          stream);
    report_each_image(report, write_metadata);
    fputs("  </metadata>\n"
          "  <creator>\n"
          "    <program>e5rescue</program>\n"
          "    <version>" E5RESCUE_VERSION "</version>\n"
          "  </creator>\n"
          "  <source>\n",
          stream);
    report_each_image(report, write_source);
    fputs("  </source>\n", stream);
    report_each_image(report, write_volumes);
    fputs("</dfxml>\n", stream);
}
