/* Deleted files of which only the first unit and the size are known. */
#include "analyze/recover/route.h"

enum {
    COST_OVERWRITTEN = 6, /* by a file that left no entry, as its first unit seems to be free */
    COST_CONTENT_AGAINST = 8,
    COST_CONTENT_PLAUSIBLE = -3,
    COST_CONTENT_STRONG = -12,
    COST_OVERWRITTEN_OTHERWISE = 48,
    SEARCH_BOUND = 60,
};

/* An erase that was interrupted leaves the chain in the map. */
static bool take_chain(Recovery *recovery, Case *subject)
{
    const Entry *entry = subject->entry;
    const Chain chain = chain_walk(
        recovery->walker,
        (Walk){.entry = entry, .first = entry->first, .tag = UNKNOWN, .avoid_owned = true});
    claims_spend(recovery, chain.pieces.count);
    if (chain.end != CHAIN_COMPLETE ||
        !entry_agrees(recovery->volume, entry, chain.pieces.count, pieces_size(&chain.pieces)))
        return false;
    subject->pieces = chain.pieces;
    subject->basis = arena_printf(recovery->scratch, "the %s still holds its chain of %s",
                                  recovery->volume->driver->map_noun,
                                  survey_count_units(recovery->survey, chain.pieces.count));
    return true;
}

/* The plain reading: onward from the first unit, round only what it cannot have had. */
static UnitList go_straight(Recovery *recovery, const Case *subject, bool *clear)
{
    const uint32_t wanted = entry_stated_units(recovery->volume, subject->entry);
    const uint32_t first = subject->entry->first;
    UnitList units = {0};
    *clear = true;
    uint32_t unit = first;
    for (; units.count < wanted && unit < recovery->volume->unit_count; unit++) {
        const Standing standing = route_standing(recovery, subject, unit);
        if (unit != first && (standing == STANDING_BARRED || standing == STANDING_OLDER))
            continue;
        const bool withheld = standing != claims_standing(recovery, subject, unit);
        *clear &= standing == STANDING_OPEN || standing == STANDING_UNRANKED;
        VEC_PUSH(recovery->scratch, &units, withheld ? NO_UNIT : unit);
    }
    claims_spend(recovery, unit - first + 1);
    *clear &= units.count == wanted;
    return units;
}

static Ending ending_of(const Recovery *recovery, const Case *subject, const PieceList *pieces)
{
    const uint32_t last = VEC_LAST(pieces)->unit;
    const Standing standing = route_standing(recovery, subject, last);
    if (!route_can_take(standing))
        return ENDING_SILENT;
    return marks_ending(recovery->marks, recovery->volume, last, subject->entry->size);
}

/* The offset at which some other file seems to have ended within this one; or 0. */
static size_t find_file_end(const Recovery *recovery, const PieceList *pieces)
{
    for (size_t i = 0; i + 1 < pieces->count; i++) {
        const uint32_t unit = pieces->items[i].unit;
        if (unit != NO_UNIT && (recovery->marks->of[unit].ends_entry ||
                                marks_is_file_end(recovery->marks, recovery->volume, unit)))
            return (i + 1) * recovery->volume->payload;
    }
    return 0;
}

static int content_cost(Recovery *recovery, const Case *subject, const PieceList *pieces)
{
    static const int costs[] = {[SUPPORT_AGAINST] = COST_CONTENT_AGAINST,
                                [SUPPORT_NONE] = 0,
                                [SUPPORT_PLAUSIBLE] = COST_CONTENT_PLAUSIBLE,
                                [SUPPORT_STRONG] = COST_CONTENT_STRONG};
    claims_spend(recovery, pieces->count);
    return costs[case_judge(recovery, subject, pieces).support];
}

static bool is_one_run(const PieceList *pieces)
{
    return VEC_LAST(pieces)->unit - pieces->items[0].unit == pieces->count - 1;
}

static bool same_units(const PieceList *a, const PieceList *b)
{
    return span_equal((Span){(const uint8_t *)a->items, a->count * sizeof(Piece)},
                      (Span){(const uint8_t *)b->items, b->count * sizeof(Piece)});
}

