#include "support/spectrum.h"

#include "builder/isdos.h"

enum {
    BLOCK = 256,
    BITMAP = BLOCK,
    ROOT = 3 * BLOCK,
    SUB = 4 * BLOCK,
    SLOT = 32,
};

#define TREE "device.sys, boot.sys, abc.com, SUB/, SUB/Тест.txt"

static Span noise(Arena *arena, size_t size)
{
    return builder_noise(arena, &(Random){size}, size);
}

/*
 * A Classic floppy, written byte by byte. Blocks: 3 the root; 4 SUB, with 5 its segment block;
 * 6 abc.com; 7 the segment block of a file in 21, 22 and 8; 16 to 19 boot.sys.
 */
static Buffer by_hand(Arena *arena)
{
    Buffer image = {.arena = arena};
    buffer_fill(&image, 0, 3200 * BLOCK);
    SPECTRUM_PUT(&image, 2, "BY_HAND DSK\0\0\0\0\0\x80\x0C\x03\x00\x50\x03\x04\x05");
    SPECTRUM_PUT(&image, 64, "\x00\x01\x02\x03\x08");
    SPECTRUM_PUT(&image, BITMAP, "\xFF\x80\xF6");
    SPECTRUM_PUT(&image, ROOT, "\xFF.         \x61\x03\x00\x00\x01\x00\x03\x00\x03\x00\x05\x04");
    SPECTRUM_PUT(&image, ROOT + SLOT, "device  sys\xFF\x00\x00\x00\x03\x00\x00\x00\xFF");
    SPECTRUM_PUT(&image, ROOT + 2 * SLOT, "boot    sys\xFF\x00\x00\x00\x04\x00\x10\x00\xFF");
    SPECTRUM_PUT(&image, ROOT + 3 * SLOT,
                 "abc     com\x43\xC0\x5D\x03\x00\x00\x06\x00\0\0\0\0\0\0\0\xFA\xFF\0\0\xB1\x1C");
    SPECTRUM_PUT(&image, ROOT + 4 * SLOT, "SUB        \x21\x03\x00\x00\x00\x00\x05\x00\x04\x00");
    SPECTRUM_PUT(&image, SUB, "SUB        \x21\x03\x00\x20\x00\x01\x05\x00\x04\x00\x02\x01");
    SPECTRUM_PUT(&image, SUB + SLOT, "\x92\xA5\xE1\xE2    txt\x01\x00\x00\x58\x02\x00\x07\x00");
    SPECTRUM_PUT(&image, 5 * BLOCK, "\x01\x04\x00\x01");
    SPECTRUM_PUT(&image, 6 * BLOCK, "\x01\x02\x03slack");
    SPECTRUM_PUT(&image, 7 * BLOCK, "\x02\x15\x00\x02\x08\x00\x01");
    spectrum_put(&image, 16 * BLOCK, noise(arena, 1024));
    spectrum_put(&image, 21 * BLOCK, span_sub(noise(arena, 600), 0, 512));
    spectrum_put(&image, 8 * BLOCK, span_from(noise(arena, 600), 512));
    return image;
}

static void assert_has_tree(const Image *image)
{
    assert_string_equal(spectrum_listing(image, 0), TREE);
    assert_span_equal(read_file(image, "abc.com"), SPAN_LITERAL("\x01\x02\x03"));
    assert_span_equal(read_file(image, "boot.sys"), noise(image->arena, 1024));
    assert_span_equal(read_file(image, "SUB/Тест.txt"), noise(image->arena, 600));
}

static const Image *assert_reads(const Buffer *bytes, const char *listing, const char *findings)
{
    const Image *image = spectrum_examine(bytes);
    assert_string_equal(spectrum_listing(image, 0), listing);
    assert_string_equal(spectrum_findings(image), findings);
    return image;
}

