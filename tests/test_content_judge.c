/* The validators: each accepts a sound file of its kind, and says where a spoiled one breaks. */
#include "support/support.h"

#include "builder/content.h"
#include "builder/cpm.h"
#include "content/atari_basic.h"
#include "content/carve.h"
#include "content/judge.h"
#include "content/seam.h"
#include "content/type.h"
#include "content/zx_basic.h"

static const ContentHint atari = {PLATFORM_ATARI, CHARSET_ATASCII, .unit_size = 125};
static const ContentHint mdos = {PLATFORM_SPECTRUM, CHARSET_KOI8CS, .unit_size = 512};

/* 10 A=1, and the direct line SAVE. */
static const uint8_t atari_program[] = {
    0x00, 0x00, 0x00, 0x01, 0x01, 0x01, 0x02, 0x01, 0x0A, 0x01, 0x19, 0x01, 0x1F, 0x01, 0xC1,
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x0A, 0x00, 0x0F, 0x0F, 0x36, 0x80,
    0x2D, 0x0E, 0x40, 0x01, 0x00, 0x00, 0x00, 0x00, 0x16, 0x00, 0x80, 0x06, 0x06, 0x19, 0x16};

/* "AB", with the codes A = 0, B = 10 and end = 11. */
static const uint8_t squeezed[] = {0x76, 0xFF, 0x83, 0x00, 'N',  'O',  'T',  'E',
                                   '.',  'T',  'X',  'T',  0x00, 0x02, 0x00, 0xBE,
                                   0xFF, 0x01, 0x00, 0xBD, 0xFF, 0xFF, 0xFE, 0x1A};

static const char hex[] = ":03010000C3000138\r\n:0000000000\r\n\x1A";

static ContentHint cpm(const char *name)
{
    return (ContentHint){PLATFORM_CPM, CHARSET_ASCII, name, .unit_size = 1024};
}

static ContentHint zx(ZxKind kind, uint16_t parameter1, size_t parameter2)
{
    ContentHint hint = mdos;
    hint.zx = (ZxHeader){kind, .parameter1 = parameter1, .parameter2 = (uint16_t)parameter2};
    return hint;
}

static Support support(Arena *arena, Span bytes, ContentHint hint)
{
    return content_judge(arena, bytes, &hint).support;
}

static size_t breaks_at(Arena *arena, Span bytes, ContentHint hint)
{
    const Judgement judgement = content_judge(arena, bytes, &hint);
    assert_int_equal(judgement.support, SUPPORT_AGAINST);
    assert_non_null(judgement.reason);
    return judgement.sound_bytes;
}

static Span overlaid(Arena *arena, Span bytes, size_t at, Span patch)
{
    const size_t size = MAX(bytes.size, at + patch.size);
    uint8_t *copy = arena_array(arena, size, 1);
    span_copy(copy, size, bytes);
    span_copy(copy + at, patch.size, patch);
    return (Span){copy, size};
}

static Span library(Arena *arena)
{
    uint8_t *bytes = arena_array(arena, 256, 1);
    const Span directory = SPAN_LITERAL("\0           \0\0\1\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0"
                                        "\0README  DOC\1\0\1\0\xCE\x1C");
    memset(bytes + 64, 0xFF, 64);
    memset(bytes + 128, 'A', 128); /* whose XMODEM CRC is 0x1CCE */
    return overlaid(arena, (Span){bytes, 256}, 0, directory);
}

static Span snapshot(Arena *arena)
{
    Span bytes = {arena_array(arena, 49280, 1), 49280};
    bytes = overlaid(arena, bytes, 126, SPAN_LITERAL("\x40\xFF"));
    bytes = overlaid(arena, bytes, 0x5C4F - 0x3F80, SPAN_LITERAL("\xB6\x5C"));
    return overlaid(arena, bytes, 0x5CB6 - 0x3F80, SPAN_LITERAL("\xF4\x09\xA8\x10K"));
}

