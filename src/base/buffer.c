#include "base/buffer.h"

#include <stdio.h>

void buffer_reserve(Buffer *buffer, size_t more)
{
    /* One byte is always spare, for buffer_string's NUL. */
    if (buffer->data && more < buffer->capacity - buffer->size)
        return;
    if (more > SIZE_MAX / 4)
        arena_exhausted(buffer->arena);
    const size_t capacity = MAX(buffer->size + more + 1, MAX(buffer->capacity * 2, 64));
    uint8_t *data = arena_array(buffer->arena, capacity, 1);
    if (buffer->data)
        memcpy(data, buffer->data, buffer->size);
    buffer->data = data;
    buffer->capacity = capacity;
}

static uint8_t *claim(Buffer *buffer, size_t size)
{
    buffer_reserve(buffer, size);
    buffer->size += size;
    return buffer->data + buffer->size - size;
}

uint8_t *buffer_extend(Buffer *buffer, size_t size)
{
    return memset(claim(buffer, size), 0, size);
}

void buffer_add(Buffer *buffer, Span bytes)
{
    if (bytes.size)
        memcpy(claim(buffer, bytes.size), bytes.data, bytes.size);
}

void buffer_fill(Buffer *buffer, uint8_t value, size_t count)
{
    memset(claim(buffer, count), value, count);
}

void buffer_u8(Buffer *buffer, uint32_t value)
{
    *claim(buffer, 1) = (uint8_t)value;
}

void buffer_le16(Buffer *buffer, uint32_t value)
{
    put_le16(claim(buffer, 2), value);
}

void buffer_le32(Buffer *buffer, uint32_t value)
{
    put_le32(claim(buffer, 4), value);
}

void buffer_text(Buffer *buffer, const char *text)
{
    buffer_add(buffer, span_text(text));
}

void buffer_utf8(Buffer *buffer, uint32_t code_point)
{
    static const uint8_t lead[] = {0x00, 0xC0, 0xE0, 0xF0};
    int more = (code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);
    buffer_u8(buffer, lead[more] | code_point >> 6 * more);
    while (more--)
        buffer_u8(buffer, 0x80 | (code_point >> 6 * more & 0x3F));
}

void buffer_printf(Buffer *buffer, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const int length = vsnprintf(NULL, 0, format, args);
    va_end(args);
    if (length <= 0)
        return;
    char *text = (char *)claim(buffer, (size_t)length);
    va_start(args, format);
    vsnprintf(text, (size_t)length + 1, format, args);
    va_end(args);
}

const char *buffer_string(Buffer *buffer)
{
    buffer_reserve(buffer, 0);
    buffer->data[buffer->size] = '\0';
    return (const char *)buffer->data;
}
