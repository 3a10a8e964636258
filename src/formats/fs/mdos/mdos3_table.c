/* The PC partition table of an MDOS3 disk, and what to write when it does not name the slots. */
#include "base/text.h"
#include "formats/fs/mdos/mdos3.h"

enum {
    TABLE_OFFSET = 446,
    ENTRY_SIZE = 16,
    ENTRY_TYPE = 4,
    ENTRY_START = 8,
    ENTRY_SECTORS = 12,
    SIGNATURE_OFFSET = 510,
    SIGNATURE = 0xAA55,
    TYPE_MDOS3 = 0x49,
    BOOTABLE = 0x80,
    WHOLE_DISK_REACH = 10000, /* how far the boot loader looks for the first slot */
};

/* Sector 0, as the fixes so far would leave it. */
typedef struct PartitionTable {
    Mdos3Disk *disk;
    uint8_t bytes[MDOS_SECTOR_SIZE];
    bool is_signed;
    bool taken[MDOS3_PARTITIONS]; /* by a partition that holds slots */
    uint32_t partitions;          /* of those */
} PartitionTable;

static uint32_t entry_offset(uint32_t number)
{
    return TABLE_OFFSET + (number - 1) * ENTRY_SIZE;
}

static Mdos3Partition entry_of(Span sector, uint32_t number)
{
    const Span entry = span_from(sector, entry_offset(number));
    return (Mdos3Partition){span_u8(entry, ENTRY_TYPE), span_le32(entry, ENTRY_START),
                            span_le32(entry, ENTRY_SECTORS)};
}

bool mdos3_table_is_signed(const Disk *disk)
{
    return span_le16(mdos3_read(disk, 0).data, SIGNATURE_OFFSET) == SIGNATURE;
}

/* Without the signature too: the slots that it leads to will bear it out. */
bool mdos3_partition(const Disk *disk, uint32_t number, Mdos3Partition *partition)
{
    *partition = entry_of(mdos3_read(disk, 0).data, number);
    return partition->type == TYPE_MDOS3 && partition->start > 0;
}

static bool is_fat_type(uint8_t type)
{
    static const uint8_t types[] = {0x01, 0x04, 0x05, 0x06, 0x0B, 0x0C, 0x0E, 0x0F};
    return memchr(types, type, sizeof types);
}

/* A card formatted with no partitions has a FAT boot sector in the table's place. */
static bool is_fat_boot_sector(Span sector)
{
    enum {
        BYTES_PER_SECTOR = 11,
        SHORT_JUMP = 0xEB,
        NEAR_JUMP = 0xE9
    };
    const uint8_t first = span_u8(sector, 0);
    return (first == SHORT_JUMP || first == NEAR_JUMP) &&
           span_le16(sector, BYTES_PER_SECTOR) == MDOS_SECTOR_SIZE;
}

/* The partition of another type that the region starts in; or 0. */
static uint32_t host_of(const PartitionTable *table, const Mdos3Region *region)
{
    for (uint32_t number = 1; table->is_signed && number <= MDOS3_PARTITIONS; number++) {
        const Mdos3Partition entry = entry_of(SPAN_OF(table->bytes), number);
        if (entry.type && entry.type != TYPE_MDOS3 && region->start >= entry.start &&
            region->start - entry.start < entry.sectors)
            return number;
    }
    return 0;
}

/* One of our own that leads nowhere, or else an empty one; or 0. */
static uint32_t spare_entry(const PartitionTable *table)
{
    uint32_t empty = 0;
    for (uint32_t number = 1; number <= MDOS3_PARTITIONS; number++) {
        const uint8_t type = entry_of(SPAN_OF(table->bytes), number).type;
        if (type == TYPE_MDOS3 && !table->taken[number - 1])
            return number;
        if (!type && !empty)
            empty = number;
    }
    return empty;
}

/* Whole slots from the region's start up to whatever comes next. */
static uint64_t room_for(const PartitionTable *table, const Mdos3Region *region)
{
    uint64_t end = table->disk->sectors;
    for (size_t i = 0; i < table->disk->regions.count; i++)
        if (table->disk->regions.items[i].start > region->start)
            end = MIN(end, table->disk->regions.items[i].start);
    for (uint32_t number = 1; number <= MDOS3_PARTITIONS; number++) {
        const Mdos3Partition entry = entry_of(SPAN_OF(table->bytes), number);
        if (entry.type && entry.type != TYPE_MDOS3 && entry.start > region->start)
            end = MIN(end, entry.start);
    }
    const uint64_t slots = (end - region->start) / MDOS3_SLOT_SECTORS;
    return (end == table->disk->sectors ? MAX(slots, region->slots) : slots) * MDOS3_SLOT_SECTORS;
}

/* A table without its signature is written whole, since its other entries may be noise. */
static void write_entry(const PartitionTable *table, Fix *fix, uint32_t number)
{
    const Probe *probe = table->disk->probe;
    const Span sector = SPAN_OF(table->bytes);
    fix_write(probe->arena, fix, probe->disk->start + entry_offset(number),
              span_sub(sector, entry_offset(number), ENTRY_SIZE));
    if (!table->is_signed)
        fix_write(probe->arena, fix, probe->disk->start + TABLE_OFFSET,
                  span_from(sector, TABLE_OFFSET));
}

