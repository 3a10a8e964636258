#include "emu/cpu.h"

#include "emu/machine.h"

enum {
    OPCODE_HALT = 0x76,
    HALT_T_STATES = 4,
    SERVICE_T_STATES = 40, /* the least that a routine done in C takes, so that time moves on */
    MAX_PREFIXES = 16,
    NESTED_SECONDS = 5,
    TRAPS_BEFORE_RUNNING = TRAP_FETCH | TRAP_REPEAT | TRAP_TRACE,
};

/* The bus */

static Z80EX_BYTE on_read(Z80EX_CONTEXT *z80, Z80EX_WORD address, int is_opcode, void *context)
{
    (void)z80;
    Replay *replay = context;
    Cpu *cpu = &replay->cpu;
    const Cell cell = cpu_cell(cpu, address);
    if (is_opcode)
        return cell.value;
    cpu->carried = cell;
    if (cpu->traps[address] & TRAP_READ)
        return replay->machine->read(replay, address, cell.value);
    return cell.value;
}

static void on_write(Z80EX_CONTEXT *z80, Z80EX_WORD address, Z80EX_BYTE value, void *context)
{
    (void)z80;
    Replay *replay = context;
    Cpu *cpu = &replay->cpu;
    Cell cell = {.value = value};
    /* The complement counts too: that is how software undoes an inverted bus. */
    if (cpu->carried.record &&
        (value == cpu->carried.value || (value ^ cpu->carried.value) == 0xFF))
        cell = (Cell){value, cpu->carried.kind, cpu->carried.record};
    cpu->carried.record = 0;
    cpu_store(cpu, address, cell);
    if (cpu->traps[address] & TRAP_WRITE)
        replay->machine->write(replay, address, value);
}

static Z80EX_BYTE on_in(Z80EX_CONTEXT *z80, Z80EX_WORD port, void *context)
{
    (void)z80;
    Replay *replay = context;
    return replay->machine->in(replay, port);
}

static void on_out(Z80EX_CONTEXT *z80, Z80EX_WORD port, Z80EX_BYTE value, void *context)
{
    (void)z80;
    Replay *replay = context;
    replay->machine->out(replay, port, value);
}

static Z80EX_BYTE on_vector(Z80EX_CONTEXT *z80, void *context)
{
    (void)z80;
    const Replay *replay = context;
    return replay->cpu.vector;
}

static void on_reti(Z80EX_CONTEXT *z80, void *context)
{
    (void)z80;
    Replay *replay = context;
    if (replay->machine->reti)
        replay->machine->reti(replay);
}

static void destroy(void *z80)
{
    z80ex_destroy(z80);
}

void cpu_create(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    cpu->z80 = z80ex_create(on_read, replay, on_write, replay, on_in, replay, on_out, replay,
                            on_vector, replay);
    if (!cpu->z80)
        arena_exhausted(replay->arena);
    arena_defer(replay->arena, destroy, cpu->z80);
    z80ex_set_reti_callback(cpu->z80, on_reti, replay);
    cpu->everywhere = replay->options.tracer.instruction ? TRAP_TRACE : 0;
}

/* Running */

static bool spend(Replay *replay, int t_states)
{
    replay->status.t_states += (uint64_t)t_states;
    return t_states != 0;
}

bool cpu_interrupt(Replay *replay, uint8_t vector)
{
    replay->cpu.vector = vector;
    return spend(replay, z80ex_int(replay->cpu.z80));
}

bool cpu_nmi(Replay *replay)
{
    return spend(replay, z80ex_nmi(replay->cpu.z80));
}

/* True if that took the place of an instruction. */
static bool tick(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    if (!cpu->nested && machine_now(replay) >= cpu->next_watch)
        cpu->next_watch = watch_tick(replay);
    if (replay->status.outcome != OUTCOME_RUNNING)
        return true;
    const uint64_t wanted = replay->machine->tick(replay);
    cpu->next_tick = cpu->nested ? wanted : MIN(wanted, cpu->next_watch);
    return z80ex_get_reg(cpu->z80, regPC) != cpu->pc;
}

