/* Where the program stops, so that no input can exhaust the machine. docs/limits.md lists them. */
#pragma once

#include <stdint.h>

#define LIMIT_IMAGE_BYTES (UINT64_C(128) << 30)
#define LIMIT_UNPACKED_BYTES (UINT64_C(4) << 30)

enum {
    LIMIT_ARCHIVE_NESTING = 4,
    LIMIT_DIRECTORY_DEPTH = 64,
    LIMIT_FINDINGS = 10000, /* for one volume */
    LIMIT_ORPHANS = 2000,   /* for one volume */
    LIMIT_EMULATED_SECONDS = 3600,
};
