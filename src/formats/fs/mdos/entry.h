/* An MDOS directory entry, and the directory that holds 128 of them. */
#pragma once

#include "formats/fs/mdos/mdos.h"

enum {
    MDOS_SLOTS = 128,
    MDOS_ENTRY_SIZE = 32,
    MDOS_SLOTS_PER_SECTOR = MDOS_SECTOR_SIZE / MDOS_ENTRY_SIZE,

    MDOS_ENTRY_TYPE = 0,
    MDOS_ENTRY_NAME = 1,
    MDOS_ENTRY_LENGTH = 11,
    MDOS_ENTRY_PARAMETER1 = 13,
    MDOS_ENTRY_VARIABLE = 14,
    MDOS_ENTRY_PARAMETER2 = 15,
    MDOS_ENTRY_FIRST = 17,
    MDOS_ENTRY_FLAG = 19,
    MDOS_ENTRY_ATTRIBUTES = 20,
    MDOS_ENTRY_LENGTH_HIGH = 21,
    MDOS_ENTRY_USED = 22, /* SAVE writes no more than this */
    MDOS_NAME_SIZE = 10,

    MDOS_NO_SECTOR = 0xC00, /* as the first sector of an empty file that owns none */
    MDOS_SNAPSHOT_SIZE = 49280,
};

/* MDOS fills the even sectors first: 6, 8, 10, 12, 7, 9, 11, 13. */
static inline uint32_t mdos_slot_sector(uint32_t slot)
{
    const uint32_t nth = slot / MDOS_SLOTS_PER_SECTOR;
    return MDOS_DIRECTORY_START + nth % 4 * 2 + nth / 4;
}

static inline uint32_t mdos_slot_offset(uint32_t slot)
{
    return slot % MDOS_SLOTS_PER_SECTOR * MDOS_ENTRY_SIZE;
}

static inline Span mdos_slot(const Volume *volume, uint32_t slot)
{
    return span_sub(mdos_sector(volume, mdos_slot_sector(slot)).data, mdos_slot_offset(slot),
                    MDOS_ENTRY_SIZE);
}

/* The ROM frees an entry with 0xE5, PC tools with 0 too. */
static inline bool mdos_entry_is_free(Span raw)
{
    const uint8_t type = span_u8(raw, MDOS_ENTRY_TYPE);
    return type == MDOS_FILLER || type == 0;
}

static inline uint32_t mdos_entry_length(Span raw)
{
    return span_le16(raw, MDOS_ENTRY_LENGTH) | (uint32_t)span_u8(raw, MDOS_ENTRY_LENGTH_HIGH) << 16;
}

/* What a look at the directory's sectors shows, before anything is loaded. */
typedef struct MdosCensus {
    uint32_t files;   /* entries, live or deleted, that make sense */
    uint32_t spoiled; /* sectors that MDOS cannot have written */
} MdosCensus;

/* directory.c */
MdosCensus mdos_directory_census(const Volume *volume);
void mdos_load_directory(Volume *volume);
void mdos_describe_directory(const Volume *volume, uint32_t sector, Arena *arena,
                             FieldList *fields);

/* type.c */
ZxKind mdos_kind_of(uint8_t letter); /* ZX_NONE if it is no type letter */
uint8_t mdos_letter_of(ZxKind kind);
ZxKind mdos_infer_kind(const Volume *volume, Span raw);
uint32_t mdos_program_length(const Volume *volume, UnitList sectors, uint32_t size);

/* write.c */
bool mdos_put_file(const Volume *volume, const Placement *placement);
bool mdos_erase_entry(const Volume *volume, const Entry *entry);
bool mdos_blank_directory(const Volume *volume);
