/* The sector containers' readers. */
#include "support/support.h"

#include "builder/containers.h"
#include "formats/container/lzhuf.h"
#include "formats/container/lzw.h"
#include "formats/draft.h"

typedef Span Wrap(Arena *arena, const Disk *disk);

static Wrap *const wraps[] = {wrap_edsk, wrap_imd, wrap_td0, wrap_fdi, wrap_udi};
static const ReadOptions defaults;

static const Disk *read_disk(Arena *arena, Span file)
{
    Error error;
    const Disk *disk = container_read(arena, file, &defaults, &error);
    if (!disk)
        fail_msg("%s", error.text);
    return disk;
}

static const char *refusal_of(Arena *arena, Span file)
{
    Error error;
    assert_null(container_read(arena, file, &defaults, &error));
    return arena_strdup(arena, error.text);
}

static const char *fact_of(const Disk *disk, const char *name)
{
    for (size_t i = 0; i < disk->facts.count; i++)
        if (strcmp(disk->facts.items[i].name, name) == 0)
            return disk->facts.items[i].value;
    return "";
}

static const char *message_of(const Disk *disk, FindingCode code)
{
    for (size_t i = 0; i < disk->findings.count; i++) {
        assert_int_not_equal(disk->findings.items[i].severity, SEVERITY_ERROR);
        if (disk->findings.items[i].code == code)
            return disk->findings.items[i].message;
    }
    return "";
}

static Span data_at(const Disk *disk, uint32_t cyl, uint32_t head, uint32_t id)
{
    const Sector *sector = disk_find(disk, cyl, head, id);
    return disk_read_sector(disk, sector, sector ? sector->size : 0).data;
}

static Disk *noisy_disk(Arena *arena, Geometry geometry)
{
    Random random = {geometry.cylinders};
    return wrap_tracks_of_raw(arena, builder_noise(arena, &random, container_raw_size(&geometry)),
                              geometry);
}

static Disk *small_disk(Arena *arena)
{
    return noisy_disk(arena, (Geometry){3, 2, 5, 128, 1, BOOT_FULL});
}

static Span with_byte(Arena *arena, Span file, size_t at, uint8_t value)
{
    uint8_t *copy = arena_copy(arena, file.data, file.size);
    copy[at] = value;
    return (Span){copy, file.size};
}

static void extended_dsk_gives_each_status_its_state(void **state)
{
    static const uint8_t entries[][8] = {
        {0, 0, 1, 0, 0x80, 0x00, 0x80, 0},   {0, 0, 2, 0, 0x00, 0x40, 0x80, 0},
        {0, 0, 3, 0, 0x20, 0x20, 0x00, 1},   {0, 0, 4, 0, 0x20, 0x20, 0x90, 0},
        {0, 0, 5, 0, 0x20, 0x00, 0x00, 0},   {0, 0, 6, 0, 0x01, 0x01, 0x80, 0},
        {0, 0, 7, 203, 0x00, 0x00, 0x10, 0}, {9, 9, 1, 0, 0x00, 0x00, 0x00, 1},
    };
    static const SectorState states[] = {SECTOR_GOOD,    SECTOR_DELETED_MARK, SECTOR_WEAK,
                                         SECTOR_BAD_CRC, SECTOR_MISSING,      SECTOR_MISSING,
                                         SECTOR_MISSING, SECTOR_GOOD};
    static const uint32_t offsets[] = {0x200, 0x280, 0x300, 0x400, 0x490, 0x490, 0x510, 0x520};
    uint8_t file[0x700] =
        "EXTENDED CPC DSK File\r\nDisk-Info\r\nSome\033tool\0\0\0\0\0\2\1\0\0\0\6";
    span_copy(file + 0x100, 0x18, SPAN_LITERAL("Track-Info\r\n\0\0\0\0\1\0\2\1\0\10"));
    memcpy(file + 0x118, entries, sizeof entries);

    const Disk *disk = read_disk(*state, SPAN_OF(file));
    const Track *track = disk_track(disk, 1, 0);
    assert_string_equal(disk->container, "edsk");
    assert_string_equal(fact_of(disk, "Creator"), "Some\\x1Btool");
    assert_int_equal(disk_track(disk, 0, 0)->sectors.count, 0);
    assert_int_equal(track->sectors.count, COUNT_OF(entries));
    assert_true(track->encoding == ENCODING_FM && track->rate == 500);
    for (size_t i = 0; i < COUNT_OF(entries); i++) {
        assert_int_equal(track->sectors.items[i].state, states[i]);
        assert_int_equal(track->sectors.items[i].offset, offsets[i]);
        assert_int_equal(track->sectors.items[i].bad_id, i == 4);
    }
    assert_int_equal(track->sectors.items[2].copies, 2);
    assert_contains(message_of(disk, CODE_ODD_SECTOR), "already on the track");
}

