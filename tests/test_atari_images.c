/* The forms that an Atari disk comes in: ATR, XFD, DCM, ATX, and tracks of any origin. */
#include "support/atari.h"

#include "formats/container/atr.h"
#include "formats/container/container.h"

static Span join(Arena *arena, Span first, Span second)
{
    Buffer out = {.arena = arena};
    buffer_add(&out, first);
    buffer_add(&out, second);
    return buffer_span(&out);
}

static Span repeated(Arena *arena, uint8_t value, size_t count)
{
    Buffer out = {.arena = arena};
    buffer_fill(&out, value, count);
    return buffer_span(&out);
}

static Span with_header(Arena *arena, Span data, uint32_t sector_size)
{
    uint8_t header[ATR_HEADER_SIZE];
    atr_put_header(header, data.size, sector_size);
    return join(arena, SPAN_OF(header), data);
}

static const Disk *read_disk(Arena *arena, Span file, const char *container)
{
    Error error;
    const Disk *disk = container_read(arena, file, &(ReadOptions){0}, &error);
    assert_non_null(disk);
    assert_string_equal(disk->container, container);
    return disk;
}

static const Image *expect_file(Arena *arena, Span file, Span content)
{
    const Image *image = builder_examine(arena, file, NULL);
    atari_expect_sound(image);
    assert_span_equal(read_file(image, "A"), content);
    return image;
}

static void expect_layout(Arena *arena, Span data, Span content, BootLayout layout)
{
    const Span files[] = {with_header(arena, data, 256), data};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        const Volume *volume = expect_file(arena, files[i], content)->surveys.items[0]->volume;
        assert_int_equal(volume->geometry.boot, layout);
        uint8_t sector[256];
        assert_int_equal(volume_read(volume, 2, sector), SECTOR_GOOD);
        assert_memory_equal(sector, "second", 6);
    }
}

static void all_four_boot_layouts_read(void **state)
{
    Arena *arena = *state;
    Builder *disk = atari_start(arena, ATARI_DOS2, 0, 256);
    builder_poke(disk, 2, 0, SPAN_LITERAL("second"));
    const Span content = atari_save(disk, "A", 3000);
    const Span data = span_from(builder_bytes(disk), ATR_HEADER_SIZE);
    const Span zeros = repeated(arena, 0, 384);
    Buffer full = {.arena = arena};
    for (size_t i = 0; i < 3; i++) {
        buffer_add(&full, span_sub(data, i * 128, 128));
        buffer_fill(&full, 0, 128);
    }
    buffer_add(&full, span_from(data, 384));

    expect_layout(arena, data, content, BOOT_SHORT);
    expect_layout(arena, join(arena, data, zeros), content, BOOT_SHORT);
    expect_layout(arena, buffer_span(&full), content, BOOT_FULL);
    expect_layout(arena,
                  join(arena, join(arena, span_sub(data, 0, 384), zeros), span_from(data, 384)),
                  content, BOOT_GAP);
}

static void the_file_system_overrules_a_misleading_layout(void **state)
{
    Builder *disk = atari_start(*state, ATARI_DOS2, 0, 256);
    uint32_t sector = 100;
    assert_true(builder_save_at(disk, "A", SPAN_LITERAL("late"), (UnitList){&sector, 1, 1}));
    const Span data = span_from(builder_bytes(disk), ATR_HEADER_SIZE);
    const Span file = with_header(*state, join(*state, data, repeated(*state, 0, 384)), 256);
    assert_int_equal(read_disk(*state, file, "atr")->geometry.boot, BOOT_FULL);
    expect_file(*state, file, SPAN_LITERAL("late"));
}

