#include "formats/fs/atari/trailer.h"

#include "formats/fs/atari/vtoc.h"

enum {
    NUMBER_SHIFT = 2,
    NUMBERED_LINK_MASK = 0x3FF,
    DOS1_LAST = 0x80,
    SAMPLED_SECTORS = 48,
};

TrailerForm trailer_usual_form(const Volume *volume)
{
    const AtariLayout *layout = atari_layout(volume);
    if (layout->variant == ATARI_DOS1)
        return TRAILER_DOS1;
    return layout->wide_links ? TRAILER_WIDE : TRAILER_NUMBERED;
}

Link trailer_read(const Volume *volume, TrailerForm form, uint32_t sector)
{
    uint8_t trailer[TRAILER_SIZE];
    if (!atari_read(volume, sector, volume->payload, trailer, sizeof trailer))
        return (Link){LINK_UNREADABLE, NO_UNIT, volume->payload, UNKNOWN};

    Link link = {LINK_NEXT, span_be16(SPAN_OF(trailer), 0), trailer[2], UNKNOWN};
    if (form != TRAILER_WIDE) {
        link.tag = trailer[0] >> NUMBER_SHIFT;
        link.next &= NUMBERED_LINK_MASK;
    }
    if (link.next == 0)
        link.kind = LINK_END;
    if (form == TRAILER_DOS1)
        link.bytes = link.next ? volume->payload : link.bytes ^ DOS1_LAST;
    if (link.bytes > volume->payload) {
        link.kind = LINK_INVALID;
        link.bytes = volume->payload;
    }
    return link;
}

Link trailer_read_unowned(const Volume *volume, uint32_t sector)
{
    const Link link = trailer_read(volume, trailer_usual_form(volume), sector);
    if (link.kind != LINK_UNREADABLE && atari_is_blank(volume, sector))
        return (Link){LINK_FREE, NO_UNIT, 0, UNKNOWN};
    return link;
}

bool trailer_write(const Volume *volume, TrailerForm form, uint32_t sector, Link link,
                   uint32_t position)
{
    const uint32_t next = link.kind == LINK_NEXT ? link.next : 0;
    uint8_t trailer[TRAILER_SIZE] = {(uint8_t)(next >> 8), (uint8_t)next, (uint8_t)link.bytes};
    if (link.bytes > volume->payload || (form != TRAILER_WIDE && next > NUMBERED_LINK_MASK))
        return false;
    if (form != TRAILER_WIDE)
        trailer[0] |= (uint8_t)(link.tag << NUMBER_SHIFT);
    if (form == TRAILER_DOS1) {
        if (next && link.bytes != volume->payload)
            return false;
        trailer[2] = (uint8_t)(next ? position % DOS1_LAST : link.bytes | DOS1_LAST);
    }
    return volume_write(volume, sector, volume->payload, SPAN_OF(trailer));
}

/* Where later DOSes count bytes, DOS 1 counts the file's sectors. */
static bool holds_position(const Volume *volume, uint32_t sector, uint32_t position)
{
    uint8_t byte;
    return atari_read(volume, sector, volume->unit_size - 1, &byte, 1) && byte == position;
}

bool trailer_chain_fits(const Volume *volume, TrailerForm form, uint32_t first, uint32_t count,
                        uint32_t tag)
{
    if (count == 0 || (form == TRAILER_DOS1 && volume->unit_size != ATARI_SHORT_SECTOR))
        return false;
    uint32_t sector = first;
    for (uint32_t position = 0; position < MIN(count, SAMPLED_SECTORS); position++) {
        if (!atari_is_data(volume, sector))
            return false;
        const Link link = trailer_read(volume, form, sector);
        if (link.kind != (position + 1 == count ? LINK_END : LINK_NEXT))
            return false;
        if (tag != UNKNOWN && link.tag != UNKNOWN && link.tag != tag)
            return false;
        if (form == TRAILER_DOS1 && link.next && !holds_position(volume, sector, position))
            return false;
        sector = link.next;
    }
    return true;
}

static bool is_counted(const Volume *volume, uint32_t sector, bool only_used)
{
    return atari_is_data(volume, sector) && !atari_is_blank(volume, sector) &&
           (!only_used || vtoc_allocation(volume, sector) == ALLOCATION_USED);
}

Census trailer_census(const Volume *volume, bool only_used)
{
    const TrailerForm form = trailer_usual_form(volume);
    Census census = {0};
    uint32_t ends = 0;
    for (uint32_t sector = 1; sector <= atari_layout(volume)->last; sector++) {
        if (!is_counted(volume, sector, only_used))
            continue;
        census.written++;
        const Link link = trailer_read(volume, form, sector);
        ends += link.kind == LINK_END && link.bytes > 0;
        if (link.kind != LINK_NEXT || link.bytes != volume->payload || link.next == sector ||
            !is_counted(volume, link.next, only_used))
            continue;
        const Link next = trailer_read(volume, form, link.next);
        const bool at_end = next.kind == LINK_END && next.bytes > 0;
        if (next.tag == link.tag &&
            (at_end || (next.kind == LINK_NEXT && next.bytes > 0 && next.next != link.next))) {
            census.chained += 1U + at_end;
            census.files += at_end;
        }
    }
    census.singles = ends - MIN(ends, census.files);
    return census;
}

bool census_shows_files(Census census)
{
    if (census.files == 0)
        return census.singles > 0 && census.singles == census.written;
    return (census.chained + census.singles) * 3 >= census.written;
}
