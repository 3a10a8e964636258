#include "content/atari_basic.h"

/* The header's words, by the names that Atari gave them. */
typedef enum Pointer {
    LOMEM,
    VNTP,
    VNTD,
    VVTP,
    STMTAB,
    STMCUR,
    STARP,
    POINTER_COUNT
} Pointer;

enum {
    TOKEN_BUFFER_SIZE = 0x100, /* lies between LOMEM and VNTP, and is not saved */
};

bool atari_basic_open(Span bytes, AtariBasic *program)
{
    if (bytes.size < ATARI_BASIC_HEADER || span_le16(bytes, 0) != 0)
        return false;
    size_t at[POINTER_COUNT] = {0};
    for (size_t i = VNTP; i < POINTER_COUNT; i++) {
        at[i] = span_le16(bytes, 2 * i);
        if (at[i] < at[i - 1])
            return false;
    }
    if (at[VNTP] < TOKEN_BUFFER_SIZE || at[VVTP] != at[VNTD] + 1 ||
        (at[STMTAB] - at[VVTP]) % ATARI_BASIC_VALUE_SIZE != 0)
        return false;

    const Span tables = span_from(bytes, ATARI_BASIC_HEADER);
    *program = (AtariBasic){
        .names = span_sub(tables, 0, at[VNTD] - at[VNTP]),
        .values = span_sub(tables, at[VVTP] - at[VNTP], at[STMTAB] - at[VVTP]),
        .lines = span_sub(tables, at[STMTAB] - at[VNTP], at[STARP] - at[STMTAB]),
        .lines_offset = ATARI_BASIC_HEADER + at[STMTAB] - at[VNTP],
        .current_offset = at[STMCUR] - at[STMTAB],
        .size = ATARI_BASIC_HEADER + at[STARP] - at[VNTP],
    };
    return true;
}

bool atari_basic_next_line(const AtariBasic *program, size_t *offset, AtariLine *line)
{
    const uint16_t number = span_le16(program->lines, *offset);
    const size_t size = span_u8(program->lines, *offset + 2);
    if (number > ATARI_BASIC_DIRECT_LINE || size <= ATARI_BASIC_LINE_HEAD ||
        !span_has(program->lines, *offset, size))
        return false;
    *line = (AtariLine){number, span_sub(program->lines, *offset, size)};
    *offset += size;
    return true;
}

bool atari_basic_next_statement(AtariLine line, size_t *offset, Span *statement)
{
    const size_t start = *offset + 1, end = span_u8(line.bytes, *offset);
    if (end <= start || end > line.bytes.size)
        return false;
    *statement = span_sub(line.bytes, start, end - start);
    *offset = end;
    return true;
}
