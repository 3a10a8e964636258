/* Finds MDOS3's slots: along a partition's grid, or by looking at every sector. */
#include "formats/fs/mdos/mdos3.h"

enum {
    ALL_MARKS = MDOS3_MARK_INFO | MDOS3_MARK_BOOT | MDOS3_MARK_FAT,
    SMALLEST_VOLUME = 240, /* 40 x 1 x 6 */

    /* From the start of a slot. */
    BOOT_MARK = MDOS_SECTOR_SIZE + MDOS_BOOT_SIGNATURE,
    FAT_MARK = 2 * MDOS_SECTOR_SIZE,
    HALF_SECTOR = MDOS_SECTOR_SIZE / 2,
};

/* One place where the marks say that a slot starts. */
typedef struct Hit {
    uint64_t start;
    uint32_t marks;
} Hit;

typedef struct Search {
    Mdos3Disk *disk;
    VEC(Hit) hits;
    /* By start modulo the slot size. */
    uint32_t support[MDOS3_SLOT_SECTORS]; /* hits with two marks or more */
    uint32_t region[MDOS3_SLOT_SECTORS];  /* its index plus 1 */
} Search;

static uint32_t marks_at(const Disk *disk, uint64_t start)
{
    return (span_matches(mdos3_read(disk, start).data, 0, MDOS_SIGNATURE) ? MDOS3_MARK_INFO : 0) |
           (mdos_boot_is_signed(mdos3_read(disk, start + 1).data) ? MDOS3_MARK_BOOT : 0) |
           (mdos_fat_is_marked(mdos3_read(disk, start + 2).data) ? MDOS3_MARK_FAT : 0);
}

static bool is_strong(uint32_t marks)
{
    return marks & (marks - 1);
}

/* The sectors that the slot's info sector and volume take. */
static uint32_t extent_at(const Disk *disk, uint64_t start)
{
    Geometry geometry;
    const bool legal = mdos_boot_geometry(mdos3_read(disk, start + 1).data, &geometry);
    const uint32_t total = legal ? mdos_geometry_total(&geometry) : 0;
    return MIN(1 + MAX(total, SMALLEST_VOLUME), MDOS3_SLOT_SECTORS);
}

static void add_slot(Mdos3Disk *disk, uint32_t index, Hit hit)
{
    Mdos3Region *region = &disk->regions.items[index];
    const uint32_t number = (uint32_t)((hit.start - region->start) / MDOS3_SLOT_SECTORS);
    region->slots = MAX(region->slots, number + 1);
    region->used++;
    region->headed += hit.marks & MDOS3_MARK_INFO ? 1 : 0;
    VEC_PUSH(disk->probe->arena, &disk->slots, (Mdos3Slot){hit.start, hit.marks, index});
}

/* A last slot that the end of the image cuts still counts. */
static uint64_t slots_in(const Mdos3Disk *disk, Mdos3Partition partition)
{
    const uint64_t held = disk->sectors - MIN(partition.start, disk->sectors);
    return MIN(partition.sectors / MDOS3_SLOT_SECTORS, divide_up(held, MDOS3_SLOT_SECTORS));
}

bool mdos3_partition_has_slots(const Mdos3Disk *disk, Mdos3Partition partition)
{
    for (uint64_t i = 0; i < slots_in(disk, partition); i++)
        if (is_strong(marks_at(disk->probe->disk, partition.start + i * MDOS3_SLOT_SECTORS)))
            return true;
    return false;
}

void mdos3_list_partition(Mdos3Disk *disk, uint32_t number, Mdos3Partition partition)
{
    const uint64_t slots = slots_in(disk, partition);
    VEC_PUSH(
        disk->probe->arena, &disk->regions,
        (Mdos3Region){.start = partition.start, .slots = (uint32_t)slots, .partition = number});
    for (uint64_t i = 0; i < slots; i++) {
        const uint64_t start = partition.start + i * MDOS3_SLOT_SECTORS;
        const uint32_t marks = marks_at(disk->probe->disk, start);
        if (marks)
            add_slot(disk, (uint32_t)disk->regions.count - 1, (Hit){start, marks});
    }
}

