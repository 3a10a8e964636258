/* Writes images and repairs into the database. */
#include "base/buffer.h"
#include "base/text.h"
#include "store/connection.h"
#include "store/dossier.h"
#include "store/location.h"
#include "store/query.h"
#include "store/remark.h"

/* An image's three names: see the image table. */
typedef struct Names {
    Value key, location, path;
} Names;

static Value printable(Arena *arena, const char *text)
{
    return value_text(text ? text_printable(arena, span_text(text)) : NULL);
}

static Value value_if_known(uint32_t number)
{
    return value_number_if(number != UNKNOWN, number);
}

static Names names_of(const Store *store, const Image *image)
{
    const char *key = location_key(image->arena, store, image->source.name);
    return (Names){value_key(key), printable(image->arena, key),
                   value_text(location_path(image->arena, image->source.name))};
}

static void add_findings(Store *store, const Image *image, int64_t image_id, const Survey *survey)
{
    const FindingList *findings = survey ? &survey->findings : &image->findings;
    const StringList identities = remark_identities(image->arena, survey, findings);
    for (size_t i = 0; i < findings->count; i++) {
        const Finding *finding = &findings->items[i];
        const bool timed = finding->moment != NULL;
        const Moment moment = timed ? *finding->moment : (Moment){0};
        store_change(
            store, "add_finding",
            VALUES(value_number(image_id), value_if_known(survey ? survey->volume->index : UNKNOWN),
                   value_text(identities.items[i]), value_text(code_info(finding->code)->name),
                   value_text(severity_name(finding->severity)), value_text(finding->path),
                   value_text(finding->other), value_if_known(finding->unit),
                   value_text(finding->message), value_number_if(timed, (int64_t)moment.t_states),
                   value_number_if(timed, moment.address),
                   value_number_if(moment.has_sector, moment.cyl),
                   value_number_if(moment.has_sector, moment.head),
                   value_number_if(moment.has_sector, moment.id)));
    }
}

static void add_file(Store *store, int64_t volume_id, const FileDossier *dossier)
{
    const File *file = dossier->file;
    const Entry *entry = file->entry;
    const int64_t id = store_change(
        store, "add_file",
        VALUES(value_number(volume_id), value_text(file->path),
               value_text(text_base_name(entry ? entry->name : file->path)),
               value_text(file_state_name(file->state)), value_number(file->size),
               value_if_known(entry ? entry->size : UNKNOWN),
               value_if_known(entry ? entry->unit_count : UNKNOWN), value_text(file->sha256),
               value_number_if(dossier->has_opening, dossier->opening), value_text(file->type),
               value_text(confidence_name(file->confidence)), value_text(file->evidence),
               value_text(entry ? entry->attributes : NULL),
               value_text(entry ? entry->date : NULL)));
    for (size_t i = 0; i < dossier->runs.count; i++) {
        const UnitRun *run = &dossier->runs.items[i];
        store_change(
            store, "add_run",
            VALUES(value_number(id), value_number((int64_t)i), value_number(run->file_offset),
                   value_number(run->size), value_if_known(run->first_unit),
                   value_number(run->units),
                   value_number_if(run->disk_offset != NO_OFFSET, (int64_t)run->disk_offset)));
    }
}

static void add_volume(Store *store, int64_t image_id, const VolumeDossier *dossier)
{
    const Volume *volume = dossier->survey->volume;
    const Tally *tally = &dossier->survey->tally;
    const int64_t id = store_change(
        store, "add_volume",
        VALUES(value_number(image_id), value_number(volume->index), value_text(volume->filesystem),
               value_text(volume->title), value_text(volume->label ? volume->label : ""),
               value_text(volume->driver->unit_noun), value_number(volume->unit_size),
               value_number(volume->unit_count), value_number(tally->free_units),
               value_number(tally->live), value_number(tally->deleted),
               value_number(tally->orphans), value_text(dossier->map)));
    for (size_t i = 0; i < dossier->files.count; i++)
        add_file(store, id, &dossier->files.items[i]);
}

static bool was_replayed(const Store *store, const Image *image)
{
    for (size_t i = 0; i < image->findings.count; i++)
        if (span_matches(span_text(code_info(image->findings.items[i].code)->name), 0, "BOOT "))
            return true;
    return strcmp(store->command, "replay") == 0;
}

/* Removes what the new record replaces. Returns the old row's id if that stays, or else 0. */
static int64_t make_way(Store *store, const Dossier *dossier, Value key)
{
    const Image *image = dossier->image;
    const Row old = store_select_one(store, image->arena, "find_image", VALUES(key));
    const Value id = row_value(old, "id");
    if (id.kind == VALUE_NULL)
        return 0;
    if (image->verdict == VERDICT_UNREADABLE || !dossier->fingerprint.sha256 ||
        !row_is(old, "sha256", dossier->fingerprint.sha256)) {
        store_change(store, "forget_image", VALUES(key));
        return 0;
    }
    const Value only = value_number_if(image->options.one_volume, image->options.volume);
    store_change(store, "clear_volumes", VALUES(id, only));
    store_change(store, "clear_findings",
                 VALUES(id, only, value_number(was_replayed(store, image))));
    return id.number;
}

bool store_record_dossier(Store *store, const Dossier *dossier, const char *stamp, Error *error)
{
    const Image *image = dossier->image;
    const Fingerprint *print = &dossier->fingerprint;
    const Names names = names_of(store, image);
    const Value event = value_number(store->event);
    const Value verdict = value_text(verdict_name(image->verdict));
    store_begin(store);
    const int64_t kept = make_way(store, dossier, names.key);
    const int64_t added = store_change(
        store, "add_image",
        VALUES(names.key, names.location, names.path, event, value_text(stamp), verdict,
               printable(image->arena, image->error),
               value_text(image->disk ? image->disk->container : NULL),
               value_text(image->source.packing), value_text(image->foreign),
               value_number_if(print->sha256, (int64_t)print->size), value_text(print->crc32),
               value_text(print->sha1), value_text(print->sha256),
               value_text(print->sectors_sha256), value_text(dossier->map)));
    const int64_t id = kept ? kept : added;
    if (kept)
        store_change(store, "count_kept_errors", VALUES(value_number(id)));
    add_findings(store, image, id, NULL);
    for (size_t i = 0; i < dossier->volumes.count; i++) {
        add_volume(store, id, &dossier->volumes.items[i]);
        add_findings(store, image, id, dossier->volumes.items[i].survey);
    }
    store_change(store, "add_sighting",
                 VALUES(event, names.location, names.path, value_text(print->sha256), verdict));
    return store_commit(store, error);
}

bool store_record(Store *store, Image *image, Error *error)
{
    if (!store->typist)
        store->typist = typist_new(store->arena, false);
    return store_record_dossier(store, dossier_of(image, store->typist), NULL, error);
}

bool store_record_repair(Store *store, const Image *image, const RepairRecord *repair, Error *error)
{
    Buffer steps = {.arena = image->arena};
    for (size_t i = 0; i < repair->steps.count; i++)
        buffer_printf(&steps, "%s%s", i ? "\n" : "", repair->steps.items[i]);
    const Names names = names_of(store, image);
    store_change(store, "add_repair",
                 VALUES(value_number(store->event), names.location, names.path,
                        value_text(location_path(image->arena, repair->output)),
                        value_text(repair->sha256_before), value_text(repair->sha256_after),
                        value_text(verdict_name(repair->verdict_after)),
                        value_text(buffer_string(&steps))));
    return store_check(store, error);
}
