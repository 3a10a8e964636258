#include "support/support.h"

#include <png.h>

#include "content/zx_screen.h"
#include "emu/console.h"

static void the_samples_boot_write_and_hang(void **state)
{
    Run run = run_shell(*state, "e5rescue replay samples/boot-good.imd --type 'DIR\\r'");
    assert_int_equal(run.status, 0);
    assert_contains(run.out, "  A>DIR\n  SYSTEM  SYS\n");
    assert_contains(run.out, "boot-good.imd: booted and waiting for a key\n");

    const Span before = get_file(*state, "samples/boot-writes.imd");
    run = run_shell(*state, "e5rescue replay samples/boot-writes.imd");
    assert_int_equal(run.status, 4);
    assert_contains(run.out, "sector 1/0/1 (the directory): 6 of 512 bytes differ");
    assert_contains(run.out, "+ 0021  47 4F 54 43 48 41");
    assert_span_equal(get_file(*state, "samples/boot-writes.imd"), before);

    run = run_shell(*state, "e5rescue replay samples/boot-hangs.imd");
    assert_int_equal(run.status, 4);
    assert_contains(run.out, "BOOT HANG");
}

static void json_and_the_database_get_the_findings(void **state)
{
    Run run = run_shell(
        *state, "e5rescue replay samples/boot-writes.imd --json --trace | jq -c '[.verdict, "
                "(.replay | .machine, .outcome, .sectors_read, .t_states > 0, .written[0].id, "
                ".trace[1].what), (.findings[0] | .code, .cyl, .address > 0)]'");
    assert_string_equal(
        run.out,
        "[\"damaged\",\"mz800\",\"booted\",3,true,1,\"Read Sector\",\"BOOT WRITE\",1,true]\n");

    const char *folder = scratch_folder(*state);
    run = run_shell(*state,
                    "e5rescue replay samples/boot-hangs.imd --db %s/a.db >/dev/null; e5rescue "
                    "report --db %s/a.db --format json",
                    folder, folder);
    assert_contains(run.out, "BOOT HANG");
}

static void a_trace_lists_commands_and_on_request_instructions(void **state)
{
    Run run = run_shell(*state, "e5rescue replay samples/boot-good.imd --trace");
    assert_contains(run.out, "80 Read Sector     1/0/5     ok\n");
    assert_null(strstr(run.out, "OUT ("));
    run = run_shell(*state, "e5rescue replay samples/boot-good.imd --instructions | head -100");
    assert_contains(run.out, "  1200  OUT (#E0),A");
    assert_contains(run.out, "; FDC command, status\n");
}

static void a_screenshot_is_the_screen_in_its_border(void **state)
{
    const char *path = arena_printf(*state, "%s/title.png", scratch_folder(*state));
    const char *command = "e5rescue replay samples/boot-title.trd --seconds 1 --screenshot";
    assert_int_equal(run_shell(*state, "%s %s", command, path).status, 0);
    png_image picture = {.version = PNG_IMAGE_VERSION};
    assert_true(png_image_begin_read_from_file(&picture, path));
    picture.format = PNG_FORMAT_RGB;
    uint8_t *pixels = arena_array(*state, PNG_IMAGE_SIZE(picture), 1);
    assert_true(png_image_finish_read(&picture, NULL, pixels, 0, NULL));
    assert_true(picture.width == 320 && picture.height == 240);
    assert_memory_equal(pixels, "\xD7\xD7\xD7", 3);
    assert_memory_equal(pixels + 3 * (24 * 320 + 32 + 4 * 8), "\x00\x00\xFF", 3);

    assert_int_equal(run_shell(*state, "%s %s", command, path).status, 8);
    const Run run =
        run_shell(*state, "e5rescue replay samples/boot-good.imd --force --screenshot %s", path);
    assert_int_equal(run.status, 8);
    assert_contains(run.err, "only a Spectrum's screen");
}

static void screen_lines_are_interleaved(void **state)
{
    uint8_t *bytes = arena_array(*state, ZX_SCREEN_BITMAP_SIZE, 1);
    bytes[0x0800 + 0x0100 + 0x20 + 1] = 0x40;
    const ZxScreen screen = {{bytes, ZX_SCREEN_BITMAP_SIZE}, 0};
    assert_int_equal(zx_screen_colour(&screen, 9, 64 + 8 + 1), 0);
    assert_int_equal(zx_screen_colour(&screen, 9, 64 + 8), 7);
    assert_int_equal(zx_colour_rgb(6), 0xD7D700);
}

static void the_console_drops_escape_sequences(void **state)
{
    Console console = {.text = {.arena = *state}};
    for (const char *at = "\x1B[2Jab\bc\r\r\nd\x1B[7me\x1B[3;4Hf\x07\x9B"; *at; at++)
        console_put_ansi(&console, (uint8_t)*at);
    assert_string_equal(console_text(&console), "ac\nde\nf?");
}

static void an_absent_basic_is_explained(void **state)
{
    const Run run =
        run_shell(*state, "E5RESCUE_OPENSE=/nowhere e5rescue replay samples/boot-title.trd");
    assert_int_equal(run.status, 0);
    assert_contains(run.out, "inconclusive: the boot needs Spectrum BASIC");
    assert_contains(run.out, "opense-basic");
}

static void an_atari_header_is_shown_and_checked(void **state)
{
    const Span sound = get_file(*state, "samples/atari-sound.atr");
    uint8_t *bytes = arena_copy(*state, sound.data, sound.size);
    memcpy(bytes + 16, (const uint8_t[]){0x00, 0x05, 0x00, 0x07, 0x40, 0x15}, 6);
    const char *folder = scratch_folder(*state);
    Run run = run_shell(*state, "e5rescue replay %s",
                        put_file(*state, folder, "a.atr", (Span){bytes, sound.size}));
    assert_int_equal(run.status, 0);
    assert_contains(run.out, "5 sectors, loaded at $0700, initialised at $1540");
    assert_contains(run.out, "boots on a 6502");

    run = run_shell(*state, "e5rescue replay %s",
                    put_file(*state, folder, "b.atr", (Span){bytes, 16 + 3 * 128}));
    assert_int_equal(run.status, 4);
    assert_contains(run.out, "needs sector 4, which is missing");
}

static void bad_requests_are_refused(void **state)
{
    static const struct {
        const char *options, *words;
        int status;
    } cases[] = {
        {"--type '\\q'", "backslash", 16},
        {"--type 'a\\'", "backslash", 16},
        {"--seconds 3601", "3600", 16},
        {"--rom /nowhere", "/nowhere", 8},
        {"--rom samples/boot-title.trd", "has 16384 bytes", 8},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const Run run =
            run_shell(*state, "e5rescue replay samples/boot-good.imd %s", cases[i].options);
        assert_int_equal(run.status, cases[i].status);
        assert_contains(run.err, cases[i].words);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(the_samples_boot_write_and_hang),
        TEST(json_and_the_database_get_the_findings),
        TEST(a_trace_lists_commands_and_on_request_instructions),
        TEST(a_screenshot_is_the_screen_in_its_border),
        TEST(screen_lines_are_interleaved),
        TEST(the_console_drops_escape_sequences),
        TEST(an_absent_basic_is_explained),
        TEST(an_atari_header_is_shown_and_checked),
        TEST(bad_requests_are_refused),

    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
