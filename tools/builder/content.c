#include "builder/content.h"

#include "base/buffer.h"

Span builder_zx_program(Arena *arena, Random *random, size_t size)
{
    enum {
        REM = 0xEA
    };
    Buffer out = {.arena = arena};
    for (uint32_t number = 10; out.size < size; number += 10) {
        const Span text = number == 10
                              ? SPAN_LITERAL("Moon lander")
                              : builder_prose(arena, random, 10 + random_below(random, 40), " ");
        buffer_u8(&out, number >> 8);
        buffer_u8(&out, number);
        buffer_le16(&out, (uint32_t)text.size + 2);
        buffer_u8(&out, REM);
        buffer_add(&out, text);
        buffer_u8(&out, '\r');
    }
    return buffer_span(&out);
}

Span builder_zx_screen(Arena *arena, Random *random)
{
    Buffer out = {.arena = arena};
    buffer_add(&out, builder_noise(arena, random, 6144));
    for (uint8_t paper = 0; paper < 8; paper++)
        buffer_fill(&out, (uint8_t)(paper << 3 | (7 - paper)), 96);
    return buffer_span(&out);
}

Span builder_atari_load(Arena *arena, Random *random, size_t size)
{
    enum {
        ORIGIN = 0x2000,
        RUN_VECTOR = 0x2E0,
        OVERHEAD = 12
    };
    Buffer out = {.arena = arena};
    buffer_le16(&out, 0xFFFF);
    buffer_le16(&out, ORIGIN);
    buffer_le16(&out, (uint32_t)(ORIGIN + size - OVERHEAD - 1));
    buffer_add(&out, builder_noise(arena, random, size - OVERHEAD));
    buffer_le16(&out, RUN_VECTOR);
    buffer_le16(&out, RUN_VECTOR + 1);
    buffer_le16(&out, ORIGIN);
    return buffer_span(&out);
}

Span builder_cpm_program(Arena *arena, Random *random, size_t size)
{
    enum {
        ORIGIN = 0x100,
        LD_SP = 0x31,
        LD_B_B = 0x40,
        RET = 0xC9,
        CALL = 0xCD,
        LONGEST = 40
    };
    uint8_t *code = arena_array(arena, size, 1);
    for (size_t at = 0; at < size; at++)
        code[at] = (uint8_t)(LD_B_B + random_below(random, 0x80));
    UnitList starts = {0};
    for (uint32_t at = 3; at + LONGEST < size; at += 12 + random_below(random, LONGEST - 12))
        VEC_PUSH(arena, &starts, at);
    for (size_t i = 0; i < starts.count; i++) {
        uint8_t *routine = code + starts.items[i];
        routine[-1] = RET;
        routine[4] = CALL;
        put_le16(routine + 5, ORIGIN + starts.items[random_below(random, starts.count)]);
    }
    code[0] = LD_SP;
    return (Span){code, size};
}