static void a_dsk_track_of_30_sectors_has_a_longer_header(void **state)
{
    const Disk *disk = noisy_disk(*state, (Geometry){1, 1, 30, 128, 1, BOOT_FULL});
    const Span file = wrap_plain_dsk(*state, disk);
    assert_span_equal(span_sub(file, 0x300, disk->store.size), disk->store);
    assert_string_equal(read_disk(*state, file)->container, "dsk");
    assert_span_equal(data_at(read_disk(*state, file), 0, 0, 30), data_at(disk, 0, 0, 30));
}

static void a_garbled_dsk_track_costs_only_itself(void **state)
{
    const Disk *disk = small_disk(*state);
    const Disk *read = read_disk(*state, with_byte(*state, wrap_edsk(*state, disk), 0x100, '?'));
    assert_null(disk_find(read, 0, 0, 1));
    assert_span_equal(data_at(read, 2, 1, 5), data_at(disk, 2, 1, 5));
    assert_contains(message_of(read, CODE_BAD_HEADER), "5 tracks could be read");
}

#define IMD_FILE                                                                                   \
    "IMD 1.17: 02/03/2004 05:06:07\r\nfirst\r\nsecond\r\n\x1A"                                     \
    "\2\7\xC1\5\0"                                                                                 \
    "\5\4\3\2\1"                                                                                   \
    "\7\7\7\7\6"                                                                                   \
    "\0\0\0\0\0"                                                                                   \
    "\2a"                                                                                          \
    "\4b"                                                                                          \
    "\6c"                                                                                          \
    "\10d"                                                                                         \
    "\0"                                                                                           \
    "\3\10\0\2\xFF"                                                                                \
    "\1\2"                                                                                         \
    "\x80\0\0\4"                                                                                   \
    "\2e"                                                                                          \
    "\2f"

static void imd_gives_maps_record_types_and_size_tables(void **state)
{
    static const SectorState states[] = {SECTOR_GOOD, SECTOR_DELETED_MARK, SECTOR_BAD_CRC,
                                         SECTOR_BAD_CRC, SECTOR_MISSING};
    const Disk *disk = read_disk(*state, SPAN_LITERAL(IMD_FILE "\x1A\x1A\x1A"));
    const Track *track = disk_track(disk, 7, 1);
    assert_int_equal(disk->findings.count, 0);
    assert_string_equal(fact_of(disk, "Comment"), "first\nsecond");
    assert_true(track->encoding == ENCODING_FM && track->rate == 250);
    for (size_t i = 0; i < COUNT_OF(states); i++) {
        const Sector *sector = &track->sectors.items[i];
        assert_int_equal(sector->state, states[i]);
        assert_true(sector->id == 5 - i && sector->id_head == 0 && sector->id_cyl == 7 - i / 4);
    }
    assert_true(data_at(disk, 7, 1, 3).size == 128 && span_is_all(data_at(disk, 7, 1, 3), 'c'));
    assert_true(data_at(disk, 8, 0, 2).size == 1024 && span_is_all(data_at(disk, 8, 0, 2), 'f'));
}

