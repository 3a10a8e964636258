#include "support/replay.h"

static Replay *run_loader(void **state, const char *source)
{
    return run_replay(*state, wrap_edsk(*state, boot_mz800_loader(*state, source)), "");
}

static Replay *run_disk(void **state, const Disk *disk, const char *keys)
{
    return run_replay(*state, wrap_edsk(*state, disk), keys);
}

static void fill_sector(const Disk *disk, uint32_t cyl, uint32_t head, uint32_t id, uint8_t value)
{
    const Sector *sector = wrap_sector(disk, cyl, head, id);
    memset((uint8_t *)disk->store.data + sector->offset, value, sector->size);
}

static void assert_place(const Finding *finding, uint32_t cyl, uint32_t head, uint32_t id)
{
    assert_true(finding->moment->has_sector);
    assert_int_equal(finding->moment->cyl << 16 | finding->moment->head << 8 | finding->moment->id,
                     cyl << 16 | head << 8 | id);
}

static void the_assembler_gives_known_bytes(void **state)
{
    assert_span_equal(
        z80_assemble(
            *state, 0x1200,
            "top: LD A,#84; OUT (#DC),A\nDJNZ @top; JP @end; IM 2; end: DB #01,#FF; TEXT a b"),
        SPAN_LITERAL("\x3E\x84\xD3\xDC\x10\xFA\xC3\x0B\x12\xED\x5E\x01\xFF"
                     "a b"));
}

static void a_system_boots_and_takes_keys(void **state)
{
    Replay *replay = run_disk(state, boot_mz800_system(*state, ""), "");
    assert_outcome(replay, OUTCOME_BOOTED, "booted and waiting for a key");
    assert_string_equal(replay_console(replay), "Sample system for the MZ-800\nA>");
    assert_int_equal(replay_status(replay)->sectors_read, 2);

    replay_type(replay, SPAN_LITERAL("DIR\r"));
    assert_int_equal(replay_run(replay, UINT64_MAX), REPLAY_ENDED);
    assert_contains(replay_console(replay), "A>DIR\nSYSTEM  SYS\nREADME  TXT\nA>");
    assert_int_equal(replay_status(replay)->findings.count, 0);
}

static void the_rom_hands_over_as_the_real_one_does(void **state)
{
    const Replay *replay =
        open_replay(*state, wrap_edsk(*state, boot_mz800_loader(*state, "HALT")), "");
    const Registers registers = replay_registers(replay);
    assert_int_equal(registers.pc, 0x1200);
    assert_int_equal(registers.sp, 0x10EE);
    assert_int_equal(registers.bc, 0x0200);
    assert_true(registers.interrupt_mode == 1 && !registers.interrupts_enabled);
    assert_int_equal(replay_peek(replay, 0xCF01), 'I');
}

static void slices_and_steps_change_nothing(void **state)
{
    const Span file = wrap_edsk(*state, boot_mz800_system(*state, ""));
    const Replay *whole = run_replay(*state, file, "x\r");
    Replay *sliced = open_replay(*state, file, "x\r");
    Random random = {3};
    while (replay_run(sliced, random_below(&random, 3000)) != REPLAY_ENDED)
        replay_step(sliced);
    assert_int_equal(replay_status(sliced)->t_states, replay_status(whole)->t_states);
    assert_string_equal(replay_console(sliced), replay_console(whole));
}

static void a_breakpoint_stops_before_its_instruction(void **state)
{
    const char *call =
        "LD HL,@nothing; LD (#0006),HL; LD A,#C3; LD (#0005),A; LD C,#09; CALL #0005";
    Replay *replay = open_replay(*state, wrap_edsk(*state, boot_mz800_system(*state, call)), "");
    replay_set_breakpoint(replay, 0xDE0C, true);
    assert_int_equal(replay_run(replay, UINT64_MAX), REPLAY_BREAKPOINT);
    assert_int_equal(replay_registers(replay).bc & 0xFF, 'S');
    assert_string_equal(replay_console(replay), "");
    assert_string_equal(replay_disassemble(replay, 0xDE0C).label, "BIOS CONOUT");
    assert_int_equal(replay_run(replay, UINT64_MAX), REPLAY_BREAKPOINT);
    assert_string_equal(replay_console(replay), "S");

    Buffer notes = {.arena = *state};
    for (uint16_t at = 0xDE00; at < 0xDE90; at += replay_disassemble(replay, at).size)
        buffer_printf(&notes, "%s|", replay_disassemble(replay, at).note);
    assert_contains(buffer_string(&notes), "|BDOS 9: print string|");
    assert_contains(buffer_string(&notes), "|BIOS CONIN|");
    replay_set_breakpoint(replay, 0xDE0C, false);
    assert_int_equal(replay_run(replay, UINT64_MAX), REPLAY_ENDED);
}

