/* The Sharp MZ-800's own state, shared by its hardware, its boot step and its CP/M console. */
#pragma once

#include "emu/machine.h"
#include "emu/sharp/pit8253.h"
#include "emu/sharp/z80pio.h"

enum {
    CPM_BIOS_ENTRIES = 17,
    CPM_JUMP_SIZE = 3,
};

typedef struct MzPaging {
    bool monitor; /* ROM at 0000 */
    bool font;    /* ROM at 1000 */
    bool video;
    bool upper; /* ROM at E000; in MZ-700 mode also the text screen and the devices */
    bool upper_locked;
    uint8_t display_mode;
} MzPaging;

/* The entry points that a resident program would change. */
typedef struct CpmVectors {
    uint8_t bios[CPM_BIOS_ENTRIES * CPM_JUMP_SIZE];
    uint16_t bdos;
    uint8_t interrupt_page;
} CpmVectors;

typedef struct CpmConsole {
    uint16_t bios; /* 0 until it is found */
    bool entered;  /* by a cold start */
    bool vectors_known, vectors_reported;
    CpmVectors vectors;

    bool in_conin;
    CpuState caller; /* as CONIN was entered */
    uint16_t return_address;
    MzPaging caller_paging;
} CpmConsole;

typedef struct Mz800 {
    Cell *ram, *rom, *video;
    MzPaging paging;
    uint8_t drive;
    bool drq_interrupts;
    uint8_t ppi_a, ppi_c; /* the 8255's outputs */
    PitCounter counters[3];
    PioPort pio;
    CpmConsole cpm;
} Mz800;

void mz800_page(Replay *replay, MzPaging paging);

/* The ROM's boot step. */
bool mz800_claim(Replay *replay);
void mz800_boot(Replay *replay);

/* CP/M's console, found and served at the BIOS's jump table. */
void cpm_console_start(Replay *replay);
bool cpm_console_fetch(Replay *replay, uint16_t address);
void cpm_console_tick(Replay *replay);
const char *cpm_address_name(const Replay *replay, uint16_t address);
const Gateway *cpm_gateway(const Replay *replay, uint16_t address);
