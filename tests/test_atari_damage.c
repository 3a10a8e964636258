/* Atari disks that are odd, damaged, or not ours. */
#include "support/atari.h"

#include "base/limits.h"
#include "repair/plan.h"

typedef struct Fixture {
    Builder *disk;
    Span one, two, three; /* in sectors 4-8, 9-13 and 14-18 of a single-density disk */
} Fixture;

static Fixture with_files(Builder *disk)
{
    Fixture fixture = {.disk = disk};
    fixture.one = atari_save(disk, "ONE", 600);
    fixture.two = atari_save(disk, "TWO", 610);
    fixture.three = atari_save(disk, "THREE", 620);
    return fixture;
}

static Fixture dos2(Arena *arena)
{
    return with_files(atari_start(arena, ATARI_DOS2, 0, 128));
}

static const Image *expect(const Builder *disk, FindingCode code, Severity severity)
{
    const Image *image = atari_examine(disk);
    const Finding *finding = find_finding(image, code);
    assert_non_null(finding);
    assert_int_equal(finding->severity, severity);
    assert_true(severity != SEVERITY_NOTE || !finding->fix);
    assert_int_equal(image->verdict, severity == SEVERITY_ERROR ? VERDICT_DAMAGED : VERDICT_CLEAN);
    return image;
}

static bool holds(const Image *image, Span content)
{
    const Survey *survey = image->surveys.items[0];
    for (size_t i = 0; i < survey->files.count; i++)
        if (span_equal(survey_read(image->arena, survey, &survey->files.items[i].pieces), content))
            return true;
    return false;
}

static void fill_with_noise(Builder *disk, uint32_t first, uint32_t last)
{
    Random random = {first};
    for (uint32_t sector = first; sector <= last; sector++)
        assert_true(volume_write(disk->survey->volume, sector, 0,
                                 builder_noise(disk->arena, &random, 128)));
    builder_refresh(disk);
}

static void broken_links_are_named(void **state)
{
    static const uint32_t faults[][2] = {{10, CODE_LOOP_ERR},   {15, CODE_COLLISION},
                                         {361, CODE_COLLISION}, {1000, CODE_BAD_RANGE},
                                         {2, CODE_BAD_RANGE},   {500, CODE_BAD_LINK}};
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        Builder *disk = dos2(*state).disk;
        atari_relink(disk, 11, faults[i][0]);
        const Image *image = expect(disk, faults[i][1], SEVERITY_ERROR);
        assert_string_equal(find_finding(image, faults[i][1])->path, "TWO");
    }
}

static void an_impossible_byte_count_is_a_bad_link(void **state)
{
    Builder *disk = dos2(*state).disk;
    builder_poke(disk, 10, 127, SPAN_LITERAL("\x7E"));
    expect(disk, CODE_BAD_LINK, SEVERITY_ERROR);
}

static void files_numbered_0_throughout_still_read(void **state)
{
    const Fixture fixture = dos2(*state);
    for (uint32_t sector = 9; sector <= 18; sector++)
        builder_poke(fixture.disk, sector, 125, SPAN_LITERAL("\0"));
    atari_poke_slot(fixture.disk, 2, 0, SPAN_LITERAL("\x80"));
    const Image *image = expect(fixture.disk, CODE_BAD_LINK, SEVERITY_WARNING);
    assert_span_equal(read_file(image, "TWO"), fixture.two);
    assert_span_equal(read_file(image, "THREE"), fixture.three);
}

static void an_inverse_name_is_escaped_and_only_warned_of(void **state)
{
    const Fixture fixture = dos2(*state);
    atari_poke_slot(fixture.disk, 1, 5, SPAN_LITERAL("\xD4/\x1B"));
    const Image *image = expect(fixture.disk, CODE_INVALID_FILENAME, SEVERITY_WARNING);
    assert_span_equal(read_file(image, "%D4%2F%1B"), fixture.two);
}

