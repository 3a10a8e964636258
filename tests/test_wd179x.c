/* The controller through its registers, with no processor. */
#include "support/support.h"

#include "builder/containers.h"
#include "emu/raw_track.h"
#include "emu/wd179x.h"

/* With a clock of 1 MHz, T-states are microseconds. */
enum {
    MS = 1000,
    TURN = 200 * MS,
    BYTE = 32,
    SIZE = 512,
    SECTORS = 9,
    CYLINDERS = 4,
};

typedef struct Bench {
    Arena *arena;
    Disk *disk;
    Span raw;
    Wd179x wd;
    uint64_t now;
} Bench;

static void insert_disk(Bench *bench)
{
    bench->wd = (Wd179x){.floppy = floppy_new(bench->arena, bench->disk), .clock_hz = 1000000};
    wd_set_lines(&bench->wd, bench->now, (WdLines){true, true, 0});
}

static Bench *new_bench(void **state)
{
    Bench *bench = ARENA_NEW(*state, Bench);
    Random random = {8};
    bench->arena = *state;
    bench->raw = builder_noise(*state, &random, CYLINDERS * 2 * SECTORS * SIZE);
    bench->disk = wrap_tracks_of_raw(*state, bench->raw,
                                     (Geometry){CYLINDERS, 2, SECTORS, SIZE, 1, BOOT_FULL});
    insert_disk(bench);
    return bench;
}

static Span stored(const Bench *bench, uint32_t track, uint32_t id)
{
    return span_sub(bench->raw, (track * SECTORS + id - 1) * SIZE, SIZE);
}

static void put(Bench *bench, WdRegister which, uint8_t value)
{
    wd_write(&bench->wd, bench->now, which, value);
}

static uint8_t get(Bench *bench, WdRegister which)
{
    return wd_read(&bench->wd, bench->now, which);
}

static bool pass_time(Bench *bench)
{
    if (!wd_busy(&bench->wd))
        return false;
    bench->now = wd_next_change(&bench->wd);
    wd_sync(&bench->wd, bench->now);
    return true;
}

/* Gives a command and takes or gives no data. Returns the final status. */
static uint8_t idly(Bench *bench, uint8_t command)
{
    put(bench, WD_COMMAND, command);
    while (pass_time(bench))
        ;
    return get(bench, WD_COMMAND);
}

static Span take(Bench *bench, uint8_t command)
{
    Buffer data = {.arena = bench->arena};
    put(bench, WD_COMMAND, command);
    while (pass_time(bench)) {
        if (bench->wd.drq)
            buffer_u8(&data, get(bench, WD_DATA));
    }
    return buffer_span(&data);
}

static void give(Bench *bench, uint8_t command, Span data)
{
    put(bench, WD_COMMAND, command);
    for (size_t at = 0; pass_time(bench);) {
        if (bench->wd.drq)
            put(bench, WD_DATA, at < data.size ? data.data[at++] : RAW_GAP);
    }
}

static Span read_sector(Bench *bench, uint8_t id)
{
    put(bench, WD_SECTOR, id);
    return take(bench, WD_READ_SECTOR);
}

static void every_command_shows_busy_and_ends(void **state)
{
    Bench *bench = new_bench(state);
    for (uint32_t command = 0; command < 256; command++) {
        insert_disk(bench);
        const uint64_t start = bench->now;
        const bool forces = (command & 0xF0) == 0xD0;
        put(bench, WD_DATA, 2);
        put(bench, WD_SECTOR, 1);
        put(bench, WD_COMMAND, (uint8_t)command);
        bench->now += 100;
        assert_int_equal(get(bench, WD_COMMAND) & WD_BUSY, !forces);
        while (pass_time(bench))
            assert_true(bench->now - start < 8 * TURN);
        assert_int_equal(bench->wd.intrq, !forces || (command & 0x08));
        assert_false(get(bench, WD_COMMAND) & WD_BUSY);
    }
}

