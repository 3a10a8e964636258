/* What the database keeps, and how it refuses. */
#include "support/collection.h"

#include <sqlite3.h>
#include <unistd.h>

#include "builder/atari.h"
#include "store/catalog.h"
#include "store/fingerprint.h"
#include "store/location.h"
#include "store/merge.h"
#include "store/remark.h"

static Store *open_store(Collection c, const char *name, const char *command)
{
    Error error;
    Store *store =
        store_open(c.arena, arena_printf(c.arena, "%s/%s", c.root, name), command, &error);
    if (!store)
        fail_msg("%s", error.text);
    return store;
}

static Image *examine(const Builder *builder)
{
    return builder_examine(builder->arena, builder_bytes(builder), NULL);
}

static void record(Store *store, Image *image)
{
    Error error;
    if (!store_record(store, image, &error) || !store_finish(store, &error))
        fail_msg("%s", error.text);
}

static void records_files_runs_and_the_map(void **state)
{
    const Collection c = collection_new(*state);
    Builder *disk = collection_blank(c.arena);
    uint32_t units[] = {4, 5, 10};
    Random random = {1};
    assert_true(builder_save_at(disk, "SPLIT.BIN", builder_noise(c.arena, &random, 300),
                                (UnitList){units, 3, 3}));
    assert_true(builder_save(disk, "ABC.TXT", SPAN_LITERAL("abc")));
    assert_true(builder_erase(disk, "ABC.TXT"));
    collection_put(c, "x.atr", disk);
    collection_expect(c, 0, "e5rescue ls x.atr --db a.db");

    assert_string_equal(
        collection_query(c, "SELECT image, verdict, container, filesystem, size, live_files, "
                            "deleted_files FROM images"),
        "x.atr|clean|atr|atari-dos2|92176|1|1\n");
    assert_string_equal(
        collection_query(c, "SELECT size, sha256 FROM files WHERE state = 'deleted'"),
        "3|ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad\n");
    assert_string_equal(collection_query(c,
                                         "SELECT file_offset, size, first_unit, units, disk_offset "
                                         "FROM runs WHERE path = 'SPLIT.BIN'"),
                        "0|250|4|2|\n250|50|10|1|1168\n");
    assert_string_equal(collection_query(c, "SELECT map FROM volumes"), "xs3u2df3uf349s9f351x\n");
    assert_string_equal(
        collection_query(c, "SELECT sha256 || '  x.atr' || char(10) || sha1 || '  x.atr' || "
                            "char(10) || ' ' || crc32 FROM images"),
        collection_expect(c, 0,
                          "sha256sum x.atr; sha1sum x.atr\n"
                          "gzip <x.atr | tail -c 8 | od -An -N4 --endian=little -tx4"));
    assert_string_equal(collection_query(c,
                                         "PRAGMA foreign_key_check; PRAGMA journal_mode; "
                                         "SELECT command, images, finished >= started FROM events"),
                        "wal\nls|1|1\n");
}

static void a_new_record_replaces_the_old_but_history_stays(void **state)
{
    const Collection c = collection_new(*state);
    Builder *disk = collection_disk(c.arena, 1);
    Store *store = open_store(c, "a.db", "scan");
    record(store, examine(disk));
    record(store, examine(disk));
    Image *damaged = examine(collection_spoil(disk));
    record(store, damaged);
    assert_string_equal(collection_query(c,
                                         "SELECT count(*) FROM file; SELECT verdict FROM images; "
                                         "SELECT code, path FROM findings; "
                                         "SELECT group_concat(verdict) FROM history"),
                        "3\ndamaged\nLOOP ERR|ONE.TXT\nclean,clean,damaged\n");

    const char *steps[] = {"link 5 to 6", "count again"};
    const RepairRecord repair = {"new.atr", "aa", "bb", VERDICT_CLEAN, {steps, 2, 2}};
    Error error;
    assert_true(store_record_repair(store, damaged, &repair, &error));
    assert_string_equal(collection_query(c, "SELECT image, output, sha256_before, sha256_after, "
                                            "verdict_after, steps FROM repairs"),
                        "built|new.atr|aa|bb|clean|link 5 to 6\ncount again\n");

    SummaryList list = {0};
    assert_true(catalog_list(store, c.arena, &list, &error));
    assert_int_equal(list.count, 1);
    assert_int_equal(list.items[0].verdict, VERDICT_DAMAGED);
    assert_int_equal(list.items[0].errors, 1);
    assert_int_equal(list.items[0].live, 3);
}

static void replay_findings_outlive_a_scan_but_not_a_replay(void **state)
{
    static const char query[] =
        "SELECT code, t_states, address, cyl, head, sector_id FROM findings";
    const Collection c = collection_new(*state);
    const Builder *disk = collection_disk(c.arena, 1);
    Image *replayed = examine(disk);
    finding_add(c.arena, &replayed->findings, CODE_BOOT_WRITE, "writes")->moment =
        &(Moment){5000000000, 0x1200, true, 2, 1, 9};
    record(open_store(c, "a.db", "replay"), replayed);
    record(open_store(c, "a.db", "scan"), examine(disk));
    assert_string_equal(collection_query(c, query), "BOOT WRITE|5000000000|4608|2|1|9\n");
    record(open_store(c, "a.db", "replay"), examine(disk));
    assert_string_equal(collection_query(c, query), "");
}

