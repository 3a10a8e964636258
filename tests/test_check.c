#include "support/support.h"

#include "builder/atari.h"
#include "support/spoil.h"

static Image *examine(const Builder *builder)
{
    return builder_examine(builder->arena, builder_bytes(builder), NULL);
}

static const Finding *expect_error(const Image *image, FindingCode code, const char *path)
{
    const Finding *finding = find_finding(image, code);
    assert_non_null(finding);
    assert_int_equal(finding->severity, SEVERITY_ERROR);
    assert_string_equal(finding->path, path);
    assert_int_equal(image->verdict, VERDICT_DAMAGED);
    return finding;
}

static void expect_whole(const Image *image, Dos dos, const char *path, size_t nth,
                         Confidence grade)
{
    assert_span_equal(read_file(image, path), spoil_content(image->arena, dos, nth));
    assert_int_equal(find_file(image, path)->confidence, grade);
}

static void a_sound_disk_has_no_findings(void **state)
{
    for (Dos dos = 0; dos < DOS_COUNT; dos++) {
        const Image *image = examine(spoil_three_files(*state, dos));
        assert_int_equal(image->verdict, VERDICT_CLEAN);
        assert_int_equal(image->surveys.items[0]->findings.count, 0);
        expect_whole(image, dos, "SECOND.B", 1, CONFIDENCE_UNGRADED);
    }
}

static void a_loop_names_its_sector_and_the_tail_is_found(void **state)
{
    for (Dos dos = DOS_MDOS; dos <= DOS_ATARI; dos++) {
        Builder *builder = spoil_three_files(*state, dos);
        const uint32_t guilty = builder_unit(builder, "SECOND.B", 4);
        spoil_link(builder, "SECOND.B", 4, builder_unit(builder, "SECOND.B", 1));
        const Image *image = examine(builder);
        assert_int_equal(expect_error(image, CODE_LOOP_ERR, "SECOND.B")->unit, guilty);
        assert_null(find_finding(image, CODE_LOST_SECTORS));
        expect_whole(image, dos, "SECOND.B", 1, CONFIDENCE_LIKELY);
    }
}

static void a_link_off_the_disk_is_a_bad_range(void **state)
{
    for (Dos dos = 0; dos < DOS_COUNT; dos++) {
        Builder *builder = spoil_three_files(*state, dos);
        spoil_link(builder, "FIRST.B", 2, dos == DOS_CPM ? 250 : 1000);
        const Image *image = examine(builder);
        expect_error(image, CODE_BAD_RANGE, "FIRST.B");
        expect_whole(image, dos, "FIRST.B", 0, CONFIDENCE_LIKELY);
    }
}

/* Whichever of the two comes first in the directory. */
static void a_collision_is_laid_on_the_intruder(void **state)
{
    static const char *const names[] = {"FIRST.B", "SECOND.B"};
    for (Dos dos = 0; dos < DOS_COUNT; dos++) {
        for (size_t intruder = 0; intruder < 2; intruder++) {
            Builder *builder = spoil_three_files(*state, dos);
            const char *owner = names[1 - intruder];
            const uint32_t shared = builder_unit(builder, owner, 1);
            spoil_link(builder, names[intruder], 2, shared);
            const Image *image = examine(builder);
            const Finding *finding = expect_error(image, CODE_COLLISION, names[intruder]);
            assert_string_equal(finding->other, owner);
            assert_int_equal(finding->unit, shared);
            expect_whole(image, dos, owner, 1 - intruder, CONFIDENCE_UNGRADED);
            expect_whole(image, dos, names[intruder], intruder, CONFIDENCE_LIKELY);
        }
    }
}

static void a_link_into_the_directory_collides_with_it(void **state)
{
    Builder *builder = spoil_three_files(*state, DOS_ATARI);
    spoil_link(builder, "THIRD.B", 1, 362);
    assert_contains(expect_error(examine(builder), CODE_COLLISION, "THIRD.B")->other, "directory");
}

static void a_chain_that_ends_early_gets_its_tail_back(void **state)
{
    for (Dos dos = DOS_MDOS; dos <= DOS_ATARI; dos++) {
        Builder *builder = spoil_three_files(*state, dos);
        spoil_link(builder, "SECOND.B", 3, dos == DOS_MDOS ? 0xE10 : 0);
        const Image *image = examine(builder);
        expect_error(image, CODE_BAD_LENGTH, "SECOND.B");
        expect_whole(image, dos, "SECOND.B", 1, CONFIDENCE_LIKELY);
    }
}

