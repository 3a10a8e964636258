/* The reference, in each of its forms, from the program's own tables. All go to standard output. */
#pragma once

#include "cli/commands.h"

void manual_man_page(Arena *arena);
void manual_commands_page(Arena *arena);
void manual_findings_page(Arena *arena);
void manual_examples(Arena *arena);
void manual_bash_completion(Arena *arena);
void manual_zsh_completion(Arena *arena);

/* Prints the text with a backslash before each of the `special` characters. */
void manual_print_escaped(const char *text, const char *special);
