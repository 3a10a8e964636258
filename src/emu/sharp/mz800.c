/* The MZ-800's memory, ports and interrupts. */
#include "emu/sharp/mz800.h"

enum {
    CLOCK_HZ = 3546895,
    FRAME_T_STATES = 70886,
    LINE_T_STATES = 227,
    VISIBLE_LINES = 200,
    VISIBLE_T_STATES = 128,
    SYNC_LINE = 250,
    SYNC_T_STATE = 170,
    TEMPO_T_STATES = CLOCK_HZ / 68,
    CURSOR_T_STATES = CLOCK_HZ / 3,

    /* A ROM file holds the monitor, the font and the upper ROM, in that order. */
    ROM_SIZE = 0x4000,
    SMALL_ROM = 0x1000,
    UPPER_ROM = 0x2000,
    UPPER_ADDRESS = 0xE000,
    GRAPHICS_ADDRESS = 0x8000,
    GRAPHICS_SIZE = 0x4000,
    PATTERN_ADDRESS = 0xC000,
    TEXT_ADDRESS = 0xD000,
    TEXT_SIZE = 0x1000,
    VIDEO_SIZE = GRAPHICS_SIZE + 2 * TEXT_SIZE,
    MAPPED_DEVICES = 9, /* E000 to E008, in MZ-700 mode */

    MODE_WIDE = 0x04,
    MODE_MZ700 = 0x08,
    DRIVE_NUMBER = 0x03,
    DRIVE_TAKE_NUMBER = 0x04,
    DRIVE_MOTOR = 0x80,
    PPI_TIMER_INTERRUPTS = 0x04,
    PPI_SET_MODE = 0x80,
    PIN_TIMER = 0x10,
    PIN_NOT_BLANKING = 0x20,
};

enum {
    PORT_STATUS = 0xCE, /* written, the display mode */
    PORT_PPI = 0xD0,
    PORT_PIT = 0xD4,
    PORT_FDC = 0xD8,
    PORT_DRIVE = 0xDC,
    PORT_SIDE = 0xDD,
    PORT_DRQ_INTERRUPT = 0xDF,
    PORT_PAGING = 0xE0,
    PORT_LAST_PAGING = 0xE6,
    PORT_PIO_CONTROL = 0xFC,
    PORT_PIO_DATA = 0xFE,
};

/* Those with no code below are absent or ignored, as a boot expects that they may be. */
static const Symbol ports[] = {
    {0xB0, "SIO data A"},
    {0xB1, "SIO control A"},
    {0xB2, "SIO data B"},
    {0xB3, "SIO control B"},
    {0xCC, "video write format"},
    {0xCD, "video read format"},
    {0xCE, "display mode, status"},
    {0xCF, "scroll, border"},
    {0xD0, "8255 key column"},
    {0xD1, "8255 keys"},
    {0xD2, "8255 port C"},
    {0xD3, "8255 control"},
    {0xD4, "8253 counter 0"},
    {0xD5, "8253 counter 1"},
    {0xD6, "8253 counter 2"},
    {0xD7, "8253 control"},
    {0xD8, "FDC command, status"},
    {0xD9, "FDC track"},
    {0xDA, "FDC sector"},
    {0xDB, "FDC data"},
    {0xDC, "drive and motor"},
    {0xDD, "disk side"},
    {0xDE, "disk density"},
    {0xDF, "DRQ interrupt"},
    {0xE0, "paging: low"},
    {0xE1, "paging: high"},
    {0xE2, "paging: monitor in"},
    {0xE3, "paging: upper ROM in"},
    {0xE4, "paging: reset"},
    {0xE5, "paging: lock"},
    {0xE6, "paging: unlock"},
    {0xE9, "RAM disk bank"},
    {0xEA, "RAM disk data"},
    {0xEB, "RAM disk address"},
    {0xF0, "palette, joystick 1"},
    {0xF1, "joystick 2"},
    {0xF2, "sound"},
    {0xFC, "PIO control A"},
    {0xFD, "PIO control B"},
    {0xFE, "PIO data A"},
    {0xFF, "PIO data B"},
    {0, NULL},
};

static const KeyLayout key_layout = {
    .plain = {"\r:;\t", KEY_NONE KEY_NONE KEY_NONE "][@ZY", "XWVUTSRQ", "PONMLKJI", "HGFEDCBA",
              "87654321", ".,90 -^\\", "/?" KEY_NONE KEY_NONE KEY_NONE KEY_NONE "\b",
              KEY_SYMBOL KEY_NONE KEY_NONE KEY_NONE KEY_NONE KEY_NONE KEY_NONE "\x1B"},
    .shifted = {[0] = KEY_NONE "*+", [5] = "('&%$#\"!", [6] = "><)" KEY_NONE KEY_NONE "="},
};

