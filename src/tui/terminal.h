/* The terminal: taken over, read from, and given back whatever happens. */
#pragma once

#define NCURSES_WIDECHAR 1
#define NCURSES_NOMACROS 1
#include <curses.h>

#include "base/error.h"

enum {
    KEY_NONE = -1,
    KEY_ESCAPE = 27,
    KEY_UNICODE = 0x10000000, /* plus a code point above ASCII */
    KEY_WHEEL_UP = KEY_MAX + 1,
    KEY_WHEEL_DOWN,
};

typedef struct Input {
    int key; /* KEY_MOUSE is a click */
    int y, x;
} Input;

bool terminal_open(Error *error);

/* If a signal asked for the end, this dies of it, as the shell expects. */
void terminal_close(void);

/* Waits that long at most. */
Input terminal_read(int milliseconds);

/* A signal came, or the terminal went away. */
bool terminal_wants_out(void);

bool terminal_has_unicode(void);

/* 0, 8, or 16 and more. */
int terminal_colours(void);
