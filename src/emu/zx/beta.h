/* The Beta Disk interface's own state, shared by its hardware and by TR-DOS done in C. */
#pragma once

#include "emu/rom_disk.h"
#include "emu/zx/spectrum.h"

enum {
    BETA_PORT_COMMAND = 0x1F,
    BETA_PORT_TRACK = 0x3F,
    BETA_PORT_SECTOR = 0x5F,
    BETA_PORT_DATA = 0x7F,
    BETA_PORT_SYSTEM = 0xFF,

    BETA_HEAD_0 = 0x10,
    BETA_READY = 0x3C, /* out of reset, with the head loaded, on side 0 */

    TRDOS_WRITING = 0x5CCE,
    TRDOS_FAILURES = 0x5CD6,
    TRDOS_SYSTEM_COPY = 0x5D16, /* what was last sent to the system port */
    TRDOS_BUFFER = 0x5D25,
};

typedef struct Beta {
    Spectrum zx;
    bool one_sided;
} Beta;

/* trdos.c: the documented entries, 3D03h and 3D13h. */
void trdos_set_variables(Replay *replay);
void trdos_boot(Replay *replay);
void trdos_do_statement(Replay *replay);
void trdos_do_function(Replay *replay);
const char *trdos_function_name(uint8_t number);

/* Moves B sectors to or from HL, going on from the last one. */
void trdos_transfer(Replay *replay, bool writing);

/* Selects the side and seeks, for a track counted as TR-DOS counts them. */
RomPlace trdos_seek(Replay *replay, uint8_t track);

/* True if there were no errors. Otherwise ends the replay, where TR-DOS would stop and ask. */
bool trdos_check(Replay *replay, uint8_t errors, RomPlace place);

/* trdos_routines.c: every address in the ROM that is served. */
extern const Service trdos_routines[];
