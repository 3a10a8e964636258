/* Text for a terminal, coloured if it is wanted. */
#pragma once

#include <stdio.h>

#include "analyze/image.h"

typedef enum Tone {
    TONE_PLAIN,
    TONE_STRONG,
    TONE_FAINT,
    TONE_GOOD,
    TONE_WARNING,
    TONE_BAD,
    TONE_COMMAND,
} Tone;

typedef struct Page {
    FILE *stream;
    bool colour;
} Page;

/* Coloured if the stream is a terminal and NO_COLOR is not set. */
Page page_on(FILE *stream);

/* The text must be safe to show: see text_printable. */
PRINTF_LIKE(3, 4) void page_print(Page page, Tone tone, const char *format, ...);

/* The text, then spaces up to `width` characters and two more. */
void page_cell(Page page, Tone tone, const char *text, size_t width);
size_t page_width(const char *text);

/* "Next: e5rescue ...". */
PRINTF_LIKE(2, 3) void page_suggest(Page page, const char *format, ...);

Tone tone_of_severity(Severity severity);
Tone tone_of_verdict(Verdict verdict);
Tone tone_of_confidence(Confidence confidence);
