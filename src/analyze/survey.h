/* All that is known about one volume: its files, who owns each unit, and what is wrong. */
#pragma once

#include "base/hash.h"
#include "base/table.h"
#include "formats/volume.h"

#define NO_FILE UINT32_MAX

typedef enum FileState {
    FILE_LIVE,
    FILE_DELETED,
    FILE_ORPHAN,
} FileState;

/* From best to worst. */
typedef enum Confidence {
    CONFIDENCE_UNGRADED, /* a live file with nothing wrong, or one not yet looked at */
    CONFIDENCE_INTACT,
    CONFIDENCE_LIKELY,
    CONFIDENCE_DOUBTFUL,
    CONFIDENCE_PARTIAL,
    CONFIDENCE_LOST,
} Confidence;

/* The first `bytes` of a unit. With NO_UNIT, that many zeros in place of what is gone. */
typedef struct Piece {
    uint32_t unit, bytes;
} Piece;

typedef VEC(Piece) PieceList;

/* Bytes of a file that are missing or cannot be trusted. */
typedef struct Gap {
    uint32_t offset, size;
    const char *cause; /* "overwritten", or a sector state's name */
} Gap;

typedef VEC(Gap) GapList;

/* Why a chain stopped. */
typedef enum ChainEnd {
    CHAIN_COMPLETE,
    CHAIN_LOOP,
    CHAIN_OUT_OF_RANGE,
    CHAIN_SYSTEM,
    CHAIN_FREE,
    CHAIN_INVALID,
    CHAIN_WRONG_TAG,
    CHAIN_UNREADABLE,
    CHAIN_JOINED, /* it ran into a unit that the caller had ruled out */
} ChainEnd;

typedef struct Chain {
    PieceList pieces;
    ChainEnd end;
    uint32_t stopped_at; /* the unit that it could not take, or NO_UNIT */
} Chain;

typedef struct File {
    const char *path;   /* safe, and unique in the volume */
    const Entry *entry; /* NULL for an orphan that has none */
    FileState state;
    bool directory;

    Chain recorded;   /* of a live file: what the disk says, right or wrong */
    PieceList pieces; /* our best reading of it, which is what gets extracted */
    uint32_t size;    /* the sum of the pieces; of a file not yet graded or lost, as stated */
    bool mended;      /* a live file whose best reading is not the recorded one */

    Confidence confidence;
    const char *evidence; /* one plain sentence; NULL while ungraded */
    GapList gaps;

    /* Filled in on request. */
    const char *sha256, *type, *saved_as;
} File;

typedef VEC(File) FileList;

typedef struct Unit {
    uint32_t owner;   /* the first live file that records it, or NO_FILE */
    uint32_t rival;   /* a second claim, by another file or by the same one again; or NO_FILE */
    uint32_t remnant; /* the deleted, orphaned or mended file whose bytes it holds; or NO_FILE */
    UnitRole role;
    Allocation allocation;
    SectorState state;
} Unit;

typedef struct Tally {
    uint32_t live, deleted, orphans; /* files, not directories */
    uint32_t data_units, free_units;
} Tally;

typedef struct Survey {
    Arena *arena;
    const Volume *volume; /* loaded */
    FileList files;       /* one for each entry, at the entry's index; then the orphans */
    Unit *units;          /* volume->unit_count + volume->spare_units of them */
    FindingList findings;
    Tally tally;
    Table paths; /* how many files have asked for each */
} Survey;

/* Loads the volume and names its files, but looks at nothing else. */
NEVER_NULL Survey *survey_new(Arena *arena, const Volume *probed, const Disk *disk);

/* Loads the volume from `disk`, its own or a draft of it, and checks its live files. */
NEVER_NULL Survey *survey_check(Arena *arena, const Volume *probed, const Disk *disk);

/* After that: rebuilds and grades the deleted files, and adds the orphans. */
void survey_recover(Survey *survey);

const char *file_state_name(FileState state);
const char *confidence_name(Confidence confidence); /* NULL if ungraded */

/* The file's bytes, with zeros in its gaps. */
Span survey_read(Arena *arena, const Survey *survey, const PieceList *pieces);

ContentHint survey_hint(const Survey *survey, const File *file);

/* Appends an orphan. Its name gets a suffix if the path is taken. Holds until the next one. */
NEVER_NULL File *survey_add_orphan(Survey *survey, const char *name);

/* Sets a file's pieces, size and gaps. Holes are put down to `hole_cause`. */
void survey_set_pieces(const Survey *survey, File *file, PieceList pieces, const char *hole_cause);

/* The worst state of the sectors that hold the piece's bytes. */
SectorState survey_piece_state(const Survey *survey, Piece piece);

/* "deleted GAME.BAS", "the directory", "free": who has a unit, in words. */
const char *survey_describe_unit(Arena *arena, const Survey *survey, uint32_t unit);

/* "3 sectors", in the DOS's own word. */
const char *survey_count_units(const Survey *survey, uint64_t count);

/* Whether there is anything to extract, if only an empty file. */
bool file_has_bytes(const File *file);

typedef struct FileFilter {
    bool (*wanted)(void *context, const Survey *survey, const File *file);
    void *context;
} FileFilter;

/* The file whose bytes a unit holds, live or not; or NO_FILE. */
uint32_t survey_holder(const Survey *survey, uint32_t unit);