static void zx_lines_must_end_where_the_header_says(void **state)
{
    /* 10 CLS, 20 STOP, then the variable a. */
    const Span bytes = SPAN_LITERAL("\0\x0A\2\0\xFB\r\0\x14\2\0\xE2\r\x61\0\0\1\0\0");
    assert_int_equal(support(*state, bytes, zx(ZX_PROGRAM, 10, 12)), SUPPORT_STRONG);
    assert_int_equal(support(*state, span_sub(bytes, 0, 15), zx(ZX_PROGRAM, 10, 12)),
                     SUPPORT_PLAUSIBLE);
    const ContentHint hint = zx(ZX_PROGRAM, 10, 12);
    assert_int_equal(breaks_at(*state, overlaid(*state, bytes, 6, SPAN_LITERAL("xx")), hint), 6);
    const Span guarded = overlaid(*state, bytes, 8, SPAN_LITERAL("\xFF\xFF"));
    assert_int_equal(support(*state, guarded, hint), SUPPORT_NONE);
}

static void zx_arrays_account_for_their_size(void **state)
{
    const Span numbers = SPAN_LITERAL("\1\2\0\0\0\1\0\0\0\0\2\0\0");
    assert_int_equal(zx_array_kind(numbers), ZX_NUMBERS);
    assert_int_equal(zx_array_kind(SPAN_LITERAL("\2\2\0\3\0abcdef")), ZX_CHARACTERS);
    assert_int_equal(zx_array_kind_of_name(0x81), ZX_NUMBERS);
    assert_int_equal(zx_array_kind_of_name(0x80), ZX_NONE);
    assert_int_equal(support(*state, numbers, zx(ZX_NUMBERS, 0, 0)), SUPPORT_PLAUSIBLE);
    assert_int_equal(breaks_at(*state, span_sub(numbers, 0, 12), zx(ZX_NUMBERS, 0, 0)), 0);
}

static void screens_and_snapshots(void **state)
{
    Random random = {1};
    const Span noise = builder_noise(*state, &random, 6912);
    assert_int_equal(support(*state, builder_zx_screen(*state, &random), zx(ZX_CODE, 16384, 0)),
                     SUPPORT_PLAUSIBLE);
    assert_int_equal(support(*state, noise, zx(ZX_CODE, 16384, 0)), SUPPORT_AGAINST);
    assert_int_equal(support(*state, noise, zx(ZX_CODE, 32768, 0)), SUPPORT_NONE);

    assert_int_equal(support(*state, snapshot(*state), zx(ZX_SNAPSHOT, 0, 0)), SUPPORT_PLAUSIBLE);
    const Span stack_in_rom = overlaid(*state, snapshot(*state), 126, SPAN_LITERAL("\0\x10"));
    assert_int_equal(support(*state, stack_in_rom, zx(ZX_SNAPSHOT, 0, 0)), SUPPORT_AGAINST);
}

static void atari_load_segments_run_to_the_last_byte(void **state)
{
    const Span bytes =
        SPAN_LITERAL("\xFF\xFF\x00\x06\x01\x06\xEA\x60\xFF\xFF\xE0\x02\xE1\x02\x00\x06");
    assert_int_equal(support(*state, bytes, atari), SUPPORT_STRONG);
    assert_int_equal(breaks_at(*state, span_sub(bytes, 0, 15), atari), 8);
    assert_int_equal(support(*state, SPAN_LITERAL("\xFF\xFF\xFF\xFF\xFF\xFF\x01\x02"), atari),
                     SUPPORT_NONE);
}

static void atari_basic_and_mac65_lines(void **state)
{
    const Span bytes = SPAN_OF(atari_program);
    AtariBasic program;
    assert_true(atari_basic_open(bytes, &program));
    assert_span_equal(program.names, SPAN_LITERAL("\xC1"));
    assert_int_equal(program.size, bytes.size);
    assert_int_equal(support(*state, bytes, atari), SUPPORT_STRONG);
    assert_int_equal(breaks_at(*state, overlaid(*state, bytes, 27, SPAN_LITERAL("\x20")), atari),
                     24);

    const Span source = SPAN_LITERAL("\xFE\xFE\x08\0\x0A\0\4\x3C\x14\0\4\x3A");
    assert_int_equal(support(*state, source, atari), SUPPORT_STRONG);
    assert_int_equal(breaks_at(*state, span_sub(source, 0, 11), atari), 8);
}

static void text_in_each_code(void **state)
{
    Random random = {2};
    const ContentHint isdos = {PLATFORM_SPECTRUM, CHARSET_CP866, .unit_size = 256};
    assert_int_equal(support(*state, builder_prose(*state, &random, 700, "\x9B"), atari),
                     SUPPORT_PLAUSIBLE);
    assert_int_equal(
        support(*state, SPAN_LITERAL("\x8F\xE0\xA8\xA2\xA5\xE2 \xAC\xA8\xE0\r\x03"), isdos),
        SUPPORT_PLAUSIBLE);
    assert_int_equal(support(*state, SPAN_LITERAL("P\xD2\xC9li\xD3 \xDAlu\xD4ou\xC3k\xD9\r"), mdos),
                     SUPPORT_PLAUSIBLE);
    assert_int_equal(support(*state, builder_noise(*state, &random, 700), isdos), SUPPORT_NONE);
}

