/* Makes a volume of each slot of an MDOS3 hard disk, card or bare file. */
#include "formats/fs/mdos/mdos3.h"

#include "base/text.h"
#include "formats/name.h"

enum {
    INFO_DESCRIPTION = 4,
    INFO_DESCRIPTION_SIZE = 32,
    INFO_PROTECTION = 36,
    INFO_SIZE = 37,
    SMALLEST_DISK = 721, /* an info sector and a D40 */
    MOST_REGION_FACTS = 16,
};

bool mdos3_region_is_certain(const Mdos3Disk *disk, const Mdos3Region *region)
{
    const bool bare = region->start == 0 && disk->sectors % MDOS3_SLOT_SECTORS == 0;
    return region->partition || region->headed || region->used > 1 || bare;
}

static void load_slot(Volume *volume)
{
    mdos_driver.load(volume);
    const Span info = mdos3_read(volume->disk, mdos_layout(volume)->start - 1).data;
    if (!span_matches(info, 0, MDOS_SIGNATURE))
        return;
    const char *description = name_label(
        volume->arena, span_sub(info, INFO_DESCRIPTION, INFO_DESCRIPTION_SIZE), CHARSET_KOI8CS);
    volume->write_protected = span_u8(info, INFO_PROTECTION) == '1';
    fact_add(volume->arena, &volume->facts, "Description", "%s", description);
    fact_add(volume->arena, &volume->facts, "Read-only", "%s",
             volume->write_protected ? "yes" : "no");
    if (!*volume->label)
        volume->label = description;
}

static void offer_info(Probe *probe, Finding *finding, uint64_t start)
{
    const Stretch old = mdos3_read(probe->disk, start);
    const uint8_t protection = span_u8(old.data, INFO_PROTECTION);
    const bool keeps_rest = protection == '0' || protection == '1';
    Fix *fix = finding_fix(probe->arena, finding, "%s",
                           keeps_rest ? "write SDOS at its start"
                                      : "write one, described by the disk's name and writable");
    /* Deleting a slot on purpose may do just this to it. */
    fix->guess = true;

    uint8_t info[INFO_SIZE];
    memset(info, ' ', sizeof info);
    span_copy(info, INFO_DESCRIPTION, span_text(MDOS_SIGNATURE));
    const Span boot = mdos3_read(probe->disk, start + 1).data;
    const Span label = span_trim_end(span_sub(boot, MDOS_BOOT_LABEL, MDOS_LABEL_SIZE), 0);
    if (mdos_boot_is_signed(boot))
        span_copy(info + INFO_DESCRIPTION, label.size, label);
    info[INFO_PROTECTION] = '0';
    fix_write(probe->arena, fix, old.offset,
              (Span){info, keeps_rest ? INFO_DESCRIPTION : INFO_SIZE});
}

static void add_volume(Mdos3Disk *disk, size_t nth, const Driver *driver)
{
    Probe *probe = disk->probe;
    const Mdos3Slot *slot = &disk->slots.items[nth];
    const Mdos3Region *region = &disk->regions.items[slot->region];
    const uint64_t next = nth + 1 < disk->slots.count ? slot[1].start : disk->sectors;
    const uint32_t room = (uint32_t)MIN(next - slot->start, MDOS3_SLOT_SECTORS) - 1;
    const MdosLayout layout = {.start = slot->start + 1, .room = room, .in_slot = true};
    if (mdos_probe_at(probe, layout) == GRADE_NO)
        return;

    Volume *volume = *VEC_LAST(&probe->volumes);
    const uint32_t number = (uint32_t)((slot->start - region->start) / MDOS3_SLOT_SECTORS);
    const bool certain = mdos3_region_is_certain(disk, region);
    volume->driver = driver;
    volume->index = region->first_index + number;
    volume->title = certain ? "MDOS3" : "Didaktik MDOS, inside a larger disk";
    if (slot->marks & MDOS3_MARK_INFO)
        return;
    /* What lies round a floppy image on a FAT card may well be another file. */
    const bool ours = certain && !region->in_foreign_space;
    if (!ours)
        volume->spare_units = 0;
    if (!certain)
        return;
    Finding *finding = finding_add(
        probe->arena, &probe->findings, CODE_BAD_HEADER,
        "slot %u holds a disk but no info sector, so MDOS3 takes it for unused", volume->index);
    finding->severity = SEVERITY_WARNING;
    if (ours)
        offer_info(probe, finding, slot->start);
}

