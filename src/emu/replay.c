#include "emu/replay.h"

#include <stdlib.h>

#include "base/limits.h"
#include "emu/machine.h"

/* A boot record outranks a file system, so the MZ-800 is asked first. */
static const Machine *const machines[] = {&mz800_machine, &didaktik_machine, &beta_machine,
                                          &atari_machine};

const char *outcome_name(Outcome outcome)
{
    static const char *const names[] = {"running", "booted",       "hung",
                                        "crashed", "inconclusive", "not-bootable"};
    return names[outcome];
}

static void power_on(Replay *replay)
{
    const uint32_t clock_hz = replay->machine->clock_hz;
    Floppy *floppy = floppy_new(replay->arena, replay->disk);
    floppy->assumed_heads = !replay->image->disk->tracks;
    replay->fdc.floppy = floppy;
    replay->fdc.observer = audit_observe;
    replay->fdc.context = replay;
    replay->status.clock_hz = replay->fdc.clock_hz = replay->keyboard.clock_hz = clock_hz;
    replay->status.has_cpu = true;
    audit_start(replay);
    cpu_create(replay);
}

Replay *replay_start(Arena *arena, const Image *image, const ReplayOptions *options, Error *error)
{
    Replay *replay = ARENA_NEW(arena, Replay);
    replay->arena = replay->keyboard.queue.arena = replay->console.text.arena = arena;
    replay->image = image;
    replay->disk = image_tracked_disk(image);
    replay->survey = image->surveys.count ? image->surveys.items[0] : NULL;
    replay->options = *options;
    replay->options.seconds =
        options->seconds ? MIN(options->seconds, LIMIT_EMULATED_SECONDS) : REPLAY_DEFAULT_SECONDS;
    replay->status =
        (ReplayStatus){.machine = "none", .title = "none", .sentence = "running", .clock_hz = 1};

    for (size_t i = 0; i < COUNT_OF(machines) && !replay->machine; i++)
        replay->machine = machines[i]->claim(replay) ? machines[i] : NULL;
    if (!replay->machine) {
        watch_end(replay, OUTCOME_INCONCLUSIVE,
                  "the disk has no boot code for a Sharp MZ-800, a Didaktik or a Beta Disk, and no "
                  "other machine is emulated");
        return replay;
    }
    replay->status.machine = replay->machine->name;
    replay->status.title = replay->machine->title;
    if (replay->machine->clock_hz)
        power_on(replay);
    if (!replay->machine->start(replay, error))
        return NULL;
    watch_allow_time(replay);
    return replay;
}

Pause replay_run(Replay *replay, uint64_t t_states)
{
    if (replay->status.outcome != OUTCOME_RUNNING)
        return REPLAY_ENDED;
    return cpu_run(replay, machine_now(replay) + MIN(t_states, NEVER / 2));
}

Pause replay_step(Replay *replay)
{
    return replay_run(replay, 0);
}

void replay_set_breakpoint(Replay *replay, uint16_t address, bool set)
{
    uint8_t *traps = &replay->cpu.traps[address];
    *traps = (uint8_t)(set ? *traps | TRAP_BREAK : *traps & ~TRAP_BREAK);
}

bool replay_has_breakpoint(const Replay *replay, uint16_t address)
{
    return replay->cpu.traps[address] & TRAP_BREAK;
}

void replay_type(Replay *replay, Span keys)
{
    buffer_add(&replay->keyboard.queue, keys);
    if (keys.size && replay->status.outcome == OUTCOME_BOOTED) {
        replay->status.outcome = OUTCOME_RUNNING;
        replay->status.sentence = "running";
        watch_allow_time(replay);
    }
}

const ReplayStatus *replay_status(const Replay *replay)
{
    return &replay->status;
}

const char *replay_console(const Replay *replay)
{
    return console_text(&replay->console);
}

bool replay_screen(const Replay *replay, ZxScreen *out)
{
    if (!replay->status.has_cpu || !replay->machine->screen)
        return false;
    replay->machine->screen(replay, out);
    return true;
}

Registers replay_registers(const Replay *replay)
{
    if (!replay->status.has_cpu)
        return (Registers){0};
    const CpuState state = cpu_save(&replay->cpu);
    const uint16_t *value = state.registers;
    return (Registers){.af = value[regAF],
                       .bc = value[regBC],
                       .de = value[regDE],
                       .hl = value[regHL],
                       .ix = value[regIX],
                       .iy = value[regIY],
                       .sp = value[regSP],
                       .pc = value[regPC],
                       .af2 = value[regAF_],
                       .bc2 = value[regBC_],
                       .de2 = value[regDE_],
                       .hl2 = value[regHL_],
                       .i = (uint8_t)value[regI],
                       .r = (uint8_t)(value[regR] | (value[regR7] & 0x80)),
                       .interrupt_mode = (uint8_t)value[regIM],
                       .interrupts_enabled = value[regIFF1],
                       .halted = z80ex_doing_halt(replay->cpu.z80)};
}

