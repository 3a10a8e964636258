/* What fuzzing found, each cut down to a few bytes of a sample. */
#include "support/support.h"

#include "builder/atari.h"
#include "repair/plan.h"

enum {
    CPM_DIRECTORY = 2 * 26 * 128, /* in the IBM 3740 sample */
};

static Buffer sample(Arena *arena, const char *name)
{
    Source source;
    Error error;
    assert_true(source_open(arena, arena_printf(arena, "samples/%s", name), &source, &error));
    Buffer copy = {.arena = arena};
    buffer_add(&copy, source.bytes);
    return copy;
}

static const Image *examine(Buffer file)
{
    const Image *image = builder_examine(file.arena, buffer_span(&file), NULL);
    assert_null(image->error);
    return image;
}

/* The repair must pass its own guard, and leave nothing for a second one. */
static const Plan *repair(Buffer file)
{
    const RepairOptions usual = {0};
    const Plan *plan = plan_repair(file.arena, examine(file), &usual);
    assert_null(plan->refusal);
    const Image *copy = builder_examine(file.arena, draft_flatten(file.arena, plan->draft), NULL);
    const Plan *second = plan_repair(file.arena, copy, &usual);
    assert_null(second->refusal);
    assert_int_equal(plan_count(second, STEP_PLANNED), 0);
    return plan;
}

static void cpm_is_known_with_its_first_directory_sector_blank(void **state)
{
    const Buffer file = sample(*state, "cpm-ibm3740.img");
    const Span diary = read_file(examine(file), "user3/DIARY.TXT");
    memset(file.data + CPM_DIRECTORY, 0xE5, 128);
    assert_span_equal(read_file(examine(file), "user3/DIARY.TXT"), diary);
}

static void an_isdos_size_whose_bitmap_would_cover_the_root_is_put_right(void **state)
{
    const Buffer file = sample(*state, "isdos.isd");
    file.data[19] = 0xFB;
    assert_span_equal(draft_flatten(*state, repair(file)->draft),
                      get_file(*state, "samples/isdos.isd"));
}

static void an_isdos_slot_count_does_not_make_a_directory_of_file_data(void **state)
{
    const Buffer file = sample(*state, "isdos.isd");
    const uint32_t files = examine(file)->surveys.items[0]->tally.live;
    file.data[2 * 256 + 21] = 0xFE;
    assert_int_equal(examine(file)->surveys.items[0]->tally.live, files);
    assert_non_null(find_finding(examine(file), CODE_BAD_COUNT));
    repair(file);
}

static void junk_past_the_end_of_a_fat_does_not_change_the_geometry(void **state)
{
    const Buffer file = sample(*state, "mdos3.md3.gz");
    memcpy(file.data + 2112, (const uint8_t[32]){[7] = 2, [10] = 8, [28] = 4}, 32);
    assert_int_equal(repair(file)->after->surveys.items[0]->volume->geometry.cylinders, 40);
}

static void what_a_cut_image_lacks_is_not_fenced_off(void **state)
{
    Buffer file = sample(*state, "cpm-lamac.dsk.gz");
    file.size = 45000;
    const Plan *plan = repair(file);
    assert_non_null(find_finding(plan->image, CODE_BAD_SECTOR));
    assert_int_equal(plan_count(plan, STEP_PLANNED), 0);
}

static void an_empty_file_made_of_junk_does_not_stop_a_repair(void **state)
{
    const Buffer file = sample(*state, "cpm-ibm3740.img");
    uint8_t *slot = file.data + CPM_DIRECTORY;
    memset(slot, 0, 16);
    memset(slot + 16, 0xFD, 16);
    assert_int_equal(repair(file)->after->verdict, VERDICT_CLEAN);
}

static void cpm_slots_that_are_all_alike_are_freed(void **state)
{
    const Buffer file = sample(*state, "cpm-ibm3740.img");
    memset(file.data + CPM_DIRECTORY, 0x0C, 3 * 128);
    assert_true(plan_count(repair(file), STEP_PLANNED) > 1);
}

static void every_copied_cpm_slot_is_freed_in_one_repair(void **state)
{
    const Buffer file = sample(*state, "cpm-lamac.dsk.gz");
    uint8_t *slots = memmem(file.data, file.size, "\0HELLO   ", 9);
    assert_non_null(slots);
    memcpy(slots + 6 * 32, slots + 1 * 32, 4 * 32);
    assert_int_equal(repair(file)->after->verdict, VERDICT_CLEAN);
}

static void a_file_too_large_to_place_leaves_room_for_the_others(void **state)
{
    const Buffer file = sample(*state, "cpm-ibm3740.img");
    file.data[6713] = 26;   /* README.TXT takes a block of NOVEL.TXT */
    file.data[7438] = 0xF8; /* whose last extent is now megabytes along */
    file.data[7504] = 3;    /* and NOTES.TXT takes two of README.TXT */
    file.data[7505] = 4;
    repair(file);
}

static void a_vtoc_that_a_repair_would_leave_blank_is_rebuilt(void **state)
{
    const Buffer file = sample(*state, "atari-sound.atr");
    memset(file.data + atari_offset(5, 128) + 64, 0, 64);
    memset(file.data + atari_offset(13, 128), 0, 128);
    uint8_t *vtoc = file.data + atari_offset(ATARI_VTOC, 128);
    memset(vtoc, 0, 128);
    memcpy(vtoc + 61, (const uint8_t[]){0x5C, 0xBA}, 2);
    assert_int_equal(repair(file)->after->verdict, VERDICT_CLEAN);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(cpm_is_known_with_its_first_directory_sector_blank),
        TEST(an_isdos_size_whose_bitmap_would_cover_the_root_is_put_right),
        TEST(an_isdos_slot_count_does_not_make_a_directory_of_file_data),
        TEST(junk_past_the_end_of_a_fat_does_not_change_the_geometry),
        TEST(what_a_cut_image_lacks_is_not_fenced_off),
        TEST(an_empty_file_made_of_junk_does_not_stop_a_repair),
        TEST(cpm_slots_that_are_all_alike_are_freed),
        TEST(every_copied_cpm_slot_is_freed_in_one_repair),
        TEST(a_file_too_large_to_place_leaves_room_for_the_others),
        TEST(a_vtoc_that_a_repair_would_leave_blank_is_rebuilt),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
