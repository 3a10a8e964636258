/* Any file system in any container; `convert`; `sectors`. */
#include "support/support.h"

#include "builder/atari.h"
#include "builder/containers.h"
#include "builder/cpm.h"
#include "builder/isdos.h"
#include "builder/mdos.h"
#include "builder/trdos.h"
#include "formats/draft.h"
#include "ops/convert.h"

typedef struct Made {
    Span file;
    const char *path;
    Span content;
} Made;

static Made fill(Builder *builder, const char *path, uint64_t seed)
{
    Random random = {seed};
    const Span content = builder_prose(builder->arena, &random, 40960, "\r\n");
    assert_true(builder_save(builder, path, content));
    return (Made){builder_bytes(builder), path, content};
}

static Made fill_blank(Arena *arena, Span blank, const char *path)
{
    return fill(builder_start(arena, blank, NULL), path, 1);
}

static Made make_mdos(Arena *arena)
{
    return fill_blank(arena, mdos_blank(arena, 40, 2, 9, "TEST"), "text.B");
}

static Made make_atari(Arena *arena, AtariVariant variant, uint32_t sectors, uint32_t size)
{
    return fill_blank(arena, atari_blank(arena, variant, sectors, size), "TEXT.TXT");
}

enum {
    SYSTEMS = 8,
};

static Made make_system(Arena *arena, size_t which)
{
    switch (which) {
    case 0:
        return make_mdos(arena);
    case 1:
        return make_atari(arena, ATARI_DOS25, 1040, 128);
    case 2:
        return make_atari(arena, ATARI_MYDOS, 1440, 256);
    case 3:
        return fill_blank(arena, trdos_blank(arena, 40, 2, "TEST"), "text.C");
    case 4:
        return fill_blank(arena, isdos_blank(arena, (IsdosFormat){1600, 4, .label = "TEST"}),
                          "text.txt");
    case 5:
        return fill(builder_cpm(arena, "ibm-3740"), "TEXT.TXT", 1);
    case 6:
        return fill(builder_cpm(arena, "kpiv"), "TEXT.TXT", 1);
    default:
        return fill(builder_cpm(arena, "mz800-lamac-360"), "TEXT.TXT", 1);
    }
}

static void assert_holds(Arena *arena, Span file, Made made)
{
    const Image *image = builder_examine(arena, file, NULL);
    assert_int_equal(image->verdict, VERDICT_CLEAN);
    assert_span_equal(read_file(image, made.path), made.content);
}

static bool try_convert(Arena *arena, const Span *files, size_t count, Target target,
                        Converted *out, Error *error)
{
    Image **images = ARENA_ARRAY(arena, Image *, count);
    for (size_t i = 0; i < count; i++) {
        images[i] = builder_examine(arena, files[i], NULL);
        images[i]->source.name = arena_printf(arena, "dump%zu", i + 1);
    }
    return convert_images(arena, images, count, target, out, error);
}

static Converted merge(Arena *arena, const Span *files, size_t count, Target target)
{
    Converted converted;
    Error error;
    if (!try_convert(arena, files, count, target, &converted, &error))
        fail_msg("%s", error.text);
    return converted;
}

static Span convert(Arena *arena, Span file, Target target)
{
    const Converted converted = merge(arena, &file, 1, target);
    if (converted.written.warnings.count)
        fail_msg("%s", converted.written.warnings.items[0]);
    return converted.written.bytes;
}

static const char *warnings_of(Arena *arena, const Converted *converted)
{
    Buffer text = {.arena = arena};
    for (size_t i = 0; i < converted->written.warnings.count; i++)
        buffer_printf(&text, "%s\n", converted->written.warnings.items[i]);
    return buffer_string(&text);
}

static void any_file_system_is_read_in_any_container(void **state)
{
    static Span (*const wraps[])(Arena *, const Disk *) = {wrap_edsk, wrap_imd, wrap_td0, wrap_fdi,
                                                           wrap_udi};
    for (size_t system = 0; system < SYSTEMS; system++) {
        Arena *arena = arena_child(*state);
        const Made made = make_system(arena, system);
        Disk *disk = wrap_tracks_of(arena, convert(arena, made.file, TARGET_IMD));
        wrap_interleave(arena, disk, 2);
        for (size_t i = 0; i < COUNT_OF(wraps); i++)
            assert_holds(arena, wraps[i](arena, disk), made);
        arena_free(arena);
    }
    const Made made = make_mdos(*state);
    assert_holds(*state, wrap_plain_dsk(*state, wrap_tracks_of(*state, made.file)), made);
    assert_holds(*state, wrap_hdf(*state, made.file, false), made);
}

