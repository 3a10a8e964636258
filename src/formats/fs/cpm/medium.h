/* What the disk itself says of its format, and the fitting of a stated format to it. */
#pragma once

#include "formats/fs/cpm/format.h"

enum {
    CPM_MAX_BINDINGS = 6,
    CPM_SPARE_CYLINDERS = 4,             /* that copiers format and read beyond the last */
    CPM_SPARE_BYTES = 1024 + CPM_RECORD, /* that dumpers and transfers add to a raw file */
};

/* One way in which tracks of a tracked disk are formatted. */
typedef struct CpmShape {
    uint32_t head, sectors, sector_size, first_id;
    uint32_t tracks;    /* that have it */
    uint32_t cylinders; /* up to the last of those */
} CpmShape;

typedef struct CpmMedium {
    const Disk *disk;
    VEC(CpmShape) shapes; /* the commonest first; none on a flat disk */
} CpmMedium;

/* How strongly the medium speaks for a format, before the directory is looked at. */
typedef enum CpmMatch {
    MATCH_NONE,   /* the format comes from the search, or does not go with this medium */
    MATCH_LOOSE,  /* the tracks are right, but there are more or fewer of them */
    MATCH_EXACT,  /* the geometry is right */
    MATCH_SIGNED, /* and the disk bears a mark of this format */
} CpmMatch;

/* A completed format that says where each sector of this very disk is. */
typedef struct CpmBinding {
    CpmFormat format;
    CpmMatch match;
    const char *mark; /* with MATCH_SIGNED: "its sector IDs" */
} CpmBinding;

/* The track's longest run of IDs that have one size, which leaves out strays and duplicates. */
CpmShape cpm_track_shape(const Disk *disk, CpmPlace place);

CpmMedium cpm_medium_survey(Arena *arena, const Disk *disk);

/* The commonest shape with such sectors on a head; or NULL. */
const CpmShape *cpm_medium_shape(const CpmMedium *medium, uint32_t head, uint32_t sectors,
                                 uint32_t sector_size);

/* Each way in which the disk could hold the format, the likeliest first. Always at least one. */
size_t cpm_bind(const CpmMedium *medium, const CpmFormat *stated, CpmBinding out[CPM_MAX_BINDINGS]);

/* The format that a PCW or Spectrum +3 disk states in its first sector. */
bool cpm_medium_states_format(const CpmMedium *medium, CpmFormat *out);

/* How many logical tracks of this format the disk has. */
uint32_t cpm_tracks_present(const CpmMedium *medium, const CpmFormat *format);

typedef enum CpmBootRecord {
    BOOT_RECORD_NONE,
    BOOT_RECORD_PLAIN,
    BOOT_RECORD_INVERTED,
} CpmBootRecord;

/* Whether a sector starts with a Sharp MZ boot record. */
CpmBootRecord cpm_boot_record(Span sector);
