#include "report/page.h"

#include <stdlib.h>
#include <unistd.h>

Page page_on(FILE *stream)
{
    const char *no_colour = getenv("NO_COLOR");
    const char *terminal = getenv("TERM");
    const bool refused = (no_colour && *no_colour) || (terminal && strcmp(terminal, "dumb") == 0);
    return (Page){stream, !refused && isatty(fileno(stream))};
}

PRINTF_LIKE(3, 0)
static void print_in_tone(Page page, Tone tone, const char *format, va_list args)
{
    static const char *const codes[] = {"", "1", "2", "32", "33", "1;31", "36"};
    const bool coloured = page.colour && tone != TONE_PLAIN;
    if (coloured)
        fprintf(page.stream, "\033[%sm", codes[tone]);
    vfprintf(page.stream, format, args);
    if (coloured)
        fputs("\033[0m", page.stream);
}

void page_print(Page page, Tone tone, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    print_in_tone(page, tone, format, args);
    va_end(args);
}

size_t page_width(const char *text)
{
    size_t width = 0;
    for (; *text; text++)
        width += (*text & 0xC0) != 0x80;
    return width;
}

void page_cell(Page page, Tone tone, const char *text, size_t width)
{
    page_print(page, tone, "%s", text);
    fprintf(page.stream, "%*s", (int)(width - MIN(width, page_width(text))) + 2, "");
}

void page_suggest(Page page, const char *format, ...)
{
    page_print(page, TONE_FAINT, "Next: ");
    page_print(page, TONE_COMMAND, "e5rescue ");
    va_list args;
    va_start(args, format);
    print_in_tone(page, TONE_COMMAND, format, args);
    va_end(args);
    fputc('\n', page.stream);
}

Tone tone_of_severity(Severity severity)
{
    static const Tone tones[] = {TONE_FAINT, TONE_WARNING, TONE_BAD};
    return tones[severity];
}

Tone tone_of_verdict(Verdict verdict)
{
    static const Tone tones[] = {TONE_GOOD, TONE_BAD, TONE_WARNING, TONE_BAD};
    return tones[verdict];
}

Tone tone_of_confidence(Confidence confidence)
{
    static const Tone tones[] = {TONE_PLAIN,   TONE_GOOD, TONE_GOOD,
                                 TONE_WARNING, TONE_BAD,  TONE_FAINT};
    return tones[confidence];
}
