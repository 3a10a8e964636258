/*
 * Finds the best reading of each chained file that is not whole. The ways are tried from the
 * surest to the least sure, each for all files before the next, so that a guess for one file never
 * takes a unit that another could have proved its own.
 */
#include "analyze/check/fragments.h"
#include "content/judge.h"

enum {
    MAX_RIVAL_TAILS = 32,
};

typedef struct Mender {
    Check *check;
    const Fragments *fragments;
    bool *is_start; /* some live file's broken chain stops at this unit, so it is spoken for */
} Mender;

static const char *noun(const Mender *mender)
{
    return mender->check->volume->driver->unit_noun;
}

static uint32_t stated_units(const Mender *mender, const File *file)
{
    return entry_stated_units(mender->check->volume, file->entry);
}

/* Where the links are the map, every unit but the last is full, whatever a broken link said. */
static PieceList to_stated_size(const Check *check, const File *file, PieceList pieces)
{
    if (check->volume->driver->links_in_units || file->entry->size == UNKNOWN)
        return pieces;
    return pieces_from_units(check->survey->arena, check->volume,
                             pieces_units(check->scratch, &pieces), file->entry->size);
}

static PieceList joined(const Check *check, const File *file, PieceList head, PieceList tail)
{
    return to_stated_size(check, file, pieces_join(check->survey->arena, head, tail));
}

static bool may_belong(const Mender *mender, const File *file, const Fragment *fragment)
{
    return fragment && check_is_unclaimed(mender->check, fragment->chain.pieces.items[0].unit) &&
           (fragment->tag == UNKNOWN || fragment->tag == file->entry->tag);
}

static bool completes(const Mender *mender, const File *file, size_t head, const Fragment *tail)
{
    const Volume *volume = mender->check->volume;
    return may_belong(mender, file, tail) && tail->chain.end == CHAIN_COMPLETE &&
           entry_agrees(volume, file->entry, head + tail->chain.pieces.count,
                        (uint64_t)head * volume->payload + tail->size);
}

/* The next unit that the DOS could have given the file. */
static uint32_t next_in_order(const Mender *mender, uint32_t unit)
{
    const Check *check = mender->check;
    do
        unit++;
    while (unit < check->volume->unit_count && check->survey->units[unit].role != UNIT_DATA);
    return unit;
}

static const Fragment *adjacent_fragment(const Mender *mender, PieceList head)
{
    if (head.count == 0)
        return NULL;
    return fragments_at(mender->fragments, next_in_order(mender, VEC_LAST(&head)->unit));
}

/* The recorded chain, and the unit that it points to but whose own link is spoilt. */
static PieceList with_last_target(const Mender *mender, const File *file)
{
    Check *check = mender->check;
    const Chain *chain = &file->recorded;
    Piece target = {chain->stopped_at, check->volume->payload};
    const bool only_link_is_gone =
        chain->end == CHAIN_INVALID ||
        (chain->end == CHAIN_FREE && !check->volume->driver->links_in_units);
    if (!only_link_is_gone || !check_is_unclaimed(check, target.unit))
        return chain->pieces;
    return pieces_join(check->survey->arena, chain->pieces, (PieceList){&target, 1, 1});
}

static void take_tail(Mender *mender, File *file, PieceList head, const Fragment *tail,
                      Confidence confidence)
{
    Check *check = mender->check;
    check_adopt(check, file, joined(check, file, head, tail->chain.pieces));
    check_grade(check, file, confidence,
                "its chain is broken, but a lost chain of exactly the missing %s starts at %s %u%s",
                survey_count_units(check->survey, tail->chain.pieces.count), noun(mender),
                tail->chain.pieces.items[0].unit,
                confidence == CONFIDENCE_LIKELY ? "" : "; another would fit too");
}

/* A fragment that a forward jump skipped: it leads back into the file's own chain. */
static bool take_skipped_part(Mender *mender, File *file, size_t cut, const Fragment *part)
{
    Check *check = mender->check;
    const PieceList all = file->recorded.pieces;
    if (!may_belong(mender, file, part) || cut >= all.count ||
        part->chain.stopped_at != all.items[cut].unit || file->recorded.end != CHAIN_COMPLETE ||
        !entry_agrees(check->volume, file->entry, all.count + part->chain.pieces.count,
                      (uint64_t)file->size + part->size))
        return false;
    const PieceList head =
        pieces_join(check->scratch, pieces_slice(all, 0, cut), part->chain.pieces);
    check_adopt(check, file, joined(check, file, head, pieces_slice(all, cut, SIZE_MAX)));
    check_grade(check, file, CONFIDENCE_LIKELY, "its chain jumps over %s, which were put back",
                survey_count_units(check->survey, part->chain.pieces.count));
    return true;
}

