/* How a track was written, guessed from its intervals alone. Only a good header confirms it. */
#pragma once

#include "formats/disk.h"
#include "formats/flux/flux.h"

enum {
    CELLS_PER_BYTE = 16,
    RECORDING_MAX_GUESSES = 16,
};

typedef struct Recording {
    Encoding encoding;
    uint32_t cell; /* as captured, so it depends on the drive's speed */
} Recording;

typedef struct Guesses {
    Recording items[RECORDING_MAX_GUESSES]; /* the likeliest first, then the standard ones */
    size_t count;
    bool banded; /* the intervals fall into bands, so this is not a blank track's noise */
} Guesses;

Guesses recording_guess(const Flux *flux);

/* The other encoding, at the same setting of the controller. */
Recording recording_sibling(Recording recording);

/* The nearest setting of a controller, in kbit/s. */
uint16_t recording_rate(Recording recording);

static inline uint64_t recording_time(Recording recording, uint64_t bytes)
{
    return bytes * CELLS_PER_BYTE * recording.cell;
}
