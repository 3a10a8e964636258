/* TR-DOS at 3D13h, which does the function whose number is in C. */
#include "emu/zx/trdos.h"

static void restore(Replay *replay)
{
    rom_command(replay, WD_RESTORE | WD_FLAG_LOAD_HEAD);
}

static void select_drive(Replay *replay)
{
    cpu_poke(&replay->cpu, VAR_DRIVE, cpu_high(&replay->cpu, regAF) & 3);
    trdos_select_side(replay, 0);
}

static void seek(Replay *replay)
{
    trdos_seek(replay, cpu_high(&replay->cpu, regAF));
}

static void set_sector(Replay *replay)
{
    cpu_poke(&replay->cpu, VAR_SECTOR, cpu_high(&replay->cpu, regAF));
}

static void set_buffer(Replay *replay)
{
    cpu_poke16(&replay->cpu, VAR_BUFFER, cpu_get(&replay->cpu, regHL));
}

void trdos_transfer(Replay *replay, bool writing)
{
    Cpu *cpu = &replay->cpu;
    uint16_t address = cpu_get(cpu, regHL);
    for (int left = cpu_high(cpu, regBC); left > 0; left--, address += TRDOS_SECTOR_SIZE) {
        RomSector sector = {.size = FLOPPY_MAX_SECTOR};
        if (writing)
            cpu_peek_bytes(cpu, address, sector.bytes, sector.size);
        if (!(writing ? trdos_write_next(replay, rom_sector_span(&sector))
                      : trdos_read_next(replay, &sector)))
            return;
        if (!writing)
            rom_store(replay, address, &sector, sector.size);
    }
    cpu_set(cpu, regHL, address);
    cpu_enable_interrupts(cpu, true);
    trdos_finish(replay, 0);
}

static void go_to_de(Replay *replay)
{
    trdos_go_to(replay, cpu_high(&replay->cpu, regDE), cpu_low(&replay->cpu, regDE));
}

static void read_sectors(Replay *replay)
{
    go_to_de(replay);
    trdos_transfer(replay, false);
}

static void write_sectors(Replay *replay)
{
    go_to_de(replay);
    trdos_transfer(replay, true);
}

static void move_entry(Replay *replay, bool writing)
{
    Cpu *cpu = &replay->cpu;
    const uint8_t index = cpu_high(cpu, regAF);
    RomSector sector;
    if (!trdos_read_system_sector(replay, index / ENTRIES_A_SECTOR, &sector))
        return;
    uint8_t *entry = sector.bytes + index % ENTRIES_A_SECTOR * TRDOS_ENTRY_SIZE;
    if (writing) {
        cpu_peek_bytes(cpu, VAR_ENTRY, entry, TRDOS_ENTRY_SIZE);
        trdos_go_to(replay, 0, index / ENTRIES_A_SECTOR);
        trdos_write_next(replay, rom_sector_span(&sector));
    }
    cpu_poke_bytes(cpu, VAR_ENTRY, (Span){entry, TRDOS_ENTRY_SIZE});
    trdos_finish(replay, 0);
}

static void read_entry(Replay *replay)
{
    move_entry(replay, false);
}

static void write_entry(Replay *replay)
{
    move_entry(replay, true);
}

static void find_file(Replay *replay)
{
    uint8_t entry[TRDOS_ENTRY_SIZE];
    const uint8_t index = trdos_find_named(replay, entry);
    trdos_finish(replay, index);
    cpu_poke(&replay->cpu, VAR_FOUND, index);
    cpu_set_flag(&replay->cpu, CPU_ZERO, index != NOT_FOUND);
}

static void save_file(Replay *replay)
{
    audit_file_change(replay, "save", trdos_named_file(replay));
    trdos_finish(replay, 0);
}

static void erase_file(Replay *replay)
{
    audit_file_change(replay, "erase", trdos_named_file(replay));
    trdos_finish(replay, 0);
}

static void load_file(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    const uint8_t mode = cpu_high(cpu, regAF);
    const LoadTarget target = {trdos_named_file(replay).type != 'B', mode != LOAD_AS_SAVED,
                               mode == LOAD_PART, cpu_get(cpu, regHL), cpu_get(cpu, regDE)};
    const Loaded loaded = trdos_load(replay, target, false);
    if (loaded == LOADED_NOTHING)
        audit_file_missing(replay, trdos_named_file(replay));
    if (loaded == LOADED_PROGRAM)
        cpu_push(cpu, cpu_get(cpu, regPC)); /* for the return that ends every function */
    trdos_finish(replay, loaded == LOADED_NOTHING ? ERROR_NO_FILE : 0);
}

static void copy(Cpu *cpu, uint16_t to, uint16_t from)
{
    uint8_t entry[TRDOS_ENTRY_SIZE];
    cpu_peek_bytes(cpu, from, entry, sizeof entry);
    cpu_poke_bytes(cpu, to, SPAN_OF(entry));
}

static void take_entry(Replay *replay)
{
    copy(&replay->cpu, VAR_ENTRY, cpu_get(&replay->cpu, regHL));
}

static void give_entry(Replay *replay)
{
    copy(&replay->cpu, cpu_get(&replay->cpu, regHL), VAR_ENTRY);
}

static void lower_side(Replay *replay)
{
    trdos_select_side(replay, 0);
}

static void upper_side(Replay *replay)
{
    trdos_select_side(replay, 1);
}

static const Service functions[] = {
    {0x00, "restore", restore},
    {0x01, "select drive", select_drive},
    {0x02, "seek", seek},
    {0x03, "set sector", set_sector},
    {0x04, "set buffer", set_buffer},
    {0x05, "read sectors", read_sectors},
    {0x06, "write sectors", write_sectors},
    {0x07, "list the catalogue", NULL},
    {0x08, "read entry", read_entry},
    {0x09, "write entry", write_entry},
    {0x0A, "find file", find_file},
    {0x0B, "save file", save_file},
    {0x0C, "save program", save_file},
    {0x0E, "load file", load_file},
    {0x12, "erase file", erase_file},
    {0x13, "take entry", take_entry},
    {0x14, "give entry", give_entry},
    {0x15, "test track", NULL},
    {0x16, "side 0", lower_side},
    {0x17, "side 1", upper_side},
    {0x18, "read the disk's type", trdos_read_disk_type},
    {0, NULL, NULL},
};

const char *trdos_function_name(uint8_t number)
{
    return service_name(functions, number);
}

void trdos_do_function(Replay *replay)
{
    const uint8_t number = cpu_low(&replay->cpu, regBC);
    const Service *function = service_find(functions, number);
    if (!function || !function->run) {
        watch_end(replay, OUTCOME_INCONCLUSIVE,
                  "the boot needs TR-DOS's function %u, which is not emulated", number);
        return;
    }
    rom_enter(replay, function->name);
    function->run(replay);
    spectrum_page_dos(replay, false);
    cpu_return(&replay->cpu);
}
