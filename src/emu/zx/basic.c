#include "emu/zx/basic.h"

#include "content/zx_basic.h"

enum {
    ROM_NMI = 0x0066, /* no routine comes here, so our calls return to it */
    ROM_KEY_SCAN = 0x028E,
    ROM_CLS = 0x0D6B,
    ROM_EDITOR_LOOP = 0x12AC,
    ROM_PRINT = 0x15F2, /* where RST 10h goes */
    ROM_STATEMENT_RETURN = 0x1B76,
    ROM_NEXT_STATEMENT = 0x1B7D,
    ROM_PAUSE = 0x1F3A,
    ROM_PAUSE_END = 0x1F54,

    LONE_RET = 0x0052,     /* called to learn the caller's own address */
    LDIR_AND_RET = 0x33C3, /* with which an unpacker can move itself */
    LDIR_T_STATES = 21,

    CHANNELS_SIZE = 21,
    CHANNEL_LETTER = 4,
    END_MARK = 0x80,
    NO_ERROR = 0xFF,
    ERROR_STOP = 8,
    FLAG_RUNNING = 0x80,
    FLAG_NEW_KEY = 0x20,
    USUAL_STACK = 0xFF54,
    STACK_ROOM = 80, /* that the ROM insists on */
};

const char *basic_entry_name(uint16_t address)
{
    static const Symbol entries[] = {{0x0008, "ERROR"},
                                     {0x0010, "PRINT-A"},
                                     {0x0018, "GET-CHAR"},
                                     {0x0020, "NEXT-CHAR"},
                                     {0x0028, "FP-CALC"},
                                     {0x0030, "BC-SPACES"},
                                     {0x0038, "MASK-INT"},
                                     {0x0052, "RET"},
                                     {0x006F, "JP (HL)"},
                                     {0x007C, "RET"},
                                     {0x028E, "KEY-SCAN"},
                                     {0x02BF, "KEYBOARD"},
                                     {0x03B5, "BEEPER"},
                                     {0x0D6B, "CLS"},
                                     {0x1303, "MAIN-4"},
                                     {0x1601, "CHAN-OPEN"},
                                     {0x16B0, "SET-MIN"},
                                     {0x1700, "RET"},
                                     {0x1B76, "STMT-RET"},
                                     {0x203C, "PR-STRING"},
                                     {0x22B0, "PIXEL-ADD"},
                                     {0x2D2B, "STACK-BC"},
                                     {0, NULL}};
    return symbol_name(entries, address);
}

bool basic_stand_in(Replay *replay, uint16_t address)
{
    Cpu *cpu = &replay->cpu;
    if (address == LDIR_AND_RET) {
        do {
            cpu_store(cpu, cpu_get(cpu, regDE), cpu_cell(cpu, cpu_get(cpu, regHL)));
            cpu_set(cpu, regHL, cpu_get(cpu, regHL) + 1U);
            cpu_set(cpu, regDE, cpu_get(cpu, regDE) + 1U);
            cpu_set(cpu, regBC, cpu_get(cpu, regBC) - 1U);
            replay->status.t_states += LDIR_T_STATES;
        } while (cpu_get(cpu, regBC));
    } else if (address != LONE_RET) {
        return false;
    }
    cpu_return(cpu);
    return true;
}

bool basic_call(Replay *replay, uint16_t address)
{
    Cpu *cpu = &replay->cpu;
    cpu_enable_interrupts(cpu, false);
    cpu_set(cpu, regIY, SYSVAR_ERR_NR);
    cpu_push(cpu, ROM_NMI);
    cpu_set(cpu, regPC, address);
    return cpu_run_to(replay, ROM_NMI, BASIC_ERROR_RESTART);
}

/* The ROM has cleared all of memory, but only what it has a use for counts as loaded. */
static void forget_clearing(Cpu *cpu)
{
    const uint32_t stack = cpu_get(cpu, regSP);
    for (uint32_t address = cpu_peek16(cpu, SYSVAR_STKEND); address < stack; address++)
        cpu_store(cpu, (uint16_t)address, (Cell){.kind = CELL_UNWRITTEN});
}

