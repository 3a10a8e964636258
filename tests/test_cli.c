/* The commands, as a user or a script meets them. */
#include "support/support.h"

#include "support/spoil.h"

/* A folder that holds sound.atr, looped.atr with SECOND.B broken, and erased.atr without it. */
static const char *workshop(Arena *arena)
{
    const char *folder = scratch_folder(arena);
    Builder *builder = spoil_three_files(arena, DOS_ATARI);
    put_file(arena, folder, "sound.atr", builder_bytes(builder));
    assert_true(builder_erase(builder, "SECOND.B"));
    put_file(arena, folder, "erased.atr", builder_bytes(builder));
    builder = spoil_three_files(arena, DOS_ATARI);
    spoil_link(builder, "SECOND.B", 4, builder_unit(builder, "SECOND.B", 1));
    put_file(arena, folder, "looped.atr", builder_bytes(builder));
    return folder;
}

static Run expect(Arena *arena, const char *folder, int status, const char *command)
{
    const Run run = run_shell(arena, "cd %s && %s", folder, command);
    if (run.status != status)
        fail_msg("%s: exit %d, not %d\n%s%s", command, run.status, status, run.out, run.err);
    return run;
}

static void exit_statuses_follow_fsck(void **state)
{
    const char *folder = workshop(*state);
    expect(*state, folder, 0, "e5rescue check sound.atr");
    expect(*state, folder, 4, "e5rescue check looped.atr");
    expect(*state, folder, 12, "e5rescue check looped.atr absent.atr");
    expect(*state, folder, 0, "e5rescue ls looped.atr && e5rescue info looped.atr");
    expect(*state, folder, 4, "e5rescue extract looped.atr -o all");
    expect(*state, folder, 0, "e5rescue extract looped.atr -o one first.b");
    expect(*state, folder, 8, "e5rescue extract looped.atr -o none '*.XYZ'");
    expect(*state, folder, 4, "e5rescue repair looped.atr --dry-run");
    expect(*state, folder, 1, "e5rescue repair looped.atr -o new.atr");
    expect(*state, folder, 0, "e5rescue repair sound.atr -o same.atr && cmp sound.atr same.atr");
}

static void mistakes_get_a_suggestion(void **state)
{
    assert_contains(expect(*state, ".", 16, "e5rescue chekc x").err, "did you mean 'check'");
    assert_contains(expect(*state, ".", 16, "e5rescue undelete x").err, "did you mean 'recover'");
    assert_contains(expect(*state, ".", 16, "e5rescue ls x --delted").err,
                    "did you mean --deleted");
    assert_contains(expect(*state, ".", 16, "e5rescue extract x").err, "-o DIR");
    assert_contains(expect(*state, ".", 16, "e5rescue ls x --fs fat").err, "mdos");
    assert_contains(expect(*state, ".", 16, "e5rescue ls x -j many").err, "number");
    assert_contains(expect(*state, ".", 16, "e5rescue repair x y").err, "too many");
    assert_contains(expect(*state, ".", 0, "e5rescue repair --help").out, "Examples");
    assert_contains(expect(*state, ".", 0, "e5rescue --version").out, "e5rescue 1.");
}

static void a_suggested_command_keeps_the_options_given(void **state)
{
    const char *folder = workshop(*state);
    assert_contains(expect(*state, folder, 0, "e5rescue repair erased.atr -n --undelete '*'").out,
                    "Next: e5rescue repair erased.atr -o erased-repaired.atr --undelete '*'\n");
    assert_contains(expect(*state, folder, 0, "e5rescue ls looped.atr --fs mydos").out,
                    "Next: e5rescue check looped.atr --fs mydos\n");
    assert_contains(expect(*state, folder, 16, "e5rescue repair looped.atr -n --skip lop-err").err,
                    "no finding code");
}

static void recording_changed_bytes_or_an_emptied_folder_is_not_silent(void **state)
{
    const char *folder = workshop(*state);
    assert_string_equal(expect(*state, folder, 0,
                               "mkdir set && cp *.atr set && ls set/* | e5rescue ls --files-from - "
                               "--json --db db | wc -l")
                            .out,
                        "3\n");
    assert_contains(expect(*state, folder, 0,
                           "cp erased.atr set/sound.atr && e5rescue ls set/sound.atr --db db")
                        .err,
                    "has changed");
    assert_contains(expect(*state, folder, 8, "rm set/* && e5rescue scan set --prune --db db").err,
                    "nothing was forgotten");
    assert_string_equal(expect(*state, folder, 0, "sqlite3 db 'SELECT count(*) FROM images'").out,
                        "3\n");
}

