#include "formats/container/lzw.h"

#include "base/buffer.h"

enum {
    LITERALS = 256,
    CODES = 4096,
    NIBBLES_PER_CODE = 3,
};

/* Each new code stands for an earlier code's bytes and the next byte, which lie in the output. */
typedef struct Phrase {
    uint32_t at, length;
} Phrase;

/* Every block starts with an empty dictionary. */
static bool expand_block(Buffer *out, Span block, size_t limit)
{
    Phrase phrases[CODES - LITERALS];
    size_t known = 0;
    for (size_t nibble = 0; nibble + NIBBLES_PER_CODE <= block.size * 2;
         nibble += NIBBLES_PER_CODE) {
        const uint32_t code = span_le16(block, nibble / 2) >> nibble % 2 * 4 & (CODES - 1);
        const size_t start = out->size;
        if (code >= LITERALS + known || start > limit)
            return false;
        if (code < LITERALS)
            buffer_u8(out, code);
        else
            for (uint32_t i = 0; i < phrases[code - LITERALS].length; i++)
                buffer_u8(out, out->data[phrases[code - LITERALS].at + i]);
        if (known < COUNT_OF(phrases))
            phrases[known++] = (Phrase){(uint32_t)start, (uint32_t)(out->size - start + 1)};
    }
    return true;
}

Span lzw_expand(Arena *arena, Span packed, size_t limit)
{
    Buffer out = {.arena = arena};
    while (packed.size) {
        const uint64_t size = divide_up(span_le16(packed, 0), 2); /* it is counted in nibbles */
        if (!expand_block(&out, span_sub(packed, 2, size), limit))
            break;
        packed = span_from(packed, 2 + size);
    }
    return buffer_span(&out);
}
