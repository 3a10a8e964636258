/* Sound disks of every Atari variant: the bytes that we write, and what we read back. */
#include "support/atari.h"

static const Volume *volume_of(const Image *image)
{
    assert_int_equal(image->surveys.count, 1);
    return image->surveys.items[0]->volume;
}

static bool put_back(Builder *builder, const Entry *entry, UnitList units, uint32_t size)
{
    const Placement placement = {.entry = entry, .units = units, .size = size};
    const bool done = atari_driver.put_file(builder->survey->volume, &placement);
    builder_refresh(builder);
    return done;
}

static UnitList run_of(Arena *arena, uint32_t first, uint32_t count)
{
    UnitList units = {0};
    for (uint32_t i = 0; i < count; i++)
        VEC_PUSH(arena, &units, first + i);
    return units;
}

static const Entry *entry_at(const Builder *builder, size_t index)
{
    assert_true(index < builder->survey->volume->entries.count);
    return &builder->survey->volume->entries.items[index];
}

static void mydos_sizes_its_vtoc_as_the_original_does(void **state)
{
    static const uint32_t vectors[][5] = {
        {720, 128, 2, 1, 708},       {943, 128, 2, 1, 931},       {944, 128, 3, 2, 931},
        {1040, 128, 3, 2, 1027},     {1968, 128, 4, 4, 1953},     {1023, 256, 2, 1, 1011},
        {1440, 256, 3, 1, 1428},     {1968, 256, 4, 2, 1955},     {4016, 256, 5, 3, 4002},
        {32767, 256, 19, 17, 32739}, {65535, 256, 35, 33, 65491}, {65535, 128, 35, 66, 65458}};
    for (size_t i = 0; i < COUNT_OF(vectors); i++) {
        const uint32_t *vector = vectors[i];
        Arena *arena = arena_child(*state);
        const Builder *disk = atari_start(arena, ATARI_MYDOS, vector[0], vector[1]);
        uint8_t header[5] = {(uint8_t)vector[2]};
        put_le16(header + 1, vector[4]);
        put_le16(header + 3, vector[4]);
        atari_expect_bytes(disk, 360, 0, SPAN_OF(header));
        assert_string_equal(disk->probed->filesystem, "mydos");
        assert_int_equal(disk->probed->unit_count, vector[0] + 1);
        assert_int_equal(volume_role(disk->probed, 361 - vector[3]), UNIT_SYSTEM);
        assert_int_equal(volume_role(disk->probed, 360 - vector[3]), UNIT_DATA);
        assert_int_equal(disk->survey->tally.free_units, vector[4]);
        assert_int_equal(disk->survey->findings.count, 0);
        arena_free(arena);
    }
}

static void blank_disks_match_the_originals(void **state)
{
    const Builder *disk = atari_start(*state, ATARI_DOS2, 0, 128);
    assert_span_equal(span_sub(builder_bytes(disk), 0, 7),
                      SPAN_LITERAL("\x96\x02\x80\x16\x80\0\0"));
    atari_expect_bytes(disk, 360, 0, SPAN_LITERAL("\x02\xC3\x02\xC3\x02\0\0\0\0\0\x0F\xFF"));
    atari_expect_bytes(disk, 360, 54, SPAN_LITERAL("\xFF\x00\x7F"));
    atari_expect_bytes(disk, 360, 99, SPAN_LITERAL("\xFF\x00"));
    atari_expect_bytes(atari_start(*state, ATARI_MYDOS, 720, 128), 360, 100, SPAN_LITERAL("\x80"));

    disk = atari_start(*state, ATARI_DOS25, 0, 128);
    atari_expect_bytes(disk, 360, 0, SPAN_LITERAL("\x02\xF2\x03\xC3\x02"));
    atari_expect_bytes(disk, 1024, 83, SPAN_LITERAL("\xFF\x7F\xFF"));
    atari_expect_bytes(disk, 1024, 121, SPAN_LITERAL("\xFF\x2F\x01"));
    assert_string_equal(disk->probed->title, "Atari DOS 2.5");

    disk = atari_start(*state, ATARI_DOS1, 0, 128);
    atari_expect_bytes(disk, 360, 0, SPAN_LITERAL("\x01\xC5\x02\xC5\x02\0\0\0\0\0\x3F"));
}

