#include "analyze/check/fragments.h"

struct Fragments {
    uint32_t unit_count;
    const Fragment **by_head, **by_length;
};

typedef struct Search {
    Check *check;
    Link *links; /* LINK_FREE for a unit that is no candidate, or has been taken */
    bool *has_predecessor;
} Search;

static bool is_linked(Link link)
{
    return link.kind == LINK_NEXT || link.kind == LINK_END;
}

static Link candidate_link(const Check *check, const Entry *like, uint32_t unit)
{
    const Link none = {.kind = LINK_FREE};
    if (!check_is_unclaimed(check, unit) ||
        check->survey->units[unit].allocation == ALLOCATION_FREE)
        return none;
    const Link link = chain_link(check->volume, like, unit);
    /* A blank sector reads as an empty file. */
    return is_linked(link) && link.bytes > 0 ? link : none;
}

static bool leads_on(const Search *search, Link link)
{
    return link.kind == LINK_NEXT && link.next < search->check->volume->unit_count &&
           is_linked(search->links[link.next]) && search->links[link.next].tag == link.tag;
}

static Fragment *follow(Search *search, uint32_t unit)
{
    Arena *arena = search->check->scratch;
    Fragment *fragment = ARENA_NEW(arena, Fragment);
    fragment->tag = search->links[unit].tag;
    Link link;
    do {
        link = search->links[unit];
        search->links[unit].kind = LINK_FREE;
        VEC_PUSH(arena, &fragment->chain.pieces, (Piece){unit, link.bytes});
        fragment->size += link.bytes;
        unit = link.next;
    } while (leads_on(search, link));
    fragment->chain.end = link.kind == LINK_END ? CHAIN_COMPLETE : CHAIN_JOINED;
    fragment->chain.stopped_at = link.kind == LINK_END ? NO_UNIT : link.next;
    return fragment;
}

static void add(Fragments *fragments, Fragment *fragment)
{
    const PieceList *pieces = &fragment->chain.pieces;
    fragments->by_head[pieces->items[0].unit] = fragment;
    if (fragment->chain.end == CHAIN_COMPLETE) {
        fragment->next_as_long = fragments->by_length[pieces->count];
        fragments->by_length[pieces->count] = fragment;
    }
}

Fragments *fragments_find(Check *check, const Entry *like)
{
    Arena *arena = check->scratch;
    const uint32_t count = check->volume->unit_count;
    Fragments *fragments = ARENA_NEW(arena, Fragments);
    *fragments = (Fragments){count, ARENA_ARRAY(arena, const Fragment *, count),
                             ARENA_ARRAY(arena, const Fragment *, count + 1)};
    Search search = {check, ARENA_ARRAY(arena, Link, count), ARENA_ARRAY(arena, bool, count)};
    for (uint32_t unit = 0; unit < count; unit++)
        search.links[unit] = candidate_link(check, like, unit);
    for (uint32_t unit = 0; unit < count; unit++)
        if (leads_on(&search, search.links[unit]))
            search.has_predecessor[search.links[unit].next] = true;
    for (uint32_t unit = 0; unit < count; unit++)
        if (is_linked(search.links[unit]) && !search.has_predecessor[unit])
            add(fragments, follow(&search, unit));
    /* What is left are rings. DOSes allocate upwards, so the lowest unit is the head. */
    for (uint32_t unit = 0; unit < count; unit++)
        if (is_linked(search.links[unit]))
            add(fragments, follow(&search, unit));
    return fragments;
}

const Fragment *fragments_at(const Fragments *fragments, uint32_t unit)
{
    return unit < fragments->unit_count ? fragments->by_head[unit] : NULL;
}

const Fragment *fragments_of_length(const Fragments *fragments, size_t units)
{
    return units <= fragments->unit_count ? fragments->by_length[units] : NULL;
}
