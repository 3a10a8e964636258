/* One test for each rule by which a deleted file is rebuilt and graded. */
#include "support/undelete.h"

#include "builder/atari.h"
#include "builder/content.h"
#include "builder/cpm.h"

/* Returns the file, for a look at its evidence. An empty `content` is not compared. */
static const File *expect(const Builder *builder, const char *name, Confidence confidence,
                          Span content)
{
    const Survey *survey = recovered(builder);
    const File *file = find_gone(survey, name);
    if (file->confidence != confidence)
        fail_msg("%s is %s: %s", name, confidence_name(file->confidence), file->evidence);
    if (content.size)
        assert_span_equal(survey_read(builder->arena, survey, &file->pieces), content);
    return file;
}

static const Span any = {0};

/* Leaves `content` from unit `first` on, and lets `successor` take its slot. */
static void write_and_forget(Builder *builder, Span content, uint32_t first, const char *successor)
{
    save_run(builder, "GONE.B", content, first);
    erase_file(builder, "GONE.B");
    save_run(builder, successor, SPAN_LITERAL("x"), 200);
}

/* VICTIM is deleted, in slot 1, and slot 0 is free. Returns its first unit. */
static uint32_t delete_victim(Builder *builder, const char *name, Span content)
{
    save_file(builder, "FIRST.B", SPAN_LITERAL("first"));
    save_file(builder, name, content);
    const uint32_t first = builder_unit(builder, name, 0);
    erase_file(builder, name);
    erase_file(builder, "FIRST.B");
    return first;
}

static void file_numbers_are_proof(void **state)
{
    Builder *builder = blank_disk(*state, DISK_ATARI);
    const Span content = noise_of(*state, 1, 300);
    delete_victim(builder, "VICTIM.DAT", content);
    assert_string_equal(expect(builder, "VICTIM", CONFIDENCE_INTACT, content)->evidence,
                        "3 linked sectors, all free, all with file number 1");
    assert_int_equal(recovered(builder)->units[5].remnant, 1);
}

static void a_numbered_tail_keeps_its_offset(void **state)
{
    Builder *builder = blank_disk(*state, DISK_ATARI);
    const Span content = noise_of(*state, 1, 600);
    delete_victim(builder, "VICTIM.DAT", content);
    save_file(builder, "NEW.DAT", noise_of(*state, 2, 375));
    const File *file = expect(builder, "VICTIM", CONFIDENCE_PARTIAL, any);
    assert_int_equal(file->gaps.count, 1);
    assert_int_equal(file->gaps.items[0].size, 250);
    assert_span_equal(span_from(survey_read(*state, builder->survey, &file->pieces), 250),
                      span_from(content, 250));
    assert_contains(file->evidence, "NEW.DAT");
}

static void a_chain_with_another_number_is_not_the_file(void **state)
{
    Builder *builder = blank_disk(*state, DISK_ATARI);
    const uint32_t first = delete_victim(builder, "VICTIM.DAT", noise_of(*state, 1, 300));
    write_and_forget(builder, noise_of(*state, 2, 300), first, "NEW.DAT");
    assert_contains(expect(builder, "VICTIM", CONFIDENCE_DOUBTFUL, any)->evidence,
                    "file number 0 and not 1");
}

static void a_number_shared_with_another_directory_is_no_proof(void **state)
{
    Builder *builder = blank_disk(*state, DISK_MYDOS);
    assert_true(builder_mkdir(builder, "DIR", 8));
    save_run(builder, "VICTIM.DAT", noise_of(*state, 1, 300), 100);
    erase_file(builder, "VICTIM.DAT");
    save_file(builder, "DIR/ZERO.DAT", SPAN_LITERAL("0"));
    save_run(builder, "DIR/ONE.DAT", noise_of(*state, 2, 300), 100);
    erase_file(builder, "DIR/ONE.DAT");
    expect(builder, "VICTIM", CONFIDENCE_DOUBTFUL, any);
    save_file(builder, "DIR/LATER.DAT", SPAN_LITERAL("1"));
    expect(builder, "VICTIM", CONFIDENCE_LIKELY, any);
}