static void what_is_no_image_is_named_with_the_cause(void **state)
{
    const char *folder = scratch_folder(*state);
    expect(*state, folder, 0, ": >empty && echo 'Dear Sir,' >letter && mkdir folder");
    assert_contains(expect(*state, folder, 8, "e5rescue ls empty").err, "empty: the file is empty");
    assert_contains(expect(*state, folder, 8, "e5rescue ls letter").err,
                    "letter: not a disk image");
    assert_contains(expect(*state, folder, 8, "e5rescue ls folder").err, "folder");
    assert_string_equal(expect(*state, folder, 0, "e5rescue ls letter --json | jq -r .verdict").out,
                        "unreadable\n");
}

static void json_has_the_documented_shape(void **state)
{
    const char *folder = workshop(*state);
    assert_string_equal(
        expect(*state, folder, 0,
               "e5rescue --json recover erased.atr --output=out | jq -c '[.schema, .container, "
               ".verdict, (.volumes[0] | .filesystem, (.files[0] | .path, .state, .size, "
               ".confidence, .saved_as))]'")
            .out,
        "[1,\"atr\",\"clean\",\"atari-dos2\",\"SECOND.B\",\"deleted\",1117,\"intact\",\"out/"
        "SECOND.B\"]\n");
    assert_string_equal(expect(*state, folder, 0,
                               "e5rescue ls sound.atr --json | jq -r '.volumes[0].files[1].sha256'")
                            .out,
                        expect(*state, folder, 0, "sha256sum <out/SECOND.B | cut -c-64").out);
}

static void a_hostile_name_stays_in_the_folder_and_off_the_terminal(void **state)
{
    const char *folder = scratch_folder(*state);
    Builder *builder = spoil_three_files(*state, DOS_ATARI);
    builder_poke(builder, 361, 5, SPAN_LITERAL("../\033[2J\x9B"));
    put_file(*state, folder, "\033evil.atr", builder_bytes(builder));
    const Run run =
        expect(*state, folder, 0, "e5rescue extract *.atr -o out && e5rescue check *.atr");
    assert_null(strpbrk(run.out, "\033\x9B"));
    assert_string_equal(expect(*state, folder, 0, "ls out | wc -l; ls | wc -l").out, "3\n2\n");
}

static void extraction_replaces_nothing_unasked_and_follows_no_link(void **state)
{
    const char *folder = workshop(*state);
    expect(
        *state, folder, 0,
        "mkdir out && echo mine >out/FIRST.B && echo mine >target && ln -s ../target out/THIRD.B");
    assert_contains(expect(*state, folder, 8, "e5rescue extract sound.atr -o out").err, "--force");
    expect(*state, folder, 0, "grep -q mine out/FIRST.B && test -s out/SECOND.B");
    expect(*state, folder, 0, "e5rescue extract sound.atr -o out --force && grep -q mine target");
    assert_contains(
        expect(*state, folder, 8, "cp sound.atr FIRST.B && e5rescue extract FIRST.B -o . --force")
            .err,
        "is the input");
    expect(*state, folder, 0, "cmp sound.atr FIRST.B");
}

