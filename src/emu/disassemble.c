/* Instructions, with the names that the manuals give to what they call and touch. */
#include <stdio.h>
#include <z80ex/z80ex_dasm.h>

#include "emu/machine.h"

enum {
    OP_LD_BC = 0x01,
    OP_LD_C = 0x0E,
    OP_LD_A = 0x3E,
    OP_JP = 0xC3,
    OP_CALL = 0xCD,
    OP_OUT = 0xD3,
    OP_IN = 0xDB,
    OP_EXTENDED = 0xED,
    /* With the condition, or the restart's address, masked off. */
    OPS_MASK = 0xC7,
    OPS_JP = 0xC2,
    OPS_CALL = 0xC4,
    OPS_RST = 0xC7,
};

static Z80EX_BYTE read_byte(Z80EX_WORD address, void *cpu)
{
    return cpu_peek(cpu, address);
}

static bool find_target(const Instruction *instruction, uint16_t *target)
{
    const uint8_t op = instruction->bytes[0];
    const uint8_t family = op & OPS_MASK;
    *target = family == OPS_RST ? op & ~OPS_MASK : span_le16(SPAN_OF(instruction->bytes), 1);
    return op == OP_JP || op == OP_CALL || family == OPS_JP || family == OPS_CALL ||
           family == OPS_RST;
}

/* From the register if the call is about to be made; otherwise from a load just before it. */
static bool find_function(const Cpu *cpu, const Gateway *gateway, uint16_t call, uint8_t *number)
{
    if (call == cpu_get(cpu, regPC)) {
        *number = gateway->number_in_a ? cpu_high(cpu, regAF) : cpu_low(cpu, regBC);
        return true;
    }
    *number = cpu_peek(cpu, call - 1U);
    if (cpu_peek(cpu, call - 2U) == (gateway->number_in_a ? OP_LD_A : OP_LD_C))
        return true;
    *number = cpu_peek(cpu, call - 2U);
    return !gateway->number_in_a && cpu_peek(cpu, call - 3U) == OP_LD_BC;
}

static bool uses_port_c(const Instruction *instruction)
{
    const uint8_t op = instruction->bytes[1];
    const bool single = (op & 0xC6) == 0x40; /* IN r,(C) and OUT (C),r */
    const bool block = (op & 0xE6) == 0xA2;  /* INI, OTDR and their kin */
    return instruction->bytes[0] == OP_EXTENDED && (single || block);
}

static void annotate(const Replay *replay, Instruction *instruction)
{
    const Machine *machine = replay->machine;
    const Cpu *cpu = &replay->cpu;
    const char *name = NULL;
    uint16_t target;
    if (instruction->bytes[0] == OP_IN || instruction->bytes[0] == OP_OUT) {
        name = machine->port_name(replay, instruction->bytes[1]);
    } else if (uses_port_c(instruction) && instruction->address == cpu_get(cpu, regPC)) {
        name = machine->port_name(replay, cpu_low(cpu, regBC));
    } else if (find_target(instruction, &target)) {
        const Gateway *gateway = machine->gateway(replay, target);
        uint8_t number;
        if (gateway && find_function(cpu, gateway, instruction->address, &number)) {
            const char *function = gateway->function_name(number);
            snprintf(instruction->note, sizeof instruction->note, "%s %u%s%s", gateway->system,
                     number, function ? ": " : "", function ? function : "");
            return;
        }
        name = gateway ? gateway->system : machine->address_name(replay, target);
    }
    snprintf(instruction->note, sizeof instruction->note, "%s", name ? name : "");
}

Instruction replay_disassemble(const Replay *replay, uint16_t address)
{
    Instruction instruction = {.address = address, .size = 1, .text = "?"};
    if (!replay->status.has_cpu)
        return instruction;
    const Cpu *cpu = &replay->cpu;
    const char *label = replay->machine->address_name(replay, address);
    snprintf(instruction.label, sizeof instruction.label, "%s", label ? label : "");
    if (cpu_cell(cpu, address).kind == CELL_NO_ROM) {
        strcpy(instruction.text, "(no ROM)");
        return instruction;
    }
    int t_states;
    int t_states_taken;
    const int size = z80ex_dasm(instruction.text, sizeof instruction.text, 0, &t_states,
                                &t_states_taken, read_byte, address, (void *)cpu);
    /* The library counts five bytes for the indexed bit instructions, which have four. */
    instruction.size = (uint8_t)MIN((size_t)MAX(size, 1), sizeof instruction.bytes);
    cpu_peek_bytes(cpu, address, instruction.bytes, instruction.size);
    annotate(replay, &instruction);
    return instruction;
}
