#include "tui/pen.h"

#include <wchar.h>

#include "base/text.h"

enum {
    DEFAULT_COLOUR = -1,
    MAX_LINE = 2048,
};

static int within(int wanted, int most)
{
    return MAX(0, MIN(wanted, most));
}

Box box_cut_top(Box *box, int rows)
{
    const Box top = {box->y, box->x, within(rows, box->height), box->width};
    box->y += top.height;
    box->height -= top.height;
    return top;
}

Box box_cut_bottom(Box *box, int rows)
{
    rows = within(rows, box->height);
    box->height -= rows;
    return (Box){box->y + box->height, box->x, rows, box->width};
}

Box box_cut_left(Box *box, int columns)
{
    const Box left = {box->y, box->x, box->height, within(columns, box->width)};
    box->x += left.width;
    box->width -= left.width;
    return left;
}

bool box_holds(Box box, int y, int x)
{
    return y >= box.y && y < box.y + box.height && x >= box.x && x < box.x + box.width;
}

Pen pen_at(Box box, int row)
{
    const bool inside = row >= 0 && row < box.height;
    return (Pen){box.y + row, box.x, box.x + (inside ? box.width : 0), false, false};
}

typedef struct Look {
    int foreground, background;
    attr_t attributes, without_colour;
} Look;

static const Look looks[] = {
    [STYLE_PLAIN] = {DEFAULT_COLOUR, DEFAULT_COLOUR, A_NORMAL, A_NORMAL},
    [STYLE_STRONG] = {DEFAULT_COLOUR, DEFAULT_COLOUR, A_BOLD, A_BOLD},
    [STYLE_FAINT] = {DEFAULT_COLOUR, DEFAULT_COLOUR, A_DIM, A_DIM},
    [STYLE_GOOD] = {COLOR_GREEN, DEFAULT_COLOUR, A_NORMAL, A_NORMAL},
    [STYLE_WARNING] = {COLOR_YELLOW, DEFAULT_COLOUR, A_NORMAL, A_NORMAL},
    [STYLE_BAD] = {COLOR_RED, DEFAULT_COLOUR, A_BOLD, A_BOLD},
    [STYLE_KEY] = {COLOR_CYAN, DEFAULT_COLOUR, A_NORMAL, A_BOLD},
    [STYLE_SYSTEM] = {COLOR_BLUE, DEFAULT_COLOUR, A_BOLD, A_NORMAL},
    [STYLE_REMNANT] = {COLOR_MAGENTA, DEFAULT_COLOUR, A_NORMAL, A_NORMAL},
    [STYLE_BAR] = {COLOR_WHITE, COLOR_BLUE, A_BOLD, A_REVERSE},
    [STYLE_CURSOR] = {COLOR_BLACK, COLOR_CYAN, A_NORMAL, A_REVERSE},
};

static uint32_t in_ascii(uint32_t code_point)
{
    static const uint32_t stand_ins[][2] = {
        {ACROSS, '-'},        {UPRIGHT, '|'},       {ELLIPSIS, '~'}, {MIDDLE_DOT, '.'},
        {FILLED_SQUARE, '#'}, {HOLLOW_SQUARE, 'H'}, {SHADE, '='},    {FULL_BLOCK, '#'}};
    for (size_t i = 0; i < COUNT_OF(stand_ins); i++)
        if (stand_ins[i][0] == code_point)
            return stand_ins[i][1];
    return '?';
}

static void put(Pen *pen, Look look, uint32_t code_point)
{
    if (pen->x >= pen->right)
        return;
    if (code_point < ' ' || code_point == 0x7F)
        code_point = ' ';
    else if (code_point > 0x7F && (!terminal_has_unicode() || wcwidth((wchar_t)code_point) != 1))
        code_point = in_ascii(code_point);
    const bool plain = look.foreground == DEFAULT_COLOUR && look.background == DEFAULT_COLOUR;
    int pair = terminal_colours() && !plain ? alloc_pair(look.foreground, look.background) : 0;
    pair = MAX(pair, 0);
    const attr_t attributes = terminal_colours() ? look.attributes : look.without_colour;
    cchar_t cell;
    setcchar(&cell, (const wchar_t[]){(wchar_t)code_point, 0},
             attributes | (pen->lit ? A_REVERSE : 0), 0, &pair);
    mvwadd_wch(stdscr, pen->y, pen->x++, &cell);
}

void pen_glyph(Pen *pen, Style style, uint32_t code_point)
{
    put(pen, looks[pen->selected ? STYLE_CURSOR : style], code_point);
}

