/* Image files of every kind, known by their content, read into a Disk and written from one. */
#pragma once

#include "base/error.h"
#include "base/progress.h"
#include "formats/disk.h"

/* One file of a capture that keeps a file for each track. */
typedef struct TrackFile {
    uint32_t cyl, head;
    Span bytes;
} TrackFile;

typedef VEC(TrackFile) TrackFileList;

typedef struct ReadOptions {
    uint32_t jobs; /* threads for decoding flux; 0 is one for each core */
    bool correct;  /* --correct: try flipping bits until a CRC fits */
    Progress progress;

    /* For any thread to say that bytes of the file will not be needed soon; or NULL. */
    void (*done_with)(Span bytes);
} ReadOptions;

/* Readers fail only when nothing can be saved; lesser faults become the disk's findings. */
typedef struct Container {
    const char *name; /* permanent: "atr", "edsk" */
    bool (*recognise)(Span file);
    Disk *(*read)(Arena *arena, Span file, const ReadOptions *options, Error *error);
} Container;

/* A file that no container recognises becomes a flat disk in the container "raw". */
Disk *container_read(Arena *arena, Span file, const ReadOptions *options, Error *error);

/* Whether the file begins as some container does. */
bool container_recognises(Span file);

/* Whether a raw file with no file system has the size of a known disk, and which. */
bool container_guess_geometry(uint64_t size, Geometry *geometry);

/* The bytes that a raw file of that geometry takes. */
uint64_t container_raw_size(const Geometry *geometry);

typedef struct Written {
    Span bytes;
    const char *container;
    const char *extension; /* its usual one: ".atr" */
    StringList warnings;   /* what the container could not hold */
} Written;

/*
 * For a draft whose store is not its file: `file` with the draft's changes, in the same container
 * where we can write that, or else in the nearest one that keeps the sectors' states.
 */
bool container_rewrite(Arena *arena, Span file, const Disk *draft, Written *out, Error *error);

extern const Container atr_container, atx_container, dcm_container, scl_container;
extern const Container scp_container, hfe_container;

/* In src/formats/flux. */
bool kryoflux_recognise(Span file);
Disk *kryoflux_read(Arena *arena, const TrackFileList *files, const ReadOptions *options,
                    Error *error);