static Finding *report(const PartitionTable *table, Severity severity, const char *message)
{
    Probe *probe = table->disk->probe;
    Finding *finding = finding_add(probe->arena, &probe->findings, CODE_BAD_HEADER, "%s", message);
    finding->severity = severity;
    return finding;
}

static void offer_entry(PartitionTable *table, Finding *finding, const Mdos3Region *region)
{
    Arena *arena = table->disk->probe->arena;
    const uint32_t number = spare_entry(table);
    const uint64_t sectors = number ? room_for(table, region) : 0;
    if (!sectors || region->start + sectors > UINT32_MAX)
        return;
    uint8_t *entry = table->bytes + entry_offset(number);
    const bool boots = table->is_signed ? entry[0] == BOOTABLE : number == 1;
    memset(entry, 0, ENTRY_SIZE);
    entry[0] = boots ? BOOTABLE : 0;
    entry[ENTRY_TYPE] = TYPE_MDOS3;
    put_le32(entry + ENTRY_START, (uint32_t)region->start);
    put_le32(entry + ENTRY_SECTORS, (uint32_t)sectors);
    table->taken[number - 1] = true;
    Fix *fix = finding_fix(arena, finding,
                           "make partition %u start at sector %llu; if unused slots came before "
                           "that, the slots are renumbered and another one boots",
                           number, (unsigned long long)region->start);
    fix->guess = true;
    write_entry(table, fix, number);
}

static void report_unlisted(PartitionTable *table, const Mdos3Region *region)
{
    Arena *arena = table->disk->probe->arena;
    const char *slots =
        arena_printf(arena, "%s from sector %llu", text_count(arena, region->used, "MDOS3 slot"),
                     (unsigned long long)region->start);
    /* With no partition of its own, MDOS3 takes the whole disk from the first slot on. */
    const bool reached = !table->partitions && region == table->disk->regions.items &&
                         region->start < WHOLE_DISK_REACH;
    const char *message =
        reached ? arena_printf(arena,
                               "no partition holds the %s, which is normal only in "
                               "whole-disk mode",
                               slots)
                : arena_printf(arena, "no partition holds the %s, out of MDOS3's reach", slots);
    const bool may_be_remains = table->partitions > 0;
    offer_entry(
        table,
        report(table, reached || may_be_remains ? SEVERITY_WARNING : SEVERITY_ERROR, message),
        region);
}

static void check_hosted(PartitionTable *table, Mdos3Region *region, uint32_t host)
{
    Arena *arena = table->disk->probe->arena;
    const Mdos3Partition entry = entry_of(SPAN_OF(table->bytes), host);
    region->in_foreign_space = true;
    if (is_fat_type(entry.type) || entry.start != region->start || !region->headed)
        return;
    Finding *finding =
        report(table, SEVERITY_WARNING,
               arena_printf(arena, "partition %u starts with MDOS3 slots, but has type 0x%02X",
                            host, entry.type));
    table->bytes[entry_offset(host) + ENTRY_TYPE] = TYPE_MDOS3;
    table->taken[host - 1] = true;
    Fix *fix = finding_fix(arena, finding, "set its type to 0x49");
    fix->guess = true;
    write_entry(table, fix, host);
}

static void check_partition(PartitionTable *table, const Mdos3Region *region)
{
    Probe *probe = table->disk->probe;
    const Mdos3Partition entry = entry_of(SPAN_OF(table->bytes), region->partition);
    if (!table->is_signed && !table->partitions) {
        Finding *finding = report(table, SEVERITY_ERROR, "the partition table lacks its 55 AA");
        write_entry(table, finding_fix(probe->arena, finding, "write it"), region->partition);
    }
    if (entry.start + entry.sectors > table->disk->sectors)
        finding_add(
            probe->arena, &probe->findings, CODE_TRUNCATED,
            "the image ends %s before partition %u does",
            text_count(probe->arena, entry.start + entry.sectors - table->disk->sectors, "sector"),
            region->partition);
    table->taken[region->partition - 1] = true;
    table->partitions++;
}

void mdos3_check_table(Mdos3Disk *disk)
{
    const Span sector = mdos3_read(disk->probe->disk, 0).data;
    PartitionTable table = {.disk = disk, .is_signed = mdos3_table_is_signed(disk->probe->disk)};
    span_copy(table.bytes, sizeof table.bytes, sector);
    put_le16(table.bytes + SIGNATURE_OFFSET, SIGNATURE);
    for (size_t i = 0; i < disk->regions.count; i++)
        if (disk->regions.items[i].partition)
            check_partition(&table, &disk->regions.items[i]);
    if (!table.is_signed && !table.partitions)
        memset(table.bytes + TABLE_OFFSET, 0, SIGNATURE_OFFSET - TABLE_OFFSET);

    const bool has_no_table = disk->regions.items[0].start == 0;
    for (size_t i = 0; i < disk->regions.count && !has_no_table; i++) {
        Mdos3Region *region = &disk->regions.items[i];
        if (region->partition)
            continue;
        const uint32_t host = host_of(&table, region);
        if (is_fat_boot_sector(sector))
            region->in_foreign_space = true;
        else if (host)
            check_hosted(&table, region, host);
        else if (mdos3_region_is_certain(disk, region))
            report_unlisted(&table, region);
    }
}