static void side_1_may_say_that_it_is_side_0(void **state)
{
    const Made made = fill(builder_cpm(*state, "kpiv"), "TEXT.TXT", 1);
    const Disk *disk = wrap_tracks_of(*state, made.file);
    for (uint32_t cyl = 0; cyl < disk->cylinders; cyl++)
        for (size_t i = 0; i < disk_track(disk, cyl, 1)->sectors.count; i++)
            disk_track(disk, cyl, 1)->sectors.items[i].id_head = 0;
    const Span copy = convert(*state, wrap_td0(*state, disk), TARGET_IMD);
    assert_holds(*state, copy, made);
    assert_int_equal(disk_track(wrap_tracks_of(*state, copy), 5, 1)->sectors.items[0].id_head, 0);
}

static void a_disk_comes_back_from_a_round_trip_byte_for_byte(void **state)
{
    for (size_t system = 0; system < SYSTEMS; system++) {
        Arena *arena = arena_child(*state);
        const Made made = make_system(arena, system);
        const Target home = span_le16(made.file, 0) == 0x0296 ? TARGET_ATR : TARGET_RAW;
        const Span imd = convert(arena, convert(arena, made.file, TARGET_EDSK), TARGET_IMD);
        assert_span_equal(convert(arena, imd, home), made.file);
        arena_free(arena);
    }
}

static void atari_disks_are_inverted_and_have_long_boot_sectors_on_tracks(void **state)
{
    const Span blank = make_atari(*state, ATARI_DOS2, 720, 256).file;
    uint8_t *bytes = arena_copy(*state, blank.data, blank.size);
    bytes[16 + 128] = 0x12;
    const Span atr = {bytes, blank.size};
    assert_true(span_matches(atr, 0, "\x96\x02\xE8\x2C"));

    const Span dsk = convert(*state, atr, TARGET_EDSK);
    assert_span_equal(span_sub(dsk, 0x120, 8), SPAN_LITERAL("\0\0\2\1\0\0\0\1"));
    assert_int_equal(span_u8(dsk, 0x300), 0xED);
    assert_true(span_is_all(span_sub(dsk, 0x380, 128), 0xFF));
    const Span xfd = convert(*state, dsk, TARGET_XFD);
    assert_true(xfd.size == 184320 && span_u8(xfd, 256) == 0x12);
    assert_span_equal(convert(*state, atr, TARGET_XFD), xfd);
    assert_span_equal(convert(*state, xfd, TARGET_ATR), atr);
}

static void a_boot_only_atari_disk_keeps_its_polarity(void **state)
{
    const Span atr = atari_unformatted(*state, 720, 128);
    const Span imd = convert(*state, atr, TARGET_IMD);
    assert_true(span_matches(imd, 31, "\x1A\x02"));
    assert_true(span_matches(imd, 32 + 5 + 17, "\x12\x02\xFF\x02\xFF"));
    assert_span_equal(convert(*state, imd, TARGET_ATR), atr);
}

static void the_back_of_an_xf551_disk_runs_backwards(void **state)
{
    Builder *builder = builder_start(*state, atari_blank(*state, ATARI_MYDOS, 1440, 256), NULL);
    Random random = {1};
    assert_true(builder_save(builder, "LONG", builder_noise(*state, &random, 250000)));
    const Span atr = builder_bytes(builder);
    const Span xfd = convert(*state, atr, TARGET_XFD);
    const Disk *disk = wrap_tracks_of_raw(*state, xfd, (Geometry){40, 2, 18, 256, 1, BOOT_FULL});
    for (uint32_t i = 0; i < 720; i++) {
        wrap_sector(disk, i / 18, 0, 1 + i % 18)->offset = i * 256;
        wrap_sector(disk, i / 18, 1, 1 + i % 18)->offset = (1439 - i) * 256;
    }
    assert_span_equal(convert(*state, wrap_imd(*state, disk), TARGET_ATR), atr);
}

