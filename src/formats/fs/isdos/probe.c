/* Finds iS-DOS volumes by their header or, where that is gone, by their root directory. */
#include "formats/fs/isdos/descriptor.h"

enum {
    FURTHEST_ROOT = 40, /* it follows the bitmap, which takes 32 blocks at most */
    LARGEST_FLOPPY = 86 * 2 * 20,
    FEWEST_BLOCKS = 16,
};

static const IsdosLayout native = {
    .sector_blocks = 4, .sectors = 5, .sides = 2, .ids = {1, 2, 3, 4, 9}};

static Volume volume_on(const Probe *probe, const IsdosLayout *layout)
{
    return (Volume){.arena = probe->arena,
                    .driver = &isdos_driver,
                    .disk = probe->disk,
                    .filesystem = "isdos",
                    .title = "iS-DOS",
                    .unit_size = ISDOS_BLOCK_SIZE,
                    .payload = ISDOS_BLOCK_SIZE,
                    .layout = layout};
}

static bool is_root(Span block, uint32_t number)
{
    return isdos_is_inner(block, number) && span_le16(block, ISDOS_PARENT) == number;
}

/* With no header to vouch for it, more is asked: a run of one byte value must not pass. */
static bool is_surely_root(Span block, uint32_t number)
{
    const uint32_t slots = span_u8(block, ISDOS_SLOT_COUNT);
    return is_root(block, number) && isdos_exists(block) && isdos_name_is_plausible(block) &&
           slots <= ISDOS_SLOTS && span_u8(block, ISDOS_LIVE_COUNT) < slots;
}

static bool has_distinct_ids(const IsdosLayout *layout)
{
    for (uint32_t i = 1; i < layout->sectors; i++)
        if (memchr(layout->ids, layout->ids[i], i))
            return false;
    return true;
}

/* False if the header describes no floppy, as on a RAM disk or a hard disk. */
static bool format_from_header(Span header, IsdosLayout *layout)
{
    IsdosLayout stated = *layout;
    stated.sector_blocks = span_u8(header, ISDOS_HEADER_SECTOR_BLOCKS);
    stated.sectors = span_u8(header, ISDOS_HEADER_SECTORS);
    stated.sides = span_u8(header, ISDOS_HEADER_DRIVE) & ISDOS_TWO_SIDES ? 2 : 1;
    if (stated.sectors == 0 || stated.sectors > ISDOS_TRACK_POSITIONS)
        return false;
    for (uint32_t i = 0; i < stated.sectors; i++)
        stated.ids[i] = span_u8(header, ISDOS_HEADER_SECTOR_TABLE + i) + 1;
    if (!has_distinct_ids(&stated))
        return false;
    *layout = stated;
    return true;
}

/* For a flat image with no header: the native format, or TR-DOS's, if the size is theirs. */
static void format_from_size(uint32_t blocks, IsdosLayout *layout)
{
    const bool on_trdos = blocks == 2560 || blocks == 1280 || blocks == 640;
    if (!on_trdos && blocks != 3200 && blocks != 1600 && blocks != 800)
        return;
    layout->sector_blocks = on_trdos ? 1 : native.sector_blocks;
    layout->sectors = on_trdos ? ISDOS_TRACK_POSITIONS : native.sectors;
    layout->sides = blocks <= 800 ? 1 : 2;
    for (uint32_t i = 0; i < layout->sectors; i++)
        layout->ids[i] = on_trdos ? (uint8_t)(i + 1) : native.ids[i];
}

/* The IDs that the first tracks carry, in rising order. */
static bool format_from_tracks(const Disk *disk, IsdosLayout *layout)
{
    const Sector *sample = disk_find(disk, 0, 0, 1);
    sample = sample ? sample : disk_find(disk, 0, 0, 2);
    if (!sample || sample->size < ISDOS_BLOCK_SIZE || sample->size > 4 * ISDOS_BLOCK_SIZE)
        return false;
    layout->sector_blocks = sample->size / ISDOS_BLOCK_SIZE;
    layout->sides = fs_format_has_sector(disk, 1, 1, sample->size) ? 2 : 1;
    for (uint32_t id = 1; id <= ISDOS_TRACK_POSITIONS; id++)
        if (fs_format_has_sector(disk, 0, id, sample->size))
            layout->ids[layout->sectors++] = (uint8_t)id;
    return layout->sectors && layout->sector_blocks;
}

