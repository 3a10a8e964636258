#include "store/catalog.h"

#include "base/text.h"
#include "store/ledger.h"
#include "store/location.h"
#include "store/query.h"

static const char *keep(Arena *arena, const char *text)
{
    return text ? arena_strdup(arena, text) : NULL;
}

Summary summary_copy(Arena *arena, const Summary *summary)
{
    Summary copy = *summary;
    const char **const texts[] = {&copy.name,      &copy.shown,      &copy.error,
                                  &copy.container, &copy.filesystem, &copy.sha256};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        *texts[i] = keep(arena, *texts[i]);
    return copy;
}

Summary summary_of_image(Arena *arena, const Image *image)
{
    Summary summary = {
        .name = keep(arena, image->source.name),
        .shown = location_path(arena, image->source.name),
        .verdict = image->verdict,
        .error = image->error ? text_printable(arena, span_text(image->error)) : NULL,
        .container = keep(arena, image->disk ? image->disk->container : NULL),
        .filesystem = keep(arena, image->surveys.count ? image->surveys.items[0]->volume->filesystem
                                                       : image->foreign),
        .sha256 = keep(arena, image->sha256),
        .volumes = (uint32_t)image->surveys.count,
        .errors = (uint32_t)image_count_findings(image, SEVERITY_ERROR),
        .warnings = (uint32_t)image_count_findings(image, SEVERITY_WARNING),
        .notes = (uint32_t)image_count_findings(image, SEVERITY_NOTE)};
    for (size_t i = 0; i < image->surveys.count; i++) {
        const Tally *tally = &image->surveys.items[i]->tally;
        summary.live += tally->live;
        summary.deleted += tally->deleted;
        summary.orphans += tally->orphans;
    }
    return summary;
}

Verdict catalog_verdict(const char *name)
{
    Verdict verdict = VERDICT_CLEAN;
    while (verdict < VERDICT_UNREADABLE && strcmp(name, verdict_name(verdict)) != 0)
        verdict++;
    return verdict;
}

Summary catalog_summary(Store *store, Arena *arena, int64_t image_id)
{
    Arena *scratch = arena_child(arena);
    const Row row = store_select_one(store, scratch, "summary", VALUES(value_number(image_id)));
    const Summary found = {
        .name = row_words(row, "key"),
        .shown = row_words(row, "image"),
        .verdict = catalog_verdict(row_words(row, "verdict")),
        .error = row_text(row, "error"),
        .container = row_text(row, "container"),
        .filesystem = row_text(row, row_has(row, "filesystem") ? "filesystem" : "other_system"),
        .sha256 = row_text(row, "sha256"),
        .volumes = (uint32_t)row_number(row, "volumes"),
        .live = (uint32_t)row_number(row, "live_files"),
        .deleted = (uint32_t)row_number(row, "deleted_files"),
        .orphans = (uint32_t)row_number(row, "orphan_files"),
        .errors = (uint32_t)row_number(row, "errors"),
        .warnings = (uint32_t)row_number(row, "warnings"),
        .notes = (uint32_t)row_number(row, "notes")};
    const Summary summary = summary_copy(arena, &found);
    arena_free(scratch);
    return summary;
}

bool catalog_list(Store *store, Arena *arena, SummaryList *out, Error *error)
{
    Arena *scratch = arena_child(arena);
    store_change(store, "begin_read", NO_VALUES);
    const Rows rows = store_select(store, scratch, "image_ids", NO_VALUES);
    for (size_t i = 0; i < rows.count; i++)
        VEC_PUSH(arena, out, catalog_summary(store, arena, row_number(rows.items[i], "id")));
    arena_free(scratch);
    return store_commit(store, error);
}

const char *catalog_recorded_sha256(Store *store, Arena *arena, const char *name)
{
    const char *key = location_key(arena, store, name);
    const LedgerEntryList entries = ledger_within(store, arena, key);
    const bool recorded = entries.count && strcmp(entries.items[0].key, key) == 0;
    return recorded ? catalog_summary(store, arena, entries.items[0].id).sha256 : NULL;
}