static void saving_and_erasing_write_what_dos_does(void **state)
{
    Builder *disk = atari_start(*state, ATARI_DOS2, 0, 128);
    atari_save(disk, "EMPTY", 0);
    atari_save(disk, "game.bas", 300);
    atari_expect_bytes(disk, 361, 0, SPAN_LITERAL("\x42\x01\0\x04\0EMPTY      "));
    atari_expect_bytes(disk, 361, 16, SPAN_LITERAL("\x42\x03\0\x05\0GAME    BAS"));
    atari_expect_bytes(disk, 5, 125, SPAN_LITERAL("\x04\x06\x7D"));
    atari_expect_bytes(disk, 7, 125, SPAN_LITERAL("\x04\x00\x32"));
    atari_expect_bytes(disk, 360, 3, SPAN_LITERAL("\xBF\x02\0\0\0\0\0\x00\xFF"));
    assert_int_equal(read_file(atari_examine(disk), "EMPTY").size, 0);

    const Span before = builder_bytes(disk);
    assert_true(builder_erase(disk, "GAME.BAS"));
    atari_expect_bytes(disk, 361, 16, SPAN_LITERAL("\x80\x03\0\x05\0GAME    BAS"));
    atari_expect_bytes(disk, 360, 3, SPAN_LITERAL("\xC2\x02\0\0\0\0\0\x07"));
    assert_true(put_back(disk, entry_at(disk, 1), run_of(*state, 5, 3), 300));
    assert_span_equal(builder_bytes(disk), before);
}

static void dos25_flags_its_high_files(void **state)
{
    Builder *disk = atari_start(*state, ATARI_DOS25, 0, 128);
    atari_save(disk, "LOW", 706 * 125);
    const Span high = atari_save(disk, "HIGH", 300);
    atari_expect_bytes(disk, 361, 16, SPAN_LITERAL("\x03\x03\0\xCF\x02HIGH"));
    atari_expect_bytes(disk, 719, 125, SPAN_LITERAL("\x06\xD1\x7D")); /* over 720, to 721 */
    atari_expect_bytes(disk, 1024, 83, SPAN_LITERAL("\x00\x1F"));
    atari_expect_bytes(disk, 1024, 122, SPAN_LITERAL("\x2D\x01"));

    assert_true(builder_erase(disk, "HIGH"));
    uint32_t sectors[] = {719, 721, 722};
    assert_true(put_back(disk, entry_at(disk, 1), (UnitList){sectors, 3, 3}, 300));
    atari_expect_bytes(disk, 361, 16, SPAN_LITERAL("\x03"));

    atari_poke_slot(disk, 1, 0, SPAN_LITERAL("\x23"));
    const Image *image = atari_examine(disk);
    atari_expect_sound(image);
    assert_int_equal(find_file(image, "HIGH")->state, FILE_LIVE);
    assert_string_equal(find_file(image, "HIGH")->entry->attributes, "locked");
    assert_span_equal(read_file(image, "HIGH"), high);
}

static void a_file_may_lie_in_sector_720(void **state)
{
    Builder *disk = atari_start(*state, ATARI_DOS25, 0, 128);
    atari_poke_slot(disk, 0, 0,
                    SPAN_LITERAL("\x03\x01\0\xD0\x02"
                                 "EDGE       "));
    builder_poke(disk, 720, 0, SPAN_LITERAL("ab"));
    builder_poke(disk, 720, 125, SPAN_LITERAL("\0\0\x02"));
    atari_expect_sound(atari_examine(disk));
    assert_span_equal(read_file(atari_examine(disk), "EDGE"), SPAN_LITERAL("ab"));
}

static void wide_links_reach_the_end_of_a_hard_disk(void **state)
{
    Builder *disk = atari_start(*state, ATARI_MYDOS, 65535, 256);
    assert_true(builder_mkdir(disk, "A", 8));
    assert_true(builder_mkdir(disk, "A/B", 8));
    uint32_t sectors[] = {0x1234, 65535, 20};
    const Span content = builder_noise(*state, &(Random){1}, 253 * 2 + 200);
    assert_true(builder_save_at(disk, "A/B/FAR.DAT", content, (UnitList){sectors, 3, 3}));
    atari_expect_bytes(disk, 361, 0, SPAN_LITERAL("\x10\x08\0\x04\0A  "));
    atari_expect_bytes(disk, 12, 0,
                       SPAN_LITERAL("\x46\x03\0\x34\x12"
                                    "FAR     DAT"));
    atari_expect_bytes(disk, 0x1234, 253, SPAN_LITERAL("\xFF\xFF\xFD"));
    atari_expect_bytes(disk, 20, 253, SPAN_LITERAL("\0\0\xC8"));
    atari_expect_bytes(disk, 328, 9, SPAN_LITERAL("\xFE"));
    const Image *image = atari_examine(disk);
    atari_expect_sound(image);
    assert_span_equal(read_file(image, "A/B/FAR.DAT"), content);
}

