/* The views across an archive, and the five reports. */
#include "support/collection.h"

#include "builder/mdos.h"

/* a.atr is sound. ONE.TXT is cut short on cut.atr, and TWO.TXT is erased on erased.atr. */
static Collection relatives(Arena *arena)
{
    const Collection c = collection_new(arena);
    collection_put(c, "disks/a.atr", collection_disk(arena, 1));
    collection_put(c, "disks/stranger.atr", collection_disk(arena, 2));
    Builder *cut = collection_disk(arena, 1);
    builder_poke(cut, 6, 0, (Span){arena_array(arena, 128, 1), 128});
    builder_poke(cut, 7, 0, (Span){arena_array(arena, 128, 1), 128});
    collection_put(c, "disks/cut.atr", cut);
    Builder *erased = collection_disk(arena, 1);
    assert_true(builder_erase(erased, "TWO.TXT"));
    collection_put(c, "disks/erased.atr", erased);
    put_file(arena, c.root, "disks/m.d40", mdos_blank(arena, 40, 2, 9, "<!--&\"'"));
    collection_expect(c, 0, "e5rescue scan disks --db a.db");
    return c;
}

static void finds_copies_across_disks(void **state)
{
    const Collection c = relatives(*state);
    assert_string_equal(
        collection_query(c, "SELECT image, path, basis, copy_image, copy_path FROM sound_copies"),
        "disks/cut.atr|ONE.TXT|same name, length and start|disks/a.atr|ONE.TXT\n");
    assert_string_equal(
        collection_query(c, "SELECT image, path, copies, copy_image FROM confirmed_files"),
        "disks/erased.atr|TWO.TXT|2|disks/a.atr\n");
    assert_string_equal(
        collection_query(
            c, "SELECT path, copies, count(*) FROM duplicate_files GROUP BY 1 ORDER BY 1"),
        "ONE.TXT|2|2\nTHREE.TXT|3|3\nTWO.TXT|3|3\n");
    const char *text = collection_expect(c, 0, "e5rescue report --db a.db");
    assert_contains(text, "5 images: 4 clean, 1 damaged\n");
    assert_contains(text, "disks/cut.atr: damaged\n");
    assert_contains(text, "disks/a.atr: ONE.TXT  same name, length and start\n");
}

static void json_has_the_shape_that_ls_prints(void **state)
{
    static const char fields[] = "| jq -c '[.schema, .image, .sha256, .container, .verdict, "
                                 ".findings, (.volumes[] | .index, "
                                 ".filesystem, .label, .findings, (.files[] | .path, .state, "
                                 ".size, .sha256, .confidence))]'";
    const Collection c = relatives(*state);
    assert_string_equal(
        collection_expect(c, 0,
                          arena_printf(c.arena, "e5rescue report --db a.db --json %s", fields)),
        collection_expect(c, 0,
                          arena_printf(c.arena,
                                       "for f in disks/*; do e5rescue ls $f "
                                       "--deleted --json; done %s",
                                       fields)));
}

static const char *chosen(Collection c, const char *options)
{
    return collection_expect(
        c, 0,
        arena_printf(c.arena, "e5rescue report --db a.db --format csv %s | cut -d, -f1 | uniq",
                     options));
}

static void filters_pick_images(void **state)
{
    const Collection c = relatives(*state);
    assert_string_equal(chosen(c, "--verdict damaged,unreadable"), "image\ndisks/cut.atr\n");
    assert_string_equal(chosen(c, "--fs mdos"), "image\ndisks/m.d40\n");
    assert_string_equal(chosen(c, "--fs mdos --verdict damaged"), "image\n");
    assert_string_equal(chosen(c, "--files --code lost-sectors"), "image\ndisks/cut.atr\n");
    assert_string_equal(collection_expect(c, 0,
                                          "e5rescue report --db a.db --findings --code "
                                          "'LOST SECTORS' | cut -d, -f3,4"),
                        "code,severity\nLOST SECTORS,warning\n");
    collection_expect(c, 16, "e5rescue report --db a.db --verdict broken");
    collection_expect(c, 16, "e5rescue report --db a.db --code nonsense");
    collection_expect(c, 16, "e5rescue report --db a.db --format pdf");
    collection_expect(c, 16, "e5rescue report --db a.db --format html --files");
}

