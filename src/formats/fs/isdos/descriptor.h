/*
 * The 32 bytes that describe an iS-DOS file. A directory is a file of them and has two of its own:
 * an outer one in its parent, and an inner one in its slot 0, which is the one to believe.
 */
#pragma once

#include "formats/fs/isdos/isdos.h"

enum {
    ISDOS_DESCRIPTOR_SIZE = 32,
    ISDOS_SLOTS_PER_BLOCK = ISDOS_BLOCK_SIZE / ISDOS_DESCRIPTOR_SIZE,
    ISDOS_SLOTS = 128,
    ISDOS_DIRECTORY_BLOCKS = ISDOS_SLOTS / ISDOS_SLOTS_PER_BLOCK,
    ISDOS_STEM_SIZE = 8,
    ISDOS_NAME_SIZE = 11,

    ISDOS_STATUS = 11,
    ISDOS_ADDRESS = 12,
    ISDOS_LENGTH = 14,
    ISDOS_BODY = 17, /* the first block, or the segment block */
    ISDOS_CHECKSUM = 26,
    ISDOS_DATE = 30,

    /* Of a directory. */
    ISDOS_PARENT = 12,
    ISDOS_CLASSIC_LEVEL = 16,
    ISDOS_FIRST = 19,
    ISDOS_SLOT_COUNT = 21,
    ISDOS_LIVE_COUNT = 22,
    ISDOS_CHIC_LEVEL = 23,

    ISDOS_EXISTS = 1 << 0,
    ISDOS_READ_PROTECTED = 1 << 2,
    ISDOS_WRITE_PROTECTED = 1 << 3,
    ISDOS_HIDDEN = 1 << 4,
    ISDOS_DIRECTORY = 1 << 5,
    ISDOS_CONTIGUOUS = 1 << 6,
    ISDOS_DELETE_PROTECTED = 1 << 7,
    ISDOS_SYSTEM_FILE = 0xFF, /* device.sys and boot.sys: every bit, yet no directory */

    ISDOS_MAX_SEGMENTS = 85,
    ISDOS_SEGMENT_SIZE = 3,
    ISDOS_LOST_LETTER = '_', /* stands for the zero that an overwriting copier leaves */
};

/* An entry's `detail`. */
typedef struct IsdosDetail {
    uint8_t raw[ISDOS_DESCRIPTOR_SIZE];
    uint32_t directory; /* the first block of the one that holds it */
    uint32_t depth;
    bool entered;   /* a directory whose entries were read through this descriptor */
    bool was_empty; /* and none of them was live */
} IsdosDetail;

/* Where a file lies. */
typedef struct IsdosBody {
    UnitList blocks;
    uint32_t segment_block; /* or NO_UNIT */
    const char *fault;      /* what is wrong with the segment block; or NULL */
} IsdosBody;

static inline bool isdos_exists(Span raw)
{
    return span_u8(raw, ISDOS_STATUS) & ISDOS_EXISTS;
}

static inline bool isdos_is_system_file(Span raw)
{
    return (span_u8(raw, ISDOS_STATUS) | ISDOS_EXISTS) == ISDOS_SYSTEM_FILE;
}

static inline bool isdos_is_directory(Span raw)
{
    return span_u8(raw, ISDOS_STATUS) & ISDOS_DIRECTORY && !isdos_is_system_file(raw);
}

static inline uint32_t isdos_slot_offset(uint32_t slot)
{
    return slot % ISDOS_SLOTS_PER_BLOCK * ISDOS_DESCRIPTOR_SIZE;
}

/* Whether a block with that number begins with a directory's inner descriptor. */
bool isdos_is_inner(Span block, uint32_t number);

/* Whether it could be a name, by a test loose enough for every tool that writes them. */
bool isdos_name_is_plausible(Span raw);
bool isdos_could_be_file(const Volume *volume, Span raw);
bool isdos_name_is_legal(Span raw);
const char *isdos_name(Arena *arena, Span raw);
const char *isdos_attributes(Arena *arena, Span raw);
const char *isdos_date(Arena *arena, uint16_t packed); /* NULL if it is none */
uint16_t isdos_checksum(uint16_t so_far, Span bytes);

/* A run stops after its first block outside the volume. */
IsdosBody isdos_file_body(Arena *arena, const Volume *volume, Span raw);

/* From its inner descriptor. Always starts with `first`. */
IsdosBody isdos_directory_body(Arena *arena, const Volume *volume, uint32_t first);

/* Empty if the slot lies beyond the directory's blocks. */
Span isdos_slot(const Volume *volume, UnitList directory, uint32_t slot);

/* The live entries among the slots in use. */
uint32_t isdos_count_live(const Volume *volume, UnitList directory);

void isdos_describe_descriptors(Span block, uint32_t number, Arena *arena, FieldList *fields);
void isdos_describe_segments(Span block, Arena *arena, FieldList *fields);