static void headers_and_padding_do_not_matter(void **state)
{
    static const uint32_t formats[][3] = {{ATARI_DOS2, 0, 128},     {ATARI_DOS25, 0, 128},
                                          {ATARI_MYDOS, 1440, 128}, {ATARI_MYDOS, 1440, 256},
                                          {ATARI_MYDOS, 890, 256},  {ATARI_MYDOS, 4016, 128}};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        Builder *disk = atari_start(*state, formats[i][0], formats[i][1], formats[i][2]);
        const Span content = atari_save(disk, "A", 2000);
        const Span file = builder_bytes(disk);
        const Span padded = join(*state, file, repeated(*state, 0x1A, 1008));
        expect_file(*state, span_from(file, ATR_HEADER_SIZE), content);
        expect_file(*state, padded, content);
        expect_file(*state, span_from(padded, ATR_HEADER_SIZE), content);
    }
}

static void a_wrong_atr_header_loses_nothing(void **state)
{
    Builder *disk = atari_start(*state, ATARI_DOS2, 0, 128);
    const Span content = atari_save(disk, "A", 2000);
    const Span file = builder_bytes(disk);
    uint8_t *spoilt = arena_copy(*state, file.data, file.size);
    memset(spoilt + 7, 0xA5, 9);
    expect_file(*state, (Span){spoilt, file.size}, content);
    for (size_t at = 0; at <= 4; at++) {
        spoilt[at] = 1;
        const Image *image = builder_examine(*state, (Span){spoilt, file.size}, NULL);
        assert_non_null(find_finding(image, CODE_BAD_HEADER));
        assert_span_equal(read_file(image, "A"), content);
        spoilt[at] = file.data[at];
    }
}

static void an_image_cut_inside_a_file_gives_its_start(void **state)
{
    Builder *disk = atari_start(*state, ATARI_DOS2, 0, 128);
    const Span content = atari_save(disk, "A", 500 * 125);
    const Image *image =
        builder_examine(*state, span_sub(builder_bytes(disk), 0, atari_offset(400, 128) + 9), NULL);
    assert_int_equal(image->verdict, VERDICT_DAMAGED);
    assert_non_null(find_finding(image, CODE_TRUNCATED));
    assert_int_equal(find_file(image, "A")->confidence, CONFIDENCE_PARTIAL);
    const size_t kept = (400 - 4 - 9) * 125 + 9;
    assert_span_equal(span_sub(read_file(image, "A"), 0, kept), span_sub(content, 0, kept));
}

static void an_atr_may_have_512_byte_sectors(void **state)
{
    const Span file = atari_unformatted(*state, 720, 512);
    const Disk *disk = read_disk(*state, file, "atr");
    assert_int_equal(disk_read(disk, &disk->geometry, 1).offset, 16 + 512);
    assert_int_equal(disk_read(disk, &disk->geometry, 719).data.size, 512);
    assert_int_equal(builder_examine(*state, file, NULL)->verdict, VERDICT_NO_FILESYSTEM);
}

static Span sector_of(const Disk *disk, uint32_t sector)
{
    return disk_read(disk, &disk->geometry, sector - 1).data;
}

static Span dcm_of_every_record(Arena *arena)
{
    Buffer file = {.arena = arena};
    buffer_add(&file, SPAN_LITERAL("\xFA\x01\x01\x00\xC7"));
    buffer_fill(&file, 'p', 128);
    buffer_add(&file, SPAN_LITERAL("\xC1\x02zyx"
                                   "\xC4\x7EYZ"
                                   "\x46\x0A\x00"
                                   "\x42"
                                   "fghij\x45\x00\x45"
                                   "\xFA\x82\xD0\x02"
                                   "\xC3\x00\x03-\x05ok\x80+"
                                   "\x45"));
    return buffer_span(&file);
}

