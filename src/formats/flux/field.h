/* The headers and data fields that one pass of the PLL finds. */
#pragma once

#include "formats/flux/pll.h"

enum {
    FIELD_MARK_SIZE = 1,
    FIELD_CRC_SIZE = 2,
    FIELD_OVERHEAD = FIELD_MARK_SIZE + FIELD_CRC_SIZE,
    FIELD_MARK_DELETED = 0xF8,
    FIELD_MARK_DATA = 0xFB,
};

/* From the least effort to the most. */
typedef enum Step {
    STEP_FIRST_PASS,
    STEP_REVOLUTIONS,
    STEP_OTHER_PLL,
    STEP_VOTE,
    STEP_CORRECTION,
    STEP_COUNT,
} Step;

typedef struct Header {
    uint8_t cyl, head, id, size_code;
} Header;

/* One attempt at a data field. */
typedef struct Read {
    Span bytes;            /* mark, data and CRC; empty if there was no field */
    const uint8_t *faulty; /* for each byte, whether its clock cells break the encoding's rule */
    uint32_t faults;       /* how many do */
    bool whole;            /* the flux did not end first */
    bool in_step;          /* a gap byte follows, so no cell can have been gained or lost */
    bool passes;           /* its CRC */
    Step step;
    Sync sync;
} Read;

/* A sector going by: a header that passes its CRC, a data field, or both. */
typedef struct Sighting {
    uint64_t time; /* of the header, or else the data */
    Recording recording;
    bool has_header;
    bool clean_header; /* no clock faults */
    Header header;     /* if it has none, the one before, which says how much data to read */
    Read read;
} Sighting;

typedef VEC(Sighting) SightingList;

/* Runs the PLL over the flux and adds what it finds. */
void field_scan(Arena *arena, const Flux *flux, Recording recording, PllSetting setting, Step step,
                SightingList *sightings);

/* The data field of `size` bytes, without mark and CRC, that follows a sync. */
Read field_read(Arena *arena, const Cells *cells, Encoding encoding, Sync sync, uint32_t size);

/* Over a mark and what follows it. 0 if that ends with its own CRC. */
uint16_t field_crc(Encoding encoding, Span bytes);

uint32_t field_data_size(Header header);

/* How long after a header's sync a controller still takes a data sync to belong to it. */
uint64_t field_pairing_time(Recording recording);