static Builder *blank(Arena *arena, uint32_t blocks, uint32_t sector_blocks)
{
    const IsdosFormat format = {.blocks = blocks, .sector_blocks = sector_blocks, .label = "TEST"};
    Builder *builder = builder_start(arena, isdos_blank(arena, format), NULL);
    assert_non_null(builder);
    return builder;
}

static void reads_a_disk_written_by_hand(void **state)
{
    const Buffer bytes = by_hand(*state);
    const Image *image = assert_reads(&bytes, TREE, "");
    assert_has_tree(image);
    assert_string_equal(image->surveys.items[0]->volume->label, "BY_HAND");
    assert_string_equal(find_file(image, "abc.com")->entry->date, "1994-05-17");
    assert_false(find_file(image, "device.sys")->directory);
    assert_span_equal(read_file(image, "device.sys"), span_sub(buffer_span(&bytes), 0, 768));
}

static void takes_the_mark_at_10_or_13(void **state)
{
    Buffer bytes = by_hand(*state);
    SPECTRUM_PUT(&bytes, 2, "TASiS v5.40DSK");
    assert_string_equal(assert_reads(&bytes, TREE, "")->surveys.items[0]->volume->label,
                        "TASiS v5.40");
    SPECTRUM_PUT(&bytes, 2, "both    DSKDSK");
    assert_string_equal(assert_reads(&bytes, TREE, "")->surveys.items[0]->volume->label, "both");

    SPECTRUM_PUT(&bytes, 0, "EXTENDED CPC DSK File\r\nDisk-Info\r\n");
    memset(bytes.data + ROOT, 0, BLOCK);
    Probe probe = {.arena = *state,
                   .disk = disk_new_flat(*state, "raw", buffer_span(&bytes), 0),
                   .options = &(ProbeOptions){0}};
    assert_int_equal(isdos_probe(&probe), GRADE_NO);
}

/* Two cylinders of the disk, with the sectors out of order and head 0 in every ID. */
static Buffer as_fdi(const Buffer *plain, const uint8_t ids[5])
{
    static const uint8_t order[] = {4, 0, 2, 1, 3};
    Buffer fdi = {.arena = plain->arena};
    buffer_add(&fdi, SPAN_LITERAL("FDI\0\x02\0\x02\0\xB6\0\xB7\0\0\0"));
    for (uint32_t track = 0; track < 4; track++) {
        buffer_le32(&fdi, track * 5120);
        buffer_add(&fdi, SPAN_LITERAL("\0\0\x05"));
        for (size_t i = 0; i < 5; i++) {
            const uint8_t header[] = {(uint8_t)(track / 2), 0, ids[order[i]], 3, 0x08};
            buffer_add(&fdi, SPAN_OF(header));
            buffer_le16(&fdi, order[i] * 1024U);
        }
    }
    buffer_u8(&fdi, 0);
    buffer_add(&fdi, span_sub(buffer_span(plain), 0, 4 * 5120));
    return fdi;
}

static void adds_one_to_the_sector_table(void **state)
{
    Buffer plain = by_hand(*state);
    const Disk *laid = spectrum_tracks(*state, buffer_span(&plain));
    assert_int_equal(disk_find(laid, 0, 0, 9)->offset, 16 * BLOCK);
    assert_null(disk_find(laid, 0, 0, 5));

    static const uint8_t numberings[][5] = {{1, 2, 3, 4, 9}, {1, 2, 3, 4, 5}};
    for (size_t i = 0; i < COUNT_OF(numberings); i++) {
        const Buffer fdi = as_fdi(&plain, numberings[i]);
        assert_has_tree(spectrum_examine(&fdi));
    }
    SPECTRUM_PUT(&plain, 64, "\x00\x08\x01\x03\x02");
    const Buffer fdi = as_fdi(&plain, (const uint8_t[]){1, 9, 2, 4, 3});
    assert_has_tree(spectrum_examine(&fdi));
}

