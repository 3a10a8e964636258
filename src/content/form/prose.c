#include "content/form/prose.h"

#include <ctype.h>

#include "content/charset.h"
#include "content/form/form.h"

enum {
    ESCAPE = 0x1B,
    ISDOS_END_OF_TEXT = 0x03,

    /* Printer codes are strewn through real text, so a stray byte is forgiven over time. */
    STRAY_DEBT = 12,
    DEBT_LIMIT = 4 * STRAY_DEBT,

    SAMPLE = 256,
    ENOUGH_TEXT = 64,
    ENOUGH_VARIETY = 8,
    LONGEST_WORD = 32, /* on average */
    NEAR_EDGE = 8,     /* binary data may open with a few bytes that pass for text */
};

static const char *const text_types = "ASM MAC Z80 PRN LST SYM HEX TXT DOC ME SUB PAS FOR PLI C H";

static bool is_text_byte(uint8_t byte, const ContentHint *hint)
{
    if (hint->platform == PLATFORM_ATARI && byte == ATASCII_END_OF_LINE)
        return true;
    if (byte >= 0x80 && hint->charset != CHARSET_ASCII && hint->charset != CHARSET_ATASCII)
        return byte != 0xFF;
    const uint8_t plain = byte & 0x7F; /* WordStar's marks, and inverse video */
    return (plain >= ' ' && byte != 0xFF) || (plain >= '\t' && plain <= '\r') || byte == ESCAPE;
}

static bool is_word_byte(uint8_t byte, const ContentHint *hint)
{
    if (byte < 0x80)
        return isalnum(byte) || isspace(byte) || (byte && strchr("*-=;.,:", byte));
    if (hint->charset == CHARSET_CP866)
        return byte <= 0xF1;
    return hint->charset == CHARSET_KOI8CS ? byte >= 0xC0 : byte == ATASCII_END_OF_LINE;
}

size_t prose_length(Span bytes, const ContentHint *hint)
{
    size_t first_stray = 0;
    unsigned debt = 0;
    for (size_t at = 0; at < bytes.size; at++) {
        const uint8_t byte = bytes.data[at];
        if (debt == 0 && byte >= ' ' && byte <= '~')
            continue;
        if (byte == CPM_END_OF_TEXT && hint->platform == PLATFORM_CPM)
            return at;
        const bool filler = byte == CONTENT_FILLER && span_le16(bytes, at + 1) == byte * 0x101;
        if (is_text_byte(byte, hint) && !filler) {
            debt -= debt > 0;
            continue;
        }
        if (debt == 0)
            first_stray = at;
        debt += STRAY_DEBT;
        if (debt > DEBT_LIMIT)
            return first_stray;
    }
    return debt > STRAY_DEBT ? first_stray : bytes.size;
}

bool prose_begins(Span bytes, const ContentHint *hint)
{
    const Span sample = span_sub(bytes, 0, SAMPLE);
    const size_t length = prose_length(sample, hint);
    const uint8_t next = span_u8(sample, length);
    const bool ends = length == bytes.size || next == CPM_END_OF_TEXT ||
                      span_is_all(span_from(sample, length), 0);
    if (length == 0 || (length < ENOUGH_TEXT && !ends))
        return false;

    bool seen[256] = {0};
    size_t words = 0, breaks = 0, variety = 0, strays = 0;
    for (size_t at = 0; at < length; at++) {
        const uint8_t byte = sample.data[at];
        words += is_word_byte(byte, hint);
        strays += !is_text_byte(byte, hint) && byte != ISDOS_END_OF_TEXT;
        breaks += (byte < 0x80 && isspace(byte)) || byte == ATASCII_END_OF_LINE;
        variety += !seen[byte];
        seen[byte] = true;
    }

    const bool varied = variety >= MIN(ENOUGH_VARIETY, length / 2) || (seen['\r'] && seen['\n']);
    return breaks * LONGEST_WORD >= length && varied && words * 3 >= length * 2 &&
           strays * 32 <= length;
}

static Judgement against(size_t sound_bytes, const char *reason)
{
    return (Judgement){SUPPORT_AGAINST, reason, sound_bytes};
}

/* CP/M keeps whole records, so a text that ends within one needs its end mark. */
static Judgement judge_cpm_end(Arena *arena, Span bytes, size_t length)
{
    if (length == bytes.size) {
        const uint8_t last = bytes.data[length - 1] & 0x7F;
        if (length % CPM_RECORD == 0 && last >= ' ')
            return against(length, "its text stops in mid-line, with no end mark");
        return (Judgement){SUPPORT_PLAUSIBLE, "it reads as text throughout", 0};
    }
    const Span later_records = span_from(bytes, (length / CPM_RECORD + 1) * CPM_RECORD);
    if (span_trim_end(span_trim_end(later_records, 0), CPM_END_OF_TEXT).size)
        return against(length, arena_printf(arena, "a text ends at byte %zu of it", length));
    return (Judgement){SUPPORT_STRONG, "it reads as text up to an end mark in its last record", 0};
}

Judgement prose_judge(Arena *arena, Span bytes, const ContentHint *hint)
{
    const bool cpm = hint->platform == PLATFORM_CPM;
    const bool named_text = cpm && form_name_has_type(hint->name, text_types);
    const size_t length = prose_length(bytes, hint);
    const bool marked = cpm && span_u8(bytes, length) == CPM_END_OF_TEXT;
    if (named_text && length < MIN(bytes.size, ENOUGH_TEXT) && !marked)
        return against(0, "it is named as text and does not begin as text");
    /* Overlays open with a jump and a banner that ends as a text does. */
    if (!named_text && ((cpm && span_u8(bytes, 0) >= 0x80) || !prose_begins(bytes, hint)))
        return (Judgement){.support = SUPPORT_NONE};

    if (cpm && (marked || length == bytes.size))
        return judge_cpm_end(arena, bytes, length);
    const Span rest = span_from(bytes, length + (span_u8(bytes, length) == ISDOS_END_OF_TEXT));
    const size_t grain = cpm ? CPM_RECORD : hint->unit_size;
    if (span_is_all(rest, 0) && rest.size < MAX(grain, 1))
        return (Judgement){SUPPORT_PLAUSIBLE, "it reads as text throughout", 0};
    if (grain && length >= grain && length % grain < NEAR_EDGE) {
        const size_t edge = length - length % grain;
        return against(edge, arena_printf(arena, "its text turns to binary at byte %zu", edge));
    }
    return (Judgement){.support = SUPPORT_NONE};
}
