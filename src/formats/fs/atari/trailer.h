/* The three bytes that end each sector of a file: its number, its link and its byte count. */
#pragma once

#include "formats/fs/atari/layout.h"

enum {
    TRAILER_SIZE = 3,
};

typedef enum TrailerForm {
    TRAILER_NUMBERED, /* a 6-bit file number and a 10-bit link */
    TRAILER_WIDE,     /* a 16-bit link */
    TRAILER_DOS1,     /* numbered, but only the last sector has a byte count */
} TrailerForm;

/* The form that the volume's own DOS writes. */
TrailerForm trailer_usual_form(const Volume *volume);

Link trailer_read(const Volume *volume, TrailerForm form, uint32_t sector);

/* For a sector of no known file. Filler is in no chain. */
Link trailer_read_unowned(const Volume *volume, uint32_t sector);

/* `position` counts the file's sectors from 0. False if the form cannot say it. */
bool trailer_write(const Volume *volume, TrailerForm form, uint32_t sector, Link link,
                   uint32_t position);

/*
 * Whether a chain of `count` sectors that carry `tag` seems to start at `first`. Only its start is
 * sampled, so that asking of every entry stays cheap. A tag of UNKNOWN takes any.
 */
bool trailer_chain_fits(const Volume *volume, TrailerForm form, uint32_t first, uint32_t count,
                        uint32_t tag);

/* What the data sectors show by themselves, with no directory. */
typedef struct Census {
    uint32_t written; /* sectors that are not blank */
    uint32_t chained; /* of those, the ones that link to another, or that another links to */
    uint32_t singles; /* and the ones that could be a whole file */
    uint32_t files;   /* chains of two sectors or more that end properly */
} Census;

/* With `only_used`, of the sectors that the VTOC calls used. */
Census trailer_census(const Volume *volume, bool only_used);

/* Whether enough of what is written is files to rule out a boot program or hidden data. */
bool census_shows_files(Census census);
