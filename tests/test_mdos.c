#include "support/spectrum.h"

#include "builder/mdos.h"

enum {
    SECTOR = 512,
    FAT = SECTOR,
    FAT_AT_14 = FAT + 21,
    DIRECTORY = 6 * SECTOR,
    DATA = 14 * SECTOR,
};

/* 10 PRINT "A" : 20 STOP, then the variable a = 7. */
#define PROGRAM                                                                                    \
    "\x00\x0A\x05\x00\xF5\"A\"\x0D\x00\x14\x02\x00\xE2\x0D"                                        \
    "a\x00\x00\x07\x00\x00"

static Builder *blank(Arena *arena, uint32_t cylinders, uint32_t sides, uint32_t sectors)
{
    Builder *builder =
        builder_start(arena, mdos_blank(arena, cylinders, sides, sectors, "TEST"), NULL);
    assert_non_null(builder);
    return builder;
}

static Span noise(Arena *arena, size_t size)
{
    return builder_noise(arena, &(Random){size}, size);
}

/* Written byte by byte: run.P in sector 14, and code.B in 15, 16 and 18; 17 is marked bad. */
static Buffer by_hand(Arena *arena)
{
    Buffer image = spectrum_copy(arena, mdos_blank(arena, 40, 2, 9, "HAND"));
    SPECTRUM_PUT(&image, FAT_AT_14, "\x15\xE0\x10\x12\x0D\xFF\x6C\xE0\x00");
    SPECTRUM_PUT(&image, DIRECTORY,
                 "Prun\0\0\0\0\0\0\0\x15\x00\x0A\x00\x0F\x00\x0E\x00\x00\x0F\x00");
    SPECTRUM_PUT(&image, DIRECTORY + 32,
                 "Bcode\0\0\0\0\0\0\x6C\x04\x00\x80\x00\x80\x0F\x00\x00\x8F\x00");
    SPECTRUM_PUT(&image, DATA, PROGRAM);
    const Span code = noise(arena, 1132);
    spectrum_put(&image, 15 * SECTOR, span_sub(code, 0, SECTOR));
    spectrum_put(&image, 16 * SECTOR, span_sub(code, SECTOR, SECTOR));
    spectrum_put(&image, 18 * SECTOR, span_from(code, 2 * SECTOR));
    return image;
}

static Span with_files(Arena *arena, uint32_t cylinders, uint32_t sides, uint32_t sectors)
{
    Builder *builder = blank(arena, cylinders, sides, sectors);
    assert_true(builder_save(builder, "big.B", noise(arena, 30000)));
    assert_true(builder_save(builder, "run.P", SPAN_LITERAL(PROGRAM)));
    return builder_bytes(builder);
}

static void assert_has_files(const Image *image)
{
    assert_string_equal(spectrum_listing(image, 0), "big.B, run.P");
    assert_span_equal(read_file(image, "big.B"), noise(image->arena, 30000));
    assert_span_equal(read_file(image, "run.P"), SPAN_LITERAL(PROGRAM));
}

static void assert_geometry(const Image *image, uint32_t cylinders, uint32_t sides,
                            uint32_t sectors)
{
    const Geometry *geometry = &image->surveys.items[0]->volume->geometry;
    assert_int_equal(geometry->cylinders, cylinders);
    assert_int_equal(geometry->sides, sides);
    assert_int_equal(geometry->sectors, sectors);
}

static void reads_a_disk_written_by_hand(void **state)
{
    const Buffer bytes = by_hand(*state);
    const Image *image = spectrum_examine(&bytes);
    assert_string_equal(spectrum_findings(image), "");
    assert_string_equal(image->surveys.items[0]->volume->label, "HAND");
    assert_span_equal(read_file(image, "run.P"), SPAN_LITERAL(PROGRAM));
    assert_span_equal(read_file(image, "code.B"), noise(*state, 1132));
    assert_string_equal(find_file(image, "code.B")->entry->attributes, "H---RWED");

    const ZxHeader *header = &find_file(image, "run.P")->entry->zx;
    assert_int_equal(header->kind, ZX_PROGRAM);
    assert_memory_equal(header->name, "run       ", 10);
    assert_int_equal(header->parameter1, 10);
    assert_int_equal(header->parameter2, 15);
    assert_int_equal(header->length, 21);
}