static void a_deleted_directory_keeps_its_files_and_comes_back(void **state)
{
    Builder *disk = atari_start(*state, ATARI_MYDOS, 1440, 256);
    assert_true(builder_mkdir(disk, "OLD", 8));
    atari_save(disk, "OLD/ONE", 10);
    const Span two = atari_save(disk, "OLD/TWO", 8 * 253);
    const Span before = builder_bytes(disk);
    assert_true(builder_erase(disk, "OLD/ONE") && builder_erase(disk, "OLD/TWO"));
    assert_true(builder_erase(disk, "OLD"));
    const Image *image = atari_examine(disk);
    atari_expect_sound(image);
    assert_int_equal(find_file(image, "OLD/TWO")->state, FILE_DELETED);
    assert_int_equal(find_file(image, "OLD/TWO")->entry->tag, UNKNOWN);
    assert_span_equal(read_file(image, "OLD/TWO"), two);

    assert_true(put_back(disk, entry_at(disk, 0), run_of(*state, 4, 8), 0));
    assert_true(put_back(disk, entry_at(disk, 1), run_of(*state, 12, 1), 10));
    assert_true(put_back(disk, entry_at(disk, 2), run_of(*state, 13, 8), 8 * 253));
    assert_span_equal(builder_bytes(disk), before);
}

static void short_sectors_inside_a_file_are_kept(void **state)
{
    Builder *disk = atari_start(*state, ATARI_DOS2, 0, 128);
    const Span saved = atari_save(disk, "LOG", 5 * 125);
    static const uint32_t bytes[] = {125, 125, 50, 125, 75};
    const Placement placement = {
        .entry = entry_at(disk, 0), .units = run_of(*state, 4, 5), .size = 500, .bytes = bytes};
    assert_true(atari_driver.put_file(disk->survey->volume, &placement));
    atari_expect_bytes(disk, 6, 125, SPAN_LITERAL("\x00\x07\x32"));
    const Image *image = atari_examine(disk);
    atari_expect_sound(image);
    assert_span_equal(span_from(read_file(image, "LOG"), 300), span_sub(saved, 375, 200));
}

static void a_dos1_file_reads_among_dos2_files(void **state)
{
    Builder *disk = atari_start(*state, ATARI_DOS2, 0, 128);
    const Span newer = atari_save(disk, "NEW", 200);
    const Span older = atari_save(disk, "OLD", 260);
    atari_poke_slot(disk, 1, 0, SPAN_LITERAL("\x40"));
    builder_poke(disk, 6, 127, SPAN_LITERAL("\x00"));
    builder_poke(disk, 7, 127, SPAN_LITERAL("\x01"));
    builder_poke(disk, 8, 127, SPAN_LITERAL("\x8A"));
    const Span before = builder_bytes(disk);
    atari_expect_sound(atari_examine(disk));
    assert_span_equal(read_file(atari_examine(disk), "NEW"), newer);
    assert_span_equal(read_file(atari_examine(disk), "OLD"), older);

    assert_true(builder_erase(disk, "OLD"));
    assert_span_equal(read_file(atari_examine(disk), "OLD"), older);
    assert_true(put_back(disk, entry_at(disk, 1), run_of(*state, 6, 3), 260));
    assert_span_equal(builder_bytes(disk), before);
}

static void the_boot_sector_follows_dos_sys(void **state)
{
    Builder *disk = atari_start(*state, ATARI_DOS2, 0, 128);
    atari_save(disk, "DOS.SYS", 200);
    builder_poke(disk, 1, 15, SPAN_LITERAL("\x04\x00"));
    assert_true(entry_at(disk, 0)->flags & ENTRY_PINNED);
    assert_true(put_back(disk, entry_at(disk, 0), run_of(*state, 0x123, 2), 200));
    atari_expect_bytes(disk, 1, 15, SPAN_LITERAL("\x23\x01"));
}

static void renaming_changes_only_the_name(void **state)
{
    Builder *disk = atari_start(*state, ATARI_DOS2, 0, 128);
    atari_save(disk, "A", 10);
    atari_poke_slot(disk, 0, 0, SPAN_LITERAL("\x62"));
    const Placement placement = {.entry = entry_at(disk, 0),
                                 .name = "1st long-name.text",
                                 .units = run_of(*state, 4, 1),
                                 .size = 10};
    assert_true(atari_driver.put_file(disk->survey->volume, &placement));
    atari_expect_bytes(disk, 361, 0, SPAN_LITERAL("\x62\x01\0\x04\0X1STLONGTEX"));
}

static void a_new_file_does_not_wake_the_filler_behind_the_end_mark(void **state)
{
    Builder *disk = atari_start(*state, ATARI_DOS2, 0, 128);
    atari_fill(disk, 361, 368, 0x1A);
    atari_poke_slot(disk, 0, 0, SPAN_LITERAL("\0"));
    atari_save(disk, "A", 300);
    atari_expect_sound(atari_examine(disk));
    assert_int_equal(disk->survey->files.count, 1);
}

