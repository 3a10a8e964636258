#include "content/zx_listing.h"

#include <uchar.h>

#include "content/zx_basic.h"

enum {
    CODE_NUMBER = 0x0E, /* the value of the digits before it follows, unseen */
    CODE_INK = 0x10,
    CODE_AT = 0x16,
    CODE_TAB = 0x17,
    CODE_POUND = 0x60,
    CODE_COPYRIGHT = 0x7F,
    FIRST_BLOCK = 0x80,
    FIRST_UDG = 0x90,
    TOKEN_SPECTRUM = 0xA3, /* this and PLAY are user graphics on a 48K machine */
    TOKEN_RND = 0xA5,
    TOKEN_FN = 0xA8,
    TOKEN_OR = 0xC5,
    TOKEN_DEF_FN = 0xCE, /* the first that can start a statement */

    LONGEST_BROKEN_LINE = 256,
};

/* clang-format off */
static const char *const keywords[] = {
    "SPECTRUM", "PLAY", "RND", "INKEY$", "PI", "FN", "POINT", "SCREEN$", "ATTR", "AT", "TAB",
    "VAL$", "CODE", "VAL", "LEN", "SIN", "COS", "TAN", "ASN", "ACS", "ATN", "LN", "EXP", "INT",
    "SQR", "SGN", "ABS", "PEEK", "IN", "USR", "STR$", "CHR$", "NOT", "BIN", "OR", "AND", "<=", ">=",
    "<>", "LINE", "THEN", "TO", "STEP", "DEF FN", "CAT", "FORMAT", "MOVE", "ERASE", "OPEN #",
    "CLOSE #", "MERGE", "VERIFY", "BEEP", "CIRCLE", "INK", "PAPER", "FLASH", "BRIGHT", "INVERSE",
    "OVER", "OUT", "LPRINT", "LLIST", "STOP", "READ", "DATA", "RESTORE", "NEW", "BORDER",
    "CONTINUE", "DIM", "REM", "FOR", "GO TO", "GO SUB", "INPUT", "LOAD", "LIST", "LET", "PAUSE",
    "NEXT", "POKE", "PRINT", "PLOT", "RUN", "SAVE", "RANDOMIZE", "IF", "CLS", "DRAW", "CLEAR",
    "RETURN", "COPY",
};
/* clang-format on */
_Static_assert(COUNT_OF(keywords) == 256 - TOKEN_SPECTRUM, "a keyword for every token");

/* With the spaces that the ROM puts round it. */
static void add_keyword(Buffer *out, uint8_t token)
{
    const char *word = keywords[token - TOKEN_SPECTRUM];
    const bool is_sign = word[0] < 'A';
    const bool is_128 = token < TOKEN_RND;
    if ((token >= TOKEN_OR || is_128) && !is_sign && out->data[out->size - 1] != ' ')
        buffer_u8(out, ' ');
    buffer_text(out, word);
    if ((token >= TOKEN_FN || is_128) && !is_sign && !strchr(word, '#'))
        buffer_u8(out, ' ');
}

/* Returns how many bytes after the code are its operands. */
static size_t add_control(Buffer *out, Span rest)
{
    static const char *const names[] = {"INK", "PAPER", "FLASH", "BRIGHT", "INVERSE", "OVER"};
    const uint8_t code = rest.data[0];
    if (code == CODE_NUMBER)
        return ZX_NUMBER_SIZE;
    if (code < CODE_INK || code > CODE_TAB) {
        buffer_printf(out, "{$%02X}", code);
        return 0;
    }
    if (code == CODE_AT)
        buffer_printf(out, "{AT %u,%u}", span_u8(rest, 1), span_u8(rest, 2));
    else if (code == CODE_TAB)
        buffer_printf(out, "{TAB %u}", span_u8(rest, 1));
    else
        buffer_printf(out, "{%s %u}", names[code - CODE_INK], span_u8(rest, 1));
    return code >= CODE_AT ? 2 : 1;
}

static void add_glyph(Buffer *out, uint8_t code)
{
    static const char32_t blocks[] = U" ▝▘▀▗▐▚▜▖▞▌▛▄▟▙█";
    if (code >= FIRST_UDG)
        buffer_printf(out, "{%c}", 'A' + code - FIRST_UDG);
    else if (code >= FIRST_BLOCK)
        buffer_utf8(out, blocks[code - FIRST_BLOCK]);
    else if (code == CODE_COPYRIGHT)
        buffer_utf8(out, U'©');
    else
        buffer_utf8(out, code == CODE_POUND ? U'£' : code);
}

static void add_line(Buffer *out, ZxLine line)
{
    bool quoted = false;
    bool remark = false;
    buffer_printf(out, "%u ", line.number);
    for (size_t at = 0; at < line.text.size; at++) {
        const uint8_t code = line.text.data[at];
        if (code < ' ')
            at += add_control(out, span_from(line.text, at));
        else if (code >= (quoted || remark ? TOKEN_RND : TOKEN_SPECTRUM))
            add_keyword(out, code);
        else
            add_glyph(out, code);
        quoted ^= code == '"';
        remark |= code == ZX_TOKEN_REM && !quoted;
    }
    out->size = span_trim_end(buffer_span(out), ' ').size;
    buffer_u8(out, '\n');
}

/*
 * Loaders often give a line a false length, and keep machine code behind its first statement.
 * Returns how many bytes of `rest` could be listed all the same.
 */
static size_t add_broken_line(Buffer *out, Span rest)
{
    const Span text = span_from(rest, ZX_LINE_HEAD);
    if (span_be16(rest, 0) >= ZX_LINE_LIMIT || span_u8(text, 0) < TOKEN_DEF_FN)
        return 0;
    size_t end = 0;
    bool remark = false;
    while (!remark && end < MIN(text.size, LONGEST_BROKEN_LINE) && text.data[end] != ZX_ENTER) {
        remark = text.data[end] == ZX_TOKEN_REM;
        end += text.data[end] == CODE_NUMBER ? 1 + ZX_NUMBER_SIZE : 1;
    }
    const ZxLine line = {span_be16(rest, 0), span_sub(text, 0, end)};
    add_line(out, line);
    return ZX_LINE_HEAD + line.text.size + (span_u8(text, end) == ZX_ENTER);
}

void zx_listing(Buffer *out, Span program)
{
    size_t offset = 0;
    for (ZxLine line; zx_basic_next_line(program, &offset, &line);)
        add_line(out, line);
    offset += add_broken_line(out, span_from(program, offset));
    if (offset < program.size)
        buffer_printf(out, "{%zu bytes that are not BASIC lines}\n", program.size - offset);
}
