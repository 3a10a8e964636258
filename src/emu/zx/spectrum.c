#include "emu/zx/spectrum.h"

#include "emu/zx/basic.h"

enum {
    FRAME_T_STATES = 69888,
    INTERRUPT_T_STATES = 32,
    DIDAKTIK_ROM_SIZE = 0x3800,

    SCREEN_BANK = 5,
    MIDDLE_BANK = 2,
    SHADOW_SCREEN_BANK = 7,
    PAGING_BANK = 0x07,
    PAGING_SHADOW_SCREEN = 0x08,
    PAGING_LOCK = 0x20,
    PAGING_48K_BASIC = 0x10,

    PORT_JOYSTICK = 0x1F,
    PORT_MOUSE = 0xDF,
    PORT_ULA = 0xFE,
    PORT_128K = 0xFD,
    PORT_PLUS3_PAGING = 0x1FFD,
    PORT_PROFI_PAGING = 0xDFFD,
    KEYS_ONLY = 0xBF, /* the tape input is low */

    FONT = 0x3D00,
    /* The original ROM is all FFh here, which programs use as a ready-made IM 2 table. */
    BLANK_ROM_FIRST_PAGE = 0x39,
    BLANK_ROM_LAST_PAGE = 0x3C,
};

static const KeyLayout key_layout = {
    .plain = {KEY_CAPITALS "ZXCV", "ASDFG", "QWERT", "12345", "09876", "POIUY", "\rLKJH",
              " " KEY_SYMBOL "MNB"},
    .shifted = {KEY_NONE ":`?/", NULL, KEY_NONE KEY_NONE KEY_NONE "<>", "!@#$%", "_)('&", "\";",
                KEY_NONE "=+-^", KEY_NONE KEY_NONE ".,*"},
};

/* Memory */

static void page_ram(Replay *replay, uint8_t paging)
{
    Spectrum *zx = replay->board;
    zx->paging = paging;
    cpu_map(&replay->cpu, 3 * SPECTRUM_BANK, SPECTRUM_BANK, zx->banks[paging & PAGING_BANK], true);
}

void spectrum_page_dos(Replay *replay, bool in)
{
    Spectrum *zx = replay->board;
    Cpu *cpu = &replay->cpu;
    zx->dos_paged = in;
    cpu_map(cpu, 0, SPECTRUM_BANK, in ? zx->dos_rom : zx->basic_rom, false);
}

static void make_memory(Replay *replay, Span basic, Span dos)
{
    Spectrum *zx = replay->board;
    Arena *arena = replay->arena;
    for (size_t i = 0; i < SPECTRUM_BANKS; i++)
        zx->banks[i] = cpu_new_memory(arena, SPECTRUM_BANK, (Span){0}, CELL_UNWRITTEN);
    zx->basic_rom = cpu_new_memory(arena, SPECTRUM_BANK, basic, CELL_NO_ROM);
    zx->dos_rom = cpu_new_memory(arena, SPECTRUM_BANK, dos, CELL_NO_ROM);
    zx->picture = arena_array(arena, ZX_SCREEN_SIZE, 1);
    spectrum_page_dos(replay, false);
    cpu_map(&replay->cpu, SPECTRUM_BANK, SPECTRUM_BANK, zx->banks[SCREEN_BANK], true);
    cpu_map(&replay->cpu, 2 * SPECTRUM_BANK, SPECTRUM_BANK, zx->banks[MIDDLE_BANK], true);
    page_ram(replay, PAGING_48K_BASIC);
    cpu_trap(&replay->cpu, 0, SPECTRUM_BANK, TRAP_FETCH | TRAP_READ);
    cpu_trap(&replay->cpu, SYSVAR_LAST_K, 1, TRAP_READ);
    cpu_trap(&replay->cpu, SYSVAR_FLAGS, 1, TRAP_READ);
    cpu_trap(&replay->cpu, SYSVAR_FRAMES, 3, TRAP_READ);
    replay->watch.frame_counter = SYSVAR_FRAMES;
}