static void an_unclosed_file_is_recoverable_and_no_damage(void **state)
{
    const Fixture fixture = dos2(*state);
    assert_true(builder_erase(fixture.disk, "TWO"));
    atari_poke_slot(fixture.disk, 1, 0, SPAN_LITERAL("\x43\0\0"));
    const Image *image = expect(fixture.disk, CODE_ODD_ENTRY, SEVERITY_NOTE);
    atari_expect_sound(image);
    assert_int_equal(find_file(image, "TWO")->state, FILE_DELETED);
    assert_span_equal(read_file(image, "TWO"), fixture.two);
}

static void banners_are_no_damage(void **state)
{
    Builder *disk = dos2(*state).disk;
    atari_poke_slot(disk, 3, 0,
                    SPAN_LITERAL("\x60\xC3\x02\x04\0"
                                 "1 Hello all"));
    atari_poke_slot(disk, 4, 0, SPAN_LITERAL("\x42\0\0\0\0-----------"));
    atari_poke_slot(disk, 5, 0, SPAN_LITERAL("\x62\0\0\x71\x01GAMES   NO1"));
    const Image *image = expect(disk, CODE_ODD_ENTRY, SEVERITY_NOTE);
    atari_expect_sound(image);
    assert_true(find_file(image, "GAMES.NO1")->entry->flags & ENTRY_DECORATIVE);
}

static void a_file_with_a_spoilt_count_is_no_banner(void **state)
{
    const Fixture fixture = dos2(*state);
    atari_poke_slot(fixture.disk, 1, 1, SPAN_LITERAL("\0\0"));
    assert_span_equal(read_file(expect(fixture.disk, CODE_BAD_LENGTH, SEVERITY_ERROR), "TWO"),
                      fixture.two);
}

/* The fault must be found, and its fix must restore the disk byte for byte. */
static void spoil_and_fix(Builder *disk, uint32_t sector, uint32_t offset, Span bytes,
                          FindingCode code, Severity severity)
{
    const Span before = builder_bytes(disk);
    builder_poke(disk, sector, offset, bytes);
    atari_apply_fix(disk, code, severity);
    assert_span_equal(builder_bytes(disk), before);
}

static void vtoc_numbers_are_put_right(void **state)
{
    Builder *disk = dos2(*state).disk;
    spoil_and_fix(disk, 360, 3, SPAN_LITERAL("\x11\x01"), CODE_BAD_COUNT, SEVERITY_WARNING);
    spoil_and_fix(disk, 360, 1, SPAN_LITERAL("\xBC\x02"), CODE_BAD_COUNT, SEVERITY_WARNING);
    spoil_and_fix(disk, 360, 0, SPAN_LITERAL("\x77"), CODE_BAD_HEADER, SEVERITY_WARNING);
    builder_poke(disk, 360, 0, SPAN_LITERAL("\0"));
    expect(disk, CODE_BAD_HEADER, SEVERITY_NOTE);

    disk = with_files(atari_start(*state, ATARI_DOS25, 0, 128)).disk;
    spoil_and_fix(disk, 1024, 122, SPAN_LITERAL("\x05"), CODE_BAD_COUNT, SEVERITY_WARNING);
    builder_poke(disk, 1024, 3, SPAN_LITERAL("\x55"));
    expect(disk, CODE_BAD_COUNT, SEVERITY_NOTE);
}

static void a_hard_disk_sized_wrongly_is_put_right(void **state)
{
    Builder *disk = with_files(atari_start(*state, ATARI_MYDOS, 5000, 256)).disk;
    spoil_and_fix(disk, 360, 0, SPAN_LITERAL("\x02"), CODE_BAD_HEADER, SEVERITY_ERROR);
    spoil_and_fix(disk, 360, 1, SPAN_LITERAL("\xB2\x12"), CODE_BAD_COUNT, SEVERITY_WARNING);

    const Span before = builder_bytes(disk);
    builder_poke(disk, 360, 1, SPAN_LITERAL("\x42\x14"));
    builder_poke(disk, 358, 123, SPAN_LITERAL("\xFF\xFF\xFF")); /* sectors 5000 to 5023 */
    atari_apply_fix(disk, CODE_BAD_COUNT, SEVERITY_WARNING);
    assert_span_equal(builder_bytes(disk), before);
}