static void text_that_turns_binary_counts_only_at_an_edge(void **state)
{
    Random random = {3};
    const Span text = builder_prose(*state, &random, 2000, "\r");
    const Span code = SPAN_LITERAL("\x01\0\x1B\x11\0\x40\x03\x02\0\0\x01");
    assert_int_equal(breaks_at(*state, overlaid(*state, text, 1024, code), mdos), 1024);
    assert_int_equal(support(*state, overlaid(*state, text, 1100, code), mdos), SUPPORT_NONE);
}

static void cpm_text_ends_in_its_last_record(void **state)
{
    Random random = {4};
    const Span text = builder_cpm_text(*state, &random, 3000);
    const Span shorter = builder_cpm_text(*state, &random, 1100);
    assert_int_equal(support(*state, text, cpm("A.TXT")), SUPPORT_STRONG);
    assert_int_equal(breaks_at(*state, overlaid(*state, text, 0, shorter), cpm("A.TXT")), 1100);
    const Span unended = overlaid(*state, span_sub(text, 0, 1024), 1023, SPAN_LITERAL("x"));
    assert_int_equal(breaks_at(*state, unended, cpm("A")), 1024);
    const Span program = builder_cpm_program(*state, &random, 1024);
    assert_int_equal(breaks_at(*state, overlaid(*state, text, 0, program), cpm("A~2.ASM")), 0);
}

static void cpm_programs_hang_together(void **state)
{
    Random random = {5};
    const ContentHint hint = cpm("A.COM");
    const Span program = builder_cpm_program(*state, &random, 8192);
    const Span other = builder_cpm_program(*state, &random, 8192);
    assert_int_equal(support(*state, program, hint), SUPPORT_PLAUSIBLE);
    assert_contains(content_judge(*state, span_from(program, 2048), &hint).reason, "middle");
    assert_int_equal(breaks_at(*state, builder_cpm_text(*state, &random, 900), hint), 0);
    const Span spliced = overlaid(*state, program, 0, span_sub(other, 0, 4096));
    assert_in_range(breaks_at(*state, spliced, hint), 4096 - 512, 4096 + 512);
    assert_int_equal(support(*state, SPAN_LITERAL("\xE1\xD1\xC1\xC9"), hint), SUPPORT_AGAINST);
}

static void intel_hex_records_have_sums(void **state)
{
    const Span bytes = SPAN_LITERAL(hex);
    assert_int_equal(support(*state, bytes, cpm("A.HEX")), SUPPORT_STRONG);
    assert_int_equal(
        breaks_at(*state, overlaid(*state, bytes, 29, SPAN_LITERAL("1")), cpm("A.HEX")), 17);
}

static void archives_have_checks(void **state)
{
    const ContentHint hint = cpm("A");
    assert_int_equal(support(*state, library(*state), hint), SUPPORT_STRONG);
    assert_int_equal(
        breaks_at(*state, overlaid(*state, library(*state), 200, SPAN_LITERAL("B")), hint), 128);
    assert_int_equal(support(*state, SPAN_OF(squeezed), hint), SUPPORT_STRONG);
    assert_int_equal(
        support(*state, overlaid(*state, SPAN_OF(squeezed), 2, SPAN_LITERAL("\x84")), hint),
        SUPPORT_AGAINST);
    const Span arc =
        SPAN_LITERAL("\x1A\2A.TXT\0\0\0\0\0\0\0\0\2\0\0\0\0\0\0\0\0\0\2\0\0\0hi\x1A\0");
    assert_int_equal(support(*state, arc, hint), SUPPORT_STRONG);
    assert_int_equal(breaks_at(*state, span_sub(arc, 0, 32), hint), 31);
    assert_int_equal(breaks_at(*state, SPAN_LITERAL("hello"), cpm("A.LBR")), 0);
}

