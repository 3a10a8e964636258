/* Blank CP/M disks, as raw image files. */
#pragma once

#include "builder/builder.h"
#include "formats/fs/cpm/format.h"

/* A format of db/formats.diskdefs, such as "ibm-3740" or "mz800-lamac-720", completed. */
CpmFormat builder_cpm_format(Arena *arena, const char *name);

Span builder_cpm_blank(Arena *arena, const CpmFormat *format);

/* A builder on a blank disk, with the format named to it so that nothing is detected. */
NEVER_NULL Builder *builder_cpm_start(Arena *arena, const CpmFormat *format);

/* The same, for a format of the table. */
NEVER_NULL Builder *builder_cpm(Arena *arena, const char *name);

/* The disk as it is now, with its physical tracks, for a container's writer. */
NEVER_NULL Disk *builder_cpm_tracks(const Builder *builder);

/* Prose as a CP/M editor saves it: CR LF, and end marks up to the end of the last record. */
Span builder_cpm_text(Arena *arena, Random *random, size_t size);
