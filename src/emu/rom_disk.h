/*
 * What every ROM's disk driver does, for the routines that are done in C. They work the same
 * controller as the guest, so they take time, meet the same faults and appear in the log.
 */
#pragma once

#include "emu/machine.h"

enum {
    ROM_DISK_ERRORS = WD_NOT_READY | WD_NOT_FOUND | WD_CRC_ERROR,
};

typedef struct RomSector {
    uint8_t bytes[FLOPPY_MAX_SECTOR];
    size_t size;
    Cell origin;
} RomSector;

typedef struct RomPlace {
    uint8_t cyl, head, id;
} RomPlace;

static inline Span rom_sector_span(const RomSector *sector)
{
    return (Span){sector->bytes, sector->size};
}

/* Lets time pass until the controller wants a byte moved (true), or is idle (false). */
bool rom_await_byte(Replay *replay);

/* Lets time pass until the command ends, taking none of its data. */
void rom_await_idle(Replay *replay);

/* Interrupts any command that is under way, and sees this one to its end. */
uint8_t rom_command(Replay *replay, uint8_t command);
void rom_seek(Replay *replay, uint8_t cyl);

/* Each seeks, tries up to three times, and returns the ROM_DISK_ERRORS of the last try. */
uint8_t rom_read(Replay *replay, RomPlace place, RomSector *out);
uint8_t rom_write(Replay *replay, RomPlace place, Span bytes);

/* Formats a track with sectors numbered from 1, all filled with one byte. */
uint8_t rom_format(Replay *replay, RomPlace track, uint8_t sectors, uint32_t size, uint8_t filler);

/* Puts up to `size` bytes of a sector in memory. */
void rom_store(Replay *replay, uint32_t address, const RomSector *sector, size_t size);

/* One INI or OUTI: a byte between port C and (HL). */
void rom_move_byte(Replay *replay, bool writing);

/* A service that only returns. */
void rom_return(Replay *replay);

/* Logs a routine, and puts what it does down to its caller. */
void rom_enter(Replay *replay, const char *name);