static void set_note(Store *store, Image *image, const char *note)
{
    Error error;
    const Survey *survey = image->surveys.items[0];
    assert_true(
        remark_set(store, image, survey, survey->findings.items, (Remark){note, true}, &error));
}

static void remarks_outlive_a_rescan_and_a_merge(void **state)
{
    const Collection c = collection_new(*state);
    const Builder *disk = collection_spoil(collection_disk(c.arena, 1));
    Store *whole = open_store(c, "a.db", "scan");
    Store *part = open_store(c, "b.db", "scan");
    set_note(whole, examine(disk), "older");
    usleep(2000);
    record(part, examine(disk));
    set_note(part, examine(disk), "it's\033 known");
    record(part, examine(disk));

    Error error;
    Merged merged;
    assert_true(store_merge(whole, arena_printf(c.arena, "%s/b.db", c.root), &merged, &error));
    assert_string_equal(collection_query(c, "SELECT code, note, reviewed FROM findings"),
                        "LOOP ERR|it's\\x1B known|1\n");
    Image *image = examine(disk);
    const Survey *survey = image->surveys.items[0];
    Remark remark;
    assert_true(remark_get(whole, image, survey, survey->findings.items, &remark, &error));
    assert_true(remark.reviewed);
    assert_string_equal(remark.note, "it's\\x1B known");

    record(whole, examine(collection_spoil(collection_disk(c.arena, 2))));
    assert_string_equal(collection_query(c, "SELECT note, reviewed FROM findings"), "|0\n");
}

static void one_disk_has_one_sector_hash_in_any_container(void **state)
{
    const Collection c = collection_new(*state);
    const Span atr = atari_blank(c.arena, ATARI_DOS2, 720, 256);
    Buffer full = {.arena = c.arena};
    for (uint32_t sector = 1; sector <= 3; sector++) {
        buffer_add(&full, span_sub(atr, atari_offset(sector, 256), 128));
        buffer_fill(&full, 0, 128);
    }
    buffer_add(&full, span_from(atr, atari_offset(4, 256)));
    const Digest expected = hash_sha256(span_from(atr, 16));
    assert_string_equal(fingerprint_of(builder_examine(c.arena, atr, NULL)).sectors_sha256,
                        expected.hex);
    assert_string_equal(
        fingerprint_of(builder_examine(c.arena, buffer_span(&full), NULL)).sectors_sha256,
        expected.hex);

    collection_put(c, "disks/a.atr", collection_disk(c.arena, 1));
    collection_put(c, "disks/other.atr", collection_disk(c.arena, 2));
    put_file(c.arena, c.root, "disks/dd.atr", atr);
    collection_expect(c, 0,
                      "tail -c +17 disks/a.atr >disks/a.xfd && "
                      "e5rescue convert disks/a.atr -o disks/a.imd && "
                      "e5rescue convert disks/dd.atr -o disks/dd.imd && "
                      "e5rescue scan disks --db a.db");
    assert_string_equal(collection_query(c, "SELECT image, copies FROM duplicate_disks ORDER BY 1"),
                        "disks/a.atr|3\ndisks/a.imd|3\ndisks/a.xfd|3\n"
                        "disks/dd.atr|2\ndisks/dd.imd|2\n");
}

static void spells_each_place_one_way(void **state)
{
    const Collection c = collection_new(*state);
    const Store *store = open_store(c, "a.db", "scan");
    assert_string_equal(location_key(c.arena, store, "/a//b/./c/../d/"), "/a/b/d");
    assert_string_equal(location_key(c.arena, store, "/../.."), "/");
    assert_string_equal(location_key(c.arena, store, "/a/s.zip!x/../../b"), "/a/s.zip!x/../../b");
    assert_string_equal(location_key(c.arena, store, "./x"), location_key(c.arena, store, "x"));
    assert_true(location_within("/a/s.zip!x", "/a/s.zip"));
    assert_false(location_within("/ab/x", "/a"));
}

static void expect_refusal(Collection c, const char *command, const char *cause)
{
    const Run run = collection_run(c, command);
    assert_contains(run.err, cause);
    assert_int_equal(run.status, 8);
}