static void repair_never_writes_over_its_input(void **state)
{
    const char *folder = workshop(*state);
    expect(*state, folder, 0,
           "cp looped.atr kept && ln looped.atr hard && ln -s looped.atr soft && ln looped.atr "
           "x.undo");
    static const char *const names[] = {"looped.atr", "./looped.atr", "hard", "soft", "x"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        assert_contains(
            expect(*state, folder, 12,
                   arena_printf(*state, "e5rescue repair looped.atr --force -o %s", names[i]))
                .err,
            "is the input");
    expect(*state, folder, 0, "cmp looped.atr kept && test ! -e x");
}

static void a_failed_write_leaves_nothing_behind(void **state)
{
    const char *folder = workshop(*state);
    assert_contains(
        expect(*state, folder, 12, "mkdir out; ulimit -f 40; e5rescue repair looped.atr -o out/new")
            .err,
        "cannot write out/new: File too large");
    assert_string_equal(expect(*state, folder, 0, "ls -A out").out, "");
    assert_contains(expect(*state, folder, 12, "e5rescue repair looped.atr -o absent/new").err,
                    "No such file");
    assert_contains(expect(*state, folder, 8, "e5rescue ls sound.atr >/dev/full").err,
                    "No space left");
    assert_contains(expect(*state, folder, 8,
                           "mkfifo pipe; exec 3<>pipe 4>pipe 3<&-; e5rescue ls sound.atr >&4")
                        .err,
                    "Broken pipe");
}

static void a_kill_in_mid_write_leaves_nothing_behind(void **state)
{
    const char *folder = workshop(*state);
    expect(*state, folder, 0, "mkdir out && cp looped.atr kept");
    expect(*state, folder, 128 + 9,
           "strace -o /dev/null -e trace=fsync -e inject=fsync:signal=KILL e5rescue repair "
           "looped.atr -o out/new; exit $?");
    assert_string_equal(expect(*state, folder, 0, "cmp looped.atr kept && ls out").out, "");
}

static void undo_checks_that_it_has_the_right_image(void **state)
{
    const char *folder = workshop(*state);
    expect(*state, folder, 1, "gzip -k looped.atr && e5rescue repair looped.atr.gz -o new");
    expect(*state, folder, 0,
           "cmp new sound.atr && e5rescue undo new -o old && cmp old looped.atr");
    assert_contains(
        expect(*state, folder, 8, "e5rescue undo erased.atr --undo-file new.undo -o x").err,
        "is not the image");
    assert_contains(expect(*state, folder, 8,
                           "head -c 160 new.undo >cut && e5rescue undo new --undo-file cut -o x")
                        .err,
                    "cut short");
    assert_contains(
        expect(*state, folder, 8,
               "{ head -c -1 new.undo; echo; } >bad && e5rescue undo new --undo-file bad -o x")
            .err,
        "does not give back the original");
    assert_contains(
        expect(*state, folder, 8,
               "printf 'E5UNDO\\r\\n\\2' >next && e5rescue undo new --undo-file next -o x")
            .err,
        "newer");
    expect(*state, folder, 0, "test ! -e x");
}

/* Spelt out from the manual: what users have stored must open in every later release. */
static void an_undo_file_of_format_1_opens(void **state)
{
    const char *folder = scratch_folder(*state);
    Buffer undo = {.arena = *state};
    buffer_add(&undo, SPAN_LITERAL("E5UNDO\r\n\1\0\0\0\1\0\0\0\5\0\0\0\0\0\0\0"));
    buffer_text(&undo, hash_sha256(SPAN_LITERAL("loops")).hex);
    buffer_text(&undo, hash_sha256(SPAN_LITERAL("links!")).hex);
    buffer_add(&undo, SPAN_LITERAL("\1\0\0\0\0\0\0\0\3\0\0\0\0\0\0\0oop"));
    put_file(*state, folder, "new", SPAN_LITERAL("links!"));
    put_file(*state, folder, "new.undo", buffer_span(&undo));
    assert_string_equal(
        expect(*state, folder, 0, "e5rescue undo new -o old >/dev/null && cat old").out, "loops");
}

static void colour_is_for_terminals_that_want_it(void **state)
{
    const char *folder = workshop(*state);
    assert_contains(expect(*state, folder, 0,
                           "NO_COLOR= TERM=xterm script -qc 'e5rescue ls sound.atr' /dev/null")
                        .out,
                    "\033[32mclean");
    assert_null(strchr(
        expect(*state, folder, 0, "NO_COLOR=1 script -qc 'e5rescue ls sound.atr' /dev/null").out,
        '\033'));
}

static void an_orphan_gets_a_tape_header_from_its_content(void **state)
{
    const Run run = run_shell(*state,
                              "out=%s; e5rescue recover samples/mdos-well-used.d40 '*Moon*' --as "
                              "tap -o $out && tzxlist $out/orphans/*.tap",
                              scratch_folder(*state));
    assert_contains(run.out, "Program: \"0050-Moon-\"");
}

static void fsck_cpm_accepts_a_repaired_disk(void **state)
{
    const char *folder = scratch_folder(*state);
    Builder *builder = spoil_three_files(*state, DOS_CPM);
    spoil_link(builder, "FIRST.B", 2, builder_unit(builder, "SECOND.B", 1));
    spoil_link(builder, "THIRD.B", 1, 250);
    put_file(*state, folder, "bad.img", builder_bytes(builder));
    assert_contains(run_shell(*state, "fsck.cpm -n -f ibm-3740 %s/bad.img", folder).out, "Error");
    expect(*state, folder, 1, "e5rescue repair bad.img -o new.img");
    assert_null(strstr(expect(*state, folder, 0, "fsck.cpm -n -f ibm-3740 new.img").out, "Error"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(exit_statuses_follow_fsck),
        TEST(mistakes_get_a_suggestion),
        TEST(a_suggested_command_keeps_the_options_given),
        TEST(recording_changed_bytes_or_an_emptied_folder_is_not_silent),
        TEST(what_is_no_image_is_named_with_the_cause),
        TEST(json_has_the_documented_shape),
        TEST(a_hostile_name_stays_in_the_folder_and_off_the_terminal),
        TEST(extraction_replaces_nothing_unasked_and_follows_no_link),
        TEST(repair_never_writes_over_its_input),
        TEST(a_failed_write_leaves_nothing_behind),
        TEST(a_kill_in_mid_write_leaves_nothing_behind),
        TEST(undo_checks_that_it_has_the_right_image),
        TEST(an_undo_file_of_format_1_opens),
        TEST(colour_is_for_terminals_that_want_it),
        TEST(an_orphan_gets_a_tape_header_from_its_content),
        TEST(fsck_cpm_accepts_a_repaired_disk),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
