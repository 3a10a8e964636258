/* From the words of a command line to a Call. */
#pragma once

#include "cli/command.h"

/* Sorts the words into options and operands. Returns EXIT_CLEAN, or a status after a message. */
int arguments_parse(Call *call, int count, char *const *words);

/* Acts on the shared options, and counts the operands. Returns likewise. */
int arguments_apply(Call *call);
