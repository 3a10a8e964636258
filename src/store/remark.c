#include "store/remark.h"

#include <inttypes.h>

#include "base/table.h"
#include "base/text.h"
#include "store/query.h"

StringList remark_identities(Arena *arena, const Survey *survey, const FindingList *findings)
{
    StringList identities = {0};
    Table repeats = {.arena = arena};
    for (size_t i = 0; i < findings->count; i++) {
        const Finding *finding = &findings->items[i];
        const char *place = arena_printf(
            arena, "%" PRId64 ":%s:%" PRId64 ":%s", survey ? (int64_t)survey->volume->index : -1,
            code_info(finding->code)->name, finding->unit == NO_UNIT ? -1 : (int64_t)finding->unit,
            finding->path ? finding->path : "");
        const uint64_t nth = (*table_at(&repeats, span_text(place)))++;
        VEC_PUSH(arena, &identities, arena_printf(arena, "%s:%" PRIu64, place, nth));
    }
    return identities;
}

static Value identity_of(Arena *arena, const Image *image, const Survey *survey,
                         const Finding *finding)
{
    FindingList so_far = survey ? survey->findings : image->findings;
    so_far.count = (size_t)(finding - so_far.items) + 1;
    const StringList identities = remark_identities(arena, survey, &so_far);
    return value_text(identities.count ? *VEC_LAST(&identities) : NULL);
}

bool remark_get(Store *store, Image *image, const Survey *survey, const Finding *finding,
                Remark *out, Error *error)
{
    Arena *scratch = arena_child(image->arena);
    const Row row = store_select_one(
        store, scratch, "get_remark",
        VALUES(value_text(image_sha256(image)), identity_of(scratch, image, survey, finding)));
    const char *note = row_text(row, "note");
    *out = (Remark){note ? arena_strdup(image->arena, note) : NULL, row_number(row, "reviewed")};
    arena_free(scratch);
    return store_check(store, error);
}

bool remark_set(Store *store, Image *image, const Survey *survey, const Finding *finding,
                Remark remark, Error *error)
{
    Arena *scratch = arena_child(image->arena);
    const char *note = remark.note ? text_printable(scratch, span_text(remark.note)) : NULL;
    store_change(store, "set_remark",
                 VALUES(value_text(image_sha256(image)),
                        identity_of(scratch, image, survey, finding), value_text(note),
                        value_number(remark.reviewed)));
    arena_free(scratch);
    return store_check(store, error);
}
