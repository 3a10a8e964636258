#include "support/spectrum.h"

#include "builder/trdos.h"

enum {
    SECTOR = 256,
    TRACK = 16 * SECTOR,
    COUNTS = 0x8E1,
    TYPE = 0x8E3,
    FREE = 0x8E5,
    DELETED = 0x8F4,
};

/* 10 STOP, and the line to start at. */
#define PROGRAM "\x00\x0A\x02\x00\xE2\x0D\x80\xAA\x0A\x00"
#define BOOT "boot    B\x06\x00\x06\x00\x01"
#define CODE "a/b     C\x00\x80\x01\x00\x02"
#define FILES "boot.B, a%2Fb.C"

static Span noise(Arena *arena, size_t size)
{
    return builder_noise(arena, &(Random){size}, size);
}

/* The second file's length is 1, but it has two sectors. */
static Buffer by_hand(Arena *arena, size_t cylinders)
{
    Buffer image = {.arena = arena};
    buffer_fill(&image, 0, cylinders * 2 * TRACK);
    SPECTRUM_PUT(&image, 0, BOOT "\x00\x01" CODE "\x01\x01");
    SPECTRUM_PUT(&image, COUNTS, "\x03\x01\x16\x02\xED\x09\x10");
    SPECTRUM_PUT(&image, DELETED, "\0BY HAND ");
    SPECTRUM_PUT(&image, TRACK, PROGRAM);
    spectrum_put(&image, TRACK + SECTOR, noise(arena, 2 * SECTOR));
    return image;
}

static const Image *assert_reads(const Buffer *bytes, const char *listing, const char *findings)
{
    const Image *image = spectrum_examine(bytes);
    assert_string_equal(spectrum_listing(image, 0), listing);
    assert_string_equal(spectrum_findings(image), findings);
    return image;
}

static void reads_a_disk_written_by_hand(void **state)
{
    const Buffer bytes = by_hand(*state, 80);
    const Image *image = assert_reads(&bytes, FILES, "");
    assert_string_equal(image->surveys.items[0]->volume->label, "BY HAND");
    assert_span_equal(read_file(image, "a%2Fb.C"), noise(*state, 2 * SECTOR));
    assert_int_equal(find_file(image, "a%2Fb.C")->entry->zx.length, 1);
    const ZxHeader *header = &find_file(image, "boot.B")->entry->zx;
    assert_int_equal(header->kind, ZX_PROGRAM);
    assert_int_equal(header->length, 6);
    assert_int_equal(header->parameter1, 10);
}

static void writes_entries_and_counts(void **state)
{
    Builder *builder = builder_start(*state, trdos_blank(*state, 80, 2, "TEST"), NULL);
    assert_true(builder_save(builder, "code.C", noise(*state, 4100)));
    assert_true(builder_erase(builder, "code.C"));
    assert_true(builder_save(builder, "run.B", span_sub(SPAN_LITERAL(PROGRAM), 0, 6)));
    const Span file = builder_bytes(builder);
    assert_bytes_at(
        file, 0, "\x01ode    C\x00\x80\x04\x10\x11\x00\x01run     B\x06\x00\x06\x00\x01\x01\x02\0");
    assert_bytes_at(file, COUNTS, "\x02\x02\x16\x02\xDE\x09\x10");
    assert_bytes_at(file, DELETED, "\x01TEST    ");
}

static void reads_every_type_on_tracks(void **state)
{
    for (uint32_t type = 0; type < 4; type++) {
        Builder *builder = builder_start(
            *state, trdos_blank(*state, type & 1 ? 40 : 80, type & 2 ? 1 : 2, ""), NULL);
        assert_true(builder_save(builder, "x.C", noise(*state, 40 * SECTOR)));
        const Span file = builder_bytes(builder);
        assert_int_equal(file.data[TYPE], 0x16 + type);
        const Image *image = spectrum_examine_tracks(*state, spectrum_tracks(*state, file));
        assert_string_equal(spectrum_findings(image), "");
        assert_span_equal(read_file(image, "x.C"), noise(*state, 40 * SECTOR));
    }
}