static void double_stepping_is_undone(void **state)
{
    const Made made = make_mdos(*state);
    const Disk *disk = wrap_tracks_of(*state, made.file);
    Disk *wide = wrap_double_step(*state, disk);
    assert_span_equal(convert(*state, wrap_imd(*state, wide), TARGET_RAW), made.file);
    assert_span_equal(convert(*state, wrap_imd(*state, wide), TARGET_IMD), wrap_imd(*state, disk));

    *disk_add_track(wide, 31, 0) = *disk_track(disk, 31, 0);
    const Span over_older = wrap_imd(*state, wide);
    const Converted converted = merge(*state, &over_older, 1, TARGET_IMD);
    assert_contains(warnings_of(*state, &converted), "9 sectors of an older format");
}

static void each_state_that_a_target_cannot_hold_is_named(void **state)
{
    const Made made = make_mdos(*state);
    Disk *disk = wrap_tracks_of(*state, made.file);
    wrap_sector(disk, 2, 0, 1)->state = SECTOR_DELETED_MARK;
    wrap_sector(disk, 2, 0, 2)->state = SECTOR_WEAK;
    wrap_sector(disk, 2, 0, 2)->copies = 3;
    wrap_sector(disk, 30, 0, 4)->bad_id = true;
    wrap_sector(disk, 31, 0, 4)->id = 5;
    const Span file = wrap_edsk(*state, disk);
    assert_span_equal(convert(*state, file, TARGET_EDSK), file);

    Converted converted = merge(*state, &file, 1, TARGET_IMD);
    assert_false(converted.hides_damage);
    assert_int_equal(converted.written.warnings.count, 2);
    assert_contains(warnings_of(*state, &converted), "1 weak sector was written as one read");
    converted = merge(*state, &file, 1, TARGET_RAW);
    assert_true(converted.hides_damage);
    assert_int_equal(converted.written.bytes.size, made.file.size);
    assert_contains(warnings_of(*state, &converted), "2 missing sectors were written as filler");
    assert_contains(warnings_of(*state, &converted), "1 bad sector was written as if good");
    assert_contains(warnings_of(*state, &converted), "1 marked sector was written without");
    assert_contains(warnings_of(*state, &converted), "2 such sectors were left out");
}

static void bytes_beyond_the_format_are_not_dropped_in_silence(void **state)
{
    Buffer file = {.arena = *state};
    buffer_add(&file, make_mdos(*state).file);
    buffer_text(&file, "trailer");
    const Span padded = buffer_span(&file);
    assert_span_equal(convert(*state, padded, TARGET_RAW), padded);
    const Converted converted = merge(*state, &padded, 1, TARGET_IMD);
    assert_contains(warnings_of(*state, &converted), "(7 non-zero bytes)");
}

static void dumps_that_fail_in_different_places_merge_to_the_whole(void **state)
{
    const Made made = make_mdos(*state);
    Random random = {5};
    for (int round = 0; round < 4; round++) {
        Disk *disks[] = {wrap_tracks_of(*state, made.file), wrap_tracks_of(*state, made.file)};
        for (uint32_t i = 0; i < 720; i++) {
            Disk *disk = disks[random_below(&random, 2)];
            const uint32_t fate = random_below(&random, 8);
            Sector *sector = wrap_sector(disk, i / 18, i / 9 % 2, 1 + i % 9);
            if (fate == 0) {
                sector->state = SECTOR_BAD_CRC;
                sector->offset = 100;
            } else if (fate == 1) {
                wrap_lose_sector(disk, i / 18, i / 9 % 2, sector->id);
            }
        }
        const Span files[] = {wrap_imd(*state, wrap_double_step(*state, disks[0])),
                              wrap_td0(*state, disks[1])};
        const Converted converted = merge(*state, files, 2, TARGET_RAW);
        assert_span_equal(converted.written.bytes, made.file);
        assert_int_equal(
            converted.findings.count + converted.unsound + converted.written.warnings.count, 0);
        assert_int_equal(converted.supplied[0] + converted.supplied[1], 720);
    }
}

