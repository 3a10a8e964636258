/* Gathers directory slots into files. */
#include <stdlib.h>

#include "formats/fs/cpm/driver.h"

enum {
    MAX_GENERATIONS = 16, /* of one deleted name, that are weighed against each other */
};

/* A slot that belongs to some file. */
typedef struct Part {
    CpmName name;
    uint8_t owner; /* the user; or CPM_STATUS_FREE */
    uint32_t index, number;
} Part;

typedef struct Grouping {
    Arena *arena;
    const CpmDirectory *directory;
    CpmFileList files;
} Grouping;

static int compare_names(const Part *a, const Part *b)
{
    const int order = memcmp(a->name.bytes, b->name.bytes, CPM_NAME_SIZE);
    return order ? order : a->owner - b->owner;
}

static int compare_parts(const void *left, const void *right)
{
    const Part *a = left;
    const Part *b = right;
    const int order = compare_names(a, b);
    if (order)
        return order;
    return a->index != b->index ? (int)a->index - (int)b->index : (int)a->number - (int)b->number;
}

static int compare_files(const void *left, const void *right)
{
    const CpmFile *a = left;
    const CpmFile *b = right;
    return (int)a->slots.items[0] - (int)b->slots.items[0];
}

static bool share_a_block(const CpmFormat *format, const CpmSlot *a, const CpmSlot *b)
{
    const uint32_t a_count = cpm_slot_span(a, format);
    const uint32_t b_count = cpm_slot_span(b, format);
    for (uint32_t i = 0; i < a_count; i++) {
        const uint32_t block = cpm_slot_block(a, format, i);
        for (uint32_t k = 0; block && k < b_count; k++)
            if (cpm_slot_block(b, format, k) == block)
                return true;
    }
    return false;
}

/*
 * A slot with a spoiled status joins a live file of its name, or else user 0. If it starts in a
 * block of a live file it was more likely a deleted one, and is of no use.
 */
static bool adopt_stray(const CpmDirectory *directory, const CpmSlot *stray, uint8_t *user)
{
    const CpmFormat *format = directory->format;
    const uint32_t first = cpm_slot_block(stray, format, 0);
    *user = 0;
    for (uint32_t i = 0; i < directory->count; i++) {
        const CpmSlot *slot = &directory->slots[i];
        if (directory->kinds[i] != SLOT_FILE)
            continue;
        for (uint32_t k = 0; k < cpm_blocks_per_slot(format); k++)
            if (cpm_slot_block(slot, format, k) == first)
                return false;
        if (cpm_same_name(slot, stray))
            *user = slot->status;
    }
    return first >= cpm_directory_blocks(format) && first < format->blocks;
}

static size_t collect_parts(const CpmDirectory *directory, Part *parts)
{
    size_t count = 0;
    for (uint32_t i = 0; i < directory->count; i++) {
        const CpmSlot *slot = &directory->slots[i];
        CpmSlotKind *kind = &directory->kinds[i];
        uint8_t owner = slot->status;
        if (*kind == SLOT_STRAY && !adopt_stray(directory, slot, &owner))
            *kind = SLOT_JUNK;
        if (cpm_kind_is_entry(*kind))
            parts[count++] =
                (Part){cpm_slot_name(slot), owner, cpm_slot_index(slot, directory->format), i};
    }
    return count;
}

static void start_file(Grouping *grouping, const Part *part)
{
    const bool deleted = part->owner == CPM_STATUS_FREE;
    CpmFile file = {.directory = grouping->directory,
                    .user = deleted ? 0 : part->owner,
                    .flags = deleted ? ENTRY_DELETED : 0};
    VEC_PUSH(grouping->arena, &file.slots, part->number);
    VEC_PUSH(grouping->arena, &grouping->files, file);
}

/* The DOS finds the first slot of each index. Any others make further files of the same name. */
static void group_live(Grouping *grouping, const Part *parts, size_t count)
{
    const size_t first_file = grouping->files.count;
    size_t repeat = 0;
    for (size_t i = 0; i < count; i++) {
        repeat = i && parts[i].index == parts[i - 1].index ? repeat + 1 : 0;
        if (first_file + repeat == grouping->files.count)
            start_file(grouping, &parts[i]);
        else
            VEC_PUSH(grouping->arena, &grouping->files.items[first_file + repeat].slots,
                     parts[i].number);
    }
    CpmFile *files = grouping->files.items;
    for (size_t i = first_file + 1; i < grouping->files.count; i++)
        files[i].original = arena_copy(grouping->arena, &files[first_file], sizeof *files);
}

