/* Verifies against an earlier scan. What has moved is known only at the end of the walk. */
#include <errno.h>
#include <inttypes.h>
#include <sys/stat.h>

#include "ops/verify.h"
#include "store/baseline.h"
#include "store/fingerprint.h"
#include "store/location.h"
#include "store/query.h"

typedef struct Verifier {
    Verify *verify;
    Arena *arena;
    Store *store;
    Baseline baseline;
    VEC(Verified) strangers; /* found where nothing was recorded */
} Verifier;

static bool consider(void *context, BatchFile *file)
{
    file->unwanted = store_owns_file(((const Verifier *)context)->store, file->item.host_path);
    return true;
}

static void *prepare(const void *context, const BatchResult *result, Typist *typist)
{
    (void)context, (void)typist;
    image_sha256(result->image);
    return NULL;
}

static Span file_key(Arena *arena, int64_t volume, const char *path)
{
    return span_text(arena_printf(arena, "%" PRId64 "/%s", volume, path));
}

/* Notes the live files that are changed or new, and takes them out of `unseen`. */
static void compare_survey(const Survey *survey, const Rows *old, Table *unseen, Verified *verified)
{
    const uint32_t volume = survey->volume->index;
    for (size_t i = 0; i < survey->files.count; i++) {
        const File *file = &survey->files.items[i];
        if (file->directory || file->state != FILE_LIVE)
            continue;
        uint64_t *number = table_at(unseen, file_key(unseen->arena, volume, file->path));
        const char *sha256 = file->sha256 ? file->sha256 : "";
        if (!*number || strcmp(row_words(old->items[*number - 1], "sha256"), sha256) != 0)
            VEC_PUSH(unseen->arena, &verified->changes,
                     (FileChange){volume, file->path, *number ? FIXITY_CHANGED : FIXITY_NEW});
        *number = 0;
    }
}

static void compare_files(Store *store, Image *image, Value id, Verified *verified)
{
    Arena *arena = image->arena;
    const Rows old = store_select(store, arena, "baseline_files", VALUES(id));
    Table unseen = {.arena = arena};
    Span *keys = ARENA_ARRAY(arena, Span, old.count);
    for (size_t i = 0; i < old.count; i++) {
        keys[i] =
            file_key(arena, row_number(old.items[i], "volume"), row_words(old.items[i], "path"));
        *table_at(&unseen, keys[i]) = i + 1;
    }
    image_identify_files(image, NULL);
    for (size_t i = 0; i < image->surveys.count; i++)
        compare_survey(image->surveys.items[i], &old, &unseen, verified);
    for (size_t i = 0; i < old.count; i++)
        if (table_get(&unseen, keys[i]))
            VEC_PUSH(arena, &verified->changes,
                     (FileChange){(uint32_t)row_number(old.items[i], "volume"),
                                  row_words(old.items[i], "path"), FIXITY_MISSING});
}

static void explain_change(Store *store, const Image *shallow, const Recorded *recorded,
                           Verified *verified)
{
    verified->fixity = FIXITY_CHANGED;
    verified->expected = recorded->sha256;
    verified->error = shallow->error;
    if (shallow->error)
        return;
    ExamineOptions options = shallow->options;
    options.depth = DEPTH_FILES;
    options.read.progress = (Progress){0};
    Image *image = image_examine(shallow->arena, &shallow->source, &options);
    const Value id = value_number(recorded->id);
    const char *sectors = fingerprint_of(image).sectors_sha256;
    verified->same_sectors =
        sectors && row_is(store_select_one(store, image->arena, "baseline_sectors", VALUES(id)),
                          "sectors_sha256", sectors);
    verified->many_volumes = image->volume_count > 1;
    compare_files(store, image, id, verified);
}

static bool is_absent(const char *path)
{
    struct stat status;
    return stat(path, &status) != 0 && (errno == ENOENT || errno == ENOTDIR);
}

static bool deliver(void *context, const BatchResult *result)
{
    Verifier *verifier = context;
    const Image *image = result->image;
    Verified verified = {.name = image->source.name, .sha256 = image->sha256};
    Recorded *recorded = baseline_at(&verifier->baseline,
                                     location_key(image->arena, verifier->store, verified.name));
    const bool unread = verify_could_not_read(image);
    if (recorded && unread && is_absent(result->file->item.host_path))
        return true; /* it is missing, unless it turns up elsewhere */
    if (recorded)
        recorded->accounted = true;
    if (unread) {
        verified.fixity = FIXITY_UNREADABLE;
        verified.error = image->error;
    } else if (!recorded || !recorded->sha256) {
        const Verified kept = {
            .name = arena_strdup(verifier->arena, verified.name),
            .fixity = FIXITY_NEW,
            .sha256 = image->sha256 ? arena_strdup(verifier->arena, image->sha256) : NULL};
        if (!result->stray)
            VEC_PUSH(verifier->arena, &verifier->strangers, kept);
        return true;
    } else if (!image->sha256 || strcmp(image->sha256, recorded->sha256) != 0) {
        explain_change(verifier->store, image, recorded, &verified);
    }
    return verify_announce(verifier->verify, &verified);
}

/* For a place that was not walked. The archive around it counts as the image being there. */
static bool has_left(Arena *arena, const char *key)
{
    WalkItem item;
    return walk_item_named(arena, key, &item) && is_absent(item.host_path);
}

static Recorded *find_origin(Verifier *verifier, const char *sha256)
{
    Recorded *origin = baseline_with_hash(&verifier->baseline, sha256);
    for (; origin; origin = origin->same_bytes) {
        if (origin->accounted)
            continue;
        origin->accounted = true;
        if (origin->expected || has_left(verifier->arena, origin->key))
            return origin;
    }
    return NULL;
}

static void settle_the_rest(Verifier *verifier)
{
    bool going = true;
    for (size_t i = 0; going && i < verifier->strangers.count; i++) {
        Verified *stranger = &verifier->strangers.items[i];
        const Recorded *origin = find_origin(verifier, stranger->sha256);
        if (origin) {
            stranger->fixity = FIXITY_MOVED;
            stranger->was = origin->path;
        }
        going = verify_announce(verifier->verify, stranger);
    }
    for (size_t i = 0; going && i < verifier->baseline.images.count; i++) {
        const Recorded *recorded = &verifier->baseline.images.items[i];
        if (recorded->expected && !recorded->accounted && recorded->sha256)
            going = verify_announce(verifier->verify, &(Verified){.name = recorded->path,
                                                                  .fixity = FIXITY_MISSING,
                                                                  .expected = recorded->sha256});
    }
}

bool verify_against_store(Arena *arena, Verify *verify, Store *store, const char *recorded_as,
                          Error *error)
{
    Verifier verifier = {.verify = verify, .arena = arena, .store = store};
    store_change(store, "begin_read", NO_VALUES);
    verifier.baseline = baseline_load(store, arena, &verify->paths, recorded_as);
    if (!store_check(store, error))
        return false;
    verify->expected = verifier.baseline.expected;
    Batch batch = {
        .prepare = prepare, .consider = consider, .deliver = deliver, .context = &verifier};
    bool complete = false;
    const bool ran = verify_run_batch(verify, &batch, &complete, error);
    if (complete)
        settle_the_rest(&verifier);
    return store_commit(store, error) && ran;
}
