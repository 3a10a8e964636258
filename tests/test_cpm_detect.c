/* Working out a CP/M format with none named. */
#include "support/cpm.h"

#include "formats/container/writer.h"
#include "formats/fs/cpm/diskdef.h"

#define PICK(random, ...)                                                                          \
    ((const uint32_t[]){                                                                           \
        __VA_ARGS__}[random_below(random, COUNT_OF(((const uint32_t[]){__VA_ARGS__})))])

static Span as_imd(Arena *arena, const Disk *disk)
{
    return imd_write(arena, disk, &(Losses){0});
}

static const char *title_of(const Image *image)
{
    assert_int_equal(image->surveys.count, 1);
    return image->surveys.items[0]->volume->title;
}

static Span resized(Arena *arena, Span file, size_t size)
{
    uint8_t *bytes = arena_array(arena, size, 1);
    span_copy(bytes, size, file);
    return (Span){bytes, size};
}

/* 40 x 2 x 9 x 512 in a layout that is in no table. */
static CpmFormat unknown_format(void)
{
    CpmFormat format = cpm_format_new("made-up");
    format.sector_size = 512;
    format.sectors = 9;
    format.heads = 2;
    format.tracks = 80;
    format.boot_sectors = 3 * 9;
    format.block_size = 2048;
    format.slots = 64;
    return format;
}

static void every_format_of_the_table_reads_back(void **state)
{
    CpmDiskdefs table = cpm_diskdefs_built_in(*state);
    Random random = {1};
    size_t count = 0;
    for (CpmDiskdef row; cpm_diskdefs_next(&table, &row); count++) {
        assert_null(row.fault);
        Arena *arena = arena_child(*state);
        Builder *builder = builder_cpm_start(arena, &row.format);
        const uint32_t percent = (uint32_t)MIN(60, 8000000 / builder_bytes(builder).size);
        const SavedList saved = cpm_fill(builder, &random, percent);
        if (row.format.sectors > 64) {
            cpm_assert_files(cpm_examine_built(builder), &saved);
        } else {
            const Image *image =
                cpm_examine(arena, as_imd(arena, builder_cpm_tracks(builder)), NULL);
            cpm_assert_files(image, &saved);
            assert_contains(title_of(image), row.format.title);
        }
        arena_free(arena);
    }
    assert_true(count > 30);
}

static CpmFormat random_format(Random *random)
{
    CpmFormat format = cpm_format_new("random");
    format.sector_size = PICK(random, 128, 256, 512, 1024);
    format.sectors = PICK(random, 4096, 4608, 5120) / format.sector_size;
    format.heads = PICK(random, 1, 2, 2);
    format.tracks = PICK(random, 35, 40) * format.heads;
    format.skew = PICK(random, 1, 2, 3, random_below(random, format.sectors));
    format.inverted = random_below(random, 3) == 0;
    format.first_id[0] = format.first_id[1] = PICK(random, 0, 1, 1, 17);
    if (format.heads == 2) {
        format.order = PICK(random, SIDES_ALTERNATE, SIDES_OUT_OUT, SIDES_OUT_BACK);
        format.first_head = random_below(random, 2);
    }
    format.boot_sectors = random_below(random, 5) * format.sectors;
    format.block_size = format.heads == 1 ? PICK(random, 1024, 2048) : PICK(random, 2048, 4096);
    format.slots = PICK(random, 64, 128);
    return format;
}

static void files_on_a_random_format_come_back_exact(void **state)
{
    for (uint64_t seed = 0; seed < 24; seed++) {
        Arena *arena = arena_child(*state);
        Random random = {seed};
        const CpmFormat format = random_format(&random);
        Builder *builder = builder_cpm_start(arena, &format);
        const SavedList saved = cpm_fill(builder, &random, 70);
        const Span file =
            seed % 3 ? as_imd(arena, builder_cpm_tracks(builder)) : builder_bytes(builder);
        const Image *image = cpm_examine(arena, file, NULL);
        cpm_assert_files(image, &saved);

        /* And the diskdef that `info` prints reads the same files. */
        const Span diskdef = span_text(cpm_fact(image, "Diskdef"));
        CpmDiskdefs printed = cpm_diskdefs_open(arena, diskdef);
        CpmDiskdef row;
        assert_true(cpm_diskdefs_next(&printed, &row));
        const ProbeOptions named = {.diskdef = row.format.name, .diskdefs = diskdef};
        cpm_assert_files(cpm_examine(arena, file, &named), &saved);
        arena_free(arena);
    }
}

