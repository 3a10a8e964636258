/* TR-DOS's way through a disk: its sectors, its catalogue and its files. */
#include "base/text.h"
#include "content/zx_basic.h"
#include "emu/zx/trdos.h"

void trdos_set_variables(Replay *replay)
{
    static const uint8_t drive_types[] = {0x83, 0xFF, 0xFF, 0xFF}; /* A is 80 x 2; no others */
    static const uint8_t step_rates[] = {0x08, 0xFF, 0xFF, 0xFF};
    Cpu *cpu = &replay->cpu;
    cpu_poke(cpu, VAR_HOOK, OP_RET);
    cpu_poke_bytes(cpu, VAR_DRIVE_TYPES, SPAN_OF(drive_types));
    cpu_poke_bytes(cpu, VAR_STEP_RATES, SPAN_OF(step_rates));
    cpu_poke(cpu, VAR_NAME_LENGTH, TRDOS_NAME_SIZE + 1);
    cpu_poke(cpu, TRDOS_SYSTEM_COPY, BETA_READY);
    cpu_poke(cpu, VAR_STARTED, 0xAA);
}

/* Sectors */

void trdos_select_side(Replay *replay, uint8_t head)
{
    Cpu *cpu = &replay->cpu;
    const uint8_t system = (cpu_peek(cpu, VAR_DRIVE) & 3) | (BETA_READY ^ (head ? BETA_HEAD_0 : 0));
    cpu_poke(cpu, TRDOS_SYSTEM_COPY, system);
    wd_set_lines(&replay->fdc, machine_now(replay), (WdLines){!(system & 3), true, head});
}

RomPlace trdos_seek(Replay *replay, uint8_t track)
{
    const Beta *beta = replay->board;
    const RomPlace place = {beta->one_sided ? track : track / 2, beta->one_sided ? 0 : track % 2,
                            0};
    trdos_select_side(replay, place.head);
    rom_seek(replay, place.cyl);
    return place;
}

bool trdos_check(Replay *replay, uint8_t errors, RomPlace place)
{
    if (errors & WD_NOT_READY)
        watch_end(replay, OUTCOME_INCONCLUSIVE, "the boot needs a disk in a second drive");
    else if (errors && cpu_peek(&replay->cpu, VAR_HOOK) != OP_RET)
        watch_end(replay, OUTCOME_INCONCLUSIVE,
                  "the boot catches TR-DOS's error on sector %u/%u/%u, which is not emulated",
                  place.cyl, place.head, place.id);
    else if (errors)
        watch_end(replay, OUTCOME_CRASHED, "stops with TR-DOS's disk error on sector %u/%u/%u",
                  place.cyl, place.head, place.id);
    return errors == 0;
}

static RomPlace seek_next(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    const uint8_t sector = cpu_peek(cpu, VAR_NEXT_SECTOR);
    const uint8_t track = cpu_peek(cpu, VAR_NEXT_TRACK);
    const bool last = sector + 1 == TRDOS_TRACK_SECTORS;
    cpu_poke(cpu, VAR_NEXT_SECTOR, last ? 0 : sector + 1U);
    cpu_poke(cpu, VAR_NEXT_TRACK, track + last);
    RomPlace place = trdos_seek(replay, track);
    place.id = (uint8_t)(sector + 1);
    return place;
}

void trdos_go_to(Replay *replay, uint8_t track, uint8_t sector)
{
    cpu_poke(&replay->cpu, VAR_NEXT_TRACK, track);
    cpu_poke(&replay->cpu, VAR_NEXT_SECTOR, sector);
}

bool trdos_read_next(Replay *replay, RomSector *out)
{
    const RomPlace place = seek_next(replay);
    return trdos_check(replay, rom_read(replay, place, out), place);
}

bool trdos_write_next(Replay *replay, Span bytes)
{
    const RomPlace place = seek_next(replay);
    return trdos_check(replay, rom_write(replay, place, bytes), place);
}

bool trdos_read_system_sector(Replay *replay, uint8_t sector, RomSector *out)
{
    trdos_go_to(replay, 0, sector);
    return trdos_read_next(replay, out);
}

void trdos_read_disk_type(Replay *replay)
{
    Beta *beta = replay->board;
    RomSector info;
    if (trdos_read_system_sector(replay, TRDOS_INFO_SECTOR, &info))
        beta->one_sided = (info.bytes[TRDOS_INFO_TYPE] & ~1) == TYPE_ONE_SIDED;
}

/* Files */

