#include "repair/undo.h"

#include <stdlib.h>

#include "base/buffer.h"
#include "formats/draft.h"

#define MAGIC "E5UNDO\r\n"

enum {
    VERSION = 1,
    AT_VERSION = 8,
    AT_EDIT_COUNT = 12,
    AT_SIZE = 16,
    AT_BEFORE = 24,
    AT_AFTER = 88,
    AT_EDITS = 152,
    DIGEST_LENGTH = 64,
    EDIT_HEADER_SIZE = 16,
    COMPARED_AT_ONCE = 64,
};

static int by_offset(const void *a, const void *b)
{
    const uint64_t left = ((const Patch *)a)->offset;
    const uint64_t right = ((const Patch *)b)->offset;
    return (left > right) - (left < right);
}

void delta_from_draft(Arena *arena, const Disk *draft, Delta *forwards, Delta *backwards)
{
    const PatchList *patches = draft_patches(draft);
    Patch *sorted = arena_copy(arena, patches->items, patches->count * sizeof *sorted);
    qsort(sorted, patches->count, sizeof *sorted, by_offset);
    *forwards = *backwards = (Delta){.size = draft->store.size};
    uint64_t done = 0;
    for (size_t i = 0; i < patches->count; i++) {
        const uint64_t from = MAX(sorted[i].offset, done);
        done = MAX(done, sorted[i].offset + sorted[i].after.size);
        if (from == done)
            continue;
        VEC_PUSH(arena, &forwards->edits,
                 (Edit){from, disk_bytes(draft, from, (uint32_t)(done - from))});
        VEC_PUSH(arena, &backwards->edits, (Edit){from, span_sub(draft->store, from, done - from)});
    }
}

Delta delta_between(Arena *arena, Span base, Span result)
{
    Delta delta = {.size = result.size};
    for (size_t at = 0; at < result.size; at += COMPARED_AT_ONCE) {
        const Span part = span_sub(result, at, COMPARED_AT_ONCE);
        if (span_equal(part, span_sub(base, at, part.size)))
            continue;
        Edit *last = delta.edits.count ? VEC_LAST(&delta.edits) : NULL;
        if (last && last->offset + last->bytes.size == at)
            last->bytes.size += part.size;
        else
            VEC_PUSH(arena, &delta.edits, (Edit){at, part});
    }
    return delta;
}

bool delta_apply(const Delta *delta, Span base, bool (*take)(void *, Span), void *context)
{
    uint64_t at = 0;
    for (size_t i = 0; i < delta->edits.count; i++) {
        const Edit *edit = &delta->edits.items[i];
        if (!take(context, span_sub(base, at, edit->offset - at)) || !take(context, edit->bytes))
            return false;
        at = edit->offset + edit->bytes.size;
    }
    return take(context, span_sub(base, at, delta->size - at));
}

static void add_le64(Buffer *out, uint64_t value)
{
    buffer_le32(out, (uint32_t)value);
    buffer_le32(out, (uint32_t)(value >> 32));
}

Span undo_encode(Arena *arena, const Undo *undo)
{
    Buffer out = {.arena = arena};
    buffer_text(&out, MAGIC);
    buffer_le32(&out, VERSION);
    buffer_le32(&out, (uint32_t)undo->delta.edits.count);
    add_le64(&out, undo->delta.size);
    buffer_text(&out, undo->before.hex);
    buffer_text(&out, undo->after.hex);
    for (size_t i = 0; i < undo->delta.edits.count; i++) {
        add_le64(&out, undo->delta.edits.items[i].offset);
        add_le64(&out, undo->delta.edits.items[i].bytes.size);
        buffer_add(&out, undo->delta.edits.items[i].bytes);
    }
    return buffer_span(&out);
}

static bool decode_digest(Span file, uint64_t offset, Digest *digest)
{
    span_copy((uint8_t *)digest->hex, sizeof digest->hex, span_sub(file, offset, DIGEST_LENGTH));
    return strspn(digest->hex, "0123456789abcdef") == DIGEST_LENGTH;
}

static bool decode_edits(Arena *arena, Span file, Delta *delta)
{
    Span rest = span_from(file, AT_EDITS);
    uint64_t done = 0;
    for (uint32_t left = span_le32(file, AT_EDIT_COUNT); left > 0; left--) {
        const uint64_t offset = span_le64(rest, 0);
        const uint64_t size = span_le64(rest, sizeof offset);
        if (!span_has(rest, EDIT_HEADER_SIZE, size) || offset < done || offset > delta->size ||
            size > delta->size - offset)
            return false;
        VEC_PUSH(arena, &delta->edits, (Edit){offset, span_sub(rest, EDIT_HEADER_SIZE, size)});
        rest = span_from(rest, EDIT_HEADER_SIZE + size);
        done = offset + size;
    }
    return true;
}

bool undo_decode(Arena *arena, Span file, Undo *out, Error *error)
{
    if (!span_matches(file, 0, MAGIC))
        return FAIL(error, "it is not an undo file");
    if (span_le32(file, AT_VERSION) > VERSION)
        return FAIL(error, "it is in format %u, from a newer e5rescue; this one reads up to %d",
                    span_le32(file, AT_VERSION), VERSION);
    *out = (Undo){.delta.size = span_le64(file, AT_SIZE)};
    if (!decode_digest(file, AT_BEFORE, &out->before) ||
        !decode_digest(file, AT_AFTER, &out->after) || !decode_edits(arena, file, &out->delta))
        return FAIL(error, "it is damaged or cut short");
    return true;
}
