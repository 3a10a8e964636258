#include "support/spectrum.h"

#include "builder/mdos.h"

enum {
    SECTOR = 512,
    SLOT = 866816,
    START = 63,
    ENTRY = 446,
};

/* Type 0x49, from sector 63, for 5079 sectors: three slots. */
#define PARTITION "\x80\0\0\0\x49\0\0\0\x3F\0\0\0\xD7\x13\0\0"

static Span floppy(Arena *arena, uint32_t cylinders, const char *name)
{
    Builder *builder = builder_start(arena, mdos_blank(arena, cylinders, 2, 9, name), NULL);
    assert_true(builder_save(builder, arena_printf(arena, "%s.B", name), span_text(name)));
    return builder_bytes(builder);
}

/* Slot 1 is unused. */
static void add_slots(Buffer *image)
{
    Arena *arena = image->arena;
    buffer_add(image, mdos3_slot(arena, floppy(arena, 80, "one"), "one", false));
    buffer_fill(image, 0, SLOT);
    buffer_add(image, mdos3_slot(arena, floppy(arena, 94, "two"), "The second disk", true));
}

static Buffer unpartitioned(Arena *arena, size_t start)
{
    Buffer image = {.arena = arena};
    buffer_fill(&image, 0, start * SECTOR);
    add_slots(&image);
    return image;
}

static Buffer partitioned(Arena *arena)
{
    Buffer image = unpartitioned(arena, START);
    SPECTRUM_PUT(&image, ENTRY, PARTITION);
    SPECTRUM_PUT(&image, 510, "\x55\xAA");
    return image;
}

static const char *slots_of(const Image *image)
{
    Buffer text = {.arena = image->arena};
    for (size_t i = 0; i < image->surveys.count; i++)
        buffer_printf(&text, "%s%u %s", i ? ", " : "", image->surveys.items[i]->volume->index,
                      spectrum_listing(image, i));
    return buffer_string(&text);
}

static const Image *assert_reads(const Buffer *bytes, const char *slots, const char *findings)
{
    const Image *image = spectrum_examine(bytes);
    assert_string_equal(slots_of(image), slots);
    assert_string_equal(spectrum_findings(image), findings);
    return image;
}

static void reads_a_partition(void **state)
{
    const Buffer bytes = partitioned(*state);
    assert_span_equal(mdos3_table(*state, START, 3), span_sub(buffer_span(&bytes), 0, SECTOR));
    assert_bytes_at(buffer_span(&bytes), START * SECTOR + 2 * SLOT,
                    "SDOSThe second disk                 1\0");
    assert_bytes_at(buffer_span(&bytes), START * SECTOR + 716, "SDOS");

    const Image *image = assert_reads(&bytes, "0 one.B, 2 two.B", "");
    const Volume *first = image->surveys.items[0]->volume;
    const Volume *second = image->surveys.items[1]->volume;
    assert_span_equal(read_file(image, "one.B"), SPAN_LITERAL("one"));
    assert_string_equal(first->filesystem, "mdos");
    assert_int_equal(first->spare_units, 252);
    assert_false(first->write_protected);
    assert_int_equal(second->unit_count, 1692);
    assert_true(second->write_protected);
    assert_string_equal(second->facts.items[1].value, "The second disk");
}

static void numbers_on_through_several_partitions(void **state)
{
    Buffer bytes = partitioned(*state);
    buffer_fill(&bytes, 0, 10 * SECTOR);
    add_slots(&bytes);
    SPECTRUM_PUT(&bytes, ENTRY + 16, "\0\0\0\0\x49\0\0\0\x20\x14\0\0\xDF\x13\0\0");
    buffer_fill(&bytes, 0, 8 * SECTOR);
    const char *all = "0 one.B, 2 two.B, 3 one.B, 5 two.B";
    assert_reads(&bytes, all, "");

    memset(bytes.data, 0, SECTOR);
    const Span repaired =
        spectrum_repair(assert_reads(&bytes, all, "bad header, BAD HEADER"), NULL);
    assert_bytes_at(repaired, ENTRY, PARTITION "\0\0\0\0\x49\0\0\0\x20\x14\0\0\xD7\x13\0\0");
}

static void reads_bare_files(void **state)
{
    Buffer bytes = unpartitioned(*state, 0);
    assert_reads(&bytes, "0 one.B, 2 two.B", "");
    bytes.size = 737792;
    assert_reads(&bytes, "0 one.B", "");
    bytes = unpartitioned(*state, 1693);
    assert_reads(&bytes, "1 one.B, 3 two.B", "");
}

static void rebuilds_a_lost_table(void **state)
{
    const Buffer sound = partitioned(*state);
    static const struct {
        size_t offset, size;
        const char *findings;
    } wipes[] = {{0, SECTOR, "bad header"},
                 {510, 1, "BAD HEADER"},
                 {ENTRY + 4, 1, "bad header"},
                 {ENTRY + 8, 1, "bad header"}};
    for (size_t i = 0; i < COUNT_OF(wipes); i++) {
        Buffer bytes = spectrum_copy(*state, buffer_span(&sound));
        memset(bytes.data + wipes[i].offset, i == 3 ? 7 : 0, wipes[i].size);
        const Image *image = assert_reads(&bytes, "0 one.B, 2 two.B", wipes[i].findings);
        assert_int_equal(image->findings.items[0].fix->guess, i != 1);
        assert_span_equal(spectrum_repair(image, NULL), buffer_span(&sound));
    }
}