static void a_rescued_chain_spares_deleted_entries(void **state)
{
    Builder *disk = atari_start(*state, ATARI_DOS2, 0, 128);
    for (int i = 0; i < 4; i++)
        atari_save(disk, arena_printf(*state, "F%d", i), 10);
    assert_true(builder_erase(disk, "F0"));
    static const uint8_t three_slots[48];
    atari_poke_slot(disk, 1, 0, SPAN_OF(three_slots));
    Placement found = {.name = "FOUND",
                       .parent = NO_ENTRY,
                       .units = run_of(*state, 7, 1),
                       .size = 10,
                       .spare_deleted = true};
    assert_true(atari_driver.put_file(disk->survey->volume, &found));
    atari_expect_bytes(disk, 361, 48, SPAN_LITERAL("\x42\x01\0\x07\0FOUND "));
    found.units = run_of(*state, 4, 1);
    assert_true(atari_driver.put_file(disk->survey->volume, &found));
    atari_expect_bytes(disk, 361, 0, SPAN_LITERAL("\x80\x01\0\x04\0F0         \x42\x01\0\x04"));
    atari_expect_bytes(disk, 361, 32, SPAN_LITERAL("\x80"));
}

static void a_full_directory_refuses_more(void **state)
{
    Builder *disk = atari_start(*state, ATARI_DOS2, 0, 256);
    for (int i = 0; i < 64; i++)
        atari_save(disk, arena_printf(*state, "F%d", i), 1);
    atari_expect_bytes(disk, 368, 112, SPAN_LITERAL("\x42\x01\0\x43\0F63 "));
    atari_expect_bytes(disk, 67, 253, SPAN_LITERAL("\xFC\x00\x01"));
    assert_false(builder_save(disk, "MORE", SPAN_LITERAL("x")));
    atari_expect_sound(atari_examine(disk));
}

static void sectors_are_described(void **state)
{
    Builder *disk = atari_start(*state, ATARI_DOS25, 0, 128);
    atari_save(disk, "A.B", 200);
    const Volume *volume = volume_of(atari_examine(disk));
    FieldList fields = {0};
    atari_driver.describe(volume, 361, *state, &fields);
    assert_string_equal(fields.items[0].value, "A.B: file ($42), count 2, start 4");
    assert_int_equal(fields.items[0].leads_to, 4);
    fields.count = 0;
    atari_driver.describe(volume, 4, *state, &fields);
    assert_string_equal(fields.items[2].name, "next sector");
    assert_int_equal(fields.items[2].leads_to, 5);
    for (uint32_t sector = 0; sector < volume->unit_count; sector++)
        atari_driver.describe(volume, sector, *state, &fields);
    for (size_t i = 0; i < fields.count; i++)
        assert_true(fields.items[i].offset + fields.items[i].size <= 128);
}

static void disks_stay_sound_under_random_use(void **state)
{
    static const uint32_t formats[][3] = {{ATARI_DOS1, 0, 128},    {ATARI_DOS2, 0, 256},
                                          {ATARI_DOS25, 0, 128},   {ATARI_MYDOS, 720, 128},
                                          {ATARI_MYDOS, 890, 256}, {ATARI_MYDOS, 2000, 128}};
    Random random = {2};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        Builder *disk = atari_start(*state, formats[i][0], formats[i][1], formats[i][2]);
        Span saved[12] = {{0}};
        for (int step = 0; step < 60; step++) {
            const uint32_t n = random_below(&random, COUNT_OF(saved));
            const char *name = arena_printf(*state, "F%u", n);
            const Span content = builder_noise(*state, &random, random_below(&random, 25000));
            if (!builder_erase(disk, name) && builder_save(disk, name, content))
                saved[n] = content;
        }
        const Image *image = atari_examine(disk);
        atari_expect_sound(image);
        for (uint32_t n = 0; n < COUNT_OF(saved); n++)
            if (builder_file(disk, arena_printf(*state, "F%u", n)))
                assert_span_equal(read_file(image, arena_printf(*state, "F%u", n)), saved[n]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(mydos_sizes_its_vtoc_as_the_original_does),
        TEST(blank_disks_match_the_originals),
        TEST(saving_and_erasing_write_what_dos_does),
        TEST(dos25_flags_its_high_files),
        TEST(a_file_may_lie_in_sector_720),
        TEST(wide_links_reach_the_end_of_a_hard_disk),
        TEST(a_deleted_directory_keeps_its_files_and_comes_back),
        TEST(short_sectors_inside_a_file_are_kept),
        TEST(a_dos1_file_reads_among_dos2_files),
        TEST(the_boot_sector_follows_dos_sys),
        TEST(renaming_changes_only_the_name),
        TEST(a_new_file_does_not_wake_the_filler_behind_the_end_mark),
        TEST(a_rescued_chain_spares_deleted_entries),
        TEST(a_full_directory_refuses_more),
        TEST(sectors_are_described),
        TEST(disks_stay_sound_under_random_use),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
