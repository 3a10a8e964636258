/* SCP, KryoFlux and HFE as files, sound and otherwise. */
#include "support/support.h"

#include "builder/mdos.h"
#include "support/flux.h"

static uint8_t *editable(Arena *arena, Span *file)
{
    uint8_t *bytes = arena_copy(arena, file->data, file->size);
    file->data = bytes;
    return bytes;
}

static Span scp_of(const TestTrack *track, uint32_t revolutions)
{
    const Spin spin = test_spin(track, revolutions);
    return flux_scp(track->arena, &spin, 1);
}

static void a_capture_that_ends_inside_an_id_field(void **state)
{
    const TestTrack track = usual_track(*state);
    const Spin whole = test_spin(&track, 1);
    const Surface surface = test_surface(&track);
    /* The second sector's sync bytes begin at byte 759, and its header's CRC ends at 769. */
    size_t transitions = 0;
    for (size_t cell = 0; cell < 768 * 16; cell++) {
        transitions += surface.cells[cell];
        if (cell < 759 * 16 || !surface.cells[cell])
            continue;
        Spin spin = {.intervals = whole.intervals};
        spin.intervals.count = transitions;
        VEC_PUSH(*state, &spin.ends, transitions);
        const Disk *disk = read_spin(*state, &spin);
        assert_int_equal(disk_track(disk, 0, 0)->sectors.count, 1);
        assert_span_equal(found_bytes(disk, found_sector(disk, &track, 1)), track.sectors[0].data);
    }
}

static void an_scp_with_100_revolutions(void **state)
{
    TestTrack track = test_track(*state, (FluxFormat){ENCODING_FM, 8000, 1500, 0}, 4, 256, 1);
    track.sectors[2].blemishes[0] = (Blemish){BLEMISH_DROPOUT, 10, 100, 0, ~(UINT64_C(1) << 30)};
    const Disk *disk = read_capture(*state, scp_of(&track, 100), (ReadOptions){0});
    assert_track_read(disk, &track, 0);
    assert_int_equal(found_sector(disk, &track, 1)->reads, 100);
    assert_int_equal(found_sector(disk, &track, 3)->reads, 2);
}

static void an_scp_with_one_track_on_head_1(void **state)
{
    TestTrack track = usual_track(*state);
    track.cyl = 5;
    track.head = 1;
    const Span file = scp_of(&track, 1);
    assert_int_equal(file.data[10], 2);
    const Disk *disk = read_capture(*state, file, (ReadOptions){0});
    assert_track_read(disk, &track, 0);
    assert_int_equal(disk->cylinders, 6);
    assert_int_equal(disk->findings.count, 0);
}

static void an_old_scp_with_consecutive_slots(void **state)
{
    TestTrack tracks[] = {usual_track(*state), test_track(*state, FLUX_MFM_DOUBLE, 9, 512, 2)};
    tracks[1].head = 1;
    const Spin spins[] = {test_spin(&tracks[0], 1), test_spin(&tracks[1], 1)};
    Span file = flux_scp(*state, spins, 2);
    editable(*state, &file)[10] = 1;
    tracks[1].cyl = 1;
    tracks[1].head = 0;
    assert_track_read(read_capture(*state, file, (ReadOptions){0}), &tracks[1], 0);
}

static void a_cut_scp_gives_what_it_has(void **state)
{
    const TestTrack track = usual_track(*state);
    Span file = scp_of(&track, 2);
    file.size = file.size * 6 / 10;
    const Disk *disk = read_capture(*state, file, (ReadOptions){0});
    assert_track_read(disk, &track, 0);
    assert_contains(disk_remarks(*state, disk), "BAD CHECKSUM: the SCP file's checksum");
    assert_contains(disk_remarks(*state, disk), "TRUNCATED: cylinder 0 head 0: the file ends");
}

