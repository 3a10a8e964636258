/* TR-DOS's BASIC commands and numbered functions, done in C. */
#include "base/text.h"
#include "content/zx_basic.h"
#include "emu/zx/beta.h"
#include "emu/zx/statement.h"

enum {
    SECTOR_SIZE = 256,
    SECTORS_A_TRACK = 16,
    INFO_SECTOR = 8,
    INFO_DISK_TYPE = 0xE3,
    TYPE_ONE_SIDED = 0x18, /* and 19h */

    ENTRIES = 128,
    ENTRY_SIZE = 16,
    ENTRIES_A_SECTOR = SECTOR_SIZE / ENTRY_SIZE,
    NAME_SIZE = 8,
    AT_TYPE = 8,
    AT_START = 9,
    AT_LENGTH = 11,
    AT_SECTORS = 13,
    AT_SECTOR = 14,
    AT_TRACK = 15,
    AUTOSTART_SIZE = 4,
    AUTOSTART_MARK = 0xAA80,

    VAR_HOOK = 0x5CC2, /* a RET, through which TR-DOS calls BASIC; loaders catch errors here */
    VAR_DRIVE_TYPES = 0x5CC8,
    VAR_ENTRY = 0x5CDD,
    VAR_NEXT_SECTOR = 0x5CF4,
    VAR_NEXT_TRACK = 0x5CF5,
    VAR_DRIVE = 0x5CF6,
    VAR_STEP_RATES = 0x5CFA,
    VAR_BUFFER = 0x5D00,
    VAR_SECTOR = 0x5CFF,
    VAR_NAME_LENGTH = 0x5D06,
    VAR_ERROR = 0x5D0F,
    VAR_STARTED = 0x5D17,
    VAR_FOUND = 0x5D1E,

    OP_RET = 0xC9,
    NOT_FOUND = 0xFF,
    ERROR_NO_FILE = 1,
    LOAD_AS_SAVED = 0x00,
    LOAD_PART = 0x03,
};

void trdos_set_variables(Replay *replay)
{
    static const uint8_t drive_types[] = {0x83, 0xFF, 0xFF, 0xFF}; /* A is 80 x 2; no others */
    static const uint8_t step_rates[] = {0x08, 0xFF, 0xFF, 0xFF};
    Cpu *cpu = &replay->cpu;
    cpu_poke(cpu, VAR_HOOK, OP_RET);
    cpu_poke_bytes(cpu, VAR_DRIVE_TYPES, SPAN_OF(drive_types));
    cpu_poke_bytes(cpu, VAR_STEP_RATES, SPAN_OF(step_rates));
    cpu_poke(cpu, VAR_NAME_LENGTH, NAME_SIZE + 1);
    cpu_poke(cpu, TRDOS_SYSTEM_COPY, BETA_READY);
    cpu_poke(cpu, VAR_STARTED, 0xAA);
}

/* Sectors */

static void select_side(Replay *replay, uint8_t head)
{
    Cpu *cpu = &replay->cpu;
    const uint8_t system = (cpu_peek(cpu, VAR_DRIVE) & 3) | (BETA_READY ^ (head ? BETA_HEAD_0 : 0));
    cpu_poke(cpu, TRDOS_SYSTEM_COPY, system);
    wd_set_lines(&replay->fdc, machine_now(replay), (WdLines){!(system & 3), true, head});
}

RomPlace trdos_seek(Replay *replay, uint8_t track)
{
    const Beta *beta = replay->board;
    const RomPlace place = {beta->one_sided ? track : track / 2, beta->one_sided ? 0 : track % 2,
                            0};
    select_side(replay, place.head);
    rom_seek(replay, place.cyl);
    return place;
}

bool trdos_check(Replay *replay, uint8_t errors, RomPlace place)
{
    if (errors & WD_NOT_READY)
        watch_end(replay, OUTCOME_INCONCLUSIVE, "the boot needs a disk in a second drive");
    else if (errors && cpu_peek(&replay->cpu, VAR_HOOK) != OP_RET)
        watch_end(replay, OUTCOME_INCONCLUSIVE,
                  "the boot catches TR-DOS's error on sector %u/%u/%u, which is not emulated",
                  place.cyl, place.head, place.id);
    else if (errors)
        watch_end(replay, OUTCOME_CRASHED, "stops with TR-DOS's disk error on sector %u/%u/%u",
                  place.cyl, place.head, place.id);
    return errors == 0;
}

