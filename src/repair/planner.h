/* What the phases of a repair share. Each phase sees the volume as the earlier ones left it. */
#pragma once

#include "repair/plan.h"
#include "repair/room.h"

#define UNDELETE "UNDELETE"

typedef struct Planner {
    Arena *arena;
    Plan *plan;
    const RepairOptions *options;
    Table keys;             /* of the steps so far: none is tried twice */
    bool *kept;             /* for each unit: the options put it out of bounds */
    uint32_t volume;        /* its index */
    VEC(uint32_t) cut_tags; /* of the files that had to be cut */

    /* These last for one phase. */
    Arena *scratch;
    Survey *survey;
    uint32_t *keeper;  /* for each unit, the file that gets to keep it, or NO_FILE */
    Room *room;        /* made when first needed */
    bool sought_stray; /* only one directory entry can be given the stray directory */
    Table names;       /* in use, for planner_fresh_name */

    size_t mark; /* patches on the draft when the current step began */
} Planner;

/*
 * Starts a step, which planner_finish or planner_give_up must end. NULL if it has been tried
 * before. `subject` tells it from other steps with the same code; NULL means the path.
 */
Step *planner_begin(Planner *planner, const char *code, const char *path, const char *subject,
                    const char *reason);
Step *planner_begin_for(Planner *planner, const Finding *finding);

/* Keeps what the step wrote, unless the options rule it out. Returns whether it was kept. */
PRINTF_LIKE(3, 4) bool planner_finish(Planner *planner, Step *step, const char *format, ...);
PRINTF_LIKE(3, 4) void planner_give_up(Planner *planner, Step *step, const char *format, ...);

const Finding *planner_finding(const Planner *planner, FindingCode code);

/* Whether a sector that is missing may be missing only from the image, which stops short. */
bool planner_may_be_cut(const Planner *planner);

/* A name like `wanted` that any of our DOSes accepts, and that no file on the volume has. */
const char *planner_fresh_name(Planner *planner, const char *wanted);

/* How a file was written back. */
typedef struct Rewrite {
    const char *obstacle;             /* why it was not; or NULL */
    uint32_t copied, zeroed, rescued; /* units: shared ones, holes, and unreadable ones */
    bool cut;
    const char *victim; /* a deleted file whose space had to be taken; or NULL */
} Rewrite;

/* Makes the disk record the file's best reading. A `name` renames it; `as_new` gives it an entry.
 */
Rewrite rewrite_file(Planner *planner, const File *file, const char *name, bool as_new);

/* What the rewrite did besides the obvious, as clauses to append to an action. */
const char *rewrite_remarks(const Planner *planner, Step *step, Rewrite rewrite);

/* Before any rewrite: this file has first call on those of its units that nobody has yet. */
void rewrite_reserve(Planner *planner, const File *file);

/* Whether some unit of the file has gone to another, or is in it twice. */
bool rewrite_needs_copy(const Planner *planner, const File *file);

void phase_apply_fixes(Planner *planner, const FindingList *findings, bool counts);
void phase_fix_structures(Planner *planner);
void phase_rebuild_map(Planner *planner);
void phase_rebuild_directory(Planner *planner);
void phase_undelete(Planner *planner);
void phase_mend_files(Planner *planner);
void phase_keep_remainders(Planner *planner);
void phase_rename(Planner *planner);
void phase_mark_used(Planner *planner);
void phase_fence(Planner *planner);
void phase_free_lost(Planner *planner);
void phase_fix_counts(Planner *planner);