/* True if the instruction at PC is not to be run. */
static bool attend(Replay *replay, uint8_t traps)
{
    Cpu *cpu = &replay->cpu;
    if (traps & TRAP_TRACE && !cpu->nested)
        replay->options.tracer.instruction(replay->options.tracer.context, replay);
    if (traps & TRAP_FETCH && replay->machine->fetch(replay, cpu->pc))
        return spend(replay, SERVICE_T_STATES);
    if (traps & TRAP_REPEAT)
        watch_compare_state(replay);
    const Cell cell = cpu_cell(cpu, cpu->pc);
    if (cell.kind != CELL_SOUND)
        watch_odd_fetch(replay, cell);
    return replay->status.outcome != OUTCOME_RUNNING;
}

/* Nothing can happen before the next tick, so go straight there. */
static void sleep_until_tick(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    if (cpu->next_tick <= machine_now(replay))
        return;
    const uint64_t idle = divide_up(cpu->next_tick - machine_now(replay), HALT_T_STATES);
    replay->status.t_states += idle * HALT_T_STATES;
    cpu_set(cpu, regR, (uint32_t)(cpu_get(cpu, regR) + idle) & 0x7F);
}

static inline void execute(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    const Cell cell = cpu_cell(cpu, cpu->pc);
    const uint8_t traps = (cpu->traps[cpu->pc] | cpu->everywhere) & TRAPS_BEFORE_RUNNING;
    if ((traps | cell.kind) && attend(replay, traps))
        return;
    spend(replay, z80ex_step(cpu->z80));
    for (int i = 0; i < MAX_PREFIXES && z80ex_last_op_type(cpu->z80); i++)
        spend(replay, z80ex_step(cpu->z80));
    if (cell.value == OPCODE_HALT && z80ex_doing_halt(cpu->z80))
        sleep_until_tick(replay);
}

static inline void step(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    if (machine_now(replay) < cpu->next_tick || !tick(replay))
        execute(replay);
    cpu->previous_pc = cpu->pc;
    cpu->site = cpu->pc = z80ex_get_reg(cpu->z80, regPC);
}

Pause cpu_run(Replay *replay, uint64_t until)
{
    Cpu *cpu = &replay->cpu;
    cpu->site = cpu->pc = cpu_get(cpu, regPC);
    do {
        step(replay);
        if (replay->status.outcome != OUTCOME_RUNNING)
            return REPLAY_ENDED;
        if (cpu->traps[cpu->pc] & TRAP_BREAK)
            return REPLAY_BREAKPOINT;
    } while (machine_now(replay) < until);
    return REPLAY_SLICE_OVER;
}

bool cpu_run_to(Replay *replay, uint16_t goal, uint16_t trouble)
{
    Cpu *cpu = &replay->cpu;
    if (cpu->nested)
        return false;
    const uint16_t pc = cpu->pc;
    const uint16_t site = cpu->site;
    const uint64_t until = machine_now(replay) + machine_seconds(replay, NESTED_SECONDS);
    cpu->nested = true;
    cpu->previous_pc = cpu->pc = cpu_get(cpu, regPC);
    do
        step(replay);
    while (cpu->pc != goal && cpu->pc != trouble && machine_now(replay) < until &&
           replay->status.outcome == OUTCOME_RUNNING);
    const bool arrived = cpu->pc == goal;
    cpu->nested = false;
    cpu->next_tick = 0;
    cpu->pc = pc;
    cpu->site = site;
    return arrived;
}

/* Memory */

Cell *cpu_new_memory(Arena *arena, size_t size, Span bytes, CellKind rest)
{
    Cell *memory = ARENA_ARRAY(arena, Cell, size);
    for (size_t i = 0; i < size; i++)
        memory[i] = (Cell){span_u8(bytes, i), (uint8_t)(i < bytes.size ? CELL_SOUND : rest), 0};
    return memory;
}

void cpu_map(Cpu *cpu, uint32_t address, uint32_t size, Cell *memory, bool writable)
{
    for (uint32_t offset = 0; offset < size; offset += CPU_PAGE) {
        const uint32_t page = (address + offset) / CPU_PAGE;
        cpu->readable[page] = memory + offset;
        cpu->writable[page] = writable ? memory + offset : cpu->discard;
    }
}