static RomPlace seek_next(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    const uint8_t sector = cpu_peek(cpu, VAR_NEXT_SECTOR);
    const uint8_t track = cpu_peek(cpu, VAR_NEXT_TRACK);
    const bool last = sector + 1 == SECTORS_A_TRACK;
    cpu_poke(cpu, VAR_NEXT_SECTOR, last ? 0 : sector + 1U);
    cpu_poke(cpu, VAR_NEXT_TRACK, track + last);
    RomPlace place = trdos_seek(replay, track);
    place.id = (uint8_t)(sector + 1);
    return place;
}

static void go_to(Replay *replay, uint8_t track, uint8_t sector)
{
    cpu_poke(&replay->cpu, VAR_NEXT_TRACK, track);
    cpu_poke(&replay->cpu, VAR_NEXT_SECTOR, sector);
}

static bool read_next(Replay *replay, RomSector *out)
{
    const RomPlace place = seek_next(replay);
    return trdos_check(replay, rom_read(replay, place, out), place);
}

static bool write_next(Replay *replay, Span bytes)
{
    const RomPlace place = seek_next(replay);
    return trdos_check(replay, rom_write(replay, place, bytes), place);
}

static bool read_system_sector(Replay *replay, uint8_t sector, RomSector *out)
{
    go_to(replay, 0, sector);
    return read_next(replay, out);
}

static void read_disk_type(Replay *replay)
{
    Beta *beta = replay->board;
    RomSector info;
    if (read_system_sector(replay, INFO_SECTOR, &info))
        beta->one_sided = (info.bytes[INFO_DISK_TYPE] & ~1) == TYPE_ONE_SIDED;
}

/* Files */

/* The index of the entry that begins with those bytes, which is left in `entry`; or NOT_FOUND. */
static uint8_t find(Replay *replay, Span key, uint8_t entry[ENTRY_SIZE])
{
    RomSector sector;
    for (uint32_t index = 0; index < ENTRIES; index++) {
        if (index % ENTRIES_A_SECTOR == 0 &&
            !read_system_sector(replay, (uint8_t)(index / ENTRIES_A_SECTOR), &sector))
            break;
        memcpy(entry, sector.bytes + index % ENTRIES_A_SECTOR * ENTRY_SIZE, ENTRY_SIZE);
        if (entry[0] == 0)
            break;
        if (memcmp(entry, key.data, MIN(key.size, ENTRY_SIZE)) == 0)
            return (uint8_t)index;
    }
    return NOT_FOUND;
}

static void name_file(Replay *replay, Span name, uint8_t type)
{
    for (uint32_t i = 0; i < NAME_SIZE; i++)
        cpu_poke(&replay->cpu, VAR_ENTRY + i, i < name.size ? name.data[i] : ' ');
    cpu_poke(&replay->cpu, VAR_ENTRY + AT_TYPE, type);
}

static uint8_t find_named(Replay *replay, uint8_t entry[ENTRY_SIZE])
{
    uint8_t key[ENTRY_SIZE];
    cpu_peek_bytes(&replay->cpu, VAR_ENTRY, key, sizeof key);
    return find(replay, span_sub(SPAN_OF(key), 0, cpu_peek(&replay->cpu, VAR_NAME_LENGTH)), entry);
}

static DosFile named_file(const Replay *replay)
{
    DosFile file = {.type = cpu_peek(&replay->cpu, VAR_ENTRY + AT_TYPE)};
    cpu_peek_bytes(&replay->cpu, VAR_ENTRY, file.name, NAME_SIZE);
    return file;
}

static bool load_bytes(Replay *replay, Span entry, uint16_t address, uint32_t size)
{
    go_to(replay, entry.data[AT_TRACK], entry.data[AT_SECTOR]);
    for (uint32_t at = 0; at < size; at += SECTOR_SIZE) {
        RomSector sector;
        if (!read_next(replay, &sector))
            return false;
        rom_store(replay, address + at, &sector, MIN(size - at, SECTOR_SIZE));
    }
    return true;
}

