/* Marginal tracks: what can be won back, and what must not be claimed. */
#include "support/support.h"

#include "formats/flux/ruling.h"
#include "support/flux.h"

enum {
    VICTIM = 4,       /* the ID of the sector that is spoilt */
    ITS_HEADER = -44, /* where that begins, in bytes from its data */
};

static TestTrack spoilt_track(Arena *arena, Blemish blemish)
{
    TestTrack track = usual_track(arena);
    track.sectors[VICTIM - 1].blemishes[0] = blemish;
    return track;
}

static const Disk *capture(const TestTrack *track, uint32_t revolutions, bool correct)
{
    const Spin spin = test_spin(track, revolutions);
    return read_capture(track->arena, flux_scp(track->arena, &spin, 1),
                        (ReadOptions){.correct = correct});
}

static void assert_won_by(const Disk *disk, const TestTrack *track, const char *step)
{
    assert_track_read(disk, track, 0);
    assert_string_equal(found_sector(disk, track, VICTIM)->step, step);
}

static void heavy_jitter_over_20_bytes(void **state)
{
    const TestTrack track =
        spoilt_track(*state, (Blemish){BLEMISH_JITTER, 200, 20, .strength = 90});
    const Disk *once = capture(&track, 1, false);
    assert_track_read(once, &track, VICTIM);
    const Sector *sector = found_sector(once, &track, VICTIM);
    assert_int_equal(sector->state, SECTOR_BAD_CRC);
    const Span written = track.sectors[VICTIM - 1].data;
    assert_span_equal(span_sub(found_bytes(once, sector), 0, 199), span_sub(written, 0, 199));
    assert_span_equal(span_from(found_bytes(once, sector), 222), span_from(written, 222));

    const Disk *often = capture(&track, 9, false);
    assert_won_by(often, &track, "vote");
    assert_int_equal(found_sector(often, &track, VICTIM)->reads, 9);
}

static void a_later_revolution_is_sound(void **state)
{
    const TestTrack track =
        spoilt_track(*state, (Blemish){BLEMISH_DROPOUT, 50, 6, .revolutions = 0x3});
    const Disk *disk = capture(&track, 5, false);
    assert_won_by(disk, &track, "all revolutions");
    assert_int_equal(found_sector(disk, &track, VICTIM)->reads, 3);
}

static void a_sector_unseen_at_first_is_looked_for(void **state)
{
    TestTrack track = usual_track(*state);
    track.sectors[8].blemishes[0] = (Blemish){BLEMISH_DROPOUT, -60, 580, .revolutions = 0x3};
    assert_track_read(capture(&track, 3, false), &track, 0);
}

static void a_gentle_pll_rides_out_jitter(void **state)
{
    const TestTrack track = spoilt_track(*state, (Blemish){BLEMISH_JITTER, 0, 500, .strength = 31});
    assert_won_by(capture(&track, 1, false), &track, "other PLL");
}

static void dropouts_in_different_places_are_outvoted(void **state)
{
    TestTrack track = usual_track(*state);
    for (int i = 0; i < 3; i++)
        track.sectors[VICTIM - 1].blemishes[i] =
            (Blemish){BLEMISH_DROPOUT, 100 * i + 9, 4, 0, 1U << i};
    assert_won_by(capture(&track, 3, false), &track, "vote");
}

static void header_and_data_from_different_revolutions(void **state)
{
    TestTrack track = spoilt_track(*state, (Blemish){BLEMISH_DROPOUT, 9, 40, .revolutions = 0x1});
    track.sectors[VICTIM - 1].blemishes[1] =
        (Blemish){BLEMISH_DROPOUT, ITS_HEADER, 3, .revolutions = 0x2};
    assert_won_by(capture(&track, 2, false), &track, "all revolutions");
}

static void data_without_a_header_is_kept_but_not_used(void **state)
{
    const TestTrack track = spoilt_track(*state, (Blemish){BLEMISH_DROPOUT, ITS_HEADER, 3, 0, 0});
    const Disk *disk = capture(&track, 3, false);
    assert_track_read(disk, &track, VICTIM);
    assert_null(disk_find(disk, 0, 0, VICTIM));
    const Sector *kept = &disk_track(disk, 0, 0)->sectors.items[VICTIM - 1];
    assert_true(kept->bad_id);
    assert_span_equal(found_bytes(disk, kept), track.sectors[VICTIM - 1].data);

    const Disk *guessed = capture(&track, 3, true);
    assert_int_equal(found_sector(guessed, &track, VICTIM)->state, SECTOR_CORRECTED);
}

/* One sector loses its data mark and the next its header: they must not be taken for one. */
static void data_never_goes_to_the_wrong_header(void **state)
{
    TestTrack track = spoilt_track(*state, (Blemish){BLEMISH_DROPOUT, -8, 8, 0, 0});
    track.sectors[VICTIM].blemishes[0] = (Blemish){BLEMISH_DROPOUT, ITS_HEADER, 3, 0, 0};
    const Disk *disk = capture(&track, 3, true);
    assert_int_equal(found_sector(disk, &track, VICTIM)->state, SECTOR_MISSING);
}

