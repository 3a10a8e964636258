/* What the Beta Disk and the Didaktik have in common: a Spectrum 128 in its 48K BASIC. */
#pragma once

#include "emu/machine.h"

enum {
    SPECTRUM_CLOCK_HZ = 3500000,
    SPECTRUM_BANK = 0x4000,
    SPECTRUM_BANKS = 8,
    SPECTRUM_IM1_HANDLER = 0x0038,
};

/* The first member of each interface's own state. */
typedef struct Spectrum {
    Cell *banks[SPECTRUM_BANKS];
    Cell *basic_rom, *dos_rom;
    uint8_t *picture; /* room for replay_screen */
    bool has_basic, basic_is_opense;
    bool has_dos_rom; /* the user's own, which then runs in place of the routines in C */
    bool dos_paged;

    uint8_t paging, border;
    uint8_t sound_register, sound[16];
    bool scan_is_routine; /* the next keyboard scan is only the ROM's interrupt handler's */
    uint16_t interrupted_at;
    bool program_ended;
    const char *dos_error; /* that a DOS routine raised, in words; or NULL */
} Spectrum;

/* Makes the memory. False if the user's ROM will not do. */
bool spectrum_start(Replay *replay, Spectrum *zx, Error *error);

/* True if there is a BASIC. If not, ends the replay and says how to get one. */
bool spectrum_require_basic(Replay *replay);

void spectrum_page_dos(Replay *replay, bool in);

/* For a Machine, or for its own functions to fall back on. */
uint8_t spectrum_in(Replay *replay, uint16_t port);
void spectrum_out(Replay *replay, uint16_t port, uint8_t value);
uint64_t spectrum_tick(Replay *replay);
bool spectrum_fetch(Replay *replay, uint16_t address);
uint8_t spectrum_read(Replay *replay, uint16_t address, uint8_t value);
void spectrum_screen(const Replay *replay, ZxScreen *out);
const char *spectrum_port_name(uint8_t port);

/* A routine of the DOS ROM, done in C; or the end of the replay, if it is not in the table. */
void spectrum_serve(Replay *replay, const Service *table, const char *rom, uint16_t address);

/* A service for SPECTRUM_IM1_HANDLER in a ROM that does nothing there. */
void spectrum_dismiss_interrupt(Replay *replay);
