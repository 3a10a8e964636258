#include "support/support.h"

#include "builder/atari.h"
#include "ops/save_repair.h"
#include "support/spoil.h"

static const RepairOptions defaults;

static Plan *plan_for(Arena *arena, Span file, const RepairOptions *options)
{
    return plan_repair(arena, builder_examine(arena, file, NULL), options);
}

/* The code is found, repaired, gone on a second check, and undone byte for byte. */
static Image *repair_and_undo(Arena *arena, Span file, FindingCode code,
                              const RepairOptions *options)
{
    const Plan *plan = plan_for(arena, file, options);
    assert_non_null(find_finding(plan->image, code));
    const char *folder = scratch_folder(arena);
    const char *restored = arena_printf(arena, "%s/old", folder);
    SavedRepair saved;
    Error error;
    if (!repair_save(arena, plan, arena_printf(arena, "%s/new", folder), false, &saved, &error) ||
        !repair_undo(arena, saved.path, saved.undo_path, restored, false, &(Digest){0}, &error))
        fail_msg("%s", error.text);
    assert_span_equal(get_file(arena, restored), file);

    Image *after = builder_examine(arena, get_file(arena, saved.path), NULL);
    const Finding *left = find_finding(after, code);
    assert_true(!left || left->severity == SEVERITY_NOTE);
    assert_int_equal(after->verdict, VERDICT_CLEAN);
    assert_int_equal(plan_count(plan_repair(arena, after, options), STEP_PLANNED), 0);
    return after;
}

static void expect_disk_restored(Builder *builder, Span sound, FindingCode code)
{
    const Image *after = repair_and_undo(builder->arena, builder_bytes(builder), code, &defaults);
    assert_span_equal(after->source.bytes, sound);
}

static void each_broken_link_is_put_back_as_it_was(void **state)
{
    for (Dos dos = 0; dos < DOS_COUNT; dos++) {
        const Builder *model = spoil_three_files(*state, dos);
        const struct {
            uint32_t target;
            FindingCode code;
        } faults[] = {
            {builder_unit(model, "SECOND.B", 1), dos == DOS_CPM ? CODE_COLLISION : CODE_LOOP_ERR},
            {builder_unit(model, "FIRST.B", 1), CODE_COLLISION},
            {builder_unit(model, "THIRD.B", 1), CODE_COLLISION},
            {dos == DOS_CPM ? 250 : 1000, CODE_BAD_RANGE},
            {dos == DOS_CPM ? 0 : 600, dos == DOS_CPM ? CODE_BAD_LENGTH : CODE_BAD_LINK},
        };
        for (size_t i = 0; i < COUNT_OF(faults); i++) {
            Builder *builder = spoil_three_files(*state, dos);
            spoil_link(builder, "SECOND.B", 4, faults[i].target);
            expect_disk_restored(builder, builder_bytes(model), faults[i].code);
        }
    }
}

static void lengths_and_maps_are_put_back_as_they_were(void **state)
{
    for (Dos dos = DOS_MDOS; dos <= DOS_ATARI; dos++) {
        const Span sound = builder_bytes(spoil_three_files(*state, dos));
        Builder *builder = spoil_three_files(*state, dos);
        spoil_length(builder, "FIRST.B");
        expect_disk_restored(builder, sound, CODE_BAD_LENGTH);

        builder = spoil_three_files(*state, dos);
        spoil_allocation(builder, builder_unit(builder, "FIRST.B", 2), ALLOCATION_FREE);
        expect_disk_restored(builder, sound, dos == DOS_MDOS ? CODE_BAD_LINK : CODE_MARKED_FREE);

        builder = spoil_three_files(*state, dos);
        spoil_wipe(builder, dos == DOS_MDOS ? 1 : 360, dos == DOS_MDOS ? 5 : 360, 0);
        expect_disk_restored(builder, sound, CODE_LOST_MAP);
    }
}

static void a_count_and_a_file_number_are_put_back(void **state)
{
    const Span sound = builder_bytes(spoil_three_files(*state, DOS_ATARI));
    Builder *builder = spoil_three_files(*state, DOS_ATARI);
    builder_poke(builder, 360, 3, SPAN_LITERAL("\x01"));
    expect_disk_restored(builder, sound, CODE_BAD_COUNT);

    builder = spoil_three_files(*state, DOS_ATARI);
    builder_poke(builder, builder_unit(builder, "SECOND.B", 3), 125, SPAN_LITERAL("\x24"));
    expect_disk_restored(builder, sound, CODE_BAD_LINK);
}

