/* The time stamps of CP/M 3 and P2DOS: every fourth slot holds those of the three before it. */
#pragma once

#include "formats/fs/cpm/slot.h"

enum {
    CPM_STAMP_SIZE = 4,
    CPM_STAMPS_SIZE = 10, /* creation or access, update, password mode, one spare */
};

typedef enum CpmStampState {
    STAMP_UNSET,
    STAMP_VALID,
    STAMP_INVALID,
} CpmStampState;

typedef struct CpmStamp {
    CpmStampState state;
    uint32_t minutes; /* since the day before 1 January 1978 */
} CpmStamp;

CpmStamp cpm_stamp_decode(const uint8_t *bytes);

/* "1984-03-01T12:30"; NULL unless it is valid. */
const char *cpm_stamp_text(Arena *arena, CpmStamp stamp);

/* The slot that holds the stamps of another, or UNKNOWN; and their bytes there, or NULL. */
uint32_t cpm_stamps_slot(const CpmDirectory *directory, uint32_t number);
uint8_t *cpm_stamps_of(const CpmDirectory *directory, uint32_t number);
