#include "base/decode_text.h"

#include "base/buffer.h"

enum {
    BYTE_ORDER_MARK = 0xFEFF,
    REPLACEMENT = 0xFFFD,
    HIGH_SURROGATE = 0xD800,
    LOW_SURROGATE = 0xDC00,
    SURROGATE_MASK = 0xFC00,
    SNIFFED_BYTES = 512,
};

typedef uint16_t (*UnitReader)(Span span, uint64_t offset);

/* Whether most of the first characters are ASCII when read in that byte order. */
static bool reads_as_ascii(Span file, UnitReader read)
{
    const size_t count = MIN(file.size, SNIFFED_BYTES) / 2;
    size_t ascii = 0;
    for (size_t i = 0; i < count; i++)
        ascii += read(file, 2 * i) > 0 && read(file, 2 * i) < 0x80;
    return ascii > count / 2;
}

/* NULL if the file is not UTF-16. */
static UnitReader utf16_reader(Span file)
{
    if (span_be16(file, 0) == BYTE_ORDER_MARK)
        return span_be16;
    if (span_le16(file, 0) == BYTE_ORDER_MARK || reads_as_ascii(file, span_le16))
        return span_le16;
    return reads_as_ascii(file, span_be16) ? span_be16 : NULL;
}

bool decode_is_utf16(Span file)
{
    return utf16_reader(file) != NULL;
}

static void add_utf16(Buffer *out, Span file, UnitReader read)
{
    for (size_t at = 0; span_has(file, at, 2); at += 2) {
        uint32_t c = read(file, at);
        const uint32_t next = read(file, at + 2);
        if ((c & SURROGATE_MASK) == HIGH_SURROGATE && (next & SURROGATE_MASK) == LOW_SURROGATE) {
            c = 0x10000 + ((c - HIGH_SURROGATE) << 10) + (next - LOW_SURROGATE);
            at += 2;
        } else if (c >= HIGH_SURROGATE && c < 0xE000) {
            c = REPLACEMENT;
        }
        buffer_utf8(out, c);
    }
}

static Span without_mark(Buffer *text)
{
    static const char mark[] = "\xEF\xBB\xBF";
    buffer_string(text);
    const size_t skip = span_matches(buffer_span(text), 0, mark) ? strlen(mark) : 0;
    return (Span){text->data + skip, text->size - skip};
}

static Buffer as_utf8(Arena *arena, Span file)
{
    Buffer out = {.arena = arena};
    buffer_reserve(&out, file.size);
    const UnitReader read = utf16_reader(file);
    if (read)
        add_utf16(&out, file, read);
    else
        buffer_add(&out, file);
    return out;
}

Span decode_characters(Arena *arena, Span file)
{
    Buffer text = as_utf8(arena, file);
    return without_mark(&text);
}

Span decode_text(Arena *arena, Span file)
{
    Buffer text = as_utf8(arena, file);
    size_t kept = 0;
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] != '\r')
            text.data[kept++] = text.data[i];
        else if (span_u8(buffer_span(&text), i + 1) != '\n')
            text.data[kept++] = '\n';
    }
    text.size = kept;
    return without_mark(&text);
}

Span decode_next_line(Span *text, uint8_t separator)
{
    const uint8_t *end = text->size ? memchr(text->data, separator, text->size) : NULL;
    const Span line = {text->data, end ? (size_t)(end - text->data) : text->size};
    *text = span_from(*text, line.size + 1);
    return line;
}
