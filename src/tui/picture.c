/* Bytes drawn as a hex dump, or as a Spectrum's screen. */
#include "tui/pen.h"

#include "content/charset.h"
#include "content/zx_screen.h"

enum {
    OFFSET_COLUMNS = 6,
    COLUMNS_PER_BYTE = 4,
    FILLER = 0xE5,
};

size_t hex_row_bytes(int width)
{
    size_t bytes = 16;
    while (bytes > 1 && OFFSET_COLUMNS + COLUMNS_PER_BYTE * (int)bytes > width)
        bytes /= 2;
    return bytes;
}

static void mark(Pen *pen, const HexDump *dump, size_t offset)
{
    pen->selected = offset == dump->cursor;
}

/* Zeros and runs of filler have glyphs too, which would drown what matters. */
static bool is_blank(const HexDump *dump, size_t offset)
{
    const uint8_t byte = span_u8(dump->bytes, offset);
    return byte == 0 || (byte == FILLER && (span_u8(dump->bytes, offset - 1) == FILLER ||
                                            span_u8(dump->bytes, offset + 1) == FILLER));
}

static Style style_of_byte(const HexDump *dump, size_t offset)
{
    if (offset - dump->lit_from < dump->lit)
        return STYLE_KEY;
    return is_blank(dump, offset) ? STYLE_FAINT : STYLE_PLAIN;
}

static void draw_hex_row(Pen pen, const HexDump *dump, size_t start, size_t count)
{
    pen_print(&pen, STYLE_FAINT, "%05zX ", start);
    for (size_t at = start; at < start + count; at++) {
        mark(&pen, dump, at);
        if (at < dump->bytes.size)
            pen_print(&pen, style_of_byte(dump, at), "%02X", dump->bytes.data[at]);
        else
            pen_print(&pen, STYLE_PLAIN, "  ");
        pen.selected = false;
        pen_glyph(&pen, STYLE_PLAIN, ' ');
    }
    for (size_t at = start; at < MIN(start + count, dump->bytes.size); at++) {
        const uint8_t byte = dump->bytes.data[at];
        const uint32_t glyph = is_blank(dump, at) ? 0 : charset_code_point(dump->charset, byte);
        const bool showable = glyph && (glyph < 0x7F || terminal_has_unicode());
        mark(&pen, dump, at);
        pen_glyph(&pen, showable ? style_of_byte(dump, at) : STYLE_FAINT,
                  showable ? glyph : MIDDLE_DOT);
    }
}

void draw_hex(Box box, const HexDump *dump)
{
    const size_t count = hex_row_bytes(box.width);
    for (int row = 0; row < box.height; row++) {
        const size_t start = (dump->first_row + (size_t)row) * count;
        if (start < dump->bytes.size)
            draw_hex_row(pen_at(box, row), dump, start, count);
    }
}

size_t hex_offset_at(Box box, size_t first_row, int y, int x)
{
    const int count = (int)hex_row_bytes(box.width);
    const int column = x - box.x - OFFSET_COLUMNS;
    const int byte = column < 3 * count ? column / 3 : column - 3 * count;
    if (!box_holds(box, y, x) || column < 0 || byte >= count)
        return SIZE_MAX;
    return (first_row + (size_t)(y - box.y)) * (size_t)count + (size_t)byte;
}

/* The commonest colour of the part of the screen that one of `across` by `down` pixels covers. */
static uint8_t sample(const ZxScreen *screen, int x, int y, int across, int down)
{
    int votes[ZX_COLOURS] = {0};
    uint8_t best = 0;
    for (int row = y * ZX_SCREEN_HEIGHT / down; row < (y + 1) * ZX_SCREEN_HEIGHT / down; row++) {
        for (int column = x * ZX_SCREEN_WIDTH / across; column < (x + 1) * ZX_SCREEN_WIDTH / across;
             column++) {
            const uint8_t colour = zx_screen_colour(screen, (uint32_t)column, (uint32_t)row);
            if (++votes[colour] > votes[best])
                best = colour;
        }
    }
    return best;
}

void draw_zx_screen(Box box, Span screen)
{
    const int rows = MIN(MIN(box.height, box.width * 3 / 8), ZX_SCREEN_HEIGHT / 2);
    const int columns = rows * 8 / 3;
    const ZxScreen picture = {screen, 0};
    for (int row = 0; row < rows; row++) {
        Pen pen = pen_at(box, row);
        for (int x = 0; x < columns; x++)
            pen_pixels(&pen, sample(&picture, x, 2 * row, columns, 2 * rows),
                       sample(&picture, x, 2 * row + 1, columns, 2 * rows));
    }
}
