/* Writes a disk's files into a folder on the host. */
#pragma once

#include "analyze/image.h"
#include "content/export.h"

typedef struct Extraction {
    const char *folder;
    ExportForm form;
    bool force;
    Progress progress;
    FileFilter filter;

    size_t written, incomplete; /* the second are among the first */
    StringList failures;        /* files that could not be written, each with its cause */
    size_t in_the_way;          /* of those, how many only for want of `force` */
    StringList warnings; /* files written raw since they have no such form; a doubtful format */
} Extraction;

/* Sets `saved_as` on each file written. With several volumes, each gets a folder of its own. */
void extract_files(Image *image, Extraction *extraction);
