/* MDOS 1.0 has no jump table, so programs call into its ROM. These are the routines, done in C. */
#include "emu/zx/basic.h"
#include "emu/zx/didaktik.h"

enum {
    RECORD_CYLINDERS = 2,
    RESULT_READ = 2,
    RESULT_WRITE = 3,
    RESULT_DRIVE = 4,
};

typedef enum Operation {
    OPERATION_READ,
    OPERATION_WRITE,
    OPERATION_FORMAT,
} Operation;

/* Paging */

static void page_out(Replay *replay)
{
    didaktik_page(replay, false);
    rom_return(replay);
}

static void stop_motors(Replay *replay)
{
    didaktik_set_latch(replay, 0);
    rom_return(replay);
}

static void stop_and_page_out(Replay *replay)
{
    didaktik_set_latch(replay, 0);
    page_out(replay);
}

/* The routine returns to address 0, which pages MDOS in again. */
static void call_in_basic(Replay *replay, uint16_t routine)
{
    Cpu *cpu = &replay->cpu;
    cpu_poke(cpu, MDOS_REASON, MDOS_REASON_RETURN);
    cpu_push(cpu, 0);
    cpu_set(cpu, regPC, routine);
    didaktik_page(replay, false);
}

static void call_same_restart(Replay *replay)
{
    call_in_basic(replay, replay->cpu.pc);
}

static void call_following_address(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    const uint16_t operand = cpu_pop(cpu);
    cpu_push(cpu, operand + 2U);
    call_in_basic(replay, cpu_peek16(cpu, operand));
}

static void jump_to_ix(Replay *replay)
{
    cpu_set(&replay->cpu, regPC, cpu_get(&replay->cpu, regIX));
}

static void report_error(Replay *replay)
{
    mdos_raise(replay, cpu_high(&replay->cpu, regAF));
}

/* The controller, for loaders that drive it themselves */

static void read_byte(Replay *replay)
{
    rom_move_byte(replay, false);
    rom_return(replay);
}

static void write_byte(Replay *replay)
{
    rom_move_byte(replay, true);
    rom_return(replay);
}

static void set_latch(Replay *replay)
{
    replay->machine->out(replay, DIDAKTIK_PORT_LATCH, cpu_high(&replay->cpu, regAF));
    rom_return(replay);
}

static void select_drive(Replay *replay)
{
    mdos_locate(replay, cpu_high(&replay->cpu, regAF), 0, 0);
    rom_return(replay);
}

/* NZ if the drive holds a disk. */
static void test_drive(Replay *replay)
{
    cpu_set_flag(&replay->cpu, CPU_ZERO, cpu_high(&replay->cpu, regAF) != 0);
    select_drive(replay);
}

static void home(Replay *replay)
{
    rom_command(replay, WD_RESTORE | WD_FLAG_LOAD_HEAD);
    rom_return(replay);
}

/* Sectors: drive A, track B, sector C, buffer HL */

static uint8_t operate(Replay *replay, Operation operation)
{
    Cpu *cpu = &replay->cpu;
    const RomPlace place =
        mdos_locate(replay, cpu_high(cpu, regAF), cpu_high(cpu, regBC), cpu_low(cpu, regBC));
    RomSector sector = {.size = MDOS_SECTOR_SIZE};
    cpu_enable_interrupts(cpu, true);
    if (operation == OPERATION_FORMAT)
        return rom_format(replay, place, mdos_track_sectors(replay), MDOS_SECTOR_SIZE, MDOS_FILLER);
    if (operation == OPERATION_WRITE) {
        cpu_peek_bytes(cpu, cpu_get(cpu, regHL), sector.bytes, sector.size);
        return rom_write(replay, place, rom_sector_span(&sector));
    }
    const uint8_t errors = rom_read(replay, place, &sector);
    rom_store(replay, cpu_get(cpu, regHL), &sector, sector.size);
    return errors;
}

static void enter(Replay *replay)
{
    rom_enter(replay, service_name(mdos_routines, replay->cpu.pc));
}

static void operate_once(Replay *replay, Operation operation)
{
    enter(replay);
    const uint8_t errors = operate(replay, operation);
    const uint8_t result = operation == OPERATION_READ ? RESULT_READ : RESULT_WRITE;
    cpu_set(&replay->cpu, regBC, (errors & WD_NOT_READY ? RESULT_DRIVE : result) << 8 | errors);
    rom_return(replay);
}