/* The wrong link may be any one that jumps, since the chain can go on for a while after it. */
static bool find_adjacent_tail(Mender *mender, File *file)
{
    const PieceList all = with_last_target(mender, file);
    for (size_t cut = all.count; cut > 0; cut--) {
        const PieceList head = pieces_slice(all, 0, cut);
        const Fragment *tail = adjacent_fragment(mender, head);
        if (completes(mender, file, cut, tail)) {
            take_tail(mender, file, head, tail, CONFIDENCE_LIKELY);
            return true;
        }
        if (take_skipped_part(mender, file, cut, tail))
            return true;
    }
    return false;
}

static Support support_for(const Mender *mender, const File *file, PieceList head,
                           const Fragment *tail)
{
    Check *check = mender->check;
    const size_t cost = head.count + tail->chain.pieces.count;
    if (cost > check->budget)
        return SUPPORT_NONE;
    check->budget -= cost;
    Arena *arena = arena_child(check->scratch);
    const PieceList whole = pieces_join(arena, head, tail->chain.pieces);
    const ContentHint hint = survey_hint(check->survey, file);
    const Support support =
        content_judge(arena, survey_read(arena, check->survey, &whole), &hint).support;
    arena_free(arena);
    return support;
}

/* Content chooses among tails of the right length; then the nearest above the break. */
static bool choose_tail(Mender *mender, File *file, PieceList head)
{
    const uint32_t stated = stated_units(mender, file);
    const uint32_t last = head.count ? VEC_LAST(&head)->unit : 0;
    const Fragment *best = NULL;
    Support best_support = SUPPORT_AGAINST;
    bool tied = false;
    const Fragment *tail =
        head.count < stated ? fragments_of_length(mender->fragments, stated - head.count) : NULL;
    for (int tried = 0; tail && tried < MAX_RIVAL_TAILS; tried++, tail = tail->next_as_long) {
        if (!completes(mender, file, head.count, tail))
            continue;
        const Support support = support_for(mender, file, head, tail);
        if (support == SUPPORT_AGAINST && tail->tag == UNKNOWN && file->entry->size == UNKNOWN)
            continue;
        const bool better = !best || support > best_support;
        const bool equal = !better && support == best_support;
        tied = equal || (tied && !better);
        if (better || (equal && tail->chain.pieces.items[0].unit - last <
                                    best->chain.pieces.items[0].unit - last)) {
            best = tail;
            best_support = support;
        }
    }
    if (best)
        take_tail(mender, file, head, best, tied ? CONFIDENCE_DOUBTFUL : CONFIDENCE_LIKELY);
    return best != NULL;
}

static bool find_distant_tail(Mender *mender, File *file)
{
    const PieceList longer = with_last_target(mender, file);
    return choose_tail(mender, file, longer) || (longer.count > file->recorded.pieces.count &&
                                                 choose_tail(mender, file, file->recorded.pieces));
}

/* Whether a unit may be taken although no link vouches for it. */
static bool has_lost_its_link(const Mender *mender, const File *file, uint32_t unit)
{
    const Check *check = mender->check;
    if (!check_is_unclaimed(check, unit) || mender->is_start[unit] ||
        check->survey->units[unit].allocation == ALLOCATION_FENCED)
        return false;
    const LinkKind kind = chain_link(check->volume, file->entry, unit).kind;
    if (check->volume->driver->links_in_units)
        return kind == LINK_UNREADABLE && check->survey->units[unit].allocation != ALLOCATION_FREE;
    return kind != LINK_NEXT && kind != LINK_END;
}

/*
 * A drive that fails to step dumps one track twice. The second copy has the right file number, but
 * its links lead on, so units that carry their own links must also carry the end.
 */
static bool ends_plausibly(const Check *check, const File *file, PieceList pieces)
{
    return !check->volume->driver->links_in_units ||
           chain_link(check->volume, file->entry, VEC_LAST(&pieces)->unit).kind != LINK_NEXT;
}

/* One that ends with an end mark can only be the last. */
static bool has_room_for(const Fragment *part, size_t missing)
{
    const size_t length = part->chain.pieces.count;
    return part->chain.end == CHAIN_COMPLETE ? length == missing : length <= missing;
}

