/*
 * CP/M's console. A BIOS draws its text with the ROM's font and reads keys through the ROM's
 * tables, so with no ROM both are caught at its jump table instead.
 */
#include "emu/sharp/mz800.h"

enum {
    WARM_START = 0x0000,
    BDOS = 0x0005,
    LOWEST_BIOS = 0x4000,
    BIOS_ALIGNMENT = 0x100,
    LEAST_ENTRIES = 15,
    OP_JP = 0xC3,

    BIOS_BOOT = 0,
    BIOS_CONST = 2,
    BIOS_CONIN = 3,
    BIOS_CONOUT = 4,
};

static const char *const bios_names[CPM_BIOS_ENTRIES] = {
    "BIOS BOOT",   "BIOS WBOOT",  "BIOS CONST", "BIOS CONIN",  "BIOS CONOUT",  "BIOS LIST",
    "BIOS PUNCH",  "BIOS READER", "BIOS HOME",  "BIOS SELDSK", "BIOS SETTRK",  "BIOS SETSEC",
    "BIOS SETDMA", "BIOS READ",   "BIOS WRITE", "BIOS LISTST", "BIOS SECTRAN",
};

static const char *bdos_function_name(uint8_t number)
{
    static const char *const names[] = {"system reset",
                                        "console input",
                                        "console output",
                                        "reader input",
                                        "punch output",
                                        "list output",
                                        "direct console I/O",
                                        "get I/O byte",
                                        "set I/O byte",
                                        "print string",
                                        "read console buffer",
                                        "console status",
                                        "version number",
                                        "reset disks",
                                        "select disk",
                                        "open file",
                                        "close file",
                                        "search for first",
                                        "search for next",
                                        "delete file",
                                        "read sequential",
                                        "write sequential",
                                        "make file",
                                        "rename file",
                                        "login vector",
                                        "current disk",
                                        "set DMA address",
                                        "allocation vector",
                                        "write protect disk",
                                        "read-only vector",
                                        "set file attributes",
                                        "disk parameters",
                                        "user code",
                                        "read random",
                                        "write random",
                                        "file size",
                                        "set random record",
                                        "reset drive",
                                        NULL,
                                        NULL,
                                        "write random with zero fill"};
    return number < COUNT_OF(names) ? names[number] : NULL;
}

static CpmConsole *console_of(const Replay *replay)
{
    return &((Mz800 *)replay->board)->cpm;
}

/* The number of the jump table's entry at that address, or -1. */
static int bios_entry(const CpmConsole *cpm, uint16_t address)
{
    const int offset = address - cpm->bios;
    const bool inside = cpm->bios && offset >= 0 && offset < CPM_BIOS_ENTRIES * CPM_JUMP_SIZE;
    return inside && offset % CPM_JUMP_SIZE == 0 ? offset / CPM_JUMP_SIZE : -1;
}

const char *cpm_address_name(const Replay *replay, uint16_t address)
{
    const CpmConsole *cpm = console_of(replay);
    const int entry = bios_entry(cpm, address);
    if (entry >= 0)
        return bios_names[entry];
    if (cpm->bios && (address == BDOS || address == WARM_START))
        return address == BDOS ? "BDOS" : "warm start";
    return NULL;
}

const Gateway *cpm_gateway(const Replay *replay, uint16_t address)
{
    static const Gateway bdos = {"BDOS", false, bdos_function_name};
    return address == BDOS && console_of(replay)->bios ? &bdos : NULL;
}

void cpm_console_start(Replay *replay)
{
    for (uint32_t address = LOWEST_BIOS; address < CPU_ADDRESSES; address += BIOS_ALIGNMENT)
        cpu_trap(&replay->cpu, address, 1, TRAP_FETCH);
    cpu_trap(&replay->cpu, BDOS, 1, TRAP_FETCH);
}

static void look_for_bios(Replay *replay, uint16_t address)
{
    CpmConsole *cpm = console_of(replay);
    if (cpm->bios || address < LOWEST_BIOS || address % BIOS_ALIGNMENT)
        return;
    for (uint32_t i = 0; i < LEAST_ENTRIES; i++) {
        if (cpu_peek(&replay->cpu, address + i * CPM_JUMP_SIZE) != OP_JP)
            return;
    }
    cpm->bios = address;
    cpu_trap(&replay->cpu, address, (BIOS_CONOUT + 1) * CPM_JUMP_SIZE, TRAP_FETCH);
    fact_add(replay->arena, &replay->status.facts, "CP/M BIOS", "at %04Xh", address);
}

