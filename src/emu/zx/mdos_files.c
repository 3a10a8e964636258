/* MDOS's way through a disk: its drive records, FAT and directory, kept in its own RAM. */
#include "emu/zx/basic.h"
#include "emu/zx/didaktik.h"
#include "formats/fs/mdos/fat_entry.h"

enum {
    BOOT_DRIVE_RECORD = 176,
    RECORD_FLAGS = MDOS_BOOT_FLAGS - BOOT_DRIVE_RECORD,
    RECORD_SECTORS = MDOS_BOOT_SECTORS - BOOT_DRIVE_RECORD,
    RECORD_FORMAT_SIZE = 3,
    CHECK_BYTES = 8,

    LATCH_DRIVE_A = 0x05,
    LATCH_DRIVE_B = 0x0A,
};

void mdos_raise(Replay *replay, uint8_t error)
{
    static const Symbol causes[] = {{MDOS_FILE_NOT_FOUND, "MDOS cannot find a file"},
                                    {MDOS_NOT_MDOS, "MDOS does not accept the boot sector"},
                                    {MDOS_BAD_FAT, "MDOS finds the FAT damaged"},
                                    {MDOS_DISK_FAULT, "MDOS cannot read or write a sector"},
                                    {0, NULL}};
    Spectrum *zx = replay->board;
    zx->dos_error = symbol_name(causes, error);
    basic_raise(replay, error);
}

uint16_t mdos_drive_record(uint8_t drive)
{
    return (uint16_t)(MDOS_DRZONE + drive * MDOS_DRIVE_RECORD);
}

void mdos_set_variables(Replay *replay)
{
    static const uint8_t d80[] = {0x01, MDOS_TWO_SIDES, 80, 9, 0, MDOS_TWO_SIDES, 80, 9};
    Cpu *cpu = &replay->cpu;
    for (uint32_t address = MDOS_DRZONE; address < SPECTRUM_BANK; address++)
        cpu_poke(cpu, address, 0);
    cpu_poke_bytes(cpu, mdos_drive_record(0), SPAN_OF(d80));
    for (uint32_t address = MDOS_SYSMRK; address < MDOS_SYSMRK + CHECK_BYTES; address++)
        cpu_poke(cpu, address, address >> 8 ^ address);
    cpu_poke(cpu, MDOS_REASON, MDOS_REASON_NONE);
    cpu_poke(cpu, MDOS_FATEL, MDOS_NO_FAT_SECTOR);
}

static uint8_t active_drive(const Replay *replay)
{
    return cpu_peek(&replay->cpu, MDOS_ACTDR);
}

uint8_t mdos_track_sectors(const Replay *replay)
{
    const uint8_t sectors =
        cpu_peek(&replay->cpu, mdos_drive_record(active_drive(replay)) + RECORD_SECTORS);
    return MAX(sectors, 1);
}

RomPlace mdos_locate(Replay *replay, uint8_t drive, uint8_t track, uint8_t sector)
{
    const bool two_sides =
        cpu_peek(&replay->cpu, mdos_drive_record(drive) + RECORD_FLAGS) & MDOS_TWO_SIDES;
    didaktik_set_latch(replay, drive == 0 ? LATCH_DRIVE_A : LATCH_DRIVE_B);
    return (RomPlace){two_sides ? track / 2 : track, two_sides ? track % 2 : 0,
                      (uint8_t)(sector + 1)};
}

bool mdos_check(Replay *replay, uint8_t errors)
{
    if (errors & WD_NOT_READY)
        watch_end(replay, OUTCOME_INCONCLUSIVE, "the boot needs a disk in a second drive");
    else if (errors)
        mdos_raise(replay, MDOS_DISK_FAULT);
    return errors == 0;
}

static bool read_into(Replay *replay, uint32_t number, uint16_t address, size_t size)
{
    const uint8_t per_track = mdos_track_sectors(replay);
    const RomPlace place = mdos_locate(replay, active_drive(replay), (uint8_t)(number / per_track),
                                       (uint8_t)(number % per_track));
    RomSector sector;
    if (!mdos_check(replay, rom_read(replay, place, &sector)))
        return false;
    rom_store(replay, address, &sector, size);
    return true;
}

