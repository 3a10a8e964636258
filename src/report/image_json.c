#include "report/image_json.h"

static json_t *finding_json(const Finding *finding)
{
    json_t *object = json_object();
    json_set_text(object, "code", code_info(finding->code)->name);
    json_set_text(object, "severity", severity_name(finding->severity));
    json_set_text(object, "path", finding->path);
    if (finding->unit != NO_UNIT)
        json_set_number(object, "sector", finding->unit);
    json_set_text(object, "other", finding->other);
    json_set_text(object, "message", finding->message);
    const Moment *moment = finding->moment;
    if (moment) {
        json_set_number(object, "t_states", moment->t_states);
        json_set_number(object, "address", moment->address);
    }
    if (moment && moment->has_sector) {
        json_set_number(object, "cyl", moment->cyl);
        json_set_number(object, "head", moment->head);
        json_set_number(object, "id", moment->id);
    }
    return object;
}

json_t *json_findings(const FindingList *findings)
{
    json_t *array = json_array();
    for (size_t i = 0; i < findings->count; i++)
        json_array_append_new(array, finding_json(&findings->items[i]));
    return array;
}

static json_t *gaps_json(const GapList *gaps)
{
    json_t *array = json_array();
    for (size_t i = 0; i < gaps->count; i++) {
        const Gap *gap = &gaps->items[i];
        json_array_append_new(array, json_pack("{sIsIss}", "offset", (json_int_t)gap->offset,
                                               "size", (json_int_t)gap->size, "cause", gap->cause));
    }
    return array;
}

static json_t *file_json(const File *file)
{
    json_t *object = json_object();
    json_set_text(object, "path", file->path);
    json_set_text(object, "state", file_state_name(file->state));
    json_set_number(object, "size", file->size);
    json_set_text(object, "sha256", file->sha256);
    json_set_text(object, "type", file->type);
    if (file->entry) {
        json_set_text(object, "attributes", file->entry->attributes);
        json_set_text(object, "date", file->entry->date);
    }
    json_set_text(object, "confidence", confidence_name(file->confidence));
    json_set_text(object, "evidence", file->evidence);
    if (file->gaps.count)
        json_object_set_new(object, "gaps", gaps_json(&file->gaps));
    json_set_text(object, "saved_as", file->saved_as);
    return object;
}

static json_t *files_json(const Survey *survey, FileFilter filter)
{
    json_t *array = json_array();
    for (size_t i = 0; i < survey->files.count; i++) {
        const File *file = &survey->files.items[i];
        if (!file->directory && filter.wanted(filter.context, survey, file))
            json_array_append_new(array, file_json(file));
    }
    return array;
}

static json_t *volume_json(const Survey *survey, FileFilter filter)
{
    const Volume *volume = survey->volume;
    json_t *object = json_object();
    json_set_number(object, "index", volume->index);
    json_set_text(object, "filesystem", volume->filesystem);
    json_set_text(object, "title", volume->title);
    json_set_text(object, "label", volume->label);
    if (filter.wanted)
        json_object_set_new(object, "files", files_json(survey, filter));
    json_object_set_new(object, "findings", json_findings(&survey->findings));
    return object;
}

json_t *json_image(Image *image, FileFilter filter)
{
    json_t *object = json_object();
    json_set_number(object, "schema", JSON_SCHEMA);
    json_set_text(object, "image", image->source.name);
    json_set_text(object, "sha256", image_sha256(image));
    json_set_text(object, "container", image->disk ? image->disk->container : NULL);
    json_set_text(object, "packing", image->source.packing);
    json_set_text(object, "verdict", verdict_name(image->verdict));
    json_set_text(object, "error", image->error);
    json_set_text(object, "foreign", image->foreign);
    json_object_set_new(object, "findings", json_findings(&image->findings));
    json_t *volumes = json_array();
    for (size_t i = 0; i < image->surveys.count; i++)
        json_array_append_new(volumes, volume_json(image->surveys.items[i], filter));
    json_object_set_new(object, "volumes", volumes);
    return object;
}

static json_t *facts_json(const FactList *facts)
{
    json_t *array = json_array();
    for (size_t i = 0; i < facts->count; i++)
        json_array_append_new(array, json_pack("{soso}", "name", json_text(facts->items[i].name),
                                               "value", json_text(facts->items[i].value)));
    return array;
}

static void add_volume_info(json_t *object, const Survey *survey)
{
    const Volume *volume = survey->volume;
    const Geometry *geometry = &volume->geometry;
    json_set_text(object, "evidence", volume->evidence);
    if (geometry->cylinders && geometry->sectors)
        json_object_set_new(object, "geometry",
                            json_pack("{sisisisi}", "cylinders", geometry->cylinders, "sides",
                                      geometry->sides, "sectors", geometry->sectors, "sector_size",
                                      geometry->sector_size));
    json_set_number(object, "unit_size", volume->unit_size);
    json_set_number(object, "data_units", survey->tally.data_units);
    json_set_number(object, "free_units", survey->tally.free_units);
    json_object_set_new(object, "write_protected", json_boolean(volume->write_protected));
    json_object_set_new(object, "facts", facts_json(&volume->facts));
}

json_t *json_image_info(Image *image)
{
    json_t *object = json_image(image, (FileFilter){0});
    json_object_set_new(object, "facts", facts_json(&image->facts));
    for (size_t i = 0; i < image->surveys.count; i++)
        add_volume_info(json_array_get(json_object_get(object, "volumes"), i),
                        image->surveys.items[i]);
    return object;
}
