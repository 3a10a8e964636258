/* One line for each image, in the shape that the other commands print. */
#include "report/archive/writer.h"
#include "report/image_json.h"

static void set_columns(json_t *object, Row row)
{
    for (size_t i = 0; i < row.names->count; i++) {
        const char *name = row.names->items[i];
        const Value cell = row.cells[i];
        if (cell.kind == VALUE_NULL || report_is_hidden(name))
            continue;
        if (strcmp(name, "reviewed") == 0)
            json_object_set_new(object, name, json_true());
        else if (cell.kind == VALUE_NUMBER)
            json_object_set_new(object, name, json_integer(cell.number));
        else
            json_set_text(object, name, cell.text);
    }
}

static json_t *rows_json(Rows rows)
{
    json_t *array = json_array();
    for (size_t i = 0; i < rows.count; i++) {
        json_t *object = json_object();
        set_columns(object, rows.items[i]);
        json_array_append_new(array, object);
    }
    return array;
}

static void set_rows(json_t *object, const char *key, Rows rows)
{
    json_object_set_new(object, key, rows_json(rows));
}

json_t *report_image_json(const Report *report, Arena *scratch, Value image_id,
                          const JsonQueries *queries)
{
    Store *store = report->store;
    json_t *image = json_pack("{si}", "schema", JSON_SCHEMA);
    set_columns(image, store_select_one(store, scratch, queries->image, VALUES(image_id)));
    set_rows(image, "findings",
             store_select(store, scratch, "report_findings", VALUES(image_id, value_text(NULL))));
    const Rows volumes = store_select(store, scratch, queries->volumes, VALUES(image_id));
    set_rows(image, "volumes", volumes);
    for (size_t i = 0; i < volumes.count; i++) {
        const Row row = volumes.items[i];
        json_t *volume = json_array_get(json_object_get(image, "volumes"), i);
        set_rows(volume, "files",
                 store_select(store, scratch, queries->files, VALUES(row_value(row, "_id"))));
        set_rows(volume, "findings",
                 store_select(store, scratch, "report_findings",
                              VALUES(image_id, row_value(row, "index"))));
    }
    return image;
}

static void write_image(const Report *report, Arena *scratch, Value image_id)
{
    static const JsonQueries queries = {"report_image", "report_volumes", "report_files"};
    json_emit(report->page.stream, report_image_json(report, scratch, image_id, &queries));
}

void report_json(const Report *report)
{
    report_each_image(report, write_image);
}
