/* Files turned into .tap, .sna, text and listings. */
#include "support/support.h"

#include <iconv.h>

#include "base/text.h"
#include "content/charset.h"
#include "content/export.h"

static const ContentHint atari = {.platform = PLATFORM_ATARI, .charset = CHARSET_ATASCII};
static const ContentHint cpm = {.platform = PLATFORM_CPM, .charset = CHARSET_ASCII};
static const ContentHint isdos = {.platform = PLATFORM_SPECTRUM, .charset = CHARSET_CP866};

static ContentHint mdos(ZxKind kind, uint16_t parameter1, uint16_t parameter2)
{
    ContentHint hint = {PLATFORM_SPECTRUM, CHARSET_KOI8CS,
                        .zx = {.kind = kind, .parameter1 = parameter1, .parameter2 = parameter2}};
    memcpy(hint.zx.name, "ROM       ", sizeof hint.zx.name);
    return hint;
}

static Span exported(Arena *arena, Span bytes, ContentHint hint, ExportForm form)
{
    Exported out;
    Error error;
    if (!export_file(arena, bytes, &hint, form, &out, &error))
        fail_msg("%s", error.text);
    return out.bytes;
}

static const char *as_text(Arena *arena, Span bytes, ContentHint hint)
{
    Buffer text = {.arena = arena};
    buffer_add(&text, exported(arena, bytes, hint, EXPORT_TEXT));
    return buffer_string(&text);
}

static void expect_refusal(Arena *arena, Span bytes, ContentHint hint, ExportForm form,
                           const char *reason)
{
    Exported out;
    Error error;
    assert_false(export_file(arena, bytes, &hint, form, &out, &error));
    assert_contains(error.text, reason);
}

static void forms_are_known_by_name(void **state)
{
    ExportForm form;
    assert_true(export_form_named("sna", &form));
    assert_int_equal(form, EXPORT_SNA);
    assert_false(export_form_named("tzx", &form));
    assert_span_equal(exported(*state, SPAN_LITERAL("\0\x9B"), atari, EXPORT_RAW),
                      SPAN_LITERAL("\0\x9B"));
}

static void a_tap_is_what_the_rom_would_save(void **state)
{
    /* SAVE "ROM" CODE 0,2 */
    ContentHint hint = mdos(ZX_CODE, 0, 0x8000);
    const Span tap =
        SPAN_LITERAL("\x13\0\0\x03ROM       \x02\0\0\0\0\x80\xF1\x04\0\xFF\xF3\xAF\xA3");
    assert_span_equal(exported(*state, SPAN_LITERAL("\xF3\xAF"), hint, EXPORT_TAP), tap);
    hint.zx.length = 2;
    assert_span_equal(exported(*state, SPAN_LITERAL("\xF3\xAF and slack"), hint, EXPORT_TAP), tap);

    hint = mdos(ZX_HEADERLESS, 0, 0);
    hint.zx.flag = 7;
    assert_span_equal(exported(*state, SPAN_LITERAL("\x01"), hint, EXPORT_TAP),
                      SPAN_LITERAL("\x03\0\x07\x01\x06"));
}

static void tzxlist_accepts_every_kind(void **state)
{
    static const char *const words[] = {"Program", "Number", "Character", "Bytes"};
    for (ZxKind kind = ZX_PROGRAM; kind <= ZX_CODE; kind++) {
        const Span tap = exported(*state, SPAN_LITERAL("12345"), mdos(kind, 0x8100, 5), EXPORT_TAP);
        const Run run =
            run_shell(*state, "tzxlist %s", put_file(*state, scratch_folder(*state), "a.tap", tap));
        assert_int_equal(run.status, 0);
        assert_contains(run.out, words[kind - ZX_PROGRAM]);
        assert_contains(run.out, "PASS");
        assert_null(strstr(run.out, "FAIL"));
    }
}

