/* What a guest prints, kept as plain lines of text. */
#pragma once

#include "base/buffer.h"

typedef enum Escape {
    ESCAPE_NONE,
    ESCAPE_BEGUN,
    ESCAPE_PARAMETERS, /* after ESC [ */
} Escape;

/* Start one as `Console console = {.text = {.arena = arena}};`. */
typedef struct Console {
    Buffer text;
    Escape escape;
    uint8_t to_skip; /* parameters of a control code */
    bool returned;   /* a CR has had no LF yet */
} Console;

/* For a terminal that takes ANSI escape sequences. */
void console_put_ansi(Console *console, uint8_t code);

/* For a Spectrum, with its colour and position codes. */
void console_put_spectrum(Console *console, uint8_t code);

NEVER_NULL const char *console_text(const Console *console);
