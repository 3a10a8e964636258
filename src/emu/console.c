#include "emu/console.h"

enum {
    CONSOLE_LIMIT = 1 << 20,
    ESC = 0x1B,
    ZX_COMMA = 0x06,
    ZX_INK = 0x10,
    ZX_AT = 0x16,
    ZX_TAB = 0x17,
    ZX_FIRST_KEYWORD = 0xA5,
};

static void add(Console *console, char letter)
{
    if (console->text.size >= CONSOLE_LIMIT)
        return;
    buffer_u8(&console->text, (uint8_t)letter);
    buffer_string(&console->text);
}

static bool line_is_empty(const Console *console)
{
    return console->text.size == 0 || console->text.data[console->text.size - 1] == '\n';
}

/* Wherever the cursor jumps to, what is printed there reads best on a line of its own. */
static void fresh_line(Console *console)
{
    if (!line_is_empty(console))
        add(console, '\n');
}

static void add_visible(Console *console, uint8_t code)
{
    if (console->returned)
        fresh_line(console);
    console->returned = false;
    add(console, code <= '~' ? (char)code : '?');
}

static void continue_escape(Console *console, uint8_t code)
{
    if (console->escape == ESCAPE_BEGUN) {
        console->escape = code == '[' ? ESCAPE_PARAMETERS : ESCAPE_NONE;
        console->to_skip = code == '=' || code == 'Y' ? 2 : 0; /* older terminals' positioning */
        console->returned |= console->to_skip != 0;
    } else if (code >= '@') {
        console->escape = ESCAPE_NONE;
        console->returned |= strchr("HfJ", code) != NULL;
    }
}

void console_put_ansi(Console *console, uint8_t code)
{
    if (console->to_skip) {
        console->to_skip--;
    } else if (console->escape != ESCAPE_NONE) {
        continue_escape(console, code);
    } else if (code == ESC) {
        console->escape = ESCAPE_BEGUN;
    } else if (code == '\r' || code == '\f') {
        console->returned = true;
    } else if (code == '\n') {
        add(console, '\n');
    } else if (code == '\b' && !line_is_empty(console)) {
        console->text.data[--console->text.size] = 0;
    } else if (code >= ' ' || code == '\t') {
        add_visible(console, MAX(code, ' '));
    }
}

void console_put_spectrum(Console *console, uint8_t code)
{
    if (console->to_skip) {
        console->to_skip--;
    } else if (code >= ZX_INK && code <= ZX_TAB) {
        console->to_skip = code >= ZX_AT ? 2 : 1;
        console->returned |= code == ZX_AT;
    } else if (code == '\r') {
        add(console, '\n');
    } else if (code == ZX_COMMA || (code >= ' ' && code < ZX_FIRST_KEYWORD)) {
        add_visible(console, MAX(code, ' ')); /* a keyword comes again, spelled out */
    }
}

const char *console_text(const Console *console)
{
    return console->text.size ? (const char *)console->text.data : "";
}
