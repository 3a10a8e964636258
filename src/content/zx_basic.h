/* The layout of ZX Spectrum BASIC programs and saved arrays. */
#pragma once

#include "content/content.h"

enum {
    ZX_LINE_LIMIT = 16384, /* from here up, the ROM takes a line for a variable */
    ZX_LINE_HEAD = 4,
    ZX_ENTER = 0x0D,
    ZX_TOKEN_REM = 0xEA,
    ZX_NUMBER_SIZE = 5,
};

typedef struct ZxLine {
    uint16_t number;
    Span text; /* without its closing ENTER */
} ZxLine;

/* Reads the line at `*offset` and steps over it. False, with no step, if no whole line is there. */
bool zx_basic_next_line(Span program, size_t *offset, ZxLine *line);

/* How many bytes from the start are whole lines. */
size_t zx_basic_lines_size(Span program);

/* How many bytes from the start are whole variables, as they follow a program. */
size_t zx_basic_variables_size(Span variables);

/* ZX_NUMBERS or ZX_CHARACTERS if the dimensions account for exactly these bytes; or ZX_NONE. */
ZxKind zx_array_kind(Span bytes);

/* The same, from the first bytes only of a file of `size` bytes. */
ZxKind zx_array_kind_from_head(Span head, size_t size);

/* The kind of array that a header's name byte stands for; or ZX_NONE. */
ZxKind zx_array_kind_of_name(uint8_t name);
