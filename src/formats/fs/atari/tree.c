#include "formats/fs/atari/tree.h"

#include "base/limits.h"
#include "formats/fs/atari/directory.h"

typedef struct Tree {
    Volume *volume;
    bool *read; /* for each sector: it has been read as part of a directory */
} Tree;

static uint32_t depth_of(const Volume *volume, uint32_t entry)
{
    uint32_t depth = 0;
    for (; entry != NO_ENTRY; entry = volume->entries.items[entry].parent)
        depth++;
    return depth;
}

static bool is_unread(const Tree *tree, uint32_t first)
{
    for (uint32_t sector = first; sector < first + ATARI_DIRECTORY_SECTORS; sector++)
        if (!atari_is_data(tree->volume, sector) || tree->read[sector])
            return false;
    return true;
}

static void descend(const Tree *tree, uint32_t index)
{
    Volume *volume = tree->volume;
    const uint32_t first = volume->entries.items[index].units.items[0];
    if (!is_unread(tree, first))
        return;
    memset(tree->read + first, true, ATARI_DIRECTORY_SECTORS);
    if (depth_of(volume, index) > LIMIT_DIRECTORY_DEPTH)
        finding_add(volume->arena, &volume->findings, CODE_LIMIT,
                    "directories more than %d deep are not read", LIMIT_DIRECTORY_DEPTH)
            ->entry = index;
    else
        directory_load(volume, first, index);
}

/* The entries are their own queue: what one directory adds is reached later in the loop. */
static void descend_from(const Tree *tree, size_t from, uint32_t deleted)
{
    for (size_t i = from; i < tree->volume->entries.count; i++) {
        const uint32_t flags = tree->volume->entries.items[i].flags;
        if (flags & ENTRY_DIRECTORY && (flags & ENTRY_DELETED) == deleted)
            descend(tree, (uint32_t)i);
    }
}

static bool is_stray_directory(const Tree *tree, uint32_t first)
{
    const Volume *volume = tree->volume;
    const Slot head = slot_read(volume, first, 0);
    if (head.kind == SLOT_UNUSED || !slot_name_is_legal(&head) || !is_unread(tree, first) ||
        !slot_run_is_directory(volume, first))
        return false;
    for (uint32_t index = 0; index < SLOTS_IN_DIRECTORY; index++) {
        const Slot slot = slot_read(volume, first, index);
        if (slot.kind == SLOT_DIRECTORY || slot_chain_fits(volume, &slot, slot_form(volume, &slot)))
            return true;
    }
    return false;
}

static void adopt(const Tree *tree, uint32_t first)
{
    if (!is_unread(tree, first))
        return;
    Volume *volume = tree->volume;
    Slot slot = {.kind = SLOT_DIRECTORY, .count = ATARI_DIRECTORY_SECTORS, .first = first};
    slot_set_name(&slot, arena_printf(volume->arena, "DIR%u", first));
    directory_add_subdirectory(volume, &slot, ENTRY_DELETED | ENTRY_ORPHAN | ENTRY_UNORDERED);
    descend_from(tree, volume->entries.count - 1, ENTRY_DELETED);
}

/* Subdirectories outlive a quick format or a wiped root, and keep the names below them. */
static void adopt_strays(const Tree *tree)
{
    const Volume *volume = tree->volume;
    UnitList strays = {0};
    bool *is_child = ARENA_ARRAY(volume->arena, bool, volume->unit_count);
    for (uint32_t first = 1; first < volume->unit_count; first++) {
        if (!is_stray_directory(tree, first))
            continue;
        VEC_PUSH(volume->arena, &strays, first);
        for (uint32_t index = 0; index < SLOTS_IN_DIRECTORY; index++) {
            const Slot slot = slot_read(volume, first, index);
            if (slot.count == ATARI_DIRECTORY_SECTORS && slot.first < volume->unit_count)
                is_child[slot.first] = true;
        }
        first += ATARI_DIRECTORY_SECTORS - 1;
    }
    for (size_t i = 0; i < strays.count; i++)
        if (!is_child[strays.items[i]])
            adopt(tree, strays.items[i]);
    for (size_t i = 0; i < strays.count; i++)
        adopt(tree, strays.items[i]); /* those whose parents form a ring */
}

/* An empty root is a loss only if chains lie in sectors that the VTOC still holds. */
static void judge_empty_root(Volume *volume, size_t findings_before)
{
    const bool only_used = !volume->map_lost && !atari_layout(volume)->only_chains;
    volume->directory_lost = census_shows_files(trailer_census(volume, only_used));
    if (volume->directory_lost) {
        volume->findings.count = findings_before; /* one loss, not one for each sector */
        if (!atari_is_blank(volume, ATARI_ROOT))
            volume->entries.count = 0;
    } else if (atari_layout(volume)->hides_program) {
        fact_add(volume->arena, &volume->facts, "Boot program",
                 "lies outside the empty directory, so nothing is ever written to this disk");
    } else if (trailer_census(volume, false).files > 0) {
        fact_add(volume->arena, &volume->facts, "Old files",
                 "lie in free sectors under an empty directory, as after a quick format");
    }
}

static bool root_has_junk(const Volume *volume)
{
    for (uint32_t index = 0; index < SLOTS_IN_SECTOR; index++) {
        const Slot slot = slot_read(volume, ATARI_ROOT, index);
        if (slot_is_junk(volume, &slot))
            return true;
    }
    return false;
}

/* Old entries behind a blank first sector do not count, nor does junk that passes for one. */
static bool root_is_empty(const Volume *volume)
{
    for (size_t i = 0; i < volume->entries.count; i++) {
        const Entry *entry = &volume->entries.items[i];
        const AtariEntry *detail = entry->detail;
        if (!(entry->flags & ENTRY_DELETED) && slot_is_plausible(volume, &detail->slot))
            return false;
    }
    return volume->entries.count == 0 || root_has_junk(volume) ||
           atari_is_blank(volume, ATARI_ROOT);
}

void tree_load(Volume *volume)
{
    const Tree tree = {volume, ARENA_ARRAY(volume->arena, bool, volume->unit_count)};
    const size_t findings_before = volume->findings.count;
    volume->root_unit = ATARI_ROOT;
    directory_load(volume, ATARI_ROOT, NO_ENTRY);
    const bool empty = root_is_empty(volume);
    if (empty)
        judge_empty_root(volume, findings_before);

    /* The live tree goes first, since it may have taken over a deleted directory's sectors. */
    descend_from(&tree, 0, 0);
    descend_from(&tree, 0, ENTRY_DELETED);
    if (empty || atari_layout(volume)->variant == ATARI_MYDOS)
        adopt_strays(&tree);
}
