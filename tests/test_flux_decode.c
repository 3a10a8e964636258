/* Sound tracks of every shape. */
#include "support/support.h"

#include "formats/flux/field.h"
#include "support/flux.h"

static void add_cells(Spin *spin, Arena *arena, uint32_t cell, const uint16_t *words, size_t count)
{
    uint32_t since = 0;
    for (size_t i = 0; i < count * 16; i++) {
        since += cell;
        if (words[i / 16] >> (15 - i % 16) & 1) {
            VEC_PUSH(arena, &spin->intervals, since);
            since = 0;
        }
    }
    VEC_PUSH(arena, &spin->ends, spin->intervals.count);
}

/* Cells written out in full, so that our encoder has no part in it. */
static void literal_headers(void **state)
{
    static const uint16_t mfm[] = {0x9254, 0x9254, 0xAAAA, 0xAAAA, 0xAAAA, 0x4489, 0x4489, 0x4489,
                                   0x5554, 0xAAAA, 0xAAAA, 0xAAA9, 0x2AA4, 0x5244, 0x9455, 0x1254};
    static const uint16_t fm[] = {0xFFFF, 0xFFFF, 0xAAAA, 0xAAAA, 0xF57E, 0xAAAA,
                                  0xAAAA, 0xAAAB, 0xAAAA, 0xFBAE, 0xFAAF, 0xFFFF};
    Spin spins[2] = {{.cyl = 0}, {.cyl = 1}};
    add_cells(&spins[0], *state, 2000, mfm, COUNT_OF(mfm));
    add_cells(&spins[1], *state, 4000, fm, COUNT_OF(fm));
    const Disk *disk = read_capture(*state, flux_scp(*state, spins, 2), (ReadOptions){0});
    for (uint32_t cyl = 0; cyl < 2; cyl++) {
        const Track *track = disk_track(disk, cyl, 0);
        assert_int_equal(track->encoding, cyl ? ENCODING_FM : ENCODING_MFM);
        assert_int_equal(track->rate, 250);
        assert_int_equal(track->sectors.count, 1);
        assert_int_equal(track->sectors.items[0].id, 1);
        assert_int_equal(track->sectors.items[0].size, cyl ? 128 : 512);
        assert_int_equal(track->sectors.items[0].state, SECTOR_MISSING);
    }
}

static void literal_data_crc(void **state)
{
    uint8_t *field = arena_array(*state, 513, 1);
    memset(field, 0xE5, 513);
    field[0] = 0xFB;
    assert_int_equal(field_crc(ENCODING_MFM, (Span){field, 513}), 0xC40B);
}

static void a_sound_track_takes_one_pass(void **state)
{
    TestTrack track = usual_track(*state);
    track.sectors[3].deleted = true;
    const Spin spin = test_spin(&track, 3);
    const Disk *disk = read_spin(*state, &spin);
    assert_track_read(disk, &track, 0);
    for (uint8_t id = 1; id <= 9; id++)
        assert_int_equal(disk_track(disk, 0, 0)->sectors.items[id - 1].id, id);
    assert_string_equal(found_sector(disk, &track, 5)->step, "first pass");
    assert_int_equal(found_sector(disk, &track, 5)->reads, 1);
    assert_string_equal(disk_remarks(*state, disk), "Revolutions: 3\n"
                                                    "Recording: MFM at 250 kbit/s on 1 track\n"
                                                    "Drive speed: 300 rpm\n"
                                                    "Sectors read: first pass 9\n");
}

static void any_encoding_speed_and_skew(void **state)
{
    Random random = {7};
    for (uint64_t seed = 0; seed < 40; seed++) {
        Arena *arena = arena_child(*state);
        FluxFormat format = seed % 2 ? FLUX_FM_SINGLE : FLUX_MFM_DOUBLE;
        format.cell = format.cell * (45 + random_below(&random, 100)) / 100;
        format.skew = random_below(&random, format.bytes);
        const uint32_t size = 128U << random_below(&random, 4);
        TestTrack track = test_track(arena, format, format.bytes / (size + 120), size, seed);
        const Surface surface = test_surface(&track);
        Spin spin = flux_spin(arena, &surface, (FluxDrive){3, 15, 3, seed});
        spin.ends.count = seed % 4 < 2 ? 0 : spin.ends.count;
        const Disk *disk = read_streams(arena, &(TrackFile){0, 0, flux_kryoflux(arena, &spin)}, 1);
        assert_track_read(disk, &track, 0);
        assert_int_equal(disk_track(disk, 0, 0)->encoding, format.encoding);
        arena_free(arena);
    }
}

/* Such a track has nearly all its intervals in one band. */
static void tracks_of_one_repeated_byte(void **state)
{
    static const uint8_t fillers[] = {0x00, 0xFF, 0xAA, 0xE5, 0x92};
    for (size_t i = 0; i < 2 * COUNT_OF(fillers); i++) {
        TestTrack track = test_track(*state, i % 2 ? FLUX_FM_SINGLE : FLUX_MFM_DOUBLE, 5, 512, 0);
        for (size_t s = 0; s < track.count; s++)
            track.sectors[s].data.data = memset(arena_array(*state, 512, 1), fillers[i / 2], 512);
        const Spin spin = test_spin(&track, 1);
        assert_track_read(read_spin(*state, &spin), &track, 0);
    }
}