static void a_lost_tail_beats_the_free_sector_next_door(void **state)
{
    Builder *builder = spoil_blank(*state, DOS_MDOS);
    const Span content = spoil_content(*state, DOS_MDOS, 2);
    uint32_t units[] = {14, 15, 16, 30};
    assert_true(builder_save_at(builder, "SPLIT.B", content, (UnitList){units, 4, 4}));
    spoil_link(builder, "SPLIT.B", 2, 14);
    expect_whole(examine(builder), DOS_MDOS, "SPLIT.B", 2, CONFIDENCE_LIKELY);
}

static void a_chain_that_jumps_ahead_gets_its_middle_back(void **state)
{
    for (Dos dos = DOS_MDOS; dos <= DOS_ATARI; dos++) {
        Builder *builder = spoil_three_files(*state, dos);
        spoil_link(builder, "SECOND.B", 1, builder_unit(builder, "SECOND.B", 6));
        expect_whole(examine(builder), dos, "SECOND.B", 1, CONFIDENCE_LIKELY);
    }
}

static void a_sparse_file_does_not_take_a_deleted_files_block(void **state)
{
    Builder *builder = spoil_blank(*state, DOS_CPM);
    const Span content = spoil_content(*state, DOS_CPM, 2);
    assert_true(
        builder_save_at(builder, "SPARSE", content, (UnitList){(uint32_t[]){2, 9, 4, 5}, 4, 4}));
    assert_true(builder_save_at(builder, "TEMP", span_sub(content, 0, 1024),
                                (UnitList){(uint32_t[]){3}, 1, 1}));
    assert_true(builder_erase(builder, "TEMP"));
    spoil_link(builder, "SPARSE", 0, 0);
    const Image *image = examine(builder);
    assert_int_equal(image->verdict, VERDICT_CLEAN);
    assert_true(span_is_all(span_sub(read_file(image, "SPARSE"), 1024, 1024), 0));
}

static void a_collision_that_nothing_settles_leaves_both_in_doubt(void **state)
{
    Builder *builder = spoil_three_files(*state, DOS_CPM);
    const Span content = span_sub(spoil_content(*state, DOS_CPM, 0), 0, 3072);
    assert_true(
        builder_save_at(builder, "SPLIT", content, (UnitList){(uint32_t[]){40, 41, 60}, 3, 3}));
    assert_true(builder_save_at(builder, "SMALL", span_from(content, 2048),
                                (UnitList){(uint32_t[]){60}, 1, 1}));
    builder_poke(builder, 42, 0, span_sub(content, 0, 1024));
    const Image *image = examine(builder);
    assert_span_equal(read_file(image, "SPLIT"), content);
    assert_int_equal(find_file(image, "SMALL")->confidence, CONFIDENCE_DOUBTFUL);
}

static void a_zeroed_sector_is_a_gap_even_in_file_0(void **state)
{
    for (size_t nth = 2; nth <= 5; nth += 3) {
        Builder *builder = spoil_three_files(*state, DOS_ATARI);
        const uint32_t unit = builder_unit(builder, "FIRST.B", nth);
        spoil_wipe(builder, unit, unit, 0);
        const File *file = find_file(examine(builder), "FIRST.B");
        assert_int_equal(file->confidence, nth == 2 ? CONFIDENCE_PARTIAL : CONFIDENCE_DOUBTFUL);
        assert_int_equal(file->size, nth == 2 ? 743 : 625);
    }
}

static void a_spoilt_end_mark_costs_no_bytes(void **state)
{
    Builder *builder = spoil_three_files(*state, DOS_MDOS);
    spoil_link(builder, "FIRST.B", 5, 0xE08);
    expect_whole(examine(builder), DOS_MDOS, "FIRST.B", 0, CONFIDENCE_DOUBTFUL);
}

