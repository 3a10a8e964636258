/*
 * Reads the directories, breadth first, with the volume's own list of entries as the queue: the
 * live tree, then deleted directories, then those that nothing leads to. No block is read as part
 * of a directory twice.
 */
#include <strings.h>

#include "base/limits.h"
#include "base/text.h"
#include "formats/fs/isdos/descriptor.h"

enum {
    OVERLAP_ALLOWANCE = 32, /* times the volume's size: how many blocks all entries may list */
};

typedef enum BlockUse {
    BLOCK_UNSEEN,
    BLOCK_IN_FILE, /* a live one */
    BLOCK_READ,    /* as part of a directory */
} BlockUse;

typedef struct Tree {
    Volume *volume;
    uint8_t *uses;      /* a BlockUse for each block */
    uint32_t *entry_at; /* 1 more than the index of the directory that starts at each block */
    int64_t allowance;
    Span kernel; /* its descriptor, as the header repeats it */
} Tree;

/* A directory that is being read. */
typedef struct Folder {
    uint32_t entry; /* NO_ENTRY for the root */
    UnitList blocks;
    uint32_t depth;
    uint32_t flags; /* that its entries inherit */
} Folder;

static Finding *report(Volume *volume, FindingCode code, Severity severity, uint32_t entry,
                       const char *message)
{
    Finding *finding = finding_add(volume->arena, &volume->findings, code, "%s", message);
    finding->severity = severity;
    finding->entry = entry;
    return finding;
}

static void report_body(Volume *volume, uint32_t entry, const IsdosBody *body, bool loses_data)
{
    if (body->fault)
        report(volume, CODE_BAD_ENTRY, loses_data ? SEVERITY_ERROR : SEVERITY_WARNING, entry,
               arena_printf(volume->arena, "the segment block %s", body->fault))
            ->unit = body->segment_block;
}

static bool starts_directory(const Volume *volume, uint32_t block)
{
    return block < volume->unit_count && isdos_is_inner(isdos_block(volume, block).data, block);
}

/* Deleting takes the directory bit off the outer descriptor, so the inner one has to tell. */
static bool was_directory(const Volume *volume, Span raw)
{
    const uint32_t first = span_le16(raw, ISDOS_FIRST);
    return starts_directory(volume, first) &&
           span_equal(span_sub(raw, 1, ISDOS_NAME_SIZE - 1),
                      span_sub(isdos_block(volume, first).data, 1, ISDOS_NAME_SIZE - 1));
}

static void fill_directory(Tree *tree, Entry *entry, Span raw)
{
    Volume *volume = tree->volume;
    const uint32_t first = span_le16(raw, ISDOS_FIRST);
    const bool live = !(entry->flags & ENTRY_DELETED);
    entry->flags |= ENTRY_DIRECTORY;
    if (live ? starts_directory(volume, first) : was_directory(volume, raw)) {
        const IsdosBody body = isdos_directory_body(volume->arena, volume, first);
        entry->units = body.blocks;
        entry->index_unit = body.segment_block;
        if (live)
            report_body(volume, (uint32_t)volume->entries.count - 1, &body, !body.blocks.count);
    } else if (live) {
        VEC_PUSH(volume->arena, &entry->units, first);
        if (first < volume->unit_count && sector_is_sound(volume_unit_state(volume, first)))
            report(volume, CODE_BAD_ENTRY, SEVERITY_ERROR, (uint32_t)volume->entries.count - 1,
                   "its first block is not the start of a directory")
                ->unit = first;
    }
}

/* A freed segment block may have been used again, for data or for another file's segments. */
static void doubt_segments(const Volume *volume, Entry *entry, const IsdosBody *body)
{
    const uint64_t needed = divide_up(entry->size, ISDOS_BLOCK_SIZE);
    bool covers = !body->fault && body->blocks.count >= needed;
    for (size_t i = 0; i < body->blocks.count; i++)
        covers &= volume_role(volume, body->blocks.items[i]) == UNIT_DATA;
    if (!covers)
        entry->units = (UnitList){0};
    else if (body->blocks.count > needed)
        entry->flags |= ENTRY_AMBIGUOUS;
}

