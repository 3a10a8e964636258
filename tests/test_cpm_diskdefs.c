/* cpmtools' syntax, and disks that pass between cpmtools and us. */
#include "support/cpm.h"

#include "formats/container/writer.h"
#include "formats/fs/cpm/diskdef.h"

#define PLAIN "seclen 128\ntracks 77\nsectrk 26\nblocksize 1024\nmaxdir 64\nboottrk 2\n"

static CpmDiskdef find(Arena *arena, Span text, const char *name)
{
    CpmDiskdef found;
    assert_true(cpm_diskdefs_find(cpm_diskdefs_open(arena, text), name, &found));
    return found;
}

static void untidy_text_is_read(void **state)
{
    const Span text =
        SPAN_LITERAL("\xEF\xBB\xBF"
                     "diskdef first ; no end\r\n" PLAIN "DISKDEF Second\r\n"
                     "\tseclen\t0x200 # hex\r\n  tracks 0120\r\n sectrk 4\r\n"
                     "  datarate DD\r\n blocksize 2048\r\n maxdir 64\r\n boottrk 1\r\n"
                     "  skewtab 0, 2,1 ,3\r\n offset 2trk\r\n OS isx\r\nend");
    assert_null(find(*state, text, "first").fault);
    const CpmDiskdef second = find(*state, text, "second");
    assert_null(second.fault);
    assert_int_equal(second.format.sector_size, 512);
    assert_int_equal(second.format.tracks, 80);
    assert_int_equal(cpm_skewed(&second.format, 1), 2);
    assert_int_equal(second.format.offset, 4096);
    assert_int_equal(second.format.os, OS_ISX);
}

static void utf16_is_read(void **state)
{
    Buffer wide = {.arena = *state};
    buffer_le16(&wide, 0xFEFF);
    for (const char *at = "diskdef a\n" PLAIN "end\n"; *at; at++)
        buffer_le16(&wide, (uint8_t)*at);
    assert_int_equal(find(*state, buffer_span(&wide), "a").format.sectors, 26);
}

static void a_bad_definition_is_refused_with_its_cause(void **state)
{
    static const char *const cases[][2] = {
        {PLAIN "seclen 100", "seclen must be"},
        {PLAIN "skewtab 0,1,2", "skewtab must hold"},
        {PLAIN "tracks many", "'many' stands where a number should"},
        {PLAIN "tracks 99999999999", "a number"},
        {PLAIN "boottrk 77", "no room"},
        {PLAIN "pointerbits 16", "pointerbits"},
        {PLAIN "offset 3 furlongs", "K, M, trk or sec"},
        {PLAIN "oddtrack 0,2,16,256", "oddtrack"},
        {"seclen 128\ntracks 77\nsectrk 26", "boottrk is missing"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *text = arena_printf(*state, "diskdef bad\n%s\nend\n", cases[i][0]);
        const ProbeOptions options = {.diskdef = "bad", .diskdefs = span_text(text)};
        assert_contains(cpm_examine(*state, SPAN_LITERAL("disk"), &options)->error, cases[i][1]);
    }
    const ProbeOptions options = {.diskdef = "nonesuch"};
    assert_contains(cpm_examine(*state, SPAN_LITERAL("disk"), &options)->error,
                    "no CP/M format is called nonesuch");
}

static void all_of_debians_definitions_are_read(void **state)
{
    CpmDiskdefs stock = cpm_diskdefs_open(*state, get_file(*state, "/etc/cpmtools/diskdefs"));
    size_t count = 0;
    for (CpmDiskdef row; cpm_diskdefs_next(&stock, &row); count++)
        if (row.fault)
            fail_msg("%s: %s", row.format.name, row.fault);
    assert_true(count >= 100);
}

static void a_file_of_definitions_joins_the_table(void **state)
{
    const Span text =
        SPAN_LITERAL("diskdef mine\nseclen 1024\ntracks 40\nsectrk 5\nblocksize 1024\n"
                     "maxdir 64\nboottrk 1\nskewtab 0,4,1,3,2\nend\n");
    const CpmFormat format = find(*state, text, "mine").format;
    Builder *builder = builder_cpm_start(*state, &format);
    const SavedList saved = cpm_fill(builder, &(Random){1}, 40);
    const Image *image =
        cpm_examine(*state, builder_bytes(builder), &(ProbeOptions){.diskdefs = text});
    cpm_assert_files(image, &saved);
    assert_string_equal(image->surveys.items[0]->volume->title, "CP/M, mine");
}

static void definitions_that_do_not_help_are_reported(void **state)
{
    Builder *builder = builder_cpm(*state, "ibm-3740");
    cpm_fill(builder, &(Random){1}, 40);
    const Span disk = builder_bytes(builder);
    const ProbeOptions empty = {.diskdefs = SPAN_LITERAL("seclen 128\n")};
    assert_contains(cpm_examine(*state, disk, &empty)->error, "no line that starts with 'diskdef'");
    const Image *misread = cpm_examine(*state, disk, &(ProbeOptions){.diskdef = "kpiv"});
    assert_contains(find_finding(misread, CODE_UNSURE_FORMAT)->message, "does not fit");
}

/* The parameters are the manual's, and owe nothing to our table. */
static void cpmtools_disks_in_lamacs_parameters_read_back(void **state)
{
    static const uint32_t variants[][4] = {
        {160, 9, 2048, 128},  {80, 9, 2048, 128},   {40, 9, 2048, 128},
        {160, 15, 4096, 256}, {160, 18, 4096, 256},
    };
    Random random = {2};
    const Saved files[] = {{"BIG.TXT", builder_cpm_text(*state, &random, 70000)},
                           {"ODD.BIN", builder_noise(*state, &random, 5001)},
                           {"user3/SMALL.TXT", builder_cpm_text(*state, &random, 300)}};
    const SavedList saved = {arena_copy(*state, files, sizeof files), COUNT_OF(files), 0};
    const char *folder = scratch_folder(*state);
    put_file(*state, folder, "big.txt", files[0].bytes);
    put_file(*state, folder, "odd.bin", files[1].bytes);
    put_file(*state, folder, "small.txt", files[2].bytes);
    for (size_t i = 0; i < COUNT_OF(variants); i++) {
        const uint32_t *v = variants[i];
        put_file(*state, folder, "diskdefs",
                 span_text(arena_printf(*state,
                                        "diskdef lec\nseclen 512\ntracks %u\nsectrk %u\n"
                                        "blocksize %u\nmaxdir %u\nboottrk 4\nos 2.2\nend\n",
                                        v[0], v[1], v[2], v[3])));
        const Run run = run_shell(*state,
                                  "cd %s && rm -f a.img && mkfs.cpm -f lec a.img && "
                                  "cpmcp -f lec a.img big.txt odd.bin 0: && "
                                  "cpmcp -f lec a.img small.txt 3:",
                                  folder);
        assert_int_equal(run.status, 0);
        const Span image = get_file(*state, arena_printf(*state, "%s/a.img", folder));
        cpm_assert_files(cpm_examine(*state, image, NULL), &saved);
    }
}

static void cpmtools_accepts_our_disks_with_the_printed_diskdef(void **state)
{
    static const char *const names[] = {"ibm-3740", "mz800-lamac-720", "mz800-lamac-360", "qx10"};
    const char *folder = scratch_folder(*state);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        Builder *builder = builder_cpm(*state, names[i]);
        const SavedList saved = cpm_fill(builder, &(Random){i}, 30);
        assert_true(builder_erase(builder, saved.items[0].path));
        assert_true(builder_save(builder, "ODD.BIN", builder_noise(*state, &(Random){i}, 33333)));
        const char *diskdef = cpm_fact(cpm_examine_built(builder), "Diskdef");
        put_file(*state, folder, "diskdefs", span_text(arena_printf(*state, "%s\n", diskdef)));
        put_file(*state, folder, "a.img", builder_bytes(builder));
        const Run run = run_shell(*state,
                                  "cd %s && fsck.cpm -n -T raw,pcw720 -f %s a.img && "
                                  "cpmcp -T raw,pcw720 -f %s a.img 0:file1.txt out",
                                  folder, names[i], names[i]);
        assert_int_equal(run.status, 0);
        assert_null(strstr(run.out, "Error"));
        assert_span_equal(get_file(*state, arena_printf(*state, "%s/out", folder)),
                          saved.items[1].bytes);
    }
}

