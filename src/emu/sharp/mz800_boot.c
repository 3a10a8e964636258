/* What the MZ-800's ROM does to start a floppy. */
#include "base/text.h"
#include "emu/rom_disk.h"
#include "emu/sharp/mz800.h"

enum {
    BLOCK_SIZE = 256,
    BLOCKS_A_TRACK = 16,

    RECORD_MACHINE = 0x00,
    RECORD_SIGNATURE = 0x01,
    RECORD_NAME = 0x07,
    RECORD_SIZE = 0x14,
    RECORD_LOAD = 0x16,
    RECORD_START = 0x18,
    RECORD_BLOCK = 0x1E,
    MACHINE_MZ800 = 3,

    LOAD_ADDRESS = 0x1200,
    WORK_AREA = 0xCEE9,
    RECORD_ADDRESS = 0xCF00,
    STACK_ADDRESS = 0x10EE,
    FROM_FLOPPY = 0x0200,
};

static uint8_t boot_side(const Disk *disk)
{
    return disk->sides > 1;
}

bool mz800_claim(Replay *replay)
{
    const Disk *disk = replay->disk;
    const Sector *sector = disk ? disk_find(disk, 0, boot_side(disk), 1) : NULL;
    if (!sector)
        return false;
    uint8_t record[RECORD_NAME];
    span_copy(record, sizeof record, disk_sector_as_recorded(replay->arena, disk, sector, 0));
    invert_bytes(record, sizeof record);
    if (span_matches(SPAN_OF(record), RECORD_SIGNATURE, "IPLPRO"))
        return true;
    /* With no record, a boot track of small sectors before larger ones is still a Sharp's. */
    const Track *next = disk_track(disk, 0, 0);
    return disk->sides > 1 && sector->size == BLOCK_SIZE && next->sectors.count &&
           disk_track(disk, 0, 1)->sectors.count == BLOCKS_A_TRACK &&
           next->sectors.items[0].size == 2 * BLOCK_SIZE;
}

/* The ROM does not undo the inverted bus. */
static bool read_block(Replay *replay, uint32_t block, RomSector *out)
{
    const uint32_t track = block / BLOCKS_A_TRACK;
    const RomPlace place = {(uint8_t)(track / 2), !(track & 1),
                            (uint8_t)(block % BLOCKS_A_TRACK + 1)};
    if (rom_read(replay, place, out)) {
        watch_end(replay, OUTCOME_CRASHED, "stops in the ROM, which cannot read sector %u/%u/%u",
                  place.cyl, place.head, place.id);
        return false;
    }
    invert_bytes(out->bytes, out->size);
    return true;
}

static bool accept_record(Replay *replay, Span record)
{
    if (!span_matches(record, RECORD_SIGNATURE, "IPLPRO")) {
        watch_end(replay, OUTCOME_NOT_BOOTABLE, "the first sector holds no boot record");
        return false;
    }
    Span name = span_sub(record, RECORD_NAME, RECORD_SIZE - RECORD_NAME);
    const uint8_t *end = memchr(name.data, '\r', name.size);
    name.size = end ? (size_t)(end - name.data) : name.size;
    const uint16_t size = span_le16(record, RECORD_SIZE);
    fact_add(replay->arena, &replay->status.facts, "Boot record",
             "%s, %u bytes from block %u, loaded at %04Xh, started at %04Xh",
             text_printable(replay->arena, span_trim_end(name, ' ')), size,
             span_le16(record, RECORD_BLOCK), span_le16(record, RECORD_LOAD),
             span_le16(record, RECORD_START));
    if (span_u8(record, RECORD_MACHINE) != MACHINE_MZ800)
        watch_end(replay, OUTCOME_INCONCLUSIVE,
                  "the boot record is for another Sharp model (type %u), which is not emulated",
                  span_u8(record, RECORD_MACHINE));
    else if (size > WORK_AREA - LOAD_ADDRESS)
        watch_end(replay, OUTCOME_CRASHED, "is %u bytes long, and overruns the ROM's work area",
                  size);
    return replay->status.outcome == OUTCOME_RUNNING;
}

static void move(Cpu *cpu, uint16_t to, uint16_t from, uint32_t size)
{
    for (uint32_t i = 0; i < size; i++) {
        const uint32_t at = to <= from ? i : size - 1 - i;
        cpu_store(cpu, (uint16_t)(to + at), cpu_cell(cpu, (uint16_t)(from + at)));
    }
}

static void hand_over(Replay *replay, Span record)
{
    Mz800 *mz = replay->board;
    Cpu *cpu = &replay->cpu;
    const uint16_t load = span_le16(record, RECORD_LOAD);
    const uint16_t start = span_le16(record, RECORD_START);
    wd_set_lines(&replay->fdc, machine_now(replay),
                 (WdLines){.selected = true, .side = replay->fdc.lines.side});
    mz->paging.monitor = load || start;
    mz800_page(replay, mz->paging);
    move(cpu, load, LOAD_ADDRESS, span_le16(record, RECORD_SIZE));
    cpu_set(cpu, regIM, 1);
    cpu_set(cpu, regSP, STACK_ADDRESS);
    cpu_set(cpu, regBC, FROM_FLOPPY);
    cpu_set(cpu, regIX, start);
    cpu_set(cpu, regPC, start);
    replay->status.sectors_read = 0;
}

void mz800_boot(Replay *replay)
{
    replay->fdc.floppy->ignores_side = !boot_side(replay->disk);
    wd_set_lines(&replay->fdc, 0, (WdLines){.selected = true, .motor = true});
    audit_service(replay, "ROM: load the boot program");
    replay->audit.in_boot_step = true;
    RomSector first;
    if (!read_block(replay, 0, &first) || !accept_record(replay, rom_sector_span(&first)))
        return;
    rom_store(replay, RECORD_ADDRESS, &first, BLOCK_SIZE);

    const Span record = rom_sector_span(&first);
    for (uint32_t at = 0; at < span_le16(record, RECORD_SIZE); at += BLOCK_SIZE) {
        RomSector block;
        if (!read_block(replay, span_le16(record, RECORD_BLOCK) + at / BLOCK_SIZE, &block))
            return;
        rom_store(replay, LOAD_ADDRESS + at, &block, BLOCK_SIZE);
    }
    replay->audit.in_boot_step = false;
    hand_over(replay, record);
}