static void the_pio_interrupts_in_mode_2_at_each_frame(void **state)
{
    /* Vector 10h; bit control; all inputs; enabled, active low, with a mask that watches PA5. */
    const Replay *replay =
        run_loader(state, "LD HL,@tick; LD (#2010),HL; LD A,#20; LD I,A; IM 2; LD B,#00\n"
                          "LD A,#10; OUT (#FC),A; LD A,#CF; OUT (#FC),A; LD A,#3F; OUT (#FC),A\n"
                          "LD A,#97; OUT (#FC),A; LD A,#DF; OUT (#FC),A; EI\n"
                          "wait: LD A,B; CP #32; JR NZ,@wait; DI; HALT\n"
                          "tick: INC B; EI; RETI");
    const ReplayStatus *status = replay_status(replay);
    const uint64_t handed_over = status->log.items[status->log.count - 1].moment.t_states;
    assert_int_equal(replay_registers(replay).bc >> 8, 50);
    assert_in_range(status->t_states - handed_over, 49 * 70886, 54 * 70886);
}

static void the_pio_waits_for_reti(void **state)
{
    const Replay *replay =
        run_loader(state, "LD HL,@tick; LD (#2010),HL; LD A,#20; LD I,A; IM 2; LD B,#00\n"
                          "LD A,#10; OUT (#FC),A; LD A,#CF; OUT (#FC),A; LD A,#3F; OUT (#FC),A\n"
                          "LD A,#97; OUT (#FC),A; LD A,#DF; OUT (#FC),A; EI\n"
                          "wait: JR @wait\n"
                          "tick: INC B; EI; RET");
    assert_outcome(replay, OUTCOME_HUNG, "loop");
    assert_int_equal(replay_registers(replay).bc >> 8, 1);
}

static void the_timer_reads_back_and_interrupts(void **state)
{
    /* Counter 1 divides the line rate by 156, and counter 2 counts 20 of those: 0.2 s. */
    const Replay *replay =
        run_loader(state, "OUT (#E0),A; LD A,#76; LD (#0038),A\n"
                          "LD A,#74; OUT (#D7),A; LD A,#9C; OUT (#D5),A; XOR A; OUT (#D5),A\n"
                          "LD A,#B0; LD (#E007),A; LD A,#14; OUT (#D6),A; XOR A; OUT (#D6),A\n"
                          "LD A,#80; OUT (#D7),A; IN A,(#D6); LD E,A; LD A,(#E006); LD D,A\n"
                          "LD A,#05; OUT (#D3),A; EI; wait: INC HL; JR @wait");
    assert_outcome(replay, OUTCOME_HUNG, "halts at 0038h");
    assert_int_equal(replay_registers(replay).de, 20);
}

static void software_stepping_moves_the_head(void **state)
{
    /* Five steps in and four out, each cut short; then the directory is read with no seek. */
    const Replay *replay =
        run_loader(state, "LD A,#84; OUT (#DC),A; XOR A; OUT (#DD),A\n"
                          "LD BC,#0543; CALL @steps; LD BC,#0463; CALL @steps\n"
                          "LD A,#FE; OUT (#D9),A; OUT (#DA),A; LD HL,#8000\n"
                          "LD A,#80; CALL @send; CALL @reading; HALT\n"
                          "steps: LD A,C; CALL @send; LD A,#2F; OUT (#D8),A; DJNZ @steps; RET");
    assert_int_equal(replay_peek(replay, 0x8001), 'R');
    assert_int_equal(replay_status(replay)->sectors_read, 1);
}