static void fill_file(Tree *tree, Entry *entry, Span raw)
{
    Volume *volume = tree->volume;
    const IsdosBody body = isdos_file_body(volume->arena, volume, raw);
    entry->size = span_le24(raw, ISDOS_LENGTH);
    entry->units = body.blocks;
    entry->index_unit = body.segment_block;
    tree->allowance -= (int64_t)body.blocks.count;
    if (isdos_is_system_file(raw))
        entry->flags |= ENTRY_IN_SYSTEM | ENTRY_PINNED | ENTRY_CONTIGUOUS;
    if (span_equal(span_sub(raw, 0, ISDOS_NAME_SIZE), span_sub(tree->kernel, 0, ISDOS_NAME_SIZE)))
        entry->flags |= ENTRY_PINNED;
    if (strncasecmp((const char *)raw.data + ISDOS_STEM_SIZE, "bad", 3) == 0)
        entry->flags |= ENTRY_HOLDS_BAD | ENTRY_PINNED;

    if (entry->flags & ENTRY_DELETED) {
        if (body.segment_block != NO_UNIT)
            doubt_segments(volume, entry, &body);
        return;
    }
    report_body(volume, (uint32_t)volume->entries.count - 1, &body,
                !body.blocks.count && entry->size);
    for (size_t i = 0; i < body.blocks.count; i++) {
        const uint32_t block = body.blocks.items[i];
        if (block < volume->unit_count && tree->uses[block] == BLOCK_UNSEEN)
            tree->uses[block] = BLOCK_IN_FILE;
    }
}

static void add_entry(Tree *tree, const Folder *folder, uint32_t slot, Span stored, uint32_t flags)
{
    Volume *volume = tree->volume;
    IsdosDetail *detail = ARENA_NEW(volume->arena, IsdosDetail);
    const Span raw = SPAN_OF(detail->raw);
    span_copy(detail->raw, raw.size, stored);
    detail->directory = folder->blocks.items[0];
    detail->depth = folder->depth + 1;
    if (flags & ENTRY_DELETED && detail->raw[0] == 0)
        detail->raw[0] = ISDOS_LOST_LETTER;
    if (!(flags & ENTRY_DELETED) && !isdos_name_is_legal(raw))
        flags |= ENTRY_BAD_NAME;

    Entry *entry = volume_add_entry(volume, isdos_name(volume->arena, raw), slot, flags);
    entry->parent = folder->entry;
    entry->detail = detail;
    entry->attributes = isdos_attributes(volume->arena, raw);
    entry->date = isdos_date(volume->arena, span_le16(raw, ISDOS_DATE));
    if (isdos_is_directory(raw) || (!isdos_exists(raw) && was_directory(volume, raw)))
        fill_directory(tree, entry, raw);
    else
        fill_file(tree, entry, raw);
}

/* Packing or sorting a directory leaves copies of its entries past the count. */
static bool is_stale_copy(const Volume *volume, size_t first_entry, Span raw)
{
    enum {
        SAME = ISDOS_BODY + 2
    };
    for (size_t i = first_entry; i < volume->entries.count; i++) {
        const IsdosDetail *detail = volume->entries.items[i].detail;
        if (span_equal(span_sub(raw, 0, SAME), (Span){detail->raw, SAME}))
            return true;
    }
    return false;
}

static void check_inner(Volume *volume, const Folder *folder, uint32_t parent)
{
    Arena *arena = volume->arena;
    const uint32_t first = folder->blocks.items[0];
    const Span inner = isdos_slot(volume, folder->blocks, 0);
    const uint32_t slots = span_u8(inner, ISDOS_SLOT_COUNT);
    const uint32_t room = (uint32_t)MIN(folder->blocks.count * ISDOS_SLOTS_PER_BLOCK, ISDOS_SLOTS);
    const uint8_t live = (uint8_t)isdos_count_live(volume, folder->blocks);
    const uint8_t stated = span_u8(inner, ISDOS_LIVE_COUNT);
    const char *subject = folder->entry == NO_ENTRY ? "the root directory" : "the directory";
    if (slots == 0 || slots > room) {
        report(volume, CODE_BAD_COUNT, SEVERITY_WARNING, folder->entry,
               arena_printf(arena, "%s says that it uses %u of its %u slots", subject, slots, room))
            ->unit = first;
    } else if (stated != live) {
        Finding *finding = report(volume, CODE_BAD_COUNT, SEVERITY_WARNING, folder->entry,
                                  arena_printf(arena, "%s counts %s, but has %u", subject,
                                               text_count(arena, stated, "entry"), live));
        finding->unit = first;
        /* A count above the entries may be the only sign that the slot count has shrunk. */
        if (stated < slots)
            volume_fix_write(volume, finding_fix(arena, finding, "set the count to %u", live),
                             first, ISDOS_LIVE_COUNT, (Span){&live, 1});
    }
    if (span_le16(inner, ISDOS_PARENT) != parent)
        report(volume, CODE_BAD_ENTRY, SEVERITY_WARNING, folder->entry,
               arena_printf(arena, "%s gives block %u as its parent, not %u", subject,
                            span_le16(inner, ISDOS_PARENT), parent))
            ->unit = first;
}

