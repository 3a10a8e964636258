/* Text files as editors on any system save them. */
#pragma once

#include "base/arena.h"
#include "base/span.h"

/*
 * The text without its byte-order mark, with UTF-16 turned into UTF-8 and every line end into LF.
 * UTF-16 with no mark is known by its zero bytes. Other bytes pass unchanged. A NUL follows.
 */
Span decode_text(Arena *arena, Span file);

/* The same, but CR is left alone: for text in which it may be data. */
Span decode_characters(Arena *arena, Span file);

bool decode_is_utf16(Span file);

/* Takes what comes before the next `separator` off the front of `text`, and the separator too. */
Span decode_next_line(Span *text, uint8_t separator);