/* Names a dump in which these sectors would start a slot, had it been made properly. */
static const char *spoiled_dump(Span sectors)
{
    if (span_matches(sectors, 0, "DSSO") && span_matches(sectors, BOOT_MARK, "DSSO"))
        return "MDOS3 with its bytes swapped in pairs (undo that with dd conv=swab)";
    for (uint32_t at = 0; at <= HALF_SECTOR; at += HALF_SECTOR)
        if (span_matches(sectors, at, "SO") && span_matches(sectors, at + BOOT_MARK / 2, "SO") &&
            span_matches(sectors, at + FAT_MARK / 2, "\xDD\xDD\xDD\xDD"))
            return "MDOS3 with every second byte left out by an 8-bit interface";
    return NULL;
}

/* This test is all that most sectors cost. */
static bool may_start_slot(Span sectors)
{
    const uint8_t first = span_u8(sectors, 0);
    return first == 'S' || first == 'D' || span_u8(sectors, HALF_SECTOR) == 'S' ||
           span_u8(sectors, BOOT_MARK) == 'S' || span_u8(sectors, FAT_MARK) == 0xDD;
}

static void collect_hits(Search *search, uint64_t from, uint64_t to)
{
    Probe *probe = search->disk->probe;
    for (uint64_t start = from; start < to; start++) {
        const Span sectors =
            disk_read_flat(probe->disk, start * MDOS_SECTOR_SIZE, 3 * MDOS_SECTOR_SIZE).data;
        if (!may_start_slot(sectors))
            continue;
        if (!probe->foreign)
            probe->foreign = spoiled_dump(sectors);
        const uint32_t marks = marks_at(probe->disk, start);
        uint32_t *support = &search->support[start % MDOS3_SLOT_SECTORS];
        /* The unused part of a FAT looks like its start, and is everywhere. */
        if (!marks || (marks == MDOS3_MARK_FAT && !*support))
            continue;
        VEC_PUSH(probe->arena, &search->hits, (Hit){start, marks});
        *support += is_strong(marks);
        if (marks == ALL_MARKS && *support > 1)
            start += extent_at(probe->disk, start) - 1;
    }
}

static uint32_t support_of(const Search *search, Hit hit)
{
    return search->support[hit.start % MDOS3_SLOT_SECTORS];
}

/* Of two hits that overlap, the one on the better supported grid stays. */
static void drop_overlaps(Search *search)
{
    Hit *hits = search->hits.items;
    size_t kept = 0;
    for (size_t i = 0; i < search->hits.count; i++) {
        const Hit hit = hits[i];
        if (!support_of(search, hit))
            continue;
        const Hit last = hits[kept ? kept - 1 : 0];
        if (!kept || hit.start >= last.start + extent_at(search->disk->probe->disk, last.start)) {
            hits[kept++] = hit;
            continue;
        }
        const bool wins = support_of(search, hit) > support_of(search, last);
        search->disk->remains += is_strong(wins ? last.marks : hit.marks);
        if (wins)
            hits[kept - 1] = hit;
    }
    search->hits.count = kept;
}

void mdos3_search(Mdos3Disk *disk, uint64_t from, uint64_t to)
{
    Search search = {.disk = disk};
    collect_hits(&search, from, to);
    drop_overlaps(&search);
    /* A file of nothing but slots shows where its unused first ones lie. */
    const bool bare = from == 0 && disk->sectors % MDOS3_SLOT_SECTORS == 0;
    for (size_t i = 0; i < search.hits.count; i++) {
        const Hit hit = search.hits.items[i];
        const uint64_t grid = hit.start % MDOS3_SLOT_SECTORS;
        if (!search.region[grid]) {
            VEC_PUSH(disk->probe->arena, &disk->regions,
                     (Mdos3Region){.start = bare && grid == 0 ? 0 : hit.start});
            search.region[grid] = (uint32_t)disk->regions.count;
        }
        add_slot(disk, search.region[grid] - 1, hit);
    }
}
