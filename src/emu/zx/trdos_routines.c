/*
 * Code in RAM cannot reach the Beta Disk's ports. So a loader pushes the address of a few useful
 * instructions inside the ROM and jumps to 3D2Fh, which pages the ROM in and returns to them. These
 * are the fragments that loaders use, at their addresses in TR-DOS 5.03 and 5.04T.
 */
#include "emu/zx/trdos.h"

enum {
    PUMP_T_STATES = 40,
    ROM_AWAIT_END = 0x3D9C,
};

static void send_a(Replay *replay, uint8_t port)
{
    Cpu *cpu = &replay->cpu;
    cpu->site = cpu_peek16(cpu, cpu_get(cpu, regSP));
    replay->machine->out(replay, port, cpu_high(cpu, regAF));
}

static void to_port_c(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    cpu->site = cpu_peek16(cpu, cpu_get(cpu, regSP));
    replay->machine->out(replay, cpu_get(cpu, regBC), cpu_high(cpu, regAF));
    rom_return(replay);
}

static void to_system(Replay *replay)
{
    send_a(replay, BETA_PORT_SYSTEM);
    rom_return(replay);
}

static void to_command(Replay *replay)
{
    send_a(replay, BETA_PORT_COMMAND);
    rom_return(replay);
}

static void to_track(Replay *replay)
{
    send_a(replay, BETA_PORT_TRACK);
    rom_return(replay);
}

static void choose_side(Replay *replay, bool upper)
{
    Cpu *cpu = &replay->cpu;
    const uint8_t system = cpu_peek(cpu, TRDOS_SYSTEM_COPY);
    cpu_set_high(cpu, regAF, upper ? system & ~BETA_HEAD_0 : system | BETA_READY);
    cpu_poke(cpu, TRDOS_SYSTEM_COPY, cpu_high(cpu, regAF));
    to_system(replay);
}

static void side_0(Replay *replay)
{
    choose_side(replay, false);
}

static void side_1(Replay *replay)
{
    choose_side(replay, true);
}

/* With INTRQ up, as the fragments leave it. False if it never will be, so that the wait goes on. */
static bool leave_at_end(Replay *replay)
{
    const Wd179x *fdc = &replay->fdc;
    rom_await_idle(replay);
    if (fdc->intrq) {
        cpu_set(&replay->cpu, regAF, 0x8000 | CPU_SIGN);
        rom_return(replay);
    }
    return fdc->intrq;
}

static void await_end(Replay *replay)
{
    leave_at_end(replay);
}

static void command_and_wait(Replay *replay)
{
    send_a(replay, BETA_PORT_COMMAND);
    cpu_set(&replay->cpu, regPC, ROM_AWAIT_END);
}

static void restore(Replay *replay)
{
    cpu_set_high(&replay->cpu, regAF, WD_RESTORE | WD_FLAG_LOAD_HEAD);
    command_and_wait(replay);
}

static void seek(Replay *replay)
{
    send_a(replay, BETA_PORT_DATA);
    cpu_set_high(&replay->cpu, regAF, cpu_high(&replay->cpu, regBC) | WD_SEEK | WD_FLAG_LOAD_HEAD);
    command_and_wait(replay);
}

static void seek_track(Replay *replay)
{
    trdos_seek(replay, cpu_high(&replay->cpu, regAF));
    rom_return(replay);
}

static void pump(Replay *replay, bool writing)
{
    while (rom_await_byte(replay)) {
        rom_move_byte(replay, writing);
        replay->status.t_states += PUMP_T_STATES;
        if (machine_now(replay) >= replay->watch.deadline)
            return;
    }
    leave_at_end(replay);
}

static void read_data(Replay *replay)
{
    pump(replay, false);
}

static void write_data(Replay *replay)
{
    pump(replay, true);
}

static void pump_or_time_out(Replay *replay, bool writing)
{
    wd_sync(&replay->fdc, machine_now(replay));
    if (wd_busy(&replay->fdc) || replay->fdc.intrq)
        pump(replay, writing);
    else
        rom_return(replay);
}

static void read_data_in_time(Replay *replay)
{
    pump_or_time_out(replay, false);
}