static void rebuilds_a_lost_info_sector(void **state)
{
    const Buffer sound = partitioned(*state);
    Buffer bytes = spectrum_copy(*state, buffer_span(&sound));
    memset(bytes.data + START * SECTOR, 0, SECTOR);
    memset(bytes.data + START * SECTOR + 2 * SLOT, 0, 4);
    const Image *image = assert_reads(&bytes, "0 one.B, 2 two.B", "bad header, bad header");
    assert_span_equal(spectrum_repair(image, NULL), buffer_span(&sound));
}

static void finds_a_slot_by_any_two_marks(void **state)
{
    for (size_t sector = 0; sector < 2; sector++) {
        Buffer bytes = unpartitioned(*state, START);
        memset(bytes.data + (START + sector) * SECTOR, 0, SECTOR);
        assert_string_equal(slots_of(spectrum_examine(&bytes)), "0 one.B, 2 two.B");
    }
}

static void writes_nothing_outside_the_slots_of_a_fat_card(void **state)
{
    Buffer bytes = unpartitioned(*state, 116);
    SPECTRUM_PUT(&bytes, ENTRY, "\0\0\0\0\x06\0\0\0\x20\0\0\0\x00\x40\0\0");
    SPECTRUM_PUT(&bytes, 510, "\x55\xAA");
    buffer_fill(&bytes, 'x', 77 * SECTOR);
    buffer_add(&bytes, floppy(*state, 40, "file"));
    buffer_fill(&bytes, 'y', SLOT);
    const char *all = "0 one.B, 2 two.B, 3 file.B";
    const Image *image = assert_reads(&bytes, all, "");
    assert_int_equal(image->surveys.items[2]->volume->spare_units, 0);

    memset(bytes.data, 0, SECTOR);
    SPECTRUM_PUT(&bytes, 0, "\xEB\x3C\x90MSDOS5.0\x00\x02");
    memset(bytes.data + 116 * SECTOR + 2 * SLOT, 0, SECTOR);
    assert_span_equal(spectrum_repair(assert_reads(&bytes, all, "bad header"), NULL),
                      buffer_span(&bytes));
}

static void takes_no_image_inside_a_slot_for_a_slot(void **state)
{
    Buffer bytes = unpartitioned(*state, 0);
    spectrum_put(&bytes, 100 * SECTOR, span_sub(buffer_span(&bytes), 0, 16 * SECTOR));
    assert_reads(&bytes, "0 one.B, 2 two.B", "");
}

static void keeps_a_cut_last_slot(void **state)
{
    Buffer bytes = partitioned(*state);
    bytes.size -= SLOT / 2;
    assert_reads(&bytes, "0 one.B, 2 two.B", "truncated, truncated");
}

static void allows_one_name_twice(void **state)
{
    Builder *builder = builder_start(*state, floppy(*state, 80, "tape"), NULL);
    assert_true(builder_save(builder, "tape.B", SPAN_LITERAL("again")));
    const Buffer bytes =
        spectrum_copy(*state, mdos3_slot(*state, builder_bytes(builder), "", false));
    assert_reads(&bytes, "0 tape.B, tape~2.B", "(duplicate name)");
}

static void names_swapped_and_halved_dumps(void **state)
{
    const Buffer sound = partitioned(*state);
    Buffer swapped = {.arena = *state};
    Buffer halved = {.arena = *state};
    for (size_t i = 0; i < SLOT; i += 2) {
        buffer_le16(&swapped, span_be16(buffer_span(&sound), i));
        buffer_u8(&halved, sound.data[i]);
    }
    assert_contains(spectrum_examine(&swapped)->foreign, "swapped in pairs");
    assert_contains(spectrum_examine(&halved)->foreign, "every second byte");
    assert_int_equal(spectrum_examine(&halved)->verdict, VERDICT_NO_FILESYSTEM);
}

static void extracts_each_slot_to_its_own_folder(void **state)
{
    const char *folder = scratch_folder(*state);
    const Buffer bytes = partitioned(*state);
    put_file(*state, folder, "disk.img", buffer_span(&bytes));
    const Run run = run_shell(*state,
                              "cd %s && e5rescue extract disk.img -o all >/dev/null && "
                              "e5rescue extract disk.img --volume 2 -o picked >/dev/null && "
                              "cat all/*/*.B && ls all | wc -l && find picked -type f | xargs cat",
                              folder);
    assert_string_equal(run.out, "onetwo2\ntwo");
}

static void survives_random_damage(void **state)
{
    Buffer bytes = {.arena = *state};
    buffer_add(&bytes, mdos3_table(*state, 1, 2));
    buffer_add(&bytes, mdos3_slot(*state, floppy(*state, 40, "one"), "one", false));
    spectrum_spoil_at_random(*state, buffer_span(&bytes), 5 * SECTOR, 35);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(reads_a_partition),
        TEST(numbers_on_through_several_partitions),
        TEST(reads_bare_files),
        TEST(rebuilds_a_lost_table),
        TEST(rebuilds_a_lost_info_sector),
        TEST(finds_a_slot_by_any_two_marks),
        TEST(writes_nothing_outside_the_slots_of_a_fat_card),
        TEST(takes_no_image_inside_a_slot_for_a_slot),
        TEST(keeps_a_cut_last_slot),
        TEST(allows_one_name_twice),
        TEST(names_swapped_and_halved_dumps),
        TEST(extracts_each_slot_to_its_own_folder),
        TEST(survives_random_damage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
