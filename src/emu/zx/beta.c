/* A Spectrum with a Beta Disk interface, for TR-DOS and iS-DOS. */
#include "emu/zx/beta.h"

#include "emu/zx/trdos.h"

enum {
    DOS_WINDOW = 0x3D00, /* an instruction fetched from here to 3DFFh pages the DOS in */
    DOS_FUNCTIONS = 0x3D13,
    DOS_VARIABLES_SIZE = 112,
    ISDOS_RESTART = 0x0010,

    SYSTEM_DRIVE = 0x03,
    SYSTEM_NOT_RESET = 0x04,
    SYSTEM_DRQ = 0x40,
    SYSTEM_INTRQ = 0x80,

    STARTING_ID = 9,
    STARTING_SIZE = 1024,
    STARTING_VECTOR = 0x102,
    STARTING_STACK = 0xFF32,
};

static const Sector *self_starting_sector(const Disk *disk)
{
    const Sector *sector = disk_find(disk, 0, 0, STARTING_ID);
    return sector && sector->size == STARTING_SIZE ? sector : NULL;
}

static bool claim(Replay *replay)
{
    if (!replay->disk)
        return false;
    if (replay->survey)
        return machine_has_filesystem(replay, "trdos") || machine_has_filesystem(replay, "isdos");
    return self_starting_sector(replay->disk);
}

static bool is_disk_port(const Replay *replay, uint16_t port)
{
    const Spectrum *zx = replay->board;
    return zx->dos_paged && (port & 0x1F) == 0x1F;
}

static uint8_t in(Replay *replay, uint16_t port)
{
    if (!is_disk_port(replay, port))
        return spectrum_in(replay, port);
    if (!(port & 0x80))
        return machine_fdc_read(replay, port >> 5 & 3);
    wd_sync(&replay->fdc, machine_now(replay));
    return (replay->fdc.intrq ? SYSTEM_INTRQ : 0) | (replay->fdc.drq ? SYSTEM_DRQ : 0) | 0x3F;
}

static void out(Replay *replay, uint16_t port, uint8_t value)
{
    if (!is_disk_port(replay, port)) {
        spectrum_out(replay, port, value);
    } else if (!(port & 0x80)) {
        machine_fdc_write(replay, port >> 5 & 3, value);
    } else {
        /* The controller starts the motor itself, whenever it loads the head. */
        wd_set_lines(&replay->fdc, machine_now(replay),
                     (WdLines){!(value & SYSTEM_DRIVE), true, !(value & BETA_HEAD_0)});
        if (!(value & SYSTEM_NOT_RESET)) {
            machine_fdc_write(replay, WD_COMMAND, WD_FORCE_INTERRUPT);
            machine_fdc_write(replay, WD_COMMAND, WD_RESTORE);
        }
    }
}

static void page(Replay *replay, bool dos)
{
    Cpu *cpu = &replay->cpu;
    spectrum_page_dos(replay, dos);
    cpu->everywhere = (uint8_t)(dos ? cpu->everywhere | TRAP_FETCH : cpu->everywhere & ~TRAP_FETCH);
}

static bool fetch(Replay *replay, uint16_t address)
{
    const Spectrum *zx = replay->board;
    if (address >= SPECTRUM_BANK)
        page(replay, false);
    else if (address >> 8 == DOS_WINDOW >> 8)
        page(replay, true);
    if (!zx->dos_paged)
        return spectrum_fetch(replay, address);
    if (!zx->has_dos_rom)
        spectrum_serve(replay, trdos_routines, "the TR-DOS ROM", address);
    return !zx->has_dos_rom;
}

/*
 * TR-DOS reads sector 9 into a buffer of 256 bytes. One of 1024 runs on over BASIC's channels, and
 * the error message that follows is printed through an address that the sector has supplied.
 */
static void start_from_sector(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    RomSector sector;
    replay->audit.in_boot_step = true;
    const uint8_t errors = rom_read(replay, (RomPlace){0, 0, STARTING_ID}, &sector);
    replay->audit.in_boot_step = false;
    const uint16_t entry = span_le16(rom_sector_span(&sector), STARTING_VECTOR);
    if (errors) {
        watch_end(replay, OUTCOME_CRASHED, "stops in TR-DOS, which cannot read sector 0/0/9");
    } else if (entry < TRDOS_BUFFER || entry >= TRDOS_BUFFER + sector.size) {
        watch_end(replay, OUTCOME_NOT_BOOTABLE, "sector 0/0/9 holds no recognised boot code");
    } else {
        fact_add(replay->arena, &replay->status.facts, "Starts",
                 "sector 0/0/9, loaded at %04Xh, entered at %04Xh", TRDOS_BUFFER, entry);
        rom_store(replay, TRDOS_BUFFER, &sector, sector.size);
        cpu_set(cpu, regSP, STARTING_STACK);
        cpu_set(cpu, regHL, entry);
        cpu_set(cpu, regPC, entry);
    }
}

