/*
 * A flux encoder: formats a track, spins it in a drive that may be a poor one, and writes the
 * capture. It shares no code with the decoder but the CRC.
 */
#pragma once

#include "base/random.h"
#include "formats/container/container.h"

typedef enum BlemishKind {
    BLEMISH_NONE,
    BLEMISH_JITTER,  /* transitions move by up to `strength`, afresh on each revolution */
    BLEMISH_SHIFT,   /* the first transition is a cell late, on every revolution */
    BLEMISH_DROPOUT, /* no transitions */
    BLEMISH_WEAK,    /* noise, as a drive makes where nothing is recorded */
} BlemishKind;

typedef struct Blemish {
    BlemishKind kind;
    int32_t first;        /* byte of the data; a negative one is in the gap or header before it */
    uint32_t count;       /* bytes */
    uint32_t strength;    /* in hundredths of a cell */
    uint64_t revolutions; /* a bit for each one that it spoils; 0 is all */
} Blemish;

typedef struct FluxSector {
    uint8_t cyl, head, id; /* as its header says; N comes from the data's size */
    Span data;
    bool deleted;
    uint16_t crc_error; /* is XORed into the data's CRC */
    Blemish blemishes[3];
} FluxSector;

typedef struct FluxFormat {
    Encoding encoding;
    uint32_t cell;  /* nanoseconds */
    uint32_t bytes; /* that fit on the track */
    uint32_t skew;  /* bytes by which all is late, so that the end lies across the index */
} FluxFormat;

#define FLUX_MFM_DOUBLE ((FluxFormat){ENCODING_MFM, 2000, 6250, 0})
#define FLUX_FM_SINGLE ((FluxFormat){ENCODING_FM, 4000, 3125, 0})

/* One track as it lies on the disk. */
typedef struct Surface {
    uint32_t cyl, head;
    uint32_t cell;
    size_t count;
    uint8_t *cells;         /* 1 is a transition */
    VEC(Blemish) blemishes; /* with `first` counted from the index */
    Encoding encoding;
} Surface;

typedef VEC(Surface) SurfaceList;

typedef struct FluxDrive {
    uint32_t revolutions;
    uint32_t jitter; /* of every transition, at most, in hundredths of a cell */
    uint32_t drift;  /* of the speed, slowly up and down, in percent */
    uint64_t seed;
} FluxDrive;

/* One track as it was captured. */
typedef struct Spin {
    uint32_t cyl, head;
    VEC(uint32_t) intervals; /* nanoseconds */
    VEC(size_t) ends;        /* of each revolution, in intervals; none if there is no index */
} Spin;

typedef VEC(Spin) SpinList;

/* Spaces the sectors evenly. They must fit. */
Surface flux_format(Arena *arena, uint32_t cyl, uint32_t head, FluxFormat format,
                    const FluxSector *sectors, size_t count);

/* Every track of a raw image. `spoil`, which may be NULL, may change logical sector `index`. */
SurfaceList flux_format_disk(Arena *arena, Span image, const Geometry *geometry, FluxFormat format,
                             void (*spoil)(FluxSector *sector, uint32_t index));

Spin flux_spin(Arena *arena, const Surface *surface, FluxDrive drive);
SpinList flux_spin_all(Arena *arena, const SurfaceList *surfaces, FluxDrive drive);

/* All the spins have the same number of revolutions. */
Span flux_scp(Arena *arena, const Spin *spins, size_t count);
Span flux_kryoflux(Arena *arena, const Spin *spin);

/* The surfaces are whole cylinders, in order. Of the blemishes, only version 3 keeps any: weak
 * bits. */
Span flux_hfe(Arena *arena, const Surface *surfaces, size_t count, bool version_3);