static void object_files_and_mbasic(void **state)
{
    /* The name AB, the byte 0xC9, end of module, end of file. */
    const Span object = SPAN_LITERAL("\x84\x90\x50\x99\x33\x80\0\0\x9E");
    assert_int_equal(support(*state, object, cpm("A.REL")), SUPPORT_STRONG);
    assert_int_equal(support(*state, span_sub(object, 0, 8), cpm("A.REL")), SUPPORT_AGAINST);

    const Span basic =
        SPAN_LITERAL("\xFF\x07\x61\x0A\0\x91\0\x0D\x61\x14\0\x91\0\x13\x61\x1E\0\x91\0"
                     "\x19\x61\x28\0\x81\0\0\0");
    assert_int_equal(support(*state, basic, cpm("A.BAS")), SUPPORT_STRONG);
    assert_int_equal(support(*state, span_sub(basic, 0, 22), cpm("A.BAS")), SUPPORT_AGAINST);
}

static void amstrad_headers_state_a_size(void **state)
{
    const Span blank = {arena_array(*state, 384, 1), 384};
    const Span amsdos = overlaid(*state, blank, 64, SPAN_LITERAL("\xC8\0\0\xC8\0"));
    assert_int_equal(support(*state, amsdos, cpm("A.BIN")), SUPPORT_PLAUSIBLE);
    assert_int_equal(support(*state, span_sub(amsdos, 0, 256), cpm("A.BIN")), SUPPORT_AGAINST);
    const Span header = overlaid(*state, blank, 0, SPAN_LITERAL("PLUS3DOS\x1A\1\0\x2C\1"));
    const Span plus3 = overlaid(*state, header, 127, SPAN_LITERAL("\xA5"));
    assert_int_equal(support(*state, plus3, cpm("A")), SUPPORT_PLAUSIBLE);
    assert_int_equal(support(*state, span_sub(plus3, 0, 256), cpm("A")), SUPPORT_AGAINST);
}

static void filler_is_no_content(void **state)
{
    Random random = {6};
    uint8_t blank[512], pattern[64];
    memset(blank, 0xE5, sizeof blank);
    for (size_t i = 0; i < sizeof pattern; i++)
        pattern[i] = i % 2 ? 0xB6 : 0x6D;
    assert_true(content_is_filler(SPAN_OF(blank)));
    assert_true(content_is_filler(SPAN_OF(pattern)));
    assert_false(content_is_filler(SPAN_LITERAL("ab")));
    assert_int_equal(breaks_at(*state, (Span){arena_array(*state, 600, 1), 600}, mdos), 0);
    const Span noise = builder_noise(*state, &random, 2048);
    assert_int_equal(breaks_at(*state, overlaid(*state, noise, 512, SPAN_OF(blank)), mdos), 512);
}

static void a_true_seam_scores_best(void **state)
{
    Random random = {7};
    const Span text = builder_prose(*state, &random, 1024, "\r\n");
    const Span before = span_sub(text, 0, 512);
    const unsigned own = seam_score(before, span_from(text, 512));
    assert_in_range(own, 50, SEAM_BEST);
    assert_in_range(seam_score(before, builder_noise(*state, &random, 512)), 0, own / 2);
    assert_int_equal(seam_score(before, (Span){arena_array(*state, 512, 1), 512}), 0);
}

static void carving_finds_the_end_and_a_title(void **state)
{
    Random random = {8};
    const ContentHint hint = cpm(NULL);
    const Span junk = builder_noise(*state, &random, 8192);
    Carving found = carve_at(overlaid(*state, junk, 0, library(*state)), &hint);
    assert_true(found.whole);
    assert_int_equal(found.size, 256);
    assert_string_equal(found.title, "README");
    found = carve_at(overlaid(*state, junk, 0, SPAN_OF(squeezed)), &hint);
    assert_string_equal(found.title, "NOTE");
    assert_int_equal(found.size, 128);
    assert_null(carve_at(junk, &hint).type);
    assert_string_equal(carve_at(builder_cpm_program(*state, &random, 4096), &hint).extension,
                        "COM");

    const Span program = builder_zx_program(*state, &random, 700);
    found = carve_at(overlaid(*state, program, program.size, SPAN_LITERAL("\0\0\0")), &mdos);
    assert_int_equal(found.size, program.size);
    assert_string_equal(found.title, "Moon-lander");
    assert_int_equal(carve_at(snapshot(*state), &mdos).size, 49280);
}

static const char *type_of(Arena *arena, Span bytes, ContentHint hint)
{
    return typist_name(typist_new(arena, false), arena, bytes, &hint);
}

