#include "patches.h"

#include <ctype.h>

#include "base/random.h"

enum {
    ROW = 16,
    SECTOR = 128, /* the smallest */
    MOST_PATCHES = 24,

    PATCH_KIND = 0,
    PATCH_ROW = 1,
    PATCH_COLUMN = 3,
    PATCH_VALUE = 4,
    PATCH_SIZE = 6,
};

typedef enum PatchKind {
    SET_BYTE,
    SET_WORD,
    NUDGE,
    FLIP_BIT,
    COPY_WORD, /* from the same column of another row: a link or a start that is already taken */
    COPY_ROWS,
    FILL_SECTORS,
    SET_ANYWHERE,
    CUT,
    PATCH_KINDS,
} PatchKind;

static bool is_structure(Span row)
{
    bool text = true;
    for (size_t i = 0; i < row.size; i++)
        text &= isprint(row.data[i]) || isspace(row.data[i]);
    return !text && !span_is_all(row, row.data[0]);
}

Patchable patches_prepare(Arena *arena, Span seed)
{
    Patchable base = {.seed = seed};
    for (uint32_t at = 0; at < seed.size; at += ROW)
        if (at == 0 || is_structure(span_sub(seed, at, ROW)) ||
            is_structure(span_sub(seed, at - ROW, ROW)))
            VEC_PUSH(arena, &base.aims, at);
    return base;
}

/* Half the time among the first rows, where boot sectors, maps and most directories are. */
static size_t aim(const Patchable *base, uint32_t number)
{
    const size_t among = number & 1 ? base->aims.count : MIN(base->aims.count, UINT8_MAX);
    return base->aims.items[number / 2 % among];
}

static void put(Buffer *file, size_t at, Span bytes)
{
    if (at < file->size && bytes.size)
        memcpy(file->data + at, bytes.data, MIN(bytes.size, file->size - at));
}

static void apply(Buffer *file, const Patchable *base, Span patch)
{
    const size_t row = aim(base, span_le16(patch, PATCH_ROW));
    const size_t column = span_u8(patch, PATCH_COLUMN) % ROW;
    const size_t at = row + column;
    const size_t other_row = aim(base, span_le16(patch, PATCH_VALUE));
    const size_t anywhere = span_le24(patch, PATCH_ROW) % base->seed.size;
    const uint8_t value = span_u8(patch, PATCH_VALUE);
    const uint8_t old = span_u8(buffer_span(file), at);
    uint8_t bytes[4 * SECTOR] = {value, span_u8(patch, PATCH_VALUE + 1)};
    switch ((PatchKind)(span_u8(patch, PATCH_KIND) % PATCH_KINDS)) {
    case NUDGE:
        put(file, at, (Span){&(uint8_t){(uint8_t)(old + value % ROW - ROW / 2)}, 1});
        break;
    case FLIP_BIT:
        put(file, at, (Span){&(uint8_t){(uint8_t)(old ^ 1 << value % 8)}, 1});
        break;
    case SET_WORD:
        put(file, at, (Span){bytes, 2});
        break;
    case COPY_WORD:
        put(file, at, span_sub(base->seed, other_row + column, 2));
        break;
    case COPY_ROWS:
        put(file, row, span_sub(base->seed, other_row, ROW << column % 4));
        break;
    case FILL_SECTORS:
        memset(bytes, column & 8 ? value : 0, sizeof bytes);
        put(file, row / SECTOR * SECTOR + base->seed.size % SECTOR,
            (Span){bytes, SECTOR << column % 3});
        break;
    case SET_ANYWHERE:
        put(file, anywhere, (Span){bytes, 1});
        break;
    case CUT:
        file->size = MIN(file->size, anywhere);
        break;
    default:
        put(file, at, (Span){bytes, 1});
    }
}

Span patches_apply(Arena *arena, const Patchable *base, Span patches)
{
    const Span seed = base->seed;
    Buffer file = {.data = arena_copy(arena, seed.data, seed.size), .size = seed.size};
    for (size_t at = 0; span_has(patches, at, PATCH_SIZE); at += PATCH_SIZE)
        apply(&file, base, span_sub(patches, at, PATCH_SIZE));
    /* In a block of exactly its size, so that ASan sees a read past the end. */
    return (Span){file.size < seed.size ? arena_copy(arena, file.data, file.size) : file.data,
                  file.size};
}

size_t patches_mutate(uint8_t *input, size_t size, size_t room, uint64_t seed)
{
    Random random = {seed};
    const size_t count = size ? (size - 1) / PATCH_SIZE : 0;
    uint8_t *end = input + 1 + count * PATCH_SIZE;
    uint8_t *chosen = input + 1 + random_below(&random, count) * PATCH_SIZE;
    const uint32_t choice = count ? random_below(&random, 4) : 0;
    if (choice <= 1 && count < MOST_PATCHES && end + PATCH_SIZE <= input + room) {
        for (size_t i = 0; i < PATCH_SIZE; i++)
            *end++ = (uint8_t)random_next(&random);
    } else if (choice == 2) {
        chosen[random_below(&random, PATCH_SIZE)] = (uint8_t)random_next(&random);
    } else if (count) {
        end -= PATCH_SIZE;
        memmove(chosen, chosen + PATCH_SIZE, (size_t)(end - chosen));
    }
    return (size_t)(end - input);
}
