/* What fuzzing found, each cut down to a few bytes of a sample. */
#include "support/support.h"

#include "repair/plan.h"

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
    memset(file.data + 2 * 26 * 128, 0xE5, 128);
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
    uint8_t *slot = file.data + 2 * 26 * 128;
    memset(slot, 0, 16);
    memset(slot + 16, 0xFD, 16);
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
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