static void writes_what_the_rom_would(void **state)
{
    Builder *builder = blank(*state, 40, 2, 9);
    assert_true(builder_save(builder, "run.P", SPAN_LITERAL(PROGRAM)));
    assert_true(builder_save(builder, "a long name.txt", noise(*state, 1024)));
    assert_true(builder_save(builder, "empty.B", (Span){0}));
    Span file = builder_bytes(builder);
    assert_bytes_at(file, FAT_AT_14 - 1, "\xDD\x15\xE0\x10\x00\xEC\x00\x00");
    assert_bytes_at(file, DIRECTORY,
                    "Prun\0\0\0\0\0\0\0\x15\x00\x00\x80\x0F\x00\x0E\x00\x00\x0F\x00\xE5");
    assert_bytes_at(file, DIRECTORY + 32,
                    "Ba long nam\x00\x04\x00\x80\x00\x80\x0F\x00\x00\x0F\x00");

    assert_true(builder_erase(builder, "a long nam.B"));
    file = builder_bytes(builder);
    assert_bytes_at(file, FAT_AT_14, "\x15\xE0\x00\x00\x0C\x00");
    assert_bytes_at(file, DIRECTORY + 32,
                    "\xE5"
                    "a long nam\x00\x04");
}

/* 341 is odd, so the second FAT sector starts a pair with an odd sector number. */
static void chains_cross_fat_sectors(void **state)
{
    Builder *builder = blank(*state, 80, 2, 9);
    uint32_t sectors[] = {340, 341, 342, 1439};
    assert_true(builder_save_at(builder, "x.B", noise(*state, 1537), (UnitList){sectors, 4, 4}));
    const Span file = builder_bytes(builder);
    assert_bytes_at(file, FAT + 510, "\x55\x1D\x56\x15\x9F");
    assert_bytes_at(file, 5 * SECTOR + 111, "\x00\x0E\x01\xDD");
    assert_span_equal(read_file(builder_examine(*state, file, NULL), "x.B"), noise(*state, 1537));
}

static void lists_a_full_directory_in_the_order_of_cat(void **state)
{
    Builder *builder = blank(*state, 40, 2, 9);
    for (int i = 0; i < 128; i++)
        assert_true(builder_save(builder, arena_printf(*state, "n%d.B", i), SPAN_LITERAL("x")));
    assert_false(builder_save(builder, "more.B", SPAN_LITERAL("x")));
    const Span file = builder_bytes(builder);
    assert_bytes_at(file, 8 * SECTOR, "Bn16\0");
    assert_bytes_at(file, 12 * SECTOR, "Bn48\0");
    assert_bytes_at(file, 7 * SECTOR, "Bn64\0");
    assert_bytes_at(file, 13 * SECTOR + 480, "Bn127\0");
    for (int i = 0; i < 128; i++)
        assert_string_equal(builder->survey->files.items[i].path, arena_printf(*state, "n%d.B", i));
}

static const uint32_t geometries[][3] = {{40, 2, 9}, {80, 2, 9},  {83, 2, 9},  {94, 2, 9},
                                         {40, 1, 9}, {80, 2, 10}, {83, 2, 10}, {40, 1, 6},
                                         {42, 2, 7}, {80, 2, 8}};

