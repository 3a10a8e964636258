/* Getting images from files, folders and archives. */
#include "support/support.h"

#include <archive.h>
#include <archive_entry.h>
#include <locale.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/limits.h"
#include "builder/atari.h"
#include "builder/mdos.h"
#include "input/contents.h"

#define STREAM SPAN_LITERAL("\x0D\x04\x04\0a=b\0\x50\x50\x50")
#define NOBODY 65534
#define README SPAN_LITERAL("Dumped in 1998.\r\n")

typedef struct Member {
    const char *name;
    Span bytes;
} Member;

#define MEMBERS(...) ((const Member[]){__VA_ARGS__, {0}})

static la_ssize_t collect(struct archive *archive, void *buffer, const void *bytes, size_t size)
{
    (void)archive;
    buffer_add(buffer, (Span){bytes, size});
    return (la_ssize_t)size;
}

/* `filter` may be NULL; the format "raw" makes a plain compressed file, and "store" a plain zip. */
static Span pack(Arena *arena, const char *format, const char *filter, const Member *members)
{
    const bool store = strcmp(format, "store") == 0;
    Buffer out = {.arena = arena};
    struct archive *archive = archive_write_new();
    setlocale(LC_CTYPE, "C.UTF-8");
    assert_int_equal(archive_write_set_format_by_name(archive, store ? "zip" : format), ARCHIVE_OK);
    if (store)
        archive_write_zip_set_compression_store(archive);
    if (filter)
        assert_int_equal(archive_write_add_filter_by_name(archive, filter), ARCHIVE_OK);
    archive_write_set_bytes_in_last_block(archive, 1);
    archive_write_open(archive, &out, NULL, collect, NULL);
    for (; members->name; members++) {
        struct archive_entry *entry = archive_entry_new();
        archive_entry_set_pathname(entry, members->name);
        archive_entry_set_filetype(entry, AE_IFREG);
        archive_entry_set_size(entry, (la_int64_t)members->bytes.size);
        assert_int_equal(archive_write_header(archive, entry), ARCHIVE_OK);
        archive_write_data(archive, members->bytes.data, members->bytes.size);
        archive_entry_free(entry);
    }
    archive_write_free(archive);
    setlocale(LC_CTYPE, "C");
    return buffer_span(&out);
}

static Span zip(Arena *arena, const Member *members)
{
    return pack(arena, "zip", NULL, members);
}

static Span compress(Arena *arena, const char *filter, Span bytes)
{
    return pack(arena, "raw", filter, MEMBERS({"x", bytes}));
}

static Span some_atr(Arena *arena, uint64_t seed)
{
    Random random = {seed};
    Builder *builder = builder_start(arena, atari_blank(arena, ATARI_DOS2, 720, 128), NULL);
    builder_save(builder, "A.DAT", builder_noise(arena, &random, 9000));
    return builder_bytes(builder);
}

static const char *put(Arena *arena, Span bytes)
{
    return put_file(arena, scratch_folder(arena), "set", bytes);
}

static const char *join(Arena *arena, const char *a, const char *b)
{
    return arena_printf(arena, "%s%s", a, b);
}

static Source open_source(Arena *arena, const char *name)
{
    Source source;
    Error error;
    if (!source_open(arena, name, &source, &error))
        fail_msg("%s: %s", name, error.text);
    return source;
}

static const char *refusal_of(Arena *arena, const char *name)
{
    const Image *image = image_open(arena, name, &(ExamineOptions){0});
    assert_int_equal(image->verdict, VERDICT_UNREADABLE);
    return image->error;
}