static void an_atr_merges_with_an_inverted_dump(void **state)
{
    const Made made = make_atari(*state, ATARI_DOS2, 720, 256);
    Disk *disk = wrap_tracks_of(*state, convert(*state, made.file, TARGET_IMD));
    wrap_lose_sector(disk, 0, 0, 2);
    wrap_lose_sector(disk, 1, 0, 7);
    const Span files[] = {wrap_imd(*state, disk), span_sub(made.file, 0, 120000)};
    const Converted converted = merge(*state, files, 2, TARGET_ATR);
    assert_span_equal(converted.written.bytes, made.file);
    assert_int_equal(converted.findings.count, 0);
}

static void good_reads_that_disagree_are_reported_and_outvoted(void **state)
{
    const Made made = make_mdos(*state);
    uint8_t *odd = arena_copy(*state, made.file.data, made.file.size);
    odd[20 * 512] ^= 1;
    const Span files[] = {{odd, made.file.size}, made.file, made.file};
    assert_span_equal(merge(*state, files, 2, TARGET_RAW).written.bytes, files[0]);
    const Converted converted = merge(*state, files, 3, TARGET_RAW);
    assert_span_equal(converted.written.bytes, made.file);
    assert_int_equal(converted.findings.count, 1);
    assert_int_equal(converted.findings.items[0].code, CODE_DUMPS_DIFFER);
    assert_contains(converted.findings.items[0].message,
                    "cylinder 1, side 0, ID 3: dump1 has other bytes than dump2");

    memset(odd + 20 * 512, 0, 512);
    assert_span_equal(merge(*state, files, 2, TARGET_RAW).written.bytes, made.file);
}

static void different_disks_are_not_merged(void **state)
{
    const Span blank = mdos_blank(*state, 40, 2, 9, "TEST");
    const Span others[] = {fill(builder_start(*state, blank, NULL), "text.B", 2).file, blank,
                           make_atari(*state, ATARI_DOS2, 720, 128).file};
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        const Span files[] = {make_mdos(*state).file, others[i]};
        Converted converted;
        Error error;
        assert_false(try_convert(*state, files, 2, TARGET_IMD, &converted, &error));
        assert_contains(error.text, "dump2 is a different disk");
    }
}

static void a_repaired_dcm_becomes_an_atr_and_an_scl_a_trd(void **state)
{
    const Span files[] = {SPAN_LITERAL("\xFA\x81\x01\x00\xC2xabcd\x45"),
                          SPAN_LITERAL("SINCLAIR\1name    C\0\0\0\0\0\0\0\0\0")};
    static const char *const extensions[] = {".atr", ".trd"};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        const Disk *draft = draft_new(*state, builder_examine(*state, files[i], NULL)->disk);
        Written written;
        Error error;
        assert_true(draft_write(draft, 0, SPAN_LITERAL("new")));
        assert_true(container_rewrite(*state, files[i], draft, &written, &error));
        assert_string_equal(written.extension, extensions[i]);
        assert_contains(written.warnings.items[0], extensions[i]);
        assert_true(span_matches(written.bytes, i ? 0 : 16, "new"));
    }
}

static void one_floppy_of_a_hard_disk_can_be_converted(void **state)
{
    const Made made = fill_blank(*state, mdos_blank(*state, 80, 2, 9, "TWO"), "text.B");
    Buffer slots = {.arena = *state};
    buffer_add(&slots, mdos3_table(*state, 1, 2));
    buffer_add(&slots, mdos3_slot(*state, mdos_blank(*state, 80, 2, 9, "ONE"), "one", false));
    buffer_add(&slots, mdos3_slot(*state, made.file, "two", false));
    const Span raw = buffer_span(&slots);
    const char *folder = scratch_folder(*state);
    put_file(*state, folder, "card", wrap_hdf(*state, raw, false));
    const Run run = run_shell(*state,
                              "cd %s; e5rescue convert card -o all.img; e5rescue sectors card; "
                              "e5rescue convert card -o 2.d80 --volume $(e5rescue ls card --json | "
                              "jq .volumes[1].index); "
                              "e5rescue convert card -o all.imd",
                              folder);
    assert_int_equal(run.status, 8);
    assert_contains(run.err, "--volume picks one");
    assert_contains(run.out, "No tracks: sectors 0 to ");
    assert_span_equal(get_file(*state, arena_printf(*state, "%s/all.img", folder)), raw);
    assert_span_equal(get_file(*state, arena_printf(*state, "%s/2.d80", folder)), made.file);
}