/* D of them, across tracks. */
static void operate_on_run(Replay *replay, Operation operation)
{
    Cpu *cpu = &replay->cpu;
    enter(replay);
    do {
        if (!mdos_check(replay, operate(replay, operation)))
            return;
        const bool last = cpu_low(cpu, regBC) + 1 >= mdos_track_sectors(replay);
        cpu_set(cpu, regBC, last ? (cpu_high(cpu, regBC) + 1U) << 8 : cpu_get(cpu, regBC) + 1U);
        cpu_set(cpu, regHL, cpu_get(cpu, regHL) + (uint32_t)MDOS_SECTOR_SIZE);
        cpu_set_high(cpu, regDE, cpu_high(cpu, regDE) - 1U);
    } while (cpu_high(cpu, regDE));
    rom_return(replay);
}

static void read_one(Replay *replay)
{
    operate_once(replay, OPERATION_READ);
}

static void write_one(Replay *replay)
{
    operate_once(replay, OPERATION_WRITE);
}

static void format_one(Replay *replay)
{
    operate_once(replay, OPERATION_FORMAT);
}

static void read_run(Replay *replay)
{
    operate_on_run(replay, OPERATION_READ);
}

static void read_run_from_active(Replay *replay)
{
    cpu_set_high(&replay->cpu, regAF, cpu_peek(&replay->cpu, MDOS_ACTDR));
    read_run(replay);
}

static void write_run(Replay *replay)
{
    operate_on_run(replay, OPERATION_WRITE);
}

static void format_run(Replay *replay)
{
    operate_on_run(replay, OPERATION_FORMAT);
}

/* Drives */

static void point_at_active_drive(Replay *replay)
{
    cpu_set(&replay->cpu, regIX, mdos_drive_record(cpu_peek(&replay->cpu, MDOS_ACTDR)));
    rom_return(replay);
}

static void point_at_drive(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    const uint16_t record = mdos_drive_record(cpu_high(cpu, regAF));
    cpu_set(cpu, regIX, record);
    cpu_set_flag(cpu, CPU_ZERO, cpu_peek(cpu, record + RECORD_CYLINDERS) == 0);
    rom_return(replay);
}

static void mount(Replay *replay)
{
    enter(replay);
    if (!mdos_mount(replay))
        return;
    cpu_set_flag(&replay->cpu, CPU_ZERO, false);
    point_at_active_drive(replay);
}

static void split_sector_number(Replay *replay)
{
    const uint16_t number = cpu_get(&replay->cpu, regHL);
    const uint8_t per_track = mdos_track_sectors(replay);
    cpu_set(&replay->cpu, regBC, (uint32_t)(number / per_track << 8 | number % per_track));
    rom_return(replay);
}

static void join_sector_number(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    cpu_set(cpu, regHL, cpu_high(cpu, regBC) * mdos_track_sectors(replay) + cpu_low(cpu, regBC));
    rom_return(replay);
}

static void add_a_to_hl(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    cpu_set(cpu, regHL, cpu_get(cpu, regHL) + cpu_high(cpu, regAF));
    rom_return(replay);
}

/* Files */

static void forget_fat(Replay *replay)
{
    cpu_poke(&replay->cpu, MDOS_FATEL, MDOS_NO_FAT_SECTOR);
    rom_return(replay);
}

static void give_fat_entry(Replay *replay, bool (*read)(Replay *, uint16_t, uint16_t *))
{
    uint16_t value;
    if (!read(replay, cpu_get(&replay->cpu, regHL), &value))
        return;
    cpu_set(&replay->cpu, regDE, value);
    rom_return(replay);
}

static void read_fat(Replay *replay)
{
    give_fat_entry(replay, mdos_read_fat);
}

static void follow_fat(Replay *replay)
{
    give_fat_entry(replay, mdos_follow_fat);
}

static void search_from(Replay *replay, uint32_t slot)
{
    Cpu *cpu = &replay->cpu;
    enter(replay);
    if (!mdos_search(replay, &slot))
        return;
    cpu_set_high(cpu, regAF, slot);
    cpu_set_flag(cpu, CPU_ZERO, slot < MDOS_SLOTS);
    cpu_set(cpu, regHL, cpu_peek16(cpu, MDOS_ENTADR));
    rom_return(replay);
}