bool spectrum_start(Replay *replay, Spectrum *zx, Error *error)
{
    const Span rom = replay->options.rom;
    const Span dos = span_from(rom, SPECTRUM_BANK);
    if (rom.size && rom.size != SPECTRUM_BANK && dos.size != SPECTRUM_BANK &&
        dos.size != DIDAKTIK_ROM_SIZE)
        return FAIL(error,
                    "a Spectrum's ROM file is the 16384 bytes of BASIC, alone or followed by the "
                    "disk interface's ROM, and this one has %zu bytes",
                    rom.size);
    const Span basic = rom.size ? span_sub(rom, 0, SPECTRUM_BANK) : replay->options.basic;
    replay->board = zx;
    zx->has_basic = basic.size == SPECTRUM_BANK;
    zx->basic_is_opense = zx->has_basic && !rom.size;
    zx->has_dos_rom = dos.size != 0;
    make_memory(replay, zx->has_basic ? basic : (Span){0}, dos);
    if (zx->has_basic)
        fact_add(replay->arena, &replay->status.facts, "ROMs", "%s; %s",
                 rom.size ? "your BASIC" : "OpenSE BASIC",
                 dos.size ? "your DOS" : "the DOS built in");
    return true;
}

bool spectrum_require_basic(Replay *replay)
{
    const Spectrum *zx = replay->board;
    if (!zx->has_basic)
        watch_end(replay, OUTCOME_INCONCLUSIVE,
                  "the boot needs Spectrum BASIC, which was not found: install the package "
                  "opense-basic, or give a ROM with --rom");
    return zx->has_basic;
}

void spectrum_screen(const Replay *replay, ZxScreen *out)
{
    const Spectrum *zx = replay->board;
    const Cell *bank =
        zx->banks[zx->paging & PAGING_SHADOW_SCREEN ? SHADOW_SCREEN_BANK : SCREEN_BANK];
    for (size_t i = 0; i < ZX_SCREEN_SIZE; i++)
        zx->picture[i] = bank[i].value;
    *out = (ZxScreen){{zx->picture, ZX_SCREEN_SIZE}, zx->border};
}

/* Ports */

const char *spectrum_port_name(uint8_t port)
{
    static const Symbol names[] = {{PORT_ULA, "keyboard, border"},
                                   {PORT_128K, "128K paging, sound"},
                                   {PORT_JOYSTICK, "joystick"},
                                   {0, NULL}};
    return symbol_name(names, port);
}

static bool in_rom(const Replay *replay)
{
    return replay->cpu.pc < SPECTRUM_BANK;
}

static uint8_t read_keys(Replay *replay, uint8_t rows)
{
    /* The ROM looks all the time, for BREAK and in its interrupt: see spectrum_fetch instead. */
    if (!in_rom(replay))
        watch_key_poll(replay, false);
    uint8_t value = KEYS_ONLY;
    for (uint32_t row = 0; row < 8 && replay->keyboard.down; row++) {
        if (!(rows >> row & 1))
            value &= keyboard_row(&replay->keyboard, &key_layout, row);
    }
    return value;
}

uint8_t spectrum_in(Replay *replay, uint16_t port)
{
    const Spectrum *zx = replay->board;
    const uint8_t low = (uint8_t)port;
    if (!(port & 1))
        return read_keys(replay, (uint8_t)(port >> 8));
    if ((port & 0xC002) == 0xC000)
        return zx->sound[zx->sound_register % COUNT_OF(zx->sound)];
    if (low != PORT_JOYSTICK && low != PORT_MOUSE)
        watch_doubt(replay, DOUBT_PORT, port);
    return low == PORT_JOYSTICK ? 0 : 0xFF;
}