/* How well a slot would continue a deleted file; 0 if it cannot. */
static uint32_t rate_sequel(const CpmFile *file, const Part *part, bool may_skip)
{
    const CpmFormat *format = file->directory->format;
    const size_t count = file->slots.count;
    const CpmSlot *last = cpm_file_slot(file, count - 1);
    const CpmSlot *next = &file->directory->slots[part->number];
    const uint32_t index = cpm_slot_index(last, format);
    if (!cpm_slot_is_full(last, format) || index >= part->index ||
        (index + 1 < part->index && !may_skip))
        return 0;
    for (size_t i = count - MIN(count, MAX_GENERATIONS); i < count; i++)
        if (share_a_block(format, cpm_file_slot(file, i), next))
            return 0;

    /* The DOS takes the next free slot and the next free block, so the nearest is the likeliest. */
    const uint32_t last_block = cpm_slot_block(last, format, cpm_blocks_per_slot(format) - 1);
    const uint32_t next_block = cpm_slot_block(next, format, 0);
    const int distance = (int)part->number - (int)*VEC_LAST(&file->slots);
    const uint32_t signs =
        4U * (distance > 0) + (next_block > last_block) + (next_block == last_block + 1);
    return (signs + 1) * CPM_MAX_SLOTS - (uint32_t)abs(distance);
}

/* How each of the latest files of a name would go with each of its slots of the next index. */
typedef struct Ratings {
    uint32_t of[MAX_GENERATIONS][MAX_GENERATIONS];
    size_t files, parts;
} Ratings;

/* Finds the best pair of a file and a part that are both still free. */
static bool best_pair(const Ratings *ratings, const bool *extended, const bool *taken, size_t *file,
                      size_t *part)
{
    uint32_t best = 0;
    for (size_t f = 0; f < ratings->files; f++) {
        for (size_t p = 0; p < ratings->parts; p++) {
            if (!extended[f] && !taken[p] && ratings->of[f][p] > best) {
                best = ratings->of[f][p];
                *file = f;
                *part = p;
            }
        }
    }
    return best;
}

static bool has_rival(const Ratings *ratings, size_t file, size_t part)
{
    for (size_t i = 0; i < MAX_GENERATIONS; i++)
        if ((i != part && ratings->of[file][i]) || (i != file && ratings->of[i][part]))
            return true;
    return false;
}

/* Gives slots of one name and index to the files that they continue, or starts new files. */
static void place_level(Grouping *grouping, size_t first_file, const Part *parts, size_t count,
                        bool may_skip)
{
    Ratings ratings = {.files = MIN(grouping->files.count - first_file, MAX_GENERATIONS),
                       .parts = MIN(count, MAX_GENERATIONS)};
    const size_t base = grouping->files.count - ratings.files;
    for (size_t f = 0; f < ratings.files; f++)
        for (size_t p = 0; p < ratings.parts; p++)
            ratings.of[f][p] = rate_sequel(&grouping->files.items[base + f], &parts[p], may_skip);

    bool extended[MAX_GENERATIONS] = {0};
    bool taken[MAX_GENERATIONS] = {0};
    for (size_t f = 0, p = 0; best_pair(&ratings, extended, taken, &f, &p);) {
        CpmFile *file = &grouping->files.items[base + f];
        if (has_rival(&ratings, f, p) || parts[p].number < *VEC_LAST(&file->slots))
            file->flags |= ENTRY_AMBIGUOUS;
        VEC_PUSH(grouping->arena, &file->slots, parts[p].number);
        extended[f] = taken[p] = true;
    }
    for (size_t p = 0; p < count; p++)
        if (p >= MAX_GENERATIONS || !taken[p])
            start_file(grouping, &parts[p]);
}

/* A name may have been saved and erased many times, so its slots are never joined by name alone. */
static void group_deleted(Grouping *grouping, const Part *parts, size_t count)
{
    bool one_generation = true;
    for (size_t i = 1; i < count; i++)
        one_generation &= parts[i].index != parts[i - 1].index;

    const size_t first_file = grouping->files.count;
    for (size_t start = 0, end = 0; start < count; start = end) {
        while (end < count && parts[end].index == parts[start].index)
            end++;
        place_level(grouping, first_file, parts + start, end - start, one_generation);
    }
}

CpmFileList cpm_group_files(Arena *arena, const CpmDirectory *directory)
{
    Grouping grouping = {.arena = arena, .directory = directory};
    Part *parts = ARENA_ARRAY(arena, Part, directory->count);
    const size_t count = collect_parts(directory, parts);
    qsort(parts, count, sizeof *parts, compare_parts);
    for (size_t start = 0, end = 0; start < count; start = end) {
        while (end < count && compare_names(&parts[end], &parts[start]) == 0)
            end++;
        if (parts[start].owner == CPM_STATUS_FREE)
            group_deleted(&grouping, parts + start, end - start);
        else
            group_live(&grouping, parts + start, end - start);
    }
    if (grouping.files.count)
        qsort(grouping.files.items, grouping.files.count, sizeof(CpmFile), compare_files);
    return grouping.files;
}