void cpu_trap(Cpu *cpu, uint32_t address, uint32_t size, Trap traps)
{
    for (uint32_t i = 0; i < size; i++)
        cpu->traps[(address + i) % CPU_ADDRESSES] |= (uint8_t)traps;
}

uint8_t cpu_peek(const Cpu *cpu, uint32_t address)
{
    return cpu_cell(cpu, (uint16_t)address).value;
}

uint16_t cpu_peek16(const Cpu *cpu, uint32_t address)
{
    return (uint16_t)(cpu_peek(cpu, address) | cpu_peek(cpu, address + 1) << 8);
}

void cpu_peek_bytes(const Cpu *cpu, uint32_t address, uint8_t *out, size_t size)
{
    for (uint32_t i = 0; i < size; i++)
        out[i] = cpu_peek(cpu, address + i);
}

void cpu_poke(Cpu *cpu, uint32_t address, uint32_t value)
{
    cpu_store(cpu, (uint16_t)address, (Cell){.value = (uint8_t)value});
}

void cpu_poke16(Cpu *cpu, uint32_t address, uint32_t value)
{
    cpu_poke(cpu, address, value);
    cpu_poke(cpu, address + 1, value >> 8);
}

void cpu_poke_bytes(Cpu *cpu, uint32_t address, Span bytes)
{
    for (uint32_t i = 0; i < bytes.size; i++)
        cpu_poke(cpu, address + i, bytes.data[i]);
}

/* Registers */

uint16_t cpu_get(const Cpu *cpu, Z80_REG_T pair)
{
    return z80ex_get_reg(cpu->z80, pair);
}

uint8_t cpu_high(const Cpu *cpu, Z80_REG_T pair)
{
    return (uint8_t)(cpu_get(cpu, pair) >> 8);
}

uint8_t cpu_low(const Cpu *cpu, Z80_REG_T pair)
{
    return (uint8_t)cpu_get(cpu, pair);
}

void cpu_set(Cpu *cpu, Z80_REG_T pair, uint32_t value)
{
    z80ex_set_reg(cpu->z80, pair, (uint16_t)value);
}

void cpu_set_high(Cpu *cpu, Z80_REG_T pair, uint32_t value)
{
    cpu_set(cpu, pair, value << 8 | cpu_low(cpu, pair));
}

static void set_low(Cpu *cpu, Z80_REG_T pair, uint32_t value)
{
    cpu_set(cpu, pair, (cpu_get(cpu, pair) & 0xFF00) | (value & 0xFF));
}

void cpu_set_flag(Cpu *cpu, uint8_t flag, bool on)
{
    set_low(cpu, regAF, (cpu_low(cpu, regAF) & ~flag) | (on ? flag : 0));
}

void cpu_enable_interrupts(Cpu *cpu, bool on)
{
    cpu_set(cpu, regIFF1, on);
    cpu_set(cpu, regIFF2, on);
}

void cpu_push(Cpu *cpu, uint32_t value)
{
    cpu_set(cpu, regSP, cpu_get(cpu, regSP) - 2U);
    cpu_poke16(cpu, cpu_get(cpu, regSP), value);
}

uint16_t cpu_pop(Cpu *cpu)
{
    const uint16_t top = cpu_get(cpu, regSP);
    cpu_set(cpu, regSP, top + 2U);
    return cpu_peek16(cpu, top);
}

void cpu_return(Cpu *cpu)
{
    cpu_set(cpu, regPC, cpu_pop(cpu));
}

CpuState cpu_save(const Cpu *cpu)
{
    CpuState state;
    for (Z80_REG_T which = 0; which < COUNT_OF(state.registers); which++)
        state.registers[which] = cpu_get(cpu, which);
    state.registers[regR] &= 0x7F; /* the library counts on past the seven bits that there are */
    return state;
}

void cpu_restore(Cpu *cpu, const CpuState *state)
{
    for (Z80_REG_T which = 0; which < COUNT_OF(state->registers); which++)
        cpu_set(cpu, which, state->registers[which]);
}
