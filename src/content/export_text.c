#include "content/export_text.h"

#include "content/charset.h"

enum {
    HIGH_BIT = 0x80,
    END_OF_TEXT = 0x03,
    CPM_END = 0x1A,
    Z80_JUMP = 0xC3, /* over a banner, which a program may end with ^Z for TYPE's sake */
    ATASCII_TAB = 0x7F,
    WORDSTAR_HARD_SPACE = 0x0F,
    WORDSTAR_LINE_HYPHEN = 0x1F,
    KOI8CS_LOWER = 0xC0,
    KOI8CS_UPPER = 0xE0,
    KOI8CS_CH = 0x07, /* within each case: one code for the two letters */
    REPLACEMENT = 0xFFFD,

    SHORTEST_GAP = 32,  /* so many zeros are a hole in a recovered file, not a part of it */
    LONGEST_WORD = 256, /* on average, in anything meant to be read */
    TASWORD_COLUMNS = 64,
};

/* Bold, double strike, underline, strikeout, raised, lowered, ribbon, and soft hyphens. */
static const char wordstar_styles[] = "\x02\x04\x13\x18\x14\x16\x19\x1E\x1F";

typedef struct Reader {
    Span bytes;
    Charset charset;
    bool wordstar;  /* the high bit is a mark for the formatter, except in a letter of `charset` */
    size_t columns; /* of text that has no line ends; otherwise 0 */
} Reader;

static bool holds(Span bytes, uint8_t byte)
{
    return bytes.size && memchr(bytes.data, byte, bytes.size);
}

/* What follows ^Z is left over from other data. But a binary file can hold an early ^Z too. */
static Span before_cpm_end(Span bytes)
{
    const uint8_t *mark = bytes.size ? memchr(bytes.data, CPM_END, bytes.size) : NULL;
    if (!mark)
        return bytes;
    const Span text = {bytes.data, (size_t)(mark - bytes.data)};
    const size_t after = span_trim_end(bytes, CPM_END).size;
    const bool ends_line = span_u8(text, text.size - 1) == '\n' && bytes.data[0] != Z80_JUMP;
    const bool believable = after <= text.size || ends_line ||
                            (text.size >= CPM_RECORD && after - text.size <= CPM_RECORD);
    return believable ? text : bytes;
}

/* WordStar marks the last letter of a word, which gives what KOI-8-CS keeps for capitals. */
static bool looks_czech(Span bytes)
{
    int64_t votes = 0;
    for (size_t i = 0; i < bytes.size; i++) {
        if (bytes.data[i] < KOI8CS_LOWER)
            continue;
        const bool inside_word = (span_u8(bytes, i + 1) & ~HIGH_BIT) >= 'A';
        const bool after_capital = span_u8(bytes, i - 1) >= 'A' && span_u8(bytes, i - 1) <= 'Z';
        if (!charset_code_point(CHARSET_KOI8CS, bytes.data[i]))
            votes--;
        else if (inside_word)
            votes++;
        else
            votes += (bytes.data[i] < KOI8CS_UPPER) != after_capital ? 1 : -1;
    }
    return votes > 0;
}

static Reader reader_of(Span bytes, const ContentHint *hint)
{
    Reader reader = {span_trim_end(bytes, 0), hint->charset, false, 0};
    if (hint->charset == CHARSET_ATASCII) {
        if (holds(bytes, ATASCII_END_OF_LINE) || !holds(bytes, '\n'))
            return reader;
        reader.charset = CHARSET_ASCII; /* copied from another machine as it was */
    }
    reader.bytes = span_trim_end(before_cpm_end(reader.bytes), END_OF_TEXT);
    if (hint->platform == PLATFORM_CPM) {
        reader.wordstar = true;
        if (reader.charset == CHARSET_ASCII && looks_czech(reader.bytes))
            reader.charset = CHARSET_KOI8CS;
    }
    if (hint->platform == PLATFORM_SPECTRUM && reader.bytes.size % TASWORD_COLUMNS == 0 &&
        !holds(reader.bytes, '\r') && !holds(reader.bytes, '\n'))
        reader.columns = TASWORD_COLUMNS;
    return reader;
}

/* The byte without the formatter's mark. */
static uint8_t plain_byte(const Reader *reader, size_t at)
{
    const uint8_t byte = span_u8(reader->bytes, at);
    const bool is_letter = reader->charset != CHARSET_ASCII && byte >= KOI8CS_LOWER;
    return reader->wordstar && !is_letter ? byte & (uint8_t)~HIGH_BIT : byte;
}

