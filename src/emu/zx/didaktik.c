/* A Spectrum with a Didaktik D40 or D80, whose WD2797 moves each byte by an NMI. */
#include "emu/zx/didaktik.h"

#include "emu/zx/statement.h"

enum {
    RAM_SIZE = 0x800,
    PORT_FDC = 0x81, /* then 83h, 85h and 87h */
    PORT_MASK = 0xF9,
    PORT_8255_OFF = 0x91,
    PORT_8255_ON = 0x99,

    LATCH_SELECT_A = 0x01,
    LATCH_MOTOR_A = 0x04,
    LATCH_NMI_ON_DRQ = 0x40,
    LATCH_NMI_ON_INTRQ = 0x80,

    /* The BASIC ROM has a byte here that runs as RST 0. MDOS takes that as a call to store A. */
    STORE_ENTRY = 0x25AB,
    STORE_POINTER = 28,
};

static bool holds_program(const Survey *survey, const char *name)
{
    for (size_t i = 0; i < survey->files.count; i++) {
        const File *file = &survey->files.items[i];
        const size_t length = strlen(name);
        if (file->state == FILE_LIVE && strncmp(file->path, name, length) == 0 &&
            strcmp(file->path + length, ".P") == 0)
            return true;
    }
    return false;
}

/* Of a hard disk's virtual floppies, the first that can be started goes into drive A. */
static void mount_slot(Replay *replay)
{
    const Image *image = replay->image;
    const char *name = machine_program(replay, "run");
    for (size_t i = image->surveys.count; i-- > 0;) {
        if (holds_program(image->surveys.items[i], name))
            replay->survey = image->surveys.items[i];
    }
    const Volume *volume = replay->survey->volume;
    Disk slot = *volume->disk;
    const uint64_t skipped = MIN(mdos_layout(volume)->start * MDOS_SECTOR_SIZE, slot.size);
    slot.start += skipped;
    slot.size -= skipped;
    replay->disk = disk_lay_tracks(replay->arena, &slot, &volume->geometry);
    fact_add(replay->arena, &replay->status.facts, "Drive A", "volume %u", volume->index);
}

static bool claim(Replay *replay)
{
    if (!machine_has_filesystem(replay, "mdos"))
        return false;
    if (mdos_layout(replay->survey->volume)->in_slot && !replay->image->disk->tracks)
        mount_slot(replay);
    return replay->disk != NULL;
}

void didaktik_page(Replay *replay, bool in)
{
    const Didaktik *d80 = replay->board;
    spectrum_page_dos(replay, in);
    if (in)
        cpu_map(&replay->cpu, DIDAKTIK_RAM, RAM_SIZE, d80->ram, true);
}

void didaktik_set_latch(Replay *replay, uint8_t latch)
{
    Didaktik *d80 = replay->board;
    d80->latch = latch;
    wd_set_lines(&replay->fdc, machine_now(replay),
                 (WdLines){latch & LATCH_SELECT_A, latch & LATCH_MOTOR_A, 0});
}

static bool nmi_wanted(const Replay *replay)
{
    const Didaktik *d80 = replay->board;
    return (d80->latch & LATCH_NMI_ON_DRQ && replay->fdc.drq) ||
           (d80->latch & LATCH_NMI_ON_INTRQ && replay->fdc.intrq);
}

static void after_disk_access(Replay *replay)
{
    Didaktik *d80 = replay->board;
    d80->nmi_line &= nmi_wanted(replay);
    replay->cpu.next_tick = 0;
}

static uint8_t in(Replay *replay, uint16_t port)
{
    if ((port & PORT_MASK) != PORT_FDC)
        return spectrum_in(replay, port);
    const uint8_t value = machine_fdc_read(replay, port >> 1 & 3);
    after_disk_access(replay);
    return value;
}

static void out(Replay *replay, uint16_t port, uint8_t value)
{
    const int device = port & PORT_MASK;
    if (device == PORT_FDC)
        machine_fdc_write(replay, port >> 1 & 3, value);
    else if (device == DIDAKTIK_PORT_LATCH)
        didaktik_set_latch(replay, value);
    else if (device != PORT_8255_OFF && device != PORT_8255_ON)
        spectrum_out(replay, port, value);
    after_disk_access(replay);
}

static uint64_t tick(Replay *replay)
{
    Didaktik *d80 = replay->board;
    const uint64_t now = machine_now(replay);
    if (!(d80->latch & (LATCH_NMI_ON_DRQ | LATCH_NMI_ON_INTRQ)))
        return spectrum_tick(replay);
    wd_sync(&replay->fdc, now);
    if (nmi_wanted(replay) && !d80->nmi_line) {
        d80->nmi_line = cpu_nmi(replay);
        return now + 1;
    }
    const uint64_t next_frame = spectrum_tick(replay);
    return MIN(wd_next_change(&replay->fdc), next_frame);
}