static void weak_is_told_from_damaged(void **state)
{
    TestTrack track = spoilt_track(*state, (Blemish){BLEMISH_WEAK, 256, 32, 0, 0});
    track.sectors[0].blemishes[0] = (Blemish){BLEMISH_DROPOUT, 256, 32, 0, 0};
    track.sectors[1].crc_error = 0x1234;
    const Disk *disk = capture(&track, 4, true);
    const Sector *weak = found_sector(disk, &track, VICTIM);
    assert_int_equal(weak->state, SECTOR_WEAK);
    assert_int_equal(weak->copies, 4);
    for (uint32_t copy = 0; copy < weak->copies; copy++)
        assert_span_equal(span_sub(disk_sector_as_recorded(*state, disk, weak, copy), 0, 255),
                          span_sub(track.sectors[VICTIM - 1].data, 0, 255));
    assert_int_equal(found_sector(disk, &track, 1)->state, SECTOR_BAD_CRC);
    const Sector *protection = found_sector(disk, &track, 2);
    assert_int_equal(protection->state, SECTOR_BAD_CRC);
    assert_int_equal(protection->reads, 4);
    assert_span_equal(found_bytes(disk, protection), track.sectors[1].data);

    assert_int_equal(found_sector(capture(&track, 1, false), &track, VICTIM)->state,
                     SECTOR_BAD_CRC);
}

static void correction_only_on_request(void **state)
{
    const TestTrack track = spoilt_track(*state, (Blemish){BLEMISH_SHIFT, 300, 1, 0, 0});
    assert_int_equal(found_sector(capture(&track, 3, false), &track, VICTIM)->state,
                     SECTOR_BAD_CRC);
    const Disk *disk = capture(&track, 3, true);
    const Sector *sector = found_sector(disk, &track, VICTIM);
    assert_int_equal(sector->state, SECTOR_CORRECTED);
    assert_string_equal(sector->step, "correction");
    assert_span_equal(found_bytes(disk, sector), track.sectors[VICTIM - 1].data);
}

static void add_read(Arena *arena, AttemptList *attempts, uint8_t content, bool passes,
                     uint32_t faults)
{
    const uint8_t field[] = {FIELD_MARK_DATA, content, 0, 0};
    const Read read = {.bytes = {arena_copy(arena, field, sizeof field), sizeof field},
                       .faults = faults,
                       .whole = true,
                       .passes = passes};
    const Attempt attempt = {read, (uint32_t)attempts->count};
    VEC_PUSH(arena, attempts, attempt);
}

static void one_pass_among_many_failures_may_be_chance(void **state)
{
    AttemptList attempts = {0};
    for (uint8_t i = 0; i < 100; i++)
        add_read(*state, &attempts, i, false, 2);
    add_read(*state, &attempts, 200, true, 2);
    const Ruling doubted = ruling_weigh(*state, &attempts, &(Vote){0});
    assert_int_equal(doubted.state, SECTOR_BAD_CRC);
    assert_true(doubted.unproven);
    assert_int_equal(doubted.best.bytes.data[1], 200);

    VEC_LAST(&attempts)->read.faults = 0;
    assert_int_equal(ruling_weigh(*state, &attempts, &(Vote){0}).state, SECTOR_GOOD);
    VEC_LAST(&attempts)->read.faults = 2;
    add_read(*state, &attempts, 200, true, 2);
    assert_int_equal(ruling_weigh(*state, &attempts, &(Vote){0}).state, SECTOR_GOOD);
}

static void two_different_passes_are_not_good(void **state)
{
    AttemptList attempts = {0};
    add_read(*state, &attempts, 1, true, 0);
    add_read(*state, &attempts, 2, true, 0);
    const Ruling ruling = ruling_weigh(*state, &attempts, &(Vote){0});
    assert_true(ruling.conflict);
    assert_int_equal(ruling.state, SECTOR_WEAK);
    assert_int_equal(ruling.copy_count, 2);
}

static void whatever_is_good_is_right(void **state)
{
    Random random = {3};
    size_t good = 0;
    for (uint64_t seed = 0; seed < 12; seed++) {
        Arena *arena = arena_child(*state);
        TestTrack track =
            test_track(arena, seed % 2 ? FLUX_FM_SINGLE : FLUX_MFM_DOUBLE, 10, 128, seed);
        for (size_t i = 0; i < 2 * track.count; i++)
            track.sectors[i / 2].blemishes[i % 2] =
                (Blemish){1 + random_below(&random, 4), (int32_t)random_below(&random, 150) - 28,
                          1 + random_below(&random, 8), 80, random_below(&random, 16)};
        const Disk *disk = capture(&track, 4, false);
        const Track *found = disk_track(disk, 0, 0);
        for (size_t i = 0; i < found->sectors.count; i++) {
            const Sector *sector = &found->sectors.items[i];
            if (sector_is_sound(sector->state))
                assert_span_equal(found_bytes(disk, sector), track.sectors[sector->id - 1].data);
            good += sector_is_sound(sector->state);
        }
        arena_free(arena);
    }
    assert_in_range(good, 80, 119);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(heavy_jitter_over_20_bytes),
        TEST(a_later_revolution_is_sound),
        TEST(a_sector_unseen_at_first_is_looked_for),
        TEST(a_gentle_pll_rides_out_jitter),
        TEST(dropouts_in_different_places_are_outvoted),
        TEST(header_and_data_from_different_revolutions),
        TEST(data_without_a_header_is_kept_but_not_used),
        TEST(data_never_goes_to_the_wrong_header),
        TEST(weak_is_told_from_damaged),
        TEST(correction_only_on_request),
        TEST(one_pass_among_many_failures_may_be_chance),
        TEST(two_different_passes_are_not_good),
        TEST(whatever_is_good_is_right),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
