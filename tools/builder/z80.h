/*
 * A small Z80 assembler, so that the boot code of the samples and tests can be read.
 *
 * Statements are separated by `;` or a new line, and spelled as libz80ex disassembles them:
 * "LD A,#1F", "LD HL,#1200", "RST 0x10". Also:
 *     name:            a label, used as @name
 *     DB #01,#02       bytes
 *     DW @name         a word
 *     TEXT Any words   ASCII, up to the end of the statement
 *     ORG #1300        zeros up to that address
 */
#pragma once

#include "base/arena.h"
#include "base/span.h"

/* Says which statement is wrong and exits, if one is. */
Span z80_assemble(Arena *arena, uint16_t origin, const char *source);