/* Goes upwards as the DOS allocates, through fragments and unlinked units, to the stated length. */
static bool follow_order(Mender *mender, File *file, bool may_skip)
{
    Check *check = mender->check;
    const uint32_t stated = stated_units(mender, file);
    PieceList pieces = with_last_target(mender, file);
    if (file->recorded.end == CHAIN_COMPLETE || pieces.count == 0 || pieces.count > stated)
        return false;
    pieces = pieces_join(check->scratch, pieces, (PieceList){0});
    uint32_t unit = VEC_LAST(&pieces)->unit;
    while (pieces.count < stated && check->budget > 0) {
        unit = next_in_order(mender, unit);
        const Fragment *part = fragments_at(mender->fragments, unit);
        if (may_belong(mender, file, part) && has_room_for(part, stated - pieces.count)) {
            for (size_t i = 0; i < part->chain.pieces.count; i++)
                VEC_PUSH(check->scratch, &pieces, part->chain.pieces.items[i]);
            unit = MAX(unit, VEC_LAST(&pieces)->unit);
        } else if (has_lost_its_link(mender, file, unit)) {
            VEC_PUSH(check->scratch, &pieces, (Piece){unit, check->volume->payload});
        } else if (!may_skip || may_belong(mender, file, part) ||
                   unit >= check->volume->unit_count) {
            return false;
        }
        check->budget -= check->volume->driver->links_in_units;
    }
    if (pieces.count < stated || !ends_plausibly(check, file, pieces))
        return false;
    check_adopt(check, file, joined(check, file, pieces, (PieceList){0}));
    return true;
}

static bool run_straight_on(Mender *mender, File *file)
{
    if (!follow_order(mender, file, false))
        return false;
    /* With no stated size, the last unit's share of the file is not known. */
    const bool sure =
        file->entry->size != UNKNOWN ||
        chain_link(mender->check->volume, file->entry, VEC_LAST(&file->pieces)->unit).kind ==
            LINK_END;
    check_grade(mender->check, file, sure ? CONFIDENCE_LIKELY : CONFIDENCE_DOUBTFUL,
                "its links are lost, but the %ss that follow are nobody else's and make up its "
                "length",
                noun(mender));
    return true;
}

static bool flow_round_others(Mender *mender, File *file)
{
    if (!follow_order(mender, file, true))
        return false;
    check_grade(mender->check, file, CONFIDENCE_DOUBTFUL,
                "its links are lost, so it was given the next %ss that no other file has",
                noun(mender));
    return true;
}

/* Two files run into one tail, and neither has a tail of its own to be found. */
static bool share_tail(Mender *mender, File *file)
{
    Check *check = mender->check;
    const PieceList tail = check_joined_tail(check, file);
    if (!check_fits_joined_tail(check, file) || tail.count > check->budget)
        return false;
    check->budget -= tail.count;
    File *holder = &check->survey->files.items[check->survey->units[tail.items[0].unit].owner];
    check_adopt(check, file, joined(check, file, file->recorded.pieces, tail));
    File *const parties[] = {file, holder};
    for (size_t i = 0; i < COUNT_OF(parties); i++)
        check_grade(check, parties[i], CONFIDENCE_DOUBTFUL,
                    "it shares its last %s with %s, and nothing shows whose they are",
                    survey_count_units(check->survey, tail.count), parties[1 - i]->path);
    return true;
}

/* A later save took some units out of the middle, and the tail lies just where it should. */
static bool bridge_gap(Mender *mender, File *file)
{
    Check *check = mender->check;
    const PieceList head = file->recorded.pieces;
    const uint32_t stated = stated_units(mender, file);
    if (file->recorded.end == CHAIN_COMPLETE || stated == UNKNOWN)
        return false;
    uint32_t unit = file->recorded.stopped_at;
    for (uint32_t gap = 1;
         head.count + gap < stated && unit < check->volume->unit_count && check->budget > 0;
         gap++) {
        check->budget--;
        unit = next_in_order(mender, unit);
        const Fragment *tail = fragments_at(mender->fragments, unit);
        if (!completes(mender, file, head.count + gap, tail))
            continue;
        PieceList pieces = pieces_join(check->scratch, head, (PieceList){0});
        for (uint32_t i = 0; i < gap; i++)
            VEC_PUSH(check->scratch, &pieces, (Piece){NO_UNIT, check->volume->payload});
        check_adopt(check, file, joined(check, file, pieces, tail->chain.pieces));
        check_grade(check, file, CONFIDENCE_PARTIAL,
                    "%s of it %s overwritten, but its tail was found at %s %u",
                    survey_count_units(check->survey, gap), gap == 1 ? "was" : "were", noun(mender),
                    unit);
        return true;
    }
    return false;
}

