/* The Z80 and its memory, which remembers where each byte came from. */
#pragma once

#include <z80ex/z80ex.h>

#include "emu/replay.h"

enum {
    CPU_ADDRESSES = 0x10000,
    CPU_PAGE = 0x800,
    CPU_PAGES = CPU_ADDRESSES / CPU_PAGE,
    CPU_CARRY = 0x01,
    CPU_ZERO = 0x40,
    CPU_SIGN = 0x80,
};

typedef enum CellKind {
    CELL_SOUND,
    CELL_UNWRITTEN,
    CELL_FILLER,  /* from a sector that holds nothing else */
    CELL_DAMAGED, /* from a sector that is not sound */
    CELL_NO_ROM,
} CellKind;

typedef struct Cell {
    uint8_t value;
    uint8_t kind;    /* a CellKind */
    uint16_t record; /* the number of the sector that it was loaded from, or 0 */
} Cell;

/* Reasons to leave the fast path at an address. */
typedef enum Trap {
    TRAP_FETCH = 1 << 0, /* these three call the machine */
    TRAP_READ = 1 << 1,
    TRAP_WRITE = 1 << 2,
    TRAP_REPEAT = 1 << 3, /* the watch is looking for a state that it has seen before */
    TRAP_TRACE = 1 << 4,
    TRAP_BREAK = 1 << 5,
} Trap;

typedef struct Cpu {
    Z80EX_CONTEXT *z80;
    Cell *readable[CPU_PAGES], *writable[CPU_PAGES];
    Cell discard[CPU_PAGE]; /* takes what is written to a ROM */
    uint8_t traps[CPU_ADDRESSES];
    uint8_t everywhere; /* traps that hold at every address */

    uint16_t pc, previous_pc; /* of this instruction and the last */
    uint16_t site;            /* to put events down to: `pc`, or the caller of a ROM service */
    uint64_t next_tick, next_watch;
    uint64_t memory_hash;
    Cell carried; /* the last byte of a sector to be read, in case it is now stored elsewhere */
    uint8_t vector;
    bool nested; /* inside cpu_run_to */
} Cpu;

void cpu_create(Replay *replay);

/* Runs at least one step, and on until that time, a breakpoint or an outcome. */
Pause cpu_run(Replay *replay, uint64_t until);

/* For a service that needs the BASIC ROM: runs unobserved. False if it met `trouble` or dawdled. */
bool cpu_run_to(Replay *replay, uint16_t goal, uint16_t trouble);

/* False if it was refused, and should be offered again. */
bool cpu_interrupt(Replay *replay, uint8_t vector);
bool cpu_nmi(Replay *replay);

/* Memory holding those bytes, then zeros of the kind given. */
NEVER_NULL Cell *cpu_new_memory(Arena *arena, size_t size, Span bytes, CellKind rest);
void cpu_map(Cpu *cpu, uint32_t address, uint32_t size, Cell *memory, bool writable);
void cpu_trap(Cpu *cpu, uint32_t address, uint32_t size, Trap traps);

/* What one byte's value adds to `memory_hash`. */
static inline uint64_t cpu_hash_weight(uint16_t address)
{
    const uint64_t spread = (address + UINT64_C(1)) * UINT64_C(0x9E3779B97F4A7C15);
    return spread ^ spread >> 29;
}

static inline Cell cpu_cell(const Cpu *cpu, uint16_t address)
{
    return cpu->readable[address / CPU_PAGE][address % CPU_PAGE];
}

static inline void cpu_store(Cpu *cpu, uint16_t address, Cell cell)
{
    Cell *place = &cpu->writable[address / CPU_PAGE][address % CPU_PAGE];
    cpu->memory_hash += (uint64_t)(cell.value - place->value) * cpu_hash_weight(address);
    *place = cell;
}

/* Addresses wrap, and values are cut to fit. */
uint8_t cpu_peek(const Cpu *cpu, uint32_t address);
uint16_t cpu_peek16(const Cpu *cpu, uint32_t address);
void cpu_peek_bytes(const Cpu *cpu, uint32_t address, uint8_t *out, size_t size);
void cpu_poke(Cpu *cpu, uint32_t address, uint32_t value);
void cpu_poke16(Cpu *cpu, uint32_t address, uint32_t value);
void cpu_poke_bytes(Cpu *cpu, uint32_t address, Span bytes);

uint16_t cpu_get(const Cpu *cpu, Z80_REG_T pair);
uint8_t cpu_high(const Cpu *cpu, Z80_REG_T pair);
uint8_t cpu_low(const Cpu *cpu, Z80_REG_T pair);
void cpu_set(Cpu *cpu, Z80_REG_T pair, uint32_t value);
void cpu_set_high(Cpu *cpu, Z80_REG_T pair, uint32_t value);
void cpu_set_flag(Cpu *cpu, uint8_t flag, bool on);
void cpu_enable_interrupts(Cpu *cpu, bool on);

void cpu_push(Cpu *cpu, uint32_t value);
uint16_t cpu_pop(Cpu *cpu);
void cpu_return(Cpu *cpu);

/* Every register, in the order of Z80_REG_T. */
typedef struct CpuState {
    uint16_t registers[regIFF2 + 1];
} CpuState;

CpuState cpu_save(const Cpu *cpu);
void cpu_restore(Cpu *cpu, const CpuState *state);
