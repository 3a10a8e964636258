/* The layout of a tokenised Atari BASIC program, as SAVE writes it. */
#pragma once

#include "base/span.h"

enum {
    ATARI_BASIC_HEADER = 14,
    ATARI_BASIC_VALUE_SIZE = 8,
    ATARI_BASIC_LINE_HEAD = 3,
    ATARI_BASIC_DIRECT_LINE = 32768, /* holds the command that saved it; LIST leaves it out */
};

/* Each table is cut short where the file is. */
typedef struct AtariBasic {
    Span names;  /* the variables' names; the last byte of each has bit 7 set */
    Span values; /* ATARI_BASIC_VALUE_SIZE bytes a variable, the first of them its type */
    Span lines;  /* all of them, the direct line included */
    size_t lines_offset;
    size_t current_offset; /* of the line that was running, within `lines` */
    size_t size;           /* of the file, as the header states it */
} AtariBasic;

/*
 * A line is its number, its length, then statements. A statement is the offset of the next one
 * from the start of the line, a command token, then its operands.
 */
typedef struct AtariLine {
    uint16_t number;
    Span bytes; /* the whole line; the first statement is at ATARI_BASIC_LINE_HEAD */
} AtariLine;

/* False unless the bytes begin with a header whose pointers agree with each other. */
bool atari_basic_open(Span bytes, AtariBasic *program);

/* Reads the line at `*offset` of `lines` and steps over it. False if no whole line is there. */
bool atari_basic_next_line(const AtariBasic *program, size_t *offset, AtariLine *line);

/*
 * Reads the statement at `*offset` of the line, from its command token on, and steps over it.
 * Start at ATARI_BASIC_LINE_HEAD. False at the end of the line, or if the offset is wrong.
 */
bool atari_basic_next_statement(AtariLine line, size_t *offset, Span *statement);