static void write_data_in_time(Replay *replay)
{
    pump_or_time_out(replay, true);
}

static void drop_data(Replay *replay)
{
    while (rom_await_byte(replay))
        machine_fdc_read(replay, WD_DATA);
    if (leave_at_end(replay))
        cpu_enable_interrupts(&replay->cpu, true);
}

static void read_sector(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    const Wd179x *fdc = &replay->fdc;
    const RomPlace place = {fdc->cylinder, fdc->lines.side, (uint8_t)(cpu_low(cpu, regDE) + 1)};
    RomSector sector;
    cpu->site = cpu_peek16(cpu, cpu_get(cpu, regSP));
    if (!trdos_check(replay, rom_read(replay, place, &sector), place))
        return;
    rom_store(replay, cpu_get(cpu, regHL), &sector, sector.size);
    rom_return(replay);
}

static void go_on_transferring(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    cpu->site = cpu_peek16(cpu, cpu_get(cpu, regSP));
    trdos_transfer(replay, cpu_peek(cpu, TRDOS_WRITING));
    rom_return(replay);
}

/* The end of FORMAT's verifying loop, and a loader's only way to learn that a read has failed. */
static void read_and_count_failure(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    cpu_set(cpu, regAF, WD_READ_SECTOR << 8);
    const uint16_t loop_counter = cpu_pop(cpu);
    send_a(replay, BETA_PORT_COMMAND);
    pump(replay, false);
    if (machine_fdc_read(replay, WD_COMMAND) & ~WD_NOT_READY)
        cpu_poke(cpu, TRDOS_FAILURES, cpu_peek(cpu, TRDOS_FAILURES) + 1U);
    cpu_set(cpu, regBC, loop_counter);
}

/* Only its way out for a status with no error; the other leads deep into the ROM. */
static void check_status(Replay *replay)
{
    Cpu *cpu = &replay->cpu;
    const uint8_t status = machine_fdc_read(replay, WD_COMMAND);
    if (status & ~WD_NOT_READY) {
        watch_needs_routine(replay, "the TR-DOS ROM", cpu->pc, "handle a disk error");
        return;
    }
    cpu_set_high(cpu, regBC, status);
    cpu_set(cpu, regAF, CPU_ZERO);
    rom_return(replay);
}

const Service trdos_routines[] = {
    {SPECTRUM_IM1_HANDLER, "interrupt", spectrum_dismiss_interrupt},
    {0x1E3A, "A to the track register", to_track},
    {0x1E75, "go on reading or writing B sectors", go_on_transferring},
    {0x1FEB, "side 0", side_0},
    {0x1FF3, "A to the system port", to_system},
    {0x1FF6, "side 1", side_1},
    {0x2090, "read a sector, counting a failure", read_and_count_failure},
    {0x2A53, "A to port C", to_port_c},
    {0x2F1B, "read sector E+1", read_sector},
    {0x2F57, "command A, and wait", command_and_wait},
    {0x2F65, "restore", restore},
    {0x2FC3, "A to the command register", to_command},
    {0x3D00, "TR-DOS command line", NULL},
    {0x3D03, "TR-DOS command from BASIC", trdos_do_statement},
    {0x3D13, "TR-DOS function C", trdos_do_function},
    {0x3D2F, "TR-DOS: go to the address on the stack", rom_return},
    {0x3D30, "TR-DOS: go to the address on the stack", rom_return},
    {0x3D98, "restore", restore},
    {0x3D9A, "command A, and wait", command_and_wait},
    {ROM_AWAIT_END, "wait for INTRQ", await_end},
    {0x3E44, "seek cylinder A", seek},
    {0x3E63, "seek track A", seek_track},
    {0x3EF5, "wait for INTRQ, dropping data", drop_data},
    {0x3F33, "check the status", check_status},
    {0x3FBA, "write data, with a time-out", write_data_in_time},
    {0x3FCA, "write data", write_data},
    {0x3FD5, "read data, with a time-out", read_data_in_time},
    {0x3FD7, "read data, with a time-out", read_data_in_time},
    {0x3FE5, "read data", read_data},
    {0, NULL, NULL},
};