static bool fits_tracks(const Disk *disk, const IsdosLayout *layout)
{
    for (uint32_t i = 0; i < layout->sectors; i++)
        if (!fs_format_has_sector(disk, 0, layout->ids[i],
                                  layout->sector_blocks * ISDOS_BLOCK_SIZE))
            return false;
    return true;
}

/* The header's table wins, unless a converter has numbered the sectors afresh. */
static void settle_format(const Disk *disk, Span header, IsdosLayout *layout)
{
    IsdosLayout stated = *layout;
    if (!format_from_header(header, &stated))
        return;
    if (disk->tracks && stated.sectors == layout->sectors && !fits_tracks(disk, &stated))
        memcpy(stated.ids, layout->ids, sizeof stated.ids);
    *layout = stated;
}

static uint32_t cylinder_blocks(const IsdosLayout *layout)
{
    return layout->sector_blocks * layout->sectors * layout->sides;
}

static uint32_t blocks_held(const Disk *disk, const IsdosLayout *layout)
{
    if (!disk->tracks)
        return layout->room;
    return fs_formatted_cylinders(disk) * cylinder_blocks(layout);
}

static Volume *add_volume(Probe *probe, IsdosLayout layout, uint32_t blocks)
{
    Volume *volume = probe_add_volume(probe, &isdos_driver);
    const bool on_floppy = layout.sectors && layout.start == 0 && blocks <= LARGEST_FLOPPY;
    const uint32_t held = blocks_held(probe->disk, &layout);
    *volume = volume_on(probe, arena_copy(probe->arena, &layout, sizeof layout));
    volume->unit_count = blocks;
    if (on_floppy)
        volume->geometry =
            (Geometry){.cylinders = (uint32_t)divide_up(blocks, cylinder_blocks(&layout)),
                       .sides = layout.sides,
                       .sectors = layout.sectors,
                       .sector_size = layout.sector_blocks * ISDOS_BLOCK_SIZE,
                       .first_id = 1};
    if (on_floppy && held > blocks && held <= LARGEST_FLOPPY)
        volume->spare_units = held - blocks;
    return volume;
}

/* 0 if there is none. */
static uint32_t find_root(const Volume *trial)
{
    for (uint32_t block = ISDOS_BITMAP_START + 1; block <= FURTHEST_ROOT; block++)
        if (is_surely_root(isdos_block(trial, block).data, block))
            return block;
    return 0;
}

static Grade add_with_header(Probe *probe, IsdosLayout layout, Span header)
{
    const uint32_t blocks = span_le16(header, ISDOS_HEADER_BLOCKS);
    settle_format(probe->disk, header, &layout);
    layout.root = span_le16(header, ISDOS_HEADER_ROOT);
    const Volume trial = volume_on(probe, &layout);
    const bool rooted = is_root(isdos_block(&trial, layout.root).data, layout.root);
    const uint32_t elsewhere = rooted ? 0 : find_root(&trial);
    if (!rooted && !elsewhere && (blocks % 8 || layout.root > FURTHEST_ROOT))
        return GRADE_NO;
    if (elsewhere && elsewhere < blocks)
        layout.root = elsewhere;
    Volume *volume = add_volume(probe, layout, blocks);
    volume->title = isdos_header_is_chic(header) ? "iS-DOS Chic or TASiS" : "iS-DOS Classic";
    volume->evidence = rooted ? "DSK in block 0, and a root directory that names itself"
                              : "DSK in block 0, though the root directory is not where it says";
    return rooted ? GRADE_YES : GRADE_GOOD;
}

/* The bitmap ends where device.sys does, or else at the root; so the size has an upper bound. */
static uint32_t bitmap_reach(const Volume *trial, uint32_t root)
{
    const Span device = span_from(isdos_block(trial, root).data, ISDOS_DESCRIPTOR_SIZE);
    const uint32_t spanned = span_le24(device, ISDOS_LENGTH) / ISDOS_BLOCK_SIZE;
    const bool tells = isdos_is_system_file(device) && span_le16(device, ISDOS_BODY) == 0 &&
                       spanned > ISDOS_BITMAP_START && spanned <= root;
    return MIN(((tells ? spanned : root) - ISDOS_BITMAP_START) * ISDOS_BLOCKS_PER_BITMAP,
               ISDOS_MAX_BLOCKS);
}

