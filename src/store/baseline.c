#include "store/baseline.h"

#include "store/location.h"
#include "store/query.h"

/* Looks up each folder and archive on the way to `key`, so that the cost is not paths x images. */
static bool lies_under(const Table *places, const char *key)
{
    for (size_t length = 0;; length++) {
        if (strchr("/!", key[length]) &&
            table_get(places, span_sub(span_text(key), 0, MAX(length, 1))))
            return true;
        if (key[length] == '\0')
            return false;
    }
}

static void find_expected(Baseline *baseline, const Table *places)
{
    baseline->expected = 0;
    for (size_t i = 0; i < baseline->images.count; i++) {
        Recorded *image = &baseline->images.items[i];
        image->expected = lies_under(places, image->key);
        baseline->expected += image->expected;
    }
}

static void read_images(Store *store, Arena *arena, Baseline *baseline)
{
    const Rows rows = store_select(store, arena, "baseline", NO_VALUES);
    baseline->images.items = ARENA_ARRAY(arena, Recorded, rows.count);
    baseline->images.count = baseline->images.capacity = rows.count;
    for (size_t i = 0; i < rows.count; i++)
        baseline->images.items[i] = (Recorded){.id = row_number(rows.items[i], "id"),
                                               .key = row_words(rows.items[i], "key"),
                                               .path = row_words(rows.items[i], "path"),
                                               .sha256 = row_text(rows.items[i], "sha256")};
}

/* Whatever was recorded at the new place itself is of no interest then. */
static void relocate(Arena *arena, Baseline *baseline, const char *from, const char *to)
{
    const size_t length = span_trim_end(span_text(from), '/').size;
    size_t kept = 0;
    for (size_t i = 0; i < baseline->images.count; i++) {
        Recorded image = baseline->images.items[i];
        if (!location_within(image.key, from))
            continue;
        image.key = arena_printf(arena, "%s%s", strcmp(to, "/") ? to : "", image.key + length);
        baseline->images.items[kept++] = image;
    }
    baseline->images.count = kept;
}

static void start_from_here(Store *store, Arena *arena, Baseline *baseline, const Table *places)
{
    for (size_t i = 0; i < baseline->images.count; i++) {
        Recorded *image = &baseline->images.items[i];
        const char *key = location_key(arena, store, image->path);
        if (lies_under(places, key))
            image->key = key;
    }
}

Baseline baseline_load(Store *store, Arena *arena, const StringList *paths, const char *recorded_as)
{
    Baseline baseline = {.by_key.arena = arena, .by_hash.arena = arena};
    read_images(store, arena, &baseline);
    Table places = {.arena = arena};
    for (size_t i = 0; i < paths->count; i++)
        *table_at(&places, span_text(location_key(arena, store, paths->items[i]))) = 1;
    if (recorded_as)
        relocate(arena, &baseline, location_key(arena, store, recorded_as),
                 location_key(arena, store, paths->items[0]));
    find_expected(&baseline, &places);
    if (baseline.expected == 0) {
        start_from_here(store, arena, &baseline, &places);
        find_expected(&baseline, &places);
    }
    for (size_t i = baseline.images.count; i-- > 0;) {
        Recorded *image = &baseline.images.items[i];
        *table_at(&baseline.by_key, span_text(image->key)) = i + 1;
        if (!image->sha256)
            continue;
        image->same_bytes = baseline_with_hash(&baseline, image->sha256);
        *table_at(&baseline.by_hash, span_text(image->sha256)) = i + 1;
    }
    return baseline;
}

static Recorded *look_up(const Baseline *baseline, const Table *table, const char *text)
{
    const uint64_t number = text ? table_get(table, span_text(text)) : 0;
    return number ? &baseline->images.items[number - 1] : NULL;
}

Recorded *baseline_at(const Baseline *baseline, const char *key)
{
    return look_up(baseline, &baseline->by_key, key);
}

Recorded *baseline_with_hash(const Baseline *baseline, const char *sha256)
{
    return look_up(baseline, &baseline->by_hash, sha256);
}
