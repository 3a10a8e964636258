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
