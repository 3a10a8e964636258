#include "formats/name.h"

#include <strings.h>

#include "base/buffer.h"

/* The letter that a byte above ASCII stands for, or 0. */
static uint32_t letter_of(uint8_t byte, Charset charset)
{
    if (charset != CHARSET_CP866)
        return 0;
    if (byte >= 0x80 && byte <= 0xAF)
        return 0x410 + (byte - 0x80U);
    if (byte >= 0xE0 && byte <= 0xEF)
        return 0x440 + (byte - 0xE0U);
    if (byte == 0xF0 || byte == 0xF1)
        return byte == 0xF0 ? 0x401 : 0x451;
    return 0;
}

static void add_byte(Buffer *out, uint8_t byte, Charset charset, bool must_escape)
{
    const uint32_t letter = letter_of(byte, charset);
    if (letter)
        buffer_utf8(out, letter);
    else if (must_escape || byte < ' ' || byte > '~' || byte == '%')
        buffer_printf(out, "%%%02X", byte);
    else
        buffer_u8(out, byte);
}

/* Windows takes these for devices whatever follows the dot, and archives travel. */
static bool is_device_name(Span stem)
{
    static const char *const devices[] = {"CON", "PRN", "AUX", "NUL", "COM", "LPT"};
    for (size_t i = 0; stem.size >= 3 && i < COUNT_OF(devices); i++) {
        const bool numbered = i >= 4;
        if (stem.size == 3U + numbered && strncasecmp((const char *)stem.data, devices[i], 3) == 0)
            return !numbered || (stem.data[3] >= '1' && stem.data[3] <= '9');
    }
    return false;
}

static void add_part(Buffer *out, Span part, Charset charset, bool escape_first)
{
    for (size_t i = 0; i < part.size; i++) {
        const uint8_t byte = part.data[i];
        const bool outer_space = byte == ' ' && (i == 0 || i == part.size - 1);
        const bool reserved = byte && strchr("/\\:*?\"<>|.~", byte);
        add_byte(out, byte, charset, reserved || outer_space || (i == 0 && escape_first));
    }
}

const char *name_escape(Arena *arena, Span stem, Span type, Charset charset)
{
    Buffer out = {.arena = arena};
    if (stem.size == 0)
        buffer_u8(&out, '%');
    add_part(&out, stem, charset, span_u8(stem, 0) == '-' || is_device_name(stem));
    if (type.size)
        buffer_u8(&out, '.');
    add_part(&out, type, charset, false);
    return buffer_string(&out);
}

const char *name_label(Arena *arena, Span label, Charset charset)
{
    Buffer out = {.arena = arena};
    label = span_trim_end(span_trim_end(label, 0), ' ');
    for (size_t i = 0; i < label.size; i++)
        add_byte(&out, label.data[i], charset, false);
    return buffer_string(&out);
}
