/* A whole track as a stream of bytes, for the controller's Read Track and Write Track. */
#pragma once

#include "base/buffer.h"
#include "emu/floppy.h"

enum {
    RAW_HEADER_SIZE = 6,     /* C, H, R, N and the CRC */
    RAW_HEADER_TO_DATA = 38, /* bytes between a header's end and its data */
    RAW_GAP = 0x4E,
    RAW_WRITE_CRC = 0xF7, /* in Write Track, stands for two bytes of CRC */
};

void raw_header(const Record *record, uint8_t out[RAW_HEADER_SIZE]);

/* Fills `track->bytes` bytes with the fields, in gaps of the standard kind. */
void raw_track_read(const Floppy *floppy, const FloppyTrack *track, uint8_t *out);

/* Replaces a track with the sectors that the stream describes. */
void raw_track_write(Floppy *floppy, uint8_t cyl, uint8_t head, Span stream);

/* Adds one sector to such a stream. */
void raw_track_describe(Buffer *stream, SectorId header, uint8_t filler);
