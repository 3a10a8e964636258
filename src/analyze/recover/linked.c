/* Deleted files whose units still link to each other, and may carry the file's number. */
#include "analyze/recover/links.h"

static Chain walk(Recovery *recovery, const Case *subject, uint32_t first, uint32_t tag)
{
    const Chain chain = chain_walk(
        recovery->walker,
        (Walk){.entry = subject->entry, .first = first, .tag = tag, .avoid_owned = true});
    claims_spend(recovery, chain.pieces.count + 1);
    return chain;
}

static bool is_whole(const Recovery *recovery, const Case *subject, const Chain *chain)
{
    return chain->end == CHAIN_COMPLETE &&
           entry_agrees(recovery->volume, subject->entry, chain->pieces.count,
                        pieces_size(&chain->pieces));
}

/* The number in a unit, as this entry's kind of file would store it. */
static uint32_t number_in(const Recovery *recovery, const Case *subject, uint32_t unit)
{
    return unit < recovery->volume->unit_count
               ? chain_link(recovery->volume, subject->entry, unit).tag
               : UNKNOWN;
}

/* A unit of zeros reads as the empty last unit of file number 0. */
static bool ends_in_zeros(const Recovery *recovery, const Case *subject, const PieceList *pieces)
{
    if (pieces->count == 0 || VEC_LAST(pieces)->bytes > 0)
        return false;
    const uint32_t number = number_in(recovery, subject, VEC_LAST(pieces)->unit);
    return number == 0 || number == UNKNOWN;
}

/* Without a number of its own, a chain is the file's only if it starts where the file did. */
static bool starts_mid_chain(Recovery *recovery, const Case *subject)
{
    const uint32_t first = subject->entry->first;
    return first < recovery->volume->unit_count && links_get(recovery)->fed[first];
}

bool linked_rebuild(Recovery *recovery, Case *subject)
{
    const Entry *entry = subject->entry;
    const bool numbered =
        entry->tag != UNKNOWN && number_in(recovery, subject, entry->first) == entry->tag;
    const bool own_number = links_number_is_own(recovery, entry) && numbered;
    const Chain chain = walk(recovery, subject, entry->first, entry->tag);
    if (!is_whole(recovery, subject, &chain) ||
        (!own_number && starts_mid_chain(recovery, subject)))
        return false;

    const char *noun = recovery->volume->driver->unit_noun;
    const size_t count = chain.pieces.count;
    const bool marked_used =
        count && volume_allocation(recovery->volume, chain.pieces.items[0].unit) == ALLOCATION_USED;
    const char *state = marked_used ? "unowned" : "free";
    const char *linked =
        count == 1 ? arena_printf(recovery->scratch, "1 %s, %s", noun, state)
                   : arena_printf(recovery->scratch, "%zu linked %ss, all %s", count, noun, state);
    subject->pieces = chain.pieces;
    subject->proved = own_number;
    subject->basis =
        numbered
            ? arena_printf(recovery->scratch, "%s, %swith file number %u%s", linked,
                           count == 1 ? "" : "all ", entry->tag,
                           own_number ? "" : " (which other files here may carry too)")
            : arena_printf(recovery->scratch, "%s, from where it began to an end mark", linked);
    if (ends_in_zeros(recovery, subject, &chain.pieces))
        case_doubt(recovery, subject, "its last %s may just be blank", noun);
    return true;
}

/* Some tools and directory sorters leave a sound file with one wrong number throughout. */
static bool take_misnumbered(Recovery *recovery, Case *subject)
{
    const uint32_t number = number_in(recovery, subject, subject->entry->first);
    if (number == UNKNOWN || number == subject->entry->tag || starts_mid_chain(recovery, subject) ||
        claims_standing(recovery, subject, subject->entry->first) != STANDING_OPEN)
        return false;
    const Chain chain = walk(recovery, subject, subject->entry->first, number);
    const bool habit = number == 0 && links_get(recovery)->misnumbered;
    if (!is_whole(recovery, subject, &chain) || ends_in_zeros(recovery, subject, &chain.pieces) ||
        (chain.pieces.count == 1 && !habit))
        return false;
    subject->pieces = chain.pieces;
    subject->basis = arena_printf(recovery->scratch, "a chain of just its %s starts where it did",
                                  survey_count_units(recovery->survey, chain.pieces.count));
    if (!habit)
        case_doubt(recovery, subject, "carries file number %u and not %u", number,
                   subject->entry->tag);
    return true;
}

