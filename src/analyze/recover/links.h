/* The links of the units that no live file has, read once. */
#pragma once

#include "analyze/recover/recovery.h"

typedef struct Links {
    Link *of;  /* by unit; LINK_FREE unless it could be part of a chain */
    bool *fed; /* another unit's link leads to it, so it is not the start of a file */
    bool any;

    /* Of the live files: whether some carry a number that is not their own, or none. */
    bool misnumbered;
    Table numbers;       /* for each file number, how many entries have it */
    bool directory_gone; /* one has been deleted, and its entries may have gone with it */
} Links;

NEVER_NULL Links *links_get(Recovery *recovery);

/* Works `fed` out again, from the unclaimed units; or only from those that the map calls used. */
void links_trace(Recovery *recovery, bool used_only);

/* Follows the links while they stay in unclaimed units that carry one number, and uses them up. */
Chain links_follow(Recovery *recovery, Arena *arena, uint32_t first);

/* Whether only this entry's file can have left units that carry its number. */
bool links_number_is_own(Recovery *recovery, const Entry *entry);