/* All that a walk finds, as "name name(error) name[tracks]", with names from after `root`. */
static const char *walk_all(Arena *arena, const char *root, const char *other)
{
    StringList paths = {0};
    VEC_PUSH(arena, &paths, root);
    if (other)
        VEC_PUSH(arena, &paths, other);
    Buffer text = {.arena = arena};
    Walk *walk = walk_start(arena, paths);
    Found found;
    for (WalkItem item; walk_next(walk, arena, &item);) {
        for (Contents *all = contents_open(arena, &item); contents_next(all, arena, &found);) {
            buffer_printf(&text, "%s%s", text.size ? " " : "", found.source.name + strlen(root));
            if (found.error)
                buffer_text(&text, "(error)");
            if (found.source.tracks.count)
                buffer_printf(&text, "[%zu]", found.source.tracks.count);
        }
    }
    return buffer_string(&text);
}

static void every_packing_is_known_by_content(void **state)
{
    static const char *const ways[][3] = {
        {"raw", "gzip", "gzip"},   {"raw", "bzip2", "bzip2"},  {"raw", "xz", "xz"},
        {"zip", NULL, "zip"},      {"7zip", NULL, "7z"},       {"ustar", NULL, "tar"},
        {"pax", "gzip", "tar.gz"}, {"gnutar", "xz", "tar.xz"}, {"ustar", "bzip2", "tar.bz2"},
    };
    /* Without its header it begins with zeros, as an empty tar does. */
    const Span disk = span_from(some_atr(*state, 1), 16);
    assert_true(span_is_all(span_sub(disk, 0, 384), 0));
    const Span disks[] = {disk, {arena_array(*state, disk.size, 1), disk.size}};
    for (size_t i = 0; i < COUNT_OF(ways) * 2; i++) {
        const char *const *way = ways[i / 2];
        const Span packed = pack(*state, way[0], way[1], MEMBERS({"a", disks[i % 2]}));
        const Source source = open_source(*state, put(*state, packed));
        assert_span_equal(source.bytes, disks[i % 2]);
        assert_string_equal(source.packing, way[2]);
        assert_null(source.flaw.message);
    }
}

static void one_image_among_other_files_opens_as_itself(void **state)
{
    Random random = {1};
    const Span disk = mdos_blank(*state, 43, 1, 7, "ODD SIZE");
    const Span scan = builder_noise(*state, &random, 92160 + 77);
    const char *path =
        put(*state, zip(*state, MEMBERS({"readme", README}, {"label.jpg", scan},
                                        {"in/a.gz", compress(*state, "gzip", disk)})));
    const Source source = open_source(*state, path);
    assert_span_equal(source.bytes, disk);
    assert_string_equal(source.name, join(*state, path, "!in/a.gz"));
    assert_string_equal(source.files.items[0], path);
    assert_contains(
        refusal_of(*state, put(*state, zip(*state, MEMBERS({"a", README}, {"b", README})))),
        "none of the 2 files");
    assert_contains(refusal_of(*state, put(*state, zip(*state, &(Member){0}))), "empty");
}

static void several_images_are_listed_and_picked_by_name(void **state)
{
    const Span a = some_atr(*state, 1);
    const Span b = some_atr(*state, 2);
    const Span inner = zip(*state, MEMBERS({"wow!.atr", b}));
    const char *path =
        put(*state, zip(*state, MEMBERS({"a.atr", a}, {"readme", README}, {"in.zip", inner})));
    assert_contains(refusal_of(*state, path), "2 images (a.atr, in.zip!wow!.atr)");
    assert_contains(refusal_of(*state, path), "set!a.atr");
    Source source;
    assert_true(!source_open(*state, path, &source, &(Error){0}) && source.is_collection);
    assert_span_equal(open_source(*state, join(*state, path, "!a.atr")).bytes, a);
    assert_span_equal(open_source(*state, join(*state, path, "!in.zip")).bytes, b);
    assert_span_equal(open_source(*state, join(*state, path, "!in.zip!wow!.atr")).bytes, b);
    assert_contains(refusal_of(*state, join(*state, path, "!a.at")), "no such member");
    assert_contains(refusal_of(*state, join(*state, path, "!readme")), "not a disk image");
}

static void a_file_really_named_with_a_bang_wins(void **state)
{
    const char *folder = scratch_folder(*state);
    put_file(*state, folder, "s.zip", zip(*state, MEMBERS({"a", some_atr(*state, 1)})));
    assert_span_equal(open_source(*state, put_file(*state, folder, "s.zip!a", README)).bytes,
                      README);
}