static void while_busy_only_force_interrupt_is_taken(void **state)
{
    Bench *bench = new_bench(state);
    for (uint32_t command = 0; command < 256; command++) {
        insert_disk(bench);
        put(bench, WD_SECTOR, 3);
        put(bench, WD_COMMAND, WD_READ_SECTOR);
        if ((command & 0xF0) == 0xD0) {
            put(bench, WD_COMMAND, (uint8_t)command);
            assert_int_equal(bench->wd.intrq, !!(command & 0x08));
            assert_int_equal(get(bench, WD_COMMAND), 0); /* still type II: no TRACK 0 */
        } else {
            assert_span_equal(take(bench, (uint8_t)command), stored(bench, 0, 3));
            assert_int_equal(get(bench, WD_COMMAND), 0);
        }
        assert_int_equal(bench->wd.cylinder, 0);
    }
}

static void index_pulses_show_after_force_interrupt(void **state)
{
    Bench *bench = new_bench(state);
    read_sector(bench, 1);
    put(bench, WD_COMMAND, WD_FORCE_INTERRUPT);
    uint32_t pulses = 0;
    uint32_t milliseconds_high = 0;
    for (uint32_t i = 0, last = 0; i < 1000; i++, bench->now += MS) {
        const uint32_t index = get(bench, WD_COMMAND) & WD_INDEX;
        pulses += index && !last;
        milliseconds_high += index != 0;
        last = index;
    }
    assert_int_equal(pulses, 5);
    assert_int_equal(milliseconds_high, 20);

    wd_set_lines(&bench->wd, bench->now, (WdLines){true, false, 0});
    for (uint32_t i = 0; i < 400; i++, bench->now += MS)
        assert_false(get(bench, WD_COMMAND) & WD_INDEX);
}

static void force_interrupt_has_its_conditions(void **state)
{
    Bench *bench = new_bench(state);
    bench->now = 10 * MS;
    put(bench, WD_COMMAND, 0xD4);
    for (uint64_t turn = 1; turn <= 3; turn++) {
        assert_int_equal(wd_next_change(&bench->wd), turn * TURN);
        wd_sync(&bench->wd, turn * TURN - 1);
        assert_false(bench->wd.intrq);
        wd_sync(&bench->wd, bench->now = turn * TURN);
        assert_true(bench->wd.intrq);
        get(bench, WD_COMMAND);
    }
    put(bench, WD_COMMAND, 0xD8);
    get(bench, WD_COMMAND);
    assert_true(bench->wd.intrq);
    put(bench, WD_COMMAND, 0xD2);
    assert_false(bench->wd.intrq);
    wd_set_lines(&bench->wd, bench->now, (WdLines){true, false, 0});
    assert_true(bench->wd.intrq);
}

static void a_read_with_the_motor_off_ends_at_once(void **state)
{
    Bench *bench = new_bench(state);
    wd_set_lines(&bench->wd, 0, (WdLines){true, false, 0});
    put(bench, WD_SECTOR, 1);
    put(bench, WD_COMMAND, WD_READ_SECTOR);
    assert_int_equal(get(bench, WD_COMMAND), WD_NOT_READY | WD_BUSY);
    assert_int_equal(read_sector(bench, 1).size, 0);
    assert_true(bench->now < MS);
    assert_int_equal(get(bench, WD_COMMAND), WD_NOT_READY);
}

static void the_head_is_not_the_track_register(void **state)
{
    Bench *bench = new_bench(state);
    for (int i = 0; i < 3; i++) {
        put(bench, WD_COMMAND, WD_STEP_IN | 0x03);
        put(bench, WD_COMMAND, WD_FORCE_INTERRUPT);
    }
    assert_int_equal(get(bench, WD_TRACK), 0);
    assert_false(get(bench, WD_COMMAND) & WD_TRACK_0);
    assert_int_equal(read_sector(bench, 1).size, 0);
    assert_int_equal(get(bench, WD_COMMAND), WD_NOT_FOUND);
    put(bench, WD_TRACK, 3);
    assert_span_equal(read_sector(bench, 1), stored(bench, 6, 1));

    const uint64_t start = bench->now;
    assert_true(idly(bench, WD_RESTORE | 0x02) & WD_TRACK_0);
    assert_in_range(bench->now - start, 3 * 20 * MS, 3 * 20 * MS + MS);
    assert_int_equal(get(bench, WD_TRACK), 0);
}