/* Memory */

static bool devices_mapped(const MzPaging *paging)
{
    return paging->display_mode & MODE_MZ700 && paging->upper && !paging->upper_locked;
}

void mz800_page(Replay *replay, MzPaging paging)
{
    Mz800 *mz = replay->board;
    Cpu *cpu = &replay->cpu;
    mz->paging = paging;
    cpu_map(cpu, 0, CPU_ADDRESSES, mz->ram, true);
    if (paging.monitor)
        cpu_map(cpu, 0, SMALL_ROM, mz->rom, false);
    if (paging.font)
        cpu_map(cpu, SMALL_ROM, SMALL_ROM, mz->rom + SMALL_ROM, false);
    if (paging.video && paging.display_mode & MODE_MZ700)
        cpu_map(cpu, PATTERN_ADDRESS, TEXT_SIZE, mz->video + GRAPHICS_SIZE, true);
    else if (paging.video)
        cpu_map(cpu, GRAPHICS_ADDRESS, GRAPHICS_SIZE / (paging.display_mode & MODE_WIDE ? 1 : 2),
                mz->video, true);
    if (paging.upper || paging.upper_locked)
        cpu_map(cpu, UPPER_ADDRESS, UPPER_ROM, mz->rom + 2 * SMALL_ROM, false);
    if (devices_mapped(&paging))
        cpu_map(cpu, TEXT_ADDRESS, TEXT_SIZE, mz->video + GRAPHICS_SIZE + TEXT_SIZE, true);
}

static void page_by_out(Replay *replay, uint8_t port)
{
    MzPaging paging = ((const Mz800 *)replay->board)->paging;
    switch (port - PORT_PAGING) {
    case 0:
        paging.monitor = paging.font = false;
        break;
    case 1:
    case 3:
        paging.upper = port & 2;
        break;
    case 2:
        paging.monitor = true;
        break;
    case 4:
        paging.monitor = paging.upper = true;
        paging.font = paging.video = !(paging.display_mode & MODE_MZ700);
        paging.upper_locked = false;
        break;
    default:
        paging.upper_locked = port != PORT_LAST_PAGING;
    }
    mz800_page(replay, paging);
}

/* The display's timing, the 8255 and the 8253 */

static bool in_vertical_blank(uint64_t now)
{
    return now % FRAME_T_STATES >= VISIBLE_LINES * LINE_T_STATES;
}

static uint8_t display_status(uint64_t now)
{
    const uint64_t line = now % FRAME_T_STATES / LINE_T_STATES;
    const uint64_t column = now % FRAME_T_STATES % LINE_T_STATES;
    const bool line_sync = column >= SYNC_T_STATE && column < SYNC_T_STATE + 16;
    const bool frame_sync = line >= SYNC_LINE && line < SYNC_LINE + 3;
    return (uint8_t)((column < VISIBLE_T_STATES) << 7 | !in_vertical_blank(now) << 6 |
                     !line_sync << 5 | !frame_sync << 4 | (now / TEMPO_T_STATES & 1));
}

static uint64_t counter_pulses(const Replay *replay, uint32_t counter)
{
    const Mz800 *mz = replay->board;
    const uint64_t lines = machine_now(replay) / LINE_T_STATES;
    if (counter == 0)
        return machine_now(replay) * 5 / 16;
    return counter == 1 ? lines : pit_periods(&mz->counters[1], lines);
}

static bool counter_output(const Replay *replay, uint32_t counter)
{
    const Mz800 *mz = replay->board;
    return pit_output(&mz->counters[counter], counter_pulses(replay, counter));
}

static uint8_t pio_pins(const Replay *replay)
{
    return (counter_output(replay, 0) ? 0 : PIN_TIMER) |
           (in_vertical_blank(machine_now(replay)) ? 0 : PIN_NOT_BLANKING);
}

static uint8_t read_ppi(Replay *replay, uint32_t which)
{
    const Mz800 *mz = replay->board;
    const uint64_t now = machine_now(replay);
    if (which == 1) {
        /* A BIOS scans the keys all the time, so under CP/M only its console calls tell. */
        if (mz->cpm.bios)
            return 0xFF;
        watch_key_poll(replay, false);
        return keyboard_row(&replay->keyboard, &key_layout, mz->ppi_a & 0x0F);
    }
    if (which == 2)
        return (uint8_t)(!in_vertical_blank(now) << 7 | (now / CURSOR_T_STATES & 1) << 6 |
                         (mz->ppi_c & 0x0F));
    return which == 0 ? mz->ppi_a : 0xFF;
}