/* Whether the block can be read as part of this directory, which it then is. */
static bool claim(Tree *tree, const Folder *folder, uint32_t block)
{
    if (block >= tree->volume->unit_count || tree->uses[block] == BLOCK_READ ||
        (folder->flags && tree->uses[block] == BLOCK_IN_FILE))
        return false;
    tree->uses[block] = BLOCK_READ;
    return true;
}

static void read_folder(Tree *tree, const Folder *folder, uint32_t slots)
{
    Volume *volume = tree->volume;
    const size_t first_entry = volume->entries.count;
    const size_t room = MIN(folder->blocks.count * ISDOS_SLOTS_PER_BLOCK, ISDOS_SLOTS);
    bool readable = false;
    for (uint32_t slot = 0; slot < room && tree->allowance > 0; slot++) {
        if (slot % ISDOS_SLOTS_PER_BLOCK == 0)
            readable = claim(tree, folder, folder->blocks.items[slot / ISDOS_SLOTS_PER_BLOCK]);
        const Span raw = isdos_slot(volume, folder->blocks, slot);
        if (!readable || slot == 0)
            continue;
        if (slot < slots && isdos_exists(raw) && !folder->flags)
            add_entry(tree, folder, slot, raw, 0);
        else if (slot < slots && isdos_could_be_file(volume, raw))
            add_entry(tree, folder, slot, raw, ENTRY_DELETED | folder->flags);
        else if (isdos_could_be_file(volume, raw) && !is_stale_copy(volume, first_entry, raw))
            add_entry(tree, folder, slot, raw, ENTRY_DELETED | ENTRY_UNORDERED | folder->flags);
    }
}

static void enter(Tree *tree, uint32_t index)
{
    Volume *volume = tree->volume;
    const Entry *entry = &volume->entries.items[index];
    IsdosDetail *detail = (IsdosDetail *)entry->detail;
    const Folder folder = {index, entry->units, detail->depth,
                           entry->flags & (ENTRY_DELETED | ENTRY_ORPHAN)};
    const uint32_t first = folder.blocks.count ? folder.blocks.items[0] : NO_UNIT;
    if (!starts_directory(volume, first) || tree->uses[first] == BLOCK_READ ||
        (folder.flags && tree->uses[first] == BLOCK_IN_FILE))
        return;
    if (folder.depth > LIMIT_DIRECTORY_DEPTH) {
        if (!folder.flags)
            report(volume, CODE_LIMIT, SEVERITY_WARNING, index,
                   "the directory is nested too deeply to be read as part of the tree");
        return;
    }
    detail->entered = true;
    detail->was_empty = isdos_count_live(volume, folder.blocks) == 0;
    tree->entry_at[first] = index + 1;
    if (!folder.flags)
        check_inner(volume, &folder, detail->directory);
    read_folder(tree, &folder, span_u8(isdos_block(volume, first).data, ISDOS_SLOT_COUNT));
}

/* Enters the directories from that entry on, and those that they lead to. */
static void enter_all(Tree *tree, size_t from, uint32_t deleted)
{
    for (size_t i = from; i < tree->volume->entries.count; i++) {
        const uint32_t flags = tree->volume->entries.items[i].flags;
        if (flags & ENTRY_DIRECTORY && (flags & ENTRY_DELETED) == deleted)
            enter(tree, (uint32_t)i);
    }
}

