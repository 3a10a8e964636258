/* The text files that a batch reads: lists of paths, and DATs. */
#include "support/support.h"

#include "base/decode_text.h"
#include "input/dat.h"
#include "input/path_list.h"

typedef enum Form {
    FORM_PLAIN,
    FORM_BOM,
    FORM_CRLF,
    FORM_CR,
    FORM_UTF16LE,
    FORM_UTF16BE,
    FORM_UTF16LE_UNMARKED,
    FORM_UTF16BE_UNMARKED,
    FORM_COUNT,
} Form;

/* `text` is ASCII, but "~" stands for a C with a caron. */
static Span in_form(Arena *arena, const char *text, Form form)
{
    Buffer out = {.arena = arena};
    VEC(uint32_t) characters = {0};
    if (form == FORM_BOM || form == FORM_UTF16LE || form == FORM_UTF16BE)
        VEC_PUSH(arena, &characters, 0xFEFF);
    for (; *text; text++) {
        if (*text == '\n' && form >= FORM_CRLF)
            VEC_PUSH(arena, &characters, '\r');
        if (*text != '\n' || form != FORM_CR)
            VEC_PUSH(arena, &characters, *text == '~' ? 0x010C : (uint32_t)*text);
    }
    for (size_t i = 0; i < characters.count; i++) {
        const uint32_t c = characters.items[i];
        if (form < FORM_UTF16LE)
            buffer_utf8(&out, c);
        else
            buffer_le16(
                &out, form == FORM_UTF16BE || form == FORM_UTF16BE_UNMARKED ? c >> 8 | c << 8 : c);
    }
    return buffer_span(&out);
}

static void decodes_literal_bytes(void **state)
{
    assert_span_equal(decode_text(*state, SPAN_LITERAL("\xFF\xFE\x3D\xD8\xBE\xDC\r\0\n\0")),
                      SPAN_LITERAL("\xF0\x9F\x92\xBE\n"));
    assert_span_equal(decode_text(*state, SPAN_LITERAL("\xFE\xFF\xD8\x3D\0x")),
                      SPAN_LITERAL("\xEF\xBF\xBDx"));
    assert_span_equal(decode_text(*state, SPAN_LITERAL("caf\xE9")), SPAN_LITERAL("caf\xE9"));
    assert_int_equal(decode_text(*state, (Span){0}).size, 0);
}

static bool read_list(Arena *arena, Span bytes, bool nul, StringList *paths, Error *error)
{
    return path_list_read(arena, put_file(arena, scratch_folder(arena), "list", bytes), nul, paths,
                          error);
}

static void a_list_means_the_same_in_every_form(void **state)
{
    for (Form form = FORM_PLAIN; form < FORM_COUNT; form++) {
        StringList paths = {0};
        Error error;
        assert_true(read_list(*state, in_form(*state, "a b.atr \n\n  \n~/c.d80", form), false,
                              &paths, &error));
        assert_int_equal(paths.count, 2);
        assert_string_equal(paths.items[0], "a b.atr");
        assert_string_equal(paths.items[1], "\xC4\x8C/c.d80");
    }
}

static void nul_ends_a_path_only_when_asked(void **state)
{
    StringList paths = {0};
    Error error;
    assert_true(read_list(*state, SPAN_LITERAL("a\0b\0c\0\r\n\0"), true, &paths, &error));
    assert_int_equal(paths.count, 4);
    assert_string_equal(paths.items[1], "b");
    assert_string_equal(paths.items[3], "\r\n");
    assert_false(read_list(*state, SPAN_LITERAL("one.atr\0two.atr\0"), false, &paths, &error));
    assert_contains(error.text, "add -0");
}

static void a_dat_means_the_same_in_every_form(void **state)
{
    static const char dat[] = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                              "<!DOCTYPE datafile SYSTEM \"datafile.dtd\">\n"
                              "<datafile><game name=\"~ &amp; D\">\n"
                              "<rom name=\"c.atr\" size=\"92176\" crc=\"ABCDEF\"/>\n"
                              "<rom name=\"d.atr\" crc=\"00000001\" "
                              "md5=\"0123456789ABCDEF0123456789abcdef\" sha1=\"\"/>\n"
                              "</game></datafile>\n";
    for (Form form = FORM_PLAIN; form < FORM_COUNT; form++) {
        DatEntryList entries = {0};
        Error error;
        assert_true(dat_parse(*state, in_form(*state, dat, form), &entries, &error));
        assert_int_equal(entries.count, 2);
        assert_string_equal(entries.items[0].set, "\xC4\x8C & D");
        assert_string_equal(entries.items[0].hash, "00abcdef");
        assert_int_equal(entries.items[0].size, 92176);
        assert_int_equal(entries.items[1].kind, DAT_MD5);
        assert_string_equal(entries.items[1].hash, "0123456789abcdef0123456789abcdef");
    }
}

static void reads_a_software_list_in_a_declared_code_page(void **state)
{
    static const char list[] =
        "<?xml version='1.0' encoding='windows-1250'?><softwarelist name='d80'>"
        "<software name='\xC8ip'><part name='flop1'><dataarea name='flop' size='0x1000'>"
        "<rom name='a.d80' size='0x1000' crc='12345678'/><rom size='16' loadflag='continue'/>"
        "<rom name='b.d80' status='nodump'/></dataarea></part></software></softwarelist>";
    DatEntryList entries = {0};
    Error error;
    assert_true(dat_parse(*state, span_text(list), &entries, &error));
    assert_int_equal(entries.count, 1);
    assert_string_equal(entries.items[0].set, "\xC4\x8Cip");
    assert_int_equal(entries.items[0].size, 4096);
}

static void never_reads_an_external_dtd(void **state)
{
    const char *dtd =
        put_file(*state, scratch_folder(*state), "x.dtd", SPAN_LITERAL("<!ENTITY x 'SECRET'>"));
    const char *dat =
        arena_printf(*state, "<!DOCTYPE d SYSTEM '%s'><d><rom name='a&x;' crc='1'/></d>", dtd);
    DatEntryList entries = {0};
    Error error;
    assert_true(dat_parse(*state, span_text(dat), &entries, &error));
    assert_string_equal(entries.items[0].name, "a");
}

static void refuses_bad_dats_with_the_cause(void **state)
{
    static const char *const cases[][2] = {
        {"<!DOCTYPE d [<!ENTITY x SYSTEM 'other.txt'>]><d>&x;</d>", "declares an XML entity"},
        {"<!DOCTYPE d [<!ENTITY % p SYSTEM 'other.dtd'> %p;]><d/>", "declares an XML entity"},
        {"<!DOCTYPE d [<!ENTITY a 'aa'><!ENTITY b '&a;&a;'>]><d>&b;</d>", "declares an XML entity"},
        {"\n<d>\n<rom name='a' sha1='12'/></d>", "line 3: '12' is no sha1"},
        {"<d><rom name='a' crc='1'/>", "line 1: no element found"},
        {"<html/>", "lists no <rom>"},
        {"clrmamepro ( name x )", "not XML"},
        {"", "not XML"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        DatEntryList entries = {0};
        Error error;
        assert_false(dat_parse(*state, span_text(cases[i][0]), &entries, &error));
        assert_contains(error.text, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(decodes_literal_bytes),
        TEST(a_list_means_the_same_in_every_form),
        TEST(nul_ends_a_path_only_when_asked),
        TEST(a_dat_means_the_same_in_every_form),
        TEST(reads_a_software_list_in_a_declared_code_page),
        TEST(never_reads_an_external_dtd),
        TEST(refuses_bad_dats_with_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
