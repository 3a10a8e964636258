#include "atari.h"

#include "formats/draft.h"

Builder *atari_start(Arena *arena, AtariVariant variant, uint32_t sectors, uint32_t sector_size)
{
    Builder *builder =
        builder_start(arena, atari_blank(arena, variant, sectors, sector_size), NULL);
    assert_non_null(builder);
    return builder;
}

Span atari_save(Builder *builder, const char *path, size_t size)
{
    Random random = {hash_quick(span_text(path))};
    const Span content = builder_noise(builder->arena, &random, size);
    assert_true(builder_save(builder, path, content));
    return content;
}

Image *atari_examine(const Builder *builder)
{
    return builder_examine(builder->arena, builder_bytes(builder), NULL);
}

void atari_fill(Builder *builder, uint32_t first, uint32_t last, uint8_t value)
{
    uint8_t bytes[ATARI_LONG_SECTOR];
    memset(bytes, value, sizeof bytes);
    for (uint32_t sector = first; sector <= last; sector++)
        builder_poke(builder, sector, 0, (Span){bytes, builder->probed->unit_size});
}

void atari_poke_slot(Builder *builder, uint32_t slot, uint32_t offset, Span bytes)
{
    builder_poke(builder, 361 + slot / 8, slot % 8 * 16 + offset, bytes);
}

void atari_expect_bytes(const Builder *builder, uint32_t sector, uint32_t offset, Span expected)
{
    const size_t start = atari_offset(sector, builder->probed->unit_size) + offset;
    assert_span_equal(disk_bytes(builder->draft, start, (uint32_t)expected.size), expected);
}

static void expect_only_notes(const FindingList *findings)
{
    for (size_t i = 0; i < findings->count; i++)
        if (findings->items[i].severity != SEVERITY_NOTE)
            fail_msg("%s: %s", code_info(findings->items[i].code)->name,
                     findings->items[i].message);
}

void atari_expect_sound(const Image *image)
{
    assert_int_equal(image->surveys.count, 1);
    expect_only_notes(&image->findings);
    expect_only_notes(&image->surveys.items[0]->findings);
}

void atari_apply_fix(Builder *builder, FindingCode code, Severity severity)
{
    const Finding *finding = find_finding(atari_examine(builder), code);
    assert_non_null(finding);
    assert_int_equal(finding->severity, severity);
    assert_non_null(finding->fix);
    for (size_t i = 0; i < finding->fix->writes.count; i++) {
        const FixWrite *write = &finding->fix->writes.items[i];
        assert_true(draft_write(builder->draft, write->offset, write->bytes));
    }
    builder_refresh(builder);
}