void pen_pixels(Pen *pen, uint8_t upper, uint8_t lower)
{
    static const int terminal_order[] = {COLOR_BLACK, COLOR_BLUE, COLOR_RED,    COLOR_MAGENTA,
                                         COLOR_GREEN, COLOR_CYAN, COLOR_YELLOW, COLOR_WHITE};
    static const char by_brightness[] = " .:-=+*#";
    int colours[2] = {upper, lower};
    for (size_t i = 0; i < 2; i++)
        colours[i] =
            terminal_order[colours[i] & 7] + (colours[i] > 8 && terminal_colours() >= 16 ? 8 : 0);
    if (!terminal_colours())
        put(pen, looks[STYLE_PLAIN], (uint8_t)by_brightness[((upper & 7) + (lower & 7)) / 2]);
    else if (terminal_has_unicode())
        put(pen, (Look){colours[0], colours[1], A_NORMAL, A_NORMAL}, UPPER_HALF);
    else
        put(pen, (Look){colours[0], colours[1], A_NORMAL, A_NORMAL}, upper == lower ? ' ' : '"');
}

static Span next_character(Span text, uint32_t *code_point)
{
    const size_t length = text_decode(text, code_point);
    if (length == 0)
        *code_point = '?';
    return span_from(text, MAX(length, 1));
}

static void write_span(Pen *pen, Style style, Span text)
{
    while (text.size && pen->x < pen->right) {
        uint32_t code_point;
        text = next_character(text, &code_point);
        pen_glyph(pen, style, code_point);
    }
}

void pen_print(Pen *pen, Style style, const char *format, ...)
{
    char text[MAX_LINE];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    write_span(pen, style, span_text(text));
}

void pen_fill(Pen *pen, Style style, uint32_t code_point)
{
    while (pen->x < pen->right)
        pen_glyph(pen, style, code_point);
}

void pen_cell(Pen *pen, Style style, const char *text, int width)
{
    const int columns = MAX(width, -width);
    const int spare = columns - (int)MIN(page_width(text), MAX_LINE);
    Pen cell = *pen;
    cell.right = MIN(pen->right, pen->x + columns - (spare < 0));
    pen_print(&cell, style, "%*s%s", width < 0 ? MAX(spare, 0) : 0, "", text);
    cell.right = MIN(pen->right, pen->x + columns + 1);
    if (spare < 0)
        pen_glyph(&cell, style, ELLIPSIS);
    pen_fill(&cell, style, ' ');
    pen->x = MAX(pen->x, cell.right);
}

void pen_path(Pen *pen, Style style, const char *path, int width)
{
    Span rest = span_text(path);
    const int excess = (int)MIN(page_width(path), MAX_LINE) - width;
    if (excess > 0 && width > 1) {
        uint32_t dropped;
        for (int i = 0; i <= excess; i++)
            rest = next_character(rest, &dropped);
        pen_glyph(pen, style, ELLIPSIS);
        width--;
    }
    pen_cell(pen, style, rest.size ? (const char *)rest.data : "", MAX(width, 0));
}

void draw_wrapped(Box *box, Style style, const char *text)
{
    while (*text && box->height > 0 && box->width > 0) {
        size_t length = strcspn(text, "\n");
        if (length > (size_t)box->width) {
            length = (size_t)box->width;
            while (length > 0 && text[length] != ' ')
                length--;
            length = length ? length : (size_t)box->width;
        }
        Pen pen = pen_at(box_cut_top(box, 1), 0);
        write_span(&pen, style, span_sub(span_text(text), 0, length));
        text += length + (text[length] == ' ' || text[length] == '\n');
    }
}

void draw_rule(Box *box, const char *title)
{
    Pen pen = pen_at(box_cut_top(box, 1), 0);
    if (title) {
        pen_glyph(&pen, STYLE_FAINT, ACROSS);
        pen_print(&pen, STYLE_STRONG, " %s ", title);
    }
    pen_fill(&pen, STYLE_FAINT, ACROSS);
}

void draw_divider(Box *box)
{
    const Box column = box_cut_left(box, 2);
    for (int row = 0; row < column.height; row++) {
        Pen pen = pen_at(column, row);
        pen_glyph(&pen, STYLE_FAINT, UPRIGHT);
    }
}

void draw_notice(Box box, const char *text)
{
    box_cut_top(&box, 1);
    box_cut_left(&box, 2);
    box.width -= 2;
    draw_wrapped(&box, STYLE_PLAIN, text);
}
