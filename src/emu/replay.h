/*
 * A disk's boot, run on an emulated machine. Time is counted in T-states and never read from a
 * clock, so a replay is repeatable, and it always ends. Nothing is written to the image.
 *
 *     Replay *replay = replay_start(arena, image, &options, &error);
 *     while (replay_run(replay, slice) != REPLAY_ENDED)
 *         ...draw replay_console() or replay_screen()...
 *     replay_add_findings(replay, image);
 */
#pragma once

#include "content/zx_screen.h"
#include "repair/plan.h"

enum {
    REPLAY_DEFAULT_SECONDS = 60,
};

typedef struct Replay Replay;

typedef enum Outcome {
    OUTCOME_RUNNING,
    OUTCOME_BOOTED, /* and waiting for a key */
    OUTCOME_HUNG,
    OUTCOME_CRASHED,
    OUTCOME_INCONCLUSIVE, /* the emulator is the limit, not the disk */
    OUTCOME_NOT_BOOTABLE, /* the disk has nothing that the machine would start */
} Outcome;

/* A command that the controller was given, or a ROM service that was done in its place. */
typedef struct DiskEvent {
    Moment moment;
    const char *what;   /* "Read Sector", "TR-DOS: read sectors" */
    const char *result; /* "ok", "record not found"; NULL while it is under way */
    uint8_t command;    /* the controller's */
    bool is_service;    /* then there is no command, and the result is "" */
} DiskEvent;

typedef VEC(DiskEvent) DiskLog;

/* Called as things happen. Either function may be NULL. */
typedef struct Tracer {
    void (*event)(void *context, const Replay *replay, const DiskEvent *event); /* once over */
    void (*instruction)(void *context, const Replay *replay); /* before the one at PC */
    void *context;
} Tracer;

typedef struct ReplayOptions {
    uint32_t seconds;    /* emulated; 0 is REPLAY_DEFAULT_SECONDS */
    Span rom;            /* the user's own, for whichever machine the disk needs; or empty */
    Span basic;          /* OpenSE BASIC; or empty */
    const char *program; /* a Spectrum's BASIC program to start, if not `boot` or `run`; or NULL */
    Tracer tracer;
} ReplayOptions;

/*
 * `image` must be readable, examined to DEPTH_FILES or deeper, and outlive the replay. NULL only
 * if the ROM does not suit the machine. A disk that cannot be started gives a replay that has
 * already ended, and says why.
 */
Replay *replay_start(Arena *arena, const Image *image, const ReplayOptions *options, Error *error);

typedef enum Pause {
    REPLAY_SLICE_OVER,
    REPLAY_BREAKPOINT, /* PC is at it; the next run goes on from there */
    REPLAY_ENDED,      /* there is an outcome */
} Pause;

/* Runs for about that many T-states. */
Pause replay_run(Replay *replay, uint64_t t_states);

/* One instruction, interrupt or ROM service. */
Pause replay_step(Replay *replay);

void replay_set_breakpoint(Replay *replay, uint16_t address, bool set);
bool replay_has_breakpoint(const Replay *replay, uint16_t address);

/*
 * Queues ASCII keys, with '\r' for Enter. Each is pressed when the machine next waits for one. A
 * replay that ended as OUTCOME_BOOTED runs again.
 */
void replay_type(Replay *replay, Span keys);

/* A sector that the boot changed or made, as it is at this moment. */
typedef struct WrittenSector {
    uint8_t cyl, head, id;
    bool on_hard_disk; /* then it has this number instead */
    uint32_t lba;
    Span before, after; /* as the image would hold them; empty where there is no such sector */
    const char *owner;  /* "the directory", "GAME.COM"; or NULL */
} WrittenSector;

typedef VEC(WrittenSector) WrittenList;

typedef struct ReplayStatus {
    const char *machine; /* permanent: "mz800", "didaktik", "beta", "atari"; or "none" */
    const char *title;   /* "Sharp MZ-800" */
    Outcome outcome;
    const char *sentence; /* the outcome in plain words: no capital to start, no full stop */
    bool has_cpu;         /* false if nothing was run: registers and memory then read as 0 */
    uint64_t t_states;
    uint32_t clock_hz; /* never 0 */
    uint32_t sectors_read, sectors_written;
    FactList facts; /* how it was started: the boot record, the file, the ROMs */
    FindingList findings;
    DiskLog log; /* the first REPLAY_LOG_LIMIT events; a Tracer sees them all */
} ReplayStatus;

enum {
    REPLAY_LOG_LIMIT = 20000,
};

/* Always current. */
NEVER_NULL const ReplayStatus *replay_status(const Replay *replay);

/* Permanent: "booted", "hung", "crashed", "inconclusive", "not-bootable"; and "running". */
const char *outcome_name(Outcome outcome);

/* What was printed, in ASCII with '\n' ending lines and no escape sequences. Holds until a run. */
NEVER_NULL const char *replay_console(const Replay *replay);

/* False if the machine is no Spectrum. */
bool replay_screen(const Replay *replay, ZxScreen *out);

typedef struct Registers {
    uint16_t af, bc, de, hl, ix, iy, sp, pc;
    uint16_t af2, bc2, de2, hl2;
    uint8_t i, r, interrupt_mode;
    bool interrupts_enabled, halted;
} Registers;

Registers replay_registers(const Replay *replay);

/* As the processor would read it now, but disturbing nothing. */
uint8_t replay_peek(const Replay *replay, uint16_t address);

typedef struct Instruction {
    uint16_t address;
    uint8_t size, bytes[4];
    char text[32];  /* "CALL #0005" */
    char label[48]; /* the name of this address, or "": "BIOS CONOUT" */
    char note[64];  /* the name of what it calls or touches, or "": "BDOS 9: print string" */
} Instruction;

Instruction replay_disassemble(const Replay *replay, uint16_t address);

/* The difference that the boot's writes would have made, in the order of the disk. */
WrittenList replay_written(Arena *arena, const Replay *replay);

/* The parts of the disk's store that the boot has read, in order and joined up. */
StoreRangeList replay_ranges_read(Arena *arena, const Replay *replay);

/* Puts the findings so far on the image, in place of any earlier replay's, and judges it again. */
void replay_add_findings(const Replay *replay, Image *image);
