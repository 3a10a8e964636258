/*
 * What happens past each limit, and when the host runs short. ASan cannot run under a limit on
 * address space, so these limit CPU time and ASan's own heap; `make test-memory` does the rest.
 */
#include "support/support.h"

#include <unistd.h>

#include "base/limits.h"
#include "builder/atari.h"
#include "builder/tangle.h"
#include "support/collection.h"

#define BOUNDED "ulimit -t 20; export ASAN_OPTIONS=hard_rss_limit_mb=600:quarantine_size_mb=16; "

static Run bounded(Collection c, const char *command)
{
    const Run run = collection_run(c, arena_printf(c.arena, BOUNDED "%s", command));
    if (run.status < 0 || run.status > 16)
        fail_msg("%s: exit %d\n%s", command, run.status, run.err);
    return run;
}

static void expect_refusal(Collection c, const char *command, const char *cause)
{
    const Run run = bounded(c, command);
    const char *said = arena_printf(c.arena, "%s\n%s%s", command, run.out, run.err);
    assert_contains(said, cause);
    if (!(run.status & (8 | 16)))
        fail_msg("exit %d: %s", run.status, said);
}

static Collection with_tangle(Arena *arena, Tangle tangle, uint32_t sectors)
{
    const Collection c = collection_new(arena);
    put_file(arena, c.root, "x.atr", tangle_mydos(arena, tangle, sectors));
    return c;
}

static void too_large_an_image_is_refused_unread(void **state)
{
    const Collection c = collection_new(*state);
    collection_expect(c, 0, "truncate -s 129G huge");
    static const char *const commands[] = {"check huge", "repair huge -o new",
                                           "scan huge --db a.db", "undo huge -o old"};
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        expect_refusal(c, arena_printf(c.arena, "e5rescue %s", commands[i]), "limit of 128 GiB");
}

static void too_large_a_member_is_refused_unpacked(void **state)
{
    const Collection c = collection_new(*state);
    collection_expect(c, 0, "truncate -s 5G huge && tar -Sczf x.tgz huge && rm huge");
    expect_refusal(c, "ulimit -f 100; e5rescue info x.tgz", "limit of 4 GiB");
}

static void too_deep_an_archive_is_refused(void **state)
{
    const Collection c = collection_new(*state);
    collection_put(c, "x.atr", collection_disk(c.arena, 1));
    assert_int_equal(bounded(c, "gzip <x.atr | gzip | gzip | gzip >4 && e5rescue ls 4").status, 0);
    expect_refusal(c, "gzip <4 >5 && e5rescue ls 5", "deeper than the limit of 4");
}

static void too_long_a_replay_is_refused(void **state)
{
    expect_refusal(collection_new(*state), "e5rescue replay x.atr --seconds 3601", "to 3600");
}

static void too_deep_a_tree_is_read_down_to_the_limit(void **state)
{
    const Collection c = with_tangle(*state, TANGLE_DEPTH, 9000);
    assert_contains(bounded(c, "e5rescue check x.atr").out, "more than 64 deep are not read");
    assert_string_equal(
        bounded(c, "e5rescue ls x.atr --json | jq '[.volumes[0].files[].path | split(\"/\") | "
                   "length - 1] | max'")
            .out,
        "64\n");
}

static void findings_stop_at_the_limit_and_say_so(void **state)
{
    const Collection c = with_tangle(*state, TANGLE_COLLISIONS, 24000);
    const Run run = bounded(c, "e5rescue check x.atr");
    assert_int_equal(run.status, 4);
    assert_contains(run.out, "only the first 10000 of");
}

static void a_disk_of_cycles_is_mended(void **state)
{
    const Collection c = with_tangle(*state, TANGLE_CYCLES, 4096);
    assert_string_equal(bounded(c, "e5rescue check x.atr | grep -c 'LOOP ERR'").out, "31\n");
    assert_int_equal(bounded(c, "e5rescue repair x.atr -o new").status, 1 | 4);
    assert_int_equal(bounded(c, "e5rescue check new").status, 0);
}

static void orphans_stop_at_the_limit_and_say_so(void **state)
{
    const Collection c = collection_new(*state);
    Builder *disk = builder_start(c.arena, atari_blank(c.arena, ATARI_MYDOS, 8000, 128), NULL);
    Random random = {1};
    assert_true(builder_save(disk, "KEPT.TXT", SPAN_LITERAL("kept")));
    for (uint32_t sector = 2000; sector < 2000 + 2 * (LIMIT_ORPHANS + 10); sector++) {
        const uint32_t next = sector % 2 ? 0 : sector + 1;
        const uint8_t trailer[] = {(uint8_t)(next >> 8), (uint8_t)next, 125};
        const Volume *volume = disk->survey->volume;
        volume_write(volume, sector, 0, builder_prose(c.arena, &random, 125, "\x9B"));
        volume_write(volume, sector, 125, SPAN_OF(trailer));
    }
    collection_put(c, "x.atr", disk);
    assert_contains(bounded(c, "e5rescue recover x.atr -o out").err, "only the first 2000 orphans");
    assert_string_equal(collection_expect(c, 0, "find out -type f | wc -l"), "2000\n");
}

