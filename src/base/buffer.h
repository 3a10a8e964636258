/* Bytes or text that grow in an arena. Start one as `Buffer buffer = {.arena = arena};`. */
#pragma once

#include "base/arena.h"
#include "base/span.h"

typedef struct Buffer {
    Arena *arena;
    uint8_t *data;
    size_t size, capacity;
} Buffer;

/* Makes room for `more` bytes, so that adding them moves nothing. */
void buffer_reserve(Buffer *buffer, size_t more);

/* Adds `size` zeros and returns them. The pointer holds until the buffer next grows. */
NEVER_NULL uint8_t *buffer_extend(Buffer *buffer, size_t size);

void buffer_add(Buffer *buffer, Span bytes);
void buffer_fill(Buffer *buffer, uint8_t value, size_t count);
void buffer_u8(Buffer *buffer, uint32_t value);
void buffer_le16(Buffer *buffer, uint32_t value);
void buffer_le32(Buffer *buffer, uint32_t value);
void buffer_text(Buffer *buffer, const char *text);
void buffer_utf8(Buffer *buffer, uint32_t code_point);
PRINTF_LIKE(2, 3) void buffer_printf(Buffer *buffer, const char *format, ...);

static inline Span buffer_span(const Buffer *buffer)
{
    return (Span){buffer->data, buffer->size};
}

/* The contents, ended by a NUL. */
NEVER_NULL const char *buffer_string(Buffer *buffer);