uint8_t replay_peek(const Replay *replay, uint16_t address)
{
    return replay->status.has_cpu ? cpu_peek(&replay->cpu, address) : 0;
}

static Span as_stored(Arena *arena, const Record *record, Span recorded)
{
    uint8_t *bytes = arena_copy(arena, recorded.data, recorded.size);
    if (record->original && record->original->inverted)
        invert_bytes(bytes, recorded.size);
    return (Span){bytes, recorded.size};
}

static uint64_t place_of(const WrittenSector *sector)
{
    if (sector->on_hard_disk)
        return UINT64_C(1) << 32 | sector->lba;
    return (uint64_t)sector->cyl << 16 | (uint64_t)sector->head << 8 | sector->id;
}

static int by_place(const void *a, const void *b)
{
    return (place_of(a) > place_of(b)) - (place_of(a) < place_of(b));
}

WrittenList replay_written(Arena *arena, const Replay *replay)
{
    WrittenList list = {0};
    const Floppy *floppy = replay->fdc.floppy;
    for (size_t i = 0; floppy && i < floppy->records.count; i++) {
        const Record *record = floppy->records.items[i];
        if (!record->writes && !record->erased)
            continue;
        const WrittenSector sector = {
            .cyl = record->cyl,
            .head = record->head,
            .id = record->header.id,
            .on_hard_disk = record->on_hard_disk,
            .lba = record->lba,
            .before = as_stored(arena, record, floppy_original_data(floppy, record, arena)),
            .after = record->erased ? (Span){0} : as_stored(arena, record, record->written),
            .owner = owners_find(arena, &replay->audit.owners, record->original).name};
        if (!span_equal(sector.before, sector.after))
            VEC_PUSH(arena, &list, sector);
    }
    if (list.count)
        qsort(list.items, list.count, sizeof *list.items, by_place);
    return list;
}

static int by_offset(const void *a, const void *b)
{
    const uint64_t left = ((const StoreRange *)a)->offset;
    const uint64_t right = ((const StoreRange *)b)->offset;
    return (left > right) - (left < right);
}

static StoreRangeList join(Arena *arena, StoreRangeList ranges)
{
    StoreRangeList joined = {0};
    if (ranges.count)
        qsort(ranges.items, ranges.count, sizeof *ranges.items, by_offset);
    for (size_t i = 0; i < ranges.count; i++) {
        const StoreRange range = ranges.items[i];
        StoreRange *last = joined.count ? VEC_LAST(&joined) : NULL;
        if (last && range.offset <= last->offset + last->size)
            last->size = MAX(last->size, range.offset + range.size - last->offset);
        else
            VEC_PUSH(arena, &joined, range);
    }
    return joined;
}

StoreRangeList replay_ranges_read(Arena *arena, const Replay *replay)
{
    StoreRangeList ranges = {0};
    for (size_t i = 0; i < replay->named.count; i++)
        VEC_PUSH(arena, &ranges, replay->named.items[i]);
    Floppy *floppy = replay->fdc.floppy;
    for (size_t i = 0; floppy && i < floppy->records.count; i++) {
        const Record *record = floppy->records.items[i];
        const bool read =
            record->reads ||
            (!record->on_hard_disk && floppy_track(floppy, record->cyl, record->head)->read_whole);
        if (read && record->original && record->original->stored)
            VEC_PUSH(arena, &ranges,
                     (StoreRange){record->original->offset, record->original->stored});
    }
    return join(arena, ranges);
}

void replay_add_findings(const Replay *replay, Image *image)
{
    FindingList kept = {0};
    for (size_t i = 0; i < image->findings.count; i++) {
        if (!image->findings.items[i].moment)
            VEC_PUSH(image->arena, &kept, image->findings.items[i]);
    }
    /* Copied, since the replay may have an arena of its own. */
    for (size_t i = 0; i < replay->status.findings.count; i++) {
        Finding finding = replay->status.findings.items[i];
        finding.message = arena_strdup(image->arena, finding.message);
        finding.moment = arena_copy(image->arena, finding.moment, sizeof *finding.moment);
        VEC_PUSH(image->arena, &kept, finding);
    }
    image->findings = kept;
    image_judge(image);
}