bool basic_start_up(Replay *replay, Error *error)
{
    const Spectrum *zx = replay->board;
    Cpu *cpu = &replay->cpu;
    if (!zx->has_basic) {
        cpu_set(cpu, regSP, USUAL_STACK);
        cpu_set(cpu, regIY, SYSVAR_ERR_NR);
        cpu_set(cpu, regIM, 1);
        return true;
    }
    if (!cpu_run_to(replay, ROM_EDITOR_LOOP, ROM_EDITOR_LOOP) || !basic_call(replay, ROM_CLS))
        return FAIL(error, "%s does not start up as a 48K Spectrum's BASIC does",
                    zx->basic_is_opense ? "the OpenSE ROM file" : "the ROM");
    cpu_enable_interrupts(cpu, true);
    forget_clearing(cpu);
    return true;
}

/* Lays out the areas that follow the variables, all empty. */
static void end_program(Cpu *cpu, uint16_t end)
{
    static const uint8_t marks[] = {END_MARK, ZX_ENTER, END_MARK};
    cpu_poke_bytes(cpu, end, SPAN_OF(marks));
    cpu_poke16(cpu, SYSVAR_E_LINE, end + 1U);
    cpu_poke16(cpu, SYSVAR_K_CUR, end + 1U);
    cpu_poke16(cpu, SYSVAR_WORKSP, end + 3U);
    cpu_poke16(cpu, SYSVAR_STKBOT, end + 3U);
    cpu_poke16(cpu, SYSVAR_STKEND, end + 3U);
}

void basic_reserve(Replay *replay, uint16_t size)
{
    Cpu *cpu = &replay->cpu;
    const uint16_t program = SYSVAR_END + size + CHANNELS_SIZE;
    uint8_t channels[CHANNELS_SIZE];
    cpu_peek_bytes(cpu, SYSVAR_END, channels, sizeof channels);
    for (uint32_t i = 0; i < size; i++)
        cpu_poke(cpu, SYSVAR_END + i, 0);
    cpu_poke_bytes(cpu, SYSVAR_END + size, SPAN_OF(channels));
    cpu_poke16(cpu, SYSVAR_CHANS, SYSVAR_END + size);
    cpu_poke16(cpu, SYSVAR_CURCHL, cpu_peek16(cpu, SYSVAR_CURCHL) + size);
    cpu_poke16(cpu, SYSVAR_PROG, program);
    cpu_poke16(cpu, SYSVAR_VARS, program);
    end_program(cpu, program);
}

bool basic_place_program(Replay *replay, uint16_t size, uint16_t *address)
{
    const Cpu *cpu = &replay->cpu;
    *address = cpu_peek16(cpu, SYSVAR_PROG);
    if (*address + size + STACK_ROOM <= cpu_peek16(cpu, SYSVAR_ERR_SP))
        return true;
    watch_end(replay, OUTCOME_CRASHED, "loads a BASIC program of %u bytes, which does not fit",
              size);
    return false;
}

static void reenter(Replay *replay, uint16_t address)
{
    Cpu *cpu = &replay->cpu;
    spectrum_page_dos(replay, false);
    cpu_poke(cpu, SYSVAR_ERR_NR, NO_ERROR);
    cpu_set(cpu, regSP, cpu_peek16(cpu, SYSVAR_ERR_SP));
    cpu_set(cpu, regIY, SYSVAR_ERR_NR);
    cpu_set(cpu, regPC, address);
    cpu_enable_interrupts(cpu, true);
}

void basic_run_program(Replay *replay, uint16_t size, uint16_t lines_size, uint16_t line)
{
    Cpu *cpu = &replay->cpu;
    const uint16_t program = cpu_peek16(cpu, SYSVAR_PROG);
    cpu_poke16(cpu, SYSVAR_VARS, program + MIN(lines_size, size));
    cpu_poke16(cpu, SYSVAR_DATADD, program - 1U);
    end_program(cpu, (uint16_t)(program + size));
    cpu_poke16(cpu, SYSVAR_NEWPPC, line);
    cpu_poke(cpu, SYSVAR_NSPPC, 0);
    cpu_poke(cpu, SYSVAR_FLAGS, (cpu_peek(cpu, SYSVAR_FLAGS) | FLAG_RUNNING) & ~FLAG_NEW_KEY);
    cpu_poke16(cpu, cpu_peek16(cpu, SYSVAR_ERR_SP), BASIC_PROGRAM_END);
    reenter(replay, line < ZX_LINE_LIMIT ? ROM_NEXT_STATEMENT : BASIC_PROGRAM_END);
}

