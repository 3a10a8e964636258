/* Fixity, against an earlier scan and against a DAT. */
#include "support/collection.h"

static Collection scanned(Arena *arena)
{
    const Collection c = collection_new(arena);
    for (int i = 0; i < 4; i++)
        collection_put(c, arena_printf(arena, "disks/%c.atr", 'a' + i), collection_disk(arena, i));
    collection_expect(c, 0, "echo hi >disks/notes.txt; e5rescue scan disks --db a.db");
    return c;
}

static void tells_changed_missing_new_and_moved(void **state)
{
    const Collection c = scanned(*state);
    assert_string_equal(collection_expect(c, 0, "e5rescue verify disks --db a.db"),
                        "4 images: 4 ok\n");
    collection_put(c, "disks/e.atr", collection_disk(c.arena, 9));
    collection_expect(c, 0, "mv disks/c.atr disks/z.atr; e5rescue verify disks --db a.db");
    collection_expect(c, 4, "e5rescue verify disks --db a.db --strict");
    assert_contains(collection_expect(c, 0, "e5rescue verify disks/z.atr --db a.db"), "1 moved");

    Builder *disk = collection_disk(c.arena, 0);
    builder_poke(disk, 4, 0, SPAN_LITERAL("#"));
    assert_true(builder_save(disk, "NEW.TXT", SPAN_LITERAL("new")));
    assert_true(builder_erase(disk, "THREE.TXT"));
    collection_put(c, "disks/a.atr", disk);
    assert_string_equal(collection_expect(c, 4, "rm disks/b.atr; e5rescue verify disks --db a.db"),
                        "changed  disks/a.atr\n"
                        "         changed  ONE.TXT\n"
                        "         new      NEW.TXT\n"
                        "         missing  THREE.TXT\n"
                        "new      disks/e.atr\n"
                        "moved    disks/z.atr  (from disks/c.atr)\n"
                        "missing  disks/b.atr\n"
                        "5 images: 1 ok, 1 moved, 1 new, 1 changed, 1 missing\n");
    assert_string_equal(
        collection_expect(c, 0,
                          "e5rescue verify disks/a.atr disks/b.atr --db a.db --json |"
                          "jq -c '[.image, .status, .changes[0].path]'"),
        "[\"disks/a.atr\",\"changed\",\"ONE.TXT\"]\n[\"disks/b.atr\",\"missing\",null]\n");
}

static void sees_rot_that_keeps_the_size_and_time(void **state)
{
    const Collection c = scanned(*state);
    const char *text = collection_expect(c, 4,
                                         "rot() { cp -p $1 old; printf '#' | dd of=$1 bs=1 seek=$2 "
                                         "conv=notrunc; touch -r old $1; }\n"
                                         "rot disks/a.atr 80000; rot disks/b.atr 10; : "
                                         ">disks/c.atr; e5rescue verify disks --db a.db");
    assert_contains(text, "disks/a.atr  (no live file differs)");
    assert_contains(text, "disks/b.atr  (only the container differs)");
    assert_contains(text, "4 images: 1 ok, 3 changed");
}

static void verifies_a_copy_in_another_place(void **state)
{
    const Collection c = scanned(*state);
    collection_expect(c, 0, "mkdir backup; cp -r disks backup; rm backup/disks/d.atr");
    assert_contains(collection_expect(c, 4, "cd backup; e5rescue verify disks --db ../a.db"),
                    "3 ok, 1 missing");
    assert_contains(
        collection_expect(c, 4, "e5rescue verify backup/disks --recorded-as disks --db a.db"),
        "3 ok, 1 missing");
    const Run lost = collection_run(c, "e5rescue verify backup --db a.db");
    assert_int_equal(lost.status, 8);
    assert_contains(lost.err, "--recorded-as");
}

static void write_dat(Collection c)
{
    Span disks[3];
    for (int i = 0; i < 3; i++)
        disks[i] = get_file(c.arena, arena_printf(c.arena, "%s/disks/%c.atr", c.root, 'a' + i));
    const char *dat =
        arena_printf(c.arena,
                     "<datafile><game name='A'><rom name='A [!].atr' sha1='%s'/></game>"
                     "<game name='B'><rom name='sub\\B.ATR' size='92176' crc='%s'/></game>"
                     "<game name='C'><rom name='c.atr' md5='%s'/><rom name='notes.txt' "
                     "crc='ed6f7a7a'/></game></datafile>",
                     hash_sha1(disks[0]).hex, hash_crc32(disks[1]).hex, hash_md5(disks[2]).hex);
    put_file(c.arena, c.root, "x.dat", span_text(dat));
}

static void verifies_against_a_dat(void **state)
{
    const Collection c = scanned(*state);
    write_dat(c);
    assert_string_equal(collection_expect(c, 4, "e5rescue verify disks --dat x.dat"),
                        "unknown  disks/d.atr\n5 images: 4 ok, 1 unknown\n");
    collection_expect(
        c, 0, "mv disks/d.atr .; tar czf set.tgz disks; e5rescue verify set.tgz --dat x.dat");
    assert_string_equal(
        collection_expect(c, 0,
                          "e5rescue verify disks/a.atr --dat x.dat --json | jq -r .entry.name"),
        "A [!].atr\n");
    assert_contains(collection_expect(c, 4, "rm disks/c.atr; e5rescue verify disks --dat x.dat"),
                    "missing  c.atr  (C)\n");
    collection_expect(c, 0, "e5rescue verify disks --dat x.dat --partial");
    assert_contains(collection_expect(
                        c, 4, "cp d.atr disks/b.atr; e5rescue verify disks --dat x.dat --partial"),
                    "changed  disks/b.atr  (should have crc32 ");
    collection_expect(c, 8, "e5rescue verify absent.atr --dat x.dat");
    collection_expect(c, 8, "e5rescue verify disks --dat d.atr");
    collection_expect(c, 16, "e5rescue verify disks");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(tells_changed_missing_new_and_moved),
        TEST(sees_rot_that_keeps_the_size_and_time),
        TEST(verifies_a_copy_in_another_place),
        TEST(verifies_against_a_dat),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