static bool holds_live(const Image *image, Span content)
{
    const Survey *survey = image->surveys.items[0];
    for (size_t i = 0; i < survey->files.count; i++)
        if (survey->files.items[i].state == FILE_LIVE &&
            span_equal(survey_read(image->arena, survey, &survey->files.items[i].pieces), content))
            return true;
    return false;
}

static void a_wiped_directory_and_boot_sector_are_rebuilt(void **state)
{
    static const struct {
        Dos dos;
        uint32_t first, last;
        uint8_t filler;
        FindingCode code;
    } cases[] = {{DOS_MDOS, 6, 13, 0xE5, CODE_LOST_DIRECTORY},
                 {DOS_ATARI, 361, 368, 0, CODE_LOST_DIRECTORY},
                 {DOS_MDOS, 0, 0, 0, CODE_BAD_HEADER}};
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        Builder *builder = spoil_three_files(*state, cases[c].dos);
        spoil_wipe(builder, cases[c].first, cases[c].last, cases[c].filler);
        const Image *after =
            repair_and_undo(*state, builder_bytes(builder), cases[c].code, &defaults);
        for (size_t nth = 0; nth < 3; nth++)
            assert_true(holds_live(after, spoil_content(*state, cases[c].dos, nth)));
    }
}

static void a_junk_entry_is_cleared(void **state)
{
    Builder *builder = spoil_three_files(*state, DOS_CPM);
    builder_poke(builder, 0, 5 * 32, builder_noise(*state, &(Random){3}, 32));
    builder_poke(builder, 0, 5 * 32, SPAN_LITERAL("\x00"));
    const Image *after = repair_and_undo(*state, builder_bytes(builder), CODE_BAD_ENTRY, &defaults);
    assert_true(holds_live(after, spoil_content(*state, DOS_CPM, 2)));
}

static void where_the_owner_cannot_be_told_each_gets_a_copy(void **state)
{
    Builder *builder = spoil_three_files(*state, DOS_MDOS);
    uint8_t directory[512];
    volume_read(builder->survey->volume, 6, directory);
    directory[1] = 'T';
    builder_poke(builder, 6, 3 * 32, (Span){directory, 32});
    const Plan *plan = plan_for(*state, builder_bytes(builder), &defaults);
    assert_true(plan->steps.items[0].guess);
    const Image *after = repair_and_undo(*state, builder_bytes(builder), CODE_COLLISION, &defaults);
    assert_span_equal(read_file(after, "FIRST.B"), spoil_content(*state, DOS_MDOS, 0));
    assert_span_equal(read_file(after, "TIRST.B"), spoil_content(*state, DOS_MDOS, 0));
}

static void a_cut_file_keeps_its_remainder_as_a_file(void **state)
{
    Builder *builder = spoil_three_files(*state, DOS_ATARI);
    spoil_link(builder, "SECOND.B", 3, 1000);
    spoil_length(builder, "SECOND.B");
    const Image *after = repair_and_undo(*state, builder_bytes(builder), CODE_BAD_RANGE, &defaults);
    const Span content = spoil_content(*state, DOS_ATARI, 1);
    assert_span_equal(read_file(after, "SECOND.B"), span_sub(content, 0, 500));
    assert_true(holds_live(after, span_from(content, 500)));
}

static void a_new_entry_spares_the_names_of_deleted_files(void **state)
{
    for (Dos dos = DOS_MDOS; dos <= DOS_ATARI; dos++) {
        Builder *builder = spoil_three_files(*state, dos);
        assert_true(builder_erase(builder, "FIRST.B"));
        spoil_link(builder, "SECOND.B", 3, 1000);
        spoil_length(builder, "SECOND.B");
        const Image *after =
            repair_and_undo(*state, builder_bytes(builder), CODE_BAD_RANGE, &defaults);
        assert_int_equal(after->surveys.items[0]->tally.live, 3);
        assert_span_equal(read_file(after, "FIRST.B"), spoil_content(*state, dos, 0));
    }
}