/* The pieces before the first that someone else has. */
static PieceList open_part(const Recovery *recovery, const Case *subject, PieceList pieces)
{
    size_t count = 0;
    while (count < pieces.count &&
           claims_standing(recovery, subject, pieces.items[count].unit) == STANDING_OPEN)
        count++;
    return pieces_slice(pieces, 0, count);
}

/*
 * New files take the lowest free units, so a deleted file loses its head first. The rest is its
 * own, and not that of an earlier file in the same slot, if it lies just where the count puts it.
 */
static PieceList find_tail(Recovery *recovery, const Case *subject, uint32_t from, size_t wanted)
{
    const Links *links = links_get(recovery);
    uint32_t unit = from;
    for (; wanted && unit < recovery->volume->unit_count; unit++) {
        const Standing standing = claims_standing(recovery, subject, unit);
        if (standing == STANDING_OPEN && links->of[unit].tag == subject->entry->tag)
            break;
        wanted -= standing != STANDING_BARRED && standing != STANDING_OLDER;
    }
    claims_spend(recovery, unit - from);
    if (wanted == 0 || unit == from)
        return (PieceList){0};
    const Chain chain = walk(recovery, subject, unit, subject->entry->tag);
    const PieceList tail = open_part(recovery, subject, chain.pieces);
    return chain.end == CHAIN_COMPLETE && tail.count == wanted ? tail : (PieceList){0};
}

static const char *describe_break(const Recovery *recovery, const Case *subject, size_t kept,
                                  uint32_t unit)
{
    const char *noun = recovery->volume->driver->unit_noun;
    const uint32_t holder =
        unit < recovery->volume->unit_count ? survey_holder(recovery->survey, unit) : NO_FILE;
    const char *fate =
        holder == NO_FILE
            ? "no longer holds part of it"
            : arena_printf(recovery->scratch, "went to %s",
                           survey_describe_unit(recovery->scratch, recovery->survey, unit));
    const char *place = unit == subject->entry->first ? "its first" : "the next";
    const uint32_t stated = entry_stated_units(recovery->volume, subject->entry);
    if (kept == 0)
        return arena_printf(recovery->scratch, "%s %s %s", place, noun, fate);
    return arena_printf(recovery->scratch, "only %zu of its %s can be found, as %s %s %s", kept,
                        survey_count_units(recovery->survey, stated), place, noun, fate);
}

/* For a chain that is the file's, but does not fit its entry or has no length to fit. */
static void take_odd_chain(Recovery *recovery, Case *subject, PieceList pieces)
{
    const uint32_t stated = entry_stated_units(recovery->volume, subject->entry);
    subject->pieces = pieces;
    subject->basis = arena_printf(recovery->scratch, "a chain of %s starts where it did",
                                  survey_count_units(recovery->survey, pieces.count));
    if (stated == UNKNOWN)
        case_doubt(recovery, subject, "it breaks off, and the entry gives no length");
    else
        case_doubt(recovery, subject, "its entry says %u", stated);
}

void linked_salvage(Recovery *recovery, Case *subject)
{
    const Volume *volume = recovery->volume;
    const Entry *entry = subject->entry;
    if (take_misnumbered(recovery, subject))
        return;
    const bool own_number = links_number_is_own(recovery, entry);
    const Chain chain = walk(recovery, subject, entry->first, entry->tag);
    PieceList head = open_part(recovery, subject, chain.pieces);
    head.count -= ends_in_zeros(recovery, subject, &head);
    const bool ends = chain.end == CHAIN_COMPLETE && head.count == chain.pieces.count;
    const size_t stated = entry_stated_units(volume, entry);
    const bool misfit = ends || head.count >= stated;
    if (!own_number && (misfit || starts_mid_chain(recovery, subject)))
        head.count = 0; /* it is some other file's */
    if (head.count && (misfit || stated > volume->unit_count)) {
        take_odd_chain(recovery, subject, head);
        return;
    }

    const size_t wanted = MIN(stated, volume->unit_count) - head.count;
    const uint32_t from =
        head.count ? chain_link(volume, entry, VEC_LAST(&head)->unit).next : entry->first;
    const PieceList tail = own_number ? find_tail(recovery, subject, from, wanted) : (PieceList){0};
    Piece hole = {NO_UNIT, (uint32_t)(wanted - tail.count) * volume->payload};
    subject->pieces = pieces_join(
        recovery->arena, pieces_join(recovery->scratch, head, (PieceList){&hole, 1, 1}), tail);
    subject->loss = describe_break(recovery, subject, head.count + tail.count, from);
}