/* RST 0 with a reason left in MDOS's RAM is how a program pages MDOS in. With none, it resets. */
static bool enter_by_restart(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    didaktik_page(replay, true);
    const uint8_t reason = cpu_peek(cpu, MDOS_REASON);
    cpu_poke(cpu, MDOS_REASON, MDOS_REASON_NONE);
    if (reason == MDOS_REASON_ERROR) {
        basic_raise(replay, cpu_peek(cpu, SYSVAR_ERR_NR));
    } else if (reason == MDOS_REASON_RETURN) {
        cpu_enable_interrupts(cpu, true);
        cpu_return(cpu);
    }
    return reason == MDOS_REASON_ERROR || reason == MDOS_REASON_RETURN;
}

static void store_for_outsider(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    didaktik_page(replay, true);
    cpu_poke(cpu, cpu_peek16(cpu, cpu_get(cpu, regDE) + STORE_POINTER), cpu_high(cpu, regAF));
    didaktik_page(replay, false);
    cpu_return(cpu);
}

static bool fetch_with_rom(Replay *replay, uint16_t address)
{
    const Spectrum *zx = replay->board;
    if (address == 0 || address == BASIC_ERROR_RESTART || address == DIDAKTIK_PAGE_OUT)
        didaktik_page(replay, address != DIDAKTIK_PAGE_OUT);
    return !zx->dos_paged && spectrum_fetch(replay, address);
}

static bool fetch(Replay *replay, uint16_t address)
{
    const Spectrum *zx = replay->board;
    if (zx->has_dos_rom)
        return fetch_with_rom(replay, address);
    if (replay->cpu.nested || address >= (zx->dos_paged ? DIDAKTIK_RAM : SPECTRUM_BANK))
        return false;
    if (address == 0)
        return enter_by_restart(replay) || spectrum_fetch(replay, address);
    if (zx->dos_paged)
        spectrum_serve(replay, mdos_routines, "the MDOS ROM", address);
    else if (address == STORE_ENTRY)
        store_for_outsider(replay);
    else if (address != BASIC_ERROR_RESTART || !mdos_do_statement(replay))
        return spectrum_fetch(replay, address);
    return true;
}

static bool start(Replay *replay, Error *error)
{
    Didaktik *d80 = ARENA_NEW(replay->arena, Didaktik);
    d80->ram = cpu_new_memory(replay->arena, RAM_SIZE, (Span){0}, CELL_UNWRITTEN);
    d80->hard_disk.arena = replay->arena;
    replay->fdc.is_2797 = true;
    if (!spectrum_start(replay, &d80->zx, error) || !basic_start_up(replay, error))
        return false;
    if (d80->zx.has_dos_rom) {
        Buffer line = {.arena = replay->arena};
        buffer_printf(&line, "%c*\"%s\"", TOKEN_LOAD, machine_program(replay, "run"));
        basic_run_line(replay, buffer_span(&line));
    } else if (spectrum_require_basic(replay)) {
        mdos_boot(replay);
    }
    return true;
}

static const char *address_name(const Replay *replay, uint16_t address)
{
    const Spectrum *zx = replay->board;
    if (address == STORE_ENTRY || address == 0)
        return address ? "store A in MDOS's RAM" : "page MDOS in";
    const char *in_mdos = service_name(mdos_routines, address);
    const char *in_basic = basic_entry_name(address);
    return zx->dos_paged || !in_basic || address == DIDAKTIK_PAGE_OUT ? in_mdos : in_basic;
}

static const char *port_name(const Replay *replay, uint8_t port)
{
    static const Symbol names[] = {{0x81, "FDC command, status"},
                                   {0x83, "FDC track"},
                                   {0x85, "FDC sector"},
                                   {0x87, "FDC data"},
                                   {DIDAKTIK_PORT_LATCH, "drive, motor and NMI"},
                                   {0, NULL}};
    (void)replay;
    const char *name = symbol_name(names, port);
    return name ? name : spectrum_port_name(port);
}

static const Gateway *gateway(const Replay *replay, uint16_t address)
{
    static const Gateway mdos3 = {"MDOS3", true, mdos3_service_name};
    (void)replay;
    return address == MDOS3_GATEWAY ? &mdos3 : NULL;
}

const Machine didaktik_machine = {
    .name = "didaktik",
    .title = "ZX Spectrum 128 with a Didaktik D80",
    .clock_hz = SPECTRUM_CLOCK_HZ,
    .claim = claim,
    .start = start,
    .in = in,
    .out = out,
    .tick = tick,
    .fetch = fetch,
    .read = spectrum_read,
    .address_name = address_name,
    .port_name = port_name,
    .gateway = gateway,
    .screen = spectrum_screen,
};