static void uses_the_last_sector_of_every_geometry(void **state)
{
    for (size_t i = 0; i < COUNT_OF(geometries); i++) {
        const uint32_t *format = geometries[i];
        Builder *builder = blank(*state, format[0], format[1], format[2]);
        uint32_t last = format[0] * format[1] * format[2] - 1;
        assert_true(builder_save_at(builder, "end.B", noise(*state, 512), (UnitList){&last, 1, 1}));
        const Span file = builder_bytes(builder);
        const Image *images[] = {builder_examine(*state, file, NULL),
                                 spectrum_examine_tracks(*state, spectrum_tracks(*state, file))};
        for (size_t k = 0; k < COUNT_OF(images); k++) {
            assert_string_equal(spectrum_findings(images[k]), "");
            assert_geometry(images[k], format[0], format[1], format[2]);
            assert_span_equal(read_file(images[k], "end.B"), span_from(file, last * SECTOR));
        }
    }
}

static void rebuilds_a_boot_sector_from_the_fat(void **state)
{
    for (size_t i = 0; i < 7; i++) {
        const uint32_t *format = geometries[i];
        const Span sound = with_files(*state, format[0], format[1], format[2]);
        Buffer bytes = spectrum_copy(*state, sound);
        memset(bytes.data, 0, SECTOR);
        const Image *image = spectrum_examine(&bytes);
        assert_string_equal(spectrum_findings(image), "BAD HEADER");
        assert_true(find_finding(image, CODE_BAD_HEADER)->fix->guess);
        assert_has_files(image);
        const Span repaired = spectrum_repair(image, NULL);
        assert_span_equal(span_sub(repaired, 176, 8), span_sub(sound, 176, 8));
        assert_bytes_at(repaired, 204, "SDOS");
    }
}

static void corrects_a_boot_sector_that_the_fat_gainsays(void **state)
{
    const Span sound = with_files(*state, 80, 2, 9);
    for (size_t i = 0; i < 4; i++) {
        Buffer bytes = spectrum_copy(*state, sound);
        bytes.data[(const size_t[]){178, 178, 179, 205}[i]] = (const uint8_t[]){40, 90, 0, 'X'}[i];
        const Image *image = spectrum_examine(&bytes);
        assert_string_equal(spectrum_findings(image), "BAD HEADER");
        assert_span_equal(spectrum_repair(image, NULL), sound);
    }
}

static void reads_dumps_that_missed_the_first_sector(void **state)
{
    const Span file = with_files(*state, 80, 1, 9);
    assert_has_files(builder_examine(*state, span_from(file, SECTOR), NULL));

    Disk *disk = spectrum_tracks(*state, file);
    disk->tracks[0].sectors.items++;
    disk->tracks[0].sectors.count--;
    const Image *image = spectrum_examine_tracks(*state, disk);
    assert_non_null(find_finding(image, CODE_BAD_HEADER));
    assert_geometry(image, 80, 1, 9);
    assert_has_files(image);
}

static void names_each_broken_chain(void **state)
{
    /* The FAT entry of sector 16, in the middle of the chain. */
    static const struct {
        const char *bytes;
        FindingCode code;
    } faults[] = {{"\x0F\x0D", CODE_LOOP_ERR},   {"\x00\x0D", CODE_BAD_LINK},
                  {"\x00\xED", CODE_BAD_LENGTH}, {"\x00\x7D", CODE_BAD_RANGE},
                  {"\xFF\xDD", CODE_BAD_LINK},   {"\x0E\x0D", CODE_COLLISION}};
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        Buffer bytes = by_hand(*state);
        spectrum_put(&bytes, FAT_AT_14 + 3, (Span){(const uint8_t *)faults[i].bytes, 2});
        const Image *image = spectrum_examine(&bytes);
        assert_int_equal(image->verdict, VERDICT_DAMAGED);
        assert_non_null(find_finding(image, faults[i].code));
        const Image *after = builder_examine(*state, spectrum_repair(image, NULL), NULL);
        assert_span_equal(read_file(after, "code.B"), noise(*state, 1132));
    }
}