static void rewriting_an_imd_touches_only_the_changed_record(void **state)
{
    const Span file = SPAN_LITERAL(IMD_FILE);
    const Disk *draft = draft_new(*state, read_disk(*state, file));
    Written written;
    Error error;
    assert_true(container_rewrite(*state, file, draft, &written, &error));
    assert_span_equal(written.bytes, file);

    draft_write(draft, disk_find(draft, 7, 1, 4)->offset, SPAN_LITERAL("X"));
    assert_true(container_rewrite(*state, file, draft, &written, &error));
    const size_t at = (const uint8_t *)memmem(file.data, file.size, "\4b", 2) - file.data;
    Buffer expected = {.arena = *state};
    buffer_add(&expected, span_sub(file, 0, at));
    buffer_text(&expected, "\3X");
    buffer_fill(&expected, 'b', 127);
    buffer_add(&expected, span_from(file, at + 2));
    assert_span_equal(written.bytes, buffer_span(&expected));
    assert_int_equal(written.warnings.count, 0);
}

static void an_imd_that_expands_without_end_meets_a_limit(void **state)
{
    Buffer file = {.arena = *state};
    buffer_text(&file, "IMD \x1A");
    for (uint8_t cyl = 0; cyl < 40; cyl++) {
        buffer_add(&file, SPAN_OF(((uint8_t[]){3, cyl, 0, 255, 6})));
        buffer_fill(&file, 2, 3 * 255);
    }
    assert_contains(message_of(read_disk(*state, buffer_span(&file)), CODE_LIMIT), "far more");
}

static void td0_gives_its_comment_runs_and_flags(void **state)
{
    const Span file = SPAN_LITERAL("TD\0\0\x15\0\1\x80\0\1\x06\x0B"
                                   "\x64\xA3\10\0\x5D\5\x11\x0C\x1E\0one\0two\0"
                                   "\2\0\x80\xA7"
                                   "\0\0\1\0\4\x56\x0F\0\2"
                                   "\0\2hi"
                                   "\1\3ab"
                                   "\2\x1Ewxyz"
                                   "\0\0\2\0\x10\0"
                                   "\xFFjunk");
    const Disk *disk = read_disk(*state, file);
    assert_string_equal(fact_of(disk, "Comment"), "one\ntwo");
    assert_string_equal(fact_of(disk, "Dumped"), "1993-06-17 12:30:00");
    assert_int_equal(disk_track(disk, 0, 0)->encoding, ENCODING_FM);
    assert_true(span_matches(data_at(disk, 0, 0, 1), 0, "hiabababwxyzwxyz"));
    assert_int_equal(disk_find(disk, 0, 0, 1)->state, SECTOR_DELETED_MARK);
    assert_int_equal(disk_find(disk, 0, 0, 2)->state, SECTOR_MISSING);
    assert_int_equal(disk->findings.count, 0);

    const Disk *spoilt = read_disk(*state, with_byte(*state, file, 45, 'H'));
    assert_int_equal(disk_find(spoilt, 0, 0, 1)->state, SECTOR_BAD_CRC);
    assert_contains(message_of(spoilt, CODE_BAD_CHECKSUM), "1 sector");
    assert_false(container_recognises(with_byte(*state, file, 5, 1)));
}

static void td0_expands_both_advanced_compressions(void **state)
{
    static const uint8_t lzhuf[] = {0xC6, 0xE3, 0x31, 0x08, 0x30, 0xE1, 0xC5, 0xBE, 0xF6,
                                    0xEC, 0x8D, 0xF7, 0x79, 0x97, 0xF4, 0x78, 0x31, 0x60};
    static const uint8_t lzw[] = {0x36, 0x00, 0x01, 0x00, 0x00, 0x00, 0x40, 0x09, 0x00, 0x00,
                                  0x00, 0x01, 0x00, 0x00, 0x00, 0x20, 0x0E, 0x05, 0x00, 0x00,
                                  0x01, 0x00, 0x04, 0x00, 0x50, 0x04, 0x35, 0xF0, 0x0F};
    const Span files[] = {wrap_td0_body(*state, true, 21, SPAN_OF(lzhuf)),
                          wrap_td0_body(*state, true, 15, SPAN_OF(lzw))};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        const Disk *disk = read_disk(*state, files[i]);
        assert_int_equal(disk->findings.count, 0);
        assert_int_equal(disk_find(disk, 0, 0, 1)->state, SECTOR_GOOD);
        assert_true(span_matches(data_at(disk, 0, 0, 1), 122, "E5E5E5"));
    }
}