static void member_names_are_kept_in_the_c_locale_and_made_safe(void **state)
{
    static const char *const formats[] = {"zip", "7zip", "pax"};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        const char *path =
            put(*state, pack(*state, formats[i], NULL,
                             MEMBERS({"žluťoučký.atr", README}, {"a\033b", README})));
        assert_string_equal(walk_all(*state, path, NULL), "!žluťoučký.atr !a\\x1Bb");
        assert_span_equal(open_source(*state, join(*state, path, "!žluťoučký.atr")).bytes, README);
    }
}

static void damaged_gzip_gives_what_it_holds_and_says_so(void **state)
{
    const Span disk = some_atr(*state, 1);
    const Span packed = compress(*state, "gzip", disk);
    const Source cut = open_source(*state, put(*state, span_sub(packed, 0, 5000)));
    assert_in_range(cut.bytes.size, 4000, 9000);
    assert_span_equal(cut.bytes, span_sub(disk, 0, cut.bytes.size));
    const Image *image = image_examine(*state, &cut, &(ExamineOptions){0});
    assert_contains(VEC_LAST(&image->disk->findings)->message, "gzip file is cut short");

    Buffer twice = {.arena = *state};
    buffer_add(&twice, packed);
    buffer_add(&twice, packed);
    twice.data[twice.size - 8] ^= 1;
    const Source wrong = open_source(*state, put(*state, buffer_span(&twice)));
    assert_int_equal(wrong.bytes.size, 2 * disk.size);
    assert_int_equal(wrong.flaw.code, CODE_BAD_CHECKSUM);
    assert_contains(refusal_of(*state, put(*state, span_sub(packed, 0, 12))), "gzip data");
}

static void one_bad_member_costs_one_member(void **state)
{
    const Span disk = some_atr(*state, 1);
    const Span packed =
        pack(*state, "store", NULL,
             MEMBERS({"a", disk}, {"b.xz", SPAN_LITERAL("\3757zXZ\0junk")}, {"c", disk}));
    uint8_t *spoilt = arena_copy(*state, packed.data, packed.size);
    spoilt[1000] ^= 1;
    const char *path = put(*state, (Span){spoilt, packed.size});
    assert_string_equal(walk_all(*state, path, NULL), "!a !b.xz(error) !c");
    const Source first = open_source(*state, join(*state, path, "!a"));
    assert_int_equal(first.bytes.size, disk.size);
    assert_int_equal(first.flaw.code, CODE_BAD_CHECKSUM);
    assert_null(open_source(*state, join(*state, path, "!c")).flaw.message);

    path = put(*state, span_sub(packed, 0, packed.size - 30000));
    assert_span_equal(open_source(*state, join(*state, path, "!a")).bytes, disk);
    assert_int_equal(open_source(*state, join(*state, path, "!c")).flaw.code, CODE_TRUNCATED);
}

static void a_damaged_header_costs_one_member(void **state)
{
    static const char *const formats[] = {"zip", "store", "ustar"};
    const Span disk = some_atr(*state, 1);
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        const Span packed =
            pack(*state, formats[i], NULL, MEMBERS({"a", disk}, {"second", disk}, {"c", disk}));
        uint8_t *spoilt = arena_copy(*state, packed.data, packed.size);
        uint8_t *name = memmem(spoilt, packed.size, "second", 6);
        memset(name - 30, '?', 31);
        const char *path = put(*state, (Span){spoilt, packed.size});
        assert_string_equal(walk_all(*state, path, NULL), "!a (error) !c");
        assert_span_equal(open_source(*state, join(*state, path, "!c")).bytes, disk);
    }
}