static void a_verified_seek_needs_a_header(void **state)
{
    Bench *bench = new_bench(state);
    put(bench, WD_DATA, 2);
    assert_false(idly(bench, 0x1C) & WD_NOT_FOUND);
    put(bench, WD_DATA, CYLINDERS);
    assert_true(idly(bench, 0x1C) & WD_NOT_FOUND);
}

static void faults_reach_the_guest(void **state)
{
    Bench *bench = new_bench(state);
    wrap_sector(bench->disk, 0, 0, 2)->state = SECTOR_BAD_CRC;
    wrap_sector(bench->disk, 0, 0, 3)->state = SECTOR_MISSING;
    wrap_sector(bench->disk, 0, 0, 4)->state = SECTOR_DELETED_MARK;
    wrap_sector(bench->disk, 0, 0, 5)->bad_id = true;
    Sector *weak = wrap_sector(bench->disk, 0, 0, 6);
    weak->state = SECTOR_WEAK;
    weak->copies = 2;

    assert_span_equal(read_sector(bench, 2), stored(bench, 0, 2));
    assert_int_equal(get(bench, WD_COMMAND), WD_CRC_ERROR);
    const uint64_t start = bench->now;
    assert_int_equal(read_sector(bench, 3).size, 0);
    assert_int_equal(get(bench, WD_COMMAND), WD_NOT_FOUND);
    assert_int_equal(bench->now - start, 5 * TURN);
    read_sector(bench, 4);
    assert_int_equal(get(bench, WD_COMMAND), WD_DELETED_MARK);
    read_sector(bench, 5);
    assert_int_equal(get(bench, WD_COMMAND), WD_NOT_FOUND | WD_CRC_ERROR);
    assert_span_equal(read_sector(bench, 6), stored(bench, 0, 6));
    assert_span_equal(read_sector(bench, 6), stored(bench, 0, 7));
    assert_int_equal(get(bench, WD_COMMAND), WD_CRC_ERROR);
}

static void unread_bytes_are_lost_but_the_command_ends(void **state)
{
    Bench *bench = new_bench(state);
    put(bench, WD_SECTOR, 1);
    assert_int_equal(idly(bench, WD_READ_SECTOR), WD_LOST_DATA | WD_DRQ);
    assert_true(bench->now > SIZE * BYTE);
    assert_int_equal(idly(bench, WD_WRITE_SECTOR), WD_LOST_DATA);
    assert_span_equal(read_sector(bench, 1), stored(bench, 0, 1));
}

static void a_multiple_read_runs_until_a_sector_is_not_found(void **state)
{
    Bench *bench = new_bench(state);
    put(bench, WD_SECTOR, 7);
    assert_span_equal(take(bench, 0x90), span_sub(bench->raw, 6 * SIZE, 3 * SIZE));
    assert_int_equal(get(bench, WD_COMMAND), WD_NOT_FOUND);
    assert_int_equal(get(bench, WD_SECTOR), 10);
}

static void read_address_gives_the_next_header(void **state)
{
    Bench *bench = new_bench(state);
    put(bench, WD_SECTOR, 7);
    assert_span_equal(take(bench, WD_READ_ADDRESS), SPAN_LITERAL("\x00\x00\x01\x02\xCA\x6F"));
    assert_int_equal(get(bench, WD_SECTOR), 0);
    assert_span_equal(take(bench, WD_READ_ADDRESS), SPAN_LITERAL("\x00\x00\x02\x02\x9F\x3C"));
}

