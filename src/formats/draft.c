#include "formats/draft.h"

/*
 * The store is copied a window at a time, when first written to. Each window runs on into the
 * next by the longest read, so that any read lies whole in the window where it starts.
 */
enum {
    WINDOW_STRIDE = 4 * DISK_MAX_READ,
    WINDOW_SIZE = WINDOW_STRIDE + DISK_MAX_READ,
};

struct Overlay {
    Arena *arena;
    uint8_t **windows;
    PatchList patches;
};

Disk *draft_new(Arena *arena, const Disk *disk)
{
    Disk *draft = arena_copy(arena, disk, sizeof *disk);
    draft->overlay = ARENA_NEW(arena, Overlay);
    draft->overlay->arena = arena;
    draft->overlay->windows = ARENA_ARRAY(arena, uint8_t *, disk->store.size / WINDOW_STRIDE + 1);
    return draft;
}

Span overlay_apply(const Overlay *overlay, uint64_t offset, Span stored)
{
    const uint8_t *window = stored.size ? overlay->windows[offset / WINDOW_STRIDE] : NULL;
    return window ? (Span){window + offset % WINDOW_STRIDE, stored.size} : stored;
}

static void put_in_window(const Disk *draft, uint64_t number, uint64_t offset, Span bytes)
{
    const uint64_t start = number * WINDOW_STRIDE;
    const Span original = span_sub(draft->store, start, WINDOW_SIZE);
    const uint64_t from = MAX(offset, start);
    const uint64_t to = MIN(offset + bytes.size, start + original.size);
    if (from >= to)
        return;
    uint8_t **window = &draft->overlay->windows[number];
    if (!*window)
        *window = arena_copy(draft->overlay->arena, original.data, original.size);
    memcpy(*window + (from - start), bytes.data + (from - offset), to - from);
}

static void put(const Disk *draft, uint64_t offset, Span bytes)
{
    const uint64_t first = offset / WINDOW_STRIDE;
    const uint64_t last = (offset + bytes.size - 1) / WINDOW_STRIDE;
    for (uint64_t number = first ? first - 1 : 0; number <= last; number++)
        put_in_window(draft, number, offset, bytes);
}

static Span keep(Arena *arena, Span bytes)
{
    return (Span){arena_copy(arena, bytes.data, bytes.size), bytes.size};
}

static void write_what_differs(const Disk *draft, uint64_t offset, Span bytes)
{
    const Span old = disk_bytes(draft, offset, (uint32_t)bytes.size);
    size_t from = 0;
    size_t to = bytes.size;
    while (from < to && span_u8(old, from) == bytes.data[from])
        from++;
    while (from < to && span_u8(old, to - 1) == bytes.data[to - 1])
        to--;
    if (from == to)
        return;
    Arena *arena = draft->overlay->arena;
    const Patch patch = {offset + from, keep(arena, span_sub(old, from, to - from)),
                         keep(arena, span_sub(bytes, from, to - from))};
    VEC_PUSH(arena, &draft->overlay->patches, patch);
    put(draft, patch.offset, patch.after);
}

bool draft_write(const Disk *draft, uint64_t offset, Span bytes)
{
    if (!draft->overlay || !span_has(draft->store, offset, bytes.size))
        return false;
    for (size_t at = 0; at < bytes.size; at += DISK_MAX_READ)
        write_what_differs(draft, offset + at, span_sub(bytes, at, DISK_MAX_READ));
    return true;
}

const PatchList *draft_patches(const Disk *draft)
{
    return &draft->overlay->patches;
}

void draft_revert(const Disk *draft, size_t count)
{
    PatchList *patches = &draft->overlay->patches;
    for (; patches->count > count; patches->count--)
        put(draft, VEC_LAST(patches)->offset, VEC_LAST(patches)->before);
}

Span draft_flatten(Arena *arena, const Disk *disk)
{
    uint8_t *bytes = arena_copy(arena, disk->store.data, disk->store.size);
    for (size_t i = 0; disk->overlay && i < disk->overlay->patches.count; i++) {
        const Patch *patch = &disk->overlay->patches.items[i];
        memcpy(bytes + patch->offset, patch->after.data, patch->after.size);
    }
    return (Span){bytes, disk->store.size};
}