static void tracks_that_all_share_their_bytes_are_limited(void **state)
{
    const TestTrack track = usual_track(*state);
    Span file = scp_of(&track, 1);
    uint8_t *bytes = editable(*state, &file);
    for (size_t slot = 2; slot < 168; slot += 2)
        memcpy(bytes + 16 + 4 * slot, bytes + 16, 4);
    const Disk *disk = read_capture(*state, file, (ReadOptions){0});
    assert_int_equal(disk->cylinders, 8);
    assert_contains(disk_remarks(*state, disk), "LIMIT: cylinder 8 head 0 and 75 other tracks");
}

static void an_scp_that_cannot_be_read_says_why(void **state)
{
    const TestTrack track = usual_track(*state);
    Span file = scp_of(&track, 1);
    uint8_t *bytes = editable(*state, &file);
    Error error;
    bytes[9] = 8;
    assert_null(scp_container.read(*state, file, &(ReadOptions){0}, &error));
    assert_contains(error.text, "8-bit samples");
    bytes[9] = 0;
    assert_null(scp_container.read(*state, span_sub(file, 0, 100), &(ReadOptions){0}, &error));
    assert_contains(error.text, "no tracks");
}

static void a_zero_interval_in_a_stream(void **state)
{
    const TestTrack track = usual_track(*state);
    Spin spin = test_spin(&track, 1);
    Spin with_zeros = {0};
    for (size_t i = 0; i < spin.intervals.count; i++) {
        if (i % 1000 == 999)
            VEC_PUSH(*state, &with_zeros.intervals, 0);
        VEC_PUSH(*state, &with_zeros.intervals, spin.intervals.items[i]);
    }
    const Span stream = flux_kryoflux(*state, &with_zeros);
    assert_non_null(memmem(stream.data + 100, stream.size - 200, "\0\0", 2));
    const Disk *disk = read_streams(*state, &(TrackFile){0, 0, stream}, 1);
    assert_track_read(disk, &track, 0);
    assert_int_equal(disk->findings.count, 0);
}

/* 1, 2 and 3 bytes of padding, an overflow, then intervals of 3, 2 and 1 bytes: 13 in all. */
static void stream_positions_count_padding(void **state)
{
    Span stream = SPAN_LITERAL("\x0D\x04\x04\x00"
                               "a=b\0"
                               "\x08\x09\x0D\x0A\x0D\x0D\x0B\x0C\x0D\x0D\x01\x0D\x60"
                               "\x0D\x03\x08\x00\x0D\0\0\0\0\0\0\0\x0D\x0D\x0D\x0D");
    assert_true(kryoflux_recognise(stream));
    assert_false(kryoflux_recognise(span_from(stream, 1)));
    assert_int_equal(read_streams(*state, &(TrackFile){0, 0, stream}, 1)->findings.count, 0);
    const Disk *cut = read_streams(*state, &(TrackFile){0, 0, span_sub(stream, 0, 17)}, 1);
    assert_contains(disk_remarks(*state, cut), "stops without its end block");
    editable(*state, &stream)[25] = 14;
    const Disk *lossy = read_streams(*state, &(TrackFile){0, 0, stream}, 1);
    assert_contains(disk_remarks(*state, lossy), "lost some bytes");
}

static void a_stream_with_no_index_block(void **state)
{
    TestTrack track = usual_track(*state);
    track.format.skew = 3000;
    Spin spin = test_spin(&track, 2);
    spin.ends.count = 0;
    const Disk *disk = read_streams(*state, &(TrackFile){0, 0, flux_kryoflux(*state, &spin)}, 1);
    assert_track_read(disk, &track, 0);
    assert_contains(disk_remarks(*state, disk), "Drive speed: 300 rpm");
}