static void video_memory_is_apart_from_ram(void **state)
{
    /* The font's ROM comes in over 1200h too, so the code first moves out of its way. */
    const Replay *replay =
        run_loader(state, "LD HL,@code; LD DE,#3000; LD BC,#0020; LDIR; JP #3000\n"
                          "code: XOR A; OUT (#CE),A; LD HL,#8000; LD (HL),#11; IN A,(#E0)\n"
                          "LD (HL),#22; LD B,(HL); IN A,(#E1); LD C,(HL); HALT");
    assert_int_equal(replay_registers(replay).bc, 0x2211);
}

static void keys_reach_a_program_that_scans_the_matrix(void **state)
{
    const Disk *disk = boot_mz800_loader(
        *state, "scan: LD A,#04; OUT (#D0),A; IN A,(#D1); CP #FF; JR Z,@scan; HALT");
    assert_outcome(run_disk(state, disk, ""), OUTCOME_BOOTED, "waiting for a key");
    assert_int_equal(replay_registers(run_disk(state, disk, "b")).af >> 8, 0xBF);
}

static void a_loader_that_polls_for_ever_has_hung(void **state)
{
    const Replay *replay = run_loader(state, "poll: DEC DE; IN A,(#D8); AND #01; JR NZ,@poll");
    assert_outcome(replay, OUTCOME_HUNG, "for ever");
    const Finding *hang = replay_finding(replay, CODE_BOOT_HANG);
    assert_in_range(hang->moment->address, 0x1200, 0x1206);
    assert_place(hang, 0, 1, 2);
}

static void a_long_delay_is_no_hang(void **state)
{
    const char *delay =
        "LD B,#0A; outer: LD HL,#0000; inner: DEC HL; LD A,H; OR L; JR NZ,@inner; DJNZ @outer";
    assert_outcome(run_disk(state, boot_mz800_system(*state, delay), ""), OUTCOME_BOOTED, "booted");
}

static void endless_restores_have_hung(void **state)
{
    const Replay *replay = run_loader(state, "again: INC HL; LD A,#08; CALL @command; JR @again");
    assert_outcome(replay, OUTCOME_HUNG, "disk commands in a row");
}

