/* check and scan over folders and archives, and merging what was scanned apart. */
#include "support/collection.h"

#include "builder/atari.h"
#include "ops/scan.h"

enum {
    MANY = 120, /* images: their JSON more than fills a pipe */
};

/* Five images, one of them damaged, and two other files. */
static Collection mixed(Arena *arena)
{
    const Collection c = collection_new(arena);
    collection_put(c, "disks/a.atr", collection_disk(arena, 1));
    collection_put(c, "disks/b.atr", collection_spoil(collection_disk(arena, 2)));
    collection_put(c, "c.atr", collection_disk(arena, 3));
    Builder *erased = collection_disk(arena, 1);
    assert_true(builder_erase(erased, "TWO.TXT"));
    collection_put(c, "d.atr", erased);
    collection_expect(c, 0,
                      "mkdir disks/sub; gzip <c.atr >disks/sub/e.gz; echo hi >notes.txt;"
                      "cp notes.txt disks; tar czf disks/set.tgz c.atr notes.txt d.atr");
    return c;
}

static Collection many(Arena *arena)
{
    const Collection c = collection_new(arena);
    const Span bytes = builder_bytes(collection_disk(arena, 1));
    for (int i = 0; i < MANY; i++)
        put_file(arena, c.root, arena_printf(arena, "disks/%03d.atr", i), bytes);
    return c;
}

static void check_adds_up_its_exit_status(void **state)
{
    const Collection c = mixed(*state);
    put_file(c.arena, c.root, "blank.atr", atari_unformatted(c.arena, 720, 128));
    assert_contains(collection_expect(c, 0, "e5rescue check disks/a.atr"), "disks/a.atr: clean");
    const char *text = collection_expect(c, 4, "e5rescue check disks");
    assert_contains(text, "LOOP ERR  ONE.TXT");
    assert_contains(text, "5 images: 4 clean, 1 damaged; 2 other files skipped\n"
                          "Next: e5rescue repair disks/b.atr");
    assert_contains(collection_expect(c, 12, "e5rescue check absent disks/b.atr notes.txt c.atr"),
                    "4 images: 1 clean, 1 damaged, 2 unreadable");
    collection_expect(c, 0, "e5rescue check blank.atr");
    collection_expect(c, 4, "e5rescue check --strict blank.atr");
    collection_expect(c, 0, "e5rescue check --strict c.atr");
    collection_expect(c, 8, "mkdir none; e5rescue check none");
    assert_string_equal(collection_expect(c, 0,
                                          "printf 'c.atr\\0disks/set.tgz!d.atr\\0' |"
                                          "e5rescue check -0 --files-from - --json | jq -r .image"),
                        "c.atr\ndisks/set.tgz!d.atr\n");
}

static void strict_fails_on_a_warning(void **state)
{
    const Collection c = collection_new(*state);
    Builder *disk = collection_disk(c.arena, 1);
    builder_poke(disk, 360, 3, SPAN_LITERAL("\x01"));
    collection_put(c, "x.atr", disk);
    assert_contains(collection_expect(c, 0, "e5rescue check x.atr"), "BAD COUNT");
    collection_expect(c, 4, "e5rescue check x.atr --strict");
}

static void order_does_not_depend_on_the_threads(void **state)
{
    const Collection c = mixed(*state);
    collection_expect(c, 0,
                      "mkdir m; for i in $(seq 40); do cp c.atr m/$i.atr; done;"
                      "tar cf disks/big.tar m; tar cf disks/nest.tar disks/set.tgz m; mv m disks");
    const char *one = collection_expect(c, 0, "e5rescue scan disks -j1 --json --db 1.db");
    assert_string_equal(collection_expect(c, 0, "e5rescue scan disks -j2 --json --db 2.db"), one);
    assert_string_equal(collection_expect(c, 0, "e5rescue scan disks -j9 --json --db a.db"), one);
    assert_string_equal(collection_query(c, "SELECT count(*) FROM images"), "127\n");
    assert_string_equal(collection_expect(c, 0, "e5rescue check disks/big.tar -j1"),
                        collection_expect(c, 0, "e5rescue check disks/big.tar -j7"));
}