static void a_missing_track_file(void **state)
{
    Arena *arena = *state;
    Builder *builder = builder_start(arena, mdos_blank(arena, 40, 1, 9, "FLUX"), NULL);
    assert_true(builder_save(builder, "small.B", builder_noise(arena, &(Random){1}, 600)));
    assert_true(builder_save(builder, "large.B", builder_noise(arena, &(Random){2}, 9000)));
    const SurfaceList surfaces = flux_format_disk(
        arena, builder_bytes(builder), &(Geometry){5, 1, 9, 512, 1, 0}, FLUX_MFM_DOUBLE, NULL);
    const char *folder = scratch_folder(arena);
    for (uint32_t cyl = 0; cyl < surfaces.count; cyl++) {
        const Spin spin = flux_spin(arena, &surfaces.items[cyl], (FluxDrive){.revolutions = 1});
        if (cyl != 2)
            put_file(arena, folder, arena_printf(arena, "t%02u.0.raw", cyl),
                     flux_kryoflux(arena, &spin));
    }
    const Image *image = image_open(arena, folder, &(ExamineOptions){.depth = DEPTH_FILES});
    assert_int_equal(image->verdict, VERDICT_DAMAGED);
    assert_contains(disk_remarks(arena, image->disk), "cylinder 2 head 0: the set has no stream");
    assert_string_equal(find_finding(image, CODE_BAD_SECTOR)->path, "large.B");
    assert_span_equal(read_file(image, "small.B"), builder_noise(arena, &(Random){1}, 600));
}

static void hfe_in_both_versions_and_encodings(void **state)
{
    for (int i = 0; i < 4; i++) {
        const FluxFormat format = i % 2 ? FLUX_FM_SINGLE : FLUX_MFM_DOUBLE;
        TestTrack tracks[] = {test_track(*state, format, 9, 256, 1),
                              test_track(*state, format, 9, 256, 2)};
        tracks[1].head = 1;
        const Surface surfaces[] = {test_surface(&tracks[0]), test_surface(&tracks[1])};
        const Disk *disk =
            read_capture(*state, flux_hfe(*state, surfaces, 2, i / 2), (ReadOptions){0});
        assert_track_read(disk, &tracks[0], 0);
        assert_track_read(disk, &tracks[1], 0);
        assert_int_equal(found_sector(disk, &tracks[0], 1)->reads, 1);
        assert_int_equal(disk->findings.count, 0);
    }
}

/* F1 index; F2 a bit is now 36/36 us; F3 drop 4 bits; F0 nothing. Stored low bit first. */
static void hfe_version_3_opcodes(void **state)
{
    TestTrack track = usual_track(*state);
    track.format.cell = 1000;
    const Surface surface = test_surface(&track);
    Span file = flux_hfe(*state, &surface, 1, true);
    uint8_t *bytes = editable(*state, &file);
    put_le16(bytes + 12, 250);
    static const uint8_t opcodes[] = {0x8F, 0x4F, 0x24, 0xCF, 0x20, 0x40, 0x0F};
    memcpy(bytes + 1024, opcodes, sizeof opcodes);
    const Disk *disk = read_capture(*state, file, (ReadOptions){0});
    assert_track_read(disk, &track, 0);
    assert_int_equal(disk_track(disk, 0, 0)->rate, 500);
}

static void hfe_version_3_has_weak_cells(void **state)
{
    TestTrack track = usual_track(*state);
    track.sectors[1].blemishes[0] = (Blemish){BLEMISH_WEAK, 100, 24, 0, 0};
    const Surface surface = test_surface(&track);
    const Disk *disk = read_capture(*state, flux_hfe(*state, &surface, 1, true), (ReadOptions){0});
    assert_track_read(disk, &track, 2);
    assert_int_equal(found_sector(disk, &track, 2)->state, SECTOR_WEAK);
}

static void spoil_some(FluxSector *sector, uint32_t index)
{
    if (index % 13 == 0)
        sector->blemishes[0] = (Blemish){1 + index % 4, 30, 10, 90, 0};
}

static bool cancel(void *context, const char *noun, uint64_t done, uint64_t total)
{
    *(const char **)context = noun;
    return done > total;
}