static void the_2797_picks_the_side_and_the_1793_compares_it(void **state)
{
    Bench *bench = new_bench(state);
    put(bench, WD_SECTOR, 1);
    assert_int_equal(take(bench, 0x8A).size, 0);
    assert_span_equal(take(bench, 0x82), stored(bench, 0, 1));
    bench->wd.is_2797 = true;
    assert_span_equal(take(bench, 0x8A), stored(bench, 1, 1));
    assert_int_equal(take(bench, 0x80).size, 1024);
    assert_int_equal(get(bench, WD_COMMAND), WD_CRC_ERROR);
}

static void writes_go_to_the_overlay(void **state)
{
    Bench *bench = new_bench(state);
    const Span before = {arena_copy(*state, bench->raw.data, bench->raw.size), bench->raw.size};
    wrap_sector(bench->disk, 0, 0, 2)->state = SECTOR_BAD_CRC;
    put(bench, WD_SECTOR, 2);
    give(bench, WD_WRITE_SECTOR | 1, stored(bench, 3, 3));
    assert_span_equal(read_sector(bench, 2), stored(bench, 3, 3));
    assert_int_equal(get(bench, WD_COMMAND), WD_DELETED_MARK);
    assert_span_equal(bench->disk->store, before);
}

static void a_formatted_track_reads_back(void **state)
{
    Bench *bench = new_bench(state);
    Buffer stream = {.arena = *state};
    raw_track_describe(&stream, (SectorId){0, 0, 0x41, 1}, 0x6D);
    give(bench, WD_WRITE_TRACK, buffer_span(&stream));
    assert_int_equal(get(bench, WD_COMMAND), 0);
    assert_int_equal(read_sector(bench, 1).size, 0);
    const Span sector = read_sector(bench, 0x41);
    assert_true(sector.size == 256 && span_is_all(sector, 0x6D));
    assert_int_equal(get(bench, WD_COMMAND), 0);

    const Span track = take(bench, WD_READ_TRACK);
    assert_int_equal(track.size, 6250);
    const uint8_t *bytes = arena_copy(*state, track.data, track.size);
    assert_non_null(memmem(bytes, track.size, "\xA1\xA1\xA1\xFE\x00\x00\x41\x01", 8));
    assert_non_null(memmem(bytes, track.size, "\xA1\xA1\xA1\xFB\x6D\x6D", 6));
}

static void no_use_of_the_registers_wedges_it(void **state)
{
    Bench *bench = new_bench(state);
    Random random = {1793};
    for (int i = 0; i < 100000; i++) {
        bench->now += random_below(&random, random_below(&random, 50) ? 40 : 100 * MS);
        const uint32_t choice = random_below(&random, 100);
        const uint8_t value = (uint8_t)random_next(&random);
        if (choice == 0)
            wd_set_lines(&bench->wd, bench->now, (WdLines){value & 7, value & 0x38, value >> 7});
        else if (choice < 8)
            put(bench, choice & 3, choice & 3 ? value % 4 : value);
        else if (choice < 50)
            put(bench, WD_DATA, value);
        else
            get(bench, choice & 3);
        assert_true(wd_next_change(&bench->wd) >= bench->now);
    }
    assert_false(idly(bench, WD_FORCE_INTERRUPT) & WD_BUSY);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(every_command_shows_busy_and_ends),
        TEST(while_busy_only_force_interrupt_is_taken),
        TEST(index_pulses_show_after_force_interrupt),
        TEST(force_interrupt_has_its_conditions),
        TEST(a_read_with_the_motor_off_ends_at_once),
        TEST(the_head_is_not_the_track_register),
        TEST(a_verified_seek_needs_a_header),
        TEST(faults_reach_the_guest),
        TEST(unread_bytes_are_lost_but_the_command_ends),
        TEST(a_multiple_read_runs_until_a_sector_is_not_found),
        TEST(read_address_gives_the_next_header),
        TEST(the_2797_picks_the_side_and_the_1793_compares_it),
        TEST(writes_go_to_the_overlay),
        TEST(a_formatted_track_reads_back),
        TEST(no_use_of_the_registers_wedges_it),

    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
