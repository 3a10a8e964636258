/* Questions about single units, for someone looking around a disk. */
#pragma once

#include "analyze/image.h"

typedef enum UnitKind {
    KIND_SYSTEM,
    KIND_FILE,
    KIND_DELETED,
    KIND_ORPHAN,
    KIND_FREE,
    KIND_OUTSIDE,
    KIND_LOST,
    KIND_CUT_OFF, /* a live file's, but its chain does not reach it */
    KIND_MARKED_FREE,
    KIND_LOOP,
    KIND_COLLISION,
    KIND_BAD,
    KIND_UNACCOUNTED, /* on a disk with no file system */
    KIND_COUNT,
} UnitKind;

/* Including any beyond the format. */
uint32_t inspect_unit_count(const Survey *survey);

/* The one thing most worth knowing about it. */
UnitKind inspect_kind(const Survey *survey, uint32_t unit);

/* Where its link, or its file's list, goes next; or NO_UNIT. May be off the disk. */
uint32_t inspect_next(const Survey *survey, uint32_t unit);

/* "Sector 61: DUP.SYS, 12 of 41; next is 50". */
const char *inspect_sentence(Arena *arena, const Survey *survey, uint32_t unit);

typedef struct Spot {
    uint32_t unit, offset;
} Spot;

/* Hexadecimal pairs after a `$` are bytes; anything else is text. Empty if it is neither. */
Span inspect_parse_needle(Arena *arena, const char *typed);

/*
 * Moves `spot` to the next place, going round the disk, where the bytes start; they may run on into
 * the next unit. Letters match in either case unless `exact`.
 */
bool inspect_find(const Survey *survey, Span needle, bool exact, bool backwards, Progress progress,
                  Spot *spot);

/* For a disk with no file system: a survey in which each sector is a unit. */
NEVER_NULL Survey *inspect_bare_disk(const Image *image);
