/* What comes back when no entry is left. */
#include "support/undelete.h"

#include "base/limits.h"
#include "builder/atari.h"
#include "builder/content.h"
#include "builder/cpm.h"

static void fill_units(Builder *builder, uint32_t first, uint32_t count, uint8_t value)
{
    const uint32_t size = builder->survey->volume->unit_size;
    const Span bytes = {memset(arena_array(builder->arena, size, 1), value, size), size};
    for (uint32_t unit = first; unit < first + count; unit++)
        builder_poke(builder, unit, 0, bytes);
}

static const File *expect_orphan(const Survey *survey, Span content, Confidence confidence)
{
    const File *file = find_content(survey, content);
    assert_non_null(file);
    assert_int_equal(file->state, FILE_ORPHAN);
    assert_int_equal(file->confidence, confidence);
    return file;
}

static void blank_space_holds_no_files(void **state)
{
    for (DiskKind kind = DISK_MDOS; kind <= DISK_TRDOS; kind++) {
        Builder *builder = blank_disk(*state, kind);
        save_file(builder, "LIVE.B", noise_of(*state, 1, 1000));
        fill_units(builder, 100, 20, 0x1A);
        assert_int_equal(recovered(builder)->tally.orphans, 0);
    }
}

static void the_fat_outlives_the_directory(void **state)
{
    Random random = {1};
    Builder *builder = blank_disk(*state, DISK_MDOS);
    const Span program = save_file(builder, "A.B", builder_zx_program(*state, &random, 900));
    const Span data = noise_of(*state, 1, 1100);
    uint32_t units[] = {90, 30, 60};
    assert_true(builder_save_at(builder, "B.B", data, (UnitList){units, 3, 3}));
    fill_units(builder, 6, 8, 0xE5);
    const Survey *survey = recovered(builder);
    assert_int_equal(survey->tally.orphans, 2);
    assert_string_equal(expect_orphan(survey, program, CONFIDENCE_LIKELY)->path,
                        "orphans/0014-Moon-lander.P");
    assert_string_equal(expect_orphan(survey, data, CONFIDENCE_LIKELY)->path,
                        "orphans/0090-FILE.BIN");
    assert_int_equal(survey->units[30].remnant, 1);
}

static void a_stale_link_does_not_hide_the_start_of_a_file(void **state)
{
    Builder *builder = blank_disk(*state, DISK_ATARI);
    save_run(builder, "OLD.DAT", noise_of(*state, 1, 600), 10);
    erase_file(builder, "OLD.DAT");
    const Span content = save_run(builder, "NEW.DAT", noise_of(*state, 2, 300), 11);
    const Span small = save_file(builder, "SMALL.DAT", noise_of(*state, 3, 20));
    fill_units(builder, 361, 8, 0);
    const Survey *survey = recovered(builder);
    expect_orphan(survey, content, CONFIDENCE_LIKELY);
    expect_orphan(survey, small, CONFIDENCE_LIKELY);
}

static void files_outlive_a_quick_format(void **state)
{
    Random random = {2};
    Builder *builder = blank_disk(*state, DISK_MYDOS);
    const Span blank = builder_bytes(builder);
    const Span program = save_file(builder, "GAME.COM", builder_atari_load(*state, &random, 900));
    const Span small = save_file(builder, "SMALL.DAT", noise_of(*state, 1, 30));
    assert_true(builder_mkdir(builder, "DIR", 8));
    const Span inner = save_file(builder, "DIR/INNER.DAT", noise_of(*state, 2, 400));
    for (uint32_t sector = 360; sector <= 368; sector++)
        builder_poke(builder, sector, 0, span_sub(blank, atari_offset(sector, 128), 128));
    const Survey *survey = recovered(builder);
    assert_contains(expect_orphan(survey, program, CONFIDENCE_LIKELY)->path, ".XEX");
    assert_contains(expect_orphan(survey, inner, CONFIDENCE_LIKELY)->path, "INNER.DAT");
    expect_orphan(survey, small, CONFIDENCE_DOUBTFUL);
}