static void a_second_scan_reads_only_what_changed(void **state)
{
    const Collection c = mixed(*state);
    assert_contains(collection_expect(c, 0, "e5rescue scan disks --db disks/a.db"),
                    "5 images: 4 clean, 1 damaged; 2 other files skipped");
    assert_contains(collection_expect(c, 0, "mv disks/a.db .; e5rescue scan ./disks/ --db a.db"),
                    "5 images: 4 clean, 1 damaged; 5 unchanged; 2 other files skipped");
    assert_contains(collection_expect(c, 0, "cp c.atr disks/b.atr; e5rescue scan disks --db a.db"),
                    "5 images: 5 clean; 4 unchanged");
    assert_string_equal(collection_expect(c, 0,
                                          "e5rescue scan disks/set.tgz --db a.db --json |"
                                          "jq -c '[.image, .verdict, .unchanged]'"),
                        "[\"disks/set.tgz!c.atr\",\"clean\",true]\n"
                        "[\"disks/set.tgz!d.atr\",\"clean\",true]\n");
    collection_expect(c, 0, "e5rescue scan disks --db a.db --rescan");
    collection_expect(c, 0, "e5rescue scan disks --db a.db --fs mydos");
    assert_string_equal(collection_query(c, "SELECT images FROM events ORDER BY event_id"),
                        "5\n0\n1\n0\n5\n5\n");
}

static void unreadable_images_are_recorded_and_the_scan_goes_on(void **state)
{
    const Collection c = mixed(*state);
    collection_expect(c, 8,
                      "head -c 20 disks/sub/e.gz >disks/0.gz; e5rescue scan disks typo --db a.db");
    collection_expect(c, 8, "echo ruined >disks/a.atr; e5rescue scan disks --db a.db");
    assert_string_equal(
        collection_query(c, "SELECT image FROM images WHERE error IS NOT NULL ORDER BY 1;"
                            "SELECT count(*) FROM images"),
        "disks/0.gz\ndisks/a.atr\n6\n");
}

static void gone_images_are_forgotten_only_on_request(void **state)
{
    const Collection c = mixed(*state);
    collection_expect(c, 0,
                      "e5rescue scan disks c.atr --db a.db; rm disks/b.atr;"
                      "tar czf disks/set.tgz c.atr");
    assert_contains(collection_expect(c, 0, "e5rescue scan disks --db a.db"), "gone: 2 images");
    collection_expect(c, 8, "mv disks away; e5rescue scan disks --db a.db --prune");
    assert_string_equal(collection_query(c, "SELECT count(*) FROM images"), "6\n");
    collection_expect(c, 0, "mv away disks; e5rescue scan disks --db a.db --prune");
    assert_string_equal(
        collection_query(c, "SELECT image FROM images ORDER BY 1; PRAGMA foreign_key_check"),
        "c.atr\ndisks/a.atr\ndisks/set.tgz!c.atr\ndisks/sub/e.gz\n");
}

/* Nobody reads the scan's output, so it stands still part of the way through. */
static void interrupt_and_resume(Collection c, const char *path, const char *signal, int status)
{
    const char *during = collection_expect(
        c, status,
        arena_printf(c.arena,
                     "mkfifo pipe; e5rescue scan %s --db a.db --json >pipe & exec 3<pipe\n"
                     "head -n 2 <&3 >/dev/null\n"
                     "e5rescue report --db a.db --images | sed -n 2p\n"
                     "kill -%s $!; cat <&3 >/dev/null; wait $!",
                     path, signal));
    assert_contains(during, "000.atr,clean");
    assert_string_equal(
        collection_query(c, "PRAGMA integrity_check; SELECT finished IS NULL FROM events;"
                            "SELECT count(*) BETWEEN 2 AND 119, "
                            "3 * count(*) = (SELECT count(*) FROM file) FROM image"),
        "ok\n1\n1|1\n");
    assert_contains(
        collection_expect(c, 0, arena_printf(c.arena, "e5rescue scan %s --db a.db", path)),
        "120 images: 120 clean; ");
    assert_string_equal(
        collection_query(c, "SELECT count(*) FROM images; SELECT count(*) FROM history"),
        "120\n120\n");
}