static void write_ppi(Mz800 *mz, uint32_t which, uint8_t value)
{
    const uint8_t bit = (uint8_t)(1 << (value >> 1 & 7));
    if (which == 0)
        mz->ppi_a = value;
    else if (which == 2)
        mz->ppi_c = value;
    else if (which == 3 && value & PPI_SET_MODE)
        mz->ppi_a = mz->ppi_c = 0;
    else if (which == 3)
        mz->ppi_c = (uint8_t)(value & 1 ? mz->ppi_c | bit : mz->ppi_c & ~bit);
}

static uint8_t read_pit(Replay *replay, uint32_t which)
{
    Mz800 *mz = replay->board;
    if (which == COUNT_OF(mz->counters))
        return 0xFF;
    watch_progress(replay);
    return pit_read(&mz->counters[which], counter_pulses(replay, which));
}

static void write_pit(Replay *replay, uint32_t which, uint8_t value)
{
    Mz800 *mz = replay->board;
    const uint32_t chosen = value >> 6;
    if (which < COUNT_OF(mz->counters))
        pit_write(&mz->counters[which], counter_pulses(replay, which), value);
    else if (chosen < COUNT_OF(mz->counters))
        pit_control(&mz->counters[chosen], counter_pulses(replay, chosen), value);
}

/* Ports */

static void set_drive_lines(Replay *replay, uint8_t port, uint8_t value)
{
    Mz800 *mz = replay->board;
    WdLines lines = replay->fdc.lines;
    if (port == PORT_SIDE) {
        lines.side = value & 1;
    } else {
        if (value & DRIVE_TAKE_NUMBER)
            mz->drive = value & DRIVE_NUMBER;
        lines.selected = mz->drive == 0;
        lines.motor = value & DRIVE_MOTOR;
    }
    wd_set_lines(&replay->fdc, machine_now(replay), lines);
}

static void check_port_is_known(Replay *replay, uint8_t port)
{
    if (!symbol_name(ports, port))
        watch_doubt(replay, DOUBT_PORT, port);
}

static uint8_t in(Replay *replay, uint16_t address)
{
    const Mz800 *mz = replay->board;
    const uint8_t port = (uint8_t)address;
    const uint8_t group = port & 0xFC;
    if (group == PORT_FDC)
        return (uint8_t)~machine_fdc_read(replay, port & 3);
    if (group == PORT_PPI)
        return read_ppi(replay, port & 3);
    if (group == PORT_PIT)
        return read_pit(replay, port & 3);
    if (port == PORT_STATUS)
        return display_status(machine_now(replay));
    if (port == PORT_PIO_DATA)
        return pio_pins(replay);
    if (port == PORT_PAGING || port == PORT_PAGING + 1) {
        MzPaging paging = mz->paging;
        paging.font = paging.video = port == PORT_PAGING;
        mz800_page(replay, paging);
    } else {
        check_port_is_known(replay, port);
    }
    return 0xFF;
}

static void out(Replay *replay, uint16_t address, uint8_t value)
{
    Mz800 *mz = replay->board;
    const uint8_t port = (uint8_t)address;
    const uint8_t group = port & 0xFC;
    if (group == PORT_FDC) {
        machine_fdc_write(replay, port & 3, (uint8_t)~value);
    } else if (group == PORT_PPI) {
        write_ppi(mz, port & 3, value);
    } else if (group == PORT_PIT) {
        write_pit(replay, port & 3, value);
    } else if (port == PORT_DRIVE || port == PORT_SIDE) {
        set_drive_lines(replay, port, value);
    } else if (port == PORT_DRQ_INTERRUPT) {
        mz->drq_interrupts = value & 1;
    } else if (port == PORT_PIO_CONTROL) {
        pio_control(&mz->pio, value);
    } else if (port == PORT_STATUS) {
        mz->paging.display_mode = value;
        mz800_page(replay, mz->paging);
    } else if (port >= PORT_PAGING && port <= PORT_LAST_PAGING) {
        page_by_out(replay, port);
    } else {
        check_port_is_known(replay, port);
    }
    if (mz->drq_interrupts || mz->pio.enabled || mz->ppi_c & PPI_TIMER_INTERRUPTS)
        replay->cpu.next_tick = 0;
}

