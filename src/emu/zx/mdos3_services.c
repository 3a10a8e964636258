/* MDOS3's services, CALL 0024h with the number in A. The image is the master hard disk. */
#include "emu/zx/didaktik.h"

#include "formats/fs/mdos/mdos3.h"

enum {
    SLAVE = 0x10, /* in B, the top byte of a sector number */
    DRIVES = 4,
    MAP_ENTRY = 5,
    MAPPED_TO_HARD_DISK = 2,
    WHOLE_MASTER = 254,
    SECTOR_T_STATES = 12000,
    SCREEN_T_STATES = 21 * ZX_SCREEN_SIZE,
    MAX_SECTORS_KEPT = 16384,
    HEADS = 16,
    TRACK_SECTORS = 63,
    READ_FAILED = 0x0200 | WD_NOT_FOUND,
    NO_DEVICE = 0x0400 | WD_NOT_READY,

    SERVICE_IDENTIFY = 28,
    IDENTITY_CYLINDERS = 2,
    IDENTITY_HEADS = 6,
    IDENTITY_TRACK_SECTORS = 12,
    IDENTITY_SECTORS = 120,

    /* Callers only ever learn these from us, so any place in the absent ROM will do. */
    MAPTAB = 0x3700,
    GEOM = 0x3720,
    AKTPAR = 0x3730,
    PART_TABLE = AKTPAR, /* one partition, then a zero */
    TABLES_END = 0x3740,
};

static bool has_hard_disk(const Replay *replay)
{
    return mdos_layout(replay->survey->volume)->in_slot && !replay->image->disk->tracks;
}

static uint32_t disk_sectors(const Replay *replay)
{
    return has_hard_disk(replay) ? (uint32_t)(replay->image->disk->size / MDOS_SECTOR_SIZE) : 0;
}

/* Of a slot's info sector. */
static uint32_t slot_start(const Survey *survey)
{
    const MdosLayout *layout = mdos_layout(survey->volume);
    return layout->in_slot ? (uint32_t)layout->start - 1 : 0;
}

static uint32_t region_start(const Replay *replay)
{
    return slot_start(replay->image->surveys.items[0]);
}

void mdos3_set_tables(Replay *replay)
{
    const Spectrum *zx = replay->board;
    uint8_t tables[TABLES_END - MAPTAB] = {0};
    if (has_hard_disk(replay)) {
        uint8_t *geometry = tables + (GEOM - MAPTAB);
        uint8_t *partition = tables + (AKTPAR - MAPTAB);
        for (int drive = 0; drive < DRIVES; drive++)
            tables[drive * MAP_ENTRY] = (uint8_t)(MAPPED_TO_HARD_DISK + drive);
        put_le32(tables + 1, slot_start(replay->survey));
        put_le16(geometry, MIN(disk_sectors(replay) / (HEADS * TRACK_SECTORS), UINT16_MAX));
        geometry[2] = HEADS;
        geometry[3] = TRACK_SECTORS;
        partition[0] = WHOLE_MASTER;
        put_le32(partition + 1, region_start(replay));
        put_le32(partition + 5, disk_sectors(replay) - region_start(replay));
    }
    for (size_t i = 0; i < sizeof tables; i++)
        zx->dos_rom[MAPTAB + i] = (Cell){.value = tables[i]};
}

/* Tables */

static void get_version(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    cpu_set(cpu, regDE, 2006);
    cpu_set(cpu, regHL, 0x0101);
    cpu_set(cpu, regAF, has_hard_disk(replay) ? 0x0100 : CPU_ZERO);
}

static void get_table(Replay *replay)
{
    static const uint16_t tables[] = {0, MAPTAB, GEOM, AKTPAR, PART_TABLE};
    cpu_set(&replay->cpu, regHL, tables[cpu_high(&replay->cpu, regAF)]);
}

static void drive_partition(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    const bool mounted = has_hard_disk(replay) && cpu_low(cpu, regDE) == 0;
    cpu_set(cpu, regIX, AKTPAR);
    cpu_set(cpu, regAF, mounted ? WHOLE_MASTER << 8 : CPU_ZERO);
}

static void map_of_record(Replay *replay)
{
    const uint16_t offset = (uint16_t)(cpu_get(&replay->cpu, regIX) - MDOS_DRZONE);
    cpu_set(&replay->cpu, regIX, MAPTAB + offset / MDOS_DRIVE_RECORD * MAP_ENTRY);
}

static void map_of_drive(Replay *replay)
{
    cpu_set(&replay->cpu, regIX, MAPTAB + cpu_low(&replay->cpu, regDE) * MAP_ENTRY);
}

static void physical_record(Replay *replay)
{
    cpu_set(&replay->cpu, regIX, mdos_drive_record(cpu_low(&replay->cpu, regDE)));
}