static void reads_every_sector_size(void **state)
{
    static const IsdosFormat formats[] = {{2560, 1, false, false, "IN_TRD"},
                                          {2880, 2, false, true, "Chic"},
                                          {1600, 4, true, false, "ONE"}};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        Builder *builder = builder_start(*state, isdos_blank(*state, formats[i]), NULL);
        assert_true(builder_save(builder, "long.dat", noise(*state, 70000)));
        Buffer bytes = spectrum_copy(*state, builder_bytes(builder));
        const Image *images[] = {
            spectrum_examine(&bytes),
            spectrum_examine_tracks(*state, spectrum_tracks(*state, buffer_span(&bytes)))};
        for (size_t k = 0; k < COUNT_OF(images); k++) {
            assert_string_equal(images[k]->surveys.items[0]->volume->filesystem, "isdos");
            assert_string_equal(spectrum_findings(images[k]), "");
            assert_span_equal(read_file(images[k], "long.dat"), noise(*state, 70000));
        }
    }
}

static void is_not_mistaken_for_trdos_inside_a_trd(void **state)
{
    Buffer bytes = spectrum_copy(*state, builder_bytes(blank(*state, 2560, 1)));
    assert_int_equal(bytes.size, 655360);
    SPECTRUM_PUT(&bytes, 0x8E1, "\x00\x01\x16\x00\xF0\x09\x10");
    assert_reads(&bytes, "device.sys", "");
}

static void writes_descriptors_and_segments(void **state)
{
    Builder *builder = blank(*state, 3200, 4);
    uint32_t blocks[] = {40, 41, 30};
    assert_true(builder_save(builder, "abc.com", SPAN_LITERAL("\x01\x02\x03")));
    assert_true(builder_mkdir(builder, "dir", 1));
    assert_true(
        builder_save_at(builder, "DIR/far.txt", noise(*state, 600), (UnitList){blocks, 3, 3}));
    Span file = builder_bytes(builder);
    assert_bytes_at(file, ROOT + 21, "\x04\x03");
    assert_bytes_at(file, ROOT + 2 * SLOT,
                    "abc     com\x41\xC0\x5D\x03\0\0\x07\0\0\0\0\0\0\0\0\xFA\xFF");
    assert_bytes_at(file, 8 * BLOCK, "DIR        \x61\x03\x00\x00\x01\x01\x08\x00\x08\x00\x02\x01");
    assert_bytes_at(file, 8 * BLOCK + SLOT, "far     txt\x01\xC0\x5D\x58\x02\x00\x09\x00");
    assert_bytes_at(file, 9 * BLOCK, "\x02\x28\x00\x02\x1E\x00\x01\x00");
    assert_bytes_at(file, BITMAP, "\xFF\xC0\x00\x02\x00\xC0");

    assert_true(builder_erase(builder, "DIR/far.txt"));
    assert_true(builder_erase(builder, "DIR"));
    file = builder_bytes(builder);
    assert_bytes_at(file, ROOT + 3 * SLOT, "DIR        \x40\x03\x00\x00\x01\x00");
    assert_bytes_at(file, 8 * BLOCK + 11, "\x60");
    assert_bytes_at(file, BITMAP, "\xFF\x00\x00\x00\x00\x00");
}

static void grows_a_directory_to_127_entries(void **state)
{
    Builder *builder = blank(*state, 800, 4);
    assert_true(builder_mkdir(builder, "D", 1));
    for (int i = 0; i < 127; i++)
        assert_true(builder_save(builder, arena_printf(*state, "D/n%d", i), SPAN_LITERAL("x")));
    assert_false(builder_save(builder, "D/more", SPAN_LITERAL("x")));
    assert_int_equal(builder->survey->findings.count, 0);
    assert_int_equal(builder->survey->tally.live, 128);
}