static void a_copy_spares_even_the_blank_parts_of_a_deleted_file(void **state)
{
    Builder *builder = spoil_three_files(*state, DOS_MDOS);
    Buffer picture = {.arena = *state};
    buffer_text(&picture, "top");
    buffer_fill(&picture, 0, 6000);
    buffer_text(&picture, "bottom");
    assert_true(builder_save(builder, "PICTURE.B", buffer_span(&picture)) &&
                builder_erase(builder, "PICTURE.B"));
    uint8_t directory[512];
    volume_read(builder->survey->volume, 6, directory);
    directory[1] = 'T';
    builder_poke(builder, 6, 4 * 32, (Span){directory, 32});
    const Image *after = repair_and_undo(*state, builder_bytes(builder), CODE_COLLISION, &defaults);
    assert_span_equal(read_file(after, "PICTURE.B"), buffer_span(&picture));
}

static void a_directory_entry_is_pointed_back_at_its_files(void **state)
{
    Builder *builder = builder_start(*state, atari_blank(*state, ATARI_MYDOS, 720, 128), NULL);
    assert_true(builder_mkdir(builder, "DIR", 8) &&
                builder_save(builder, "DIR/DEEP", spoil_content(*state, DOS_ATARI, 0)));
    const Span sound = builder_bytes(builder);
    builder_poke(builder, 361, 4, SPAN_LITERAL("\xF0"));
    expect_disk_restored(builder, sound, CODE_BAD_RANGE);
}

static void a_record_count_beyond_the_blocks_is_lowered(void **state)
{
    Builder *builder = spoil_three_files(*state, DOS_CPM);
    builder_poke(builder, 0, 2 * 32 + 15, SPAN_LITERAL("\x80"));
    const Image *after =
        repair_and_undo(*state, builder_bytes(builder), CODE_BAD_LENGTH, &defaults);
    assert_int_equal(find_file(after, "THIRD.B")->size, 4096);
}

static void nothing_is_freed_while_a_directory_is_unreadable(void **state)
{
    Builder *builder = spoil_three_files(*state, DOS_MDOS);
    spoil_allocation(builder, 300, ALLOCATION_USED);
    const Plan *plan = plan_for(*state, spoil_crc(builder, 8), &(RepairOptions){.free_lost = true});
    assert_int_equal(plan->after->surveys.items[0]->units[300].allocation, ALLOCATION_USED);
}

static void a_bad_sector_is_fenced_and_the_step_admits_the_loss(void **state)
{
    for (Dos dos = 0; dos < DOS_COUNT; dos++) {
        Builder *builder = spoil_three_files(*state, dos);
        const Span file = spoil_crc(builder, builder_unit(builder, "SECOND.B", 2));
        assert_true(plan_for(*state, file, &defaults)->steps.items[0].incomplete);
        const Image *after = repair_and_undo(*state, file, CODE_BAD_SECTOR, &defaults);
        assert_string_equal(after->disk->container, "edsk");
        assert_span_equal(read_file(after, "SECOND.B"), spoil_content(*state, dos, 1));
    }
}

static void names_and_lost_sectors_wait_to_be_asked_for(void **state)
{
    Builder *builder = spoil_three_files(*state, DOS_ATARI);
    builder_poke(builder, 361, 16 + 5, SPAN_LITERAL("\xD3"));
    builder_poke(builder, 361, 32 + 5, SPAN_LITERAL("FIRST"));
    spoil_allocation(builder, 500, ALLOCATION_USED);
    const Span file = builder_bytes(builder);
    const Plan *plan = plan_for(*state, file, &defaults);
    assert_int_equal(plan_count(plan, STEP_ON_REQUEST), 3);
    assert_int_equal(draft_patches(plan->draft)->count, 0);

    const Image *after =
        repair_and_undo(*state, file, CODE_INVALID_FILENAME, &(RepairOptions){.rename = true});
    assert_span_equal(read_file(after, "SECOND.B"), spoil_content(*state, DOS_ATARI, 1));
    after = repair_and_undo(*state, file, CODE_DUPLICATE_NAME, &(RepairOptions){.rename = true});
    assert_span_equal(read_file(after, "FIRST2.B"), spoil_content(*state, DOS_ATARI, 2));
    repair_and_undo(*state, file, CODE_LOST_SECTORS, &(RepairOptions){.free_lost = true});
}