static void tells_a_cut_file_from_cut_free_space(void **state)
{
    const Span file = with_files(*state, 40, 2, 9);
    const Image *image = builder_examine(*state, span_sub(file, 0, DATA + 10000), NULL);
    assert_int_equal(find_finding(image, CODE_TRUNCATED)->severity, SEVERITY_ERROR);
    assert_int_equal(find_file(image, "big.B")->confidence, CONFIDENCE_PARTIAL);
    assert_span_equal(span_sub(read_file(image, "big.B"), 0, 10000), span_sub(file, DATA, 10000));

    image = builder_examine(*state, span_sub(file, 0, 100 * SECTOR), NULL);
    assert_string_equal(spectrum_findings(image), "truncated");
    assert_has_files(image);
}

static void keeps_the_tail_of_a_longer_image(void **state)
{
    Buffer bytes = spectrum_copy(*state, with_files(*state, 40, 2, 9));
    buffer_add(&bytes, noise(*state, 720 * SECTOR));
    const Image *image = spectrum_examine(&bytes);
    assert_string_equal(spectrum_findings(image), "");
    assert_int_equal(image->surveys.items[0]->volume->spare_units, 720);
    assert_has_files(image);
}

/* After every `keep` sectors, drops one or adds `added` of filler; 0 repeats those kept. */
static const Image *redump(Arena *arena, Span file, size_t keep, int added, uint8_t filler)
{
    Buffer dump = {.arena = arena};
    for (size_t at = 0; at < file.size; at += (keep + (added < 0)) * SECTOR) {
        buffer_add(&dump, span_sub(file, at, keep * SECTOR));
        if (added > 0 && filler)
            buffer_fill(&dump, filler, (size_t)added * SECTOR);
        else if (added > 0)
            buffer_add(&dump, span_sub(file, at, keep * SECTOR));
    }
    return spectrum_examine(&dump);
}

static void sees_through_dumps_made_with_wrong_settings(void **state)
{
    const Span d40 = with_files(*state, 40, 2, 9);
    const Image *images[] = {redump(*state, d40, 9, 1, 0xE5), redump(*state, d40, 18, 18, 0xF6),
                             redump(*state, d40, 18, 18, 0),
                             redump(*state, with_files(*state, 40, 1, 9), 9, 9, 0xE5)};
    for (size_t i = 0; i < COUNT_OF(images); i++) {
        assert_string_equal(spectrum_findings(images[i]), "bad header");
        assert_has_files(images[i]);
        assert_has_files(spectrum_examine_tracks(*state, image_tracked_disk(images[i])));
    }
    const Image *image = redump(*state, with_files(*state, 40, 2, 10), 9, -1, 0);
    assert_contains(find_finding(image, CODE_BAD_HEADER)->message,
                    "10 sectors a track were dumped as 9");
    assert_span_equal(read_file(image, "run.P"), SPAN_LITERAL(PROGRAM));
    assert_int_equal(find_file(image, "big.B")->gaps.items[0].offset, 5 * SECTOR);
}

static void accepts_empty_files_and_banners(void **state)
{
    Buffer bytes = by_hand(*state);
    SPECTRUM_PUT(&bytes, FAT_AT_14 + 9, "\x00\xC0");
    SPECTRUM_PUT(&bytes, DIRECTORY + 64, "Bowner\0\0\0\0\0\0\0\0\0\0\0\x14\x00\x00\x0F\x00");
    SPECTRUM_PUT(&bytes, DIRECTORY + 96, "Bnone\0\0\0\0\0\0\0\0\0\0\0\0\x00\x0C\x00\x0F\x00");
    SPECTRUM_PUT(&bytes, DIRECTORY + 128, "B==========\0\0\0\0\0\0\x00\x00\x00\x0F\x00");
    const Image *image = spectrum_examine(&bytes);
    assert_string_equal(spectrum_findings(image), "(odd entry)");
    assert_int_equal(read_file(image, "owner.B").size, 0);
    assert_int_equal(read_file(image, "none.B").size, 0);
    assert_int_not_equal(image->surveys.items[0]->units[20].owner, NO_FILE);
}

