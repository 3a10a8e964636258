#include "emu/watch.h"

#include "base/limits.h"
#include "emu/machine.h"

enum {
    TICKS_A_SECOND = 50,
    STILL_SECONDS = 2, /* longer than any wait for the drive or the display */
    STATE_KEPT_SECONDS = 6,
    FRUITLESS_COMMANDS = 200,
    FRUITLESS_AT_LIMIT = 20, /* a failed search takes a second, so time may run out first */
    FRAME_COUNTER_SIZE = 3,

    /* Sloppy but working code slides over zeros. Nothing survives much other filler. */
    WILD_NOP = 1,
    WILD_INSTRUCTION = 256,
    WILD_ENOUGH = 4096,
};

void watch_allow_time(Replay *replay)
{
    const uint32_t seconds = replay->options.seconds;
    replay->watch.deadline = MIN(machine_now(replay) + machine_seconds(replay, seconds),
                                 machine_seconds(replay, LIMIT_EMULATED_SECONDS));
    replay->watch.progress = true;
}

void watch_progress(Replay *replay)
{
    replay->watch.progress = true;
}

void watch_key_poll(Replay *replay, bool blocked)
{
    keyboard_polled(&replay->keyboard, machine_now(replay), blocked);
    watch_progress(replay);
}

void watch_doubt(Replay *replay, Doubt doubt, uint16_t about)
{
    Watch *watch = &replay->watch;
    if (watch->wild_deed || replay->cpu.nested)
        return; /* what filler does is no evidence of what the boot needs */
    watch->doubt = doubt;
    watch->doubt_about = about;
    watch->doubt_time = machine_now(replay);
}

/* Endings */

static const char *describe_doubt(const Replay *replay)
{
    const uint16_t about = replay->watch.doubt_about;
    switch (replay->watch.doubt) {
    case DOUBT_PORT:
        return arena_printf(replay->arena, "port %04Xh, which is not emulated", about);
    case DOUBT_ABSENT_ROM:
        return arena_printf(replay->arena, "the byte at %04Xh of a ROM that is absent", about);
    case DOUBT_GAPS:
        return arena_printf(
            replay->arena, "the gaps between the sectors of cylinder %u, which the replay makes up",
            about);
    default:
        return arena_printf(replay->arena,
                            "%04Xh in the BASIC ROM, where OpenSE may differ from the original",
                            about);
    }
}

static void conclude(Replay *replay, Outcome outcome, const char *text)
{
    static const char *const openings[] = {
        [OUTCOME_BOOTED] = "booted",
        [OUTCOME_HUNG] = "hung: the boot",
        [OUTCOME_CRASHED] = "crashed: the boot",
        [OUTCOME_INCONCLUSIVE] = "inconclusive:",
        [OUTCOME_NOT_BOOTABLE] = "not bootable:",
    };
    const bool despite =
        outcome == OUTCOME_BOOTED && (replay->audit.met_damage || replay->audit.lacked_file);
    replay->status.outcome = outcome;
    replay->status.sentence =
        arena_printf(replay->arena, "%s %s%s", openings[outcome], text,
                     despite ? ", but not all that it asked for could be read" : "");
    if (outcome == OUTCOME_INCONCLUSIVE)
        audit_add(replay, CODE_BOOT_INCONCLUSIVE, audit_moment(replay), text);
}

static void report_wild_jump(Replay *replay, Severity severity)
{
    Watch *watch = &replay->watch;
    if (!watch->wild_deed || watch->wild_reported)
        return;
    watch->wild_reported = true;
    const char *message = arena_printf(replay->arena, "the boot %s", watch->wild_deed);
    audit_add(replay, CODE_BOOT_WILD_JUMP, watch->wild_moment, message)->severity = severity;
}

static void end_in_failure(Replay *replay, Outcome outcome, const char *deed)
{
    const Watch *watch = &replay->watch;
    if (watch->doubt != DOUBT_NONE && !replay->audit.met_damage) {
        conclude(replay, OUTCOME_INCONCLUSIVE,
                 arena_printf(replay->arena, "the boot %s, but it had used %s",
                              watch->wild_deed ? watch->wild_deed : deed, describe_doubt(replay)));
    } else if (watch->wild_deed) {
        report_wild_jump(replay, SEVERITY_ERROR);
        conclude(replay, OUTCOME_CRASHED, watch->wild_deed);
    } else {
        audit_add(replay, outcome == OUTCOME_HUNG ? CODE_BOOT_HANG : CODE_BOOT_CRASH,
                  audit_moment(replay), arena_printf(replay->arena, "the boot %s", deed));
        conclude(replay, outcome, deed);
    }
}

void watch_end(Replay *replay, Outcome outcome, const char *format, ...)
{
    if (replay->status.outcome != OUTCOME_RUNNING)
        return;
    va_list args;
    va_start(args, format);
    const char *text = arena_vprintf(replay->arena, format, args);
    va_end(args);
    if (outcome == OUTCOME_HUNG || outcome == OUTCOME_CRASHED) {
        end_in_failure(replay, outcome, text);
        return;
    }
    if (replay->watch.doubt == DOUBT_NONE)
        report_wild_jump(replay, SEVERITY_WARNING);
    conclude(replay, outcome, text);
}

void watch_needs_routine(Replay *replay, const char *rom, uint16_t address, const char *name)
{
    if (replay->watch.wild_deed)
        watch_end(replay, OUTCOME_CRASHED, "%s", replay->watch.wild_deed);
    watch_end(replay, OUTCOME_INCONCLUSIVE,
              "the boot needs the routine at %04Xh%s of %s, which is not emulated", address,
              name ? arena_printf(replay->arena, " (%s)", name) : "", rom);
}