static bool is_lost_directory(const Tree *tree, uint32_t block)
{
    const Volume *volume = tree->volume;
    if (block >= volume->unit_count || tree->uses[block] != BLOCK_UNSEEN)
        return false;
    const Span inner = isdos_block(volume, block).data;
    return isdos_is_inner(inner, block) && isdos_name_is_plausible(inner) &&
           span_le16(inner, ISDOS_PARENT) < volume->unit_count &&
           span_u8(inner, ISDOS_SLOT_COUNT) > 1 && span_u8(inner, ISDOS_SLOT_COUNT) <= ISDOS_SLOTS;
}

/* It goes under the parent that it names, if that is known; else under the root. */
static void adopt(Tree *tree, uint32_t block)
{
    Volume *volume = tree->volume;
    const Span inner = isdos_block(volume, block).data;
    uint32_t parent_block = span_le16(inner, ISDOS_PARENT);
    Folder parent = {.entry = tree->entry_at[parent_block] - 1, .blocks = {&parent_block, 1, 1}};
    if (parent.entry == NO_ENTRY)
        parent_block = volume->root_unit;
    else
        parent.depth = ((const IsdosDetail *)volume->entries.items[parent.entry].detail)->depth;
    if (parent.depth >= LIMIT_DIRECTORY_DEPTH) {
        parent = (Folder){.entry = NO_ENTRY, .blocks = parent.blocks};
        parent_block = volume->root_unit;
    }
    const size_t index = volume->entries.count;
    add_entry(tree, &parent, 0, inner, ENTRY_DELETED | ENTRY_ORPHAN | ENTRY_UNORDERED);
    enter_all(tree, index, ENTRY_DELETED);
}

/* Those whose parent is lost too wait for the second round, by when it has led to them. */
static void adopt_lost(Tree *tree)
{
    const Volume *volume = tree->volume;
    for (int round = 0; round < 2; round++) {
        for (uint32_t block = isdos_bitmap_end(volume); block < volume->unit_count; block++) {
            if (tree->allowance <= 0 || !is_lost_directory(tree, block))
                continue;
            const uint32_t parent = span_le16(isdos_block(volume, block).data, ISDOS_PARENT);
            if (round > 0 || !is_lost_directory(tree, parent))
                adopt(tree, block);
        }
    }
}

/* A root whose own descriptor is gone still shows what lies beside that. */
static void read_root(Tree *tree, IsdosLayout *layout)
{
    Volume *volume = tree->volume;
    Folder root = {.entry = NO_ENTRY};
    volume->directory_lost = !starts_directory(volume, layout->root);
    layout->root_blocks = (UnitList){0};
    if (volume->directory_lost) {
        VEC_PUSH(volume->arena, &layout->root_blocks, layout->root);
        root.blocks = layout->root_blocks;
        root.flags = ENTRY_DELETED | ENTRY_ORPHAN;
        read_folder(tree, &root, ISDOS_SLOTS_PER_BLOCK);
        return;
    }
    const IsdosBody body = isdos_directory_body(volume->arena, volume, layout->root);
    layout->root_blocks = root.blocks = body.blocks;
    if (body.segment_block != NO_UNIT)
        VEC_PUSH(volume->arena, &layout->root_blocks, body.segment_block);
    report_body(volume, NO_ENTRY, &body, false);
    check_inner(volume, &root, layout->root);
    read_folder(tree, &root, span_u8(isdos_slot(volume, root.blocks, 0), ISDOS_SLOT_COUNT));
}

void isdos_load_tree(Volume *volume, IsdosLayout *layout)
{
    Tree tree = {.volume = volume,
                 .uses = ARENA_ARRAY(volume->arena, uint8_t, volume->unit_count),
                 .entry_at = ARENA_ARRAY(volume->arena, uint32_t, volume->unit_count),
                 .allowance = (int64_t)volume->unit_count * OVERLAP_ALLOWANCE + ISDOS_MAX_BLOCKS,
                 .kernel = span_from(isdos_block(volume, 0).data, ISDOS_HEADER_KERNEL)};
    read_root(&tree, layout);
    enter_all(&tree, 0, 0);
    enter_all(&tree, 0, ENTRY_DELETED);
    adopt_lost(&tree);
    if (tree.allowance <= 0)
        report(volume, CODE_LIMIT, SEVERITY_WARNING, NO_ENTRY,
               "the entries list the volume's blocks many times over, so not all were read");
}
