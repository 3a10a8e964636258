/* The layout of ImageDisk files. */
#pragma once

#include "base/buffer.h"
#include "formats/disk.h"

enum {
    IMD_END_OF_TEXT = 0x1A,

    IMD_FIRST_MFM_MODE = 3, /* modes are FM, then MFM, each at the three imd_rates */
    IMD_HAS_CYLINDER_MAP = 0x80,
    IMD_HAS_HEAD_MAP = 0x40,
    IMD_LARGEST_SIZE_CODE = 6,
    IMD_SIZE_TABLE = 0xFF, /* in place of a size code */

    IMD_NO_DATA = 0, /* any other record type is 1 more than these flags: */
    IMD_FILLED = 1,
    IMD_DELETED = 2,
    IMD_ERROR = 4,
};

extern const uint16_t imd_rates[IMD_FIRST_MFM_MODE];

/* Adds a data record, filled if it can be. */
void imd_put_record(Buffer *out, uint8_t flags, Span data);

/* The file with a draft's changes. Only the records of changed sectors are written anew. */
Span imd_rewrite(Arena *arena, Span file, const Disk *draft);
