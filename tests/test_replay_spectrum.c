#include "support/replay.h"

#include "builder/isdos.h"
#include "builder/mdos.h"

/* BASIC's tokens. */
#define CODE "\xAF"
#define VAL "\xB0"
#define PEEK "\xBE"
#define USR "\xC0"
#define CAT "\xCF"
#define REM "\xEA"
#define LOAD "\xEF"
#define PAUSE "\xF2"
#define POKE "\xF4"
#define PRINT "\xF5"
#define RUN "\xF7"
#define SAVE "\xF8"
#define RANDOMIZE "\xF9"
#define TRDOS RANDOMIZE USR VAL "\"15619\":" REM ":"

/* Leaves MDOS paged in, in the way that its manuals teach. */
#define PAGE_MDOS_IN "LD HL,#3EF7; LD (#801C),HL; LD DE,#8000; LD A,#4F; CALL #25AB; RST 0x00\n"

static Replay *run(const Builder *builder, const char *keys)
{
    return run_replay(builder->arena, builder_bytes(builder), keys);
}

static Builder *with_basic(void **state, BootDos dos, const char *line)
{
    Builder *builder = boot_spectrum_disk(*state, dos);
    boot_save_basic(builder, dos == BOOT_TRDOS ? "boot" : "run", span_text(line));
    boot_save_code(builder, "data", 40000, SPAN_LITERAL("*xyz"));
    return builder;
}

static Builder *with_code(void **state, BootDos dos, const char *source)
{
    Builder *builder = boot_spectrum_disk(*state, dos);
    boot_save_launcher(builder, dos == BOOT_TRDOS ? "boot" : "run", source);
    boot_save_code(builder, "data", 40000, SPAN_LITERAL("*xyz"));
    return builder;
}

static void trdos_loads_and_runs_from_basic(void **state)
{
    Builder *builder = with_basic(state, BOOT_TRDOS, TRDOS RUN "\"second\"");
    boot_save_basic(builder, "second", span_text(TRDOS "LOAD\"data\"" CODE "50000"));
    const Replay *replay = run(builder, "");
    assert_outcome(replay, OUTCOME_BOOTED, "at the BASIC prompt");
    assert_int_equal(replay_peek(replay, 50001), 'x');
    assert_int_equal(replay_status(replay)->findings.count, 0);
}

static void trdos_function_5_goes_on_where_boot_ended(void **state)
{
    const Replay *replay =
        run(with_code(state, BOOT_TRDOS,
                      "LD HL,#9000; LD DE,(#5CF4); LD BC,#0105; CALL #3D13; DI; HALT"),
            "");
    assert_int_equal(replay_peek(replay, 0x9000), '*');
    assert_int_equal(replay_peek(replay, 0x5CF4), 2);
}

static void a_loader_reaches_the_ports_only_through_the_rom(void **state)
{
    const char *loader = "DI; LD A,#2C; LD C,#FF; CALL @out; LD A,#02; LD C,#5F; CALL @out\n"
                         "LD A,#80; LD C,#1F; CALL @out\n"
                         "LD HL,#9000; LD C,#7F; LD IX,#3FE5; CALL @rom; IN A,(#5F); HALT\n"
                         "out: LD IX,#2A53; rom: PUSH IX; JP #3D2F";
    const Replay *replay = run(with_code(state, BOOT_TRDOS, loader), "");
    assert_int_equal(replay_peek(replay, 0x9003), 'z');
    assert_int_equal(replay_registers(replay).hl, 0x9100);
    assert_int_equal(replay_registers(replay).af >> 8, 0xFF);
}

static void the_verifying_fragment_counts_failures(void **state)
{
    const char *loader = "DI; LD A,#63; LD C,#5F; LD IX,#2A53; CALL @rom; CALL @read; HALT\n"
                         "read: PUSH BC; LD BC,#017F; LD IX,#2090; rom: PUSH IX; JP #3D2F";
    const Replay *replay = run(with_code(state, BOOT_TRDOS, loader), "");
    assert_outcome(replay, OUTCOME_HUNG, "halts");
    assert_int_equal(replay_peek(replay, 0x5CD6), 1);
}