/* The index of the entry that begins with those bytes, which is left in `entry`; or NOT_FOUND. */
static uint8_t find(Replay *replay, Span key, uint8_t entry[TRDOS_ENTRY_SIZE])
{
    RomSector sector;
    for (uint32_t index = 0; index < TRDOS_SLOTS; index++) {
        if (index % ENTRIES_A_SECTOR == 0 &&
            !trdos_read_system_sector(replay, (uint8_t)(index / ENTRIES_A_SECTOR), &sector))
            break;
        memcpy(entry, sector.bytes + index % ENTRIES_A_SECTOR * TRDOS_ENTRY_SIZE, TRDOS_ENTRY_SIZE);
        if (entry[0] == 0)
            break;
        if (memcmp(entry, key.data, MIN(key.size, TRDOS_ENTRY_SIZE)) == 0)
            return (uint8_t)index;
    }
    return NOT_FOUND;
}

void trdos_name_file(Replay *replay, Span name, uint8_t type)
{
    for (uint32_t i = 0; i < TRDOS_NAME_SIZE; i++)
        cpu_poke(&replay->cpu, VAR_ENTRY + i, i < name.size ? name.data[i] : ' ');
    cpu_poke(&replay->cpu, VAR_ENTRY + TRDOS_ENTRY_TYPE, type);
}

uint8_t trdos_find_named(Replay *replay, uint8_t entry[TRDOS_ENTRY_SIZE])
{
    uint8_t key[TRDOS_ENTRY_SIZE];
    cpu_peek_bytes(&replay->cpu, VAR_ENTRY, key, sizeof key);
    return find(replay, span_sub(SPAN_OF(key), 0, cpu_peek(&replay->cpu, VAR_NAME_LENGTH)), entry);
}

DosFile trdos_named_file(const Replay *replay)
{
    DosFile file = {.type = cpu_peek(&replay->cpu, VAR_ENTRY + TRDOS_ENTRY_TYPE)};
    cpu_peek_bytes(&replay->cpu, VAR_ENTRY, file.name, TRDOS_NAME_SIZE);
    return file;
}

static bool load_bytes(Replay *replay, Span entry, uint16_t address, uint32_t size)
{
    trdos_go_to(replay, entry.data[AT_TRACK], entry.data[TRDOS_ENTRY_START]);
    for (uint32_t at = 0; at < size; at += TRDOS_SECTOR_SIZE) {
        RomSector sector;
        if (!trdos_read_next(replay, &sector))
            return false;
        rom_store(replay, address + at, &sector, MIN(size - at, TRDOS_SECTOR_SIZE));
    }
    return true;
}

static void run_program(Replay *replay, Span entry, bool always)
{
    const uint16_t size = span_le16(entry, TRDOS_ENTRY_ADDRESS);
    const uint32_t room = entry.data[TRDOS_ENTRY_SECTORS] * TRDOS_SECTOR_SIZE;
    uint16_t address;
    if (!basic_place_program(replay, size, &address) ||
        !load_bytes(replay, entry, address, MAX(size, MIN(size + (uint32_t)AUTOSTART_SIZE, room))))
        return;
    const bool marked = cpu_peek16(&replay->cpu, address + size) == AUTOSTART_MARK;
    const uint16_t line = marked ? cpu_peek16(&replay->cpu, address + size + 2U) : 0;
    const bool has_line = line && line < ZX_LINE_LIMIT;
    basic_run_program(replay, size, span_le16(entry, TRDOS_ENTRY_LENGTH),
                      has_line ? line
                      : always ? 0
                               : ZX_LINE_LIMIT);
}

Loaded trdos_load(Replay *replay, LoadTarget target, bool run)
{
    uint8_t found[TRDOS_ENTRY_SIZE];
    if (trdos_find_named(replay, found) == NOT_FOUND)
        return LOADED_NOTHING;
    const Span entry = SPAN_OF(found);
    cpu_poke_bytes(&replay->cpu, VAR_ENTRY, entry);
    if (!target.is_code) {
        run_program(replay, entry, run);
        return LOADED_PROGRAM;
    }
    load_bytes(replay, entry,
               target.has_address ? target.address : span_le16(entry, TRDOS_ENTRY_ADDRESS),
               target.has_size ? target.size : span_le16(entry, TRDOS_ENTRY_LENGTH));
    return LOADED_BYTES;
}

void trdos_boot(Replay *replay)
{
    const char *name = machine_program(replay, "boot");
    const char *shown = text_printable(replay->arena, span_text(name));
    audit_service(replay, "TR-DOS: RUN");
    trdos_read_disk_type(replay);
    trdos_name_file(replay, span_text(name), 'B');
    if (replay->status.outcome == OUTCOME_RUNNING &&
        trdos_load(replay, (LoadTarget){0}, true) == LOADED_PROGRAM)
        fact_add(replay->arena, &replay->status.facts, "Starts", "the BASIC program %s", shown);
    else
        watch_end(replay, OUTCOME_NOT_BOOTABLE, "there is no BASIC program called %s", shown);
}

void trdos_finish(Replay *replay, uint8_t error)
{
    cpu_poke(&replay->cpu, VAR_ERROR, error);
    cpu_set(&replay->cpu, regBC, error);
}