static void resumes_after_kill_9(void **state)
{
    interrupt_and_resume(many(*state), "disks", "KILL", 128 + 9);
}

static void resumes_inside_an_archive(void **state)
{
    const Collection c = many(*state);
    collection_expect(c, 0, "tar cf all.tar disks/*");
    interrupt_and_resume(c, "all.tar", "TERM", 128 + 15);
}

static void merged_parts_equal_one_scan(void **state)
{
    static const char *const reports[] = {"--format text", "--json", "--files", "--format dfxml"};
    const Collection c = mixed(*state);
    collection_expect(c, 0,
                      "e5rescue scan disks --db one.db && find disks -type f ! -name '*.txt' |"
                      "sort -r | split -n r/3 - list. && for list in list.*; do\n"
                      "e5rescue scan --files-from $list --db $list.db || exit; done");
    collection_expect(c, 0, "e5rescue db merge list.*.db --db a.db");
    assert_contains(collection_expect(c, 0, "e5rescue db merge list.aa.db --db a.db"),
                    "0 images merged");
    for (size_t i = 0; i < COUNT_OF(reports); i++) {
        const char *report = arena_printf(c.arena, "e5rescue report %s --db", reports[i]);
        assert_string_equal(collection_expect(c, 0, arena_printf(c.arena, "%s a.db", report)),
                            collection_expect(c, 0, arena_printf(c.arena, "%s one.db", report)));
    }
    assert_string_equal(
        collection_query(c, "SELECT count(*) FROM history; PRAGMA foreign_key_check"), "5\n");
    assert_contains(collection_expect(c, 0, "e5rescue scan disks --db a.db"), "5 unchanged");
    collection_expect(c, 8, "e5rescue db merge a.db c.atr --db a.db");
}

static void a_merge_keeps_the_later_record(void **state)
{
    const Collection c = mixed(*state);
    collection_expect(
        c, 0,
        "e5rescue scan disks --db old.db; cp old.db a.db; cp c.atr disks/b.atr;"
        "e5rescue scan disks/b.atr --db new.db; e5rescue db merge new.db old.db --db a.db");
    assert_string_equal(
        collection_query(c, "SELECT verdict, count(*) FROM images GROUP BY 1;"
                            "SELECT count(*) FROM findings; SELECT count(*) FROM files"),
        "clean|5\n0\n15\n");
}

typedef struct Watcher {
    atomic_bool cancel;
    size_t seen;
    uint64_t total;
} Watcher;

static bool cancel_at_the_third(void *context, const Summary *summary, Image *image)
{
    Watcher *watcher = context;
    assert_non_null(image);
    assert_int_equal(summary->live, 3);
    watcher->cancel = ++watcher->seen == 3;
    return true;
}

static bool note_total(void *context, const char *noun, uint64_t done, uint64_t total)
{
    (void)noun;
    assert_true(done <= total);
    ((Watcher *)context)->total = total;
    return true;
}

static void a_scan_needs_no_database_and_can_be_cancelled(void **state)
{
    const Collection c = many(*state);
    Watcher watcher = {0};
    Scan scan = {.paths = {(const char *[]){c.root}, 1, 1},
                 .examine.read.jobs = 4,
                 .progress = {note_total, &watcher},
                 .cancel = &watcher.cancel,
                 .deliver = cancel_at_the_third,
                 .context = &watcher};
    Error error;
    assert_true(scan_run(&scan, &error));
    assert_true(scan.stopped);
    assert_int_equal(scan.totals.images, 3);
    assert_int_equal(watcher.total, MANY);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(check_adds_up_its_exit_status),
        TEST(strict_fails_on_a_warning),
        TEST(order_does_not_depend_on_the_threads),
        TEST(a_second_scan_reads_only_what_changed),
        TEST(unreadable_images_are_recorded_and_the_scan_goes_on),
        TEST(gone_images_are_forgotten_only_on_request),
        TEST(resumes_after_kill_9),
        TEST(resumes_inside_an_archive),
        TEST(merged_parts_equal_one_scan),
        TEST(a_merge_keeps_the_later_record),
        TEST(a_scan_needs_no_database_and_can_be_cancelled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