static void reads_a_file_on_cylinder_82(void **state)
{
    Buffer bytes = by_hand(*state, 83);
    SPECTRUM_PUT(&bytes, 32, "far     C\x00\x80\x00\x01\x01\x0F\xA5");
    SPECTRUM_PUT(&bytes, COUNTS, "\x00\xA6\x16\x03\x00\x00");
    spectrum_put(&bytes, bytes.size - SECTOR, noise(*state, SECTOR));
    assert_span_equal(read_file(assert_reads(&bytes, FILES ", far.C", ""), "far.C"),
                      noise(*state, SECTOR));

    SPECTRUM_PUT(&bytes, COUNTS, "\x03\x01\x16\x03\xED\x09");
    const Image *image = assert_reads(&bytes, FILES ", far.C", "bad count");
    assert_span_equal(read_file(image, "far.C"), noise(*state, SECTOR));
    assert_bytes_at(spectrum_repair(image, NULL), COUNTS, "\x00\xA6\x16\x03\x00\x00");
}

static void leaves_a_free_count_of_zero_alone(void **state)
{
    Buffer bytes = by_hand(*state, 80);
    SPECTRUM_PUT(&bytes, FREE, "\x00\x00");
    assert_span_equal(spectrum_repair(assert_reads(&bytes, FILES, "(bad count)"), NULL),
                      buffer_span(&bytes));
    SPECTRUM_PUT(&bytes, FREE, "\xF0\x09");
    assert_bytes_at(spectrum_repair(assert_reads(&bytes, FILES, "bad count"), NULL), FREE,
                    "\xED\x09");
}

static void believes_the_files_before_the_type(void **state)
{
    Buffer bytes = by_hand(*state, 80);
    SPECTRUM_PUT(&bytes, 32, "far     C\x00\x80\x00\x01\x01\x00\x9F");
    spectrum_put(&bytes, 159 * TRACK, noise(*state, SECTOR));
    for (size_t i = 0; i < 3; i++) {
        SPECTRUM_PUT(&bytes, COUNTS, "\x01\x9F\x16\x03\x0F\x00");
        bytes.data[TYPE] = (const uint8_t[]){0x19, 0x18, 0}[i];
        const Image *image = assert_reads(&bytes, FILES ", far.C", "bad header");
        assert_span_equal(read_file(image, "far.C"), noise(*state, SECTOR));
        assert_bytes_at(spectrum_repair(image, NULL), TYPE, "\x16");
    }
}

static void an_image_may_stop_after_its_last_file(void **state)
{
    Buffer bytes = by_hand(*state, 80);
    bytes.size = TRACK + 3 * SECTOR;
    assert_reads(&bytes, FILES, "");
    bytes.size -= 100;
    const Image *image = spectrum_examine(&bytes);
    assert_int_equal(find_finding(image, CODE_TRUNCATED)->severity, SEVERITY_ERROR);
    assert_int_equal(find_file(image, "a%2Fb.C")->confidence, CONFIDENCE_PARTIAL);
}

static void a_file_may_lie_on_track_0_but_not_in_the_catalogue(void **state)
{
    Buffer bytes = by_hand(*state, 80);
    SPECTRUM_PUT(&bytes, 14, "\x09\x00");
    assert_reads(&bytes, FILES, "(odd entry)");
    SPECTRUM_PUT(&bytes, 14, "\x02\x00");
    assert_reads(&bytes, FILES, "COLLISION");
    SPECTRUM_PUT(&bytes, 14, "\x00\xF0");
    assert_reads(&bytes, FILES, "BAD RANGE");
}

static void undeletes_before_and_behind_the_end_mark(void **state)
{
    Buffer bytes = by_hand(*state, 80);
    SPECTRUM_PUT(&bytes, 0, "\x01");
    SPECTRUM_PUT(&bytes, DELETED, "\x01");
    SPECTRUM_PUT(&bytes, 64,
                 CODE "\x01\x01"
                      "old     C\x00\x80\x04\x00\x01\x00\x02");
    SPECTRUM_PUT(&bytes, 2 * TRACK, "gone");
    const Image *image = assert_reads(&bytes, "(_oot.B), a%2Fb.C, (old.C)", "");
    assert_int_equal(find_file(image, "_oot.B")->confidence, CONFIDENCE_INTACT);
    assert_int_not_equal(find_file(image, "old.C")->confidence, CONFIDENCE_INTACT);

    const Buffer repaired = spectrum_copy(*state, spectrum_repair(image, "*"));
    assert_reads(&repaired, "_oot.B, a%2Fb.C, old.C", "");
    assert_bytes_at(buffer_span(&repaired), COUNTS, "\x01\x02\x16\x03\xDF\x09");
}