static void spoilt_flags_are_put_right(void **state)
{
    const Fixture fixture = dos2(*state);
    spoil_and_fix(fixture.disk, 361, 16, SPAN_LITERAL("\x5A"), CODE_BAD_ENTRY, SEVERITY_WARNING);
    spoil_and_fix(fixture.disk, 361, 16, SPAN_LITERAL("\0"), CODE_BAD_ENTRY, SEVERITY_WARNING);
    atari_poke_slot(fixture.disk, 1, 0, SPAN_LITERAL("\0"));
    assert_span_equal(read_file(atari_examine(fixture.disk), "THREE"), fixture.three);
}

static void a_junk_entry_costs_only_itself(void **state)
{
    const Fixture fixture = dos2(*state);
    assert_true(builder_erase(fixture.disk, "TWO"));
    atari_poke_slot(fixture.disk, 1, 0, SPAN_LITERAL("not an entry 123"));
    const Image *image = expect(fixture.disk, CODE_BAD_ENTRY, SEVERITY_ERROR);
    assert_span_equal(read_file(image, "THREE"), fixture.three);
    atari_apply_fix(fixture.disk, CODE_BAD_ENTRY, SEVERITY_ERROR);
    atari_expect_sound(atari_examine(fixture.disk));
}

static void one_lost_directory_sector_costs_only_its_entries(void **state)
{
    for (int blank = 0; blank < 2; blank++) {
        Builder *disk = atari_start(*state, ATARI_DOS2, 0, 128);
        const Span first = atari_save(disk, "FIRST", 400);
        for (int i = 1; i < 9; i++)
            atari_save(disk, arena_printf(*state, "F%d", i), 200);
        const Span last = atari_save(disk, "LAST", 400);
        if (blank)
            atari_fill(disk, 361, 361, 0);
        else
            fill_with_noise(disk, 361, 361);
        const Image *image = expect(disk, CODE_BAD_ENTRY, SEVERITY_ERROR);
        assert_int_equal(find_file(image, "LAST")->state, FILE_LIVE);
        assert_true(holds(image, first) && holds(image, last));
        atari_apply_fix(disk, CODE_BAD_ENTRY, SEVERITY_ERROR);
        expect(disk, CODE_LOST_SECTORS, SEVERITY_WARNING);
    }
}

static void files_outlive_their_directory_and_vtoc(void **state)
{
    static const uint32_t formats[][3] = {{ATARI_DOS2, 0, 128},
                                          {ATARI_DOS2, 0, 256},
                                          {ATARI_DOS25, 0, 128},
                                          {ATARI_MYDOS, 1440, 256}};
    static const uint32_t wipes[][3] = {
        {361, 368, 0}, {361, 368, 0xE5}, {361, 368, 0x1A}, {360, 360, 0}, {360, 368, 0}};
    for (size_t i = 0; i < COUNT_OF(formats) * COUNT_OF(wipes); i++) {
        const uint32_t *format = formats[i % COUNT_OF(formats)];
        const uint32_t *wipe = wipes[i / COUNT_OF(formats)];
        const Fixture fixture = with_files(atari_start(*state, format[0], format[1], format[2]));
        atari_fill(fixture.disk, wipe[0], wipe[1], (uint8_t)wipe[2]);
        const Image *image = atari_examine(fixture.disk);
        assert_int_equal(image->verdict, VERDICT_DAMAGED);
        const Volume *volume = image->surveys.items[0]->volume;
        assert_int_equal(volume->map_lost, wipe[0] == 360);
        assert_int_equal(volume->directory_lost, wipe[1] == 368);
        assert_string_equal(volume->title, fixture.disk->probed->title);
        assert_true(holds(image, fixture.one) && holds(image, fixture.three));

        const Image *after = plan_repair(*state, image, &(RepairOptions){0})->after;
        atari_expect_sound(after);
        assert_int_equal(after->surveys.items[0]->tally.live, 3);
    }
}