static void start_with_rom(Replay *replay)
{
    static const uint8_t command[] = {
        TOKEN_RANDOMIZE, TOKEN_USR, TOKEN_VAL, '"', '1', '5', '6', '1', '9', '"', ':',
        ZX_TOKEN_REM,    ':',       TOKEN_RUN, '"'};
    Buffer line = {.arena = replay->arena};
    buffer_add(&line, SPAN_OF(command));
    buffer_printf(&line, "%s\"", machine_program(replay, "boot"));
    basic_run_line(replay, buffer_span(&line));
}

static bool start(Replay *replay, Error *error)
{
    Beta *beta = ARENA_NEW(replay->arena, Beta);
    if (!spectrum_start(replay, &beta->zx, error) || !basic_start_up(replay, error))
        return false;
    wd_set_lines(&replay->fdc, machine_now(replay), (WdLines){true, true, 0});
    if (beta->zx.has_dos_rom) {
        start_with_rom(replay);
        return true;
    }
    basic_reserve(replay, DOS_VARIABLES_SIZE);
    trdos_set_variables(replay);
    if (self_starting_sector(replay->disk))
        start_from_sector(replay);
    else if (machine_has_filesystem(replay, "isdos"))
        watch_end(replay, OUTCOME_NOT_BOOTABLE, "this iS-DOS disk has no self-starting sector 9");
    else if (spectrum_require_basic(replay))
        trdos_boot(replay);
    return true;
}

/* Names */

static const char *address_name(const Replay *replay, uint16_t address)
{
    const Spectrum *zx = replay->board;
    if (zx->dos_paged || address >> 8 == DOS_WINDOW >> 8)
        return service_name(trdos_routines, address);
    return basic_entry_name(address);
}

static const char *port_name(const Replay *replay, uint8_t port)
{
    static const Symbol names[] = {{BETA_PORT_COMMAND, "FDC command, status"},
                                   {BETA_PORT_TRACK, "FDC track"},
                                   {BETA_PORT_SECTOR, "FDC sector"},
                                   {BETA_PORT_DATA, "FDC data"},
                                   {BETA_PORT_SYSTEM, "drive and side; INTRQ and DRQ"},
                                   {0, NULL}};
    return is_disk_port(replay, port) ? symbol_name(names, port) : spectrum_port_name(port);
}

static const char *isdos_function_name(uint8_t number)
{
    static const Symbol names[] = {
        {0x00, "$creat"}, {0x01, "$clear"}, {0x02, "$flush"}, {0x03, "$modwr"}, {0x04, "$unird"},
        {0x05, "$mltrd"}, {0x06, "$quard"}, {0x07, "$key"},   {0x08, "$kwait"}, {0x09, "$ktest"},
        {0x0A, "$type"},  {0x0B, "$tycpl"}, {0x0C, "$typos"}, {0x0D, "$read"},  {0x0E, "$write"},
        {0x0F, "$binit"}, {0x10, "$g_cnf"}, {0x11, "$g_key"}, {0x12, "$g_typ"}, {0x13, "$g_blk"},
        {0x14, "$g_drv"}, {0x16, "$stchn"}, {0x1B, "$svtyp"}, {0x1C, "$swblk"}, {0x1F, "$erdrv"},
        {0x20, "$open"},  {0x23, "$crfil"}, {0x24, "$erfil"}, {0x29, "$rpart"}, {0x2A, "$wpart"},
        {0x2E, "$modo"},  {0x35, "$bkfcb"}, {0x37, "$g_sta"}, {0x41, "$fmrst"}, {0x45, "$g_com"},
        {0x4A, "$dvtrn"}, {0x6B, "$wtpos"}, {0x6C, "$str"},   {0x6D, "$lnstr"}, {0x6E, "$smbgt"},
        {0x76, "$y___"},  {0x77, "$n___"},  {0x7F, "$edstr"}, {0x80, "$shel0"}, {0x91, "$menu"},
        {0, NULL}};
    return symbol_name(names, number);
}

static const Gateway *gateway(const Replay *replay, uint16_t address)
{
    static const Gateway trdos = {"TR-DOS", false, trdos_function_name};
    static const Gateway isdos = {"iS-DOS", false, isdos_function_name};
    if (address == ISDOS_RESTART && machine_has_filesystem(replay, "isdos"))
        return &isdos;
    return address == DOS_FUNCTIONS ? &trdos : NULL;
}

const Machine beta_machine = {
    .name = "beta",
    .title = "ZX Spectrum 128 with a Beta Disk",
    .clock_hz = SPECTRUM_CLOCK_HZ,
    .claim = claim,
    .start = start,
    .in = in,
    .out = out,
    .tick = spectrum_tick,
    .fetch = fetch,
    .read = spectrum_read,
    .address_name = address_name,
    .port_name = port_name,
    .gateway = gateway,
    .screen = spectrum_screen,
};