static void side_0_may_be_filled_before_side_1(void **state)
{
    CpmFormat format = unknown_format();
    format.order = SIDES_OUT_OUT;
    Builder *builder = builder_cpm_start(*state, &format);
    const SavedList saved = cpm_fill(builder, &(Random){2}, 75);
    const Span raw = builder_bytes(builder);
    /* The directory opens track 3, which is on cylinder 3, and block 1 follows it. */
    assert_span_equal(span_sub(raw, 6 * 4608 + 2048, 128), span_sub(saved.items[0].bytes, 0, 128));
    const Image *image = cpm_examine(*state, raw, NULL);
    cpm_assert_files(image, &saved);
    assert_contains(cpm_fact(image, "Diskdef"), "sides outout");
    assert_contains(cpm_fact(image, "Runner-up"), "points behind");
    assert_contains(cpm_fact(image, "In cpmtools"), "cannot follow this order");
}

static void exm_0_is_found_where_1_is_natural(void **state)
{
    CpmFormat formats[] = {builder_cpm_format(*state, "kpiv"), unknown_format()};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        formats[i].extents = 1;
        Builder *builder = builder_cpm_start(*state, &formats[i]);
        const SavedList saved = cpm_fill(builder, &(Random){3}, 40);
        const Image *image = cpm_examine_built(builder);
        cpm_assert_files(image, &saved);
        assert_contains(cpm_fact(image, "Diskdef"), "logicalextents 1");
    }
}

static void word_pointers_are_found_on_a_small_disk(void **state)
{
    CpmFormat format = builder_cpm_format(*state, "mz800-lamac-360");
    format.pointer_size = 2;
    Builder *builder = builder_cpm_start(*state, &format);
    const SavedList saved = cpm_fill(builder, &(Random){4}, 30);
    const Image *image = cpm_examine_built(builder);
    cpm_assert_files(image, &saved);
    assert_contains(cpm_fact(image, "Directory"), "16-bit");
}

static void a_raw_lamac_dump_may_start_with_either_head(void **state)
{
    for (int form = 0; form < 4; form++) {
        CpmFormat format = builder_cpm_format(*state, "mz800-lamac-360");
        format.dump = form % 2 ? DUMP_SWAPPED : DUMP_CYLINDERS;
        format.odd_padded = form / 2;
        Builder *builder = builder_cpm_start(*state, &format);
        const SavedList saved = cpm_fill(builder, &(Random){12}, 30);
        const Image *image = cpm_examine_built(builder);
        cpm_assert_files(image, &saved);
        assert_contains(title_of(image), "Lamac 360K");
    }
}

static void a_raw_image_may_be_a_little_long_or_short(void **state)
{
    static const int changes[] = {128, 1024, 14336, -768, -30000};
    Builder *builder = builder_cpm(*state, "ibm-3740");
    const SavedList saved = cpm_fill(builder, &(Random){5}, 50);
    for (size_t i = 0; i < COUNT_OF(changes); i++) {
        const Span file = resized(*state, builder_bytes(builder), 256256 + changes[i]);
        const Image *image = cpm_examine(*state, file, NULL);
        cpm_assert_files(image, &saved);
        assert_string_equal(title_of(image), "CP/M, IBM 3740");
    }
}

static uint16_t td0_crc(Span bytes)
{
    uint32_t crc = 0;
    for (size_t i = 0; i < bytes.size; i++) {
        crc ^= (uint32_t)bytes.data[i] << 8;
        for (int bit = 0; bit < 8; bit++)
            crc = crc << 1 ^ (crc & 0x8000 ? 0xA097 : 0);
    }
    return (uint16_t)crc;
}