/* The answer is that of a second decoder. The tree is rebuilt twice on the way. */
static void lzhuf_expands_noise_as_another_decoder_does(void **state)
{
    Random random = {7};
    const Span noise = builder_noise(*state, &random, 80000);
    const Span out = lzhuf_expand(*state, noise, SIZE_MAX);
    assert_int_equal(out.size, 411077);
    assert_string_equal(hash_crc32(out).hex, "6ef2f81e");
    assert_in_range(lzhuf_expand(*state, noise, 1000).size, 1000, 1060);
}

static void lzw_reuses_phrases_and_forgets_them_between_blocks(void **state)
{
    /* a, b, 256, 258 (which is being defined); then z, 256; then a code that does not exist. */
    const Span packed = SPAN_LITERAL("\x0C\0\x61\x20\x06\x00\x21\x10"
                                     "\6\0\x7A\x00\x10"
                                     "\3\0\0\1");
    assert_span_equal(lzw_expand(*state, packed, SIZE_MAX), SPAN_LITERAL("abababazzz"));
}

static void fdi_gives_offsets_flags_and_its_comment(void **state)
{
    const uint8_t file[0x40 + 0x180] = "FDI\1\1\0\1\0\x33\0\x40\0\2\0xx"
                                       "\x80\0\0\0\0\0\4"
                                       "\5\0\xC1\0\x01\x80\0"
                                       "\0\0\2\0\x00\0\0"
                                       "\0\0\3\0\x81\0\0"
                                       "\0\0\4\0\x40\0\0"
                                       "Label";
    const Disk *disk = read_disk(*state, SPAN_OF(file));
    assert_string_equal(fact_of(disk, "Comment"), "Label");
    assert_int_equal(disk_find(disk, 0, 0, 0xC1)->offset, 0x140);
    assert_int_equal(disk_find(disk, 0, 0, 0xC1)->state, SECTOR_GOOD);
    assert_int_equal(disk_find(disk, 0, 0, 2)->state, SECTOR_BAD_CRC);
    assert_int_equal(disk_find(disk, 0, 0, 3)->state, SECTOR_DELETED_MARK);
    assert_int_equal(disk_find(disk, 0, 0, 4)->state, SECTOR_MISSING);
}

static void udi_may_have_86_cylinders_and_a_comment_after_them(void **state)
{
    Disk *disk = noisy_disk(*state, (Geometry){86, 2, 2, 512, 1, BOOT_FULL});
    disk_add_track(disk, 1, 0)->encoding = ENCODING_FM;
    const Span file = wrap_udi_turned(*state, disk, "From the attic", 0);
    assert_non_null(memmem(file.data, 100, "\xA1\xA1\xA1\xFE\0\0\1\2\xCA\x6F", 10));
    const Disk *read = read_disk(*state, file);
    assert_int_equal(read->cylinders, 86);
    assert_int_equal(read->findings.count, 0);
    assert_string_equal(fact_of(read, "Comment"), "From the attic");
    assert_span_equal(read->store, disk->store);
    assert_int_equal(disk_track(read, 1, 0)->encoding, ENCODING_FM);
    assert_int_equal(disk_find(read, 1, 0, 2)->state, SECTOR_GOOD);

    const Disk *spoilt = read_disk(*state, with_byte(*state, file, file.size - 9, '?'));
    assert_contains(message_of(spoilt, CODE_BAD_CHECKSUM), "checksum");
    assert_contains(refusal_of(*state, SPAN_LITERAL("udi!")), "compressed UDI");
}

static void rewriting_a_udi_mends_its_crcs_even_across_the_index(void **state)
{
    for (uint32_t turn = 0; turn < 220; turn += 7) {
        Disk *disk = small_disk(*state);
        wrap_sector(disk, 1, 0, 2)->state = SECTOR_BAD_CRC;
        const Span file = wrap_udi_turned(*state, disk, "kept", turn);
        const Disk *drafts[] = {draft_new(*state, read_disk(*state, file)),
                                draft_new(*state, disk)};
        for (size_t i = 0; i < COUNT_OF(drafts); i++) {
            draft_write(drafts[i], disk_find(drafts[i], 2, 1, 5)->offset + 120, SPAN_OF("changed"));
            draft_write(drafts[i], disk_find(drafts[i], 1, 0, 2)->offset, SPAN_OF("still bad"));
        }
        Written written;
        Error error;
        assert_true(container_rewrite(*state, file, drafts[0], &written, &error));
        assert_span_equal(written.bytes, wrap_udi_turned(*state, drafts[1], "kept", turn));
    }
}