static void dfxml_says_where_the_bytes_are(void **state)
{
    const Collection c = relatives(*state);
    collection_expect(c, 0, "e5rescue report --db a.db -o r.dfxml && xmllint --noout r.dfxml");
    assert_string_equal(
        collection_expect(c, 0,
                          "xmllint --xpath \"concat(count(//*[name()='volume']), ' ', "
                          "//*[*[name()='alloc']=0]/*[name()='filename'], ' ', "
                          "//*[name()='e5:volume'][@filesystem='mdos']/@label)\" r.dfxml"),
        "5 TWO.TXT <!--&\"'\n");
    assert_contains(collection_expect(c, 0, "cat r.dfxml"),
                    "<byte_run file_offset=\"0\" len=\"500\" e5:first_unit=\"4\" e5:units=\"4\"/>");
}

static void hostile_names_stay_text(void **state)
{
    static const char name[] = "=1+1,\"<script>&';DROP TABLE image;@x\033[2J\n\xFF";
    const Collection c = collection_new(*state);
    Builder *disk = collection_spoil(collection_disk(c.arena, 1));
    builder_poke(disk, 361, 5, SPAN_LITERAL("@</b>\033\x9B&"));
    collection_put(c, arena_printf(c.arena, "disks/%s", name), disk);
    collection_expect(c, 0,
                      "cd disks; e5rescue scan * --db ../a.db >../scan.txt; cd ..;"
                      "sqlite3 a.db \"UPDATE file SET type = '</script>' || x'1b9b'\";"
                      "for f in txt json csv html xml; do e5rescue report --db a.db -o r.$f; done;"
                      "e5rescue report --db a.db --files -o files.csv");
    collection_expect(c, 1,
                      "LC_ALL=C grep -l \"$(printf '[\\033\\377\\233]')\" scan.txt r.* files.csv");
    static const char shown[] = "=1+1,\"<script>&';DROP TABLE image;@x\\x1B[2J\\x0A\\xFF\n";
    assert_string_equal(collection_query(c, "SELECT image FROM images"), shown);
    assert_string_equal(collection_expect(c, 0, "jq -r .image r.json"), shown);
    assert_string_equal(
        collection_expect(c, 0, "xmllint --xpath \"string(//*[name()='image_filename'])\" r.xml"),
        shown);
    assert_contains(collection_expect(c, 0, "cat r.csv"),
                    "\n\"'=1+1,\"\"<script>&';DROP TABLE image;'@x\\x1B[2J\\x0A\\xFF\",damaged,");
    assert_contains(collection_expect(c, 0, "cat files.csv"), ",\"'@");
    const char *data = collection_expect(
        c, 0, "sed -n 's|^<script id=\"images\"[^>]*>\\(.*\\)</script>$|\\1|p' r.html | tee data");
    assert_null(strchr(data, '<'));
    assert_string_equal(collection_expect(c, 0, "jq -r '.[0].image' data"), shown);
    collection_expect(c, 1, "grep -E 'innerHTML|https?:|src=|href=' r.html");
}

static void output_never_replaces_an_input(void **state)
{
    const Collection c = relatives(*state);
    const char *before = collection_expect(c, 0, "sha256sum a.db disks/*");
    collection_expect(c, 0, "e5rescue report --db a.db -o r.html");
    collection_expect(c, 8, "e5rescue report --db a.db -o r.html");
    collection_expect(c, 0, "e5rescue report --db a.db -o r.html --force");
    collection_expect(c, 8, "e5rescue report --db a.db -o ./a.db --force");
    collection_expect(c, 8, "e5rescue report --db a.db -o disks/a.atr --force");
    collection_expect(c, 8, "e5rescue report --db a.db >/dev/full");
    assert_string_equal(collection_expect(c, 0, "sha256sum a.db disks/*"), before);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(finds_copies_across_disks), TEST(json_has_the_shape_that_ls_prints),
        TEST(filters_pick_images),       TEST(dfxml_says_where_the_bytes_are),
        TEST(hostile_names_stay_text),   TEST(output_never_replaces_an_input),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
