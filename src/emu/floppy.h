/* The disk in the emulated drive: a tracked Disk, with the guest's writes laid over it. */
#pragma once

#include "formats/disk.h"

enum {
    FLOPPY_TURN = 6250, /* in double-density bytes, the unit of a record's position */
    FLOPPY_MAX_SECTOR = 1024,
};

typedef struct SectorId {
    uint8_t cyl, head, id, size_code;
} SectorId;

/* A sector as the head meets it. */
typedef struct Record {
    SectorId header;
    bool bad_header;
    SectorState state;
    uint8_t cyl, head; /* where it lies */
    uint32_t position; /* of its header, after the index */
    uint16_t number;   /* for floppy_record; 0 once the numbers have run out */

    const Sector *original; /* NULL if the guest made it */
    Span *copies;           /* the original's reads, fetched on first use */
    Span written;           /* empty until the guest writes */
    uint8_t *room;          /* for `written` */
    bool erased;            /* by a format of its track */

    bool on_hard_disk; /* then it has an LBA, and no header or place */
    uint32_t lba;

    uint32_t reads, writes;
    bool boot_code; /* the ROM started from it, or its code has worked the drive */
} Record;

typedef VEC(Record *) RecordList;

typedef struct FloppyTrack {
    bool loaded;
    bool read_whole;    /* by Read Track */
    uint32_t bytes;     /* that pass the head in one turn */
    RecordList passing; /* in the order of their positions */
    RecordList all;     /* the erased ones too */
} FloppyTrack;

typedef struct Floppy {
    Arena *arena;
    const Disk *disk;
    bool ignores_side;  /* a one-sided drive, which has no use for the side line */
    bool assumed_heads; /* the image kept no headers, so their head bytes are our guess */
    FloppyTrack *tracks;
    RecordList records;
} Floppy;

NEVER_NULL Floppy *floppy_new(Arena *arena, const Disk *tracked);

/* By the drive's own cylinder: a 40-track disk is always in a 40-track drive. */
NEVER_NULL FloppyTrack *floppy_track(Floppy *floppy, uint8_t cyl, uint8_t head);

/* A sector of the same store that is on no track. */
NEVER_NULL Record *floppy_add_record(Floppy *floppy, const Sector *original);

/* By its number; NULL for 0. */
Record *floppy_record(const Floppy *floppy, uint16_t number);

/* What the next read gives. A weak sector gives each of its copies in turn. */
Span floppy_data(const Floppy *floppy, Record *record);

/* What it held before any write; empty if the guest made it. */
Span floppy_original_data(const Floppy *floppy, const Record *record, Arena *arena);

void floppy_write(const Floppy *floppy, Record *record, Span data, SectorState state);

/* Erases a track, then lays down its sectors one by one, with no data as yet. */
void floppy_erase(Floppy *floppy, uint8_t cyl, uint8_t head);
NEVER_NULL Record *floppy_format(Floppy *floppy, uint8_t cyl, uint8_t head, SectorId header,
                                 uint32_t position);