static void some_files_have_no_such_form(void **state)
{
    const Span big = {arena_array(*state, 65534, 1), 65534};
    expect_refusal(*state, big, mdos(ZX_CODE, 0, 0), EXPORT_TAP, "too many");
    assert_int_equal(exported(*state, span_from(big, 1), mdos(ZX_CODE, 0, 0), EXPORT_TAP).size,
                     65558);
    expect_refusal(*state, big, mdos(ZX_SNAPSHOT, 0, 0), EXPORT_TAP, "--as sna");
    expect_refusal(*state, big, mdos(ZX_STREAM, 0, 0), EXPORT_TAP, "sequential");
    expect_refusal(*state, big, mdos(ZX_NONE, 0, 0), EXPORT_TAP, "too many");
    expect_refusal(*state, big, atari, EXPORT_TAP, "only a Spectrum file");
    expect_refusal(*state, big, mdos(ZX_CODE, 0, 0), EXPORT_SNA, "not an MDOS snapshot");
    expect_refusal(*state, span_sub(big, 0, 20000), mdos(ZX_SNAPSHOT, 0, 0), EXPORT_SNA, "packed");
}

static void a_snapshot_keeps_its_registers(void **state)
{
    uint8_t *file = arena_array(*state, 49280, 1);
    const Span registers = SPAN_LITERAL("\x45\x3FyYxXlhedcbfaLHEDCBFA\x00\x80");
    memcpy(file + 104, registers.data, registers.size);
    put_le16(file + 128 + 0x4000, 0x1234);
    file[128 + 0x1C48] = 0x28;
    const Span sna = exported(*state, (Span){file, 49280}, mdos(ZX_SNAPSHOT, 0, 0), EXPORT_SNA);
    assert_span_equal(span_sub(sna, 0, 27),
                      SPAN_LITERAL("\x3FlhedcbfaLHEDCByYxX\x04\0FA\x00\x80\x01\x05"));
    assert_span_equal(span_from(sna, 27), ((Span){file + 128, 49152}));

    const char *folder = scratch_folder(*state);
    const char *path = put_file(*state, folder, "a.sna", sna);
    const Run run = run_shell(*state, "snapconv %s %s/a.z80 && snapdump %s | tr -s ' \t' ' '", path,
                              folder, path);
    assert_int_equal(run.status, 0);
    assert_contains(run.out, "PC: 0x1234");
    assert_contains(run.out, "IX: 0x5878");
}

static void atascii_becomes_unicode(void **state)
{
    assert_string_equal(
        as_text(*state, SPAN_LITERAL("\x11\x12\x05 \xC8\xC9 there, all of you\x7F\x60\x7B|\x9B"),
                atari),
        "┌─┐ HI there, all of you\t♦♠|\n");
    assert_string_equal(as_text(*state, SPAN_LITERAL("from a\r\nPC {}\r\n"), atari),
                        "from a\nPC {}\n");
}

static void cp866_agrees_with_iconv(void **state)
{
    iconv_t converter = iconv_open("UTF-32LE", "CP866");
    for (unsigned byte = 0x80; byte <= 0xFF; byte++) {
        uint8_t in = (uint8_t)byte;
        uint8_t out[4];
        char *from = (char *)&in;
        char *to = (char *)out;
        assert_int_equal(iconv(converter, &from, &(size_t){1}, &to, &(size_t){4}), 0);
        assert_int_equal(charset_code_point(CHARSET_CP866, in), span_le32(SPAN_OF(out), 0));
    }
    iconv_close(converter);
    assert_string_equal(as_text(*state, SPAN_LITERAL("\x84\xA8\xE1\xAA \xF1\r\x03"), isdos),
                        "Диск ё\n");
}