static void old_entries_behind_a_wiped_sector_do_not_hide_the_loss(void **state)
{
    const Fixture fixture = dos2(*state);
    atari_poke_slot(fixture.disk, 9, 0, SPAN_LITERAL("\x80\x02\0\x90\0OLD        "));
    atari_fill(fixture.disk, 361, 361, 0);
    const Image *image = expect(fixture.disk, CODE_LOST_DIRECTORY, SEVERITY_ERROR);
    const Image *after = plan_repair(*state, image, &(RepairOptions){0})->after;
    assert_int_equal(after->surveys.items[0]->tally.live, 3);
    assert_int_equal(find_file(after, "OLD")->state, FILE_DELETED);
}

static void any_noise_over_the_directory_is_one_loss(void **state)
{
    Builder *disk = dos2(*state).disk;
    Random random = {6};
    for (int round = 0; round < 300; round++) {
        for (uint32_t sector = 361; sector <= 368; sector++)
            builder_poke(disk, sector, 0, builder_noise(*state, &random, 128));
        assert_true(disk->survey->volume->directory_lost);
        assert_int_equal(disk->survey->findings.count, 1);
    }
}

static void a_quick_format_leaves_the_names_in_subdirectories(void **state)
{
    Builder *disk = atari_start(*state, ATARI_MYDOS, 1440, 256);
    const Span top = atari_save(disk, "TOP", 1000);
    assert_true(builder_mkdir(disk, "A", 8) && builder_mkdir(disk, "A/B", 8));
    const Span deep = atari_save(disk, "A/B/DEEP.TXT", 1000);
    assert_true(atari_driver.blank_map(disk->survey->volume));
    assert_true(atari_driver.blank_directory(disk->survey->volume));
    const Image *image = atari_examine(disk);
    atari_expect_sound(image);
    assert_int_equal(find_file(image, "DIR8/B/DEEP.TXT")->state, FILE_ORPHAN);
    assert_span_equal(read_file(image, "DIR8/B/DEEP.TXT"), deep);
    assert_true(holds(image, top));
}

static void a_directory_inside_itself_is_read_once(void **state)
{
    Builder *disk = atari_start(*state, ATARI_MYDOS, 720, 128);
    assert_true(builder_mkdir(disk, "A", 8));
    builder_poke(disk, 4, 0, SPAN_LITERAL("\x10\x08\0\x04\0SELF       "));
    builder_poke(disk, 4, 16, SPAN_LITERAL("\x10\x08\0\x69\x01ROOT       "));
    assert_int_equal(expect(disk, CODE_LOOP_ERR, SEVERITY_ERROR)->surveys.items[0]->files.count, 3);
}

static void directories_are_followed_only_so_deep(void **state)
{
    Builder *disk = atari_start(*state, ATARI_MYDOS, 720, 128);
    const char *path = "D";
    for (int depth = 0; depth <= LIMIT_DIRECTORY_DEPTH; depth++) {
        assert_true(builder_mkdir(disk, path, 8));
        path = arena_printf(*state, "%s/D", path);
    }
    expect(disk, CODE_LIMIT, SEVERITY_WARNING);
}

static void a_boot_disk_has_no_file_system(void **state)
{
    Builder *disk = atari_start(*state, ATARI_DOS2, 0, 128);
    fill_with_noise(disk, 1, 359);
    const Image *image = atari_examine(disk); /* behind an empty directory */
    atari_expect_sound(image);
    assert_false(builder_save(builder_start(*state, builder_bytes(disk), NULL), "A", (Span){0}));

    fill_with_noise(disk, 361, 500);
    assert_int_equal(atari_examine(disk)->verdict, VERDICT_NO_FILESYSTEM);
    fill_with_noise(disk, 360, 360);
    assert_int_equal(atari_examine(disk)->verdict, VERDICT_NO_FILESYSTEM);
    atari_fill(disk, 360, 368, 0);
    assert_int_equal(atari_examine(disk)->verdict, VERDICT_NO_FILESYSTEM);
}

static void hidden_data_is_not_a_lost_directory(void **state)
{
    Builder *disk = atari_start(*state, ATARI_DOS2, 0, 128);
    for (uint32_t sector = 4; sector < 200; sector++)
        assert_true(atari_driver.set_allocation(disk->survey->volume, sector, ALLOCATION_USED));
    fill_with_noise(disk, 4, 199);
    expect(disk, CODE_LOST_SECTORS, SEVERITY_WARNING);
}

