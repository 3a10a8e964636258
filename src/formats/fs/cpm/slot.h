/* One 32-byte slot of a CP/M directory, and the directory as an array of them. */
#pragma once

#include "formats/fs/cpm/format.h"

enum {
    CPM_STEM_SIZE = 8,
    CPM_TYPE_SIZE = 3,
    CPM_NAME_SIZE = CPM_STEM_SIZE + CPM_TYPE_SIZE,
    CPM_ATTRIBUTE_BIT = 0x80, /* of each byte of the name */
    CPM_READ_ONLY = CPM_STEM_SIZE,
    CPM_SYSTEM = CPM_STEM_SIZE + 1,
    CPM_ARCHIVED = CPM_STEM_SIZE + 2,

    CPM_MAX_USER = 31,
    CPM_MAX_PLAIN_USER = 15, /* the highest that every version can reach */
    CPM_STATUS_LABEL = 0x20,
    CPM_STATUS_STAMPS = 0x21,
    CPM_STATUS_VENDOR_LABEL = 0x81, /* Cromemco CDOS and Mostek MOS-80 */
    CPM_STATUS_FREE = 0xE5,

    CPM_EX_MASK = 0x1F,
    CPM_S2_MASK = 0x3F,
    CPM_S2_FLAG = 0x80, /* meant for memory only, but some systems write it out */
    CPM_STAMPS_EVERY = 4,
};

typedef struct CpmSlot {
    uint8_t status; /* of a file, its user number */
    uint8_t name[CPM_NAME_SIZE];
    uint8_t ex; /* low bits of the number of the last 16K extent that the slot holds */
    uint8_t s1; /* bytes in the file's last record, or 0 */
    uint8_t s2; /* high bits of the extent number */
    uint8_t rc; /* records in that extent */
    uint8_t pointers[CPM_POINTER_BYTES];
} CpmSlot;

_Static_assert(sizeof(CpmSlot) == CPM_SLOT_SIZE, "a CpmSlot is the bytes on the disk");

typedef enum CpmSlotKind {
    SLOT_FREE,
    SLOT_ZEROS, /* also what an unreadable sector gives */
    SLOT_FILE,
    SLOT_DELETED,
    SLOT_STRAY, /* a file's entry in all but its status */
    SLOT_LABEL,
    SLOT_STAMPS,
    SLOT_PASSWORD,
    SLOT_MARK, /* a note that some system leaves for itself */
    SLOT_JUNK,
} CpmSlotKind;

static inline bool cpm_kind_is_entry(CpmSlotKind kind)
{
    return kind == SLOT_FILE || kind == SLOT_DELETED || kind == SLOT_STRAY;
}

typedef struct CpmDirectory {
    const CpmFormat *format;
    CpmSlot *slots;
    CpmSlotKind *kinds;
    uint32_t count, unread;
} CpmDirectory;

CpmDirectory cpm_directory_read(Arena *arena, const CpmFormat *format, const Disk *disk);

/* Into the arrays of an earlier read, which must be long enough. */
void cpm_directory_reread(CpmDirectory *directory, const CpmFormat *format, const Disk *disk);

/* Needs no format, so that it can tell a directory from anything else. */
CpmSlotKind cpm_slot_kind(const CpmSlot *slot, uint32_t number);

/* Without the attribute bits. */
typedef struct CpmName {
    uint8_t bytes[CPM_NAME_SIZE];
} CpmName;

CpmName cpm_slot_name(const CpmSlot *slot);
bool cpm_same_name(const CpmSlot *slot, const CpmSlot *other);
bool cpm_has_type(const CpmSlot *slot, const char *type);
bool cpm_name_is_printable(const CpmSlot *slot);

/* Whether the command processor would let a user type it. */
bool cpm_name_is_valid(const CpmSlot *slot);
bool cpm_character_is_valid(uint8_t character);

/* "NAME.TYP", escaped. */
NEVER_NULL const char *cpm_name_text(Arena *arena, const CpmSlot *slot);

static inline uint32_t cpm_slot_extent(const CpmSlot *slot)
{
    return (slot->s2 & CPM_S2_MASK) * (CPM_EX_MASK + 1U) + (slot->ex & CPM_EX_MASK);
}

/* How many of the file's slots come before this one. */
static inline uint32_t cpm_slot_index(const CpmSlot *slot, const CpmFormat *format)
{
    return cpm_slot_extent(slot) >> __builtin_ctz(format->extents);
}

/* 0 means no block. */
static inline uint32_t cpm_slot_block(const CpmSlot *slot, const CpmFormat *format, uint32_t nth)
{
    const uint8_t *at = slot->pointers + nth * format->pointer_size;
    return format->pointer_size == 1 ? at[0] : at[0] | (uint32_t)at[1] << 8;
}

/* The number of pointers up to and including the last that is not 0. */
static inline uint32_t cpm_slot_span(const CpmSlot *slot, const CpmFormat *format)
{
    const uint32_t bytes = (uint32_t)span_trim_end(SPAN_OF(slot->pointers), 0).size;
    return format->pointer_size == 1 ? bytes : (bytes + 1) / 2;
}

/* Of the slot's extents before its last. */
static inline uint32_t cpm_slot_earlier_records(const CpmSlot *slot, const CpmFormat *format)
{
    return (cpm_slot_extent(slot) & (format->extents - 1)) * CPM_EXTENT_RECORDS;
}

/* RC; or where that is impossible, as many as the blocks can hold. */
static inline uint32_t cpm_slot_record_count(const CpmSlot *slot, const CpmFormat *format)
{
    if (slot->rc <= CPM_EXTENT_RECORDS)
        return slot->rc;
    const uint32_t held = cpm_slot_span(slot, format) * (format->block_size / CPM_RECORD);
    return MIN(held - MIN(held, cpm_slot_earlier_records(slot, format)), CPM_EXTENT_RECORDS);
}

static inline uint32_t cpm_slot_records(const CpmSlot *slot, const CpmFormat *format)
{
    return cpm_slot_earlier_records(slot, format) + cpm_slot_record_count(slot, format);
}

/* How many blocks those records take. */
static inline uint32_t cpm_slot_needs(const CpmSlot *slot, const CpmFormat *format)
{
    const uint32_t bytes = cpm_slot_records(slot, format) * CPM_RECORD;
    return (bytes + format->block_size - 1) >> __builtin_ctz(format->block_size);
}

static inline bool cpm_slot_is_full(const CpmSlot *slot, const CpmFormat *format)
{
    return cpm_slot_records(slot, format) == format->extents * CPM_EXTENT_RECORDS;
}

/* Writes a slot to a volume on a draft; or with `fix`, adds that write to the fix. */
bool cpm_slot_write(const Volume *volume, Fix *fix, uint32_t number, const CpmSlot *slot);