/* Saving over a name leaves the old version's tail in free space, with the same file number. */
static void a_link_into_an_old_version_is_not_followed(void **state)
{
    static const uint32_t links[][2] = {{3, 10}, {1, 11}};
    for (size_t i = 0; i < COUNT_OF(links); i++) {
        Builder *builder = spoil_blank(*state, DOS_ATARI);
        assert_true(builder_save(builder, "A", spoil_content(*state, DOS_ATARI, 1)) &&
                    builder_erase(builder, "A"));
        assert_true(
            builder_save(builder, "A", span_sub(spoil_content(*state, DOS_ATARI, 2), 0, 490)));
        spoil_link(builder, "A", links[i][0], links[i][1]);
        const Image *image = examine(builder);
        assert_int_equal(image->verdict, VERDICT_DAMAGED);
        assert_span_equal(read_file(image, "A"),
                          span_sub(spoil_content(*state, DOS_ATARI, 2), 0, 490));
    }
}

static void a_freed_sector_is_found_by_either_kind_of_map(void **state)
{
    for (Dos dos = DOS_MDOS; dos <= DOS_ATARI; dos++) {
        Builder *builder = spoil_three_files(*state, dos);
        const uint32_t unit = builder_unit(builder, "FIRST.B", 3);
        spoil_allocation(builder, unit, ALLOCATION_FREE);
        const Image *image = examine(builder);
        const FindingCode code = dos == DOS_MDOS ? CODE_BAD_LINK : CODE_MARKED_FREE;
        assert_int_equal(expect_error(image, code, "FIRST.B")->unit, unit);
        assert_span_equal(read_file(image, "FIRST.B"), spoil_content(*state, dos, 0));
    }
}

static void lost_sectors_are_only_a_warning(void **state)
{
    Builder *builder = spoil_three_files(*state, DOS_ATARI);
    spoil_allocation(builder, 500, ALLOCATION_USED);
    const Image *image = examine(builder);
    assert_int_equal(find_finding(image, CODE_LOST_SECTORS)->unit, 500);
    assert_int_equal(image->verdict, VERDICT_CLEAN);
}

static void an_overwritten_middle_is_a_gap_before_the_tail(void **state)
{
    Builder *builder = spoil_three_files(*state, DOS_ATARI);
    spoil_allocation(builder, builder_unit(builder, "SECOND.B", 3), ALLOCATION_FREE);
    const uint32_t unit = builder_unit(builder, "SECOND.B", 3);
    assert_true(builder_save_at(builder, "LATER", SPAN_LITERAL("later"),
                                (UnitList){(uint32_t[]){unit}, 1, 1}));
    const Image *image = examine(builder);
    const File *file = find_file(image, "SECOND.B");
    assert_int_equal(file->confidence, CONFIDENCE_PARTIAL);
    assert_int_equal(file->gaps.count, 1);
    assert_int_equal(file->gaps.items[0].offset, 375);
    assert_span_equal(span_from(read_file(image, "SECOND.B"), 500),
                      span_from(spoil_content(*state, DOS_ATARI, 1), 500));
}

/* A dump in which the drive failed to step holds one track twice. */
static void a_second_copy_of_its_sectors_is_not_a_tail(void **state)
{
    Builder *builder = spoil_three_files(*state, DOS_ATARI);
    const uint32_t first = builder_unit(builder, "THIRD.B", 0);
    uint8_t sector[128];
    spoil_wipe(builder, first + 2, first + 2, 0);
    for (uint32_t i = 0; i < 2; i++) {
        volume_read(builder->survey->volume, first + i, sector);
        builder_poke(builder, first + 3 + i, 0, SPAN_OF(sector));
        spoil_allocation(builder, first + 3 + i, ALLOCATION_USED);
    }
    const File *file = find_file(examine(builder), "THIRD.B");
    assert_int_equal(file->confidence, CONFIDENCE_PARTIAL);
    assert_int_equal(file->size, 250);
}

static void an_image_cut_inside_a_file_names_the_hole(void **state)
{
    const Builder *builder = spoil_three_files(*state, DOS_MDOS);
    const Span cut = span_sub(builder_bytes(builder), 0, builder_unit(builder, "THIRD.B", 2) * 512);
    const Image *image = builder_examine(*state, cut, NULL);
    expect_error(image, CODE_BAD_SECTOR, "THIRD.B");
    assert_non_null(find_finding(image, CODE_TRUNCATED));
    const File *file = find_file(image, "THIRD.B");
    assert_int_equal(file->confidence, CONFIDENCE_PARTIAL);
    assert_int_equal(file->gaps.items[0].offset, 1024);
    assert_int_equal(file->gaps.items[0].size, file->size - 1024);
    assert_span_equal(span_sub(read_file(image, "THIRD.B"), 0, 1024),
                      span_sub(spoil_content(*state, DOS_MDOS, 2), 0, 1024));
    expect_whole(image, DOS_MDOS, "SECOND.B", 1, CONFIDENCE_UNGRADED);
}