static void expect_foreign(Arena *arena, uint32_t sector_size, uint32_t sector, Span bytes,
                           const char *name)
{
    const Span blank = atari_unformatted(arena, 720, sector_size);
    uint8_t *file = arena_copy(arena, blank.data, blank.size);
    memcpy(file + atari_offset(sector, sector_size), bytes.data, bytes.size);
    const Image *image = builder_examine(arena, (Span){file, blank.size}, NULL);
    assert_int_equal(image->verdict, VERDICT_NO_FILESYSTEM);
    assert_string_equal(image->foreign, name);
}

static void other_doses_are_named(void **state)
{
    const uint8_t sparta[33] = {[6] = 0x4C, [7] = 0x80, [32] = 0x20};
    const uint8_t dos3[16] = {[14] = 0x57, [15] = 0xA5};
    expect_foreign(*state, 128, 1, SPAN_OF(sparta), "SpartaDOS");
    expect_foreign(*state, 512, 1, SPAN_OF(sparta), "SpartaDOS");
    expect_foreign(*state, 128, 16, SPAN_OF(dos3), "Atari DOS 3");
    expect_foreign(*state, 256, 1, SPAN_LITERAL("X\x03"), "Atari DOS XE");
    expect_foreign(*state, 128, 360, SPAN_LITERAL("\x41\xC0\x02LiteDOS"), "LiteDOS");
}

static void stray_bytes_never_hurt_a_file_that_they_miss(void **state)
{
    const Fixture fixture = dos2(*state);
    assert_true(builder_mkdir(fixture.disk, "SUB", 8));
    atari_save(fixture.disk, "SUB/FOUR", 500);
    const Span sound = builder_bytes(fixture.disk);
    Random random = {3};
    for (int round = 0; round < 200; round++) {
        Arena *arena = arena_child(*state);
        uint8_t *file = arena_copy(arena, sound.data, sound.size);
        for (int i = 0; i < 2; i++) {
            file[atari_offset(360, 128) + random_below(&random, 16)] ^=
                (uint8_t)random_next(&random);
            file[atari_offset(361, 128) + 16 + random_below(&random, 64)] ^=
                (uint8_t)random_next(&random);
            file[atari_offset(19, 128) + random_below(&random, 32)] ^=
                (uint8_t)random_next(&random);
            file[atari_offset(10 + random_below(&random, 20), 128) - 2] ^=
                (uint8_t)random_next(&random);
        }
        assert_span_equal(read_file(builder_examine(arena, (Span){file, sound.size}, NULL), "ONE"),
                          fixture.one);
        arena_free(arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(broken_links_are_named),
        TEST(an_impossible_byte_count_is_a_bad_link),
        TEST(files_numbered_0_throughout_still_read),
        TEST(an_inverse_name_is_escaped_and_only_warned_of),
        TEST(an_unclosed_file_is_recoverable_and_no_damage),
        TEST(banners_are_no_damage),
        TEST(a_file_with_a_spoilt_count_is_no_banner),
        TEST(vtoc_numbers_are_put_right),
        TEST(a_hard_disk_sized_wrongly_is_put_right),
        TEST(spoilt_flags_are_put_right),
        TEST(a_junk_entry_costs_only_itself),
        TEST(one_lost_directory_sector_costs_only_its_entries),
        TEST(files_outlive_their_directory_and_vtoc),
        TEST(old_entries_behind_a_wiped_sector_do_not_hide_the_loss),
        TEST(any_noise_over_the_directory_is_one_loss),
        TEST(a_quick_format_leaves_the_names_in_subdirectories),
        TEST(a_directory_inside_itself_is_read_once),
        TEST(directories_are_followed_only_so_deep),
        TEST(a_boot_disk_has_no_file_system),
        TEST(hidden_data_is_not_a_lost_directory),
        TEST(other_doses_are_named),
        TEST(stray_bytes_never_hurt_a_file_that_they_miss),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