static void search(Replay *replay)
{
    search_from(replay, 0);
}

static void search_on(Replay *replay)
{
    search_from(replay, (uint8_t)(cpu_high(&replay->cpu, regAF) + 1));
}

static void load_block(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    enter(replay);
    if (!mdos_load(replay, cpu_get(cpu, regIX)))
        return;
    cpu_set(cpu, regIX, cpu_get(cpu, regIX) + cpu_get(cpu, regDE));
    cpu_set(cpu, regAF, CPU_ZERO | CPU_CARRY);
    rom_return(replay);
}

static void load_found(Replay *replay)
{
    enter(replay);
    if (mdos_load(replay, cpu_get(&replay->cpu, regHL)))
        rom_return(replay);
}

static void search_and_load(Replay *replay)
{
    uint32_t slot = 0;
    if (!mdos_search(replay, &slot))
        return;
    if (slot < MDOS_SLOTS) {
        load_found(replay);
        return;
    }
    audit_file_missing(replay, mdos_named_file(replay));
    mdos_raise(replay, MDOS_FILE_NOT_FOUND);
}

static void change(Replay *replay, const char *verb)
{
    enter(replay);
    audit_file_change(replay, verb, mdos_named_file(replay));
    rom_return(replay);
}

static void save(Replay *replay)
{
    change(replay, "save");
}

static void erase(Replay *replay)
{
    change(replay, "erase");
}

const Service mdos_routines[] = {
    {0x0010, "print", call_same_restart},
    {0x0018, "get character", call_same_restart},
    {0x0020, "next character", call_same_restart},
    {MDOS3_GATEWAY, "MDOS3 service A", mdos3_serve},
    {0x0028, "call BASIC's ROM", call_following_address},
    {SPECTRUM_IM1_HANDLER, "interrupt", spectrum_dismiss_interrupt},
    {0x0066, "NMI", jump_to_ix},
    {0x01C8, "PRTMES", NULL},
    {0x0204, "ERRR", report_error},
    {0x02E1, "stop motors and page out", stop_and_page_out},
    {0x0FA6, "BCPRT", NULL},
    {0x0FAD, "ADDHLA", add_a_to_hl},
    {DIDAKTIK_PAGE_OUT, "page out", page_out},
    {0x19AE, "LOABLK", load_block},
    {0x19D0, "FINTYP", NULL},
    {0x19FA, "SAVROU", save},
    {0x1A00, "SAVRUN", save},
    {0x1C8F, "SETACT", mount},
    {0x1CF1, "FATREA", follow_fat},
    {0x1D04, "FATREX", read_fat},
    {0x1DE9, "COMSEC", join_sector_number},
    {0x1DF9, "COMPTS", split_sector_number},
    {0x1EA1, "SETDSK", mount},
    {0x1F88, "DELENT", erase},
    {0x1FA5, "LOAFND", load_found},
    {0x1FAB, "LOAFIL", search_and_load},
    {0x2046, "SAVFIL", save},
    {0x212B, "SEAFIL", search},
    {0x212D, "SEANFI", search_on},
    {0x217B, "KILFAT", forget_fat},
    {0x21A1, "SETIX", point_at_active_drive},
    {0x21AC, "DRVCMP", point_at_drive},
    {0x21BF, "SYSRQ", NULL},
    {0x2296, "BWRITE", write_run},
    {0x229C, "BFORMA", format_run},
    {0x22A2, "BREADA", read_run_from_active},
    {0x22A5, "BREAD", read_run},
    {0x234B, "HOME", home},
    {0x236A, "DREAD", read_one},
    {0x23BE, "DWRITE", write_one},
    {0x23D8, "DFORMA", format_one},
    {0x24B4, "DRWSU", NULL},
    {0x2520, "DSKEX", NULL},
    {0x2536, "DSKSTP", stop_motors},
    {0x254B, "DSELECT", select_drive},
    {0x256D, "test the drive", test_drive},
    {0x25BC, "SELSEL", set_latch},
    {0x25C7, "DELAY", rom_return},
    {0x25EA, "REANMI", read_byte},
    {0x25ED, "WRINMI", write_byte},
    {0, NULL, NULL},
};
