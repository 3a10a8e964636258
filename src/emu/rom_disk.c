#include "emu/rom_disk.h"

#include "emu/raw_track.h"

enum {
    TRIES = 3,
    CALL_SIZE = 3,
};

bool rom_await_byte(Replay *replay)
{
    Wd179x *fdc = &replay->fdc;
    wd_sync(fdc, machine_now(replay));
    while (wd_busy(fdc) && !fdc->drq) {
        replay->status.t_states = wd_next_change(fdc);
        wd_sync(fdc, machine_now(replay));
    }
    return wd_busy(fdc);
}

void rom_await_idle(Replay *replay)
{
    Wd179x *fdc = &replay->fdc;
    for (wd_sync(fdc, machine_now(replay)); wd_busy(fdc); wd_sync(fdc, machine_now(replay)))
        replay->status.t_states = wd_next_change(fdc);
}

static uint8_t await_status(Replay *replay)
{
    rom_await_idle(replay);
    return machine_fdc_read(replay, WD_COMMAND);
}

static void make_idle(Replay *replay)
{
    wd_sync(&replay->fdc, machine_now(replay));
    if (wd_busy(&replay->fdc))
        machine_fdc_write(replay, WD_COMMAND, WD_FORCE_INTERRUPT);
}

uint8_t rom_command(Replay *replay, uint8_t command)
{
    make_idle(replay);
    machine_fdc_write(replay, WD_COMMAND, command);
    return await_status(replay);
}

/* A real ROM finds the head again by reading a header, if the guest has moved it. We know. */
void rom_seek(Replay *replay, uint8_t cyl)
{
    make_idle(replay);
    machine_fdc_write(replay, WD_TRACK, replay->fdc.cylinder);
    if (replay->fdc.cylinder == cyl)
        return;
    machine_fdc_write(replay, WD_DATA, cyl);
    rom_command(replay, WD_SEEK | WD_FLAG_LOAD_HEAD);
}

static void begin(Replay *replay, RomPlace place, WdCommand command)
{
    Wd179x *fdc = &replay->fdc;
    uint8_t flags = 0;
    if (fdc->is_2797)
        flags = (command == WD_WRITE_TRACK ? 0 : WD_FLAG_LENGTH) | (place.head ? WD_FLAG_SIDE : 0);
    wd_set_lines(fdc, machine_now(replay),
                 (WdLines){fdc->lines.selected, fdc->lines.motor, place.head});
    rom_seek(replay, place.cyl);
    machine_fdc_write(replay, WD_SECTOR, place.id);
    machine_fdc_write(replay, WD_COMMAND, (uint8_t)command | flags);
}

uint8_t rom_read(Replay *replay, RomPlace place, RomSector *out)
{
    uint8_t errors = ROM_DISK_ERRORS;
    for (int attempt = 0; attempt < TRIES && errors; attempt++) {
        *out = (RomSector){0};
        begin(replay, place, WD_READ_SECTOR);
        while (rom_await_byte(replay) && out->size < sizeof out->bytes) {
            out->bytes[out->size++] = machine_fdc_read(replay, WD_DATA);
            out->origin = replay->cpu.carried;
        }
        errors = await_status(replay) & ROM_DISK_ERRORS;
    }
    return errors;
}

static uint8_t send(Replay *replay, Span bytes, uint8_t padding)
{
    for (size_t at = 0; rom_await_byte(replay); at++)
        machine_fdc_write(replay, WD_DATA, at < bytes.size ? bytes.data[at] : padding);
    return await_status(replay) & ROM_DISK_ERRORS;
}

uint8_t rom_write(Replay *replay, RomPlace place, Span bytes)
{
    uint8_t errors = ROM_DISK_ERRORS;
    for (int attempt = 0; attempt < TRIES && errors; attempt++) {
        begin(replay, place, WD_WRITE_SECTOR);
        errors = send(replay, bytes, 0);
    }
    return errors;
}

uint8_t rom_format(Replay *replay, RomPlace track, uint8_t sectors, uint32_t size, uint8_t filler)
{
    Arena *scratch = arena_child(replay->arena);
    Buffer stream = {.arena = scratch};
    for (uint32_t id = 1; id <= MIN(sectors, FLOPPY_TURN / size); id++)
        raw_track_describe(
            &stream, (SectorId){track.cyl, track.head, (uint8_t)id, disk_size_code(size)}, filler);
    begin(replay, track, WD_WRITE_TRACK);
    const uint8_t errors = send(replay, buffer_span(&stream), RAW_GAP);
    arena_free(scratch);
    return errors;
}

void rom_store(Replay *replay, uint32_t address, const RomSector *sector, size_t size)
{
    Cell cell = sector->origin;
    for (uint32_t i = 0; i < MIN(size, sector->size); i++) {
        cell.value = sector->bytes[i];
        cpu_store(&replay->cpu, (uint16_t)(address + i), cell);
    }
}

void rom_enter(Replay *replay, const char *name)
{
    Cpu *cpu = &replay->cpu;
    cpu->site = (uint16_t)(cpu_peek16(cpu, cpu_get(cpu, regSP)) - CALL_SIZE);
    audit_service(replay, name);
}

void rom_move_byte(Replay *replay, bool writing)
{
    Cpu *cpu = &replay->cpu;
    const uint16_t address = cpu_get(cpu, regHL);
    if (writing) {
        replay->machine->out(replay, cpu_get(cpu, regBC), cpu_peek(cpu, address));
    } else {
        cpu->carried = (Cell){0};
        const uint8_t value = replay->machine->in(replay, cpu_get(cpu, regBC));
        cpu_store(cpu, address, (Cell){value, cpu->carried.kind, cpu->carried.record});
    }
    cpu_set(cpu, regHL, address + 1U);
    cpu_set_high(cpu, regBC, cpu_high(cpu, regBC) - 1U);
}

void rom_return(Replay *replay)
{
    cpu_return(&replay->cpu);
}
