/*
 * The passes of survey_recover, and what they share.
 *
 * Each deleted entry becomes a case. The cases take their units one after another, the most
 * recently written first, so each meets only claims that outrank its own. Then they are graded by
 * what the structure and the content show. Whatever is left unclaimed is searched for orphans.
 */
#pragma once

#include "analyze/chain.h"
#include "content/judge.h"

typedef struct Case {
    uint32_t file;
    const Entry *entry;
    PieceList pieces;
    bool settled; /* it has taken its units */

    /* Clauses for the evidence. */
    const char *basis; /* why these units */
    const char *doubt; /* the first thing that speaks against them; or NULL */
    const char *loss;  /* what became of those that are gone; or NULL */

    bool proved;    /* the basis is proof */
    bool guessed;   /* nothing confirms its units but the first */
    bool anchored;  /* the padding of its last unit starts just where its size says */
    uint32_t rival; /* a deleted file of unknown age that claims some of the same units */
} Case;

typedef struct Recovery {
    Survey *survey;
    const Volume *volume;
    Arena *arena;   /* the survey's */
    Arena *scratch; /* gone when recovery ends */
    Walker *walker;

    VEC(Case) cases;
    Case **case_of; /* by file; NULL for a live one */

    uint64_t budget; /* units that may still be looked at, so that time stays linear */
    bool orphans_overflow;

    struct Links *links; /* see links.h */
    struct Marks *marks; /* see marks.h */
} Recovery;

/* claims.c: who has a unit, as one deleted file sees it. */

typedef enum Standing {
    STANDING_OPEN,
    STANDING_BARRED,   /* no file can have had it */
    STANDING_OLDER,    /* a live file's, which was there before this one was deleted */
    STANDING_TAKEN,    /* a live file's, or that of a deleted one written later */
    STANDING_GUESSED,  /* as TAKEN, if the guess at that deleted file's units is right */
    STANDING_UNRANKED, /* a deleted file's; nothing says which of the two is the later */
} Standing;

Standing claims_standing(const Recovery *recovery, const Case *subject, uint32_t unit);

/* Turns the pieces that others have into holes, and takes the rest. */
void claims_settle(Recovery *recovery, Case *subject);

/* False once the work allowed for this volume is used up. */
bool claims_spend(Recovery *recovery, uint64_t units);

/* "3 blocks" or "only block", to follow "its". */
const char *case_units(const Recovery *recovery, const Case *subject);

/* Keeps the first doubt only. */
PRINTF_LIKE(3, 4) void case_doubt(const Recovery *recovery, Case *subject, const char *format, ...);

/* What the content says of these pieces, as this file. */
Judgement case_judge(const Recovery *recovery, const Case *subject, const PieceList *pieces);

/* The three ways in which an entry can lead to its units. Each sets the pieces and the basis. */

/* listed.c: it lists them. */
void listed_prove(Recovery *recovery, Case *subject);
void listed_rebuild(Recovery *recovery, Case *subject);

/* linked.c: they link to each other. False if no whole chain is left; salvage comes after all. */
bool linked_rebuild(Recovery *recovery, Case *subject);
void linked_salvage(Recovery *recovery, Case *subject);

/* unchained.c: the links were in the map, and only the first unit is known. */
void unchained_rebuild(Recovery *recovery, Case *subject);

/* twins.c: compares the settled cases with the other files. Returns each case's twin or NO_FILE. */
const uint32_t *twins_find(Recovery *recovery);

/* grade.c */
void grade_cases(Recovery *recovery);

/* Sets the grade and evidence, lowering them if the file lies over unsound sectors. */
void grade_file(const Survey *survey, File *file, Confidence confidence, const char *evidence);

/* orphans.c, and carving.c for what no chain accounts for. */

typedef struct Orphan {
    PieceList pieces;
    const char *title, *extension;
    Confidence confidence;
    const char *evidence;
} Orphan;

void orphans_add(Recovery *recovery, const Orphan *orphan);
void orphans_find_chains(Recovery *recovery);
void carving_search(Recovery *recovery);
