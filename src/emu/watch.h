/* Watches the processor, and decides how the boot has turned out. */
#pragma once

#include "emu/cpu.h"

/* Something that the guest relied on and that we do not emulate faithfully. */
typedef enum Doubt {
    DOUBT_NONE,
    DOUBT_PORT,
    DOUBT_ABSENT_ROM,  /* it read data from there */
    DOUBT_GAPS,        /* it read a whole track, whose gaps we make up */
    DOUBT_OTHER_BASIC, /* it used a part of the BASIC ROM in which OpenSE may differ */
} Doubt;

typedef struct Watch {
    uint64_t deadline;
    uint16_t frame_counter; /* the address of three bytes that count by themselves; or 0 */

    const char *waiting_place; /* " at the BASIC prompt"; or NULL */

    Doubt doubt; /* the latest */
    uint16_t doubt_about;
    uint64_t doubt_time;

    bool progress; /* since the last tick */
    uint64_t state_time, state_hash;
    CpuState state;

    uint32_t wildness;
    Moment wild_moment;
    const char *wild_deed; /* the first wild jump, in words; or NULL */
    bool wild_reported;
} Watch;

/* Allows the replay its time limit, from now. */
void watch_allow_time(Replay *replay);

/* Returns when it is next due. */
uint64_t watch_tick(Replay *replay);

/* For the processor: at TRAP_REPEAT, and before it runs a cell that is not sound. */
void watch_compare_state(Replay *replay);
void watch_odd_fetch(Replay *replay, Cell cell);

/* Before the processor runs memory that is no place for code: "video memory". */
void watch_wild_fetch(Replay *replay, const char *place, Cell cell);

void watch_doubt(Replay *replay, Doubt doubt, uint16_t about);

/* The guest did something that a hung one would not: printed, or looked at a clock. */
void watch_progress(Replay *replay);
void watch_key_poll(Replay *replay, bool blocked);

/*
 * Ends the replay, unless it has ended. The text says what the boot did: "halts at 00A5h". A hang
 * or a crash becomes a finding; or, if the emulator may be the cause, an inconclusive outcome.
 */
PRINTF_LIKE(3, 4) void watch_end(Replay *replay, Outcome outcome, const char *format, ...);

/* Ends it as inconclusive, for want of a routine. `name` may be NULL. */
void watch_needs_routine(Replay *replay, const char *rom, uint16_t address, const char *name);