/* Uncompressed, with each track's sectors in the order 1, 6, 2, 7... */
static Span as_interleaved_td0(Arena *arena, const Disk *disk)
{
    Buffer td0 = {.arena = arena};
    buffer_add(&td0, SPAN_LITERAL("TD\0\0\x15\0\3\0\0\2"));
    buffer_le16(&td0, td0_crc(buffer_span(&td0)));
    for (uint32_t t = 0; t < disk->cylinders * 2; t++) {
        const Track *track = disk_track(disk, t / 2, t % 2);
        const size_t count = track->sectors.count;
        const uint8_t header[] = {(uint8_t)count, (uint8_t)(t / 2), t % 2};
        buffer_add(&td0, SPAN_OF(header));
        buffer_u8(&td0, td0_crc(SPAN_OF(header)));
        for (size_t i = 0; i < count; i++) {
            const Sector *sector = &track->sectors.items[i / 2 + i % 2 * (count + 1) / 2];
            const Span data = disk_sector_as_recorded(arena, disk, sector, 0);
            const uint8_t id[] = {
                sector->id_cyl,        sector->id_head, sector->id, sector->size_code, 0,
                (uint8_t)td0_crc(data)};
            buffer_add(&td0, SPAN_OF(id));
            buffer_le16(&td0, sector->size + 1);
            buffer_u8(&td0, 0);
            buffer_add(&td0, data);
        }
    }
    buffer_u8(&td0, 0xFF);
    return buffer_span(&td0);
}

static void interleave_in_a_td0_is_not_skew(void **state)
{
    Builder *builder = builder_cpm(*state, "mz800-lamac-360");
    const SavedList saved = cpm_fill(builder, &(Random){6}, 30);
    const Image *image =
        cpm_examine(*state, as_interleaved_td0(*state, builder_cpm_tracks(builder)), NULL);
    assert_int_equal(disk_track(image->disk, 2, 0)->sectors.items[1].id, 6);
    cpm_assert_files(image, &saved);
    assert_contains(cpm_fact(image, "Layout"), "no skew");
}

static void ids_on_side_1_may_say_head_0(void **state)
{
    Builder *builder = builder_cpm(*state, "kpiv");
    const SavedList saved = cpm_fill(builder, &(Random){7}, 30);
    Disk *disk = builder_cpm_tracks(builder);
    for (uint32_t cyl = 0; cyl < disk->cylinders; cyl++)
        for (size_t i = 0; i < 10; i++)
            disk_add_track(disk, cyl, 1)->sectors.items[i].id_head = 0;
    const Image *image = cpm_examine(*state, as_imd(*state, disk), NULL);
    assert_int_equal(disk_find(image->disk, 3, 1, 10)->id_head, 0);
    cpm_assert_files(image, &saved);
}

/* Block 0, then the FAT's first sector, of a 720K PC disk. */
static void put_pc_boot_sector(uint8_t *bytes)
{
    span_copy(bytes, 512,
              SPAN_LITERAL("\xEB\x3C\x90MSDOS5.0\0\2\2\1\0\2\x70\0\xA0\5\xF9\3\0\11\0\2"));
    span_copy(bytes + 512, 512, SPAN_LITERAL("\xF9\xFF\xFF"));
}

static void a_pc_boot_sector_does_not_hide_a_lamac_disk(void **state)
{
    Builder *builder = builder_cpm(*state, "mz800-lamac-720");
    const SavedList saved = cpm_fill(builder, &(Random){8}, 5);
    const Span raw = builder_bytes(builder);
    uint8_t *bytes = arena_copy(*state, raw.data, raw.size);
    put_pc_boot_sector(bytes);
    memcpy(bytes + 9 * 512, "\xFC\xB6\xAF\xB3\xAF\xAD\xB0", sizeof "\3IPLPRO");
    const Image *image = cpm_examine(*state, (Span){bytes, raw.size}, NULL);
    cpm_assert_files(image, &saved);
    assert_contains(image->surveys.items[0]->volume->evidence, "Sharp boot record");
}

static void readings_that_content_cannot_tell_apart_are_reported(void **state)
{
    const CpmFormat format = unknown_format();
    Random random = {9};
    Builder *builder = builder_cpm_start(*state, &format);
    for (int i = 0; i < 8; i++)
        assert_true(builder_save(builder, arena_printf(*state, "NOISE%d", i),
                                 builder_noise(*state, &random, 42 * 1024)));
    const Image *image = cpm_examine_built(builder);
    assert_true(image->surveys.items[0]->volume->unsettled);
    assert_contains(find_finding(image, CODE_UNSURE_FORMAT)->message, "gives other files");
}