void basic_run_line(Replay *replay, Span tokens)
{
    Cpu *cpu = &replay->cpu;
    const uint16_t program = cpu_peek16(cpu, SYSVAR_PROG);
    const uint16_t size = (uint16_t)(ZX_LINE_HEAD + tokens.size + 1);
    const uint8_t head[ZX_LINE_HEAD] = {0, 1, (uint8_t)(tokens.size + 1), 0};
    cpu_poke_bytes(cpu, program, SPAN_OF(head));
    cpu_poke_bytes(cpu, program + ZX_LINE_HEAD, tokens);
    cpu_poke(cpu, program + size - 1U, ZX_ENTER);
    basic_run_program(replay, size, size, 0);
}

void basic_resume(Replay *replay, uint16_t address)
{
    cpu_poke16(&replay->cpu, SYSVAR_CH_ADD, address);
    reenter(replay, ROM_STATEMENT_RETURN);
}

void basic_raise(Replay *replay, uint8_t number)
{
    Cpu *cpu = &replay->cpu;
    reenter(replay, 0);
    cpu_poke(cpu, SYSVAR_ERR_NR, number);
    cpu_poke16(cpu, SYSVAR_STKEND, cpu_peek16(cpu, SYSVAR_STKBOT));
    cpu_return(cpu);
}

bool basic_is_testing_for_key(const Replay *replay)
{
    static const uint8_t test_new_key[] = {0xFD, 0xCB, 0x01, 0x6E}; /* BIT 5,(IY+1) */
    const Cpu *cpu = &replay->cpu;
    uint8_t code[sizeof test_new_key];
    cpu_peek_bytes(cpu, cpu->pc, code, sizeof code);
    const bool timed_pause = cpu->pc >= ROM_PAUSE && cpu->pc < ROM_PAUSE_END && cpu_get(cpu, regBC);
    return !timed_pause && span_equal(SPAN_OF(code), SPAN_OF(test_new_key));
}

static void capture_printing(Replay *replay)
{
    const Cpu *cpu = &replay->cpu;
    const uint16_t channel = cpu_peek16(cpu, SYSVAR_CURCHL);
    const uint8_t letter = cpu_peek(cpu, channel + CHANNEL_LETTER);
    if ((letter == 'S' || letter == 'K') && cpu_peek16(cpu, channel) < SPECTRUM_BANK)
        console_put_spectrum(&replay->console, cpu_high(cpu, regAF));
}

static void judge_ending(Replay *replay)
{
    Spectrum *zx = replay->board;
    const uint8_t error = cpu_peek(&replay->cpu, SYSVAR_ERR_NR);
    const uint16_t line = cpu_peek16(&replay->cpu, SYSVAR_PPC);
    const char report = (char)(error < 9 ? '1' + error : 'A' + error - 9);
    zx->program_ended = true;
    if (error == NO_ERROR || error == ERROR_STOP)
        return;
    if (zx->dos_error)
        watch_end(replay, OUTCOME_CRASHED, "stops in line %u, because %s", line, zx->dos_error);
    else if (report < '1' || report > 'R')
        watch_end(replay, OUTCOME_CRASHED, "stops with error %u in line %u", error, line);
    else if (zx->basic_is_opense && !replay->audit.met_damage)
        watch_end(
            replay, OUTCOME_INCONCLUSIVE,
            "the boot stops with report %c in line %u, which the original BASIC might not give",
            report, line);
    else
        watch_end(replay, OUTCOME_CRASHED, "stops with BASIC's report %c in line %u", report, line);
}

void basic_watch(Replay *replay, uint16_t address)
{
    Spectrum *zx = replay->board;
    if (address == SPECTRUM_IM1_HANDLER) {
        zx->scan_is_routine = true;
    } else if (address == ROM_KEY_SCAN) {
        if (!zx->scan_is_routine)
            watch_key_poll(replay, false);
        zx->scan_is_routine = false;
    } else if (address == ROM_EDITOR_LOOP || address == ROM_NEXT_STATEMENT) {
        replay->watch.waiting_place = address == ROM_EDITOR_LOOP ? " at the BASIC prompt" : NULL;
    } else if (address == ROM_PRINT) {
        capture_printing(replay);
    } else if (address == BASIC_PROGRAM_END && !zx->program_ended) {
        judge_ending(replay);
    }
}