static void save_screen(Replay *replay)
{
    Didaktik *d80 = replay->board;
    cpu_peek_bytes(&replay->cpu, SPECTRUM_BANK, d80->saved_screen, sizeof d80->saved_screen);
    replay->status.t_states += SCREEN_T_STATES;
}

static void restore_screen(Replay *replay)
{
    const Didaktik *d80 = replay->board;
    cpu_poke_bytes(&replay->cpu, SPECTRUM_BANK, SPAN_OF(d80->saved_screen));
    replay->status.t_states += SCREEN_T_STATES;
}

static void do_nothing(Replay *replay)
{
    (void)replay;
}

/* Arithmetic, mostly on BCDE */

static uint32_t bcde(const Replay *replay)
{
    return (uint32_t)cpu_get(&replay->cpu, regBC) << 16 | cpu_get(&replay->cpu, regDE);
}

/* Sets the zero flag, and the carry if it wrapped. */
static void add(Replay *replay, int64_t amount)
{
    const int64_t sum = bcde(replay) + amount;
    cpu_set(&replay->cpu, regBC, (uint32_t)sum >> 16);
    cpu_set(&replay->cpu, regDE, (uint32_t)sum);
    cpu_set_flag(&replay->cpu, CPU_ZERO, (uint32_t)sum == 0);
    cpu_set_flag(&replay->cpu, CPU_CARRY, sum != (uint32_t)sum);
}

static void divide(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    const uint32_t dividend = (uint32_t)cpu_get(cpu, regDE) << 16 | cpu_get(cpu, regHL);
    const uint32_t divisor = MAX(cpu_low(cpu, regBC), 1);
    cpu_set(cpu, regDE, dividend / divisor >> 16);
    cpu_set(cpu, regHL, dividend / divisor);
    cpu_set_high(cpu, regAF, dividend % divisor);
}

static void increment(Replay *replay)
{
    add(replay, 1);
}

static void decrement(Replay *replay)
{
    add(replay, -1);
    cpu_set_flag(&replay->cpu, CPU_CARRY, bcde(replay) != UINT32_MAX);
}

static void add_hl(Replay *replay)
{
    add(replay, cpu_get(&replay->cpu, regHL));
}

static void subtract_hl(Replay *replay)
{
    add(replay, -cpu_get(&replay->cpu, regHL));
}

static void add_slot(Replay *replay)
{
    add(replay, MDOS3_SLOT_SECTORS);
}

static void subtract_slot(Replay *replay)
{
    add(replay, -MDOS3_SLOT_SECTORS);
}

static bool slot_is_inside(const Replay *replay)
{
    return bcde(replay) >= region_start(replay) &&
           (uint64_t)bcde(replay) + MDOS3_SLOT_SECTORS <= disk_sectors(replay);
}

static void next_slot(Replay *replay)
{
    add_slot(replay);
    cpu_set_flag(&replay->cpu, CPU_CARRY, !slot_is_inside(replay));
}

static void previous_slot(Replay *replay)
{
    subtract_slot(replay);
    cpu_set_flag(&replay->cpu, CPU_CARRY, slot_is_inside(replay));
}

/* The hard disk */

/* The mounted floppy's sectors must be the same ones, by whichever way they are reached. */
static Record *find_on_floppy(Replay *replay, uint32_t lba)
{
    const Geometry *geometry = &replay->survey->volume->geometry;
    const uint32_t number = lba - slot_start(replay->survey) - 1;
    if (number >= mdos_geometry_total(geometry))
        return NULL;
    const uint32_t track = number / geometry->sectors;
    const RecordList *all = &floppy_track(replay->fdc.floppy, (uint8_t)(track / geometry->sides),
                                          (uint8_t)(track % geometry->sides))
                                 ->all;
    return number % geometry->sectors < all->count ? all->items[number % geometry->sectors] : NULL;
}

static Record *find_record(Replay *replay, uint32_t lba)
{
    Didaktik *d80 = replay->board;
    Floppy *floppy = replay->fdc.floppy;
    Record *record = find_on_floppy(replay, lba);
    if (record)
        return record;
    uint64_t *place = table_at(&d80->hard_disk, (Span){(const uint8_t *)&lba, sizeof lba});
    if (!*place) {
        const Sector sector = {.size = MDOS_SECTOR_SIZE,
                               .stored = MDOS_SECTOR_SIZE,
                               .offset =
                                   replay->image->disk->start + (uint64_t)lba * MDOS_SECTOR_SIZE};
        record = floppy_add_record(floppy, arena_copy(replay->arena, &sector, sizeof sector));
        record->on_hard_disk = true;
        record->lba = lba;
        *place = floppy->records.count;
    }
    return floppy->records.items[*place - 1];
}

