#include "emu/zx/statement.h"

#include <ctype.h>

#include "content/zx_basic.h"

enum {
    ROM_EXPECT_NUMBER = 0x1C82,
    ROM_EXPECT_STRING = 0x1C8C,
    ROM_POP_INTEGER = 0x1E99,
    ROM_POP_STRING = 0x2BF1,

    NUMBER_MARK = 0x0E, /* five bytes of a number's value follow */
    LOOK_T_STATES = 20,
    DIRECT_COMMAND = 0xFFFE,
    MAX_SCAN = 0x8000, /* memory may hold anything */
    SCREEN_ADDRESS = 0x4000,
};

/* Each look takes time, so that a program cannot have us scan memory for free. */
static uint8_t look(const Statement *statement)
{
    statement->replay->status.t_states += LOOK_T_STATES;
    return cpu_peek(&statement->replay->cpu, statement->at);
}

static uint8_t next_token(Statement *statement)
{
    for (int i = 0; i < MAX_SCAN && look(statement) == ' '; i++)
        statement->at++;
    return look(statement);
}

static bool take_spelling(Statement *statement, uint8_t token)
{
    static const Symbol keywords[] = {{TOKEN_RUN, "RUN"},   {TOKEN_LOAD, "LOAD"},
                                      {TOKEN_SAVE, "SAVE"}, {TOKEN_ERASE, "ERASE"},
                                      {TOKEN_CODE, "CODE"}, {0, NULL}};
    const char *letter = symbol_name(keywords, token);
    Statement after = *statement;
    for (; letter && *letter && toupper(look(&after)) == *letter; letter++)
        after.at++;
    if (!letter || *letter)
        return false;
    *statement = after;
    return true;
}

bool statement_take(Statement *statement, uint8_t token)
{
    const bool there = next_token(statement) == token;
    statement->at += there;
    return there || (statement->spelled_out && take_spelling(statement, token));
}

bool statement_is_over(Statement *statement)
{
    return next_token(statement) == ':' || look(statement) == ZX_ENTER;
}

void statement_skip_rest(Statement *statement)
{
    bool quoted = false;
    for (int i = 0; i < MAX_SCAN && look(statement) != ZX_ENTER; i++) {
        const uint8_t token = look(statement);
        if (!quoted && (token == ':' || token == TOKEN_THEN))
            return;
        quoted ^= token == '"';
        statement->at++;
        if (token == NUMBER_MARK && !quoted)
            statement->at += ZX_NUMBER_SIZE;
    }
}

static uint16_t find_line(Replay *replay)
{
    const Cpu *cpu = &replay->cpu;
    if (cpu_peek16(cpu, SYSVAR_PPC) == DIRECT_COMMAND)
        return cpu_peek16(cpu, SYSVAR_E_LINE);
    /* Protected programs repeat line numbers, so go by where the interpreter has got to. */
    const uint16_t reached = cpu_peek16(cpu, SYSVAR_CH_ADD);
    uint32_t line = cpu_peek16(cpu, SYSVAR_PROG);
    while (line + ZX_LINE_HEAD + cpu_peek16(cpu, line + 2) <= reached) {
        line += ZX_LINE_HEAD + cpu_peek16(cpu, line + 2);
        replay->status.t_states += LOOK_T_STATES;
    }
    return (uint16_t)(line + ZX_LINE_HEAD);
}

Statement statement_current(Replay *replay)
{
    const Cpu *cpu = &replay->cpu;
    Statement statement = {.replay = replay, .at = find_line(replay)};
    for (int before = cpu_peek(cpu, SYSVAR_SUBPPC); before > 1; before--) {
        statement_skip_rest(&statement);
        statement.failed |= look(&statement) == ZX_ENTER;
        statement.at++;
    }
    return statement;
}

/* Leaves the value in `result`'s registers. */
static void evaluate(Statement *statement, uint16_t expect, uint16_t pop, CpuState *result)
{
    Replay *replay = statement->replay;
    Cpu *cpu = &replay->cpu;
    const Spectrum *zx = replay->board;
    const bool dos_paged = zx->dos_paged;
    const CpuState before = cpu_save(cpu);
    const uint16_t reading_at = cpu_peek16(cpu, SYSVAR_CH_ADD);
    const uint8_t flags = cpu_peek(cpu, SYSVAR_FLAGS);

    next_token(statement);
    spectrum_page_dos(replay, false);
    cpu_poke16(cpu, SYSVAR_CH_ADD, statement->at);
    statement->failed = statement->failed || !zx->has_basic || !basic_call(replay, expect) ||
                        !basic_call(replay, pop);
    *result = cpu_save(cpu);
    statement->at = cpu_peek16(cpu, SYSVAR_CH_ADD);

    cpu_poke(cpu, SYSVAR_FLAGS, flags);
    cpu_poke16(cpu, SYSVAR_CH_ADD, reading_at);
    cpu_restore(cpu, &before);
    spectrum_page_dos(replay, dos_paged);
}

/* After REM the editor stores no value behind the digits, and the ROM could not read them. */
static bool take_bare_digits(Statement *statement, uint16_t *value)
{
    Statement after = *statement;
    if (!isdigit(next_token(&after)))
        return false;
    for (*value = 0; isdigit(look(&after)) && after.at; after.at++)
        *value = (uint16_t)(*value * 10 + look(&after) - '0');
    if (!statement_is_over(&after) && look(&after) != ',')
        return false;
    *statement = after;
    return true;
}

uint16_t statement_number(Statement *statement)
{
    uint16_t value;
    if (take_bare_digits(statement, &value))
        return value;
    CpuState result;
    evaluate(statement, ROM_EXPECT_NUMBER, ROM_POP_INTEGER, &result);
    return result.registers[regBC];
}

FileName statement_file_name(Statement *statement)
{
    CpuState result;
    evaluate(statement, ROM_EXPECT_STRING, ROM_POP_STRING, &result);
    FileName name = {.size = MIN(result.registers[regBC], STATEMENT_MAX_NAME)};
    cpu_peek_bytes(&statement->replay->cpu, result.registers[regDE], name.bytes, name.size);
    const uint8_t *colon = memchr(name.bytes, ':', name.size);
    if (colon) {
        name.size -= (size_t)(colon + 1 - name.bytes);
        memmove(name.bytes, colon + 1, name.size);
    }
    return name;
}

LoadTarget statement_load_target(Statement *statement)
{
    LoadTarget target = {0};
    if (statement_take(statement, TOKEN_SCREEN)) {
        target = (LoadTarget){true, true, true, SCREEN_ADDRESS, ZX_SCREEN_SIZE};
    } else if (statement_take(statement, TOKEN_CODE)) {
        target.is_code = true;
        target.has_address = !statement_is_over(statement);
        target.address = target.has_address ? statement_number(statement) : 0;
        target.has_size = statement_take(statement, ',');
        target.size = target.has_size ? statement_number(statement) : 0;
    }
    statement->failed |= !statement_is_over(statement);
    return target;
}

void statement_give_up(Replay *replay, const char *dos)
{
    watch_end(replay, OUTCOME_INCONCLUSIVE,
              "line %u of the boot has a %s command that is not emulated",
              cpu_peek16(&replay->cpu, SYSVAR_PPC), dos);
}
