/* Works out the format of a CP/M disk: from the table, then by search, then from remains. */
#pragma once

#include "formats/fs/cpm/diskdef.h"
#include "formats/fs/cpm/fit.h"
#include "formats/fs/cpm/medium.h"
#include "formats/fs/cpm/seams.h"

enum {
    CPM_MAX_SKEWED_SECTORS = 64, /* longer tracks are hard disks', which had no skew */
};

/* One way to read the disk, and the evidence for it. */
typedef struct CpmReading {
    CpmFormat format;
    CpmMatch match;
    const char *mark;
    bool searched;
    CpmFit fit;
    CpmSeams seams; /* filled in only if it comes to a contest */
} CpmReading;

typedef VEC(CpmReading) CpmReadingList;

typedef struct CpmDetection {
    Arena *arena; /* scratch */
    CpmMedium medium;
    CpmReadingList readings; /* whose directory is credible */
    CpmReadingList rejects;  /* formats of the table that suit the medium, but not the directory */
    CpmDirectory directory;  /* room for whichever is being looked at */
    uint32_t directory_room;
    const CpmVocabulary *vocabulary; /* NULL until it is needed */
} CpmDetection;

typedef struct CpmChoice {
    const CpmReading *reading;   /* NULL if there is none */
    const CpmReading *runner_up; /* the nearest that gives other files; or NULL */
    int32_t lead;                /* over it, in points */
    bool unsettled;
    bool forced;         /* the directory alone rules out every other skew */
    const char *remains; /* what stands in for a directory that lists nothing; or NULL */
} CpmChoice;

/* table.c */

/* Reads the format's directory into the detection's own, where it holds until the next call. */
CpmDirectory *cpm_detection_read(CpmDetection *detection, const CpmFormat *format);

const CpmVocabulary *cpm_detection_vocabulary(CpmDetection *detection);

/* Adds readings for each definition in turn. Stops at one that is beyond doubt, and returns it. */
const CpmReading *cpm_try_table(CpmDetection *detection, CpmDiskdefs diskdefs);
void cpm_try_stated_format(CpmDetection *detection);

/* Adds a reading for each way that the disk could hold the format, credible or not. */
void cpm_try_named(CpmDetection *detection, const CpmFormat *stated);

/* search.c: adds the readings that need no table. */
void cpm_search(CpmDetection *detection);

/* choose.c: among the readings. */
CpmChoice cpm_choose(CpmDetection *detection);

/* remains.c: among the rejects, for a directory that is blank or destroyed. */
CpmChoice cpm_choose_by_remains(CpmDetection *detection, bool insist);

/* foreign.c: the name of another system that the disk plainly holds; or NULL. */
const char *cpm_foreign_system(const CpmMedium *medium);
bool cpm_is_sharp_disk(const CpmMedium *medium);