static void the_tail_of_a_rewritten_file_is_doubtful(void **state)
{
    Builder *builder = blank_disk(*state, DISK_ATARI);
    const Span old = save_file(builder, "A.DAT", noise_of(*state, 1, 900));
    erase_file(builder, "A.DAT");
    save_file(builder, "A.DAT", noise_of(*state, 2, 250));
    const File *file = expect_orphan(recovered(builder), span_from(old, 250), CONFIDENCE_DOUBTFUL);
    assert_string_equal(file->path, "orphans/0006-PART.BIN");
}

static void cpm_with_no_directory_is_carved(void **state)
{
    Random random = {3};
    Builder *builder = blank_disk(*state, DISK_CPM);
    const Span files[] = {
        builder_cpm_text(*state, &random, 2500), builder_cpm_program(*state, &random, 4096),
        builder_cpm_text(*state, &random, 300), builder_cpm_program(*state, &random, 2048)};
    for (size_t i = 0; i < COUNT_OF(files); i++)
        save_file(builder, arena_printf(*state, "F%zu", i), files[i]);
    fill_units(builder, 0, 2, 0xE5);
    const Survey *survey = recovered(builder);
    assert_int_equal(survey->tally.orphans, COUNT_OF(files));
    for (size_t i = 0; i < COUNT_OF(files); i++)
        assert_contains(expect_orphan(survey, files[i], CONFIDENCE_DOUBTFUL)->path,
                        i % 2 ? ".COM" : ".TXT");
}

static void tracks_beyond_a_smaller_format_are_carved(void **state)
{
    Random random = {4};
    Builder *builder = blank_disk(*state, DISK_MDOS);
    save_file(builder, "LIVE.B", noise_of(*state, 1, 100));
    const Span screen = builder_zx_screen(*state, &random);
    Buffer image = {.arena = *state};
    buffer_add(&image, builder_bytes(builder));
    buffer_add(&image, screen);
    buffer_fill(&image, 0, 18 * 512 - screen.size);
    const Survey *survey = builder_examine(*state, buffer_span(&image), NULL)->surveys.items[0];
    const File *file = expect_orphan(survey, screen, CONFIDENCE_DOUBTFUL);
    assert_string_equal(file->path, "orphans/0360-FILE.SCR");
    assert_contains(file->evidence, "beyond the formatted area");
}

static void orphans_stop_at_the_limit(void **state)
{
    enum {
        SECTORS = 65535,
        SIZE = 128
    };
    Builder *builder = builder_start(*state, atari_blank(*state, ATARI_MYDOS, SECTORS, SIZE), NULL);
    save_file(builder, "LIVE.DAT", noise_of(*state, 1, 100));
    const Span file = builder_bytes(builder);
    uint8_t *bytes = arena_copy(*state, file.data, file.size);
    for (uint32_t sector = 400; sector < SECTORS; sector++) {
        const uint32_t next = sector % 2 ? 0 : sector + 1;
        uint8_t *trailer = bytes + atari_offset(sector, SIZE) + SIZE - 3;
        trailer[0] = (uint8_t)(next >> 8);
        trailer[1] = (uint8_t)next;
        trailer[2] = SIZE - 3;
    }
    const Image *image = builder_examine(*state, (Span){bytes, file.size}, NULL);
    assert_int_equal(image->surveys.items[0]->tally.orphans, LIMIT_ORPHANS);
    assert_non_null(find_finding(image, CODE_LIMIT));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(blank_space_holds_no_files),
        TEST(the_fat_outlives_the_directory),
        TEST(a_stale_link_does_not_hide_the_start_of_a_file),
        TEST(files_outlive_a_quick_format),
        TEST(the_tail_of_a_rewritten_file_is_doubtful),
        TEST(cpm_with_no_directory_is_carved),
        TEST(tracks_beyond_a_smaller_format_are_carved),
        TEST(orphans_stop_at_the_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