static void a_td0_is_rewritten_as_extended_dsk_with_its_states(void **state)
{
    Disk *disk = small_disk(*state);
    wrap_sector(disk, 1, 1, 3)->state = SECTOR_BAD_CRC;
    const Span file = wrap_td0(*state, disk);
    const Disk *draft = draft_new(*state, read_disk(*state, file));
    draft_write(draft, 0, SPAN_LITERAL("new"));
    Written written;
    Error error;
    assert_true(container_rewrite(*state, file, draft, &written, &error));
    assert_contains(written.warnings.items[0], "Extended DSK");
    const Disk *copy = read_disk(*state, written.bytes);
    assert_true(span_matches(data_at(copy, 0, 0, 1), 0, "new"));
    assert_int_equal(disk_find(copy, 1, 1, 3)->state, SECTOR_BAD_CRC);

    draft = draft_new(*state, noisy_disk(*state, (Geometry){110, 2, 1, 128, 1, BOOT_FULL}));
    assert_true(container_rewrite(*state, file, draft, &written, &error));
    assert_string_equal(written.container, "imd");
}

static void hdf_is_flat_and_says_when_it_is_halved(void **state)
{
    const Span sectors = noisy_disk(*state, (Geometry){1, 1, 4, 512, 1, BOOT_FULL})->store;
    const Disk *disk = read_disk(*state, wrap_hdf(*state, sectors, false));
    assert_true(!disk->tracks && disk->start == 534 && disk->findings.count == 0);
    assert_span_equal(disk_read_flat(disk, 0, 2048).data, sectors);
    disk = read_disk(*state, wrap_hdf(*state, sectors, true));
    assert_contains(message_of(disk, CODE_BAD_HEADER), "every second byte is gone");
    assert_contains(refusal_of(*state, wrap_hdf(*state, (Span){0}, false)), "ends before");
}

static void every_container_keeps_ids_order_and_states(void **state)
{
    static const SectorState states[] = {SECTOR_GOOD, SECTOR_DELETED_MARK, SECTOR_BAD_CRC,
                                         SECTOR_MISSING};
    Random random = {1};
    for (size_t round = 0; round < 10 * COUNT_OF(wraps); round++) {
        const Geometry geometry = {2,
                                   2,
                                   1 + random_below(&random, 9),
                                   128U << random_below(&random, 4),
                                   (uint8_t)round,
                                   BOOT_FULL};
        Disk *disk = noisy_disk(*state, geometry);
        wrap_interleave(*state, disk, 1 + random_below(&random, 3));
        const Track *before = disk_track(disk, 1, 1);
        for (size_t i = 0; i < geometry.sectors; i++) {
            Sector *sector = &before->sectors.items[i];
            sector->state = states[random_below(&random, COUNT_OF(states))];
            sector->stored = sector->state == SECTOR_MISSING ? 0 : sector->size;
            sector->id_cyl = (uint8_t)random_next(&random);
            sector->id_head = (uint8_t)random_next(&random);
        }
        const Disk *read = read_disk(*state, wraps[round % COUNT_OF(wraps)](*state, disk));
        assert_int_equal(disk_track(read, 1, 1)->sectors.count, geometry.sectors);
        for (size_t i = 0; i < geometry.sectors; i++) {
            const Sector *was = &before->sectors.items[i];
            const Sector *is = &disk_track(read, 1, 1)->sectors.items[i];
            assert_true(is->id == was->id && is->id_cyl == was->id_cyl &&
                        is->id_head == was->id_head);
            assert_int_equal(is->state, was->state);
            assert_span_equal(data_at(read, 1, 1, is->id), data_at(disk, 1, 1, is->id));
        }
    }
}