static void a_checksum_proves_but_does_not_accuse(void **state)
{
    Buffer bytes = by_hand(*state);
    SPECTRUM_PUT(&bytes, 6 * BLOCK, "\x09");
    assert_reads(&bytes, TREE, "(bad checksum)");

    SPECTRUM_PUT(&bytes, ROOT + 3 * SLOT, "\0bc     com\x42\xC0\x5D\x00\x01\x00");
    SPECTRUM_PUT(&bytes, ROOT + 3 * SLOT + 26, "\xEC\xFD");
    SPECTRUM_PUT(&bytes, ROOT + 22, "\x03");
    SPECTRUM_PUT(&bytes, BITMAP, "\xFD");
    assert_int_not_equal(find_file(spectrum_examine(&bytes), "_bc.com")->confidence,
                         CONFIDENCE_INTACT);
    SPECTRUM_PUT(&bytes, 6 * BLOCK, "\x01");
    assert_int_equal(find_file(spectrum_examine(&bytes), "_bc.com")->confidence, CONFIDENCE_INTACT);
}

static void checks_the_bitmap_against_the_tree(void **state)
{
    const Buffer sound = by_hand(*state);
    Buffer bytes = by_hand(*state);
    SPECTRUM_PUT(&bytes, BITMAP, "\xFE");
    assert_span_equal(spectrum_repair(assert_reads(&bytes, TREE, "MARKED FREE"), NULL),
                      buffer_span(&sound));
    SPECTRUM_PUT(&bytes, BITMAP, "\xFF\x81");
    assert_reads(&bytes, TREE, "lost sectors");
    SPECTRUM_PUT(&bytes, BITMAP, "\0\0\0");
    assert_span_equal(spectrum_repair(assert_reads(&bytes, TREE, "LOST MAP"), NULL),
                      buffer_span(&sound));

    bytes = by_hand(*state);
    SPECTRUM_PUT(&bytes, 7 * BLOCK + 4, "\x06");
    assert_non_null(find_finding(spectrum_examine(&bytes), CODE_COLLISION));
}

static void odd_segments_and_counts_are_warnings(void **state)
{
    Buffer bytes = by_hand(*state);
    SPECTRUM_PUT(&bytes, 7 * BLOCK, "\x03");
    assert_has_tree(assert_reads(&bytes, TREE, "bad entry"));

    bytes = by_hand(*state);
    SPECTRUM_PUT(&bytes, SUB + 22, "\x00");
    assert_bytes_at(spectrum_repair(assert_reads(&bytes, TREE, "bad count"), NULL), SUB + 21,
                    "\x02\x01");
}

static void owns_the_blocks_of_empty_and_shrunk_files(void **state)
{
    Buffer bytes = by_hand(*state);
    SPECTRUM_PUT(&bytes, SUB + SLOT + 14, "\x05\x00");
    assert_int_equal(read_file(assert_reads(&bytes, TREE, ""), "SUB/Тест.txt").size, 5);
    SPECTRUM_PUT(&bytes, SUB + SLOT + 14, "\x00");
    memset(bytes.data + 7 * BLOCK, 0, BLOCK);
    SPECTRUM_PUT(&bytes, BITMAP, "\xFF\x00\xF0");
    assert_int_equal(read_file(assert_reads(&bytes, TREE, ""), "SUB/Тест.txt").size, 0);
}

static void undeletes_through_deleted_directories(void **state)
{
    Builder *builder = blank(*state, 3200, 4);
    uint32_t blocks[] = {40, 41, 30};
    assert_true(
        builder_mkdir(builder, "A", 1) && builder_mkdir(builder, "A/B", 1) &&
        builder_save_at(builder, "A/B/c.txt", noise(*state, 600), (UnitList){blocks, 3, 3}));
    assert_true(builder_erase(builder, "A/B/c.txt") && builder_erase(builder, "A/B") &&
                builder_erase(builder, "A"));
    Buffer bytes = spectrum_copy(*state, builder_bytes(builder));
    const Image *image = assert_reads(&bytes, "device.sys, (A/), (A/B/), (A/B/c.txt)", "");
    assert_int_equal(find_file(image, "A/B/c.txt")->confidence, CONFIDENCE_INTACT);

    const Buffer repaired = spectrum_copy(*state, spectrum_repair(image, "*"));
    image = assert_reads(&repaired, "device.sys, A/, A/B/, A/B/c.txt", "");
    assert_span_equal(read_file(image, "A/B/c.txt"), noise(*state, 600));

    spectrum_put(&bytes, 9 * BLOCK, SPAN_LITERAL("the segment block was used again"));
    assert_true(find_file(spectrum_examine(&bytes), "A/B/c.txt")->confidence >= CONFIDENCE_PARTIAL);
}

