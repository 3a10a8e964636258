/* There is no table of opcodes: each is tried until the disassembler gives the statement back. */
#include "builder/z80.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <z80ex/z80ex_dasm.h>

#include "base/buffer.h"
#include "base/table.h"

typedef struct Assembly {
    Arena *arena;
    uint16_t origin;
    Table labels;
    Buffer code;
    bool final; /* the labels are known */
} Assembly;

typedef struct Candidate {
    uint16_t address;
    uint8_t bytes[4];
} Candidate;

static _Noreturn void refuse(const char *statement)
{
    fprintf(stderr, "z80: cannot assemble '%s'\n", statement);
    exit(EXIT_FAILURE);
}

static uint16_t here(const Assembly *assembly)
{
    return (uint16_t)(assembly->origin + assembly->code.size);
}

static const char *replace_label(Assembly *assembly, const char *statement)
{
    const char *at = strchr(statement, '@');
    if (!at)
        return statement;
    const size_t length = strspn(at + 1, "abcdefghijklmnopqrstuvwxyz_0123456789");
    const uint64_t known = table_get(&assembly->labels, (Span){(const uint8_t *)at + 1, length});
    if (assembly->final && !known)
        refuse(statement);
    return arena_printf(assembly->arena, "%.*s#%04X%s", (int)(at - statement), statement,
                        assembly->final ? (unsigned)known - 1 : here(assembly), at + 1 + length);
}

static bool is_relative(const char *statement)
{
    return strncmp(statement, "JR ", 3) == 0 || strncmp(statement, "DJNZ ", 5) == 0;
}

static Z80EX_BYTE read_candidate(Z80EX_WORD address, void *context)
{
    const Candidate *candidate = context;
    return span_u8(SPAN_OF(candidate->bytes), (uint16_t)(address - candidate->address));
}

/* `number` counts through every opcode of every prefix. */
static bool try_opcode(Assembly *assembly, const char *statement, uint32_t number, uint32_t operand)
{
    static const uint8_t prefixes[] = {0, 0xED, 0xCB, 0xDD, 0xFD};
    const uint8_t prefix = prefixes[number >> 8];
    Candidate candidate = {here(assembly), {prefix}};
    candidate.bytes[prefix != 0] = (uint8_t)number;
    put_le16(candidate.bytes + 1 + (prefix != 0), operand);
    char text[40];
    int t_states[2];
    const int size = z80ex_dasm(text, sizeof text, 0, &t_states[0], &t_states[1], read_candidate,
                                candidate.address, &candidate);
    if (strcmp(text, statement) != 0)
        return false;
    buffer_add(&assembly->code, span_sub(SPAN_OF(candidate.bytes), 0, (size_t)size));
    return true;
}

static void add_instruction(Assembly *assembly, const char *statement)
{
    enum {
        CANDIDATES = 5 * 256
    };
    const char *mark = strchr(statement, '#');
    uint32_t operand = mark ? (uint32_t)strtoul(mark + 1, NULL, 16) : 0;
    if (is_relative(statement))
        operand -= here(assembly) + 2U;
    for (uint32_t number = 0; number < CANDIDATES; number++) {
        if (try_opcode(assembly, statement, number, operand))
            return;
    }
    refuse(statement);
}

static void add_statement(Assembly *assembly, const char *statement)
{
    if (strncmp(statement, "TEXT ", 5) == 0) {
        buffer_text(&assembly->code, statement + 5);
        return;
    }
    statement = replace_label(assembly, statement);
    const char *mark = strchr(statement, '#');
    const uint32_t value = mark ? (uint32_t)strtoul(mark + 1, NULL, 16) : 0;
    if (strncmp(statement, "DB ", 3) == 0) {
        for (; mark; mark = strchr(mark + 1, '#'))
            buffer_u8(&assembly->code, (uint32_t)strtoul(mark + 1, NULL, 16));
    } else if (strncmp(statement, "DW ", 3) == 0) {
        buffer_le16(&assembly->code, value);
    } else if (strncmp(statement, "ORG ", 4) == 0 && value >= here(assembly)) {
        buffer_fill(&assembly->code, 0, value - here(assembly));
    } else if (*statement) {
        add_instruction(assembly, statement);
    }
}

static void run_pass(Assembly *assembly, const char *source)
{
    assembly->code = (Buffer){.arena = assembly->arena};
    while (*(source += strspn(source, " ;\n"))) {
        const bool is_label = islower((unsigned char)*source);
        const size_t length = strcspn(source, is_label ? ":" : ";\n");
        if (is_label)
            *table_at(&assembly->labels, (Span){(const uint8_t *)source, length}) =
                here(assembly) + 1U;
        else
            add_statement(assembly, arena_printf(assembly->arena, "%.*s", (int)length, source));
        source += length + (source[length] != 0);
    }
}

Span z80_assemble(Arena *arena, uint16_t origin, const char *source)
{
    Assembly assembly = {.arena = arena, .origin = origin, .labels = {.arena = arena}};
    run_pass(&assembly, source);
    assembly.final = true;
    run_pass(&assembly, source);
    return buffer_span(&assembly.code);
}