static void koi8cs_is_read_on_mdos_and_found_on_cpm(void **state)
{
    const Span czech = SPAN_LITERAL("P\xD2\xC9li\xD3 \xDAlu\xD4ou\xC3k\xD9 k\xCA\xCE \xD5p\xC5l "
                                    "\xC4\xC1"
                                    "belsk\xD7 \xCF"
                                    "dy, \xC7 \xFA\xF2\xE3\r\n");
    const char *expected = "Příliš žluťoučký kůň úpěl ďábelské ódy, ch ŽŘČ\n";
    assert_string_equal(as_text(*state, czech, mdos(ZX_CODE, 0, 0)), expected);
    assert_string_equal(as_text(*state, czech, cpm), expected);
}

static void cpm_text_loses_its_marks_and_its_tail(void **state)
{
    assert_string_equal(as_text(*state, SPAN_LITERAL("one\tline\r\n\x1A\0\x01\x02junk"), cpm),
                        "one\tline\n");
    const Span wordstar = SPAN_LITERAL("Th\xE5 \x02"
                                       "bol\xE4\x02 wor\xE4 i\xF3 \x8D\nwrappe\xE4 "
                                       "here.\r\n\x1A\x1A");
    assert_string_equal(as_text(*state, wordstar, cpm), "The bold word is \nwrapped here.\n");
}

static void text_without_line_ends_is_cut_at_64_columns(void **state)
{
    const char *lines = arena_printf(*state, "%-64s%-64s", "first", " second");
    assert_string_equal(as_text(*state, span_text(lines), mdos(ZX_CODE, 0, 0)), "first\n second\n");
}

static void a_gap_in_text_is_named(void **state)
{
    Buffer file = {.arena = *state};
    buffer_text(&file, "before ");
    buffer_fill(&file, 0, 125);
    buffer_text(&file, " after\x9B");
    assert_string_equal(as_text(*state, buffer_span(&file), atari),
                        "before {125 zero bytes} after\n");
}

static void binary_files_have_no_text_form(void **state)
{
    const ContentHint hints[] = {atari, cpm, isdos, mdos(ZX_CODE, 0, 0)};
    Random random = {4};
    for (size_t i = 0; i < 200; i++)
        expect_refusal(*state, builder_noise(*state, &random, 4000), hints[i % COUNT_OF(hints)],
                       EXPORT_TEXT, "neither text nor");
    const Span banner =
        SPAN_LITERAL("\xC3p\x06"
                     "A program for listing files, version 1.0\r\n\x1A\x01\0\x01\xCD\x05\0\xC9");
    expect_refusal(*state, banner, cpm, EXPORT_TEXT, "neither text nor");
    expect_refusal(*state, SPAN_LITERAL("\xFF\xFFHHHH letters that are a table"), atari,
                   EXPORT_TEXT, "neither text nor");
    expect_refusal(*state, SPAN_LITERAL("\0\0\0\0"), cpm, EXPORT_TEXT, "neither text nor");
}

static const char zx_program[] = "\0\x0A\x14\0\xFA"
                                 "a\xC7"
                                 "5\x0E\0\0\x05\0\0\xCB\xF5\xA5:\xEC\xBE"
                                 "a\xC5\xA7\r"
                                 "\x27\x0F\x0D\0\xF5\"\x10\x02\x60\x7F\x8F\xA4\x06\":\xA4\r";

static void zx_basic_is_listed(void **state)
{
    const Span program = SPAN_LITERAL(zx_program);
    const char *expected = "10 IF a<=5 THEN PRINT RND: GO TO PEEK a OR PI\n"
                           "9999 PRINT \"{INK 2}£©█{U}{$06}\": PLAY\n";
    const ContentHint hint = mdos(ZX_PROGRAM, 10, (uint16_t)program.size);
    assert_string_equal(as_text(*state, program, hint), expected);
    assert_string_equal(as_text(*state, program, mdos(ZX_NONE, 0, 0)), expected);
    const Span loader = SPAN_LITERAL("\0\x01\xFF\xFF\xF9\xC0"
                                     "0\x0E\0\0\r]\0:\xEA\xF3\x31\xA8");
    assert_string_equal(as_text(*state, loader, mdos(ZX_PROGRAM, 1, 0)),
                        "1 RANDOMIZE USR 0: REM\n{3 bytes that are not BASIC lines}\n");
}