static void what_a_boot_reads_is_not_freed(void **state)
{
    Builder *builder = spoil_three_files(*state, DOS_ATARI);
    spoil_allocation(builder, 500, ALLOCATION_USED);
    spoil_allocation(builder, 501, ALLOCATION_USED);
    StoreRange read = {atari_offset(500, 128), 128};
    const Plan *plan = plan_for(*state, builder_bytes(builder),
                                &(RepairOptions){.free_lost = true, .keep = {&read, 1, 1}});
    const Unit *units = plan->after->surveys.items[0]->units;
    assert_int_equal(units[500].allocation, ALLOCATION_USED);
    assert_int_equal(units[501].allocation, ALLOCATION_FREE);
}

static StringList one(Arena *arena, const char *text)
{
    StringList list = {0};
    VEC_PUSH(arena, &list, text);
    return list;
}

static void steps_are_chosen_by_code_or_by_file(void **state)
{
    Builder *builder = spoil_three_files(*state, DOS_MDOS);
    spoil_link(builder, "FIRST.B", 2, 1000);
    spoil_length(builder, "THIRD.B");
    const RepairOptions choices[] = {{.only = one(*state, "bad-range")},
                                     {.only = one(*state, "first*")},
                                     {.skip = one(*state, "BAD LENGTH")},
                                     {.skip = one(*state, "THIRD.B")}};
    for (size_t i = 0; i < COUNT_OF(choices); i++) {
        const Plan *plan = plan_for(*state, builder_bytes(builder), &choices[i]);
        assert_int_equal(plan_count(plan, STEP_SKIPPED), 1);
        assert_int_equal(plan_count(plan, STEP_IMPOSSIBLE), 0);
        assert_null(find_finding(plan->after, CODE_BAD_RANGE));
        assert_non_null(find_finding(plan->after, CODE_BAD_LENGTH));
    }
}

static void undelete_gives_back_the_disk_as_it_was(void **state)
{
    for (Dos dos = 0; dos < DOS_COUNT; dos++) {
        Builder *builder = spoil_three_files(*state, dos);
        const Span sound = builder_bytes(builder);
        assert_true(builder_erase(builder, "SECOND.B"));
        const Plan *plan = plan_for(*state, builder_bytes(builder),
                                    &(RepairOptions){.undelete = one(*state, "SEC*")});
        assert_span_equal(draft_flatten(*state, plan->draft), sound);
    }
}

static void undelete_revives_the_directory_and_avoids_a_live_name(void **state)
{
    Builder *builder = builder_start(*state, atari_blank(*state, ATARI_MYDOS, 720, 128), NULL);
    const Span old = spoil_content(*state, DOS_ATARI, 0);
    assert_true(builder_mkdir(builder, "DIR", 8) && builder_save(builder, "DIR/DEEP", old));
    assert_true(builder_save(builder, "TWIN", old) &&
                builder_save(builder, "TWIM", SPAN_LITERAL("new")));
    assert_true(builder_erase(builder, "DIR/DEEP") && builder_erase(builder, "DIR"));
    assert_true(builder_erase(builder, "TWIN"));
    builder_poke(builder, 361, 2 * 16 + 8, SPAN_LITERAL("N"));
    StringList patterns = one(*state, "DEEP");
    VEC_PUSH(*state, &patterns, "TWIN");
    const Plan *plan =
        plan_for(*state, builder_bytes(builder), &(RepairOptions){.undelete = patterns});
    assert_int_equal(plan->after->surveys.items[0]->findings.count, 0);
    assert_int_equal(find_file(plan->after, "DIR/DEEP")->state, FILE_LIVE);
    assert_span_equal(read_file(plan->after, "TWIN2"), old);
    assert_span_equal(read_file(plan->after, "TWIN"), SPAN_LITERAL("new"));
}

static void a_cut_image_and_a_boot_disk_are_left_alone(void **state)
{
    const Builder *builder = spoil_three_files(*state, DOS_MDOS);
    const Span cut = span_sub(builder_bytes(builder), 0, builder_unit(builder, "THIRD.B", 2) * 512);
    const Plan *plan = plan_for(*state, cut, &defaults);
    assert_int_equal(draft_patches(plan->draft)->count, 0);
    assert_true(plan_count(plan, STEP_IMPOSSIBLE) > 0);
    assert_contains(plan_for(*state, atari_unformatted(*state, 720, 128), &defaults)->refusal,
                    "no file system");
}