static Grade add_without_header(Probe *probe, IsdosLayout layout, uint32_t root)
{
    const Volume trial = volume_on(probe, &layout);
    const uint32_t blocks =
        MIN(blocks_held(probe->disk, &layout) / 8 * 8, bitmap_reach(&trial, root));
    if (blocks <= root)
        return GRADE_NO;
    layout.root = root;
    if (!probe->disk->tracks && layout.start == 0)
        format_from_size(blocks, &layout);
    add_volume(probe, layout, blocks)->evidence =
        "a root directory that names itself, though block 0 is gone";
    return GRADE_GOOD;
}

static Grade probe_start(Probe *probe, IsdosLayout layout)
{
    const Volume trial = volume_on(probe, &layout);
    const Span header = isdos_block(&trial, 0).data;
    if (isdos_header_is_sound(header))
        return add_with_header(probe, layout, header);
    const uint32_t root = find_root(&trial);
    return root ? add_without_header(probe, layout, root) : GRADE_NO;
}

static IsdosLayout flat_layout(uint64_t start, uint64_t end)
{
    return (IsdosLayout){
        .start = start, .room = (uint32_t)MIN(end - start, UINT16_MAX), .sector_blocks = 2};
}

/* The first block, from `from` on, at which a volume seems to start; or `end`. */
static uint64_t next_start(const Disk *disk, uint64_t from, uint64_t end)
{
    Span ahead = {0};
    for (uint64_t at = from; at < end; at++, ahead = span_from(ahead, ISDOS_BLOCK_SIZE)) {
        if (ahead.size == 0)
            ahead = disk_read_flat(disk, at * ISDOS_BLOCK_SIZE, DISK_MAX_READ).data;
        const uint32_t number = span_le16(ahead, ISDOS_FIRST);
        if (span_u8(ahead, ISDOS_HEADER_SECTOR_BLOCKS) - 1U < 4 && isdos_header_is_sound(ahead))
            return at;
        if (number > ISDOS_BITMAP_START && number <= MIN(FURTHEST_ROOT, at - from) &&
            is_surely_root(ahead, number))
            return at - number;
    }
    return end;
}

/* A hard disk has no table of its volumes, and other systems may lie between them. */
static Grade probe_flat(Probe *probe)
{
    const Disk *disk = probe->disk;
    const uint64_t end = disk->size / ISDOS_BLOCK_SIZE;
    Grade best = GRADE_NO;
    for (uint64_t start = 0; start < end;) {
        const Span header = disk_read_flat(disk, start * ISDOS_BLOCK_SIZE, ISDOS_BLOCK_SIZE).data;
        const bool searches = end > LARGEST_FLOPPY || best != GRADE_NO;
        /* With no header to say where it ends, a volume ends where the next one starts. */
        const uint64_t limit =
            searches && !isdos_header_is_sound(header)
                ? next_start(disk, start + FURTHEST_ROOT, MIN(end, start + ISDOS_MAX_BLOCKS))
                : end;
        const Grade grade = probe_start(probe, flat_layout(start, limit));
        best = MAX(best, start ? MIN(grade, GRADE_GOOD) : grade);
        if (!searches && grade == GRADE_NO)
            break;
        const uint32_t taken = grade == GRADE_NO ? 1 : (*VEC_LAST(&probe->volumes))->unit_count;
        start = next_start(disk, start + MAX(taken, grade == GRADE_NO ? 1 : FEWEST_BLOCKS), end);
    }
    for (size_t i = 0; probe->volumes.count > 1 && i < probe->volumes.count; i++)
        probe->volumes.items[i]->spare_units = 0;
    return best;
}

Grade isdos_probe(Probe *probe)
{
    if (!probe->disk->tracks)
        return probe_flat(probe);
    IsdosLayout layout = {0};
    return format_from_tracks(probe->disk, &layout) ? probe_start(probe, layout) : GRADE_NO;
}
