#include "content/atari_listing.h"

#include <stdio.h>
#include <stdlib.h>

#include "content/charset.h"

enum {
    COMMAND_REM = 0x00,
    COMMAND_DATA = 0x01,
    COMMAND_ERROR = 0x37,
    COMMAND_RULE = 0x54,

    TOKEN_HIGH_VARIABLE = 0x00, /* Turbo-BASIC has 256 variables */
    TOKEN_HEX_NUMBER = 0x0D,
    TOKEN_NUMBER = 0x0E,
    TOKEN_STRING = 0x0F,
    FIRST_OPERATOR = 0x12,
    FIRST_VARIABLE = 0x80,
    MOST_VARIABLES = 256,

    TYPE_ARRAY = 0x40,
    TYPE_STRING = 0x80,

    NUMBER_SIZE = 6, /* sign and exponent of 100, then ten decimal digits */
    NUMBER_SIGN = 0x80,
    EXPONENT_BIAS = 64,
};

/* clang-format off */
static const char *const commands[] = {
    "REM", "DATA", "INPUT", "COLOR", "LIST", "ENTER", "LET", "IF", "FOR", "NEXT", "GOTO", "GO TO",
    "GOSUB", "TRAP", "BYE", "CONT", "COM", "CLOSE", "CLR", "DEG", "DIM", "END", "NEW", "OPEN",
    "LOAD", "SAVE", "STATUS", "NOTE", "POINT", "XIO", "ON", "POKE", "PRINT", "RAD", "READ",
    "RESTORE", "RETURN", "RUN", "STOP", "POP", "?", "GET", "PUT", "GRAPHICS", "PLOT", "POSITION",
    "DOS", "DRAWTO", "SETCOLOR", "LOCATE", "SOUND", "LPRINT", "CSAVE", "CLOAD", "", "ERROR-",
    /* Turbo-BASIC XL */
    "DPOKE", "MOVE", "-MOVE", "*F", "REPEAT", "UNTIL", "WHILE", "WEND", "ELSE", "ENDIF", "BPUT",
    "BGET", "FILLTO", "DO", "LOOP", "EXIT", "DIR", "LOCK", "UNLOCK", "RENAME", "DELETE", "PAUSE",
    "TIME$=", "PROC", "EXEC", "ENDPROC", "FCOLOR", "*L", "--", "RENUM", "DEL", "DUMP", "TRACE",
    "TEXT", "BLOAD", "BRUN", "GO#", "#", "*B", "PAINT", "CLS", "DSOUND", "CIRCLE", "%PUT", "%GET",
};

/* A sign has a token for each of its uses. An array's bracket is the end of its name. */
static const char *const operators[] = {
    ",", "$", ":", ";", "", " GOTO ", " GOSUB ", " TO ", " STEP ", " THEN ", "#", "<=", "<>", ">=",
    "<", ">", "=", "^", "*", "+", "-", "/", " NOT ", " OR ", " AND ", "(", ")", "=", "=", "<=",
    "<>", ">=", "<", ">", "=", "+", "-", "(", "", "", "(", "(", ",", "STR$", "CHR$", "USR", "ASC",
    "VAL", "LEN", "ADR", "ATN", "COS", "PEEK", "SIN", "RND", "FRE", "EXP", "LOG", "CLOG", "SQR",
    "SGN", "ABS", "INT", "PADDLE", "STICK", "PTRIG", "STRIG",
    /* Turbo-BASIC XL */
    "DPEEK", "&", "!", "INSTR", "INKEY$", " EXOR ", "HEX$", "DEC", " DIV ", "FRAC", "TIME$", "TIME",
    " MOD ", " EXEC ", "RND", "RAND", "TRUNC", "%0", "%1", "%2", "%3", " GO# ", "UINSTR", "ERR",
    "ERL",
};
/* clang-format on */

typedef struct Lister {
    Buffer *out;
    Span values;
    Span names[MOST_VARIABLES]; /* all empty if the table was spoilt to stop a listing */
} Lister;

static bool is_name(Span name)
{
    for (size_t i = 0; i < name.size; i++) {
        const uint8_t c = name.data[i] & (uint8_t)~ATASCII_INVERSE;
        const bool suffix = i > 0 && i + 1 == name.size && (c == '$' || c == '(');
        if (!suffix && c != '_' && !(c >= 'A' && c <= 'Z') && !(i > 0 && c >= '0' && c <= '9'))
            return false;
    }
    return true;
}

static void read_names(Lister *lister, Span table)
{
    size_t count = 0;
    size_t start = 0;
    for (size_t at = 0; at < table.size && count < MOST_VARIABLES; at++) {
        if (!(table.data[at] & ATASCII_INVERSE))
            continue;
        const Span name = span_sub(table, start, at + 1 - start);
        if (!is_name(name)) {
            memset(lister->names, 0, sizeof lister->names);
            return;
        }
        lister->names[count++] = name;
        start = at + 1;
    }
}

