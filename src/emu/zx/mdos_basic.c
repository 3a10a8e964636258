/* The statements that MDOS adds to BASIC. The ROM refuses each, and MDOS catches the error. */
#include "base/text.h"
#include "emu/zx/didaktik.h"
#include "emu/zx/statement.h"

enum {
    SNAPSHOT_REGISTERS = 0x3FE8,
    SAVED_INTERRUPTS_ON = 0x04,
};

static void name_file(Replay *replay, Span name, uint8_t type)
{
    const uint8_t *star = name.size ? memchr(name.data, '*', name.size) : NULL;
    for (uint32_t i = 0; i < MDOS_NAME_SIZE; i++)
        cpu_poke(&replay->cpu, MDOS_FNZONE + i,
                 star && i >= star - name.data ? '?' : span_u8(name, i));
    cpu_poke(&replay->cpu, MDOS_FILTYP, type);
}

static uint16_t entry_field(const Replay *replay, uint32_t field)
{
    return cpu_peek16(&replay->cpu, cpu_peek16(&replay->cpu, MDOS_ENTADR) + field);
}

/* The interrupt mode is not saved, so MDOS infers it from I. */
static void resume_snapshot(Replay *replay)
{
    static const Z80_REG_T pushed[] = {regIY, regIX, regHL_, regDE_, regBC_, regAF_,
                                       regHL, regDE, regBC,  regAF,  regSP};
    Cpu *cpu = &replay->cpu;
    if (!mdos_load(replay, SNAPSHOT_ADDRESS))
        return;
    cpu_set(cpu, regSP, SNAPSHOT_REGISTERS);
    const uint16_t interrupts = cpu_pop(cpu);
    cpu_set(cpu, regI, interrupts >> 8);
    cpu_set(cpu, regIM, interrupts >> 8 == ROM_VECTOR_PAGE ? 1 : 2);
    cpu_enable_interrupts(cpu, interrupts & SAVED_INTERRUPTS_ON);
    for (size_t i = 0; i < COUNT_OF(pushed); i++)
        cpu_set(cpu, pushed[i], cpu_pop(cpu));
    didaktik_page(replay, false);
    cpu_return(cpu);
}

static void run_program(Replay *replay)
{
    if (mdos_named_file(replay).type == 'S') {
        resume_snapshot(replay);
        return;
    }
    const uint16_t size = entry_field(replay, MDOS_ENTRY_LENGTH);
    const uint16_t lines_size = entry_field(replay, MDOS_ENTRY_PARAMETER2);
    const uint16_t line = entry_field(replay, MDOS_ENTRY_PARAMETER1);
    uint16_t address;
    if (basic_place_program(replay, size, &address) && mdos_load(replay, address))
        basic_run_program(replay, size, lines_size, line);
}

typedef enum Search {
    SEARCH_FAILED, /* with an MDOS error */
    SEARCH_ABSENT,
    SEARCH_FOUND,
} Search;

static Search look_for(Replay *replay, Span name, uint8_t type)
{
    uint32_t slot = 0;
    name_file(replay, name, type);
    if (!mdos_mount(replay) || !mdos_search(replay, &slot))
        return SEARCH_FAILED;
    return slot < MDOS_SLOTS ? SEARCH_FOUND : SEARCH_ABSENT;
}

/* Where there is no such program, MDOS takes a snapshot of that name. */
static Search look_for_program(Replay *replay, Span name)
{
    const Search program = look_for(replay, name, 'P');
    if (program != SEARCH_ABSENT)
        return program;
    const Search snapshot = look_for(replay, name, 'S');
    if (snapshot == SEARCH_ABSENT)
        name_file(replay, name, 'P');
    return snapshot;
}

