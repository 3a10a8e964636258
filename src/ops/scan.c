#include "ops/scan.h"

#include <errno.h>
#include <inttypes.h>
#include <unistd.h>

#include "base/version.h"
#include "store/dossier.h"
#include "store/ledger.h"
#include "store/location.h"
#include "store/query.h"

typedef struct Scanner {
    Scan *scan;
    Arena *arena;
    const char *settings; /* the part of a stamp that is the same for every file */
    Table kept;           /* ids of the recorded images that still stand */
    Error *error;
    bool failed;
} Scanner;

/* What is known of one host file. */
typedef struct Visit {
    const char *key, *stamp;
    VEC(int64_t) unchanged;
    HostCounts counts;
    bool plain; /* it is one image, whose own record says all */
} Visit;

static bool store_is_well(Scanner *scanner)
{
    scanner->failed = scanner->failed || !store_check(scanner->scan->store, scanner->error);
    return !scanner->failed;
}

/* Another version, or other options, might find something else in the same bytes. */
static const char *describe_settings(Arena *arena, const ExamineOptions *options)
{
    const ProbeOptions *probe = &options->probe;
    const char *all = arena_printf(
        arena, "%s %s %" PRIx64 " %d %d %u", probe->filesystem ? probe->filesystem : "",
        probe->diskdef ? probe->diskdef : "", hash_quick(probe->diskdefs), options->read.correct,
        options->one_volume, options->volume);
    return arena_printf(arena, "%s %s", E5RESCUE_VERSION, hash_crc32(span_text(all)).hex);
}

static Span id_bytes(const int64_t *id)
{
    return (Span){(const uint8_t *)id, sizeof *id};
}

/* Finds the file's recorded images that need no second look, and whether that is all of them. */
static void recall(Scanner *scanner, BatchFile *file, Visit *visit)
{
    Store *store = scanner->scan->store;
    const char *host_key = location_key(file->arena, store, file->item.host_path);
    const LedgerEntryList entries = ledger_within(store, file->arena, visit->key);
    for (size_t i = 0; i < entries.count; i++) {
        const LedgerEntry *entry = &entries.items[i];
        const bool same =
            !scanner->scan->rescan && !entry->ours && strcmp(entry->stamp, visit->stamp) == 0;
        /* What lies in a folder that cannot be listed is not known to be gone. */
        if (same || file->item.error)
            *table_at(&scanner->kept, id_bytes(&entry->id)) = 1;
        if (!same || file->item.error)
            continue;
        VEC_PUSH(file->arena, &visit->unchanged, entry->id);
        *table_at(&file->settled, span_from(span_text(entry->key), strlen(host_key))) = 1;
    }
    HostCounts counts;
    if (visit->unchanged.count == 1 && table_get(&file->settled, SPAN_LITERAL("")) &&
        entries.count == 1) {
        file->unwanted = true;
    } else if (!scanner->scan->rescan && !file->item.error &&
               ledger_get_host(store, file->arena, visit->key, visit->stamp, &counts) &&
               counts.images == visit->unchanged.count && (counts.images || !file->item.named)) {
        file->unwanted = true;
        scanner->scan->totals.skipped += counts.strays;
    }
}

static bool consider(void *context, BatchFile *file)
{
    Scanner *scanner = context;
    Store *store = scanner->scan->store;
    Visit *visit = file->user = ARENA_NEW(file->arena, Visit);
    if (!store)
        return true;
    if (store_owns_file(store, file->item.host_path)) {
        file->unwanted = true;
        return true;
    }
    visit->key = location_key(file->arena, store, file->item.path);
    visit->stamp = arena_printf(file->arena, "%" PRIu64 " %" PRId64 " %s", file->item.size,
                                file->item.mtime_ns, scanner->settings);
    recall(scanner, file, visit);
    return store_is_well(scanner);
}

static void *prepare(const void *context, const BatchResult *result, Typist *typist)
{
    const Scan *scan = ((const Scanner *)context)->scan;
    if (result->stray)
        return NULL;
    if (scan->hashed)
        image_sha256(result->image);
    return scan->store ? dossier_of(result->image, typist) : NULL;
}

static bool announce(Scan *scan, const Summary *summary, Image *image)
{
    scan->totals.images++;
    scan->totals.verdicts[summary->verdict]++;
    scan->totals.unchanged += !image;
    return scan->deliver(scan->context, summary, image);
}

static bool was_recorded(Store *store, const Image *image)
{
    const char *key = location_key(image->arena, store, image->source.name);
    const LedgerEntryList entries = ledger_within(store, image->arena, key);
    return entries.count && strcmp(entries.items[0].key, key) == 0;
}

