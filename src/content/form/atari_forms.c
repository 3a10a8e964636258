/* Atari binary load files and tokenised BASIC. */
#include "content/atari_basic.h"
#include "content/form/form.h"

enum {
    LOAD_MARK = 0xFFFF,
    SEGMENT_HEAD = 4,
    TOKEN_REM = 0,
    MAC65_MARK = 0xFEFE,
    MAC65_HEADER = 4, /* the mark, and the size of what follows */
};

/* Where the segment at `at` ends, or 0 if there is no whole one. */
static size_t segment_end(Span bytes, size_t at)
{
    if (span_le16(bytes, at) == LOAD_MARK)
        at += 2;
    const size_t first = span_le16(bytes, at), last = span_le16(bytes, at + 2);
    if (last == 0 || last < first || !span_has(bytes, at, SEGMENT_HEAD + last - first + 1))
        return 0;
    return at + SEGMENT_HEAD + last - first + 1;
}

static bool measure_load(Span bytes, Extent *extent)
{
    /* Pictures often begin with a row of 0xFF. */
    if (span_le16(bytes, 0) != LOAD_MARK || span_le16(bytes, 2) == LOAD_MARK ||
        span_le16(bytes, 4) < span_le16(bytes, 2) || bytes.size <= 2 + SEGMENT_HEAD)
        return false;
    for (size_t end; (end = segment_end(bytes, extent->size));)
        extent->size = end;
    const bool stray = span_trim_end(span_trim_end(bytes, 0), CPM_END_OF_TEXT).size > extent->size;
    extent->reach = extent->size && !stray ? REACH_CHECKED : REACH_BROKEN;
    return true;
}

/* Whether the statements fill the line. The first remark of a program is its title. */
static bool check_line(AtariLine line, Span *title)
{
    size_t at = ATARI_BASIC_LINE_HEAD;
    for (Span statement; atari_basic_next_statement(line, &at, &statement);) {
        if (title->size == 0 && statement.data[0] == TOKEN_REM)
            *title = span_from(statement, 1);
    }
    return at == line.bytes.size;
}

static bool measure_basic(Span bytes, Extent *extent)
{
    AtariBasic program;
    if (!atari_basic_open(bytes, &program))
        return false;
    size_t sound = 0, at = 0;
    uint16_t previous = 0;
    for (AtariLine line; atari_basic_next_line(&program, &at, &line); sound = at) {
        if (line.number < previous || !check_line(line, &extent->title))
            break;
        previous = line.number;
    }
    /* Protected programs spoil the direct line on purpose, so the walk need only reach it. */
    const bool whole = sound >= program.current_offset && program.size <= bytes.size;
    extent->reach = whole ? REACH_CHECKED : REACH_BROKEN;
    extent->size = whole ? program.size : MIN(program.lines_offset + sound, bytes.size);
    return true;
}

/* Its lines are framed as BASIC's are. */
static bool measure_mac65(Span bytes, Extent *extent)
{
    const size_t size = span_le16(bytes, 2);
    const AtariBasic source = {.lines = span_sub(bytes, MAC65_HEADER, size)};
    if (span_le16(bytes, 0) != MAC65_MARK || size == MAC65_MARK)
        return false;
    size_t at = 0;
    for (AtariLine line; atari_basic_next_line(&source, &at, &line);)
        continue;
    *extent = (Extent){at == size ? REACH_CHECKED : REACH_BROKEN, .size = MAC65_HEADER + at};
    return at > 0;
}

const Form form_mac65 = {PLATFORM_ATARI, "MAC/65 source", "M65", "source lines", measure_mac65};
const Form form_atari_load = {PLATFORM_ATARI, "Atari binary load file", "XEX", "load segments",
                              measure_load};
const Form form_atari_basic = {PLATFORM_ATARI, "Atari BASIC program", "BAS", "BASIC lines",
                               measure_basic};