static size_t gap_at(Span bytes, size_t at)
{
    size_t end = at;
    while (end < bytes.size && bytes.data[end] == 0)
        end++;
    return end - at >= SHORTEST_GAP ? end - at : 0;
}

static bool is_blank(const Reader *reader, uint8_t byte)
{
    if (reader->charset == CHARSET_ATASCII)
        return byte == ' ' || byte == ATASCII_END_OF_LINE || byte == ATASCII_TAB;
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

/* How strongly a byte speaks against text. A sixteenth of the length is too much. */
static double oddness(const Reader *reader, uint8_t byte)
{
    if (is_blank(reader, byte) || (byte >= ' ' && byte <= '~'))
        return 0;
    if (byte == 0)
        return 2;
    if (reader->charset == CHARSET_ATASCII)
        return 0.15; /* graphics and inverse video are common in titles and listings */
    if (reader->wordstar && strchr(wordstar_styles, byte))
        return 0.25;
    return charset_code_point(reader->charset, byte) ? 0 : 1;
}

static bool is_text(const Reader *reader)
{
    size_t length = 0;
    size_t blanks = 0;
    double odd = 0;
    for (size_t at = 0; at < reader->bytes.size; at++) {
        const size_t gap = gap_at(reader->bytes, at);
        if (gap) {
            at += gap - 1;
            continue;
        }
        length++;
        blanks += is_blank(reader, plain_byte(reader, at));
        odd += oddness(reader, plain_byte(reader, at));
    }
    return odd * 16 <= (double)length && blanks >= length / LONGEST_WORD;
}

static void add_atascii(Buffer *out, uint8_t byte)
{
    if (byte == ATASCII_END_OF_LINE)
        buffer_u8(out, '\n');
    else
        buffer_utf8(out, byte == ATASCII_TAB ? '\t' : charset_code_point(CHARSET_ATASCII, byte));
}

/* Codes for printers and screens are left out. */
static void add_control(Buffer *out, const Reader *reader, size_t at)
{
    const uint8_t byte = plain_byte(reader, at);
    if (byte == '\n' || byte == '\f' || (byte == '\r' && plain_byte(reader, at + 1) != '\n'))
        buffer_u8(out, '\n');
    else if (byte == '\t')
        buffer_u8(out, '\t');
    else if (reader->wordstar && byte == WORDSTAR_HARD_SPACE)
        buffer_u8(out, ' ');
    else if (reader->wordstar && byte == WORDSTAR_LINE_HYPHEN)
        buffer_u8(out, '-');
}

static void add_character(Buffer *out, const Reader *reader, size_t at)
{
    const uint8_t byte = plain_byte(reader, at);
    const uint32_t code_point = charset_code_point(reader->charset, byte);
    if (reader->charset == CHARSET_ATASCII)
        add_atascii(out, byte);
    else if (code_point)
        buffer_utf8(out, code_point);
    else if (byte < HIGH_BIT)
        add_control(out, reader, at);
    else if (reader->charset == CHARSET_KOI8CS && byte == KOI8CS_LOWER + KOI8CS_CH)
        buffer_text(out, "ch");
    else if (reader->charset == CHARSET_KOI8CS && byte == KOI8CS_UPPER + KOI8CS_CH)
        buffer_text(out, "CH");
    else
        buffer_utf8(out, REPLACEMENT);
}

bool export_text(Buffer *out, Span bytes, const ContentHint *hint)
{
    const Reader reader = reader_of(bytes, hint);
    const bool load_file = hint->platform == PLATFORM_ATARI && span_matches(bytes, 0, "\xFF\xFF");
    if (load_file || !is_text(&reader) || (bytes.size && span_is_all(bytes, 0)))
        return false;
    for (size_t at = 0; at < reader.bytes.size; at++) {
        const size_t gap = gap_at(reader.bytes, at);
        if (gap) {
            buffer_printf(out, "{%zu zero bytes}", gap);
            at += gap - 1;
            continue;
        }
        add_character(out, &reader, at);
        if (reader.columns && (at + 1) % reader.columns == 0) {
            out->size = span_trim_end(buffer_span(out), ' ').size;
            buffer_u8(out, '\n');
        }
    }
    return true;
}
