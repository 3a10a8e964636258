/* The table of commands, and the options that they share. */
#pragma once

#include "cli/command.h"

extern const Command info_command, ls_command, check_command, extract_command, recover_command,
    repair_command, undo_command, sectors_command, convert_command, replay_command, scan_command,
    report_command, verify_command, db_command;

/* The TUI, which runs when no command is named. Its name is empty. */
extern const Command browse_command;

/* Ended by NULL. */
extern const Command *const commands[];

typedef VEC(const Option *) OptionList;

/* Its own, then those that it shares. */
OptionList command_options(Arena *arena, const Command *command);

const Command *command_named(const char *name);

/* Whether a slip of the fingers could have turned `name` into `typed`, and how easily: 0 is not. */
size_t command_likeness(const char *typed, const char *name);
