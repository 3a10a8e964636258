/*
 * What a sector's reads amount to.
 *
 * One wrong read in 65,536 passes its CRC, and a bad track can yield thousands of wrong reads. So
 * a pass is believed only if few of the failures looked as trustworthy as it does.
 */
#pragma once

#include "formats/flux/vote.h"

enum {
    RULING_MAX_COPIES = 5,
};

typedef struct Ruling {
    SectorState state;
    Read best;       /* its bytes are empty if no data field was found */
    uint32_t agreed; /* revolutions that gave those bytes */
    bool settled;    /* sound, and more reads could add nothing */
    bool unproven;   /* `best` passes its CRC, but chance could explain that */
    bool conflict;   /* different bytes pass as well */

    Span copies[RULING_MAX_COPIES]; /* of a weak sector: differing fields, `best` first */
    uint32_t copy_count;
} Ruling;

/* `vote` may be all zeros, if none has been taken. */
Ruling ruling_weigh(Arena *arena, const AttemptList *attempts, const Vote *vote);
