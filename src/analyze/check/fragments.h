/* Stretches of chain that are in use but that no live file reaches: the lost tails. */
#pragma once

#include "analyze/check/passes.h"

typedef struct Fragment {
    Chain chain;
    uint32_t size;
    uint32_t tag;
    const struct Fragment *next_as_long; /* among those that end well */
} Fragment;

typedef struct Fragments Fragments;

/* `like` is an entry whose links are read as theirs should be. */
NEVER_NULL Fragments *fragments_find(Check *check, const Entry *like);

/* The one that starts at the unit, or NULL. */
const Fragment *fragments_at(const Fragments *fragments, uint32_t unit);

/* The first of those that end well after exactly that many units, or NULL. */
const Fragment *fragments_of_length(const Fragments *fragments, size_t units);
