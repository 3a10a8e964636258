#include "support/support.h"

#include "support/terminal.h"

static const char *in_folder(Terminal terminal, const char *command)
{
    const Run run = run_shell(terminal.arena, "cd %s && %s", terminal.folder, command);
    if (run.status != 0)
        fail_msg("%s: exit %d\n%s%s", command, run.status, run.out, run.err);
    return run.out;
}

static void the_one_minute_story(void **state)
{
    const Terminal t = terminal_start(*state, "e5rescue samples/atari-damaged.atr");
    const char *screen = terminal_expect(t, "", "This disk is damaged");
    assert_contains(
        screen, " e5rescue  samples/atari-damaged.atr                     Atari DOS 2.0: damaged\n"
                "[1 Files]  2 Map   3 Findings (2)   4 Sector   5 Repair   6 Replay\n");
    assert_contains(screen, "\n DUP.SYS          5126 damaged likely   │");
    assert_contains(screen, "\n LETTER.TXT        393 deleted intact   │");
    terminal_expect(t, "3", "Found    sector 61 links to 50, which the chain has already passed");
    terminal_expect(t, "1 / letter Enter", "Dear Grandma,");
    terminal_expect(t, "x Enter", "Wrote 1 file to rescued.");
    terminal_expect(t, "x Enter", "Replace the 1 file already there?");
    terminal_expect(t, "y", "Wrote 1 file to rescued.");
    terminal_expect(t, "u", "joined the repair plan");
    terminal_expect(t, "q", "has not been saved");
    terminal_expect(t, "n s", "Save the repaired copy as: atari-damaged-repaired.atr");
    screen = terminal_expect(t, "Enter", "Saved atari-damaged-repaired.atr");
    assert_contains(screen, "Checked again with 3 steps, the copy is clean");
    terminal_expect(t, "q", "exit 0");
    in_folder(t,
              "e5rescue check --strict *-repaired.atr && e5rescue extract *-repaired.atr -o all && "
              "cmp all/LETTER.TXT rescued/LETTER.TXT && e5rescue undo *-repaired.atr -o old && "
              "cmp old samples/atari-damaged.atr");
}

static void a_step_can_be_unticked_and_the_input_is_never_replaced(void **state)
{
    const Terminal t =
        terminal_start(*state, "cp samples/atari-damaged.atr a.atr && e5rescue a.atr");
    terminal_expect(t, "", "DUP.SYS");
    assert_contains(terminal_expect(t, "5", " [x] LOOP ERR"), "before 32\n            after 3E");
    assert_contains(terminal_expect(t, "Space", "the copy is damaged: 1 error"), " [ ] LOOP ERR");
    terminal_expect(t, "Space", "the copy is clean");
    terminal_expect(t, "s a.atr Enter", "a.atr is the input");
    terminal_expect(t, "Q y", "exit 0");
    in_folder(t, "cmp a.atr samples/atari-damaged.atr");
}

static void the_map_shows_a_loop_and_leads_to_the_sector(void **state)
{
    const Terminal t = terminal_start(*state, "e5rescue samples/atari-damaged.atr");
    terminal_expect(t, "", "DUP.SYS");
    const char *screen = terminal_expect(t, "3 m", "Sector 61: DUP.SYS, 19 of 42; next is 50");
    assert_contains(screen, "□□□□□□□@□□□□□□□□□□□++++++++++\n");
    assert_contains(screen, "X collision");
    terminal_expect(t, "f", "Sector 50: DUP.SYS, twice");
    terminal_expect(t, "g 88 Enter", "Sector 88: RECIPES.TXT and SCORES.DAT");
    terminal_expect(t, "Enter g 361 Enter", "DUP.SYS: file ($42), count 42, start 43");
    terminal_expect(t, "j Enter", "Sector 43: DUP.SYS");
    terminal_expect(t, "/ grandma Enter", "Sector 91: deleted LETTER.TXT");
    terminal_expect(t, "/ '$00 FE ED FA CE' Enter", "is not on this disk");
    terminal_expect(t, "g 9999 Enter", "There is no sector 9999");
    terminal_expect(t, "q q", "[3 Findings");
    terminal_expect(t, "j Enter", "SCORES.DAT (7 of 7)");
}

static void previews_suit_the_file_and_marked_files_are_converted(void **state)
{
    const Terminal t = terminal_start(*state, "e5rescue samples/mdos-sound.d40");
    terminal_expect(t, "", "30 LOAD *\"castle\"SCREEN$");
    terminal_expect(t, "Space", "▀▀▀▀▀▀▀▀");
    terminal_expect(t, "Enter v", "00000 ");
    terminal_expect(t, "q Space X tap Enter tapes Enter", "Wrote 2 files to tapes.");
    assert_string_equal(in_folder(t, "ls tapes"), "castle.B.tap\nrun.P.tap\n");
}

static void notes_go_to_the_database_and_come_back(void **state)
{
    const Terminal t =
        terminal_start(*state, "e5rescue samples/atari-damaged.atr && e5rescue notes.db");
    terminal_expect(t, "", "DUP.SYS");
    terminal_expect(t, "3 e 'ask the owner' Enter notes.db Enter", "Note     ask the owner");
    terminal_expect(t, "Space", " ok error   LOOP ERR");
    terminal_expect(t, "q", "1 in all, 1 damaged");
    assert_contains(terminal_expect(t, "Enter 3", "Note     ask the owner"), " ok error");
}