static const char atari_program[] =
    "\0\0\0\x01\x04\x01\x05\x01\x15\x01\x55\x01\x55\x01"
    "A\xA4"
    "B\xA8\0"
    "\x80\0\0\0\0\0\0\0\x40\x01\0\0\0\0\0\0"
    "\x0A\0\x1F\x0C\x36\x80\x2E\x0F\x02H\x7D\x14"
    "\x1F\x36\x81\x38\x0E\x3F\x25\0\0\0\0\x2C\x2D\x42\x3A\x80\x2C\x16\x16"
    "\x14\0\x21\x0F\x07\x28\x0E\x41\x12\x34\x50\0\0\x1B\x16"
    "\x21\x20\x0E\xC6\x01\0\0\0\0\x15\x55\x3A\x67\x2C\x15\x7F\x15\x16";

static void atari_basic_is_listed(void **state)
{
    const Span program = SPAN_LITERAL(atari_program);
    assert_string_equal(as_text(*state, program, atari),
                        "10 A$=\"H↰\":B(0.25)=LEN(A$)\n"
                        "20 IF NOT 1234.5 THEN PRINT -1E+12;DPEEK(%1);{$7F};\n");
    assert_contains(as_text(*state, span_sub(program, 0, program.size - 1), atari),
                    "\n{33 bytes that are missing");

    uint8_t *protected = arena_copy(*state, program.data, program.size);
    memset(protected + 14, 0x9B, 4);
    assert_contains(as_text(*state, (Span){protected, program.size}, atari),
                    "10 V0$=\"H↰\":V1(0.25)=LEN(V0$)\n");
}

static void expect_clean_text(Span text)
{
    uint32_t code_point;
    for (size_t size; text.size; text = span_from(text, size)) {
        size = text_decode(text, &code_point);
        assert_true(size > 0);
        assert_true(code_point == '\n' || code_point == '\t' ||
                    (code_point >= ' ' && (code_point < 0x7F || code_point >= 0xA0)));
    }
}

static void spoilt_files_never_give_control_codes(void **state)
{
    Random random = {5};
    const Span prose = builder_prose(*state, &random, 300, "\r\n");
    const Span files[] = {SPAN_LITERAL(zx_program), SPAN_LITERAL(atari_program), prose, prose,
                          prose};
    const ContentHint hints[] = {mdos(ZX_PROGRAM, 0, 0), atari, atari, cpm, isdos};
    for (size_t round = 0; round < 3000; round++) {
        const Span file = files[round % COUNT_OF(files)];
        uint8_t *bytes = arena_copy(*state, file.data, file.size);
        for (int i = 0; i < 4; i++)
            bytes[random_below(&random, file.size)] = (uint8_t)random_next(&random);
        Exported out;
        Error error;
        if (export_file(*state, (Span){bytes, file.size}, &hints[round % COUNT_OF(hints)],
                        EXPORT_TEXT, &out, &error))
            expect_clean_text(out.bytes);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(forms_are_known_by_name),
        TEST(a_tap_is_what_the_rom_would_save),
        TEST(tzxlist_accepts_every_kind),
        TEST(some_files_have_no_such_form),
        TEST(a_snapshot_keeps_its_registers),
        TEST(atascii_becomes_unicode),
        TEST(cp866_agrees_with_iconv),
        TEST(koi8cs_is_read_on_mdos_and_found_on_cpm),
        TEST(cpm_text_loses_its_marks_and_its_tail),
        TEST(text_without_line_ends_is_cut_at_64_columns),
        TEST(a_gap_in_text_is_named),
        TEST(binary_files_have_no_text_form),
        TEST(zx_basic_is_listed),
        TEST(atari_basic_is_listed),
        TEST(spoilt_files_never_give_control_codes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