static void what_is_not_emulated_is_named(void **state)
{
    static const char *const cases[][2] = {
        {"LD HL,#1234; PUSH HL; JP #3D2F", "the routine at 1234h of the TR-DOS ROM"},
        {"LD C,#07; CALL #3D13", "TR-DOS's function 7"},
        {"LD A,(#1234); DI; HALT", "1234h in the BASIC ROM"},
        {"LD BC,#1FFD; OUT (C),A; RST 0x00", "port 1FFDh"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_outcome(run(with_code(state, BOOT_TRDOS, cases[i][0]), ""), OUTCOME_INCONCLUSIVE,
                       cases[i][1]);
    assert_outcome(run(with_basic(state, BOOT_MDOS, CAT), ""), OUTCOME_INCONCLUSIVE,
                   "MDOS command");
}

static void fragments_that_opense_lacks_are_supplied(void **state)
{
    const char *borrower = "CALL #0052; LD HL,@byte; LD DE,#9000; LD BC,#0001; CALL #33C3\n"
                           "LD A,#39; LD I,A; IM 2\n"
                           "LD A,#76; LD (#FFFF),A; EI; HALT; byte: DB #5A";
    const Replay *replay = run(with_code(state, BOOT_TRDOS, borrower), "");
    assert_int_equal(replay_peek(replay, 0x9000), 0x5A);
    assert_int_equal(replay_registers(replay).pc, 0xFFFF);
}

static void memory_is_banked_and_the_screen_shown(void **state)
{
    const char *code = "DI; LD BC,#7FFD; LD A,#1F; OUT (C),A; LD HL,#C000; LD (HL),#80\n"
                       "LD A,#4A; LD (#D800),A; LD A,#18; OUT (C),A; LD A,#03; OUT (#FE),A; HALT";
    const Replay *replay = run(with_code(state, BOOT_TRDOS, code), "");
    ZxScreen screen;
    assert_true(replay_screen(replay, &screen));
    assert_int_equal(replay_peek(replay, 0xC000), 0);
    assert_int_equal(screen.border, 3);
    assert_int_equal(zx_screen_colour(&screen, 0, 0), 2 | ZX_COLOUR_BRIGHT);
    assert_int_equal(zx_screen_colour(&screen, 1, 0), 1 | ZX_COLOUR_BRIGHT);
}

static void only_an_endless_pause_waits_for_a_key(void **state)
{
    const Builder *builder = with_basic(state, BOOT_TRDOS,
                                        PAUSE VAL "\"300\":" PRINT "\"one\":" PAUSE VAL
                                                  "\"0\":" PRINT PEEK VAL "\"23560\"");
    Replay *replay = run(builder, "");
    assert_string_equal(replay_status(replay)->sentence, "booted and waiting for a key");
    assert_string_equal(replay_console(replay), "one\n");
    replay_type(replay, SPAN_LITERAL("?"));
    replay_run(replay, UINT64_MAX);
    assert_contains(replay_console(replay), "one\n63\n");
}

static void a_loop_under_basics_interrupt_has_hung(void **state)
{
    assert_outcome(run(with_code(state, BOOT_TRDOS, "again: HALT; JR @again"), ""), OUTCOME_HUNG,
                   "for ever");
}

static void missing_and_damaged_files_are_the_disks_fault(void **state)
{
    assert_outcome(run(boot_spectrum_disk(*state, BOOT_TRDOS), ""), OUTCOME_NOT_BOOTABLE,
                   "called boot");
    assert_outcome(run(boot_spectrum_disk(*state, BOOT_MDOS), ""), OUTCOME_NOT_BOOTABLE,
                   "called run");

    const Replay *replay = run(with_basic(state, BOOT_MDOS, LOAD "*\"gone\"" CODE), "");
    assert_outcome(replay, OUTCOME_CRASHED, "MDOS cannot find a file");
    assert_contains(replay_finding(replay, CODE_BOOT_NOT_FOUND)->message, "gone.B");

    Disk *disk = wrap_tracks_of(
        *state, builder_bytes(with_basic(state, BOOT_TRDOS, TRDOS LOAD "\"data\"" CODE)));
    wrap_sector(disk, 0, 1, 2)->state = SECTOR_BAD_CRC;
    replay = run_replay(*state, wrap_fdi(*state, disk), "");
    assert_outcome(replay, OUTCOME_CRASHED, "disk error on sector 0/1/2");
    assert_contains(replay_finding(replay, CODE_BOOT_BAD_READ)->message, "of data.C");
}

static void a_read_of_a_deleted_file_is_reported(void **state)
{
    Builder *builder =
        with_code(state, BOOT_TRDOS, "LD HL,#9000; LD DE,(#5CF4); LD BC,#0105; JP #3D13");
    boot_save_code(builder, "last", 0, SPAN_LITERAL("x"));
    assert_true(builder_erase(builder, "data.C"));
    assert_contains(replay_finding(run(builder, ""), CODE_BOOT_FREE_READ)->message, "of deleted ");
}

static Span self_starting_isdos(Arena *arena, uint16_t vector)
{
    const char *loader = "LD A,#02; LD C,#5F; CALL @out; LD A,#80; LD C,#1F; CALL @out\n"
                         "LD HL,#9000; LD C,#7F; LD IX,#3FE5; CALL @rom\n"
                         "wait: XOR A; IN A,(#FE); JR @wait; LD C,#0F; RST 0x10\n"
                         "out: LD IX,#2A53; rom: PUSH IX; JP #3D2F";
    const Span blank =
        isdos_blank(arena, (IsdosFormat){.blocks = 3200, .sector_blocks = 4, .label = "SYS"});
    uint8_t *bytes = arena_copy(arena, blank.data, blank.size);
    span_copy(bytes + 4096, 1024, z80_assemble(arena, 0x5D25, loader));
    put_le16(bytes + 4096 + 0x102, vector);
    return (Span){bytes, blank.size};
}

static void isdos_starts_from_sector_9_even_with_no_basic(void **state)
{
    const Image *image = builder_examine(*state, self_starting_isdos(*state, 0x5D25), NULL);
    Error error;
    Replay *replay = replay_start(*state, image, &(ReplayOptions){0}, &error);
    const Registers registers = replay_registers(replay);
    assert_true(registers.pc == 0x5D25 && registers.iy == 0x5C3A && registers.interrupt_mode == 1);
    assert_string_equal(replay_disassemble(replay, 0x5D46).note, "iS-DOS 15: $binit");
    replay_run(replay, UINT64_MAX);
    assert_outcome(replay, OUTCOME_BOOTED, "waiting for a key");
    assert_int_equal(replay_registers(replay).hl, 0x9400);

    assert_outcome(run_replay(*state, self_starting_isdos(*state, 0x5D25), ""), OUTCOME_BOOTED,
                   "booted");
    assert_outcome(run_replay(*state, self_starting_isdos(*state, 0x8000), ""),
                   OUTCOME_NOT_BOOTABLE, "no recognised boot code");
}

static void mdos_adds_statements_to_basic(void **state)
{
    Builder *builder = with_basic(state, BOOT_MDOS,
                                  LOAD "*\"a:data\"" CODE VAL "\"45000\":" POKE "#" VAL
                                       "\"200\"," CODE "\"Q\":" SAVE "*\"hi\":" LOAD "*\"next\"");
    boot_save_launcher(builder, "next", PAGE_MDOS_IN "DI; HALT");
    const Replay *replay = run(builder, "");
    assert_int_equal(replay_peek(replay, 45000), '*');
    assert_int_equal(replay_peek(replay, 45004), 0);
    assert_int_equal(replay_peek(replay, 0x3E00 + 200), 'Q');
    assert_contains(replay_finding(replay, CODE_BOOT_WRITE)->message, "save the file hi");
}

static void mdos_resumes_a_snapshot_called_run(void **state)
{
    /* From 3FE8h: the interrupts, IY, IX, the other set, HL, DE, BC, AF and SP. */
    const char *memory =
        "ORG #3FE8; DW #3F00; DW #0001; DW #0002; ORG #3FF6; DW #1234; ORG #3FFE; DW #8000\n"
        "ORG #8000; DW @resumed; resumed: HALT; ORG #FFFF; NOP";
    Builder *builder = boot_spectrum_disk(*state, BOOT_MDOS);
    assert_true(builder_save(builder, "run.S", z80_assemble(*state, 0x3F80, memory)));
    const Replay *replay = run(builder, "");
    assert_outcome(replay, OUTCOME_HUNG, "halts at 8002h");
    assert_true(replay_registers(replay).hl == 0x1234 && replay_registers(replay).ix == 2);
}

static void mdos_routines_find_load_and_write(void **state)
{
    const char *loader = PAGE_MDOS_IN
        "LD HL,@name; LD DE,#3E8A; LD BC,#000B; LDIR; CALL #1C8F; CALL #212B; JR NZ,@end\n"
        "LD IX,#9000; CALL #19AE\n"
        "LD HL,#0064; CALL #1DF9; LD HL,#9000; LD DE,#0101; XOR A; CALL #2296\n"
        "LD A,#02; RST 0x28; DW #1601; LD A,#21; RST 0x10\n"
        "end: CALL #02E1; DI; HALT\n"
        "name: TEXT data; DB #00,#00,#00,#00,#00,#00,#42";
    const Replay *replay = run(with_code(state, BOOT_MDOS, loader), "");
    const WrittenList written = replay_written(*state, replay);
    assert_int_equal(written.count, 1);
    assert_true(written.items[0].cyl == 5 && written.items[0].head == 1 &&
                written.items[0].id == 2);
    assert_true(span_matches(written.items[0].after, 0, "*xyz"));
    assert_string_equal(replay_console(replay), "!");
    assert_string_equal(replay_disassemble(replay, 0x19AE).label, "LOABLK");
}

static void the_didaktik_moves_each_byte_by_an_nmi(void **state)
{
    /* Sector 14 is the program, and the data is the next: cylinder 0, side 1, ID 7. */
    const char *loader = PAGE_MDOS_IN "DI; LD A,#45; OUT (#89),A; LD A,#07; OUT (#85),A\n"
                                      "LD HL,#9000; LD C,#87; LD IX,#25EA; LD A,#8A; OUT (#81),A\n"
                                      "busy: IN A,(#81); RRCA; JR C,@busy; HALT";
    const Replay *replay = run(with_code(state, BOOT_MDOS, loader), "");
    assert_int_equal(replay_registers(replay).hl, 0x9200);
    assert_int_equal(replay_registers(replay).af >> 8, 0);
    assert_int_equal(replay_peek(replay, 0x9001), 'x');
}

static void mdos3_serves_the_hard_disk(void **state)
{
    /* From its own slot's info sector back to the first slot's, which it reads and writes on. */
    const char *code =
        PAGE_MDOS_IN "LD A,#01; CALL #0024; INC HL; LD E,(HL); INC HL; LD D,(HL); LD BC,#0000\n"
                     "LD A,#11; CALL #0024; LD HL,#9000; LD A,#19; CALL #0024\n"
                     "LD DE,#0064; LD HL,#9000; LD A,#1A; CALL #0024\n"
                     "LD HL,#A000; LD A,#1C; CALL #0024; DI; HALT";
    Buffer slots = {.arena = *state};
    buffer_add(&slots, mdos3_slot(*state, mdos_blank(*state, 80, 2, 9, "ONE"), "first", false));
    buffer_add(&slots, mdos3_slot(*state, builder_bytes(with_code(state, BOOT_MDOS, code)),
                                  "second", false));
    const Replay *replay = run_replay(*state, buffer_span(&slots), "");
    assert_outcome(replay, OUTCOME_HUNG, "halts");
    const WrittenList written = replay_written(*state, replay);
    assert_true(written.count == 1 && written.items[0].on_hard_disk && written.items[0].lba == 100);
    assert_true(span_matches(written.items[0].after, 0, "SDOSfirst"));
    assert_int_equal(replay_peek(replay, 0xA078) | replay_peek(replay, 0xA079) << 8, 2 * 1693);
}

static void a_users_dos_rom_runs_in_place_of_ours(void **state)
{
    Buffer rom = {.arena = *state};
    buffer_add(&rom, get_file(*state, "/usr/share/spectrum-roms/opense.rom"));
    buffer_add(
        &rom,
        z80_assemble(*state, 0,
                     "ORG #3D03; DI; LD A,#2A; OUT (#5F),A; XOR A; IN A,(#5F); HALT; ORG #4000"));
    const Image *image =
        builder_examine(*state, builder_bytes(boot_spectrum_disk(*state, BOOT_TRDOS)), NULL);
    Error error;
    Replay *replay =
        replay_start(*state, image, &(ReplayOptions){.rom = buffer_span(&rom)}, &error);
    replay_run(replay, UINT64_MAX);
    assert_int_equal(replay_registers(replay).af >> 8, 0x2A);

    const Span dos_alone = span_from(buffer_span(&rom), 0x4000);
    assert_null(replay_start(*state, image, &(ReplayOptions){.rom = dos_alone}, &error));
    assert_contains(error.text, "does not start up");
}

/* Whatever the registers hold, each routine that is done in C must come back or end the replay. */
static void rom_routines_survive_any_arguments(void **state)
{
    static const uint16_t mdos[] = {0x0024, 0x19AE, 0x1C8F, 0x1D04, 0x1DF9, 0x1FA5, 0x1FAB,
                                    0x212D, 0x2296, 0x229C, 0x22A5, 0x236A, 0x23D8};
    static const uint16_t trdos[] = {0x3D13, 0x3D13, 0x3D13, 0x3D03, 0x1E75,
                                     0x2090, 0x2F1B, 0x3E63, 0x3FCA, 0x3FD5};
    Random random = {48};
    for (uint32_t round = 0; round < COUNT_OF(mdos) + COUNT_OF(trdos); round++) {
        void *arena = arena_child(*state);
        const bool is_mdos = round < COUNT_OF(mdos);
        const char *source = arena_printf(
            arena, "%sLD HL,#%04X; PUSH HL; LD HL,#%04X; LD DE,#%04X; LD BC,#%04X; LD A,#%02X; %s",
            is_mdos ? PAGE_MDOS_IN : "", is_mdos ? mdos[round] : trdos[round - COUNT_OF(mdos)],
            random_below(&random, 0x10000), random_below(&random, 0x10000) & 0x0FFF,
            random_below(&random, 0x10000) & 0x3F0F, random_below(&random, is_mdos ? 1 : 256),
            is_mdos ? "RET" : "JP #3D2F");
        const Span file =
            builder_bytes(with_code(&arena, is_mdos ? BOOT_MDOS : BOOT_TRDOS, source));
        Error error;
        const Replay *replay = replay_image(builder_examine(arena, file, NULL),
                                            &(ReplayRequest){.seconds = 1}, NULL, &error);
        assert_int_not_equal(replay_status(replay)->outcome, OUTCOME_RUNNING);
        arena_free(arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(trdos_loads_and_runs_from_basic),
        TEST(trdos_function_5_goes_on_where_boot_ended),
        TEST(a_loader_reaches_the_ports_only_through_the_rom),
        TEST(the_verifying_fragment_counts_failures),
        TEST(what_is_not_emulated_is_named),
        TEST(fragments_that_opense_lacks_are_supplied),
        TEST(memory_is_banked_and_the_screen_shown),
        TEST(only_an_endless_pause_waits_for_a_key),
        TEST(a_loop_under_basics_interrupt_has_hung),
        TEST(missing_and_damaged_files_are_the_disks_fault),
        TEST(a_read_of_a_deleted_file_is_reported),
        TEST(isdos_starts_from_sector_9_even_with_no_basic),
        TEST(mdos_adds_statements_to_basic),
        TEST(mdos_resumes_a_snapshot_called_run),
        TEST(mdos_routines_find_load_and_write),
        TEST(the_didaktik_moves_each_byte_by_an_nmi),
        TEST(mdos3_serves_the_hard_disk),
        TEST(a_users_dos_rom_runs_in_place_of_ours),
        TEST(rom_routines_survive_any_arguments),

    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
