/* Finds the volumes on a disk, by asking each file system how sure it is. */
#pragma once

#include "base/error.h"
#include "formats/volume.h"

typedef enum Grade {
    GRADE_NO,
    GRADE_MAYBE, /* only remains of it were found */
    GRADE_GOOD,  /* one structure is missing or odd, but the others agree */
    GRADE_YES,   /* beyond doubt, so no other file system is asked */
} Grade;

typedef struct ProbeOptions {
    const char *filesystem; /* --fs: ask only this one, and take it on less evidence */
    const char *diskdef;    /* --diskdef: a CP/M format by name */
    Span diskdefs;          /* --diskdefs: the text of a cpmtools file */
} ProbeOptions;

/* The question put to a file system, and its answer. */
typedef struct Probe {
    Arena *arena;
    const Disk *disk;
    const ProbeOptions *options;

    VEC(Volume *) volumes; /* probed, not loaded */
    bool numbered;         /* the probe gave them indexes of its own, such as slot numbers */
    const char *foreign;   /* a system that is not ours was recognised: "SpartaDOS" */
    const char *refusal;   /* the options cannot be followed: "no CP/M format is called x" */
    FactList facts;        /* about the partitioning */
    FindingList findings;
} Probe;

/* With the arena, the disk and the driver filled in. */
NEVER_NULL Volume *probe_add_volume(Probe *probe, const Driver *driver);

/* The best answer, which may hold no volumes. False if the options were refused. */
bool probe_disk(Arena *arena, const Disk *disk, const ProbeOptions *options, Probe *out,
                Error *error);

/* Whether --fs takes this name; and all that it takes, for a message. */
bool probe_knows(const char *filesystem);
const char *probe_names(Arena *arena);

/* One for each row of the table in probe.c. */
Grade mdos_probe(Probe *probe);
Grade mdos3_probe(Probe *probe);
Grade isdos_probe(Probe *probe);
Grade trdos_probe(Probe *probe);
Grade atari_probe(Probe *probe);
Grade cpm_probe(Probe *probe);
