#include "analyze/chain.h"

struct Walker {
    Arena *arena;
    const Survey *survey;
    uint32_t *last_walk; /* for each unit, the number of the last walk that met it */
    uint32_t walks;
};

Walker *walker_new(Arena *arena, const Survey *survey)
{
    Walker *walker = ARENA_NEW(arena, Walker);
    *walker = (Walker){arena, survey, ARENA_ARRAY(arena, uint32_t, survey->volume->unit_count), 0};
    return walker;
}

Link chain_link(const Volume *volume, const Entry *entry, uint32_t unit)
{
    if (!volume->driver->link || (volume->map_lost && !volume->driver->links_in_units))
        return (Link){.kind = LINK_FREE, .tag = UNKNOWN};
    return volume->driver->link(volume, entry, unit);
}

/* CHAIN_COMPLETE if the walk may go on to the unit. */
static ChainEnd admit(const Walker *walker, const Walk *walk, uint32_t unit, size_t taken)
{
    const Survey *survey = walker->survey;
    if (unit >= survey->volume->unit_count || survey->units[unit].role == UNIT_OUTSIDE)
        return CHAIN_OUT_OF_RANGE;
    if (survey->units[unit].role == UNIT_SYSTEM)
        return CHAIN_SYSTEM;
    if (walker->last_walk[unit] == walker->walks)
        return CHAIN_LOOP;
    if ((walk->avoid_owned && survey->units[unit].owner != NO_FILE) ||
        (walk->limit && taken >= walk->limit))
        return CHAIN_JOINED;
    return CHAIN_COMPLETE;
}

static ChainEnd accept(const Walk *walk, Link link)
{
    if (link.kind == LINK_FREE)
        return CHAIN_FREE;
    if (link.kind == LINK_UNREADABLE)
        return CHAIN_COMPLETE;
    if (walk->tag != UNKNOWN && link.tag != UNKNOWN && link.tag != walk->tag)
        return CHAIN_WRONG_TAG;
    return link.kind == LINK_INVALID ? CHAIN_INVALID : CHAIN_COMPLETE;
}

Chain chain_walk(Walker *walker, Walk walk)
{
    const Volume *volume = walker->survey->volume;
    Chain chain = {.stopped_at = NO_UNIT};
    walker->walks++;
    for (uint32_t unit = walk.first; unit != NO_UNIT;) {
        Link link = {0};
        chain.end = admit(walker, &walk, unit, chain.pieces.count);
        if (chain.end == CHAIN_COMPLETE) {
            link = chain_link(volume, walk.entry, unit);
            chain.end = accept(&walk, link);
        }
        if (chain.end != CHAIN_COMPLETE) {
            chain.stopped_at = unit;
            break;
        }
        walker->last_walk[unit] = walker->walks;
        if (link.kind == LINK_UNREADABLE) {
            chain.end = CHAIN_UNREADABLE;
            link.bytes = volume->payload;
        }
        VEC_PUSH(walker->arena, &chain.pieces, (Piece){unit, MIN(link.bytes, volume->payload)});
        unit = link.kind == LINK_NEXT ? link.next : NO_UNIT;
    }
    return chain;
}

PieceList pieces_from_units(Arena *arena, const Volume *volume, UnitList units, uint32_t size)
{
    const size_t used = (size_t)MIN(units.count, MAX(divide_up(size, volume->payload), 1));
    PieceList pieces = {ARENA_ARRAY(arena, Piece, used + 1), used, used + 1};
    for (size_t i = 0; i < used; i++) {
        pieces.items[i] = (Piece){units.items[i], MIN(size, volume->payload)};
        size -= pieces.items[i].bytes;
    }
    if (size)
        pieces.items[pieces.count++] = (Piece){NO_UNIT, size};
    return pieces;
}

bool entry_may_use(const Volume *volume, const Entry *entry, uint32_t unit)
{
    return volume_role(volume, unit) == UNIT_DATA ||
           (entry->flags & ENTRY_IN_SYSTEM && unit < volume->unit_count);
}

PieceList chain_from_list(Arena *arena, const Volume *volume, const Entry *entry)
{
    const uint64_t listed = (uint64_t)entry->units.count * volume->payload;
    const uint32_t size = entry->size == UNKNOWN ? (uint32_t)MIN(listed, UINT32_MAX) : entry->size;
    PieceList pieces = pieces_from_units(arena, volume, entry->units, size);
    for (size_t i = 0; i < pieces.count; i++)
        if (!entry_may_use(volume, entry, pieces.items[i].unit))
            pieces.items[i].unit = NO_UNIT;
    return pieces;
}

uint32_t pieces_size(const PieceList *pieces)
{
    uint64_t size = 0;
    for (size_t i = 0; i < pieces->count; i++)
        size += pieces->items[i].bytes;
    return (uint32_t)MIN(size, UINT32_MAX);
}

UnitList pieces_units(Arena *arena, const PieceList *pieces)
{
    UnitList units = {ARENA_ARRAY(arena, uint32_t, pieces->count), pieces->count, pieces->count};
    for (size_t i = 0; i < pieces->count; i++)
        units.items[i] = pieces->items[i].unit;
    return units;
}

PieceList pieces_join(Arena *arena, PieceList head, PieceList tail)
{
    const size_t count = head.count + tail.count;
    PieceList joined = {ARENA_ARRAY(arena, Piece, count), count, count};
    for (size_t i = 0; i < count; i++)
        joined.items[i] = i < head.count ? head.items[i] : tail.items[i - head.count];
    return joined;
}

PieceList pieces_slice(PieceList pieces, size_t from, size_t to)
{
    to = MIN(to, pieces.count);
    return from < to ? (PieceList){pieces.items + from, to - from, to - from} : (PieceList){0};
}

uint32_t entry_stated_units(const Volume *volume, const Entry *entry)
{
    if (entry->unit_count != UNKNOWN || entry->size == UNKNOWN)
        return entry->unit_count;
    const bool owns_one = entry->flags & ENTRY_CHAINED && entry->first != NO_UNIT;
    return (uint32_t)MAX(divide_up(entry->size, volume->payload), owns_one);
}

bool entry_agrees(const Volume *volume, const Entry *entry, size_t units, uint64_t bytes)
{
    const uint32_t stated = entry_stated_units(volume, entry);
    return (stated == UNKNOWN || stated == units) &&
           (entry->size == UNKNOWN || entry->size == bytes);
}