static void a_bad_sector_is_an_error_only_in_a_file(void **state)
{
    for (Dos dos = 0; dos < DOS_COUNT; dos++) {
        Builder *builder = spoil_three_files(*state, dos);
        const uint32_t unit = builder_unit(builder, "FIRST.B", 1);
        const Image *hurt = builder_examine(*state, spoil_crc(builder, unit), NULL);
        assert_int_equal(expect_error(hurt, CODE_BAD_SECTOR, "FIRST.B")->unit, unit);
        assert_string_equal(find_file(hurt, "FIRST.B")->gaps.items[0].cause, "bad-crc");
        const Image *spared = builder_examine(*state, spoil_crc(builder, 100), NULL);
        assert_int_equal(find_finding(spared, CODE_BAD_SECTOR)->severity, SEVERITY_WARNING);
        assert_int_equal(spared->verdict, VERDICT_CLEAN);
    }
}

static void a_wiped_fat_is_one_finding_and_costs_no_file(void **state)
{
    Builder *builder = spoil_three_files(*state, DOS_MDOS);
    spoil_wipe(builder, 1, 5, 0);
    const Image *image = examine(builder);
    assert_non_null(find_finding(image, CODE_LOST_MAP));
    assert_int_equal(image_count_findings(image, SEVERITY_ERROR), 1);
    expect_whole(image, DOS_MDOS, "SECOND.B", 1, CONFIDENCE_LIKELY);
}

static void a_repeated_name_gets_a_path_of_its_own(void **state)
{
    Builder *builder = spoil_three_files(*state, DOS_ATARI);
    builder_poke(builder, 361, 2 * 16 + 5, SPAN_LITERAL("FIRST"));
    const Image *image = examine(builder);
    assert_string_equal(find_finding(image, CODE_DUPLICATE_NAME)->path, "FIRST~2.B");
    expect_whole(image, DOS_ATARI, "FIRST~2.B", 2, CONFIDENCE_UNGRADED);
}

static void a_directory_inside_itself_is_a_loop(void **state)
{
    Builder *builder = builder_start(*state, atari_blank(*state, ATARI_MYDOS, 720, 128), NULL);
    assert_true(builder_mkdir(builder, "OUTER", 8) && builder_mkdir(builder, "OUTER/INNER", 8));
    const uint32_t outer = builder_unit(builder, "OUTER", 0);
    const uint8_t first[] = {(uint8_t)outer, (uint8_t)(outer >> 8)};
    builder_poke(builder, outer, 3, SPAN_OF(first));
    expect_error(examine(builder), CODE_LOOP_ERR, "OUTER/INNER");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_sound_disk_has_no_findings),
        TEST(a_loop_names_its_sector_and_the_tail_is_found),
        TEST(a_link_off_the_disk_is_a_bad_range),
        TEST(a_collision_is_laid_on_the_intruder),
        TEST(a_link_into_the_directory_collides_with_it),
        TEST(a_chain_that_ends_early_gets_its_tail_back),
        TEST(a_lost_tail_beats_the_free_sector_next_door),
        TEST(a_chain_that_jumps_ahead_gets_its_middle_back),
        TEST(a_sparse_file_does_not_take_a_deleted_files_block),
        TEST(a_collision_that_nothing_settles_leaves_both_in_doubt),
        TEST(a_zeroed_sector_is_a_gap_even_in_file_0),
        TEST(a_spoilt_end_mark_costs_no_bytes),
        TEST(a_link_into_an_old_version_is_not_followed),
        TEST(a_freed_sector_is_found_by_either_kind_of_map),
        TEST(lost_sectors_are_only_a_warning),
        TEST(an_overwritten_middle_is_a_gap_before_the_tail),
        TEST(a_second_copy_of_its_sectors_is_not_a_tail),
        TEST(an_image_cut_inside_a_file_names_the_hole),
        TEST(a_bad_sector_is_an_error_only_in_a_file),
        TEST(a_wiped_fat_is_one_finding_and_costs_no_file),
        TEST(a_repeated_name_gets_a_path_of_its_own),
        TEST(a_directory_inside_itself_is_a_loop),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
