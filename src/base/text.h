/* Text for people: safe to show, and in good English. */
#pragma once

#include "base/arena.h"
#include "base/span.h"

/* The UTF-8 character at the start of `text` and its length, which is 0 if it is not valid. */
size_t text_decode(Span text, uint32_t *code_point);

/* Valid UTF-8 on one line: control codes and stray bytes become \xNN. For text from outside. */
NEVER_NULL const char *text_printable(Arena *arena, Span text);

/* "1 file", "2 files"; "1 entry", "2 entries". */
NEVER_NULL const char *text_count(Arena *arena, uint64_t count, const char *noun);

/* As one word for a POSIX shell: quoted only if it needs to be. */
NEVER_NULL const char *text_shell_word(Arena *arena, const char *text);

/* What follows the last slash. */
NEVER_NULL const char *text_base_name(const char *path);

/* The byte that two hexadecimal digits at the start of the text stand for, or -1. */
int text_hex_pair(const char *text);

/* Two lower-case digits for each byte. */
NEVER_NULL const char *text_hex(Arena *arena, Span bytes);