static void every_dcm_record_decodes(void **state)
{
    const Disk *disk = read_disk(*state, dcm_of_every_record(*state), "dcm");
    assert_false(disk->store_is_file);
    assert_int_equal(disk->findings.count, 0);
    assert_int_equal(disk->size, 720 * 128);
    assert_span_equal(sector_of(disk, 1), repeated(*state, 'p', 128));
    assert_span_equal(sector_of(disk, 2),
                      join(*state, SPAN_LITERAL("xyz"), repeated(*state, 'p', 125)));
    assert_span_equal(span_from(sector_of(disk, 3), 124), SPAN_LITERAL("ppYZ"));
    assert_span_equal(sector_of(disk, 4), sector_of(disk, 3));
    assert_span_equal(sector_of(disk, 5), repeated(*state, 0, 128));
    assert_span_equal(sector_of(disk, 10),
                      join(*state, repeated(*state, 'f', 124), SPAN_LITERAL("ghij")));
    assert_span_equal(sector_of(disk, 720),
                      join(*state, SPAN_LITERAL("---ok"), repeated(*state, '+', 123)));
}

static void a_double_density_dcm_has_short_boot_sectors(void **state)
{
    const Span file = SPAN_LITERAL("\xF9\xA1\x03\x00\xC3\x01s\x00*\xC6\x45");
    const Disk *disk = read_disk(*state, file, "dcm");
    assert_span_equal(sector_of(disk, 3),
                      join(*state, SPAN_LITERAL("s"), repeated(*state, '*', 127)));
    assert_span_equal(sector_of(disk, 4),
                      join(*state, SPAN_LITERAL("s"), repeated(*state, '*', 255)));
}

static void a_broken_dcm_keeps_what_came_before(void **state)
{
    const Span whole = dcm_of_every_record(*state);
    for (size_t size = 133; size < whole.size; size++) {
        const Disk *disk = read_disk(*state, span_sub(whole, 0, size), "dcm");
        assert_int_equal(disk->findings.items[0].code, CODE_TRUNCATED);
        assert_span_equal(sector_of(disk, 1), repeated(*state, 'p', 128));
    }
    const Disk *disk = read_disk(
        *state, join(*state, span_sub(whole, 0, 133), SPAN_LITERAL("\xC4\x90....")), "dcm");
    assert_int_equal(disk->findings.items[0].code, CODE_BAD_HEADER);
    assert_int_equal(disk_read(disk, &disk->geometry, 1).state, SECTOR_MISSING);
}

static void atx_keeps_each_sectors_state(void **state)
{
    const AtxSector sectors[] = {{1, 0x08, 900, SPAN_LITERAL("bad twin")},
                                 {1, 0, 9000, SPAN_LITERAL("good twin")},
                                 {2, 0x08, 2000, {0}},
                                 {3, 0x10, 3000, {0}},
                                 {4, 0x20, 4000, {0}},
                                 {5, 0x48, 100, {0}},
                                 {6, 0x06, 6000, {0}}};
    static const SectorState states[] = {SECTOR_GOOD,         SECTOR_BAD_CRC, SECTOR_MISSING,
                                         SECTOR_DELETED_MARK, SECTOR_WEAK,    SECTOR_BAD_CRC,
                                         SECTOR_MISSING};
    Buffer file = atari_start_atx(*state);
    atari_add_atx_track(&file, 0, sectors, COUNT_OF(sectors));
    const Disk *disk = read_disk(*state, buffer_span(&file), "atx");
    const Geometry geometry = atr_geometry(720, 128, BOOT_FULL);
    for (size_t i = 0; i < COUNT_OF(states); i++)
        assert_int_equal(disk_read(disk, &geometry, i).state, states[i]);
    assert_true(span_matches(disk_read(disk, &geometry, 0).data, 0, "good twin"));
    assert_int_equal(disk_track(disk, 0, 0)->sectors.items[0].id, 5);
    assert_int_equal(disk_sector_as_recorded(*state, disk, disk_find(disk, 0, 0, 4), 0).data[0],
                     0xFF);
    assert_contains(disk->findings.items[0].message, "1 duplicate sector");
    assert_contains(disk->findings.items[1].message, "1 weak sector");

    disk = read_disk(*state, span_sub(buffer_span(&file), 0, 300), "atx");
    assert_int_equal(disk->findings.items[0].code, CODE_TRUNCATED);
}

