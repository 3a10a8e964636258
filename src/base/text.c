#include "base/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>

#include "base/buffer.h"

size_t text_decode(Span text, uint32_t *code_point)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t lead = span_u8(text, 0);
    *code_point = lead;
    if (lead < 0x80)
        return text.size > 0;
    if (lead < 0xC0 || lead > 0xF4)
        return 0;
    const size_t length = 2 + (lead >= 0xE0) + (lead >= 0xF0);
    uint32_t value = lead & 0x7FU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((span_u8(text, i) & 0xC0) != 0x80)
            return 0;
        value = value << 6 | (span_u8(text, i) & 0x3F);
    }
    if (value < least[length] || value > 0x10FFFF || (value >= 0xD800 && value < 0xE000))
        return 0;
    *code_point = value;
    return length;
}

/* Controls, the marks that reorder text on screen, and what XML forbids. */
static bool is_unsafe(uint32_t c)
{
    return c < 0x20 || (c >= 0x7F && c < 0xA0) || (c >= 0x2028 && c <= 0x202E) ||
           (c >= 0x2066 && c <= 0x2069) || c == 0xFFFE || c == 0xFFFF;
}

const char *text_printable(Arena *arena, Span text)
{
    Buffer out = {.arena = arena};
    while (text.size) {
        uint32_t c;
        size_t length = text_decode(text, &c);
        if (length == 0 || is_unsafe(c)) {
            buffer_printf(&out, "\\x%02X", text.data[0]);
            length = 1;
        } else {
            buffer_add(&out, span_sub(text, 0, length));
        }
        text = span_from(text, length);
    }
    return buffer_string(&out);
}

const char *text_count(Arena *arena, uint64_t count, const char *noun)
{
    const size_t length = strlen(noun);
    if (count == 1)
        return arena_printf(arena, "1 %s", noun);
    if (length > 1 && noun[length - 1] == 'y' && !strchr("aeou", noun[length - 2]))
        return arena_printf(arena, "%" PRIu64 " %.*sies", count, (int)length - 1, noun);
    return arena_printf(arena, "%" PRIu64 " %ss", count, noun);
}

const char *text_shell_word(Arena *arena, const char *text)
{
    static const char plain[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
                                "0123456789_+-./:,@%";
    if (*text && text[strspn(text, plain)] == '\0')
        return text;
    Buffer out = {.arena = arena};
    buffer_u8(&out, '\'');
    for (const char *c = text_printable(arena, span_text(text)); *c; c++) {
        if (*c == '\'')
            buffer_text(&out, "'\\''");
        else
            buffer_u8(&out, (uint8_t)*c);
    }
    buffer_u8(&out, '\'');
    return buffer_string(&out);
}

const char *text_base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

int text_hex_pair(const char *text)
{
    if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]))
        return -1;
    return (int)strtol((const char[]){text[0], text[1], '\0'}, NULL, 16);
}

const char *text_hex(Arena *arena, Span bytes)
{
    Buffer text = {.arena = arena};
    for (size_t i = 0; i < bytes.size; i++)
        buffer_printf(&text, "%02x", bytes.data[i]);
    return buffer_string(&text);
}