/*
 * New files start where free space starts. So if a later file lies in the midst of this one, a
 * third, of which no entry is left, had overwritten the head first and ended just before it.
 */
static int overwritten_cost(const Recovery *recovery, const Case *subject)
{
    const PieceList *pieces = &subject->pieces;
    const Ending ending = ending_of(recovery, subject, pieces);
    const int at_end =
        ending <= ENDING_BLANK ? route_ending_cost(recovery, subject, VEC_LAST(pieces)->unit) : 0;
    size_t open = 0;
    while (open < pieces->count &&
           route_standing(recovery, subject, pieces->items[open].unit) == STANDING_OPEN)
        open++;
    const bool unmarked = recovery->marks->padding_is_habit && open > 0 && open < pieces->count &&
                          recovery->marks->of[pieces->items[open - 1].unit].padding < 2;
    /* A file that is known to have been broken up may well have been broken up further. */
    const bool broken_up = open == pieces->count && !is_one_run(pieces);
    return (unmarked || broken_up ? COST_OVERWRITTEN_OTHERWISE : COST_OVERWRITTEN) + at_end;
}

/* Whether some route explains the disk better than that the plain reading was overwritten. */
static bool take_detour(Recovery *recovery, Case *subject)
{
    const PieceList straight = subject->pieces;
    int best = overwritten_cost(recovery, subject);

    Arena *passing = arena_child(recovery->scratch);
    const RouteList routes = route_search(recovery, passing, subject, SEARCH_BOUND);
    for (size_t i = 0; i < routes.count; i++) {
        const PieceList pieces = pieces_from_units(recovery->arena, recovery->volume,
                                                   routes.items[i].units, subject->entry->size);
        const int cost = routes.items[i].cost + content_cost(recovery, subject, &pieces);
        if (cost < best) {
            best = cost;
            subject->pieces = pieces;
        }
    }
    arena_free(passing);
    return !same_units(&straight, &subject->pieces);
}

static void explain(Recovery *recovery, Case *subject, bool detour)
{
    const PieceList *pieces = &subject->pieces;
    const char *units = case_units(recovery, subject);
    if (is_one_run(pieces))
        subject->basis = arena_printf(recovery->scratch, "no later file claims its %s", units);
    else
        subject->basis =
            arena_printf(recovery->scratch, "its %s are free if it flowed round %s", units,
                         detour ? "its neighbours" : "only what was there before it");

    const Ending ending = ending_of(recovery, subject, pieces);
    const size_t other_end = find_file_end(recovery, pieces);
    subject->anchored = ending == ENDING_EXACT;
    if (ending == ENDING_WRONG)
        case_doubt(recovery, subject,
                   "data runs on past its end, where the other files are padded");
    if (other_end)
        case_doubt(recovery, subject, "another file seems to end at byte %zu of it", other_end);
    if (detour && content_cost(recovery, subject, pieces) != COST_CONTENT_STRONG)
        case_doubt(recovery, subject, "they may have come later and overwritten it instead");
}

/* Of a plain reading that nothing else claims. */
static bool is_suspect(Recovery *recovery, const Case *subject)
{
    const PieceList *pieces = &subject->pieces;
    const Ending ending = ending_of(recovery, subject, pieces);
    if (ending == ENDING_EXACT && is_one_run(pieces))
        return false;
    return ending == ENDING_WRONG || !is_one_run(pieces) || find_file_end(recovery, pieces) ||
           content_cost(recovery, subject, pieces) > 0;
}

void unchained_rebuild(Recovery *recovery, Case *subject)
{
    const Entry *entry = subject->entry;
    if (take_chain(recovery, subject))
        return;
    if (entry->size == 0) {
        subject->basis = "its entry records an empty file";
        return;
    }
    marks_get(recovery);
    bool clear;
    const UnitList units = go_straight(recovery, subject, &clear);
    subject->pieces = pieces_from_units(recovery->arena, recovery->volume, units, entry->size);

    const bool suspect = !clear || is_suspect(recovery, subject);
    const Standing start = route_standing(recovery, subject, entry->first);
    const bool detour = suspect && route_can_take(start) && take_detour(recovery, subject);
    explain(recovery, subject, detour);
    subject->guessed = detour || (suspect && !subject->anchored);
}