static void respects_bad_and_reserved_sectors(void **state)
{
    Buffer bytes = by_hand(*state);
    SPECTRUM_PUT(&bytes, FAT_AT_14 + 9, "\xFF\xD0\x00");
    const Image *image = spectrum_examine(&bytes);
    assert_int_equal(image->surveys.items[0]->units[20].allocation, ALLOCATION_FENCED);
    assert_string_equal(spectrum_findings(image), "");

    SPECTRUM_PUT(&bytes, FAT_AT_14 + 9, "\xDD\xDD\xDD");
    image = spectrum_examine(&bytes);
    assert_string_equal(spectrum_findings(image), "bad count");
    assert_bytes_at(spectrum_repair(image, NULL), FAT_AT_14 + 9, "\xFF\xDD\xFF\x00");
}

static void infers_and_restores_each_type_letter(void **state)
{
    Builder *builder = blank(*state, 80, 2, 9);
    const struct {
        const char *name;
        Span content;
    } files[] = {{"p.P", SPAN_LITERAL(PROGRAM)},
                 {"n.N", SPAN_LITERAL("\x01\x02\x00\0\0\x01\0\0\0\0\x02\0\0")},
                 {"c.C", SPAN_LITERAL("\x02\x02\x00\x03\x00"
                                      "onetwo")},
                 {"s.S", noise(*state, 49280)},
                 {"q.Q", noise(*state, 70000)},
                 {"h.H", noise(*state, 300)},
                 {"b.B", noise(*state, 40000)}};
    for (size_t i = 0; i < COUNT_OF(files); i++)
        assert_true(builder_save(builder, files[i].name, files[i].content));
    const Span before = builder_bytes(builder);
    for (size_t i = 0; i < COUNT_OF(files); i++)
        assert_true(builder_erase(builder, files[i].name));

    const Image *image = builder_examine(*state, builder_bytes(builder), NULL);
    assert_string_equal(spectrum_listing(image, 0),
                        "(p.P), (n.N), (c.C), (s.S), (q.Q), (h.H), (b.B)");
    assert_span_equal(spectrum_repair(image, "*"), before);
}

static void rebuilds_a_lost_fat(void **state)
{
    const Span sound = with_files(*state, 40, 2, 9);
    for (int kind = 0; kind < 3; kind++) {
        Buffer bytes = spectrum_copy(*state, sound);
        memset(bytes.data + FAT, kind ? 0xE5 : 0, 5 * SECTOR);
        if (kind == 2)
            spectrum_put(&bytes, FAT, noise(*state, 5 * SECTOR));
        const Image *image = spectrum_examine(&bytes);
        assert_string_equal(spectrum_findings(image), "LOST MAP");
        assert_has_files(image);
        assert_span_equal(spectrum_repair(image, NULL), sound);
    }
}

static void rebuilds_a_lost_directory(void **state)
{
    for (int kind = 0; kind < 3; kind++) {
        Buffer bytes = spectrum_copy(*state, with_files(*state, 40, 2, 9));
        memset(bytes.data + DIRECTORY, kind ? 0xE5 : 0, DATA - DIRECTORY);
        if (kind == 2)
            spectrum_put(&bytes, DIRECTORY, noise(*state, DATA - DIRECTORY));
        const Image *image = spectrum_examine(&bytes);
        assert_non_null(find_finding(image, CODE_LOST_DIRECTORY));
        const Image *after = builder_examine(*state, spectrum_repair(image, NULL), NULL);
        assert_string_equal(spectrum_findings(after), "");
        assert_int_equal(after->surveys.items[0]->tally.live, 2);
    }
}