static void a_zeroed_sector_is_no_proof_of_file_zero(void **state)
{
    Builder *builder = blank_disk(*state, DISK_ATARI);
    save_file(builder, "VICTIM.DAT", noise_of(*state, 1, 200));
    erase_file(builder, "VICTIM.DAT");
    builder_poke(builder, 5, 0, (Span){arena_array(*state, 128, 1), 128});
    expect(builder, "VICTIM", CONFIDENCE_DOUBTFUL, any);
}

static void a_numbered_chain_of_the_wrong_length_is_doubtful(void **state)
{
    Builder *builder = blank_disk(*state, DISK_ATARI);
    const uint32_t first = delete_victim(builder, "VICTIM.DAT", noise_of(*state, 1, 600));
    atari_relink(builder, first + 1, 0);
    assert_contains(expect(builder, "VICTIM", CONFIDENCE_DOUBTFUL, any)->evidence, "entry says 5");
    atari_relink(builder, first + 1, first);
    expect(builder, "VICTIM", CONFIDENCE_PARTIAL, any);
}

static void unnumbered_links_are_likely_and_must_start_a_chain(void **state)
{
    Builder *builder = blank_disk(*state, DISK_MYDOS_WIDE);
    const Span content = noise_of(*state, 1, 100);
    const uint32_t first = delete_victim(builder, "VICTIM.DAT", content);
    expect(builder, "VICTIM", CONFIDENCE_LIKELY, content);
    write_and_forget(builder, noise_of(*state, 2, 200), first - 1, "NEW.DAT");
    assert_int_equal(expect(builder, "VICTIM", CONFIDENCE_LOST, any)->pieces.count, 0);
}

static void the_lower_slot_was_written_later(void **state)
{
    const DiskKind kinds[] = {DISK_CPM, DISK_MDOS};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        Builder *builder = blank_disk(*state, kinds[i]);
        const uint32_t unit_size = builder->survey->volume->unit_size;
        delete_victim(builder, "VICTIM.B", noise_of(*state, 1, 4 * unit_size));
        const Span later = save_file(builder, "LATER.B", noise_of(*state, 2, 2 * unit_size));
        erase_file(builder, "LATER.B");
        expect(builder, "LATER", CONFIDENCE_LIKELY, later);
        const File *file = expect(builder, "VICTIM", CONFIDENCE_PARTIAL, any);
        assert_int_equal(file->gaps.items[0].offset, 0);
        assert_int_equal(file->gaps.items[0].size, unit_size);
        assert_contains(file->evidence, "the later, also deleted LATER.B");
    }
}

static void sound_content_stands_against_the_order_of_a_sorted_directory(void **state)
{
    Random random = {1};
    Builder *builder = blank_disk(*state, DISK_CPM);
    const Span text = builder_cpm_text(*state, &random, 3000);
    const uint32_t first = delete_victim(builder, "VICTIM.TXT", text);
    /* An entry in the lower slot, as if it were the later, whose data is not there. */
    save_run(builder, "OLDER.COM", span_sub(text, 0, 1024), first);
    erase_file(builder, "OLDER.COM");
    expect(builder, "VICTIM", CONFIDENCE_LIKELY, text);
    expect(builder, "OLDER", CONFIDENCE_DOUBTFUL, any);
}

static void a_file_under_a_live_one_is_lost(void **state)
{
    Builder *builder = blank_disk(*state, DISK_CPM);
    delete_victim(builder, "VICTIM.DAT", noise_of(*state, 1, 2048));
    save_file(builder, "NEW.DAT", noise_of(*state, 2, 4096));
    assert_string_equal(expect(builder, "VICTIM", CONFIDENCE_LOST, any)->evidence,
                        "its 2 blocks went to NEW.DAT");
}

static void content_shows_an_overwrite_that_left_no_entry(void **state)
{
    Random random = {1};
    Builder *builder = blank_disk(*state, DISK_CPM);
    const Span text = builder_cpm_text(*state, &random, 3000);
    const uint32_t first = delete_victim(builder, "VICTIM.TXT", text);
    expect(builder, "VICTIM", CONFIDENCE_LIKELY, text);
    write_and_forget(builder, builder_cpm_text(*state, &random, 1000), first, "NEW.DAT");
    assert_contains(expect(builder, "VICTIM", CONFIDENCE_DOUBTFUL, any)->evidence, "byte 1000");
}

