/* One 16-byte slot of a directory, and what its fields suggest by themselves. */
#pragma once

#include "formats/fs/atari/trailer.h"

enum {
    SLOT_SIZE = 16,
    SLOTS_IN_SECTOR = 8,
    SLOTS_IN_DIRECTORY = 64,

    SLOT_FLAGS = 0,
    SLOT_COUNT = 1,
    SLOT_FIRST = 3,
    SLOT_NAME = 5,
    SLOT_STEM_SIZE = 8,
    SLOT_TYPE_SIZE = 3,
    SLOT_NAME_SIZE = SLOT_STEM_SIZE + SLOT_TYPE_SIZE,
};

enum {
    FLAG_OPEN = 0x01,
    FLAG_DOS2 = 0x02,
    FLAG_WIDE = 0x04,
    FLAG_DIRECTORY = 0x10,
    FLAG_LOCKED = 0x20,
    FLAG_IN_USE = 0x40,
    FLAG_DELETED = 0x80,
    FLAGS_HIGH_FILE = FLAG_OPEN | FLAG_DOS2, /* DOS 2.5 hides files above sector 719 from 2.0 */
};

/* What the flag byte says. */
typedef enum SlotKind {
    SLOT_UNUSED, /* the DOS looks no further */
    SLOT_FILE,
    SLOT_DIRECTORY,
    SLOT_UNCLOSED,
    SLOT_DELETED,
    SLOT_STRANGE,
} SlotKind;

typedef struct Slot {
    uint32_t directory; /* its first sector */
    uint32_t index;
    bool readable;
    SlotKind kind;
    uint8_t flags;
    uint32_t count, first;
    uint8_t name[SLOT_NAME_SIZE];
} Slot;

/* An Entry's `detail`. A directory that no slot leads to has a slot whose `directory` is 0. */
typedef struct AtariEntry {
    Slot slot;
    TrailerForm form;
} AtariEntry;

Slot slot_read(const Volume *volume, uint32_t directory, uint32_t index);
bool slot_write(const Volume *volume, const Slot *slot);
bool slot_write_flags(const Volume *volume, Slot slot, uint8_t flags);

/* Adds to a fix what slot_write_flags would do. */
bool slot_fix_flags(const Volume *volume, Fix *fix, const Slot *slot, uint8_t flags);

static inline uint32_t slot_sector(const Slot *slot)
{
    return slot->directory + slot->index / SLOTS_IN_SECTOR;
}

NEVER_NULL const char *slot_name(Arena *arena, const Slot *slot);

/* From "STEM.TYPE", keeping what every DOS of the family accepts. */
void slot_set_name(Slot *slot, const char *name);

bool slot_name_is_legal(const Slot *slot);
bool slot_is_dos_sys(const Slot *slot);

/* Whether the start and the count could be a file's, whatever the flags say. */
bool slot_is_plausible(const Volume *volume, const Slot *slot);

/* Whether neither the flags nor the other fields make sense. */
bool slot_is_junk(const Volume *volume, const Slot *slot);

/* Whether the chain that it names bears it out. */
bool slot_chain_fits(const Volume *volume, const Slot *slot, TrailerForm form);

/* The form of its sectors' trailers: by its flags, or by trial where those are gone. */
TrailerForm slot_form(const Volume *volume, const Slot *slot);

/* The flags of a closed, unlocked file. */
uint8_t slot_file_flags(TrailerForm form);

/* Whether eight sectors hold nothing but a directory, which may be empty. */
bool slot_run_is_directory(const Volume *volume, uint32_t first);
