/* The CP/M driver, and what its parts share. */
#pragma once

#include "formats/fs/cpm/slot.h"

/* Volume.layout. */
typedef struct CpmLayout {
    CpmFormat format;
    bool slots_guessed; /* the directory may be shorter than the format says */
    const char *doubt;  /* why the format is unsettled; or NULL */
    FactList facts;     /* about how it was chosen */
} CpmLayout;

/* Entry.detail: the slots of one file. */
typedef struct CpmFile {
    const CpmDirectory *directory; /* as it was when the volume was loaded */
    VEC(uint32_t) slots;           /* in the order of the file; never empty */
    uint32_t user;
    uint32_t flags;                 /* ENTRY_DELETED and ENTRY_AMBIGUOUS */
    const struct CpmFile *original; /* the live file whose extents this one repeats; or NULL */
} CpmFile;

typedef VEC(CpmFile) CpmFileList;

extern const Driver cpm_driver;

static inline const CpmFormat *cpm_format_of(const Volume *volume)
{
    return &((const CpmLayout *)volume->layout)->format;
}

static inline const CpmSlot *cpm_file_slot(const CpmFile *file, size_t nth)
{
    return &file->directory->slots[file->slots.items[nth]];
}

/* group.c: live and deleted files, in the order of their first slots. A stray slot that can be no
 * file's becomes junk. */
CpmFileList cpm_group_files(Arena *arena, const CpmDirectory *directory);

/* entries.c */
void cpm_add_entries(Volume *volume, const CpmFileList *files);

/* check.c: after the entries have been added. */
void cpm_check(Volume *volume, const CpmDirectory *directory);

/* write.c */
bool cpm_put_file(const Volume *volume, const Placement *placement);
bool cpm_erase_entry(const Volume *volume, const Entry *entry);
bool cpm_blank_directory(const Volume *volume);

/* tracks.c: NULL if the format is not a floppy's. */
Disk *cpm_lay_tracks(const Volume *volume, Arena *arena);
