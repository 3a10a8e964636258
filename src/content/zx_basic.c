#include "content/zx_basic.h"

enum {
    LOOP_SIZE = 18, /* value, limit, step, line and statement */
    LETTER_BITS = 5,
    LAST_LETTER = 26,
    LAST_CHARACTER = 0x80, /* marks the end of a long name */
};

/* The top three bits of a variable's first byte. */
typedef enum VariableKind {
    VARIABLE_STRING = 2,
    VARIABLE_NUMBER,
    VARIABLE_NUMBERS,
    VARIABLE_LONG_NAME,
    VARIABLE_CHARACTERS,
    VARIABLE_LOOP,
} VariableKind;

bool zx_basic_next_line(Span program, size_t *offset, ZxLine *line)
{
    const uint16_t number = span_be16(program, *offset);
    const size_t size = span_le16(program, *offset + 2);
    const size_t start = *offset + ZX_LINE_HEAD;
    if (number >= ZX_LINE_LIMIT || size == 0 || !span_has(program, start, size) ||
        program.data[start + size - 1] != ZX_ENTER)
        return false;
    *line = (ZxLine){number, span_sub(program, start, size - 1)};
    *offset = start + size;
    return true;
}

size_t zx_basic_lines_size(Span program)
{
    size_t offset = 0;
    for (ZxLine line; zx_basic_next_line(program, &offset, &line);)
        continue;
    return offset;
}

/* 0 if the byte is no variable's name. */
static unsigned variable_kind(uint8_t name)
{
    const unsigned letter = name & ((1U << LETTER_BITS) - 1);
    return letter >= 1 && letter <= LAST_LETTER ? name >> LETTER_BITS : 0;
}

/* Of the variable at the start of `rest`, as it states it; or 0. */
static size_t variable_size(Span rest)
{
    size_t last = 1;
    switch (variable_kind(span_u8(rest, 0))) {
    case VARIABLE_NUMBER:
        return 1 + ZX_NUMBER_SIZE;
    case VARIABLE_LOOP:
        return 1 + LOOP_SIZE;
    case VARIABLE_STRING:
    case VARIABLE_NUMBERS:
    case VARIABLE_CHARACTERS:
        return 3 + (size_t)span_le16(rest, 1);
    case VARIABLE_LONG_NAME:
        while (last < rest.size && !(rest.data[last] & LAST_CHARACTER))
            last++;
        return last + 1 + ZX_NUMBER_SIZE;
    default:
        return 0;
    }
}

size_t zx_basic_variables_size(Span variables)
{
    size_t offset = 0;
    for (;;) {
        const size_t size = variable_size(span_from(variables, offset));
        if (size == 0 || !span_has(variables, offset, size))
            return offset;
        offset += size;
    }
}

ZxKind zx_array_kind_from_head(Span head, size_t size)
{
    const size_t dimensions = span_u8(head, 0);
    const size_t start = 1 + 2 * dimensions;
    if (dimensions == 0 || start >= size || size > UINT16_MAX)
        return ZX_NONE;
    uint64_t elements = 1;
    for (size_t i = 0; i < dimensions && elements <= size; i++)
        elements *= span_le16(head, 1 + 2 * i);
    if (elements == size - start)
        return ZX_CHARACTERS;
    return elements * ZX_NUMBER_SIZE == size - start ? ZX_NUMBERS : ZX_NONE;
}

ZxKind zx_array_kind(Span bytes)
{
    return zx_array_kind_from_head(bytes, bytes.size);
}

ZxKind zx_array_kind_of_name(uint8_t name)
{
    const unsigned kind = variable_kind(name);
    if (kind == VARIABLE_NUMBERS)
        return ZX_NUMBERS;
    return kind == VARIABLE_CHARACTERS ? ZX_CHARACTERS : ZX_NONE;
}