static void transfer(Replay *replay, bool writing)
{
    Cpu *cpu = &replay->cpu;
    const uint16_t address = cpu_get(cpu, regHL);
    if (bcde(replay) >= disk_sectors(replay)) {
        cpu_set(cpu, regBC, cpu_high(cpu, regBC) & SLAVE ? NO_DEVICE : READ_FAILED);
        return;
    }
    if (replay->fdc.floppy->records.count >= MAX_SECTORS_KEPT) {
        watch_end(
            replay, OUTCOME_INCONCLUSIVE,
            "the boot uses more than the %d sectors of a hard disk that a replay keeps track of",
            MAX_SECTORS_KEPT);
        return;
    }
    Record *record = find_record(replay, bcde(replay));
    RomSector sector = {.size = MDOS_SECTOR_SIZE};
    if (writing) {
        cpu_peek_bytes(cpu, address, sector.bytes, sector.size);
        floppy_write(replay->fdc.floppy, record, rom_sector_span(&sector), SECTOR_GOOD);
        audit_write(replay, record);
    } else {
        span_copy(sector.bytes, sector.size, floppy_data(replay->fdc.floppy, record));
        record->reads++;
        audit_read(replay, record);
        sector.origin = (Cell){0, replay->audit.delivered_kind, record->number};
        rom_store(replay, address, &sector, sector.size);
    }
    audit_disk_in_use(replay);
    replay->status.t_states += SECTOR_T_STATES;
    cpu_set(cpu, regHL, address + (uint32_t)MDOS_SECTOR_SIZE);
    cpu_set(cpu, regBC, 0);
}

static void read_sector(Replay *replay)
{
    transfer(replay, false);
}

static void write_sector(Replay *replay)
{
    transfer(replay, true);
}

static void identify(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    const bool ata = cpu_high(cpu, regAF) == SERVICE_IDENTIFY;
    if (!ata || !has_hard_disk(replay) || cpu_high(cpu, regBC) & SLAVE) {
        cpu_set(cpu, regBC, NO_DEVICE);
        return;
    }
    uint8_t identity[MDOS_SECTOR_SIZE] = {0};
    put_le16(identity + IDENTITY_CYLINDERS, cpu_peek16(cpu, GEOM));
    put_le16(identity + IDENTITY_HEADS, HEADS);
    put_le16(identity + IDENTITY_TRACK_SECTORS, TRACK_SECTORS);
    put_le32(identity + IDENTITY_SECTORS, disk_sectors(replay));
    cpu_poke_bytes(cpu, cpu_get(cpu, regHL), SPAN_OF(identity));
    replay->status.t_states += SECTOR_T_STATES;
    cpu_set(cpu, regBC, 0);
}

static void test_busy(Replay *replay)
{
    cpu_set(&replay->cpu, regAF, CPU_ZERO);
}

/* Those left undone put other floppies in the drives, and a replay has only the one. */
static const Service services[] = {
    {0, "GET_VER", get_version},
    {1, "GET_MAPTAB", get_table},
    {2, "GET_GEOM", get_table},
    {3, "GET_AKTPAR", get_table},
    {4, "GET_PART_TABLE", get_table},
    {5, "DRIVEPART", drive_partition},
    {6, "PREPOCET", map_of_record},
    {7, "CMMAPTAB", map_of_drive},
    {8, "DRVCMPS", physical_record},
    {9, "DIVIDE0", divide},
    {10, "INC32", increment},
    {11, "DEC32", decrement},
    {12, "ADD32HL", add_hl},
    {13, "DEC32HL", subtract_hl},
    {14, "ADD1693", add_slot},
    {15, "DEC1693", subtract_slot},
    {16, "NEXTDISK", next_slot},
    {17, "PREVDISK", previous_slot},
    {18, "NASDRNMI", NULL},
    {19, "BACKSCR", save_screen},
    {20, "RESTSCR", restore_screen},
    {21, "SET_BOOTDISK", NULL},
    {22, "RES_BOOTDISK", NULL},
    {23, "CLSMAPTA", NULL},
    {24, "DRVSELS", do_nothing},
    {25, "READHDD", read_sector},
    {26, "WRITEHDD", write_sector},
    {27, "TST_BSY", test_busy},
    {SERVICE_IDENTIFY, "READIDATA", identify},
    {29, "READIDATAPI", identify},
    {0, NULL, NULL},
};

const char *mdos3_service_name(uint8_t number)
{
    return service_name(services, number);
}

void mdos3_serve(Replay *replay)
{
    const uint8_t number = cpu_high(&replay->cpu, regAF);
    const Service *service = service_find(services, number);
    if (!service || !service->run) {
        watch_end(replay, OUTCOME_INCONCLUSIVE,
                  "the boot needs MDOS3's service %u (%s), which is not emulated", number,
                  service ? service->name : "unknown");
        return;
    }
    rom_enter(replay, service->name);
    service->run(replay);
    cpu_return(&replay->cpu);
}
