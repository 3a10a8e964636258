#include "content/form/spectrum.h"

#include "content/zx_basic.h"

enum {
    SCREEN_ADDRESS = 16384,
    BITMAP_SIZE = 6144,
    COLUMNS = 32,
    FLASH = 0x80,

    SNAPSHOT_SP = 126,
    CHANS = 0x5C4F,     /* the system variable that points at the channel table */
    PRINT_OUT = 0x09F4, /* the ROM routine that the first channel names */
    CHANNEL_LETTER = 4,

    FIRST_COMMAND = 0xCE, /* DEF FN */
    LAST_LINE_NUMBER = 9999,
};

/* How many cells have the colours of the one to their left or above, and do not flash. */
static size_t calm_cells(Span bytes)
{
    size_t calm = 0;
    for (size_t at = BITMAP_SIZE + COLUMNS; at < SPECTRUM_SCREEN_SIZE; at++) {
        const uint8_t cell = span_u8(bytes, at);
        calm += !(cell & FLASH) &&
                (cell == span_u8(bytes, at - 1) || cell == span_u8(bytes, at - COLUMNS));
    }
    return calm;
}

bool spectrum_begins_screen(Span bytes)
{
    const Span colours = span_sub(bytes, BITMAP_SIZE, SPECTRUM_SCREEN_SIZE - BITMAP_SIZE);
    return bytes.size >= SPECTRUM_SCREEN_SIZE && !span_is_all(colours, 0) &&
           calm_cells(bytes) * 2 > colours.size;
}

bool spectrum_begins_snapshot(Span bytes)
{
    const size_t channels = span_le16(bytes, CHANS - SNAPSHOT_ADDRESS);
    return bytes.size >= SPECTRUM_SNAPSHOT_SIZE && channels > CHANS &&
           span_le16(bytes, SNAPSHOT_SP) >= SNAPSHOT_ADDRESS &&
           span_le16(bytes, channels - SNAPSHOT_ADDRESS) == PRINT_OUT &&
           span_u8(bytes, channels - SNAPSHOT_ADDRESS + CHANNEL_LETTER) == 'K';
}

size_t spectrum_program_size(Span bytes, Span *title)
{
    size_t size = 0, at = 0;
    uint16_t previous = 0;
    for (ZxLine line; at <= UINT16_MAX && zx_basic_next_line(bytes, &at, &line); size = at) {
        const uint8_t command = span_u8(line.text, 0);
        if (line.number < previous || line.number > LAST_LINE_NUMBER ||
            (size == 0 && command < FIRST_COMMAND))
            break;
        if (title->size == 0 && command == ZX_TOKEN_REM)
            *title = span_from(line.text, 1);
        previous = line.number;
    }
    /* Whatever follows a program might pass for variables, so they count only before padding. */
    const size_t with_variables =
        size + zx_basic_variables_size(span_sub(bytes, size, UINT16_MAX - MIN(size, UINT16_MAX)));
    return size && (span_u8(bytes, with_variables) & 0x7F) == 0 ? with_variables : size;
}

/* Loaders guard against listing with a last line whose length is false, or that has no ENTER. */
static bool is_guarded_line(Span rest)
{
    return span_be16(rest, 0) < ZX_LINE_LIMIT && span_u8(rest, ZX_LINE_HEAD) >= FIRST_COMMAND &&
           (span_le16(rest, 2) == 0 || ZX_LINE_HEAD + (size_t)span_le16(rest, 2) >= rest.size);
}

static Judgement judge_program(Arena *arena, Span bytes, size_t length)
{
    const size_t sound = zx_basic_lines_size(span_sub(bytes, 0, length));
    if (length == 0 || (sound < length && is_guarded_line(span_sub(bytes, sound, length - sound))))
        return (Judgement){.support = SUPPORT_NONE};
    if (sound < length)
        return (Judgement){SUPPORT_AGAINST,
                           arena_printf(arena, "its BASIC lines break off at byte %zu", sound),
                           sound};
    /* Loaders keep machine code where the variables would be. */
    const Span rest = span_from(bytes, length);
    const bool whole = zx_basic_variables_size(rest) == rest.size;
    return (Judgement){whole ? SUPPORT_STRONG : SUPPORT_PLAUSIBLE,
                       "its BASIC lines end exactly where the header says", 0};
}

static Judgement judge_code(Span bytes, const ZxHeader *header)
{
    if (bytes.size != SPECTRUM_SCREEN_SIZE)
        return (Judgement){.support = SUPPORT_NONE};
    if (spectrum_begins_screen(bytes))
        return (Judgement){SUPPORT_PLAUSIBLE, "it looks like a screen picture", 0};
    if (header->parameter1 == SCREEN_ADDRESS &&
        calm_cells(bytes) * 4 < SPECTRUM_SCREEN_SIZE - BITMAP_SIZE)
        return (Judgement){SUPPORT_AGAINST, "it was saved as a screen, and its colours are noise",
                           BITMAP_SIZE};
    return (Judgement){.support = SUPPORT_NONE};
}

static Judgement judge_snapshot(Span bytes)
{
    if (spectrum_begins_snapshot(bytes))
        return (Judgement){SUPPORT_PLAUSIBLE,
                           "it holds a snapshot's registers and system variables", 0};
    if (bytes.size == SPECTRUM_SNAPSHOT_SIZE && span_le16(bytes, SNAPSHOT_SP) < SNAPSHOT_ADDRESS)
        return (Judgement){SUPPORT_AGAINST, "it is a snapshot whose stack would lie in ROM", 0};
    return (Judgement){.support = SUPPORT_NONE};
}

Judgement spectrum_judge(Arena *arena, Span bytes, const ContentHint *hint)
{
    const ZxHeader *header = &hint->zx;
    const Span stated = header->length ? span_sub(bytes, 0, header->length) : bytes;
    switch (header->kind) {
    case ZX_PROGRAM:
        return judge_program(arena, stated, header->parameter2);
    case ZX_NUMBERS:
    case ZX_CHARACTERS:
        /* A string is saved as characters, with no dimensions. */
        if (zx_array_kind(stated) != ZX_NONE)
            return (Judgement){SUPPORT_PLAUSIBLE, "its array's dimensions give its exact size", 0};
        if (header->kind == ZX_NUMBERS)
            return (Judgement){SUPPORT_AGAINST, "its array's dimensions do not give its size", 0};
        return (Judgement){.support = SUPPORT_NONE};
    case ZX_SNAPSHOT:
        return judge_snapshot(stated);
    default:
        return judge_code(stated, header);
    }
}
