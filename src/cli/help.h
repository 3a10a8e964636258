/* What --help prints. */
#pragma once

#include "cli/command.h"

void help_overview(Page page);
void help_command(Page page, Arena *arena, const Command *command);
