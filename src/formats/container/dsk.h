/* The layout of the Amstrad emulators' DSK and Extended DSK files. */
#pragma once

#include "base/span.h"

#define DSK_TRACK_MAGIC "Track-Info"

enum {
    DSK_PAGE = 256, /* headers and Extended DSK's blocks are multiples of it */

    DSK_CREATOR = 0x22,
    DSK_CREATOR_SIZE = 14,
    DSK_CYLINDERS = 0x30,
    DSK_SIDES = 0x31,
    DSK_BLOCK_SIZE = 0x32,  /* plain: of every track */
    DSK_BLOCK_PAGES = 0x34, /* extended: a byte for each track */
    DSK_MAX_TRACKS = DSK_PAGE - DSK_BLOCK_PAGES,

    DSK_TRACK_CYLINDER = 0x10,
    DSK_TRACK_SIDE = 0x11,
    DSK_TRACK_RATE = 0x12,
    DSK_TRACK_ENCODING = 0x13,
    DSK_TRACK_SIZE_CODE = 0x14,
    DSK_TRACK_COUNT = 0x15,
    DSK_TRACK_GAP = 0x16,
    DSK_TRACK_FILLER = 0x17,
    DSK_TRACK_LIST = 0x18,

    DSK_ENTRY_SIZE = 8, /* C, H, R, N, and then: */
    DSK_ENTRY_ST1 = 4,
    DSK_ENTRY_ST2 = 5,
    DSK_ENTRY_LENGTH = 6,

    /* The uPD765's status bits. */
    ST1_NO_MARK = 0x01,
    ST1_NOT_FOUND = 0x04,
    ST1_CRC_ERROR = 0x20,
    ST2_NO_DATA_MARK = 0x01,
    ST2_DATA_CRC_ERROR = 0x20,
    ST2_DELETED_MARK = 0x40,

    DSK_FM = 1,
    DSK_MFM = 2,
};

static inline uint32_t dsk_track_header_size(uint32_t sector_count)
{
    return (uint32_t)divide_up(DSK_TRACK_LIST + sector_count * DSK_ENTRY_SIZE, DSK_PAGE) * DSK_PAGE;
}
