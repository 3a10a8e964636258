/* The passes of survey_check, in the order in which they run. */
#pragma once

#include "analyze/chain.h"

/* Where a chained unit stands in its owner. */
typedef struct Place {
    uint32_t index, offset;
} Place;

typedef struct Check {
    Survey *survey;
    const Volume *volume;
    Arena *scratch;
    Walker *walker;
    Place *places;
    /*
     * Pieces that may still be copied from one file to another. Thousands of files can run into
     * one long chain, and without this the work would grow as their product.
     */
    size_t budget;
} Check;

/* Fills in each live file's `recorded`, and each unit's owner and rival. */
void check_claim_units(Check *check);

/* Each gives the damaged files of its kind their best reading, a grade and the evidence. */
void check_mend_chains(Check *check);
void check_mend_lists(Check *check);

/* The findings about one live file, and then about the volume as a whole. */
void check_judge_file(Check *check, uint32_t index);
void check_judge_volume(Check *check);

/* Whether the file is live, and meant to own units. */
bool check_owns_units(const File *file);

bool check_is_chained(const File *file);

/* Whether its chain ends well, at the length that its entry states. */
bool check_chain_is_whole(const Check *check, const File *file);

/* The part of another file's chain that this one runs into; empty if there is none. */
PieceList check_joined_tail(const Check *check, const File *file);

/* Whether the file would have its stated length if it went on through that part. */
bool check_fits_joined_tail(const Check *check, const File *file);

/* Whether a directory's entry leads to the root or to a directory above it. */
bool check_is_cycle(const Check *check, const File *file);

/* Whether no live file has it, by record or by mending. */
bool check_is_unclaimed(const Check *check, uint32_t unit);

/* Takes `pieces` as the best reading, and marks the units that this adds as the file's remnants. */
void check_adopt(Check *check, File *file, PieceList pieces);

/* Lowers the grade, unless it is already as low. */
PRINTF_LIKE(4, 5)
void check_grade(Check *check, File *file, Confidence confidence, const char *format, ...);

/* Adds a finding about a file, or about the volume if that is NULL. Holds until the next one. */
PRINTF_LIKE(5, 6)
NEVER_NULL Finding *check_report(Check *check, FindingCode code, const File *file, uint32_t unit,
                                 const char *format, ...);

/* The lowest unit that a file may use. */
uint32_t check_first_data_unit(const Check *check);

/* Units that share some fault: how many, and the first. */
typedef struct Sample {
    uint32_t count, first;
} Sample;

void sample_add(Sample *sample, uint32_t unit);

/* "sector 7 is", or "3 sectors, from 7 on, are". */
const char *sample_is(const Check *check, Sample sample);
