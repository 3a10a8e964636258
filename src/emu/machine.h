/* What a replay is made of, and what each kind of machine must supply. Private to src/emu. */
#pragma once

#include "emu/audit.h"
#include "emu/console.h"
#include "emu/cpu.h"
#include "emu/keyboard.h"
#include "emu/watch.h"
#include "emu/wd179x.h"

typedef struct Machine {
    const char *name, *title;
    uint32_t clock_hz; /* 0 if it is only recognised, and `start` does all that can be done */

    /* Whether the image is for this machine. If so, may change the replay's `disk` and `survey`. */
    bool (*claim)(Replay *replay);

    /* Does what the ROM would, up to the boot code's first instruction. False for a wrong ROM. */
    bool (*start)(Replay *replay, Error *error);

    uint8_t (*in)(Replay *replay, uint16_t port);
    void (*out)(Replay *replay, uint16_t port, uint8_t value);

    /* Raises interrupts, and says when it next needs to. It may be called sooner. */
    uint64_t (*tick)(Replay *replay);

    /* At trapped addresses. `fetch` returns true if it has done the instruction's work itself. */
    bool (*fetch)(Replay *replay, uint16_t address);
    uint8_t (*read)(Replay *replay, uint16_t address, uint8_t value);
    void (*write)(Replay *replay, uint16_t address, uint8_t value);

    /* Names for the disassembly; NULL where there is none. */
    const char *(*address_name)(const Replay *replay, uint16_t address);
    const char *(*port_name)(const Replay *replay, uint8_t port);
    const struct Gateway *(*gateway)(const Replay *replay, uint16_t address);

    /* These may be NULL. */
    void (*reti)(Replay *replay);
    void (*screen)(const Replay *replay, ZxScreen *out);
} Machine;

extern const Machine mz800_machine, didaktik_machine, beta_machine, atari_machine;

struct Replay {
    Arena *arena;
    const Image *image;
    const Disk *disk;     /* with tracks; or NULL */
    const Survey *survey; /* of the file system on it; or NULL */
    ReplayOptions options;
    ReplayStatus status;
    StoreRangeList named; /* what a boot that cannot be run says that it would read */

    const Machine *machine;
    void *board; /* the machine's own state */
    Wd179x fdc;
    Keyboard keyboard;
    Console console;
    Audit audit;
    Watch watch;
    Cpu cpu;
};

/* A name from a manual. Tables of them end with a NULL name. */
typedef struct Symbol {
    uint16_t value;
    const char *name;
} Symbol;

/* One address through which a system offers numbered functions. */
typedef struct Gateway {
    const char *system; /* "BDOS" */
    bool number_in_a;   /* otherwise in C */
    const char *(*function_name)(uint8_t number);
} Gateway;

/* A routine of a ROM that we do not have. Tables of them end with a NULL name. */
typedef struct Service {
    uint16_t key; /* its address, or its number */
    const char *name;
    void (*run)(Replay *replay); /* NULL if we only know its name */
} Service;

const char *symbol_name(const Symbol *table, uint16_t value);
const Service *service_find(const Service *table, uint16_t key);
const char *service_name(const Service *table, uint16_t key);

static inline uint64_t machine_now(const Replay *replay)
{
    return replay->status.t_states;
}

static inline uint64_t machine_seconds(const Replay *replay, uint64_t seconds)
{
    return seconds * replay->status.clock_hz;
}

/* The BASIC program to start: the user's choice, or the one that the DOS looks for. */
static inline const char *machine_program(const Replay *replay, const char *usual)
{
    return replay->options.program ? replay->options.program : usual;
}

/* Whether the disk's file system has that permanent name. */
bool machine_has_filesystem(const Replay *replay, const char *name);

/* The controller's registers, for a port. A byte of a sector is traced on into memory. */
uint8_t machine_fdc_read(Replay *replay, WdRegister which);
void machine_fdc_write(Replay *replay, WdRegister which, uint8_t value);
