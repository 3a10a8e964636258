/*
 * Spectrum BASIC, as a DOS sees it: its variables, and starting a program. Only addresses that
 * OpenSE shares with the original are used.
 */
#pragma once

#include "emu/zx/spectrum.h"

enum {
    SYSVAR_LAST_K = 0x5C08,
    SYSVAR_ERR_NR = 0x5C3A,
    SYSVAR_FLAGS = 0x5C3B,
    SYSVAR_ERR_SP = 0x5C3D,
    SYSVAR_NEWPPC = 0x5C42,
    SYSVAR_NSPPC = 0x5C44,
    SYSVAR_PPC = 0x5C45,
    SYSVAR_SUBPPC = 0x5C47,
    SYSVAR_VARS = 0x5C4B,
    SYSVAR_CHANS = 0x5C4F,
    SYSVAR_CURCHL = 0x5C51,
    SYSVAR_PROG = 0x5C53,
    SYSVAR_DATADD = 0x5C57,
    SYSVAR_E_LINE = 0x5C59,
    SYSVAR_K_CUR = 0x5C5B,
    SYSVAR_CH_ADD = 0x5C5D,
    SYSVAR_WORKSP = 0x5C61,
    SYSVAR_STKBOT = 0x5C63,
    SYSVAR_STKEND = 0x5C65,
    SYSVAR_FRAMES = 0x5C78,
    SYSVAR_END = 0x5CB6,

    BASIC_ERROR_RESTART = 0x0008,
    BASIC_IM1_HANDLER_END = 0x0053,
    BASIC_PROGRAM_END = 0x1303,
};

/* Runs the ROM from reset to its editor, if there is one. False if it never gets there. */
bool basic_start_up(Replay *replay, Error *error);

/* Moves the channels and the program up, for a DOS's own variables. */
void basic_reserve(Replay *replay, uint16_t size);

/* Where a program of that size is to be loaded. False, and the replay ends, if it cannot fit. */
bool basic_place_program(Replay *replay, uint16_t size, uint16_t *address);

/* Makes what was loaded there the program, and runs it from a line; past the last, just ends. */
void basic_run_program(Replay *replay, uint16_t size, uint16_t lines_size, uint16_t line);

/* Runs one line of tokens, as if it had been typed. */
void basic_run_line(Replay *replay, Span tokens);

/* Goes on after a statement that a DOS has done, and which ends at that address. */
void basic_resume(Replay *replay, uint16_t address);

/* Raises an error, as RST 8 does. */
void basic_raise(Replay *replay, uint8_t number);

/* Before each instruction in the ROM: sees printing, keyboard scans and the program's end. */
void basic_watch(Replay *replay, uint16_t address);

/* Whether the ROM's instruction that is reading FLAGS is waiting for a key. */
bool basic_is_testing_for_key(const Replay *replay);

/* Of the routines that programs commonly use and that OpenSE keeps; or NULL. */
const char *basic_entry_name(uint16_t address);

/* Does what the original has at an address that programs borrow, if OpenSE lacks it. */
bool basic_stand_in(Replay *replay, uint16_t address);

/* Calls a routine unobserved, and leaves its results in the registers. False if it raised. */
bool basic_call(Replay *replay, uint16_t address);