static void the_browser_leads_to_an_archive_and_a_hard_disk(void **state)
{
    const Terminal t = terminal_start(
        *state,
        "mkdir set && cp samples/atari-*.atr samples/mdos3* set && echo hi >set/z.txt && e5rescue");
    terminal_expect(t, "", " set/");
    terminal_expect(t, "/ set Enter Enter", "z.txt");
    terminal_expect(t, "End Enter", "not a disk image");
    terminal_expect(t, "s", "3 in all, 1 damaged ─");
    terminal_expect(t, "o", "worst first");
    assert_null(strstr(terminal_expect(t, "f mdos Enter", "1 match \"mdos\""), "atari-sound"));
    terminal_expect(t, "Enter", "1  TEXTS");
    terminal_expect(t, "j Enter", "volume 1, clean");
    terminal_expect(t, "q q q Left q", "exit 0");
}

static void a_packed_set_opens_as_an_archive_and_a_boot_disk_as_sectors(void **state)
{
    const Terminal t = terminal_start(
        *state, "tar -C samples -czf set.tgz atari-sound.atr protected.dsk && e5rescue set.tgz");
    terminal_expect(t, "", "no-filesystem");
    terminal_expect(t, "j Enter", "There are no files to list");
    terminal_expect(t, "4", "cylinder 0, side 0");
    terminal_expect(t, "5", "will not be repaired");
}

static void a_boot_can_be_stepped_stopped_and_typed_at(void **state)
{
    const Terminal t = terminal_start(*state, "e5rescue samples/boot-good.imd");
    terminal_expect(t, "", "[1 Files]");
    terminal_expect(t, "6", "PC 1200");
    assert_null(strstr(terminal_expect(t, "s j b r", "Stopped at a breakpoint"), "PC 1200"));
    assert_contains(terminal_expect(t, "r", "booted and waiting for a key"), "Read Sector 1/0/5");
    terminal_expect(t, "t HELLO Enter", "A>HELLO");
}

static void the_mouse_picks_rows_and_tabs(void **state)
{
    const Terminal t =
        terminal_start(*state, "TERM=xterm-256color e5rescue samples/atari-damaged.atr");
    terminal_expect(t, "", "DUP.SYS");
    terminal_expect(t, "-l '\033[<0;5;6M\033[<0;5;6m'", "TABLE.BAS (3 of 7)");
    terminal_expect(t, "-l '\033[<65;5;6M'", "MAZE.COM (6 of 7)");
    terminal_expect(t, "-l '\033[<0;14;2M\033[<0;14;2m'", "[2 Map]");
}

static void it_works_in_ascii_without_colour_and_follows_a_resize(void **state)
{
    const Terminal t =
        terminal_start(*state, "LC_ALL=C NO_COLOR=1 e5rescue samples/atari-damaged.atr");
    terminal_expect(t, "", "DUP.SYS");
    for (const char *c = terminal_expect(t, "2", "#H files"); *c; c++)
        assert_true((uint8_t)*c < 0x80);
    assert_null(strstr(terminal_tmux(t, "capture-pane -p -e"), "\033[3"
                                                               "2m"));
    terminal_tmux(t, "resize-window -x 160 -y 50");
    terminal_expect(t, "", "# # # # ");
    terminal_expect(t, "'?'", "follow the sector's link");
}

static void any_signal_leaves_the_terminal_as_it_was(void **state)
{
    static const char *const signals[] = {"INT", "TERM", "ABRT"};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        const Terminal t =
            terminal_start(*state, "ulimit -c 0; stty -g >before; sh -c 'echo $$ >pid; exec "
                                   "e5rescue samples/trdos.trd'; stty -g >after");
        terminal_expect(t, "", "[1 Files]");
        in_folder(t, arena_printf(*state, "kill -%s $(cat pid)", signals[i]));
        terminal_expect(t, "", "exit 0");
        in_folder(t, "cmp before after");
        assert_string_equal(
            terminal_tmux(t, "display -p '#{alternate_on}#{cursor_flag}#{mouse_any_flag}'"),
            "010\n");
    }
}

static void with_no_terminal_or_no_image_it_says_what_to_do(void **state)
{
    const Run run = run_shell(*state, "e5rescue samples/trdos.trd");
    assert_int_equal(run.status, 16);
    assert_contains(run.err, "e5rescue check samples/trdos.trd");
    const Terminal t = terminal_start(*state, "e5rescue absent.atr");
    assert_contains(terminal_expect(t, "", "exit 8"), "absent.atr: ");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(the_one_minute_story),
        TEST(a_step_can_be_unticked_and_the_input_is_never_replaced),
        TEST(the_map_shows_a_loop_and_leads_to_the_sector),
        TEST(previews_suit_the_file_and_marked_files_are_converted),
        TEST(notes_go_to_the_database_and_come_back),
        TEST(the_browser_leads_to_an_archive_and_a_hard_disk),
        TEST(a_packed_set_opens_as_an_archive_and_a_boot_disk_as_sectors),
        TEST(a_boot_can_be_stepped_stopped_and_typed_at),
        TEST(the_mouse_picks_rows_and_tabs),
        TEST(it_works_in_ascii_without_colour_and_follows_a_resize),
        TEST(any_signal_leaves_the_terminal_as_it_was),
        TEST(with_no_terminal_or_no_image_it_says_what_to_do),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
