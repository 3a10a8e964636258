/* Finds files by their content alone, where no entry says what is there. */
#pragma once

#include "content/content.h"

typedef struct Carving {
    const char *type;      /* "Intel HEX"; NULL if nothing is recognised */
    const char *extension; /* for a name */
    char title[17];        /* from inside the file; letters, digits and hyphens. May be empty */
    size_t size;           /* 0 if the content does not tell */
    bool whole;            /* its structure was checked from a true start to a true end */
    bool faint;            /* so little that it may be a mere part of some other file */
} Carving;

/* What begins at the first byte. Other files may follow it. */
Carving carve_at(Span bytes, const ContentHint *hint);