static void fsck_accepts_a_repaired_disk(void **state)
{
    static const struct {
        uint32_t offset;
        uint8_t value;
    } faults[] = {{13, 0xAA}, {32 + 17, 250}, {32 + 19, 2}, {31 * 32, 0x55}};
    Builder *builder = builder_cpm(*state, "ibm-3740");
    Random random = {3};
    assert_true(builder_save(builder, "A.TXT", builder_cpm_text(*state, &random, 3000)));
    assert_true(builder_save(builder, "B.TXT", builder_cpm_text(*state, &random, 20000)));
    for (size_t i = 0; i < COUNT_OF(faults); i++)
        builder_poke(builder, 0, faults[i].offset, (Span){&faults[i].value, 1});
    const char *folder = scratch_folder(*state);
    put_file(*state, folder, "a.img", builder_bytes(builder));
    const char *const fsck = "fsck.cpm -n -T raw,pcw720 -f ibm-3740";
    assert_contains(run_shell(*state, "%s %s/a.img", fsck, folder).out, "Error");
    assert_int_equal(run_shell(*state, "cd %s && e5rescue repair a.img -o b.img", folder).status,
                     1);
    const Run run = run_shell(*state, "%s %s/b.img", fsck, folder);
    assert_int_equal(run.status, 0);
    assert_null(strstr(run.out, "Error"));
}

static void a_track_may_span_both_sides(void **state)
{
    Builder *builder = builder_cpm(*state, "ampro-ds48");
    const SavedList saved = cpm_fill(builder, &(Random){4}, 20);
    const Span imd = imd_write(*state, builder_cpm_tracks(builder), &(Losses){0});
    const ProbeOptions options = {
        .diskdef = "wide",
        .diskdefs = SPAN_LITERAL("diskdef wide\nseclen 512\ntracks 40\nsectrk 20\n"
                                 "blocksize 2048\nmaxdir 128\nboottrk 1\nend\n")};
    cpm_assert_files(cpm_examine(*state, imd, &options), &saved);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(untidy_text_is_read),
        TEST(utf16_is_read),
        TEST(a_bad_definition_is_refused_with_its_cause),
        TEST(all_of_debians_definitions_are_read),
        TEST(a_file_of_definitions_joins_the_table),
        TEST(definitions_that_do_not_help_are_reported),
        TEST(cpmtools_disks_in_lamacs_parameters_read_back),
        TEST(cpmtools_accepts_our_disks_with_the_printed_diskdef),
        TEST(fsck_accepts_a_repaired_disk),
        TEST(a_track_may_span_both_sides),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
