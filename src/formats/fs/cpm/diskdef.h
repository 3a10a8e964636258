/* Formats as text: cpmtools' diskdefs syntax, with keywords of our own for what it cannot say. */
#pragma once

#include "formats/fs/cpm/format.h"

typedef struct CpmDiskdef {
    CpmFormat format;  /* as stated, not completed */
    const char *fault; /* why it cannot be used; or NULL */
} CpmDiskdef;

typedef struct CpmDiskdefs {
    Arena *arena;
    Span rest;
} CpmDiskdefs;

/* Any text in UTF-8, UTF-16 or a code page. Each definition is parsed only when it is reached. */
CpmDiskdefs cpm_diskdefs_open(Arena *arena, Span text);
CpmDiskdefs cpm_diskdefs_built_in(Arena *arena);

bool cpm_diskdefs_next(CpmDiskdefs *diskdefs, CpmDiskdef *out);

/* The first of that name, in any letter case. */
bool cpm_diskdefs_find(CpmDiskdefs diskdefs, const char *name, CpmDiskdef *out);

/* A definition that reads back as this completed format. */
NEVER_NULL const char *cpm_diskdef_text(Arena *arena, const CpmFormat *format);

/* The words for each CpmSideOrder, CpmDump and CpmOs; each list ends with NULL. */
extern const char *const cpm_order_words[], *const cpm_dump_words[], *const cpm_os_words[];
