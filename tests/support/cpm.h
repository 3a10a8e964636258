/* What the CP/M tests share. */
#pragma once

#include "support.h"

#include "builder/cpm.h"

enum {
    IBM_DIRECTORY = 2 * 26 * 128, /* where an IBM 3740 image has its first four slots */
};

typedef struct Saved {
    const char *path;
    Span bytes;
} Saved;

typedef VEC(Saved) SavedList;

/* Saves texts of many sizes until that share of the disk is full. */
SavedList cpm_fill(Builder *builder, Random *random, uint32_t percent);

/* Examines no further than the files, which is quicker than builder_examine. */
NEVER_NULL Image *cpm_examine(Arena *arena, Span file, const ProbeOptions *options);

/* The image holds these live files and no others, and its format is settled. */
void cpm_assert_files(const Image *image, const SavedList *saved);

/* Of the first volume; "" if there is none. */
NEVER_NULL const char *cpm_fact(const Image *image, const char *name);

/* Puts a slot into the directory: `head` is its status and name, `tail` starts at EX. */
void cpm_poke_slot(Builder *builder, uint32_t slot, const char *head, Span tail);

NEVER_NULL Image *cpm_examine_built(const Builder *builder);