static size_t count_sound_and_right(const Disk *read, const Disk *whole)
{
    const Geometry geometry = {3, 2, 5, 128, 1, BOOT_FULL};
    size_t count = 0;
    for (uint32_t i = 0; i < 30; i++) {
        const Stretch got = disk_read(read, &geometry, i);
        if (sector_is_sound(got.state))
            assert_span_equal(got.data, disk_read(whole, &geometry, i).data);
        count += sector_is_sound(got.state);
    }
    return count;
}

static void a_cut_file_gives_what_it_holds_and_no_wrong_byte(void **state)
{
    const Disk *disk = small_disk(*state);
    for (size_t w = 0; w < COUNT_OF(wraps); w++) {
        const Span file = wraps[w](*state, disk);
        size_t last = 0;
        for (size_t size = 40; size < file.size; size += 23) {
            Arena *scratch = arena_child(*state);
            Error error;
            const Span cut = {arena_copy(scratch, file.data, size), size};
            const Disk *read = container_read(scratch, cut, &defaults, &error);
            const size_t count = read ? count_sound_and_right(read, disk) : 0;
            assert_true(count >= last);
            if (count % 5)
                assert_contains(message_of(read, CODE_TRUNCATED), "cut short");
            last = count;
            arena_free(scratch);
        }
        assert_true(last >= 25);
    }
}

static void spoilt_files_are_read_or_refused(void **state)
{
    Random random = {2};
    for (size_t w = 0; w < COUNT_OF(wraps); w++) {
        const Span whole = wraps[w](*state, small_disk(*state));
        for (int round = 0; round < 150; round++) {
            Arena *scratch = arena_child(*state);
            Span file = whole;
            for (int i = 0; i < 4; i++)
                file = with_byte(scratch, file, 8 + random_below(&random, i % 2 ? 320 : 50),
                                 (uint8_t)random_next(&random));
            Error error = {""};
            Written written;
            const Disk *disk = container_read(scratch, file, &defaults, &error);
            assert_true(disk || error.text[0]);
            if (disk && !disk->store_is_file)
                assert_true(
                    container_rewrite(scratch, file, draft_new(scratch, disk), &written, &error));
            arena_free(scratch);
        }
    }
}

static void raw_sizes_allow_a_little_spare(void **state)
{
    Geometry geometry;
    assert_true(container_guess_geometry(256256 + 128, &geometry));
    assert_true(geometry.cylinders == 77 && geometry.sectors == 26 && geometry.sector_size == 128);
    assert_true(container_guess_geometry(183936, &geometry) && geometry.boot == BOOT_SHORT);
    assert_true(container_guess_geometry(184320, &geometry) && geometry.boot == BOOT_FULL);
    assert_false(container_guess_geometry(737280 + 1025, &geometry));
    assert_false(container_guess_geometry(737280 - 1, &geometry));
    assert_string_equal(read_disk(*state, SPAN_LITERAL("IMD files are"))->container, "raw");
    assert_string_equal(refusal_of(*state, (Span){0}), "the file is empty");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(extended_dsk_gives_each_status_its_state),
        TEST(a_dsk_track_of_30_sectors_has_a_longer_header),
        TEST(a_garbled_dsk_track_costs_only_itself),
        TEST(imd_gives_maps_record_types_and_size_tables),
        TEST(rewriting_an_imd_touches_only_the_changed_record),
        TEST(an_imd_that_expands_without_end_meets_a_limit),
        TEST(td0_gives_its_comment_runs_and_flags),
        TEST(td0_expands_both_advanced_compressions),
        TEST(lzhuf_expands_noise_as_another_decoder_does),
        TEST(lzw_reuses_phrases_and_forgets_them_between_blocks),
        TEST(fdi_gives_offsets_flags_and_its_comment),
        TEST(udi_may_have_86_cylinders_and_a_comment_after_them),
        TEST(rewriting_a_udi_mends_its_crcs_even_across_the_index),
        TEST(a_td0_is_rewritten_as_extended_dsk_with_its_states),
        TEST(hdf_is_flat_and_says_when_it_is_halved),
        TEST(every_container_keeps_ids_order_and_states),
        TEST(a_cut_file_gives_what_it_holds_and_no_wrong_byte),
        TEST(spoilt_files_are_read_or_refused),
        TEST(raw_sizes_allow_a_little_spare),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
