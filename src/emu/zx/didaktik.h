/* The Didaktik D40 and D80's own state, shared by its hardware and by MDOS done in C. */
#pragma once

#include "emu/rom_disk.h"
#include "emu/zx/spectrum.h"
#include "formats/fs/mdos/entry.h"

enum {
    DIDAKTIK_RAM = 0x3800,
    DIDAKTIK_PAGE_OUT = 0x1700,
    DIDAKTIK_PORT_LATCH = 0x89,

    /* MDOS's variables, under the names that its manual gives them. */
    MDOS_DIRBUF = 0x3800,
    MDOS_AUXBUF = 0x3A00,
    MDOS_FATBUF = 0x3C00,
    MDOS_DRZONE = 0x3E00,
    MDOS_VNZONE = 0x3E30,
    MDOS_ACTDR = 0x3E6B,
    MDOS_FATEL = 0x3E6D,
    MDOS_ENTADR = 0x3E72,
    MDOS_FNZONE = 0x3E8A,
    MDOS_FILTYP = 0x3E94,
    MDOS_SYSMRK = 0x3EEF,
    MDOS_REASON = 0x3EF7, /* why it is being paged in */
    MDOS_DRIVE_RECORD = 12,
    MDOS_NO_FAT_SECTOR = 0xFF,
    MDOS_REASON_RETURN = 'O',
    MDOS_REASON_ERROR = 'E',
    MDOS_REASON_NONE = ' ',

    MDOS3_GATEWAY = 0x0024,
};

typedef struct Didaktik {
    Spectrum zx;
    Cell *ram;
    uint8_t latch;
    bool nmi_line;
    uint8_t saved_screen[ZX_SCREEN_SIZE];
    Table hard_disk; /* an LBA's record, by its place in the floppy's list plus one */
} Didaktik;

void didaktik_page(Replay *replay, bool in);
void didaktik_set_latch(Replay *replay, uint8_t latch);

/* mdos_files.c. Each that returns false has raised the MDOS error, or ended the replay. */

typedef enum MdosError {
    MDOS_FILE_NOT_FOUND = 27,
    MDOS_NOT_MDOS = 32,
    MDOS_DISK_FAULT = 59,
    MDOS_BAD_FAT = 52,
} MdosError;

void mdos_raise(Replay *replay, uint8_t error);
void mdos_set_variables(Replay *replay);

/* The address of a drive's record, and the sectors on each of its tracks. */
uint16_t mdos_drive_record(uint8_t drive);
uint8_t mdos_track_sectors(const Replay *replay);

/* Starts a drive's motor, and says where a track and a sector, both counted from 0, lie. */
RomPlace mdos_locate(Replay *replay, uint8_t drive, uint8_t track, uint8_t sector);
bool mdos_check(Replay *replay, uint8_t errors);

/* Reads the boot sector into the drive's record. */
bool mdos_mount(Replay *replay);
bool mdos_read_fat(Replay *replay, uint16_t sector, uint16_t *value);

/* The same, but a sector that is in no chain is an error. */
bool mdos_follow_fat(Replay *replay, uint16_t sector, uint16_t *value);

/* Searches from a slot on for the name in FNZONE. `*slot` is MDOS_SLOTS if there is none. */
bool mdos_search(Replay *replay, uint32_t *slot);

/* Loads the file whose entry ENTADR points at. */
bool mdos_load(Replay *replay, uint16_t address);
DosFile mdos_named_file(const Replay *replay);

/* mdos_basic.c */
void mdos_boot(Replay *replay);

/* At BASIC's error restart. False if the statement is not MDOS's, and the error stands. */
bool mdos_do_statement(Replay *replay);

/* mdos_routines.c: every address in the ROM that is served or named. */
extern const Service mdos_routines[];

/* mdos3_services.c */
void mdos3_set_tables(Replay *replay);
void mdos3_serve(Replay *replay);
const char *mdos3_service_name(uint8_t number);