static void rebuilds_the_disk_information(void **state)
{
    const Buffer sound = by_hand(*state, 80);
    Buffer bytes = by_hand(*state, 80);
    memset(bytes.data + COUNTS, 0, 8);
    assert_span_equal(spectrum_repair(assert_reads(&bytes, FILES, "BAD HEADER"), NULL),
                      buffer_span(&sound));
}

static void notices_a_wiped_catalogue(void **state)
{
    Buffer bytes = by_hand(*state, 80);
    memset(bytes.data, 0, 8 * SECTOR);
    assert_reads(&bytes, "", "LOST DIRECTORY");
    spectrum_put(&bytes, 0, noise(*state, 8 * SECTOR));
    assert_reads(&bytes, "", "LOST DIRECTORY");
}

static Buffer scl(Arena *arena)
{
    Buffer file = spectrum_copy(arena, SPAN_LITERAL("SINCLAIR\x02" BOOT CODE PROGRAM));
    buffer_fill(&file, 0, SECTOR - 10);
    buffer_fill(&file, 1, 2 * SECTOR);
    buffer_add(&file, SPAN_LITERAL("\x61\x0B\x00\x00"));
    return file;
}

static void lays_an_scl_file_out_as_a_disk(void **state)
{
    Buffer bytes = scl(*state);
    const Image *image = assert_reads(&bytes, FILES, "");
    assert_string_equal(image->disk->container, "scl");
    assert_false(image->disk->store_is_file);
    assert_int_equal(image->disk->store.size, 655360);
    assert_bytes_at(image->disk->store, 0, BOOT "\x00\x01" CODE "\x01\x01\0");
    assert_bytes_at(image->disk->store, COUNTS, "\x03\x01\x16\x02\xED\x09\x10");
    assert_true(span_is_all(read_file(image, "a%2Fb.C"), 1));

    bytes.data[bytes.size - 1] = 1;
    assert_reads(&bytes, FILES, "bad checksum");
    bytes.size -= 100;
    assert_int_equal(find_file(spectrum_examine(&bytes), "a%2Fb.C")->confidence,
                     CONFIDENCE_PARTIAL);
    bytes.size = 30;
    assert_contains(spectrum_examine(&bytes)->error, "ends inside its list of 2 files");
}

static void the_word_sinclair_makes_no_scl_file(void **state)
{
    Buffer bytes = by_hand(*state, 80);
    SPECTRUM_PUT(&bytes, 0, "SINCLAIR");
    assert_reads(&bytes, "SINCLAIR.B, a%2Fb.C", "");
    assert_false(scl_container.recognise(SPAN_LITERAL("SINCLAIR RESEARCH LTD, CAMBRIDGE\r\n")));
}

static void stays_sound_with_use(void **state)
{
    spectrum_age(builder_start(*state, trdos_blank(*state, 40, 1, ""), NULL), 1, "C", 3000);
}

static void survives_random_damage(void **state)
{
    const Buffer disk = by_hand(*state, 2);
    const Buffer archive = scl(*state);
    spectrum_spoil_at_random(*state, buffer_span(&disk), 9 * SECTOR, 70);
    spectrum_spoil_at_random(*state, buffer_span(&archive), 40, 21);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(reads_a_disk_written_by_hand),
        TEST(writes_entries_and_counts),
        TEST(reads_every_type_on_tracks),
        TEST(reads_a_file_on_cylinder_82),
        TEST(leaves_a_free_count_of_zero_alone),
        TEST(believes_the_files_before_the_type),
        TEST(an_image_may_stop_after_its_last_file),
        TEST(a_file_may_lie_on_track_0_but_not_in_the_catalogue),
        TEST(undeletes_before_and_behind_the_end_mark),
        TEST(rebuilds_the_disk_information),
        TEST(notices_a_wiped_catalogue),
        TEST(lays_an_scl_file_out_as_a_disk),
        TEST(the_word_sinclair_makes_no_scl_file),
        TEST(stays_sound_with_use),
        TEST(survives_random_damage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