static const char *const writers[] = {
    "extract x.atr -o out/files",   "recover erased.atr -o out/files",
    "repair x.atr -o out/new",      "undo fixed -o out/new",
    "convert x.atr -o out/new.imd", "report --db a.db -o out/new.html",
};

static Collection ready_to_write(Arena *arena)
{
    const Collection c = collection_new(arena);
    Builder *disk = collection_disk(arena, 1);
    collection_put(c, "x.atr", disk);
    assert_true(builder_erase(disk, "TWO.TXT"));
    collection_put(c, "erased.atr", disk);
    collection_expect(
        c, 0, "mkdir out && e5rescue scan x.atr --db a.db && e5rescue repair x.atr -o fixed");
    return c;
}

static void every_writer_names_a_read_only_folder(void **state)
{
    const Collection c = ready_to_write(*state);
    collection_expect(c, 0, "cp $(command -v e5rescue) . && chmod -R a+rX . && chmod 555 out");
    /* Permissions do not bind root. */
    const char *user = getuid() ? "" : "setpriv --reuid=65534 --regid=65534 --clear-groups";
    for (size_t i = 0; i < COUNT_OF(writers); i++)
        expect_refusal(c, arena_printf(c.arena, "%s ./e5rescue %s", user, writers[i]),
                       "Permission denied");
}

/* The disk fills as the file is flushed. LeakSanitizer cannot run under strace. */
static void every_writer_names_a_full_disk_and_leaves_no_file(void **state)
{
    const Collection c = ready_to_write(*state);
    for (size_t i = 0; i < COUNT_OF(writers); i++)
        expect_refusal(
            c,
            arena_printf(c.arena,
                         "ASAN_OPTIONS=detect_leaks=0 strace -o /dev/null -e trace=fsync "
                         "-e inject=fsync:error=ENOSPC e5rescue %s",
                         writers[i]),
            "No space left on device");
    assert_string_equal(collection_expect(c, 0, "find out -type f"), "");
}

static void every_reader_names_a_closed_pipe(void **state)
{
    static const char *const readers[] = {"info x.atr",
                                          "check x.atr --json",
                                          "sectors x.atr --json",
                                          "replay x.atr",
                                          "scan x.atr --db a.db",
                                          "verify x.atr --db a.db",
                                          "report --db a.db --format html"};
    const Collection c = ready_to_write(*state);
    collection_expect(c, 0, "mkfifo pipe");
    for (size_t i = 0; i < COUNT_OF(readers); i++)
        expect_refusal(
            c, arena_printf(c.arena, "exec 3<>pipe 4>pipe 3<&-; e5rescue %s >&4", readers[i]),
            "Broken pipe");
}

static void every_user_of_a_database_names_a_foreign_or_newer_one(void **state)
{
    static const char *const users[] = {"report", "verify x.atr", "ls x.atr", "db merge a.db"};
    const Collection c = ready_to_write(*state);
    collection_expect(c, 0,
                      "sqlite3 theirs.db 'CREATE TABLE t (x)' && cp a.db newer.db &&"
                      "sqlite3 newer.db 'PRAGMA user_version = 99'");
    for (size_t i = 0; i < COUNT_OF(users); i++) {
        expect_refusal(c, arena_printf(c.arena, "e5rescue %s --db theirs.db", users[i]),
                       "not an e5rescue database");
        expect_refusal(c, arena_printf(c.arena, "e5rescue %s --db newer.db", users[i]),
                       "newer e5rescue");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(too_large_an_image_is_refused_unread),
        TEST(too_large_a_member_is_refused_unpacked),
        TEST(too_deep_an_archive_is_refused),
        TEST(too_long_a_replay_is_refused),
        TEST(too_deep_a_tree_is_read_down_to_the_limit),
        TEST(findings_stop_at_the_limit_and_say_so),
        TEST(a_disk_of_cycles_is_mended),
        TEST(orphans_stop_at_the_limit_and_say_so),
        TEST(every_writer_names_a_read_only_folder),
        TEST(every_writer_names_a_full_disk_and_leaves_no_file),
        TEST(every_reader_names_a_closed_pipe),
        TEST(every_user_of_a_database_names_a_foreign_or_newer_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
