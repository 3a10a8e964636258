/* Bounds-checked views of bytes. Nothing here reads outside a span, whatever the offsets. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef struct Span {
    const uint8_t *data;
    size_t size;
} Span;

#define SPAN_OF(array) ((Span){(const uint8_t *)(array), sizeof(array)})
#define SPAN_LITERAL(text) ((Span){(const uint8_t *)(text), sizeof(text) - 1})

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

static inline uint64_t divide_up(uint64_t value, uint64_t divisor)
{
    return value / divisor + (value % divisor != 0);
}

static inline Span span_text(const char *text)
{
    return (Span){(const uint8_t *)text, strlen(text)};
}

static inline bool span_has(Span span, uint64_t offset, uint64_t size)
{
    return offset <= span.size && size <= span.size - offset;
}

/* As much of the range as the span holds. */
static inline Span span_sub(Span span, uint64_t offset, uint64_t size)
{
    if (offset >= span.size)
        return (Span){NULL, 0};
    return (Span){span.data + offset, (size_t)MIN(size, span.size - offset)};
}

static inline Span span_from(Span span, uint64_t offset)
{
    return span_sub(span, offset, UINT64_MAX);
}

/* Bytes past the end read as 0. */
static inline uint8_t span_u8(Span span, uint64_t offset)
{
    return offset < span.size ? span.data[offset] : 0;
}

static inline uint16_t span_le16(Span span, uint64_t offset)
{
    return (uint16_t)(span_u8(span, offset) | span_u8(span, offset + 1) << 8);
}

static inline uint16_t span_be16(Span span, uint64_t offset)
{
    return (uint16_t)(span_u8(span, offset) << 8 | span_u8(span, offset + 1));
}

static inline uint32_t span_le24(Span span, uint64_t offset)
{
    return span_le16(span, offset) | (uint32_t)span_u8(span, offset + 2) << 16;
}

static inline uint32_t span_le32(Span span, uint64_t offset)
{
    return span_le16(span, offset) | (uint32_t)span_le16(span, offset + 2) << 16;
}

static inline uint64_t span_le64(Span span, uint64_t offset)
{
    return span_le32(span, offset) | (uint64_t)span_le32(span, offset + 4) << 32;
}

static inline bool span_equal(Span a, Span b)
{
    return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

/* Whether `text`, without its NUL, stands at the offset. */
static inline bool span_matches(Span span, uint64_t offset, const char *text)
{
    return span_equal(span_sub(span, offset, strlen(text)), span_text(text));
}

/* True of an empty span too. */
static inline bool span_is_all(Span span, uint8_t value)
{
    return span.size == 0 ||
           (span.data[0] == value && memcmp(span.data, span.data + 1, span.size - 1) == 0);
}

static inline Span span_trim_end(Span span, uint8_t padding)
{
    while (span.size && span.data[span.size - 1] == padding)
        span.size--;
    return span;
}

/* Fills all of `out`: the span's bytes, then zeros. */
static inline void span_copy(uint8_t *out, size_t out_size, Span span)
{
    const size_t size = MIN(span.size, out_size);
    if (size)
        memcpy(out, span.data, size);
    memset(out + size, 0, out_size - size);
}

static inline void put_le16(uint8_t *at, uint32_t value)
{
    at[0] = (uint8_t)value;
    at[1] = (uint8_t)(value >> 8);
}

static inline void put_le32(uint8_t *at, uint32_t value)
{
    put_le16(at, value);
    put_le16(at + 2, value >> 16);
}

static inline void invert_bytes(uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] ^= 0xFF;
}