static void a_raw_disk_may_begin_like_an_archive(void **state)
{
    static const char *const starts[] = {"PK\3\4", "PK\5\6", "\x1F\x8B\x08", "BZh9",
                                         "7z\xBC\xAF\x27\x1C"};
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        const Span blank = mdos_blank(*state, 40, 2, 9, "TRAP");
        uint8_t *disk = arena_copy(*state, blank.data, blank.size);
        memcpy(disk, starts[i], strlen(starts[i]));
        const Source source = open_source(*state, put(*state, (Span){disk, blank.size}));
        assert_span_equal(source.bytes, ((Span){disk, blank.size}));
        assert_null(source.packing);
    }
}

static void nesting_has_a_limit(void **state)
{
    const Span disk = some_atr(*state, 1);
    Span packed = disk;
    for (int i = 0; i < LIMIT_ARCHIVE_NESTING; i++)
        packed = zip(*state, MEMBERS({"in", packed}));
    assert_span_equal(open_source(*state, put(*state, packed)).bytes, disk);
    assert_contains(refusal_of(*state, put(*state, compress(*state, "gzip", packed))),
                    "nested deeper than the limit of 4");
}

static void sizes_have_limits(void **state)
{
    const char *path = put(*state, README);
    assert_int_equal(truncate(path, (off_t)LIMIT_IMAGE_BYTES + 1), 0);
    assert_contains(refusal_of(*state, path), "larger than the limit of 128 GiB");

    uint8_t header[1024] = "huge";
    span_copy(header + 124, 12, SPAN_LITERAL("40000000001"));
    span_copy(header + 257, 8, SPAN_LITERAL("ustar"));
    uint32_t sum = 8 * ' ';
    for (size_t i = 0; i < sizeof header; i++)
        sum += header[i];
    snprintf((char *)header + 148, 8, "%06o", sum);
    assert_contains(refusal_of(*state, put(*state, SPAN_OF(header))),
                    "huge: it unpacks to more than the limit of 4 GiB");
}

static void large_data_is_unpacked_to_a_temporary_file(void **state)
{
    const size_t size = 17 << 20;
    uint8_t *bytes = arena_array(*state, size, 1);
    bytes[5] = bytes[size - 100000] = 0xE5;
    const char *path = put(*state, compress(*state, "gzip", (Span){bytes, size}));
    assert_span_equal(open_source(*state, path).bytes, ((Span){bytes, size}));
    const Run run = run_shell(*state, "TMPDIR=%s.absent e5rescue info %s", path, path);
    assert_int_equal(run.status, 8);
    assert_contains(run.err, "temporary file (set TMPDIR): No such file");
}

static void what_is_no_image_gets_its_cause(void **state)
{
    const char *folder = scratch_folder(*state);
    assert_contains(refusal_of(*state, folder), "it is a folder");
    assert_contains(refusal_of(*state, put(*state, (Span){0})), "empty");
    assert_contains(refusal_of(*state, put(*state, README)), "not a disk image");
    assert_contains(refusal_of(*state, join(*state, folder, "/absent!a")), "No such file");
    assert_contains(refusal_of(*state, "/dev/null"), "it is a device");
    assert_int_equal(mkfifo(join(*state, folder, "/pipe"), 0600), 0);
    assert_contains(refusal_of(*state, join(*state, folder, "/pipe")), "empty");
}

static void an_image_may_come_through_a_pipe(void **state)
{
    const char *path = put(*state, compress(*state, "xz", some_atr(*state, 1)));
    assert_contains(run_shell(*state, "cat %s | e5rescue ls /dev/stdin", path).out, "A.DAT");
}

static void a_walk_is_sorted_and_survives_loops_and_pipes(void **state)
{
    const char *root = scratch_folder(*state);
    put_file(*state, root, "b.zip", zip(*state, MEMBERS({"z", README}, {"y", README})));
    assert_int_equal(
        run_shell(*state,
                  "cd %s && mkdir a && echo 1 >a/x && echo 22 >c && mkfifo pipe && "
                  "ln -s .. a/up && ln -s gone dead && ln -s self self && ln -s c link && "
                  "touch -d @1000.5 a/x",
                  root)
            .status,
        0);
    assert_string_equal(walk_all(*state, root, join(*state, root, "/absent")),
                        "/a/x /b.zip!z /b.zip!y /c /link /absent(error)");

    Walk *walk = walk_start(*state, (StringList){&root, 1, 1});
    WalkItem item;
    assert_true(walk_next(walk, *state, &item));
    assert_true(item.size == 2 && item.mtime_ns == INT64_C(1000500000000) && !item.named);
    while (walk_next(walk, *state, &item))
        assert_null(item.error);
    assert_int_equal(walk_skipped(walk), 3);
}

