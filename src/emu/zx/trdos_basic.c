/* TR-DOS at 3D03h, which does the statement that follows `USR 15619: REM:`. */
#include "emu/zx/trdos.h"

static void do_load(Replay *replay, Statement *statement, bool run)
{
    Cpu *cpu = &replay->cpu;
    const FileName name =
        statement_is_over(statement) ? (FileName){"boot", 4} : statement_file_name(statement);
    const LoadTarget target = statement_load_target(statement);
    if (statement->failed)
        return;
    trdos_name_file(replay, file_name_span(&name), target.is_code ? 'C' : 'B');
    const Loaded loaded = trdos_load(replay, target, run);
    if (loaded == LOADED_PROGRAM)
        return;
    if (loaded == LOADED_NOTHING)
        audit_file_missing(replay, trdos_named_file(replay));
    trdos_finish(replay, loaded == LOADED_NOTHING ? ERROR_NO_FILE : 0);
    if (loaded == LOADED_BYTES && run)
        cpu_set(cpu, regPC,
                target.has_address ? target.address
                                   : cpu_peek16(cpu, VAR_ENTRY + TRDOS_ENTRY_ADDRESS));
    else
        cpu_return(cpu);
}

static void do_change(Replay *replay, Statement *statement, const char *verb)
{
    const FileName name = statement_file_name(statement);
    trdos_name_file(replay, file_name_span(&name),
                    statement_take(statement, TOKEN_CODE) ? 'C' : 'B');
    if (!statement->failed)
        audit_file_change(replay, verb, trdos_named_file(replay));
    trdos_finish(replay, 0);
    cpu_return(&replay->cpu);
}

void trdos_do_statement(Replay *replay)
{
    Statement statement = {.replay = replay, .at = cpu_peek16(&replay->cpu, SYSVAR_CH_ADD)};
    audit_service(replay, "TR-DOS: BASIC command");
    statement_skip_rest(&statement);
    statement.spelled_out = true;
    const bool introduced = statement_take(&statement, ':') &&
                            statement_take(&statement, ZX_TOKEN_REM) &&
                            statement_take(&statement, ':');
    if (introduced && statement_take(&statement, TOKEN_RUN))
        do_load(replay, &statement, true);
    else if (introduced && statement_take(&statement, TOKEN_LOAD))
        do_load(replay, &statement, false);
    else if (introduced && statement_take(&statement, TOKEN_SAVE))
        do_change(replay, &statement, "save");
    else if (introduced && statement_take(&statement, TOKEN_ERASE))
        do_change(replay, &statement, "erase");
    else
        statement.failed = true;
    spectrum_page_dos(replay, false);
    if (statement.failed)
        statement_give_up(replay, "TR-DOS");
}
