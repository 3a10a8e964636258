#include "content/carve.h"

#include <ctype.h>

#include "content/form/command.h"
#include "content/form/form.h"
#include "content/form/prose.h"
#include "content/form/spectrum.h"

enum {
    TITLE_REACH = 240,
    SHORTEST_WORD = 3,
    TITLE_WORDS = 2,
    SHORTEST_TEXT = 32,
    SHORTEST_UNENDED = 512,
    LONGEST_MESSAGES = 4096, /* that a program is likely to hold in one piece */
    SCREEN_SLACK = 256,
};

/* The first words of `source`, joined by a hyphen. A file's type after a dot is left out. */
static void set_title(Carving *carving, Span source)
{
    source = span_sub(source, 0, TITLE_REACH);
    size_t used = 0;
    for (size_t at = 0, words = 0; at < source.size && words < TITLE_WORDS; at++) {
        const size_t start = at;
        while (at < source.size && source.data[at] < 0x80 && isalnum(source.data[at]))
            at++;
        const size_t size = at - start;
        if (size < SHORTEST_WORD || !isalpha(source.data[start]))
            continue;
        if (used + 1 + size >= sizeof carving->title)
            break;
        if (words++)
            carving->title[used++] = '-';
        memcpy(carving->title + used, source.data + start, size);
        used += size;
        if (span_u8(source, at) == '.')
            break;
    }
}

static Carving carve_spectrum(Span bytes)
{
    if (spectrum_begins_snapshot(bytes))
        return (Carving){"MDOS snapshot", "S", .size = SPECTRUM_SNAPSHOT_SIZE};
    /* Much else has calm stretches, so a picture must also stop dead where a screen does. */
    if (span_u8(bytes, SPECTRUM_SCREEN_SIZE - 1) && span_has(bytes, SPECTRUM_SCREEN_SIZE, 1) &&
        span_is_all(span_sub(bytes, SPECTRUM_SCREEN_SIZE, SCREEN_SLACK), 0) &&
        spectrum_begins_screen(bytes))
        return (Carving){"ZX screen", "SCR", .size = SPECTRUM_SCREEN_SIZE};
    Span title = {0};
    Carving carving = {"ZX BASIC program", "P", .size = spectrum_program_size(bytes, &title)};
    set_title(&carving, title);
    return carving.size ? carving : (Carving){0};
}

static Carving carve_text(Span bytes, const ContentHint *hint)
{
    if (!prose_begins(bytes, hint))
        return (Carving){0};
    Carving carving = {"text", "TXT", .size = prose_length(bytes, hint)};
    const bool marked = span_u8(bytes, carving.size) == CPM_END_OF_TEXT;
    const bool padded = span_is_all(span_sub(bytes, carving.size + 1, SHORTEST_TEXT), 0);
    if (carving.size < (marked || padded ? SHORTEST_TEXT : SHORTEST_UNENDED))
        return (Carving){0};
    set_title(&carving, span_sub(bytes, 0, carving.size));
    carving.size += marked;
    carving.faint = !marked && carving.size < LONGEST_MESSAGES;
    return carving;
}

static Carving carve_kind(Span bytes, const ContentHint *hint)
{
    Extent extent;
    const Form *form = form_find(bytes, hint->platform, &extent);
    if (form) {
        Carving carving = {form->type, form->extension, .size = extent.size};
        /* Any HEX record may be the first, so the start of such a file is never sure. */
        carving.whole = extent.reach == REACH_CHECKED && form != &form_intel_hex;
        set_title(&carving, extent.title);
        return carving;
    }
    if (hint->platform == PLATFORM_CPM && command_begins(bytes))
        return (Carving){"CP/M program", "COM", .size = 0};
    const Carving spectrum =
        hint->platform == PLATFORM_SPECTRUM ? carve_spectrum(bytes) : (Carving){0};
    return spectrum.type ? spectrum : carve_text(bytes, hint);
}

Carving carve_at(Span bytes, const ContentHint *hint)
{
    Carving carving = carve_kind(bytes, hint);
    if (hint->platform == PLATFORM_CPM)
        carving.size = MIN(divide_up(carving.size, CPM_RECORD) * CPM_RECORD, bytes.size);
    return carving;
}