static void the_command_merges_warns_and_guards_its_inputs(void **state)
{
    const char *folder = scratch_folder(*state);
    Run run =
        run_shell(*state,
                  "e5rescue convert samples/worn-1.imd samples/worn-2.td0 -o %s/a.D40 --json | "
                  "jq -c '[.sectors_supplied, .convert.container, .convert.files_checked]'",
                  folder);
    assert_string_equal(run.out, "[718,\"raw\",2]\n[2,\"raw\",2]\n");
    run = run_shell(*state, "e5rescue convert samples/worn-1.imd -o %s/b.dsk --to raw", folder);
    assert_int_equal(run.status, 4);
    assert_contains(run.err, "a raw image cannot mark a sector as bad");
    assert_int_equal(run_shell(*state, "cd %s; e5rescue convert a.D40 -o b.dsk", folder).status, 8);
    assert_int_equal(
        run_shell(*state, "cd %s; e5rescue convert a.D40 b.dsk -o b.dsk --force", folder).status,
        8);
    assert_int_equal(
        run_shell(*state, "cd %s; e5rescue convert a.D40 -o b.dsk --force", folder).status, 0);
    run = run_shell(*state, "cd %s; e5rescue convert a.D40 -o c.td0", folder);
    assert_int_equal(run.status, 16);
    assert_contains(run.err, "imd");
}

static void sectors_draws_a_map_and_lists_the_odd_ones(void **state)
{
    const Run run = run_shell(*state, "e5rescue sectors samples/worn-1.imd");
    assert_int_equal(run.status, 0);
    assert_contains(run.out, "   0          1  9 x 512 MFM  1-9  .-.......\n"
                             "   0       2-39  9 x 512 MFM  1-9  .........\n"
                             "   1          0  9 x 512 MFM  1-9  ......X..\n");
    assert_contains(run.out, "       1     0    2    512  missing (never found");
    assert_contains(run.out, "720 sectors: 718 good (.), 1 bad-crc (X), 1 missing (-)\n");
    assert_contains(run_shell(*state, "e5rescue sectors samples/protected.dsk").out,
                    "weak (2 differing copies)");
}

static void sectors_gives_each_one_s_hash_in_json(void **state)
{
    const char *folder = scratch_folder(*state);
    put_file(*state, folder, "floppy", atari_unformatted(*state, 720, 128));
    put_file(*state, folder, "hard", atari_unformatted(*state, 5000, 256));
    const Run run = run_shell(*state,
                              "cd %s; for f in floppy hard; do e5rescue sectors $f --json | "
                              "jq -c '[.container, (.sectors | length, (last | .cyl, .id, .size, "
                              ".state, .sha256[:8]))]'; done",
                              folder);
    assert_string_equal(run.out, "[\"atr\",720,39,18,128,\"good\",\"38723a2e\"]\n"
                                 "[\"atr\",5000,null,5000,256,\"good\",\"5341e6b2\"]\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(any_file_system_is_read_in_any_container),
        TEST(side_1_may_say_that_it_is_side_0),
        TEST(a_disk_comes_back_from_a_round_trip_byte_for_byte),
        TEST(atari_disks_are_inverted_and_have_long_boot_sectors_on_tracks),
        TEST(a_boot_only_atari_disk_keeps_its_polarity),
        TEST(the_back_of_an_xf551_disk_runs_backwards),
        TEST(double_stepping_is_undone),
        TEST(each_state_that_a_target_cannot_hold_is_named),
        TEST(bytes_beyond_the_format_are_not_dropped_in_silence),
        TEST(dumps_that_fail_in_different_places_merge_to_the_whole),
        TEST(an_atr_merges_with_an_inverted_dump),
        TEST(good_reads_that_disagree_are_reported_and_outvoted),
        TEST(different_disks_are_not_merged),
        TEST(a_repaired_dcm_becomes_an_atr_and_an_scl_a_trd),
        TEST(one_floppy_of_a_hard_disk_can_be_converted),
        TEST(the_command_merges_warns_and_guards_its_inputs),
        TEST(sectors_draws_a_map_and_lists_the_odd_ones),
        TEST(sectors_gives_each_one_s_hash_in_json),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
