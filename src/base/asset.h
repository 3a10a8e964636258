/* Data files from db/ and src/ that the build embeds in the program. */
#pragma once

#include "base/span.h"

typedef struct Asset {
    const char *name;
    Span bytes;
} Asset;

/* Written by tools/embed.sh; ends with a NULL name. */
extern const Asset asset_table[];

/* By base name, or empty. A NUL follows the bytes. NAME.magic is embedded compiled, as NAME.mgc. */
Span asset_find(const char *name);
