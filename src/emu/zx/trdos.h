/* TR-DOS, done in C. It keeps its state where the real one does, in the Spectrum's memory. */
#pragma once

#include "emu/zx/beta.h"
#include "emu/zx/statement.h"
#include "formats/fs/trdos/trdos.h"

enum {
    TYPE_ONE_SIDED = 0x18, /* and 19h */

    ENTRIES_A_SECTOR = TRDOS_SECTOR_SIZE / TRDOS_ENTRY_SIZE,
    AT_TRACK = 15,
    AUTOSTART_SIZE = 4,
    AUTOSTART_MARK = 0xAA80,

    VAR_HOOK = 0x5CC2, /* a RET, through which TR-DOS calls BASIC; loaders catch errors here */
    VAR_DRIVE_TYPES = 0x5CC8,
    VAR_ENTRY = 0x5CDD,
    VAR_NEXT_SECTOR = 0x5CF4,
    VAR_NEXT_TRACK = 0x5CF5,
    VAR_DRIVE = 0x5CF6,
    VAR_STEP_RATES = 0x5CFA,
    VAR_BUFFER = 0x5D00,
    VAR_SECTOR = 0x5CFF,
    VAR_NAME_LENGTH = 0x5D06,
    VAR_ERROR = 0x5D0F,
    VAR_STARTED = 0x5D17,
    VAR_FOUND = 0x5D1E,

    OP_RET = 0xC9,
    NOT_FOUND = 0xFF,
    ERROR_NO_FILE = 1,
    LOAD_AS_SAVED = 0x00,
    LOAD_PART = 0x03,
};

typedef enum Loaded {
    LOADED_NOTHING,
    LOADED_BYTES,
    LOADED_PROGRAM, /* which is now running, so the caller is gone */
} Loaded;

/* trdos_files.c. Each that returns false has ended the replay. */
void trdos_set_variables(Replay *replay);
void trdos_boot(Replay *replay);
void trdos_select_side(Replay *replay, uint8_t head);

/* Selects the side and seeks, for a track counted as TR-DOS counts them. */
RomPlace trdos_seek(Replay *replay, uint8_t track);

/* True if there were no errors. With any, TR-DOS would stop and ask what to do. */
bool trdos_check(Replay *replay, uint8_t errors, RomPlace place);

/* Sectors are moved one after another, from a place that loaders go on from. */
void trdos_go_to(Replay *replay, uint8_t track, uint8_t sector);
bool trdos_read_next(Replay *replay, RomSector *out);
bool trdos_write_next(Replay *replay, Span bytes);
bool trdos_read_system_sector(Replay *replay, uint8_t sector, RomSector *out);
void trdos_read_disk_type(Replay *replay);

/* These work on the file that is named at VAR_ENTRY. */
void trdos_name_file(Replay *replay, Span name, uint8_t type);
DosFile trdos_named_file(const Replay *replay);
uint8_t trdos_find_named(Replay *replay, uint8_t entry[TRDOS_ENTRY_SIZE]);
Loaded trdos_load(Replay *replay, LoadTarget target, bool run);

/* Leaves a result for the caller. */
void trdos_finish(Replay *replay, uint8_t error);

/* trdos_basic.c */
void trdos_do_statement(Replay *replay);

/* trdos_functions.c */
void trdos_do_function(Replay *replay);
const char *trdos_function_name(uint8_t number);

/* Moves B sectors to or from HL, going on from the last one. */
void trdos_transfer(Replay *replay, bool writing);

/* trdos_routines.c: every address in the ROM that is served. */
extern const Service trdos_routines[];
