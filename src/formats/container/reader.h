/* What the readers of sector containers share. */
#pragma once

#include "formats/container/container.h"

enum {
    READER_MAX_SECTORS = 255,           /* on a track */
    READER_MAX_DATA = 32 * 1024 * 1024, /* in all: ten times the largest floppy */
};

#define FACT_COMMENT "Comment"

extern const Container dsk_container, edsk_container, imd_container, td0_container;
extern const Container fdi_container, udi_container, hdf_container;

uint32_t reader_sector_size(uint8_t size_code);

/* A good sector with no data yet, from the four bytes C, H, R and N. */
Sector reader_sector(Span id);

Span reader_until_nul(Span text);

/* Makes a fact of text whose lines end with CR, LF or NUL, unless it is blank. */
void reader_add_text(Arena *arena, Disk *disk, const char *name, Span text);

/* Why a reader went no further. */
typedef enum Stop {
    STOP_NONE,
    STOP_CUT,     /* the file ends too soon */
    STOP_GARBLED, /* what follows makes no sense */
    STOP_TOO_BIG,
} Stop;

/*
 * Finishes the disk, with findings for the stop and for odd sectors. NULL if it stopped before the
 * first sector. `format` is for messages: "IMD".
 */
Disk *reader_finish(Arena *arena, Disk *disk, const char *format, Stop stop, Error *error);

/* For `return READER_FAIL(error, "...", ...);`. */
#define READER_FAIL(...) (error_set(__VA_ARGS__), (Disk *)NULL)
