/* How well a directory's entries go with a format. */
#pragma once

#include "formats/fs/cpm/slot.h"

typedef enum CpmSlotFit {
    FIT_NO_BLOCKS,
    FIT_SOUND,
    FIT_STRAINED, /* as many blocks as its records need, but not all in the data area */
    FIT_WRONG,
} CpmSlotFit;

/* Counts of slots. */
typedef struct CpmFit {
    uint32_t live, deleted; /* that are sound */
    uint32_t telling;       /* of those, with more than one block, which rules out other sizes */
    uint32_t empty; /* files with no blocks, and holders of bad ones, whose counts mean nothing */
    uint32_t strained; /* live; or sound, but sharing a block */
    uint32_t wrong;    /* live */
    uint32_t headless; /* live second slots, less the full first slots that they could follow */
    uint32_t lowest;   /* block in which a sound live slot starts */
    uint32_t free, special, zeros, junk;
    bool has_label, has_stamps;
    bool starts_late; /* with a whole record of slots that were never used */
    int32_t score;
} CpmFit;

CpmSlotFit cpm_slot_fit(const CpmSlot *slot, const CpmFormat *format);
CpmFit cpm_fit(const CpmDirectory *directory);

static inline uint32_t cpm_fit_sound(const CpmFit *fit)
{
    return fit->live + fit->deleted;
}

static inline bool cpm_fit_is_flawless(const CpmFit *fit)
{
    return fit->strained + fit->wrong + fit->headless + fit->junk + fit->zeros == 0;
}

/* A set of block numbers. */
typedef struct CpmBlockSet {
    uint8_t bits[CPM_MAX_BLOCKS / 8];
} CpmBlockSet;

void cpm_block_set_clear(CpmBlockSet *set, const CpmFormat *format);

/* Adds a slot's blocks. False if one was there already. */
bool cpm_block_set_claim(CpmBlockSet *set, const CpmSlot *slot, const CpmFormat *format);
