/* Drawing. Nothing is drawn outside its box, however small the terminal. */
#pragma once

#include "content/content.h"
#include "report/page.h"
#include "tui/terminal.h"

typedef struct Box {
    int y, x, height, width;
} Box;

/* Each takes that many rows or columns off the box, and returns them. */
Box box_cut_top(Box *box, int rows);
Box box_cut_bottom(Box *box, int rows);
Box box_cut_left(Box *box, int columns);

bool box_holds(Box box, int y, int x);

/* The tones of the text reports, and then some. */
typedef enum Style {
    STYLE_PLAIN = TONE_PLAIN,
    STYLE_STRONG = TONE_STRONG,
    STYLE_FAINT = TONE_FAINT,
    STYLE_GOOD = TONE_GOOD,
    STYLE_WARNING = TONE_WARNING,
    STYLE_BAD = TONE_BAD,
    STYLE_KEY = TONE_COMMAND,
    STYLE_SYSTEM,
    STYLE_REMNANT,
    STYLE_BAR,
    STYLE_CURSOR,
} Style;

/* What we draw with. Each has a stand-in for an ASCII terminal. */
enum {
    MIDDLE_DOT = 0x00B7,
    ELLIPSIS = 0x2026,
    ACROSS = 0x2500,
    UPRIGHT = 0x2502,
    UPPER_HALF = 0x2580,
    FULL_BLOCK = 0x2588,
    SHADE = 0x2592,
    FILLED_SQUARE = 0x25A0,
    HOLLOW_SQUARE = 0x25A1,
};

/* Writes along one row. */
typedef struct Pen {
    int y, x, right;
    bool selected; /* everything is drawn as the cursor */
    bool lit;      /* in reverse video */
} Pen;

Pen pen_at(Box box, int row);

/* Text is UTF-8. What the terminal cannot show is replaced, one column for one. */
PRINTF_LIKE(3, 4) void pen_print(Pen *pen, Style style, const char *format, ...);
void pen_glyph(Pen *pen, Style style, uint32_t code_point);

/* In exactly `width` columns, then a space. A negative width aligns right. */
void pen_cell(Pen *pen, Style style, const char *text, int width);

/* Like pen_cell, but it is the start that gives way: for paths. */
void pen_path(Pen *pen, Style style, const char *path, int width);

/* To the end of the row. */
void pen_fill(Pen *pen, Style style, uint32_t code_point);

/* Two pixels, one above the other, in Spectrum colours. */
void pen_pixels(Pen *pen, uint8_t upper, uint8_t lower);

/* Each of these takes the space that it uses off the top or the left of the box. */
void draw_wrapped(Box *box, Style style, const char *text);
void draw_rule(Box *box, const char *title);
void draw_divider(Box *box);

/* For a view with nothing to show. */
void draw_notice(Box box, const char *text);

/* `lit` bytes from `lit_from` on stand out. */
typedef struct HexDump {
    Span bytes;
    Charset charset;
    size_t first_row;
    size_t lit_from, lit;
    size_t cursor; /* or SIZE_MAX */
} HexDump;

size_t hex_row_bytes(int width);
void draw_hex(Box box, const HexDump *dump);

/* The offset of the byte drawn at that place, or SIZE_MAX. */
size_t hex_offset_at(Box box, size_t first_row, int y, int x);

/* As large as fits. */
void draw_zx_screen(Box box, Span screen);