static void reads_a_directory_alone(void **state)
{
    Buffer bytes = spectrum_copy(*state, with_files(*state, 80, 2, 9));
    memset(bytes.data, 0, DIRECTORY);
    const Image *image = spectrum_examine(&bytes);
    assert_string_equal(spectrum_findings(image), "BAD HEADER, LOST MAP");
    assert_has_files(image);

    SPECTRUM_PUT(&bytes, DIRECTORY, "\xE5");
    assert_int_equal(spectrum_examine(&bytes)->surveys.count, 0);
    image = builder_examine(*state, buffer_span(&bytes), &(ProbeOptions){.filesystem = "mdos"});
    assert_string_equal(spectrum_listing(image, 0), "(big.B), run.P");
}

static void one_bad_entry_costs_one_entry(void **state)
{
    Buffer bytes = by_hand(*state);
    SPECTRUM_PUT(&bytes, DIRECTORY, "\x13");
    SPECTRUM_PUT(&bytes, DIRECTORY + 64, "this is no directory entry, this");
    const Image *image = spectrum_examine(&bytes);
    assert_string_equal(spectrum_findings(image), "BAD ENTRY, BAD ENTRY");
    const Image *after = builder_examine(*state, spectrum_repair(image, NULL), NULL);
    assert_string_equal(spectrum_listing(after, 0), "run.P, code.B");
}

static void claims_no_other_disk(void **state)
{
    for (int filler = 0; filler < 256; filler++) {
        Arena *arena = arena_child(*state);
        Buffer bytes = {.arena = arena};
        buffer_fill(&bytes, (uint8_t)filler, 256256);
        spectrum_put(&bytes, 0, builder_noise(arena, &(Random){filler}, filler % 2 ? 0 : 12000));
        if (filler == 0xDD || filler == 'B')
            buffer_fill(&bytes, (uint8_t)filler, 737280 - bytes.size);
        Probe probe = {.arena = arena,
                       .disk = disk_new_flat(arena, "raw", buffer_span(&bytes), 0),
                       .options = &(ProbeOptions){0}};
        assert_int_equal(mdos_probe(&probe), GRADE_NO);
        assert_int_equal(mdos3_probe(&probe), GRADE_NO);
        assert_int_equal(isdos_probe(&probe), GRADE_NO);
        assert_int_equal(trdos_probe(&probe), GRADE_NO);
        arena_free(arena);
    }
}

static void stays_sound_with_use(void **state)
{
    for (uint64_t seed = 1; seed <= 3; seed++)
        spectrum_age(blank(*state, 40, 2, 9), seed, "B", 36000);
}

static void survives_random_damage(void **state)
{
    const Buffer bytes = by_hand(*state);
    spectrum_spoil_at_random(*state, buffer_span(&bytes), DATA, 70);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(reads_a_disk_written_by_hand),
        TEST(writes_what_the_rom_would),
        TEST(chains_cross_fat_sectors),
        TEST(lists_a_full_directory_in_the_order_of_cat),
        TEST(uses_the_last_sector_of_every_geometry),
        TEST(rebuilds_a_boot_sector_from_the_fat),
        TEST(corrects_a_boot_sector_that_the_fat_gainsays),
        TEST(reads_dumps_that_missed_the_first_sector),
        TEST(names_each_broken_chain),
        TEST(tells_a_cut_file_from_cut_free_space),
        TEST(keeps_the_tail_of_a_longer_image),
        TEST(sees_through_dumps_made_with_wrong_settings),
        TEST(accepts_empty_files_and_banners),
        TEST(respects_bad_and_reserved_sectors),
        TEST(infers_and_restores_each_type_letter),
        TEST(rebuilds_a_lost_fat),
        TEST(rebuilds_a_lost_directory),
        TEST(reads_a_directory_alone),
        TEST(one_bad_entry_costs_one_entry),
        TEST(claims_no_other_disk),
        TEST(stays_sound_with_use),
        TEST(survives_random_damage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