static void a_few_faults_do_not_upset_detection(void **state)
{
    for (uint64_t seed = 0; seed < 12; seed++) {
        Random random = {seed};
        Builder *builder = builder_cpm(*state, "ibm-3740");
        const SavedList saved = cpm_fill(builder, &random, seed % 2 ? 2 : 40);
        const uint8_t block = (uint8_t)PICK(&random, 1, 3, 250);
        builder_poke(builder, 0, 16, (Span){&block, 1});
        builder_poke(builder, 1, 256, builder_noise(*state, &random, 3 * CPM_SLOT_SIZE));
        const Image *image = cpm_examine_built(builder);
        assert_string_equal(title_of(image), "CP/M, IBM 3740");
        assert_false(image->surveys.items[0]->volume->unsettled);
        assert_int_equal(find_file(image, saved.items[0].path)->entry->units.items[0], block);
    }
}

static void text_shows_the_format_when_the_directory_is_gone(void **state)
{
    Random random = {10};
    Builder *builder = builder_cpm(*state, "ibm-3740");
    cpm_fill(builder, &random, 30);
    for (uint32_t block = 0; block < 2; block++)
        builder_poke(builder, block, 0, builder_noise(*state, &random, 1024));
    const Image *destroyed = cpm_examine_built(builder);
    assert_string_equal(title_of(destroyed), "CP/M, IBM 3740");
    assert_true(destroyed->surveys.items[0]->volume->directory_lost);

    assert_true(builder->probed->driver->blank_directory(builder->survey->volume));
    const Image *blank = cpm_examine_built(builder);
    assert_string_equal(title_of(blank), "CP/M, IBM 3740");
    assert_int_equal(blank->verdict, VERDICT_CLEAN);
}

static void a_plus_3_disk_describes_itself(void **state)
{
    const CpmFormat format = builder_cpm_format(*state, "pcw-720");
    const Span blank = builder_cpm_blank(*state, &format);
    uint8_t *bytes = arena_copy(*state, blank.data, blank.size);
    span_copy(bytes, 16, SPAN_LITERAL("\3\x81\x50\x09\2\1\4\2\x2A\x52"));
    const Image *image = cpm_examine(*state, (Span){bytes, blank.size}, NULL);
    assert_contains(cpm_fact(image, "Directory"), "128 slots");
}

static Grade grade_of(Arena *arena, Span file, const char **foreign)
{
    Probe probe = {.arena = arena,
                   .disk = disk_new_flat(arena, "raw", file, 0),
                   .options = &(ProbeOptions){0}};
    const Grade grade = cpm_probe(&probe);
    *foreign = probe.foreign;
    return grade;
}

static void other_things_are_never_claimed(void **state)
{
    static const size_t sizes[] = {0, 100, 92160, 204800, 256256, 737280};
    Random random = {11};
    const char *foreign;
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        const Span files[] = {builder_noise(*state, &random, sizes[i]),
                              builder_prose(*state, &random, sizes[i], "\r\n"),
                              resized(*state, (Span){0}, sizes[i])};
        for (size_t k = 0; k < COUNT_OF(files); k++)
            assert_int_equal(grade_of(*state, files[k], &foreign), GRADE_NO);
    }

    uint8_t *bytes = arena_array(*state, 737280, 1);
    memset(bytes, CPM_FILLER, 737280);
    put_pc_boot_sector(bytes);
    assert_int_equal(grade_of(*state, (Span){bytes, 737280}, &foreign), GRADE_NO);
    assert_string_equal(foreign, "PC FAT");

    memset(bytes, CPM_FILLER, 1024);
    span_copy(bytes + 34 * 128, 26, SPAN_LITERAL("\0\0\6\0\0\0\4WORK"));
    assert_int_equal(grade_of(*state, (Span){bytes, 256256}, &foreign), GRADE_NO);
    assert_string_equal(foreign, "UCSD p-System");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(every_format_of_the_table_reads_back),
        TEST(files_on_a_random_format_come_back_exact),
        TEST(side_0_may_be_filled_before_side_1),
        TEST(exm_0_is_found_where_1_is_natural),
        TEST(word_pointers_are_found_on_a_small_disk),
        TEST(a_raw_lamac_dump_may_start_with_either_head),
        TEST(a_raw_image_may_be_a_little_long_or_short),
        TEST(interleave_in_a_td0_is_not_skew),
        TEST(ids_on_side_1_may_say_head_0),
        TEST(a_pc_boot_sector_does_not_hide_a_lamac_disk),
        TEST(readings_that_content_cannot_tell_apart_are_reported),
        TEST(a_few_faults_do_not_upset_detection),
        TEST(text_shows_the_format_when_the_directory_is_gone),
        TEST(a_plus_3_disk_describes_itself),
        TEST(other_things_are_never_claimed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