static bool has_free_unit(const Check *check, PieceList pieces)
{
    for (size_t i = 0; i < pieces.count; i++)
        if (check->survey->units[pieces.items[i].unit].allocation == ALLOCATION_FREE)
            return true;
    return false;
}

/* The chain ends well and the entry disagrees. The end mark may as well be the damage. */
static void choose_length(Mender *mender, File *file)
{
    Check *check = mender->check;
    const uint32_t stated = stated_units(mender, file);
    const PieceList pieces = file->recorded.pieces;
    if (stated && has_free_unit(check, pieces_slice(pieces, stated, stated + 1))) {
        check_adopt(check, file, pieces_slice(pieces, 0, stated));
        check_grade(check, file, CONFIDENCE_LIKELY,
                    "its chain runs on into free space, so it ends where the directory says");
        return;
    }
    if (pieces.count == stated && file->entry->size > pieces_size(&pieces))
        file->pieces = to_stated_size(check, file, pieces);
    check_grade(check, file,
                pieces.count > stated && !has_free_unit(check, pieces) ? CONFIDENCE_LIKELY
                                                                       : CONFIDENCE_DOUBTFUL,
                "its chain ends properly after %s, but the directory gives another length; the %s "
                "was taken",
                survey_count_units(check->survey, pieces.count),
                pieces.count < stated ? "chain's" : "longer");
}

static bool keep_what_is_left(Mender *mender, File *file)
{
    Check *check = mender->check;
    const uint32_t stated = stated_units(mender, file);
    const PieceList pieces = file->recorded.pieces;
    if (file->recorded.end == CHAIN_COMPLETE) {
        choose_length(mender, file);
    } else if (pieces.count == 0) {
        check_grade(check, file, CONFIDENCE_LOST, "not even its first %s can be found",
                    noun(mender));
    } else if (stated != UNKNOWN && pieces.count >= stated) {
        file->pieces = to_stated_size(check, file, pieces);
        check_grade(check, file, pieces.count == stated ? CONFIDENCE_LIKELY : CONFIDENCE_DOUBTFUL,
                    "its chain reaches its full length, but has no proper end");
    } else {
        file->pieces = to_stated_size(check, file, pieces);
        check_grade(check, file, CONFIDENCE_PARTIAL,
                    "its chain breaks after %zu of %s, and the rest was not found", pieces.count,
                    survey_count_units(check->survey, stated));
    }
    return true;
}

/* A chain of the right length that runs into free space may have strayed into an old version. */
static bool is_suspect(const Check *check, const File *file)
{
    return check_owns_units(file) && check_is_chained(file) &&
           (!check_chain_is_whole(check, file) || has_free_unit(check, file->recorded.pieces));
}

static bool accept_if_whole(Mender *mender, File *file)
{
    return check_chain_is_whole(mender->check, file);
}

void check_mend_chains(Check *check)
{
    static bool (*const ways[])(Mender *, File *) = {
        find_adjacent_tail, accept_if_whole, find_distant_tail, run_straight_on,
        share_tail,         bridge_gap,      flow_round_others, keep_what_is_left,
    };
    VEC(File *) broken = {0};
    for (size_t i = 0; i < check->survey->files.count; i++) {
        File *file = &check->survey->files.items[i];
        if (is_suspect(check, file))
            VEC_PUSH(check->scratch, &broken, file);
    }
    if (broken.count == 0)
        return;
    Mender mender = {check, fragments_find(check, broken.items[0]->entry),
                     ARENA_ARRAY(check->scratch, bool, check->volume->unit_count)};
    for (size_t i = 0; i < broken.count; i++)
        if (check_is_unclaimed(check, broken.items[i]->recorded.stopped_at) &&
            broken.items[i]->recorded.pieces.count == 0)
            mender.is_start[broken.items[i]->recorded.stopped_at] = true;
    for (size_t way = 0; way < COUNT_OF(ways); way++)
        for (size_t i = 0; i < broken.count; i++)
            if (broken.items[i] && ways[way](&mender, broken.items[i]))
                broken.items[i] = NULL;
}