static void run_program(Replay *replay, Span entry, bool always)
{
    const uint16_t size = span_le16(entry, AT_START);
    const uint32_t room = entry.data[AT_SECTORS] * SECTOR_SIZE;
    uint16_t address;
    if (!basic_place_program(replay, size, &address) ||
        !load_bytes(replay, entry, address, MAX(size, MIN(size + (uint32_t)AUTOSTART_SIZE, room))))
        return;
    const bool marked = cpu_peek16(&replay->cpu, address + size) == AUTOSTART_MARK;
    const uint16_t line = marked ? cpu_peek16(&replay->cpu, address + size + 2U) : 0;
    const bool has_line = line && line < ZX_LINE_LIMIT;
    basic_run_program(replay, size, span_le16(entry, AT_LENGTH),
                      has_line ? line
                      : always ? 0
                               : ZX_LINE_LIMIT);
}

typedef enum Loaded {
    LOADED_NOTHING,
    LOADED_BYTES,
    LOADED_PROGRAM, /* which is now running, so the caller is gone */
} Loaded;

/* The file that is named in TR-DOS's variables. */
static Loaded load(Replay *replay, LoadTarget target, bool run)
{
    uint8_t found[ENTRY_SIZE];
    if (find_named(replay, found) == NOT_FOUND)
        return LOADED_NOTHING;
    const Span entry = SPAN_OF(found);
    cpu_poke_bytes(&replay->cpu, VAR_ENTRY, entry);
    if (!target.is_code) {
        run_program(replay, entry, run);
        return LOADED_PROGRAM;
    }
    load_bytes(replay, entry, target.has_address ? target.address : span_le16(entry, AT_START),
               target.has_size ? target.size : span_le16(entry, AT_LENGTH));
    return LOADED_BYTES;
}

void trdos_boot(Replay *replay)
{
    const char *name = machine_program(replay, "boot");
    const char *shown = text_printable(replay->arena, span_text(name));
    audit_service(replay, "TR-DOS: RUN");
    read_disk_type(replay);
    name_file(replay, span_text(name), 'B');
    if (replay->status.outcome == OUTCOME_RUNNING &&
        load(replay, (LoadTarget){0}, true) == LOADED_PROGRAM)
        fact_add(replay->arena, &replay->status.facts, "Starts", "the BASIC program %s", shown);
    else
        watch_end(replay, OUTCOME_NOT_BOOTABLE, "there is no BASIC program called %s", shown);
}

static void finish(Replay *replay, uint8_t error)
{
    cpu_poke(&replay->cpu, VAR_ERROR, error);
    cpu_set(&replay->cpu, regBC, error);
}

/* 3D03h: the statement that follows REM */

static void do_load(Replay *replay, Statement *statement, bool run)
{
    Cpu *cpu = &replay->cpu;
    const FileName name =
        statement_is_over(statement) ? (FileName){"boot", 4} : statement_file_name(statement);
    const LoadTarget target = statement_load_target(statement);
    if (statement->failed)
        return;
    name_file(replay, file_name_span(&name), target.is_code ? 'C' : 'B');
    const Loaded loaded = load(replay, target, run);
    if (loaded == LOADED_PROGRAM)
        return;
    if (loaded == LOADED_NOTHING)
        audit_file_missing(replay, named_file(replay));
    finish(replay, loaded == LOADED_NOTHING ? ERROR_NO_FILE : 0);
    if (loaded == LOADED_BYTES && run)
        cpu_set(cpu, regPC,
                target.has_address ? target.address : cpu_peek16(cpu, VAR_ENTRY + AT_START));
    else
        cpu_return(cpu);
}

static void do_change(Replay *replay, Statement *statement, const char *verb)
{
    const FileName name = statement_file_name(statement);
    name_file(replay, file_name_span(&name), statement_take(statement, TOKEN_CODE) ? 'C' : 'B');
    if (!statement->failed)
        audit_file_change(replay, verb, named_file(replay));
    finish(replay, 0);
    cpu_return(&replay->cpu);
}