void spectrum_out(Replay *replay, uint16_t port, uint8_t value)
{
    Spectrum *zx = replay->board;
    const uint8_t low = (uint8_t)port;
    if (port == PORT_PLUS3_PAGING || port == PORT_PROFI_PAGING ||
        (low != PORT_ULA && low != PORT_128K)) {
        if (!in_rom(replay)) /* OpenSE sets up a palette that no old program knows of */
            watch_doubt(replay, DOUBT_PORT, port);
    }
    if (!(port & 1))
        zx->border = value & 7;
    else if (low != PORT_128K || port == PORT_PLUS3_PAGING)
        return;
    else if (port >= 0xC000)
        zx->sound_register = value;
    else if (port >= 0x8000)
        zx->sound[zx->sound_register % COUNT_OF(zx->sound)] = value;
    else if (!(zx->paging & PAGING_LOCK))
        page_ram(replay, value);
}

/* Interrupts */

static void interrupt(Replay *replay)
{
    Spectrum *zx = replay->board;
    Cpu *cpu = &replay->cpu;
    const uint8_t table = cpu_low(cpu, regI);
    if (!cpu_interrupt(replay, 0xFF))
        return;
    zx->interrupted_at = cpu->pc;
    if (cpu_get(cpu, regIM) == 2 && zx->basic_is_opense && table >= BLANK_ROM_FIRST_PAGE &&
        table < BLANK_ROM_LAST_PAGE)
        cpu_set(cpu, regPC, 0xFFFF);
}

uint64_t spectrum_tick(Replay *replay)
{
    const uint64_t now = machine_now(replay);
    const uint64_t into_frame = now % FRAME_T_STATES;
    if (into_frame >= INTERRUPT_T_STATES)
        return now - into_frame + FRAME_T_STATES;
    interrupt(replay);
    return now + 1;
}

void spectrum_dismiss_interrupt(Replay *replay)
{
    cpu_enable_interrupts(&replay->cpu, true);
    cpu_return(&replay->cpu);
}

/* The ROMs */

void spectrum_serve(Replay *replay, const Service *table, const char *rom, uint16_t address)
{
    const Service *service = service_find(table, address);
    if (service && service->run)
        service->run(replay);
    else
        watch_needs_routine(replay, rom, address, service ? service->name : NULL);
}

bool spectrum_fetch(Replay *replay, uint16_t address)
{
    Spectrum *zx = replay->board;
    const uint16_t from = replay->cpu.previous_pc;
    if (address >= SPECTRUM_BANK || replay->cpu.nested)
        return false;
    if (address == 0) {
        watch_end(replay, OUTCOME_CRASHED, "restarts the machine from %04Xh", from);
        return true;
    }
    if (!zx->has_basic) {
        if (address == SPECTRUM_IM1_HANDLER)
            spectrum_dismiss_interrupt(replay);
        else
            spectrum_require_basic(replay);
        return true;
    }
    if (zx->basic_is_opense && from >= SPECTRUM_BANK && address != zx->interrupted_at) {
        if (basic_stand_in(replay, address))
            return true;
        if (!basic_entry_name(address))
            watch_doubt(replay, DOUBT_OTHER_BASIC, address);
    }
    basic_watch(replay, address);
    return false;
}

static void read_rom(Replay *replay, uint16_t address)
{
    const Spectrum *zx = replay->board;
    if (cpu_cell(&replay->cpu, address).kind == CELL_NO_ROM)
        watch_doubt(replay, DOUBT_ABSENT_ROM, address);
    else if (zx->basic_is_opense && !zx->dos_paged && address < FONT)
        watch_doubt(replay, DOUBT_OTHER_BASIC, address);
}

uint8_t spectrum_read(Replay *replay, uint16_t address, uint8_t value)
{
    if (address < SPECTRUM_BANK) {
        if (!in_rom(replay))
            read_rom(replay, address);
    } else if (address >= SYSVAR_FRAMES) {
        const uint16_t pc = replay->cpu.pc;
        if (pc < SPECTRUM_IM1_HANDLER || pc >= BASIC_IM1_HANDLER_END)
            watch_progress(replay);
    } else if (address == SYSVAR_LAST_K || !in_rom(replay) || basic_is_testing_for_key(replay)) {
        watch_key_poll(replay, false);
    }
    return value;
}
