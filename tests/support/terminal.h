/* The real program in a pseudo-terminal, through tmux. */
#pragma once

#include "base/arena.h"

typedef struct Terminal {
    Arena *arena;
    const char *folder; /* the working folder, in which `samples` is the project's */
} Terminal;

/* Runs a shell command at 80x24. When it ends, the screen says "exit N", and then stays. */
Terminal terminal_start(Arena *arena, const char *command);

/* Any tmux command. */
PRINTF_LIKE(2, 3) const char *terminal_tmux(Terminal terminal, const char *format, ...);

/* Sends keys, as tmux names them, and waits for the text to show. Returns the screen. */
const char *terminal_expect(Terminal terminal, const char *keys, const char *text);