static void threads_change_nothing_and_can_be_cancelled(void **state)
{
    const Span image = builder_noise(*state, &(Random){5}, 6 * 9 * 512);
    const SurfaceList surfaces = flux_format_disk(*state, image, &(Geometry){3, 2, 9, 512, 1, 0},
                                                  FLUX_MFM_DOUBLE, spoil_some);
    const SpinList spins = flux_spin_all(*state, &surfaces, (FluxDrive){3, 10, 1, 1});
    const Span file = flux_scp(*state, spins.items, spins.count);
    const Disk *alone = read_capture(*state, file, (ReadOptions){.jobs = 1});
    const Disk *shared = read_capture(*state, file, (ReadOptions){.jobs = 5});
    assert_span_equal(alone->store, shared->store);
    assert_string_equal(disk_remarks(*state, alone), disk_remarks(*state, shared));

    Error error;
    const char *noun = NULL;
    assert_null(container_read(*state, file, &(ReadOptions){.progress = {cancel, &noun}}, &error));
    assert_string_equal(noun, "track");
    assert_contains(error.text, "cancelled");
}

static void spoilt_files_never_give_wrong_bytes(void **state)
{
    const TestTrack track = test_track(*state, (FluxFormat){ENCODING_MFM, 2000, 700, 0}, 3, 128, 1);
    const Surface surface = test_surface(&track);
    const Spin spin = test_spin(&track, 1);
    const Span files[] = {flux_scp(*state, &spin, 1), flux_hfe(*state, &surface, 1, true),
                          flux_kryoflux(*state, &spin)};
    Random random = {11};
    for (size_t round = 0; round < 300; round++) {
        Arena *arena = arena_child(*state);
        Span file = files[round % 3];
        file.size -= round % 2 ? random_below(&random, file.size - 30) : 0;
        uint8_t *bytes = editable(arena, &file);
        for (int i = 0; i < 4; i++)
            bytes[random_below(&random, MIN(file.size, 24U << 3 * i))] =
                (uint8_t)random_next(&random);
        Error error;
        const Disk *disk = round % 3 == 2 ? read_streams(arena, &(TrackFile){0, 0, file}, 1)
                                          : container_read(arena, file, &(ReadOptions){0}, &error);
        for (uint8_t id = 1; disk && id <= track.count; id++) {
            const Sector *sector = disk_find(disk, 0, 0, id);
            if (sector && sector_is_sound(sector->state))
                assert_span_equal(found_bytes(disk, sector), track.sectors[id - 1].data);
        }
        arena_free(arena);
    }
}

static void the_sample_names_its_damaged_file(void **state)
{
    const Run run = run_shell(*state, "e5rescue check samples/mdos-flux.scp.xz");
    assert_int_equal(run.status, 4);
    assert_contains(run.out, "BAD SECTOR");
    assert_contains(run.out, "diary.B");
    assert_null(strstr(run.out, "letter.B"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_capture_that_ends_inside_an_id_field),
        TEST(an_scp_with_100_revolutions),
        TEST(an_scp_with_one_track_on_head_1),
        TEST(an_old_scp_with_consecutive_slots),
        TEST(a_cut_scp_gives_what_it_has),
        TEST(tracks_that_all_share_their_bytes_are_limited),
        TEST(an_scp_that_cannot_be_read_says_why),
        TEST(a_zero_interval_in_a_stream),
        TEST(stream_positions_count_padding),
        TEST(a_stream_with_no_index_block),
        TEST(a_missing_track_file),
        TEST(hfe_in_both_versions_and_encodings),
        TEST(hfe_version_3_opcodes),
        TEST(hfe_version_3_has_weak_cells),
        TEST(threads_change_nothing_and_can_be_cancelled),
        TEST(spoilt_files_never_give_wrong_bytes),
        TEST(the_sample_names_its_damaged_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