static bool record(Scanner *scanner, const BatchResult *result)
{
    Visit *visit = result->file->user;
    Image *image = result->image;
    const WalkItem *item = &result->file->item;
    /* A mistyped path is no image, and must not replace the record of one that has moved. */
    if (item->error && access(item->host_path, F_OK) != 0 && errno == ENOENT)
        return true;
    const Dossier *dossier = result->prepared ? result->prepared : dossier_of(image, NULL);
    visit->plain = visit->counts.images == 1 && strcmp(image->source.name, item->path) == 0;
    /* The cause may pass, as a lack of memory does, so an unreadable image is always tried again.
     */
    const char *stamp = image->verdict == VERDICT_UNREADABLE ? NULL : visit->stamp;
    scanner->failed = !store_record_dossier(scanner->scan->store, dossier, stamp, scanner->error);
    return !scanner->failed;
}

static bool deliver(void *context, const BatchResult *result)
{
    Scanner *scanner = context;
    Scan *scan = scanner->scan;
    Visit *visit = result->file->user;
    /* A file that once was an image and now is none has been ruined, and must not be skipped. */
    if (result->stray && !(scan->store && was_recorded(scan->store, result->image))) {
        visit->counts.strays++;
        scan->totals.skipped++;
        return true;
    }
    visit->counts.images++;
    if (scan->store && !record(scanner, result))
        return false;
    const Summary summary = summary_of_image(result->image->arena, result->image);
    return announce(scan, &summary, result->image);
}

static bool conclude(void *context, BatchFile *file)
{
    Scanner *scanner = context;
    Scan *scan = scanner->scan;
    Visit *visit = file->user;
    if (!scan->store)
        return true;
    const char *host_key = location_key(file->arena, scan->store, file->item.host_path);
    for (size_t i = 0; i < visit->unchanged.count; i++) {
        Summary summary = catalog_summary(scan->store, file->arena, visit->unchanged.items[i]);
        if (!store_is_well(scanner))
            return false;
        const size_t host_length = MIN(strlen(host_key), strlen(summary.name));
        summary.name =
            arena_printf(file->arena, "%s%s", file->item.host_path, summary.name + host_length);
        summary.shown = location_path(file->arena, summary.name);
        if (!announce(scan, &summary, NULL))
            return false;
    }
    visit->counts.images += visit->unchanged.count;
    if (!file->unwanted && !visit->plain && !file->item.error)
        ledger_set_host(scan->store, visit->key, visit->stamp, visit->counts);
    return store_is_well(scanner);
}

static void find_gone(Scanner *scanner, const char *path)
{
    Scan *scan = scanner->scan;
    Arena *scratch = arena_child(scanner->arena);
    const LedgerEntryList entries =
        ledger_within(scan->store, scratch, location_key(scratch, scan->store, path));
    for (size_t i = 0; i < entries.count; i++) {
        const LedgerEntry *entry = &entries.items[i];
        if (entry->recent || (*table_at(&scanner->kept, id_bytes(&entry->id)))++)
            continue;
        scan->totals.gone++;
        if (scan->prune)
            ledger_forget(scan->store, entry->key);
    }
    arena_free(scratch);
}

static void run(void *context)
{
    Scanner *scanner = context;
    Scan *scan = scanner->scan;
    scanner->settings = describe_settings(scanner->arena, &scan->examine);
    Batch batch = {.paths = scan->paths,
                   .examine = scan->examine,
                   .progress = scan->progress,
                   .cancel = scan->cancel,
                   .typed = scan->store != NULL,
                   .prepare = prepare,
                   .consider = consider,
                   .deliver = deliver,
                   .conclude = conclude,
                   .context = scanner};
    if (scan->store)
        batch.examine.depth = DEPTH_RECOVERY;
    const BatchEnd end = batch_run(&batch);
    if (end == BATCH_NO_MEMORY)
        arena_exhausted(scanner->arena);
    scan->totals.skipped += batch.special_files;
    scan->stopped = end != BATCH_COMPLETE;
    if (!scan->store || scan->stopped)
        return;
    /* A folder with no image at all is more likely an unmounted share than a cleared one. */
    scan->prune = scan->prune && scan->totals.images > 0;
    for (size_t i = 0; i < scan->paths.count; i++)
        find_gone(scanner, scan->paths.items[i]);
    store_is_well(scanner);
}

bool scan_run(Scan *scan, Error *error)
{
    Arena *arena = arena_new();
    Scanner scanner = {.scan = scan, .arena = arena, .kept.arena = arena, .error = error};
    const bool had_memory = arena && arena_guard(arena, run, &scanner);
    arena_free(arena);
    return had_memory ? !scanner.failed : FAIL(error, "there is not enough memory to go on");
}