static void a_bad_atx_sector_names_the_file_it_hurts(void **state)
{
    Builder *disk = atari_start(*state, ATARI_DOS2, 0, 128);
    const Span content = atari_save(disk, "A", 1000);
    atari_save(disk, "B", 1000);
    Buffer file = atari_start_atx(*state);
    for (uint32_t track = 0; track < 40; track++) {
        AtxSector sectors[18];
        for (uint8_t id = 1; id <= 18; id++)
            sectors[id - 1] = (AtxSector){id, track == 0 && id == 14 ? 0x08 : 0, id,
                                          sector_of(disk->draft, track * 18 + id)};
        atari_add_atx_track(&file, track, sectors, 18);
    }
    const Image *image = builder_examine(*state, buffer_span(&file), NULL);
    assert_span_equal(read_file(image, "A"), content);
    assert_string_equal(find_finding(image, CODE_BAD_SECTOR)->path, "B");
    assert_int_equal(find_finding(image, CODE_BAD_SECTOR)->unit, 14);
}

static void expect_on_tracks(Arena *arena, const Disk *disk, Span content, bool inverted)
{
    Probe probe;
    Error error;
    assert_true(probe_disk(arena, disk, &(ProbeOptions){0}, &probe, &error));
    assert_int_equal(probe.volumes.count, 1);
    const Survey *survey = survey_check(arena, probe.volumes.items[0], disk);
    assert_int_equal(survey->volume->inverted, inverted);
    assert_int_equal(survey->findings.count, 0);
    assert_span_equal(survey_read(arena, survey, &survey->files.items[0].pieces), content);
}

static void tracks_read_in_either_polarity(void **state)
{
    static const uint32_t formats[][3] = {{ATARI_DOS2, 0, 128},
                                          {ATARI_DOS25, 0, 128},
                                          {ATARI_DOS2, 0, 256},
                                          {ATARI_MYDOS, 1440, 256}};
    for (size_t i = 0; i < COUNT_OF(formats) * 2; i++) {
        const uint32_t *format = formats[i / 2];
        Builder *builder = atari_start(*state, format[0], format[1], format[2]);
        const Span content = atari_save(builder, "A", format[1] ? 250000 : 80000);
        const Span file = builder_bytes(builder);
        uint8_t *bytes = arena_copy(*state, file.data, file.size);
        invert_bytes(bytes, i % 2 ? file.size : 0);
        const Disk *flat = disk_new_flat(*state, "test", (Span){bytes, file.size}, ATR_HEADER_SIZE);
        const Disk *tracked = disk_lay_tracks(*state, flat, &builder->probed->geometry);
        expect_on_tracks(*state, tracked, content, i % 2);
    }
}

static void the_second_side_runs_backwards_as_on_an_xf551(void **state)
{
    Builder *builder = atari_start(*state, ATARI_MYDOS, 1440, 256);
    const Span content = atari_save(builder, "A", 250000);
    const Disk *disk = image_tracked_disk(atari_examine(builder));
    assert_int_equal(disk_find(disk, 39, 0, 18)->offset, atari_offset(720, 256));
    assert_int_equal(disk_find(disk, 39, 1, 18)->offset, atari_offset(721, 256));
    assert_int_equal(disk_find(disk, 0, 1, 1)->offset, atari_offset(1440, 256));
    expect_on_tracks(*state, disk, content, false);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(all_four_boot_layouts_read),
        TEST(the_file_system_overrules_a_misleading_layout),
        TEST(headers_and_padding_do_not_matter),
        TEST(a_wrong_atr_header_loses_nothing),
        TEST(an_image_cut_inside_a_file_gives_its_start),
        TEST(an_atr_may_have_512_byte_sectors),
        TEST(every_dcm_record_decodes),
        TEST(a_double_density_dcm_has_short_boot_sectors),
        TEST(a_broken_dcm_keeps_what_came_before),
        TEST(atx_keeps_each_sectors_state),
        TEST(a_bad_atx_sector_names_the_file_it_hurts),
        TEST(tracks_read_in_either_polarity),
        TEST(the_second_side_runs_backwards_as_on_an_xf551),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