static void the_emulators_limits_are_not_the_disks_fault(void **state)
{
    static const char *const cases[][2] = {
        {"CALL #0015", "the routine at 0015h"},
        {"poll: IN A,(#42); INC A; JR Z,@poll", "port 0042h"},
        {"IN A,(#42); HALT", "but it had used port 0042h"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const Replay *replay = run_loader(state, cases[i][0]);
        assert_outcome(replay, OUTCOME_INCONCLUSIVE, cases[i][1]);
        assert_int_equal(replay_status(replay)->findings.count, 1);
        assert_int_equal(replay_finding(replay, CODE_BOOT_INCONCLUSIVE)->severity, SEVERITY_NOTE);
    }
}

static void wild_jumps_and_restarts_are_crashes(void **state)
{
    const Replay *replay = run_loader(state, "JP #5000");
    assert_outcome(replay, OUTCOME_CRASHED,
                   "from 1200h to 5000h, into memory that was never loaded");
    assert_int_equal(replay_finding(replay, CODE_BOOT_WILD_JUMP)->moment->address, 0x5000);
    assert_outcome(run_loader(state, "RST 0x00"), OUTCOME_CRASHED, "restarts the machine");
    assert_outcome(run_disk(state, boot_mz800_system(*state, "JP @bios"), ""), OUTCOME_CRASHED,
                   "a second time");

    const Disk *disk = boot_mz800_system(*state, "");
    fill_sector(disk, 1, 0, 5, 0xE5);
    replay = run_disk(state, disk, "");
    assert_outcome(replay, OUTCOME_CRASHED, "only filler");
    assert_place(replay_finding(replay, CODE_BOOT_WILD_JUMP), 1, 0, 5);
}

static void a_bad_sector_is_reported_though_the_guest_never_looks(void **state)
{
    const Disk *disk = boot_mz800_system(*state, "");
    wrap_sector(disk, 1, 0, 5)->state = SECTOR_BAD_CRC;
    const Replay *replay = run_disk(state, disk, "");
    const FindingList *findings = &replay_status(replay)->findings;
    assert_outcome(replay, OUTCOME_BOOTED, "not all that it asked for could be read");
    assert_int_equal(findings->count, 2);
    assert_string_equal(findings->items[0].message,
                        "the boot loads sector 1/0/5 of SYSTEM.SYS, which fails its CRC");
    assert_contains(findings->items[1].message, "runs code from sector 1/0/5");
    assert_int_equal(findings->items[1].moment->address, 0xDE00);
}

static void a_missing_sector_is_more_than_a_probe(void **state)
{
    Disk *disk = boot_mz800_system(*state, "LD HL,#8000; LD DE,#0163; CALL @read");
    const Replay *replay = run_disk(state, disk, "");
    assert_int_equal(replay_finding(replay, CODE_BOOT_NOT_FOUND)->severity, SEVERITY_NOTE);

    wrap_lose_sector(disk, 1, 0, 6);
    const Finding *finding = replay_finding(run_disk(state, disk, ""), CODE_BOOT_NOT_FOUND);
    assert_int_equal(finding->severity, SEVERITY_WARNING);
    assert_place(finding, 1, 0, 6);
}

static void the_rom_refuses_what_it_cannot_load(void **state)
{
    Disk *disk = boot_mz800_loader(*state, "HALT");
    uint8_t *record = (uint8_t *)disk->store.data + wrap_sector(disk, 0, 1, 1)->offset;
    wrap_sector(disk, 0, 1, 2)->state = SECTOR_BAD_CRC;
    assert_outcome(run_disk(state, disk, ""), OUTCOME_CRASHED, "cannot read sector 0/1/2");
    record[0x15] = (uint8_t)~0xC0;
    assert_outcome(run_disk(state, disk, ""), OUTCOME_CRASHED, "overruns the ROM's work area");
    record[0] = (uint8_t)~2;
    assert_outcome(run_disk(state, disk, ""), OUTCOME_INCONCLUSIVE, "another Sharp model");
    record[1] = 0;
    assert_outcome(run_disk(state, disk, ""), OUTCOME_NOT_BOOTABLE, "no boot record");
}

static void reads_of_free_space_are_reported_and_kept(void **state)
{
    const Disk *disk =
        boot_mz800_system(*state, "LD HL,#8000; LD DE,#0901; CALL @read; INC E; CALL @read");
    Image *image = builder_examine(*state, wrap_edsk(*state, disk), NULL);
    StoreRangeList read;
    Error error;
    for (int round = 0; round < 2; round++)
        assert_non_null(replay_image(image, &(ReplayRequest){0}, &read, &error));
    assert_int_equal(image->findings.count, 1);
    assert_string_equal(find_finding(image, CODE_BOOT_FREE_READ)->message,
                        "the boot reads sector 9/0/1 of free space (and 1 more like it)");
    assert_int_equal(read.count, 3);
    assert_int_equal(read.items[2].offset, disk_find(image->disk, 9, 0, 1)->offset);
    assert_int_equal(read.items[2].size, 1024);
}

static void writes_are_a_difference(void **state)
{
    const char *write =
        "LD HL,#8000; LD DE,#0101; CALL @read; LD HL,#8000; LD (HL),#07; CALL @write";
    const Replay *replay = run_disk(state, boot_mz800_system(*state, write), "");
    assert_place(replay_finding(replay, CODE_BOOT_WRITE), 1, 0, 1);
    const WrittenList written = replay_written(*state, replay);
    assert_int_equal(written.count, 1);
    assert_string_equal(written.items[0].owner, "the directory");
    assert_int_equal(written.items[0].before.data[0], 0);
    assert_int_equal(written.items[0].after.data[0], 7);
    assert_span_equal(span_from(written.items[0].before, 1), span_from(written.items[0].after, 1));
}

static void spreading_and_formatting_are_errors(void **state)
{
    const Replay *replay =
        run_disk(state, boot_mz800_system(*state, "LD HL,@bios; LD DE,#0901; CALL @write"), "");
    assert_contains(replay_finding(replay, CODE_BOOT_WRITE)->message, "a copy of the boot code");
    assert_int_equal(replay_finding(replay, CODE_BOOT_WRITE)->severity, SEVERITY_ERROR);

    replay = run_disk(
        state,
        boot_mz800_system(
            *state, "LD DE,#0501; CALL @place; LD HL,#2000; LD A,#F0; CALL @send; CALL @writing"),
        "");
    assert_contains(replay_finding(replay, CODE_BOOT_FORMAT)->message, "cylinder 5, side 0");
    const WrittenList written = replay_written(*state, replay);
    assert_int_equal(written.count, 8);
    assert_int_equal(written.items[0].after.size, 0);
}

static void protection_checks_are_notes(void **state)
{
    static const char *const cases[][2] = {
        {"LD A,#E0; CALL @command", "reads a whole track"},
        {"LD B,#0A; more: LD A,#C0; CALL @command; DJNZ @more", "one sector header after another"},
        {"LD B,#12; more: LD HL,#8000; LD DE,#0101; CALL @read; DJNZ @more", "again and again"},
        {"LD A,#2F; OUT (#D8),A; LD B,#04\n"
         "low: IN A,(#D8); AND #02; JR NZ,@low; high: IN A,(#D8); AND #02; JR Z,@high; DJNZ @low\n"
         "LD A,#08; CALL @command",
         "times the index hole"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const Replay *replay = run_disk(state, boot_mz800_system(*state, cases[i][0]), "");
        assert_outcome(replay, OUTCOME_BOOTED, "booted");
        assert_contains(replay_finding(replay, CODE_BOOT_PROTECTION)->message, cases[i][1]);
    }
}

static void a_changed_vector_is_noted(void **state)
{
    const char *resident = "LD A,#C3; LD (#0005),A; LD HL,@nothing; LD (#0006),HL; CALL #0005\n"
                           "LD HL,@no_key; LD (#0006),HL; CALL #0005";
    const Replay *replay = run_disk(state, boot_mz800_system(*state, resident), "");
    assert_contains(replay_finding(replay, CODE_BOOT_VECTOR)->message, "the BDOS address");
}

static void any_boot_code_comes_to_an_end(void **state)
{
    const Disk *disk = boot_mz800_loader(*state, "ORG #1280");
    uint8_t *loader = (uint8_t *)disk->store.data + wrap_sector(disk, 0, 1, 2)->offset;
    Random random = {800};
    for (int round = 0; round < 30; round++) {
        Arena *arena = arena_child(*state);
        memcpy(loader, builder_noise(arena, &random, 128).data, 128);
        if (round == 0)
            memset(loader, (uint8_t)~0xDD, 256);
        Error error;
        const Replay *replay = replay_image(builder_examine(arena, wrap_edsk(arena, disk), NULL),
                                            &(ReplayRequest){.seconds = 1}, NULL, &error);
        assert_int_not_equal(replay_status(replay)->outcome, OUTCOME_RUNNING);
        assert_true(replay_status(replay)->t_states < 2 * replay_status(replay)->clock_hz);
        arena_free(arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(the_assembler_gives_known_bytes),
        TEST(a_system_boots_and_takes_keys),
        TEST(the_rom_hands_over_as_the_real_one_does),
        TEST(slices_and_steps_change_nothing),
        TEST(a_breakpoint_stops_before_its_instruction),
        TEST(the_pio_interrupts_in_mode_2_at_each_frame),
        TEST(the_pio_waits_for_reti),
        TEST(the_timer_reads_back_and_interrupts),
        TEST(software_stepping_moves_the_head),
        TEST(video_memory_is_apart_from_ram),
        TEST(keys_reach_a_program_that_scans_the_matrix),
        TEST(a_loader_that_polls_for_ever_has_hung),
        TEST(a_long_delay_is_no_hang),
        TEST(endless_restores_have_hung),
        TEST(the_emulators_limits_are_not_the_disks_fault),
        TEST(wild_jumps_and_restarts_are_crashes),
        TEST(a_bad_sector_is_reported_though_the_guest_never_looks),
        TEST(a_missing_sector_is_more_than_a_probe),
        TEST(the_rom_refuses_what_it_cannot_load),
        TEST(reads_of_free_space_are_reported_and_kept),
        TEST(writes_are_a_difference),
        TEST(spreading_and_formatting_are_errors),
        TEST(protection_checks_are_notes),
        TEST(a_changed_vector_is_noted),
        TEST(any_boot_code_comes_to_an_end),

    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
