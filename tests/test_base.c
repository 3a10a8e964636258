#include "support/support.h"

#include "base/output.h"
#include "base/table.h"
#include "base/text.h"
#include "formats/draft.h"
#include "formats/name.h"

static void spans_never_read_outside(void **state)
{
    (void)state;
    const Span span = SPAN_LITERAL("\x01\x02\x03");
    assert_int_equal(span_le32(span, 1), 0x0302);
    assert_int_equal(span_sub(span, 2, UINT64_MAX).size, 1);
    assert_int_equal(span_sub(span, UINT64_MAX, 2).size, 0);
    assert_false(span_has(span, 1, UINT64_MAX));
    assert_false(span_matches(span, 2, "\x03\x04"));
}

static void ask_for_too_much(void *arena)
{
    arena_array(arena_child(arena), SIZE_MAX / 2, 4);
}

static void running_out_of_memory_returns_to_the_guard(void **state)
{
    assert_false(arena_guard(*state, ask_for_too_much, *state));
    assert_string_equal(arena_printf(*state, "%300s", "x") + 299, "x");
}

static void hashes_match_their_published_vectors(void **state)
{
    (void)state;
    const Span digits = SPAN_LITERAL("123456789");
    assert_int_equal(hash_crc16(CRC16_START, digits), 0x29B1);
    assert_string_equal(hash_crc32(digits).hex, "cbf43926");
    assert_string_equal(hash_md5(SPAN_LITERAL("abc")).hex, "900150983cd24fb0d6963f7d28e17f72");
    assert_string_equal(hash_sha1(SPAN_LITERAL("abc")).hex,
                        "a9993e364706816aba3e25717850c26c9cd0d89d");
    assert_string_equal(hash_sha256((Span){0}).hex,
                        "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855");
}

static void a_table_keeps_its_values_as_it_grows(void **state)
{
    Table table = {.arena = *state};
    for (uint64_t i = 0; i < 1000; i++)
        *table_at(&table, span_text(arena_printf(*state, "%d", (int)i))) = i + 1;
    assert_int_equal(table_get(&table, SPAN_LITERAL("617")), 618);
    assert_int_equal(table_get(&table, SPAN_LITERAL("1000")), 0);
}

static void outside_text_is_made_safe_to_show(void **state)
{
    assert_string_equal(text_printable(*state, SPAN_LITERAL("ž\033[2J\xFF\xC2\x9B")),
                        "ž\\x1B[2J\\xFF\\xC2\\x9B");
    assert_string_equal(text_shell_word(*state, "it's a.atr"), "'it'\\''s a.atr'");
    assert_string_equal(text_count(*state, 2, "entry"), "2 entries");
}

static const char *escaped(Arena *arena, const char *stem, const char *type)
{
    return name_escape(arena, span_text(stem), span_text(type), CHARSET_ASCII);
}

static void names_cannot_leave_the_folder_or_trip_a_host(void **state)
{
    assert_string_equal(escaped(*state, "..", ""), "%2E%2E");
    assert_string_equal(escaped(*state, "a/b", "\033"), "a%2Fb.%1B");
    assert_string_equal(escaped(*state, "", "PRN"), "%.PRN");
    assert_string_equal(escaped(*state, "-rf", ""), "%2Drf");
    assert_string_equal(escaped(*state, "con", "TXT"), "%63on.TXT");
    assert_string_equal(escaped(*state, " A B ", "~"), "%20A B%20.%7E");
    assert_string_equal(name_escape(*state, SPAN_LITERAL("\x8F\xE0"), (Span){0}, CHARSET_CP866),
                        "Пр");
}

static void no_two_names_come_out_alike(void **state)
{
    static const char alphabet[] = "%2E. /a~";
    Table seen = {.arena = *state};
    Random random = {1};
    for (int i = 0; i < 20000; i++) {
        char parts[2][4] = {{0}};
        for (int part = 0; part < 2; part++)
            for (uint32_t at = 0, length = random_below(&random, 4); at < length; at++)
                parts[part][at] = alphabet[random_below(&random, sizeof alphabet - 1)];
        const uint64_t original = hash_quick(SPAN_OF(parts));
        uint64_t *known = table_at(&seen, span_text(escaped(*state, parts[0], parts[1])));
        assert_true(*known == 0 || *known == original);
        *known = original;
    }
}

static void a_draft_reads_as_a_patched_copy_would(void **state)
{
    enum {
        SIZE = 400000
    };
    Random random = {2};
    const Span file = builder_noise(*state, &random, SIZE);
    const Digest before = hash_sha256(file);
    const Disk *draft = draft_new(*state, disk_new_flat(*state, "raw", file, 0));
    uint8_t *model = arena_copy(*state, file.data, SIZE);
    for (int i = 0; i < 60; i++) {
        const Span bytes = builder_noise(*state, &random, 1 + random_below(&random, 50000));
        const uint32_t at = random_below(&random, SIZE - bytes.size);
        assert_true(draft_write(draft, at, bytes));
        memcpy(model + at, bytes.data, bytes.size);
        const uint32_t from = random_below(&random, SIZE);
        assert_span_equal(disk_bytes(draft, from, DISK_MAX_READ),
                          span_sub((Span){model, SIZE}, from, DISK_MAX_READ));
    }
    assert_span_equal(draft_flatten(*state, draft), ((Span){model, SIZE}));
    assert_false(draft_write(draft, SIZE - 1, SPAN_LITERAL("ab")));
    draft_revert(draft, 0);
    assert_span_equal(disk_bytes(draft, 120000, DISK_MAX_READ),
                      span_sub(file, 120000, DISK_MAX_READ));
    assert_string_equal(hash_sha256(file).hex, before.hex);
}

static void an_output_appears_only_when_committed(void **state)
{
    const char *folder = scratch_folder(*state);
    const char *path = arena_printf(*state, "%s/out", folder);
    Error error;
    Arena *attempt = arena_child(*state);
    assert_true(output_write(output_begin(attempt, path, &(OutputRules){0}, &error),
                             SPAN_LITERAL("half"), &error));
    arena_free(attempt);
    assert_string_equal(run_shell(*state, "ls -A %s", folder).out, "");

    assert_true(output_save(*state, path, SPAN_LITERAL("one"), &(OutputRules){0}, &error));
    assert_false(output_save(*state, path, SPAN_LITERAL("two"), &(OutputRules){0}, &error));
    assert_contains(error.text, "--force");
    assert_true(
        output_save(*state, path, SPAN_LITERAL("three"), &(OutputRules){.force = true}, &error));
    assert_string_equal(run_shell(*state, "cd %s && ls -A && cat out", folder).out, "out\nthree");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(spans_never_read_outside),
        TEST(running_out_of_memory_returns_to_the_guard),
        TEST(hashes_match_their_published_vectors),
        TEST(a_table_keeps_its_values_as_it_grows),
        TEST(outside_text_is_made_safe_to_show),
        TEST(names_cannot_leave_the_folder_or_trip_a_host),
        TEST(no_two_names_come_out_alike),
        TEST(a_draft_reads_as_a_patched_copy_would),
        TEST(an_output_appears_only_when_committed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
