/* What is known about a file apart from its bytes. This folder knows files, but no disks. */
#pragma once

#include "base/arena.h"
#include "base/span.h"

enum {
    CPM_RECORD = 128,
    CPM_END_OF_TEXT = 0x1A,
    CPM_FILLER = 0xE5,

    SNAPSHOT_ADDRESS = 0x3F80, /* an MDOS snapshot is memory from here up */
    ROM_VECTOR_PAGE = 0x3F,    /* a Spectrum program that changes I does so for interrupt mode 2 */
};

typedef enum Platform {
    PLATFORM_SPECTRUM,
    PLATFORM_ATARI,
    PLATFORM_CPM,
} Platform;

typedef enum Charset {
    CHARSET_ASCII,
    CHARSET_ATASCII,
    CHARSET_CP866,
    CHARSET_KOI8CS,
} Charset;

typedef enum ZxKind {
    ZX_NONE,
    ZX_PROGRAM,
    ZX_NUMBERS,
    ZX_CHARACTERS,
    ZX_CODE,
    ZX_HEADERLESS,
    ZX_SNAPSHOT,
    ZX_STREAM,
} ZxKind;

/* A Spectrum file's header, as a tape would hold it. */
typedef struct ZxHeader {
    ZxKind kind;
    uint8_t name[10];    /* padded with spaces */
    uint8_t flag;        /* of a headerless block */
    uint16_t parameter1; /* load address or autostart line; an array's name in the high byte */
    uint16_t parameter2; /* a program's length without its variables */
    uint32_t length;     /* as stated; a file kept in whole sectors may be longer */
} ZxHeader;

typedef struct ContentHint {
    Platform platform;
    Charset charset;
    const char *name;   /* may be NULL */
    ZxHeader zx;        /* kind ZX_NONE if there is none */
    uint32_t unit_size; /* payload bytes in a unit: an overwrite begins at a multiple of it */
} ContentHint;