static void spoil_at_random(Builder *builder, Dos dos, Random *random)
{
    const FileList *files = &builder->survey->files;
    const File *file = &files->items[random_below(random, files->count)];
    const char *path = arena_strdup(builder->arena, file->path);
    const size_t nth = random_below(random, file->pieces.count);
    const uint32_t unit = builder_unit(builder, path, nth);
    const uint32_t kind = random_below(random, dos == DOS_CPM ? 3 : 5);
    if (unit == NO_UNIT || (dos == DOS_CPM && nth + 1 >= file->pieces.count))
        return;
    if (kind == 3)
        spoil_length(builder, path);
    else if (kind == 4)
        spoil_allocation(builder, unit, ALLOCATION_FREE);
    else
        spoil_link(builder, path, nth,
                   1 + random_below(random, kind             ? 70
                                            : dos == DOS_CPM ? 255
                                                             : 1023));
}

static void expect_sound_files_unchanged(const Image *before, const Image *after)
{
    const FileList *files = &before->surveys.items[0]->files;
    for (size_t i = 0; i < files->count; i++)
        if (files->items[i].state == FILE_LIVE && files->items[i].confidence == CONFIDENCE_UNGRADED)
            assert_span_equal(read_file(after, files->items[i].path),
                              read_file(before, files->items[i].path));
}

static void five_faults_at_once_are_repaired_in_one_go(void **state)
{
    for (uint64_t seed = 0; seed < 300; seed++) {
        Arena *arena = arena_child(*state);
        Random random = {seed};
        const Dos dos = (Dos)(seed % DOS_COUNT);
        Builder *builder = spoil_blank(arena, dos);
        for (int i = 0; i < 8; i++) {
            const size_t size = 1 + random_below(&random, 12 * builder->probed->payload);
            assert_true(builder_save(builder, arena_printf(arena, "FILE%d.B", i),
                                     builder_prose(arena, &random, size, "\r\n")));
        }
        for (uint32_t faults = 1 + random_below(&random, 5); faults > 0; faults--)
            spoil_at_random(builder, dos, &random);
        const ProbeOptions format = {.diskdef = dos == DOS_CPM ? "ibm-3740" : NULL};
        const Plan *plan =
            plan_repair(arena, builder_examine(arena, builder_bytes(builder), &format), &defaults);
        if (plan->refusal || plan->after->verdict != VERDICT_CLEAN)
            fail_msg("seed %d: %s", (int)seed, plan->refusal ? plan->refusal : "still damaged");
        const Image *after = builder_examine(arena, draft_flatten(arena, plan->draft), &format);
        assert_int_equal(plan_count(plan_repair(arena, after, &defaults), STEP_PLANNED), 0);
        expect_sound_files_unchanged(plan->image, after);
        arena_free(arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(each_broken_link_is_put_back_as_it_was),
        TEST(lengths_and_maps_are_put_back_as_they_were),
        TEST(a_count_and_a_file_number_are_put_back),
        TEST(a_wiped_directory_and_boot_sector_are_rebuilt),
        TEST(a_junk_entry_is_cleared),
        TEST(where_the_owner_cannot_be_told_each_gets_a_copy),
        TEST(a_cut_file_keeps_its_remainder_as_a_file),
        TEST(a_new_entry_spares_the_names_of_deleted_files),
        TEST(a_copy_spares_even_the_blank_parts_of_a_deleted_file),
        TEST(a_directory_entry_is_pointed_back_at_its_files),
        TEST(a_record_count_beyond_the_blocks_is_lowered),
        TEST(nothing_is_freed_while_a_directory_is_unreadable),
        TEST(a_bad_sector_is_fenced_and_the_step_admits_the_loss),
        TEST(names_and_lost_sectors_wait_to_be_asked_for),
        TEST(what_a_boot_reads_is_not_freed),
        TEST(steps_are_chosen_by_code_or_by_file),
        TEST(undelete_gives_back_the_disk_as_it_was),
        TEST(undelete_revives_the_directory_and_avoids_a_live_name),
        TEST(a_cut_image_and_a_boot_disk_are_left_alone),
        TEST(five_faults_at_once_are_repaired_in_one_go),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