static void leaves_other_files_as_they_are(void **state)
{
    static const char sums[] = "sha256sum x.atr empty one theirs.db newer.db; ls";
    const Collection c = collection_new(*state);
    collection_put(c, "x.atr", collection_disk(c.arena, 1));
    collection_expect(c, 0,
                      ": >empty; printf x >one; sqlite3 theirs.db 'CREATE TABLE t (x)' &&"
                      "e5rescue scan x.atr --db newer.db &&"
                      "sqlite3 newer.db 'PRAGMA user_version = 99'");
    const char *before = collection_expect(c, 0, sums);
    expect_refusal(c, "e5rescue check x.atr --db ./x.atr", "is an input");
    expect_refusal(c, "e5rescue check empty --db empty", "is an input");
    expect_refusal(c, "e5rescue ls x.atr --db x.atr", "is not a database");
    expect_refusal(c, "e5rescue scan . --db x.atr", "is not a database");
    expect_refusal(c, "e5rescue scan x.atr --db one", "is not a database");
    expect_refusal(c, "e5rescue scan x.atr --db theirs.db", "is not an e5rescue database");
    expect_refusal(c, "e5rescue scan x.atr --db newer.db", "newer e5rescue");
    expect_refusal(c, "e5rescue scan x.atr --db disks", "it is a folder");
    expect_refusal(c, "e5rescue scan x.atr --db no/a.db", "its folder does not exist");
    expect_refusal(c, "e5rescue report --db absent.db", "No such file");
    assert_string_equal(collection_expect(c, 0, sums), before);
}

static void takes_any_name_for_a_file(void **state)
{
    const Collection c = collection_new(*state);
    collection_put(c, "x.atr", collection_disk(c.arena, 1));
    assert_string_equal(collection_expect(c, 0,
                                          "for name in :memory: 'file:a?b#%41'; do\n"
                                          "e5rescue scan x.atr --db $name >/dev/null &&"
                                          "test -s $name && echo made; done"),
                        "made\nmade\n");
}

static void names_a_full_or_damaged_database(void **state)
{
    const Collection c = collection_new(*state);
    collection_put(c, "x.atr", collection_disk(c.arena, 1));
    collection_expect(c, 0, "for i in $(seq 20); do ln x.atr disks/$i.atr; done");
    expect_refusal(c, "trap '' XFSZ; ulimit -f 500; e5rescue scan disks --db a.db", "cannot grow");
    assert_string_equal(
        collection_query(c, "PRAGMA integrity_check; SELECT count(*) BETWEEN 1 AND 19, "
                            "3 * count(*) = (SELECT count(*) FROM file) FROM image"),
        "ok\n1|1\n");
    expect_refusal(c, "truncate -s 9000 a.db; e5rescue report --db a.db", "it is damaged");
}

static void reads_but_cannot_write_a_read_only_database(void **state)
{
    const Collection c = collection_new(*state);
    collection_put(c, "x.atr", collection_disk(c.arena, 1));
    collection_expect(c, 0,
                      "e5rescue scan x.atr --db disks/a.db && chmod 444 disks/a.db &&"
                      "chmod 555 disks && chmod 755 . && cp $(command -v e5rescue) .");
    /* Permissions do not bind root. */
    const char *as_user =
        getuid() ? "./e5rescue" : "setpriv --reuid=65534 --regid=65534 --clear-groups ./e5rescue";
    const Run report =
        collection_run(c, arena_printf(c.arena, "%s report --db disks/a.db", as_user));
    const Run old =
        collection_run(c, arena_printf(c.arena, "%s scan x.atr --db disks/a.db", as_user));
    const Run fresh =
        collection_run(c, arena_printf(c.arena, "%s scan x.atr --db disks/b.db", as_user));
    collection_expect(c, 0, "chmod 755 disks");
    assert_contains(report.out, "1 image: 1 clean");
    assert_contains(old.err, "it is read-only");
    assert_contains(fresh.err, "its folder is read-only");
}

static void names_a_locked_database(void **state)
{
    const Collection c = collection_new(*state);
    collection_put(c, "x.atr", collection_disk(c.arena, 1));
    collection_expect(c, 0, "e5rescue scan x.atr --db a.db");
    sqlite3 *other = NULL;
    assert_int_equal(sqlite3_open(arena_printf(c.arena, "%s/a.db", c.root), &other), SQLITE_OK);
    assert_int_equal(sqlite3_exec(other, "BEGIN IMMEDIATE", NULL, NULL, NULL), SQLITE_OK);
    assert_contains(collection_expect(c, 0, "e5rescue report --db a.db"), "1 clean");
    expect_refusal(c, "e5rescue scan x.atr --db a.db", "locked by another program");
    sqlite3_close(other);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(records_files_runs_and_the_map),
        TEST(a_new_record_replaces_the_old_but_history_stays),
        TEST(replay_findings_outlive_a_scan_but_not_a_replay),
        TEST(remarks_outlive_a_rescan_and_a_merge),
        TEST(one_disk_has_one_sector_hash_in_any_container),
        TEST(spells_each_place_one_way),
        TEST(leaves_other_files_as_they_are),
        TEST(takes_any_name_for_a_file),
        TEST(names_a_full_or_damaged_database),
        TEST(reads_but_cannot_write_a_read_only_database),
        TEST(names_a_locked_database),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