static void a_sector_across_the_index(void **state)
{
    TestTrack track = usual_track(*state);
    track.format.skew = 400;
    const Spin twice = test_spin(&track, 2);
    assert_track_read(read_spin(*state, &twice), &track, 0);
    const Surface surface = test_surface(&track);
    assert_track_read(read_capture(*state, flux_hfe(*state, &surface, 1, false), (ReadOptions){0}),
                      &track, 0);

    const Spin once = test_spin(&track, 1);
    const Disk *disk = read_spin(*state, &once);
    assert_track_read(disk, &track, 9);
    const Sector *cut = found_sector(disk, &track, 9);
    assert_int_equal(cut->state, SECTOR_MISSING);
    assert_in_range(cut->stored, 100, 511);
    assert_span_equal(found_bytes(disk, cut), span_sub(track.sectors[8].data, 0, cut->stored));
    assert_contains(disk_remarks(*state, disk), "the capture ends inside a sector");
}

static void a_reversed_track(void **state)
{
    for (int fm = 0; fm < 2; fm++) {
        const TestTrack track =
            test_track(*state, fm ? FLUX_FM_SINGLE : FLUX_MFM_DOUBLE, 9, 256, 2);
        const Spin forward = test_spin(&track, 2);
        Spin spin = {.ends = forward.ends};
        for (size_t i = forward.intervals.count; i-- > 0;)
            VEC_PUSH(*state, &spin.intervals, forward.intervals.items[i]);
        const Disk *disk = read_spin(*state, &spin);
        assert_track_read(disk, &track, 0);
        assert_contains(disk_remarks(*state, disk), "runs backwards");
    }
}

/* As on an MZ-800 disk, with MDOS 1.0's head byte, in a drive that takes two steps for one. */
static void mixed_tracks_double_stepped(void **state)
{
    TestTrack tracks[] = {usual_track(*state), test_track(*state, FLUX_MFM_DOUBLE, 16, 256, 2),
                          test_track(*state, FLUX_FM_SINGLE, 18, 128, 3)};
    Spin spins[COUNT_OF(tracks)];
    for (uint32_t t = 0; t < COUNT_OF(tracks); t++) {
        tracks[t].cyl = 2 * t;
        for (size_t i = 0; i < tracks[t].count; i++) {
            tracks[t].sectors[i].cyl = (uint8_t)t;
            tracks[t].sectors[i].head = 2;
        }
        spins[t] = test_spin(&tracks[t], 2);
    }
    const Disk *disk = read_capture(*state, flux_scp(*state, spins, 3), (ReadOptions){0});
    assert_int_equal(disk->step, 2);
    for (size_t t = 0; t < COUNT_OF(tracks); t++)
        assert_track_read(disk, &tracks[t], 0);
}

static void both_densities_on_one_track(void **state)
{
    const TestTrack mfm = test_track(*state, (FluxFormat){ENCODING_MFM, 2000, 4000, 0}, 5, 512, 1);
    TestTrack fm = test_track(*state, (FluxFormat){ENCODING_FM, 4000, 1125, 0}, 3, 256, 2);
    for (size_t i = 0; i < fm.count; i++)
        fm.sectors[i].id += 5;
    const Spin parts[] = {test_spin(&mfm, 1), test_spin(&fm, 1)};
    Spin spin = {0};
    for (size_t part = 0; part < 4; part++)
        for (size_t i = 0; i < parts[part % 2].intervals.count; i++)
            VEC_PUSH(*state, &spin.intervals, parts[part % 2].intervals.items[i]);
    const Disk *disk = read_streams(*state, &(TrackFile){0, 0, flux_kryoflux(*state, &spin)}, 1);
    assert_int_equal(disk_track(disk, 0, 0)->sectors.count, 8);
    assert_span_equal(found_bytes(disk, found_sector(disk, &mfm, 2)), mfm.sectors[1].data);
    assert_span_equal(found_bytes(disk, found_sector(disk, &fm, 8)), fm.sectors[2].data);
}

static void assert_duplicates_apart(void **state, uint32_t revolutions)
{
    TestTrack track = test_track(*state, FLUX_FM_SINGLE, 18, 128, 4);
    track.sectors[1].id = track.sectors[9].id = 1;
    track.sectors[16].id = 3;
    const Spin spin = test_spin(&track, revolutions);
    const Disk *disk = read_spin(*state, &spin);
    const Track *found = disk_track(disk, 0, 0);
    assert_int_equal(found->sectors.count, 18);
    for (size_t i = 0; i < 18; i++) {
        assert_int_equal(found->sectors.items[i].state, SECTOR_GOOD);
        assert_span_equal(found_bytes(disk, &found->sectors.items[i]), track.sectors[i].data);
    }
}

static void duplicate_ids_stay_apart(void **state)
{
    assert_duplicates_apart(state, 1);
    assert_duplicates_apart(state, 5);
}

static void noise_is_no_sector(void **state)
{
    Random random = {9};
    Spin spin = {0};
    for (int i = 0; i < 100000; i++)
        VEC_PUSH(*state, &spin.intervals, 1500 + random_below(&random, 8000));
    VEC_PUSH(*state, &spin.ends, spin.intervals.count);
    const Disk *disk = read_spin(*state, &spin);
    assert_int_equal(disk_track(disk, 0, 0)->sectors.count, 0);
    assert_int_equal(disk->findings.count, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(literal_headers),
        TEST(literal_data_crc),
        TEST(a_sound_track_takes_one_pass),
        TEST(any_encoding_speed_and_skew),
        TEST(tracks_of_one_repeated_byte),
        TEST(a_sector_across_the_index),
        TEST(a_reversed_track),
        TEST(mixed_tracks_double_stepped),
        TEST(both_densities_on_one_track),
        TEST(duplicate_ids_stay_apart),
        TEST(noise_is_no_sector),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