/* The MDOS3 partition that starts first at or after `from`; or 0. */
static uint32_t next_partition(const Disk *disk, uint64_t from, Mdos3Partition *next)
{
    uint32_t found = 0;
    for (uint32_t number = 1; number <= MDOS3_PARTITIONS; number++) {
        Mdos3Partition partition;
        if (mdos3_partition(disk, number, &partition) && partition.start >= from &&
            (!found || partition.start < next->start)) {
            found = number;
            *next = partition;
        }
    }
    return found;
}

/* The slots come out in the order of their sectors. What no partition explains is searched. */
static void find_slots(Mdos3Disk *disk)
{
    uint64_t searched = 0;
    Mdos3Partition partition = {0};
    for (uint32_t number;
         (number =
              next_partition(disk->probe->disk, MAX(searched, partition.start + 1), &partition));) {
        if (!mdos3_partition_has_slots(disk, partition))
            continue;
        mdos3_search(disk, searched, partition.start);
        mdos3_list_partition(disk, number, partition);
        searched = mdos3_region_end(VEC_LAST(&disk->regions));
    }
    mdos3_search(disk, searched, disk->sectors);
}

/* Partitions come first and in the table's order, so that a stray find renumbers nothing. */
static void number_regions(Mdos3Disk *disk)
{
    uint32_t next = 0;
    for (uint32_t turn = 1; turn <= MDOS3_PARTITIONS + 1; turn++) {
        for (size_t i = 0; i < disk->regions.count; i++) {
            Mdos3Region *region = &disk->regions.items[i];
            if (region->partition == turn % (MDOS3_PARTITIONS + 1)) {
                region->first_index = next;
                next += region->slots;
            }
        }
    }
}

static const char *region_kind(const Mdos3Disk *disk, const Mdos3Region *region)
{
    if (region->partition)
        return arena_printf(disk->probe->arena, "partition %u", region->partition);
    if (!mdos3_region_is_certain(disk, region))
        return "a floppy image";
    if (region->in_foreign_space)
        return "slots in another system's space";
    return region->start ? "slots with no partition" : "bare slots";
}

static void add_facts(const Mdos3Disk *disk)
{
    Arena *arena = disk->probe->arena;
    FactList *facts = &disk->probe->facts;
    for (size_t i = 0; i < MIN(disk->regions.count, MOST_REGION_FACTS); i++) {
        const Mdos3Region *region = &disk->regions.items[i];
        fact_add(arena, facts, "MDOS3", "%s at sector %llu: %u of %s in use, numbered from %u",
                 region_kind(disk, region), (unsigned long long)region->start, region->used,
                 text_count(arena, region->slots, "slot"), region->first_index);
    }
    if (disk->remains)
        fact_add(arena, facts, "Older layout", "remains of %s, now overlapped by slots",
                 text_count(arena, disk->remains, "volume"));
}

static Grade grade_of(const Mdos3Disk *disk)
{
    Grade grade = GRADE_MAYBE;
    for (size_t i = 0; i < disk->regions.count; i++) {
        const Mdos3Region *region = &disk->regions.items[i];
        if (region->partition || (region->start == 0 && region->headed))
            return GRADE_YES;
        if (mdos3_region_is_certain(disk, region))
            grade = GRADE_GOOD;
    }
    return grade;
}

static bool is_worth_searching(const Disk *disk)
{
    Mdos3Partition partition;
    return disk->size >= SMALLEST_DISK * MDOS_SECTOR_SIZE ||
           span_matches(mdos3_read(disk, 0).data, 0, MDOS_SIGNATURE) ||
           next_partition(disk, 0, &partition);
}

Grade mdos3_probe(Probe *probe)
{
    if (probe->disk->tracks || !is_worth_searching(probe->disk))
        return GRADE_NO;
    Mdos3Disk disk = {.probe = probe, .sectors = divide_up(probe->disk->size, MDOS_SECTOR_SIZE)};
    find_slots(&disk);
    if (disk.slots.count == 0) {
        Mdos3Partition partition;
        if (!probe->foreign && next_partition(probe->disk, 0, &partition) &&
            mdos3_table_is_signed(probe->disk))
            probe->foreign = "an empty MDOS3 partition";
        return GRADE_NO;
    }
    number_regions(&disk);
    mdos3_check_table(&disk);
    add_facts(&disk);

    /* Its tape emulator saves several files under one name. */
    Driver *driver = arena_copy(probe->arena, &mdos_driver, sizeof mdos_driver);
    driver->names_may_repeat = true;
    driver->load = load_slot;
    for (size_t i = 0; i < disk.slots.count; i++)
        add_volume(&disk, i, driver);
    if (probe->volumes.count == 0)
        return GRADE_NO;
    probe->numbered = true;
    probe->foreign = NULL;
    return grade_of(&disk);
}
