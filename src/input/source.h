/* Gets an image's bytes from the host: read-only, unpacked, and within the limits. */
#pragma once

#include "base/error.h"
#include "formats/container/container.h"

/* What went wrong in getting bytes that were got all the same. */
typedef struct Flaw {
    FindingCode code;
    const char *message; /* a literal; NULL if nothing did */
} Flaw;

typedef struct Source {
    const char *name;     /* as the user would write it: "set.zip!a.atr" */
    StringList files;     /* on the host, that it was read from */
    const char *packing;  /* what it was taken out of: "zip", "gzip"; or NULL */
    Span bytes;           /* the image file, unpacked; empty for a set of track files */
    TrackFileList tracks; /* of a KryoFlux set */
    const void *mapped;   /* `bytes.data` or `tracks.items`, if those bytes are mapped from files */
    Flaw flaw;            /* becomes one of the disk's findings */
    bool is_collection;   /* source_open failed only because there are several images */
} Source;

/*
 * The one image that `name` stands for: a file, perhaps compressed; an archive that holds one
 * image; "archive!member"; or a KryoFlux set, by its folder, its archive or any of its files.
 * The error gives the cause without repeating the name.
 */
bool source_open(Arena *arena, const char *name, Source *out, Error *error);

/* The whole of an ordinary file, as it is. The error names the file. */
bool source_read_file(Arena *arena, const char *path, Span *out, Error *error);

Disk *source_read_disk(Arena *arena, const Source *source, const ReadOptions *options,
                       Error *error);