static void copies_confirm_a_file_or_give_it_away(void **state)
{
    Builder *builder = blank_disk(*state, DISK_CPM);
    const Span content = noise_of(*state, 1, 3072);
    const uint32_t first = delete_victim(builder, "VICTIM.DAT", content);
    save_run(builder, "COPY.DAT", content, 100);
    assert_contains(expect(builder, "VICTIM", CONFIDENCE_LIKELY, content)->evidence,
                    "identical to COPY.DAT");
    builder_poke(builder, first, 0, span_sub(content, 1024, 1024));
    assert_contains(expect(builder, "VICTIM", CONFIDENCE_DOUBTFUL, any)->evidence,
                    "middle of COPY.DAT");
}

static void a_file_of_whole_extents_may_have_gone_on(void **state)
{
    Builder *builder = blank_disk(*state, DISK_CPM);
    const Span content = noise_of(*state, 1, 16384);
    delete_victim(builder, "VICTIM.DAT", content);
    expect(builder, "VICTIM", CONFIDENCE_DOUBTFUL, content);
}

/* Fills the disk with eight files, K0 to K7, whose last sectors are padded. */
static Builder *full_mdos_disk(Arena *arena)
{
    Builder *builder = blank_disk(arena, DISK_MDOS);
    for (size_t i = 0; i < 8; i++)
        save_file(builder, arena_printf(arena, "K%zu.B", i),
                  noise_of(arena, i, 43 * 512 - 100 - i));
    return builder;
}

static void a_file_flows_round_those_in_higher_slots(void **state)
{
    Builder *builder = full_mdos_disk(*state);
    erase_file(builder, "K1.B");
    erase_file(builder, "K3.B");
    const Span content = save_file(builder, "SPLIT.B", noise_of(*state, 9, 60 * 512 - 77));
    erase_file(builder, "SPLIT.B");
    assert_contains(expect(builder, "SPLIT", CONFIDENCE_LIKELY, content)->evidence, "flowed round");
}

static void padding_shows_the_way_round_files_since_deleted(void **state)
{
    Builder *builder = full_mdos_disk(*state);
    erase_file(builder, "K1.B");
    erase_file(builder, "K4.B");
    const Span content = save_file(builder, "SPLIT.B", noise_of(*state, 9, 60 * 512 - 77));
    erase_file(builder, "K2.B");
    erase_file(builder, "SPLIT.B");
    expect(builder, "SPLIT", CONFIDENCE_DOUBTFUL, content);
    expect(builder, "K2", CONFIDENCE_LIKELY, noise_of(*state, 2, 43 * 512 - 102));
}

static void a_file_that_had_room_was_overwritten_and_not_broken_up(void **state)
{
    Builder *builder = blank_disk(*state, DISK_MDOS);
    const uint32_t first = delete_victim(builder, "VICTIM.B", noise_of(*state, 1, 3000));
    save_run(builder, "NEW.B", noise_of(*state, 2, 1000), first + 2);
    const File *file = expect(builder, "VICTIM", CONFIDENCE_PARTIAL, any);
    assert_int_equal(file->gaps.items[0].offset, 1024);
}

static void padding_in_mid_file_is_the_end_of_another(void **state)
{
    Builder *builder = blank_disk(*state, DISK_MDOS);
    const uint32_t first = delete_victim(builder, "VICTIM.B", noise_of(*state, 1, 3000));
    write_and_forget(builder, noise_of(*state, 2, 700), first, "NEW.B");
    assert_contains(expect(builder, "VICTIM", CONFIDENCE_DOUBTFUL, any)->evidence, "byte 1024");
}

static void an_interrupted_erase_leaves_the_chain(void **state)
{
    Builder *builder = blank_disk(*state, DISK_MDOS);
    const Span content = noise_of(*state, 1, 1200);
    uint32_t units[] = {50, 20, 90};
    assert_true(builder_save_at(builder, "VICTIM.B", content, (UnitList){units, 3, 3}));
    builder_poke(builder, 6, 0, SPAN_LITERAL("\xE5"));
    assert_contains(expect(builder, "VICTIM", CONFIDENCE_LIKELY, content)->evidence, "FAT");
}

