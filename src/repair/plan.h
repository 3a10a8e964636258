/* Findings become steps, and steps become patches on a draft. Nothing here writes a file. */
#pragma once

#include "analyze/image.h"
#include "formats/draft.h"

/* Bytes of the disk's store. */
typedef struct StoreRange {
    uint64_t offset, size;
} StoreRange;

typedef VEC(StoreRange) StoreRangeList;

/* A deleted or orphaned file to bring back, by its exact path. */
typedef struct Wish {
    uint32_t volume;
    const char *path;
} Wish;

typedef struct RepairOptions {
    StringList only, skip; /* each a finding code, a pattern for paths, or a step's key */
    StringList undelete;   /* patterns */
    VEC(Wish) wishes;
    bool rename;          /* invalid and duplicate names */
    bool free_lost;       /* sectors that are marked used but have no owner */
    StringList requested; /* keys of single steps that would need one of those two */
    Progress progress;    /* a plan that is cancelled is refused */
    StoreRangeList keep;  /* what a boot reads: never reused, freed or fenced off */
} RepairOptions;

typedef enum StepState {
    STEP_PLANNED,
    STEP_SKIPPED,    /* by `only` or `skip` */
    STEP_ON_REQUEST, /* needs `rename` or `free_lost` */
    STEP_IMPOSSIBLE, /* `action` says why */
} StepState;

typedef struct Step {
    const char *key; /* the same in every plan for this image, whatever else is chosen */
    StepState state;
    uint32_t volume;    /* its index, or UNKNOWN for the partitioning */
    const char *code;   /* of the finding behind it, or "UNDELETE" */
    const char *path;   /* or NULL */
    const char *reason; /* the finding's message */
    const char *action; /* in plain words */
    bool guess;
    bool incomplete; /* the file comes out sound to the DOS, but with bytes missing or wrong */
    PatchList patches;
} Step;

typedef struct Plan {
    const Image *image;
    const char *refusal; /* why nothing may be written to this disk at all; or NULL */
    VEC(Step) steps;
    const Disk *draft; /* with the planned steps laid over it */
    Image *after;      /* the draft, checked again */
} Plan;

/*
 * `image` must be readable and examined to DEPTH_FILES or deeper. Steps build on each other, so a
 * change of options needs a new plan.
 */
NEVER_NULL Plan *plan_repair(Arena *arena, const Image *image, const RepairOptions *options);

size_t plan_count(const Plan *plan, StepState state);
bool step_is_undelete(const Step *step);

/* Changes the options so that the next plan takes the step in, or leaves it out. */
void repair_options_toggle(Arena *arena, RepairOptions *options, const Step *step);

/* By its code, its key or a pattern for its path, as `only` and `skip` name steps. */
bool step_is_named_by(const Step *step, const char *choice);