static void add_characters(Buffer *out, Span text)
{
    for (size_t i = 0; i < text.size; i++) {
        const uint32_t code_point = charset_code_point(CHARSET_ATASCII, text.data[i]);
        if (code_point)
            buffer_utf8(out, code_point);
        else
            buffer_printf(out, "{$%02X}", text.data[i]);
    }
}

static void add_variable(const Lister *lister, uint8_t number)
{
    const Span name = lister->names[number];
    for (size_t i = 0; i < name.size; i++)
        buffer_u8(lister->out, name.data[i] & (uint8_t)~ATASCII_INVERSE);
    if (name.size)
        return;
    const uint8_t type = span_u8(lister->values, (size_t)number * ATARI_BASIC_VALUE_SIZE) &
                         (TYPE_ARRAY | TYPE_STRING);
    buffer_printf(lister->out, "V%u", number);
    if (type == TYPE_ARRAY || type == TYPE_STRING)
        buffer_u8(lister->out, type == TYPE_ARRAY ? '(' : '$');
}

/* Ten digits survive a double exactly. The text has no decimal point, so no locale matters. */
static double value_of(Span number)
{
    char text[32];
    const uint8_t head = span_u8(number, 0);
    snprintf(text, sizeof text, "%s%02X%04X%04Xe%d", head & NUMBER_SIGN ? "-" : "",
             span_u8(number, 1), span_be16(number, 2), span_be16(number, 4),
             ((head & ~NUMBER_SIGN) - EXPONENT_BIAS) * 2 - 8);
    return strtod(text, NULL);
}

static void add_number(Buffer *out, Span number, bool hexadecimal)
{
    const double value = value_of(number);
    if (hexadecimal && value >= 0 && value <= UINT16_MAX) {
        buffer_printf(out, value > UINT8_MAX ? "$%04X" : "$%02X", (unsigned)value);
        return;
    }
    const size_t start = out->size;
    buffer_printf(out, "%.10G", value);
    for (size_t at = start; at < out->size; at++)
        if (out->data[at] == ',') /* the terminal's locale may be in force */
            out->data[at] = '.';
}

static void add_operator(Buffer *out, uint8_t token)
{
    if (token < FIRST_OPERATOR || token >= FIRST_OPERATOR + COUNT_OF(operators)) {
        buffer_printf(out, "{$%02X}", token);
        return;
    }
    const char *text = operators[token - FIRST_OPERATOR];
    buffer_text(out, text + (text[0] == ' ' && out->data[out->size - 1] == ' '));
}

/* Returns how many bytes after the token are its operands. */
static size_t add_token(const Lister *lister, uint8_t token, Span rest)
{
    switch (token) {
    case TOKEN_HIGH_VARIABLE:
        add_variable(lister, span_u8(rest, 0) ^ FIRST_VARIABLE);
        return 1;
    case TOKEN_HEX_NUMBER:
    case TOKEN_NUMBER:
        add_number(lister->out, rest, token == TOKEN_HEX_NUMBER);
        return NUMBER_SIZE;
    case TOKEN_STRING:
        buffer_u8(lister->out, '"');
        add_characters(lister->out, span_sub(rest, 1, span_u8(rest, 0)));
        buffer_u8(lister->out, '"');
        return 1U + span_u8(rest, 0);
    default:
        if (token >= FIRST_VARIABLE)
            add_variable(lister, token - FIRST_VARIABLE);
        else
            add_operator(lister->out, token);
        return 0;
    }
}

static void add_statement(const Lister *lister, Span statement)
{
    const uint8_t command = statement.data[0];
    if (command >= COUNT_OF(commands))
        buffer_printf(lister->out, "{$%02X} ", command);
    else if (commands[command][0])
        buffer_printf(lister->out, "%s ", commands[command]);
    if (command == COMMAND_REM || command == COMMAND_DATA || command == COMMAND_ERROR ||
        command == COMMAND_RULE) {
        add_characters(lister->out, span_trim_end(span_from(statement, 1), ATASCII_END_OF_LINE));
        return;
    }
    for (size_t at = 1; at < statement.size; at++)
        at += add_token(lister, statement.data[at], span_from(statement, at + 1));
}

static void add_line(const Lister *lister, AtariLine line)
{
    Buffer *out = lister->out;
    size_t offset = ATARI_BASIC_LINE_HEAD;
    buffer_printf(out, "%u ", line.number);
    for (Span statement; atari_basic_next_statement(line, &offset, &statement);)
        add_statement(lister, statement);
    if (offset < line.bytes.size)
        buffer_printf(out, "{%zu bytes that are not statements}", line.bytes.size - offset);
    out->size = span_trim_end(buffer_span(out), ' ').size;
    buffer_u8(out, '\n');
}

void atari_listing(Buffer *out, const AtariBasic *program)
{
    Lister lister = {.out = out, .values = program->values};
    read_names(&lister, program->names);
    size_t offset = 0;
    AtariLine line;
    while (atari_basic_next_line(program, &offset, &line) && line.number != ATARI_BASIC_DIRECT_LINE)
        add_line(&lister, line);
    if (offset < program->current_offset)
        buffer_printf(out, "{%zu bytes that are missing or are not BASIC lines}\n",
                      program->current_offset - offset);
}
