/* Turns an entry into the pieces that it records, for live and deleted files alike. */
#pragma once

#include "analyze/survey.h"

/* Remembers where each walk has been, so that no walk has to clear anything. */
typedef struct Walker Walker;

NEVER_NULL Walker *walker_new(Arena *arena, const Survey *survey);

typedef struct Walk {
    const Entry *entry; /* may be NULL */
    uint32_t first;
    uint32_t tag;     /* stop before a unit that carries another; UNKNOWN takes any */
    bool avoid_owned; /* stop before a unit that a live file owns */
    uint32_t limit;   /* stop, as CHAIN_JOINED, after this many units; 0 for no limit */
} Walk;

Chain chain_walk(Walker *walker, Walk walk);

/*
 * The pieces of an entry that lists its units, cut or filled out to its stated size. Holes and
 * units out of range become NO_UNIT.
 */
PieceList chain_from_list(Arena *arena, const Volume *volume, const Entry *entry);

/* `units` as pieces of a file of `size` bytes: all full but the last. */
PieceList pieces_from_units(Arena *arena, const Volume *volume, UnitList units, uint32_t size);

uint32_t pieces_size(const PieceList *pieces);

/* How many units the entry says that it has, by its count or its size; or UNKNOWN. */
uint32_t entry_stated_units(const Volume *volume, const Entry *entry);

/* Whether the entry states this length, as far as it states one. */
bool entry_agrees(const Volume *volume, const Entry *entry, size_t units, uint64_t bytes);

bool entry_may_use(const Volume *volume, const Entry *entry, uint32_t unit);

/* The driver's link, or LINK_FREE where there are none to go by. */
Link chain_link(const Volume *volume, const Entry *entry, uint32_t unit);

UnitList pieces_units(Arena *arena, const PieceList *pieces);
PieceList pieces_join(Arena *arena, PieceList head, PieceList tail);

/* A view, not a copy. */
PieceList pieces_slice(PieceList pieces, size_t from, size_t to);
