/* Disks that boot, with code of our own: see z80.h for how it is written. */
#pragma once

#include "builder/builder.h"

enum {
    BOOT_LOADER_ADDRESS = 0x1200,
};

/*
 * Routines for an MZ-800 loader to end with. `read` and `write` move sector E of cylinder D, side
 * 0, at HL, which they advance; `command` gives the controller A and waits until it is idle.
 */
extern const char boot_mz800_driver[];

/* A P-CP/M data disk whose boot track holds that loader. Its sectors' states may be changed. */
NEVER_NULL Disk *boot_mz800_loader(Arena *arena, const char *loader);

/*
 * The same, with a loader that starts SYSTEM.SYS: a CP/M jump table, and a prompt at which Enter
 * lists the directory. `start_up` runs after the greeting, and may use the driver.
 */
NEVER_NULL Disk *boot_mz800_system(Arena *arena, const char *start_up);

typedef enum BootDos {
    BOOT_TRDOS,
    BOOT_MDOS,
} BootDos;

/* A blank disk of that DOS. */
NEVER_NULL Builder *boot_spectrum_disk(Arena *arena, BootDos dos);

/* Saves a program of one line of tokens, which starts itself. */
void boot_save_basic(Builder *builder, const char *name, Span line);

/* Saves a program that does nothing but call that machine code, which it carries. */
void boot_save_launcher(Builder *builder, const char *name, const char *source);

void boot_save_code(Builder *builder, const char *name, uint16_t address, Span bytes);