static void types_are_named(void **state)
{
    Arena *arena = *state;
    Random random = {9};
    assert_string_equal(type_of(arena, SPAN_OF(atari_program), cpm("A")), "Atari BASIC program");
    assert_string_equal(type_of(arena, builder_atari_load(arena, &random, 900), atari),
                        "Atari binary load file");
    assert_string_equal(type_of(arena, SPAN_LITERAL("\xFF\x80\xC9\xC7\x1A\0\1"), atari),
                        "Koala MicroIllustrator picture");
    assert_string_equal(type_of(arena, builder_prose(arena, &random, 300, "\x9B"), atari),
                        "ATASCII text");
    assert_string_equal(type_of(arena, library(arena), mdos), "LBR library");
    assert_string_equal(type_of(arena, SPAN_OF(squeezed), cpm("A")), "squeezed file");
    assert_string_equal(type_of(arena, SPAN_LITERAL(hex), cpm("A")), "Intel HEX");
    assert_string_equal(type_of(arena, SPAN_LITERAL("\xC3\0\0"), cpm("A.COM")), "CP/M program");
    assert_string_equal(type_of(arena, builder_cpm_text(arena, &random, 90), cpm("A")), "text");
    assert_string_equal(type_of(arena, builder_zx_screen(arena, &random), zx(ZX_CODE, 0, 0)),
                        "ZX screen");
    assert_string_equal(type_of(arena, SPAN_LITERAL("x"), zx(ZX_PROGRAM, 0, 0)),
                        "ZX BASIC program");
    assert_string_equal(type_of(arena, builder_zx_program(arena, &random, 90), mdos),
                        "ZX BASIC program");
    assert_string_equal(type_of(arena, (Span){0}, atari), "empty");
}

static void the_system_is_asked_only_on_request(void **state)
{
    const Span gif = SPAN_LITERAL("GIF89a\1\0\1\0\0\0\0\0\0\0");
    assert_string_equal(type_of(*state, gif, atari), "data");
    assert_contains(typist_name(typist_new(*state, true), *state, gif, &atari), "GIF");
}

static void spoiled_files_never_upset_a_validator(void **state)
{
    Random random = {10};
    const Span seeds[] = {SPAN_OF(atari_program),
                          SPAN_OF(squeezed),
                          SPAN_LITERAL(hex),
                          library(*state),
                          builder_atari_load(*state, &random, 40),
                          builder_zx_program(*state, &random, 60),
                          builder_cpm_program(*state, &random, 300),
                          SPAN_LITERAL("\x84\x90\x50\x99\x33\x80\0\0\x9E")};
    const ContentHint hints[] = {atari, cpm("A"), cpm("A.COM"), cpm("A.TXT"),
                                 zx(ZX_PROGRAM, 0, 30)};
    for (size_t round = 0; round < 4000; round++) {
        const Span seed = seeds[random_below(&random, COUNT_OF(seeds))];
        const Span spoiled =
            overlaid(*state, span_sub(seed, 0, 1 + random_below(&random, 2 * seed.size)),
                     random_below(&random, seed.size), builder_noise(*state, &random, 1));
        const ContentHint *hint = &hints[round % COUNT_OF(hints)];
        const Judgement judgement = content_judge(*state, spoiled, hint);
        assert_true(judgement.sound_bytes <= spoiled.size);
        assert_int_equal(judgement.reason == NULL, judgement.support == SUPPORT_NONE);
        assert_true(carve_at(spoiled, hint).size <= spoiled.size);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(zx_lines_must_end_where_the_header_says),
        TEST(zx_arrays_account_for_their_size),
        TEST(screens_and_snapshots),
        TEST(atari_load_segments_run_to_the_last_byte),
        TEST(atari_basic_and_mac65_lines),
        TEST(text_in_each_code),
        TEST(text_that_turns_binary_counts_only_at_an_edge),
        TEST(cpm_text_ends_in_its_last_record),
        TEST(cpm_programs_hang_together),
        TEST(intel_hex_records_have_sums),
        TEST(archives_have_checks),
        TEST(object_files_and_mbasic),
        TEST(amstrad_headers_state_a_size),
        TEST(filler_is_no_content),
        TEST(a_true_seam_scores_best),
        TEST(carving_finds_the_end_and_a_title),
        TEST(types_are_named),
        TEST(the_system_is_asked_only_on_request),
        TEST(spoiled_files_never_upset_a_validator),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