void mdos_boot(Replay *replay)
{
    const Spectrum *zx = replay->board;
    const char *name = machine_program(replay, "run");
    const char *shown = text_printable(replay->arena, span_text(name));
    didaktik_page(replay, true);
    mdos_set_variables(replay);
    mdos3_set_tables(replay);
    audit_service(replay, "MDOS: RUN");
    const Search search = look_for_program(replay, span_text(name));
    if (search == SEARCH_ABSENT)
        watch_end(replay, OUTCOME_NOT_BOOTABLE, "there is no BASIC program called %s", shown);
    if (search == SEARCH_FOUND) {
        fact_add(replay->arena, &replay->status.facts, "Starts", "the %s %s",
                 mdos_named_file(replay).type == 'S' ? "snapshot" : "BASIC program", shown);
        run_program(replay);
    }
    if (zx->dos_error)
        watch_end(replay, OUTCOME_CRASHED, "cannot start, because %s", zx->dos_error);
}

static void do_load(Replay *replay, Statement *statement)
{
    const FileName name = statement_file_name(statement);
    const LoadTarget target = statement_load_target(statement);
    if (statement->failed)
        return;
    audit_service(replay, "MDOS: LOAD");
    didaktik_page(replay, true);
    const Search search = target.is_code ? look_for(replay, file_name_span(&name), 'B')
                                         : look_for_program(replay, file_name_span(&name));
    if (search == SEARCH_ABSENT) {
        audit_file_missing(replay, mdos_named_file(replay));
        mdos_raise(replay, MDOS_FILE_NOT_FOUND);
    } else if (search == SEARCH_FOUND && !target.is_code) {
        run_program(replay);
    } else if (search == SEARCH_FOUND &&
               mdos_load(replay, target.has_address ? target.address
                                                    : entry_field(replay, MDOS_ENTRY_PARAMETER1))) {
        basic_resume(replay, statement->at);
    }
}

static void do_poke(Replay *replay, Statement *statement)
{
    const uint16_t offset = statement_number(statement);
    statement->failed |= !statement_take(statement, ',');
    const uint16_t value = statement_number(statement);
    didaktik_page(replay, true);
    cpu_poke(&replay->cpu, MDOS_DRZONE + offset, value);
    basic_resume(replay, statement->at);
}

static void do_change(Replay *replay, Statement *statement, const char *verb)
{
    const FileName name = statement_file_name(statement);
    DosFile file = {0};
    span_copy(file.name, sizeof file.name, file_name_span(&name));
    if (!statement->failed)
        audit_file_change(replay, verb, file);
    statement_skip_rest(statement);
    basic_resume(replay, statement->at);
}

/* A statement of MDOS's own begins with one of these, or has a star or a hash after its keyword. */
static bool is_unserved(Statement statement)
{
    for (int token = TOKEN_CAT; token <= TOKEN_ERASE; token++) {
        if (statement_take(&statement, (uint8_t)token))
            return true;
    }
    statement.at++;
    return statement_take(&statement, '*');
}

static bool take_pair(Statement *statement, uint8_t keyword, uint8_t sign)
{
    Statement after = *statement;
    if (!statement_take(&after, keyword) || !statement_take(&after, sign))
        return false;
    *statement = after;
    return true;
}

bool mdos_do_statement(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    Statement statement = statement_current(replay);
    if (statement.failed)
        return false;
    cpu_poke16(cpu, SYSVAR_STKEND, cpu_peek16(cpu, SYSVAR_STKBOT));
    if (take_pair(&statement, TOKEN_LOAD, '*'))
        do_load(replay, &statement);
    else if (take_pair(&statement, TOKEN_POKE, '#'))
        do_poke(replay, &statement);
    else if (take_pair(&statement, TOKEN_SAVE, '*'))
        do_change(replay, &statement, "save");
    else if (statement_take(&statement, TOKEN_ERASE))
        do_change(replay, &statement, "erase");
    else if (is_unserved(statement))
        statement.failed = true;
    else
        return false;
    if (statement.failed)
        statement_give_up(replay, "MDOS");
    return true;
}