/* Running what is not code */

void watch_wild_fetch(Replay *replay, const char *place, Cell cell)
{
    Watch *watch = &replay->watch;
    if (!watch->wild_deed) {
        watch->wild_moment = audit_moment(replay);
        if (!watch->wild_moment.has_sector) {
            const Cell jump = cpu_cell(&replay->cpu, replay->cpu.previous_pc);
            watch->wild_moment =
                audit_place(watch->wild_moment, floppy_record(replay->fdc.floppy, jump.record));
        }
        watch->wild_deed = arena_printf(replay->arena, "goes from %04Xh to %04Xh, into %s",
                                        replay->cpu.previous_pc, replay->cpu.pc, place);
    }
    watch->wildness += cell.value ? WILD_INSTRUCTION : WILD_NOP;
    if (watch->wildness >= WILD_ENOUGH)
        watch_end(replay, OUTCOME_CRASHED, "%s", watch->wild_deed);
}

void watch_odd_fetch(Replay *replay, Cell cell)
{
    if (cell.kind == CELL_NO_ROM)
        watch_needs_routine(replay, "the machine's ROM", replay->cpu.pc, NULL);
    else if (cell.kind == CELL_DAMAGED)
        audit_damage_run(replay, floppy_record(replay->fdc.floppy, cell.record));
    else if (cell.kind == CELL_FILLER)
        watch_wild_fetch(replay, "a sector that holds only filler", cell);
    else
        watch_wild_fetch(replay, "memory that was never loaded", cell);
}

/* Going round for ever */

static uint64_t memory_state(const Replay *replay)
{
    uint64_t hash = replay->cpu.memory_hash;
    for (uint16_t i = 0; replay->watch.frame_counter && i < FRAME_COUNTER_SIZE; i++) {
        const uint16_t address = replay->watch.frame_counter + i;
        hash -= cpu_peek(&replay->cpu, address) * cpu_hash_weight(address);
    }
    return hash;
}

void watch_compare_state(Replay *replay)
{
    const Watch *watch = &replay->watch;
    if (watch->progress || memory_state(replay) != watch->state_hash)
        return;
    const CpuState state = cpu_save(&replay->cpu);
    if (memcmp(&state, &watch->state, sizeof state) != 0)
        return;
    if (watch->doubt == DOUBT_PORT && watch->doubt_time > watch->state_time)
        watch_end(replay, OUTCOME_INCONCLUSIVE, "the boot waits at %04Xh for %s", replay->cpu.pc,
                  describe_doubt(replay));
    watch_end(replay, OUTCOME_HUNG, "goes round a loop at %04Xh for ever", replay->cpu.pc);
}

/* A machine that comes back to the very state it was in seconds ago will always do so. */
static void look_for_repeat(Replay *replay)
{
    Watch *watch = &replay->watch;
    uint8_t *traps = &replay->cpu.traps[watch->state.registers[regPC]];
    const uint64_t age = machine_now(replay) - watch->state_time;
    if (watch->progress || age >= machine_seconds(replay, STATE_KEPT_SECONDS)) {
        *traps &= (uint8_t)~TRAP_REPEAT;
        watch->state = cpu_save(&replay->cpu);
        watch->state_hash = memory_state(replay);
        watch->state_time = machine_now(replay);
    } else if (age >= machine_seconds(replay, STILL_SECONDS)) {
        *traps |= TRAP_REPEAT;
    }
    watch->progress = false;
}

static void end_booted(Replay *replay)
{
    const char *place = replay->watch.waiting_place;
    watch_end(replay, OUTCOME_BOOTED, "and waiting for a key%s", place ? place : "");
}

static void end_in_retries(Replay *replay)
{
    watch_end(replay, OUTCOME_HUNG, "gives %u disk commands in a row that load nothing new",
              replay->audit.fruitless);
}

static void end_at_limit(Replay *replay)
{
    const uint64_t now = machine_now(replay);
    const Keyboard *keyboard = &replay->keyboard;
    const char *activity = "is still running, and asks for no key";
    if (replay->audit.fruitless >= FRUITLESS_AT_LIMIT)
        end_in_retries(replay);
    else if (keyboard_is_awaited(keyboard, now) && keyboard->pressed == keyboard->queue.size)
        end_booted(replay);
    else if (keyboard->pressed && keyboard->pressed < keyboard->queue.size)
        activity = "has not taken all of the keys";
    else if (now - replay->audit.command.t_states < machine_seconds(replay, STILL_SECONDS))
        activity = "is still reading the disk";
    watch_end(replay, OUTCOME_INCONCLUSIVE, "at the time limit of %u s the boot %s",
              replay->options.seconds, activity);
}

uint64_t watch_tick(Replay *replay)
{
    const Cpu *cpu = &replay->cpu;
    const uint64_t now = machine_now(replay);
    wd_sync(&replay->fdc, now);
    if (wd_busy(&replay->fdc))
        audit_disk_in_use(replay);
    else if (z80ex_doing_halt(cpu->z80) && !cpu_get(cpu, regIFF1))
        watch_end(replay, OUTCOME_HUNG, "halts at %04Xh with interrupts off", cpu->pc);

    if (keyboard_update(&replay->keyboard, now))
        end_booted(replay);
    if (keyboard_is_awaited(&replay->keyboard, now))
        replay->audit.fruitless = 0;
    if (replay->audit.fruitless >= FRUITLESS_COMMANDS)
        end_in_retries(replay);
    if (now >= replay->watch.deadline)
        end_at_limit(replay);
    look_for_repeat(replay);
    return now + replay->status.clock_hz / TICKS_A_SECOND;
}
