/*
 * The WD1793, 2793 and 2797 floppy controllers, with one drive.
 *
 * Nothing happens between calls. Each takes the time in T-states, which must not go back, and
 * first catches up with all that the chip would have done by then.
 */
#pragma once

#include "emu/floppy.h"

#define NEVER UINT64_MAX

typedef enum WdRegister {
    WD_COMMAND, /* reads as the status */
    WD_TRACK,
    WD_SECTOR,
    WD_DATA,
} WdRegister;

/* Each is also its command byte, with no flags. */
typedef enum WdCommand {
    WD_RESTORE = 0x00,
    WD_SEEK = 0x10,
    WD_STEP = 0x20,
    WD_STEP_IN = 0x40,
    WD_STEP_OUT = 0x60,
    WD_READ_SECTOR = 0x80,
    WD_WRITE_SECTOR = 0xA0,
    WD_READ_ADDRESS = 0xC0,
    WD_FORCE_INTERRUPT = 0xD0,
    WD_READ_TRACK = 0xE0,
    WD_WRITE_TRACK = 0xF0,
} WdCommand;

enum {
    WD_FLAG_SIDE = 0x02,   /* 2797: the side line. Others: compare the header's head byte... */
    WD_FLAG_LENGTH = 0x08, /* 2797: the usual sector lengths. Others: ...with this */
    WD_FLAG_LOAD_HEAD = 0x08,
};

enum {
    WD_BUSY = 0x01,
    WD_DRQ = 0x02,
    WD_INDEX = 0x02, /* type I */
    WD_LOST_DATA = 0x04,
    WD_TRACK_0 = 0x04, /* type I */
    WD_CRC_ERROR = 0x08,
    WD_NOT_FOUND = 0x10,
    WD_DELETED_MARK = 0x20,
    WD_HEAD_LOADED = 0x20, /* type I */
    WD_NOT_READY = 0x80,
};

typedef enum WdNews {
    WD_BEGAN,
    WD_DELIVERING, /* the first byte of `data_from` was taken */
    WD_WROTE,      /* `record` */
    WD_FORMATTED,
    WD_ENDED,
    WD_CUT_SHORT, /* by Force Interrupt, which then begins and ends itself */
} WdNews;

/* What the machine's own latch decides. */
typedef struct WdLines {
    bool selected, motor;
    uint8_t side; /* a 2797 drives this line itself */
} WdLines;

typedef struct Wd179x Wd179x;

/* Start with all zeros, and set the first group. */
struct Wd179x {
    Floppy *floppy;
    uint32_t clock_hz;
    bool is_2797;
    void (*observer)(void *context, WdNews news); /* or NULL */
    void *context;

    WdLines lines;
    uint8_t cylinder; /* where the head is, whatever the track register says */

    uint8_t command, track, sector, data, status;
    bool drq, intrq;
    bool transfer_status; /* the status is that of type II or III */
    bool head_loaded, stepping_out;
    uint8_t interrupt_on; /* the conditions of the last Force Interrupt */

    void (*next)(Wd179x *wd); /* what the chip does when it is `due`; NULL while idle */
    uint64_t due, synced, give_up;
    uint32_t steps, sectors_done;
    Record *record;    /* under the head */
    Record *data_from; /* that the byte in the data register came from, or NULL */
    bool delivering;
    uint32_t size, at, crc_bytes;
    uint8_t field[2 * FLOPPY_TURN];
};

uint8_t wd_read(Wd179x *wd, uint64_t now, WdRegister which);
void wd_write(Wd179x *wd, uint64_t now, WdRegister which, uint8_t value);
void wd_set_lines(Wd179x *wd, uint64_t now, WdLines lines);

/* Brings `drq`, `intrq` and the rest up to date. */
void wd_sync(Wd179x *wd, uint64_t now);

/* When `drq` or `intrq` may next change by itself; or NEVER. */
uint64_t wd_next_change(const Wd179x *wd);

static inline bool wd_busy(const Wd179x *wd)
{
    return wd->next != NULL;
}

WdCommand wd_decode(uint8_t command);
const char *wd_command_name(uint8_t command);

/* How the last command ended, in words. */
const char *wd_result_name(const Wd179x *wd);