static void finds_a_lost_directory_by_its_inner_descriptor(void **state)
{
    Buffer bytes = by_hand(*state);
    memset(bytes.data + ROOT + 4 * SLOT, 0, SLOT);
    SPECTRUM_PUT(&bytes, ROOT + 21, "\x04\x03");
    const Image *image = assert_reads(
        &bytes, "device.sys, boot.sys, abc.com, [SUB/], [SUB/Тест.txt]", "lost sectors");
    assert_span_equal(read_file(image, "SUB/Тест.txt"), noise(*state, 600));

    memset(bytes.data + ROOT, 0, BLOCK);
    image = spectrum_examine(&bytes);
    assert_non_null(find_finding(image, CODE_LOST_DIRECTORY));
    assert_string_equal(spectrum_listing(image, 0), "[SUB/], [SUB/Тест.txt]");
    image = builder_examine(*state, spectrum_repair(image, NULL), NULL);
    assert_true(image->surveys.items[0]->tally.live >= 1);
}

static void shows_slots_past_the_count_as_remnants(void **state)
{
    Buffer bytes = by_hand(*state);
    spectrum_put(&bytes, SUB + 2 * SLOT, span_sub(buffer_span(&bytes), SUB + SLOT, SLOT));
    SPECTRUM_PUT(&bytes, SUB + 3 * SLOT, "old     txt\x41\x00\x00\x04\x00\x00\x1E\x00");
    SPECTRUM_PUT(&bytes, 30 * BLOCK, "gone");
    const Image *image = assert_reads(&bytes, TREE ", (SUB/old.txt)", "");
    assert_true(find_file(image, "SUB/old.txt")->entry->flags & ENTRY_UNORDERED);
    image = builder_examine(*state, spectrum_repair(image, "*old*"), NULL);
    assert_string_equal(spectrum_findings(image), "");
    assert_int_equal(find_file(image, "SUB/old.txt")->state, FILE_LIVE);
    assert_span_equal(read_file(image, "SUB/old.txt"), SPAN_LITERAL("gone"));
}

static void breaks_a_cycle_without_harming_the_root(void **state)
{
    Buffer bytes = by_hand(*state);
    SPECTRUM_PUT(&bytes, SUB + 2 * SLOT, "UP         \x61\x04\x00\x00\x01\x00\x03\x00\x03\x00");
    SPECTRUM_PUT(&bytes, SUB + 21, "\x03\x02");
    const Span repaired = spectrum_repair(assert_reads(&bytes, TREE ", SUB/UP/", "LOOP ERR"), NULL);
    assert_span_equal(span_sub(repaired, 0, SUB), span_sub(buffer_span(&bytes), 0, SUB));
}

static void stops_at_the_depth_limit(void **state)
{
    Builder *builder = blank(*state, 800, 4);
    const char *path = "D";
    for (int depth = 0; depth < 65; depth++, path = arena_printf(*state, "%s/D", path))
        assert_true(builder_mkdir(builder, path, 1));
    assert_int_equal(builder->survey->findings.items[0].code, CODE_LIMIT);
}