static void an_unreadable_folder_costs_only_itself(void **state)
{
    const char *root = scratch_folder(*state);
    put_file(*state, root, "b", README);
    assert_int_equal(mkdir(join(*state, root, "/a"), 0), 0);
    assert_int_equal(chmod(root, 0755), 0);
    /* Nothing is closed to the superuser. */
    const uid_t user = geteuid();
    if (user == 0 && seteuid(NOBODY) != 0)
        skip();
    const char *found = walk_all(*state, root, NULL);
    assert_int_equal(seteuid(user), 0);
    assert_string_equal(found, "/a(error) /b");
    rmdir(join(*state, root, "/a"));
}

static void a_kryoflux_set_is_one_image(void **state)
{
    const char *root = scratch_folder(*state);
    const char *last = put_file(*state, root, "t79.1.RAW", STREAM);
    put_file(*state, root, "t01.0.raw", STREAM);
    put_file(*state, root, "disk00.0.raw", README);
    put_file(*state, root, "disk01.0.raw", README);
    assert_string_equal(walk_all(*state, root, last), "/disk00.0.raw /disk01.0.raw /t01.0.raw[2]");
    for (int i = 0; i < 2; i++) {
        const Source source = open_source(*state, i ? root : last);
        assert_true(source.tracks.count == 2 && source.files.count == 2);
        assert_true(source.tracks.items[1].cyl == 79 && source.tracks.items[1].head == 1);
    }
    put_file(*state, root, "u00.0.raw", STREAM);
    assert_contains(refusal_of(*state, root), "2 KryoFlux sets");
}

static void kryoflux_sets_in_an_archive_may_be_in_any_order(void **state)
{
    const char *path =
        put(*state, zip(*state, MEMBERS({"b/t01.0.raw", STREAM}, {"a/t00.0.raw", STREAM},
                                        {"log", README}, {"b/t00.0.raw", STREAM})));
    assert_string_equal(walk_all(*state, path, NULL), "!log !a/t00.0.raw[1] !b/t00.0.raw[2]");
    assert_contains(refusal_of(*state, path), "2 images");
    assert_int_equal(open_source(*state, join(*state, path, "!b")).tracks.count, 2);
    const Source source = open_source(*state, join(*state, path, "!b/t01.0.raw"));
    assert_int_equal(source.tracks.count, 2);
    assert_span_equal(source.tracks.items[1].bytes, STREAM);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(every_packing_is_known_by_content),
        TEST(one_image_among_other_files_opens_as_itself),
        TEST(several_images_are_listed_and_picked_by_name),
        TEST(a_file_really_named_with_a_bang_wins),
        TEST(member_names_are_kept_in_the_c_locale_and_made_safe),
        TEST(damaged_gzip_gives_what_it_holds_and_says_so),
        TEST(one_bad_member_costs_one_member),
        TEST(a_damaged_header_costs_one_member),
        TEST(a_raw_disk_may_begin_like_an_archive),
        TEST(nesting_has_a_limit),
        TEST(sizes_have_limits),
        TEST(large_data_is_unpacked_to_a_temporary_file),
        TEST(what_is_no_image_gets_its_cause),
        TEST(an_image_may_come_through_a_pipe),
        TEST(a_walk_is_sorted_and_survives_loops_and_pipes),
        TEST(an_unreadable_folder_costs_only_itself),
        TEST(a_kryoflux_set_is_one_image),
        TEST(kryoflux_sets_in_an_archive_may_be_in_any_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