static uint8_t read_mapped(Replay *replay, uint16_t address, uint8_t value)
{
    const Mz800 *mz = replay->board;
    const uint16_t device = address - UPPER_ADDRESS;
    if (!devices_mapped(&mz->paging))
        return value;
    return in(replay, device == MAPPED_DEVICES - 1 ? PORT_STATUS : PORT_PPI + device);
}

static void write_mapped(Replay *replay, uint16_t address, uint8_t value)
{
    const Mz800 *mz = replay->board;
    const uint16_t device = address - UPPER_ADDRESS;
    if (devices_mapped(&mz->paging) && device < MAPPED_DEVICES - 1)
        out(replay, PORT_PPI + device, value);
}

/* Interrupts */

static uint64_t tick(Replay *replay)
{
    Mz800 *mz = replay->board;
    const uint64_t now = machine_now(replay);
    cpm_console_tick(replay);
    pio_sample(&mz->pio, pio_pins(replay));
    wd_sync(&replay->fdc, now);

    const bool timer_armed = mz->ppi_c & PPI_TIMER_INTERRUPTS;
    if (pio_requests(&mz->pio)) {
        if (cpu_interrupt(replay, mz->pio.vector))
            pio_acknowledge(&mz->pio);
        return now + 1;
    }
    if ((timer_armed && counter_output(replay, 2)) || (mz->drq_interrupts && replay->fdc.drq)) {
        cpu_interrupt(replay, 0xFF);
        return now + 1;
    }
    return MIN(timer_armed || mz->pio.enabled ? now + LINE_T_STATES : NEVER,
               mz->drq_interrupts ? wd_next_change(&replay->fdc) : NEVER);
}

static void reti(Replay *replay)
{
    Mz800 *mz = replay->board;
    pio_reti(&mz->pio);
}

static bool fetch(Replay *replay, uint16_t address)
{
    const Mz800 *mz = replay->board;
    const Cpu *cpu = &replay->cpu;
    const Cell *page = cpu->readable[address / CPU_PAGE];
    if (page == mz->ram + address / CPU_PAGE * CPU_PAGE)
        return cpm_console_fetch(replay, address);
    if (page != mz->rom && cpu->writable[address / CPU_PAGE] == page)
        watch_wild_fetch(replay, "video memory", cpu_cell(cpu, address));
    else if (address == 0)
        watch_end(replay, OUTCOME_CRASHED, "restarts the machine from %04Xh", cpu->previous_pc);
    return false;
}

static const char *port_name(const Replay *replay, uint8_t port)
{
    (void)replay;
    return symbol_name(ports, port);
}

static bool start(Replay *replay, Error *error)
{
    const Span rom = replay->options.rom;
    if (rom.size && rom.size != ROM_SIZE)
        return FAIL(error, "an MZ-800 ROM has %d bytes, and this one has %zu", ROM_SIZE, rom.size);
    Mz800 *mz = replay->board = ARENA_NEW(replay->arena, Mz800);
    mz->ram = cpu_new_memory(replay->arena, CPU_ADDRESSES, (Span){0}, CELL_UNWRITTEN);
    mz->rom = cpu_new_memory(replay->arena, ROM_SIZE, rom, CELL_NO_ROM);
    mz->video = cpu_new_memory(replay->arena, VIDEO_SIZE, (Span){0}, CELL_UNWRITTEN);
    mz800_page(replay, (MzPaging){.monitor = true, .upper = true, .display_mode = MODE_MZ700});
    cpu_trap(&replay->cpu, UPPER_ADDRESS, MAPPED_DEVICES, TRAP_READ | TRAP_WRITE);
    cpu_trap(&replay->cpu, GRAPHICS_ADDRESS, GRAPHICS_SIZE, TRAP_FETCH);
    cpu_trap(&replay->cpu, 0, 1, TRAP_FETCH);
    cpm_console_start(replay);
    mz800_boot(replay);
    return true;
}

const Machine mz800_machine = {
    .name = "mz800",
    .title = "Sharp MZ-800",
    .clock_hz = CLOCK_HZ,
    .claim = mz800_claim,
    .start = start,
    .in = in,
    .out = out,
    .tick = tick,
    .fetch = fetch,
    .read = read_mapped,
    .write = write_mapped,
    .address_name = cpm_address_name,
    .port_name = port_name,
    .gateway = cpm_gateway,
    .reti = reti,
};