static void missing_sectors_are_gaps(void **state)
{
    Builder *builder = blank_disk(*state, DISK_MDOS);
    delete_victim(builder, "VICTIM.B", noise_of(*state, 1, 3000));
    const Span cut = span_sub(builder_bytes(builder), 0, 17 * 512);
    const File *file = find_gone(builder_examine(*state, cut, NULL)->surveys.items[0], "VICTIM");
    assert_int_equal(file->confidence, CONFIDENCE_PARTIAL);
    assert_int_equal(file->gaps.items[0].offset, 1024);
    assert_contains(file->evidence, "sector 17 is missing");
}

static void a_file_over_an_unsound_sector_is_never_intact(void **state)
{
    const SectorState states[] = {SECTOR_CORRECTED, SECTOR_WEAK, SECTOR_BAD_CRC};
    Builder *builder = blank_disk(*state, DISK_ATARI);
    delete_victim(builder, "VICTIM.DAT", noise_of(*state, 1, 300));
    const Image *image = builder_examine(*state, builder_bytes(builder), NULL);
    const Disk *tracked = image_tracked_disk(image);
    for (size_t i = 0; i < COUNT_OF(states); i++) {
        tracked->tracks[0].sectors.items[5].state = states[i];
        Survey *survey = survey_check(*state, image->surveys.items[0]->volume, tracked);
        survey_recover(survey);
        const File *file = find_gone(survey, "VICTIM");
        assert_int_equal(file->confidence, CONFIDENCE_DOUBTFUL);
        assert_contains(file->evidence, "but sector 6 ");
        assert_int_equal(file->gaps.items[0].offset, 125);
    }
}

static void a_checksum_is_proof_unless_the_file_is_tiny(void **state)
{
    Builder *builder = blank_disk(*state, DISK_ISDOS);
    const Span content = noise_of(*state, 1, 900);
    const uint32_t first = delete_victim(builder, "victim.com", content);
    expect(builder, "victim", CONFIDENCE_INTACT, content);
    builder_poke(builder, first, 0, SPAN_LITERAL("spoiled"));
    assert_contains(expect(builder, "victim", CONFIDENCE_DOUBTFUL, any)->evidence, "checksum");

    builder = blank_disk(*state, DISK_ISDOS);
    delete_victim(builder, "victim.com", SPAN_LITERAL("\1\2\3"));
    expect(builder, "victim", CONFIDENCE_LIKELY, any);
}

static void space_that_is_never_reused_is_proof(void **state)
{
    Builder *builder = blank_disk(*state, DISK_TRDOS);
    const Span content = save_file(builder, "VICTIM.C", noise_of(*state, 1, 1024));
    save_file(builder, "NEXT.C", noise_of(*state, 2, 512));
    erase_file(builder, "VICTIM.C");
    save_file(builder, "NEW.C", noise_of(*state, 3, 512));
    expect(builder, "ICTIM", CONFIDENCE_INTACT, content);

    /* Behind the end mark, the entry may be of any age. */
    builder_poke(builder, 0, 0, (Span){(const uint8_t *)"", 1});
    expect(builder, "NEXT", CONFIDENCE_LIKELY, any);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(file_numbers_are_proof),
        TEST(a_numbered_tail_keeps_its_offset),
        TEST(a_chain_with_another_number_is_not_the_file),
        TEST(a_number_shared_with_another_directory_is_no_proof),
        TEST(a_zeroed_sector_is_no_proof_of_file_zero),
        TEST(a_numbered_chain_of_the_wrong_length_is_doubtful),
        TEST(unnumbered_links_are_likely_and_must_start_a_chain),
        TEST(the_lower_slot_was_written_later),
        TEST(sound_content_stands_against_the_order_of_a_sorted_directory),
        TEST(a_file_under_a_live_one_is_lost),
        TEST(content_shows_an_overwrite_that_left_no_entry),
        TEST(copies_confirm_a_file_or_give_it_away),
        TEST(a_file_of_whole_extents_may_have_gone_on),
        TEST(a_file_flows_round_those_in_higher_slots),
        TEST(padding_shows_the_way_round_files_since_deleted),
        TEST(a_file_that_had_room_was_overwritten_and_not_broken_up),
        TEST(padding_in_mid_file_is_the_end_of_another),
        TEST(an_interrupted_erase_leaves_the_chain),
        TEST(missing_sectors_are_gaps),
        TEST(a_file_over_an_unsound_sector_is_never_intact),
        TEST(a_checksum_is_proof_unless_the_file_is_tiny),
        TEST(space_that_is_never_reused_is_proof),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