static void bad_blocks_in_a_bad_file_are_no_damage(void **state)
{
    Builder *builder = blank(*state, 2560, 1);
    uint32_t block = 40;
    assert_true(
        builder_save_at(builder, "file0.bad", noise(*state, 256), (UnitList){&block, 1, 1}));
    Disk *disk = spectrum_tracks(*state, builder_bytes(builder));
    disk->tracks[2].sectors.items[8].state = SECTOR_BAD_CRC;
    const Image *image = spectrum_examine_tracks(*state, disk);
    assert_int_equal(image->surveys.items[0]->units[40].state, SECTOR_BAD_CRC);
    assert_int_equal(image->verdict, VERDICT_CLEAN);
}

static void rebuilds_a_lost_header(void **state)
{
    const Buffer sound = by_hand(*state);
    Buffer bytes = by_hand(*state);
    memset(bytes.data, 0, BLOCK);
    const Image *image = assert_reads(&bytes, TREE, "BAD HEADER");
    assert_has_tree(image);
    assert_span_equal(span_from(spectrum_repair(image, NULL), 10),
                      span_from(buffer_span(&sound), 10));

    const Buffer fdi = as_fdi(&bytes, (const uint8_t[]){1, 2, 3, 4, 9});
    assert_has_tree(spectrum_examine(&fdi));

    bytes = by_hand(*state);
    SPECTRUM_PUT(&bytes, 20, "\x63");
    assert_span_equal(spectrum_repair(assert_reads(&bytes, TREE, "BAD HEADER"), NULL),
                      buffer_span(&sound));
}

static void finds_every_volume_of_a_hard_disk(void **state)
{
    Buffer bytes = {.arena = *state};
    size_t starts[3];
    for (uint32_t i = 0; i < 3; i++) {
        Builder *builder = blank(*state, (const uint32_t[]){8192, 2400, 64}[i], 2);
        assert_true(builder_save(builder, arena_printf(*state, "v%u", i), SPAN_LITERAL("x")));
        buffer_add(&bytes, noise(*state, 34 * 512));
        starts[i] = bytes.size;
        buffer_add(&bytes, builder_bytes(builder));
    }
    for (int round = 0; round < 2; round++) {
        const Image *image = assert_reads(&bytes, "device.sys, v0", round ? "BAD HEADER" : "");
        assert_int_equal(image->surveys.count, 3);
        assert_string_equal(spectrum_listing(image, 1), "device.sys, v1");
        assert_string_equal(spectrum_listing(image, 2), "device.sys, v2");
        memset(bytes.data + starts[1], 0, BLOCK);
    }
}

static void stays_sound_with_use(void **state)
{
    for (uint64_t seed = 1; seed <= 3; seed++)
        spectrum_age(blank(*state, 800, 4), seed, "dat", 20000);
}

static void survives_random_damage(void **state)
{
    const Buffer bytes = by_hand(*state);
    spectrum_spoil_at_random(*state, buffer_span(&bytes), 8 * BLOCK, 42);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(reads_a_disk_written_by_hand),
        TEST(takes_the_mark_at_10_or_13),
        TEST(adds_one_to_the_sector_table),
        TEST(reads_every_sector_size),
        TEST(is_not_mistaken_for_trdos_inside_a_trd),
        TEST(writes_descriptors_and_segments),
        TEST(grows_a_directory_to_127_entries),
        TEST(a_checksum_proves_but_does_not_accuse),
        TEST(checks_the_bitmap_against_the_tree),
        TEST(odd_segments_and_counts_are_warnings),
        TEST(owns_the_blocks_of_empty_and_shrunk_files),
        TEST(undeletes_through_deleted_directories),
        TEST(finds_a_lost_directory_by_its_inner_descriptor),
        TEST(shows_slots_past_the_count_as_remnants),
        TEST(breaks_a_cycle_without_harming_the_root),
        TEST(stops_at_the_depth_limit),
        TEST(bad_blocks_in_a_bad_file_are_no_damage),
        TEST(rebuilds_a_lost_header),
        TEST(finds_every_volume_of_a_hard_disk),
        TEST(stays_sound_with_use),
        TEST(survives_random_damage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
