#include "analyze/recover/links.h"

static bool is_unclaimed(const Survey *survey, uint32_t unit, bool used_only)
{
    return unit < survey->volume->unit_count && survey_holder(survey, unit) == NO_FILE &&
           (!used_only || survey->units[unit].allocation == ALLOCATION_USED);
}

/* Filler can spell a link by chance. */
static bool is_filler(const Volume *volume, uint32_t unit)
{
    uint8_t bytes[VOLUME_MAX_UNIT_SIZE];
    volume_read(volume, unit, bytes);
    return content_is_filler((Span){bytes, volume->unit_size});
}

static Link read_link(const Survey *survey, uint32_t unit)
{
    static const Link none = {.kind = LINK_FREE, .tag = UNKNOWN};
    const Volume *volume = survey->volume;
    const Unit *known = &survey->units[unit];
    const bool in_units = volume->driver->links_in_units;
    if (known->role != UNIT_DATA || !is_unclaimed(survey, unit, !in_units))
        return none;
    const Link link = chain_link(volume, NULL, unit);
    if (link.kind != LINK_NEXT && link.kind != LINK_END)
        return none;
    const bool blank =
        link.kind == LINK_END && link.bytes == 0 && (!link.tag || link.tag == UNKNOWN);
    if (in_units && (blank || (link.bytes < volume->payload && is_filler(volume, unit))))
        return none;
    return link;
}

static void survey_numbers(const Recovery *recovery, Links *links)
{
    const FileList *files = &recovery->survey->files;
    links->numbers.arena = recovery->scratch;
    for (size_t i = 0; i < files->count; i++) {
        const File *file = &files->items[i];
        const Entry *entry = file->entry;
        links->directory_gone |= file->directory && file->state != FILE_LIVE;
        const uint32_t number = entry->slot;
        ++*table_at(&links->numbers, (Span){(const uint8_t *)&number, sizeof number});
        if (file->state == FILE_LIVE && file->pieces.count && !file->directory &&
            file->pieces.items[0].unit != NO_UNIT)
            links->misnumbered |=
                chain_link(recovery->volume, entry, file->pieces.items[0].unit).tag != number;
    }
}

Links *links_get(Recovery *recovery)
{
    if (recovery->links)
        return recovery->links;
    const uint32_t count = recovery->volume->unit_count;
    Links *links = recovery->links = ARENA_NEW(recovery->scratch, Links);
    links->of = ARENA_ARRAY(recovery->scratch, Link, count);
    links->fed = ARENA_ARRAY(recovery->scratch, bool, count);
    for (uint32_t unit = 0; unit < count; unit++) {
        links->of[unit] = read_link(recovery->survey, unit);
        links->any |= links->of[unit].kind != LINK_FREE;
    }
    if (recovery->cases.count && recovery->volume->driver->links_in_units) {
        survey_numbers(recovery, links);
        links_trace(recovery, false);
    }
    return links;
}

/* Whether a chain that carries `tag` can go on into the unit. */
static bool leads_on(const Recovery *recovery, uint32_t tag, uint32_t unit, bool used_only)
{
    if (!is_unclaimed(recovery->survey, unit, used_only))
        return false;
    const Link link = recovery->links->of[unit];
    return link.kind != LINK_FREE && link.tag == tag;
}

void links_trace(Recovery *recovery, bool used_only)
{
    const Links *links = recovery->links;
    const uint32_t count = recovery->volume->unit_count;
    memset(links->fed, 0, count);
    for (uint32_t unit = 0; unit < count; unit++) {
        const Link link = links->of[unit];
        if (link.kind == LINK_NEXT && is_unclaimed(recovery->survey, unit, used_only) &&
            leads_on(recovery, link.tag, link.next, used_only))
            links->fed[link.next] = true;
    }
}

Chain links_follow(Recovery *recovery, Arena *arena, uint32_t first)
{
    Link *links = recovery->links->of;
    const uint32_t tag = links[first].tag;
    Chain chain = {.end = CHAIN_JOINED, .stopped_at = first};
    while (leads_on(recovery, tag, chain.stopped_at, false)) {
        const uint32_t unit = chain.stopped_at;
        const Link link = links[unit];
        links[unit].kind = LINK_FREE; /* so that no unit is followed twice */
        VEC_PUSH(arena, &chain.pieces, (Piece){unit, MIN(link.bytes, recovery->volume->payload)});
        chain.stopped_at = link.kind == LINK_NEXT ? link.next : NO_UNIT;
        if (link.kind == LINK_END)
            chain.end = CHAIN_COMPLETE;
    }
    return chain;
}

bool links_number_is_own(Recovery *recovery, const Entry *entry)
{
    const Links *links = links_get(recovery);
    const uint32_t tag = entry->tag;
    /* Each directory numbers its files from 0, and so do tools that leave the number out. */
    return tag != UNKNOWN && !links->directory_gone && !(entry->flags & ENTRY_UNORDERED) &&
           table_get(&links->numbers, (Span){(const uint8_t *)&tag, sizeof tag}) == 1 &&
           !(tag == 0 && links->misnumbered);
}