/* For a cold start that does not pass through the table. */
static void look_at_page_zero(Replay *replay)
{
    const Cpu *cpu = &replay->cpu;
    if (cpu_peek(cpu, WARM_START) == OP_JP)
        look_for_bios(replay, (uint16_t)(cpu_peek16(cpu, WARM_START + 1) - CPM_JUMP_SIZE));
}

/* At a BDOS call, page zero and the BIOS are both sure to be paged in. */
static void check_vectors(Replay *replay)
{
    CpmConsole *cpm = console_of(replay);
    const Cpu *cpu = &replay->cpu;
    CpmVectors now = {.bdos = cpu_peek16(cpu, BDOS + 1), .interrupt_page = cpu_low(cpu, regI)};
    cpu_peek_bytes(cpu, cpm->bios, now.bios, sizeof now.bios);
    if (!cpm->vectors_known)
        cpm->vectors = now;
    cpm->vectors_known = true;

    const char *changed = NULL;
    if (memcmp(now.bios, cpm->vectors.bios, sizeof now.bios) != 0)
        changed = "the BIOS's jump table";
    else if (now.bdos != cpm->vectors.bdos)
        changed = "the BDOS address at 0006h";
    else if (now.interrupt_page != cpm->vectors.interrupt_page)
        changed = "the interrupt vector";
    if (changed && !cpm->vectors_reported)
        audit_add(replay, CODE_BOOT_VECTOR, audit_moment(replay),
                  arena_printf(replay->arena, "%s has changed since the cold start", changed));
    cpm->vectors_reported |= changed != NULL;
}

static void return_with(Replay *replay, uint8_t value)
{
    cpu_set_high(&replay->cpu, regAF, value);
    cpu_set_flag(&replay->cpu, CPU_ZERO, value == 0);
    cpu_return(&replay->cpu);
}

static bool enter_conin(Replay *replay)
{
    CpmConsole *cpm = console_of(replay);
    Cpu *cpu = &replay->cpu;
    if (replay->keyboard.down) {
        return_with(replay, keyboard_take(&replay->keyboard));
        return true;
    }
    keyboard_not_waiting(&replay->keyboard);
    cpm->in_conin = true;
    cpm->caller = cpu_save(cpu);
    cpm->caller_paging = ((const Mz800 *)replay->board)->paging;
    cpm->return_address = cpu_peek16(cpu, cpu_get(cpu, regSP));
    cpu_trap(cpu, cpm->return_address, 1, TRAP_FETCH);
    return false;
}

static bool enter_bios(Replay *replay, int entry)
{
    CpmConsole *cpm = console_of(replay);
    const Cpu *cpu = &replay->cpu;
    if (entry == BIOS_BOOT) {
        if (cpm->entered && !replay->keyboard.pressed)
            watch_end(replay, OUTCOME_CRASHED, "cold-starts CP/M a second time, from %04Xh",
                      cpu->previous_pc);
        cpm->entered = true;
    } else if (entry == BIOS_CONOUT) {
        console_put_ansi(&replay->console, cpu_low(cpu, regBC));
        if (!cpm->in_conin)
            keyboard_not_waiting(&replay->keyboard);
        watch_progress(replay);
    } else if (entry == BIOS_CONST && !cpm->in_conin) {
        watch_key_poll(replay, false);
        if (replay->keyboard.down)
            return_with(replay, 0xFF);
        return replay->keyboard.down;
    }
    return entry == BIOS_CONIN && enter_conin(replay);
}

bool cpm_console_fetch(Replay *replay, uint16_t address)
{
    CpmConsole *cpm = console_of(replay);
    if (address == BDOS)
        look_at_page_zero(replay);
    look_for_bios(replay, address);
    if (address == BDOS && cpm->bios)
        check_vectors(replay);
    if (cpm->in_conin && address == cpm->return_address) {
        cpm->in_conin = false;
        keyboard_not_waiting(&replay->keyboard);
    }
    return enter_bios(replay, bios_entry(cpm, address));
}

/* A key is handed over by abandoning the BIOS's own wait, but never inside an interrupt. */
void cpm_console_tick(Replay *replay)
{
    const Mz800 *mz = replay->board;
    CpmConsole *cpm = console_of(replay);
    if (!cpm->bios)
        look_at_page_zero(replay);
    if (!cpm->in_conin)
        return;
    watch_key_poll(replay, true);
    if (replay->keyboard.down && !mz->pio.in_service) {
        cpm->in_conin = false;
        cpu_restore(&replay->cpu, &cpm->caller);
        mz800_page(replay, cpm->caller_paging);
        return_with(replay, keyboard_take(&replay->keyboard));
    }
}