bool mdos_mount(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    if (!read_into(replay, 0, MDOS_AUXBUF, MDOS_SECTOR_SIZE))
        return false;
    uint8_t boot[MDOS_SECTOR_SIZE];
    cpu_peek_bytes(cpu, MDOS_AUXBUF, boot, sizeof boot);
    if (!mdos_boot_is_signed(SPAN_OF(boot))) {
        mdos_raise(replay, MDOS_NOT_MDOS);
        return false;
    }
    const uint8_t drive = active_drive(replay);
    cpu_poke_bytes(cpu, mdos_drive_record(drive) + RECORD_FLAGS,
                   (Span){boot + MDOS_BOOT_FLAGS, RECORD_FORMAT_SIZE});
    cpu_poke_bytes(cpu, MDOS_VNZONE + drive * MDOS_DRIVE_RECORD,
                   (Span){boot + MDOS_BOOT_LABEL, MDOS_DRIVE_RECORD});
    return true;
}

bool mdos_read_fat(Replay *replay, uint16_t sector, uint16_t *value)
{
    Cpu *cpu = &replay->cpu;
    const uint32_t holder = MDOS_FAT_START + sector / FAT_ENTRIES_PER_SECTOR;
    if (sector >= MDOS_MAX_SECTORS) {
        mdos_raise(replay, MDOS_BAD_FAT);
        return false;
    }
    if (cpu_peek(cpu, MDOS_FATEL) != holder &&
        !read_into(replay, holder, MDOS_FATBUF, MDOS_SECTOR_SIZE))
        return false;
    cpu_poke(cpu, MDOS_FATEL, holder);
    uint8_t table[MDOS_SECTOR_SIZE];
    cpu_peek_bytes(cpu, MDOS_FATBUF, table, sizeof table);
    *value = (uint16_t)mdos_fat_decode(SPAN_OF(table), sector % FAT_ENTRIES_PER_SECTOR);
    return true;
}

bool mdos_follow_fat(Replay *replay, uint16_t sector, uint16_t *value)
{
    if (!mdos_read_fat(replay, sector, value))
        return false;
    const bool in_a_chain = *value && *value >> 8 != 0xD;
    if (!in_a_chain)
        mdos_raise(replay, MDOS_BAD_FAT);
    return in_a_chain;
}

DosFile mdos_named_file(const Replay *replay)
{
    DosFile file = {.type = cpu_peek(&replay->cpu, MDOS_FILTYP)};
    cpu_peek_bytes(&replay->cpu, MDOS_FNZONE, file.name, MDOS_NAME_SIZE);
    return file;
}

static bool matches(const DosFile *wanted, const uint8_t *entry)
{
    if (entry[MDOS_ENTRY_TYPE] == MDOS_FILLER ||
        (wanted->type != '?' && wanted->type != entry[MDOS_ENTRY_TYPE]))
        return false;
    for (size_t i = 0; i < MDOS_NAME_SIZE; i++) {
        if (wanted->name[i] != '?' && wanted->name[i] != entry[MDOS_ENTRY_NAME + i])
            return false;
    }
    return true;
}

bool mdos_search(Replay *replay, uint32_t *slot)
{
    const DosFile wanted = mdos_named_file(replay);
    for (const uint32_t first = *slot; *slot < MDOS_SLOTS; ++*slot) {
        if ((*slot == first || mdos_slot_offset(*slot) == 0) &&
            !read_into(replay, mdos_slot_sector(*slot), MDOS_DIRBUF, MDOS_SECTOR_SIZE))
            return false;
        const uint16_t address = (uint16_t)(MDOS_DIRBUF + mdos_slot_offset(*slot));
        uint8_t entry[MDOS_ENTRY_SIZE];
        cpu_peek_bytes(&replay->cpu, address, entry, sizeof entry);
        if (matches(&wanted, entry)) {
            cpu_poke16(&replay->cpu, MDOS_ENTADR, address);
            return true;
        }
    }
    *slot = MDOS_SLOTS;
    return true;
}

/* The chain, not the directory, says how much is loaded. One that loops fills all of memory. */
bool mdos_load(Replay *replay, uint16_t address)
{
    const Cpu *cpu = &replay->cpu;
    uint16_t sector = cpu_peek16(cpu, cpu_peek16(cpu, MDOS_ENTADR) + MDOS_ENTRY_FIRST);
    for (uint32_t at = 0; sector < FAT_NO_LINK; at += MDOS_SECTOR_SIZE) {
        uint16_t next;
        if (at >= CPU_ADDRESSES) {
            watch_end(replay, OUTCOME_CRASHED, "loads a file that is longer than memory");
            return false;
        }
        if (!mdos_follow_fat(replay, sector, &next))
            return false;
        const size_t size = next > FAT_END ? next - FAT_END : MDOS_SECTOR_SIZE;
        if (next != FAT_EMPTY_FILE && !read_into(replay, sector, (uint16_t)(address + at), size))
            return false;
        sector = next;
    }
    return true;
}
