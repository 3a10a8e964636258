/*
 * Disks are full of copies. A deleted file that equals another is confirmed by it. One that opens
 * with a unit from the middle of another file was overwritten by a copy of that file, whose own
 * entry has gone. Only first units are compared: they are the lowest, and are overwritten first.
 */
#include "analyze/recover/recovery.h"

enum {
    KEY_SIZE = 64,
    LEAST_VARIETY = 16, /* distinct bytes, below which two units may be alike by chance */
    MOST_ALIKE = 8,     /* cases with one key that are compared */
};

typedef struct Twins {
    Recovery *recovery;
    Table by_key;    /* the latest case with that key, plus 1 */
    uint32_t *next;  /* by case: the one before it with the same key, plus 1 */
    uint32_t *twin;  /* by case */
    bool seen[1024]; /* by a cheap hash of the key, to spare most units the table */
} Twins;

/* As stored: inverted or not, it is the same for equal units. */
static Span key_of(const Volume *volume, Piece piece)
{
    if (piece.unit == NO_UNIT || piece.bytes < KEY_SIZE)
        return (Span){0};
    const Span key = span_sub(volume->driver->stretch(volume, piece.unit, 0).data, 0, KEY_SIZE);
    return key.size == KEY_SIZE ? key : (Span){0};
}

static bool *seen_flag(Twins *twins, Span key)
{
    return &twins->seen[(span_le32(key, 0) + span_le32(key, KEY_SIZE / 2)) % 1021];
}

static bool is_varied(Span bytes)
{
    bool seen[256] = {0};
    size_t variety = 0;
    for (size_t i = 0; i < bytes.size; i++) {
        variety += !seen[bytes.data[i]];
        seen[bytes.data[i]] = true;
    }
    return variety >= LEAST_VARIETY;
}

/* How many bytes two files have in common, from their starts. Holes match nothing. */
static size_t common_start(Twins *twins, PieceList a, PieceList b)
{
    const Volume *volume = twins->recovery->volume;
    uint8_t ours[VOLUME_MAX_UNIT_SIZE], theirs[VOLUME_MAX_UNIT_SIZE];
    size_t common = 0;
    for (size_t i = 0; i < MIN(a.count, b.count) && claims_spend(twins->recovery, 1); i++) {
        if (a.items[i].unit == NO_UNIT || b.items[i].unit == NO_UNIT ||
            a.items[i].unit == b.items[i].unit)
            break;
        const size_t size = MIN(a.items[i].bytes, b.items[i].bytes);
        volume_read(volume, a.items[i].unit, ours);
        volume_read(volume, b.items[i].unit, theirs);
        if (memcmp(ours, theirs, size) != 0)
            break;
        common += size;
    }
    return common;
}

static void compare(Twins *twins, size_t case_index, uint32_t other, PieceList pieces, size_t nth)
{
    Recovery *recovery = twins->recovery;
    Case *subject = &recovery->cases.items[case_index];
    const size_t common =
        common_start(twins, subject->pieces, pieces_slice(pieces, nth, pieces.count));
    if (common == 0)
        return;
    const char *path = recovery->survey->files.items[other].path;
    const size_t ours = pieces_size(&subject->pieces), theirs = pieces_size(&pieces);
    if (nth == 0 && common == ours && common == theirs)
        twins->twin[case_index] = other;
    else if (nth > 0 && common_start(twins, pieces_slice(subject->pieces, 0, 1), pieces) == 0)
        case_doubt(recovery, subject, "it begins with a copy of the middle of %s", path);
    else if (nth == 0 && common == ours && !recovery->case_of[other])
        case_doubt(recovery, subject, "it is a copy of only the start of %s", path);
    else if (nth == 0 && common == theirs && !recovery->case_of[other])
        case_doubt(recovery, subject, "it begins with a copy of the whole of %s", path);
}

static void look_through(Twins *twins, uint32_t file, PieceList pieces)
{
    const Recovery *recovery = twins->recovery;
    for (size_t nth = 0; nth < pieces.count; nth++) {
        const Span key = key_of(recovery->volume, pieces.items[nth]);
        uint64_t alike = key.size && *seen_flag(twins, key) ? table_get(&twins->by_key, key) : 0;
        for (size_t tries = 0; alike && tries < MOST_ALIKE;
             tries++, alike = twins->next[alike - 1]) {
            if (recovery->cases.items[alike - 1].file != file)
                compare(twins, alike - 1, file, pieces, nth);
        }
    }
}

const uint32_t *twins_find(Recovery *recovery)
{
    const size_t count = recovery->cases.count;
    Twins twins = {recovery, .by_key.arena = recovery->scratch,
                   .next = ARENA_ARRAY(recovery->scratch, uint32_t, count),
                   .twin = ARENA_ARRAY(recovery->scratch, uint32_t, count)};
    for (uint32_t i = 0; i < count; i++) {
        const Case *subject = &recovery->cases.items[i];
        twins.twin[i] = NO_FILE;
        if (subject->proved || subject->loss || subject->pieces.count == 0)
            continue;
        const Span key = key_of(recovery->volume, subject->pieces.items[0]);
        if (!is_varied(key))
            continue;
        uint64_t *latest = table_at(&twins.by_key, key);
        twins.next[i] = (uint32_t)*latest;
        *latest = i + 1;
        *seen_flag(&twins, key) = true;
    }
    const FileList *files = &recovery->survey->files;
    for (uint32_t file = 0; twins.by_key.count && file < files->count; file++) {
        const Case *other = recovery->case_of[file];
        if (!other)
            look_through(&twins, file, files->items[file].pieces);
        else if (!other->loss)
            look_through(&twins, file, other->pieces);
    }
    return twins.twin;
}