void trdos_do_statement(Replay *replay)
{
    Statement statement = {.replay = replay, .at = cpu_peek16(&replay->cpu, SYSVAR_CH_ADD)};
    audit_service(replay, "TR-DOS: BASIC command");
    statement_skip_rest(&statement);
    statement.spelled_out = true;
    const bool introduced = statement_take(&statement, ':') &&
                            statement_take(&statement, TOKEN_REM) &&
                            statement_take(&statement, ':');
    if (introduced && statement_take(&statement, TOKEN_RUN))
        do_load(replay, &statement, true);
    else if (introduced && statement_take(&statement, TOKEN_LOAD))
        do_load(replay, &statement, false);
    else if (introduced && statement_take(&statement, TOKEN_SAVE))
        do_change(replay, &statement, "save");
    else if (introduced && statement_take(&statement, TOKEN_ERASE))
        do_change(replay, &statement, "erase");
    else
        statement.failed = true;
    spectrum_page_dos(replay, false);
    if (statement.failed)
        statement_give_up(replay, "TR-DOS");
}

/* 3D13h: the function whose number is in C */

static void restore(Replay *replay)
{
    rom_command(replay, WD_RESTORE | WD_FLAG_LOAD_HEAD);
}

static void select_drive(Replay *replay)
{
    cpu_poke(&replay->cpu, VAR_DRIVE, cpu_high(&replay->cpu, regAF) & 3);
    select_side(replay, 0);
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
    for (int left = cpu_high(cpu, regBC); left > 0; left--, address += SECTOR_SIZE) {
        RomSector sector = {.size = FLOPPY_MAX_SECTOR};
        if (writing)
            cpu_peek_bytes(cpu, address, sector.bytes, sector.size);
        if (!(writing ? write_next(replay, rom_sector_span(&sector)) : read_next(replay, &sector)))
            return;
        if (!writing)
            rom_store(replay, address, &sector, sector.size);
    }
    cpu_set(cpu, regHL, address);
    cpu_enable_interrupts(cpu, true);
    finish(replay, 0);
}

static void go_to_de(Replay *replay)
{
    go_to(replay, cpu_high(&replay->cpu, regDE), cpu_low(&replay->cpu, regDE));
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
    if (!read_system_sector(replay, index / ENTRIES_A_SECTOR, &sector))
        return;
    uint8_t *entry = sector.bytes + index % ENTRIES_A_SECTOR * ENTRY_SIZE;
    if (writing) {
        cpu_peek_bytes(cpu, VAR_ENTRY, entry, ENTRY_SIZE);
        go_to(replay, 0, index / ENTRIES_A_SECTOR);
        write_next(replay, rom_sector_span(&sector));
    }
    cpu_poke_bytes(cpu, VAR_ENTRY, (Span){entry, ENTRY_SIZE});
    finish(replay, 0);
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
    uint8_t entry[ENTRY_SIZE];
    const uint8_t index = find_named(replay, entry);
    finish(replay, index);
    cpu_poke(&replay->cpu, VAR_FOUND, index);
    cpu_set_flag(&replay->cpu, CPU_ZERO, index != NOT_FOUND);
}

static void save_file(Replay *replay)
{
    audit_file_change(replay, "save", named_file(replay));
    finish(replay, 0);
}

static void erase_file(Replay *replay)
{
    audit_file_change(replay, "erase", named_file(replay));
    finish(replay, 0);
}

static void load_file(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    const uint8_t mode = cpu_high(cpu, regAF);
    const LoadTarget target = {named_file(replay).type != 'B', mode != LOAD_AS_SAVED,
                               mode == LOAD_PART, cpu_get(cpu, regHL), cpu_get(cpu, regDE)};
    const Loaded loaded = load(replay, target, false);
    if (loaded == LOADED_NOTHING)
        audit_file_missing(replay, named_file(replay));
    if (loaded == LOADED_PROGRAM)
        cpu_push(cpu, cpu_get(cpu, regPC)); /* for the return that ends every function */
    finish(replay, loaded == LOADED_NOTHING ? ERROR_NO_FILE : 0);
}

static void copy(Cpu *cpu, uint16_t to, uint16_t from)
{
    uint8_t entry[ENTRY_SIZE];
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
    select_side(replay, 0);
}

static void upper_side(Replay *replay)
{
    select_side(replay, 1);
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
    {0x18, "read the disk's type", read_disk_type},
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
