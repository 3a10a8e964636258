#include "analyze/recover/route.h"

enum {
    COST_BROKEN_UP = 3,
    COST_BROKEN_UP_NEEDLESSLY = 14, /* the disk has always had room for it in one run */
    COST_SKIP_KNOWN = 1,            /* a file that may have been there at the time */
    COST_SKIP_UNKNOWN = 8,          /* from a unit where nothing shows that a file began */
    COST_RESUME_UNMARKED = 10,      /* where nothing shows that the skipped file ended */
    COST_TAKE_GUESSED = 6,
    COST_TAKE_UNWRITTEN = 12,
    COST_PASS_FILE_END = 4,
    COST_PASS_ENTRY_END = 14,
    COST_ENDING_EXACT = -12,
    COST_ENDING_BLANK = 0,
    COST_ENDING_WRONG = 16,
    IMPOSSIBLE = 10000,

    MAX_CELLS = 1 << 20,
    CELLS_PER_UNIT = 256, /* of the budget */
};

typedef enum Move {
    TAKE,
    SKIP,
    MOVES
} Move;

/* The cheapest way to have taken so many units, by the move made at the latest one. */
typedef struct Cell {
    int16_t cost[MOVES];
} Cell;

/* What each move at a unit costs, by the move before it. */
typedef struct Step {
    int cost[MOVES][MOVES];
} Step;

typedef struct Search {
    const Recovery *recovery;
    const Case *subject;
    uint32_t first, wanted, rows;
    Step *steps; /* by row */
    Cell *cells; /* a row for each unit from `first`, a column for each count from 0 to `wanted` */
} Search;

Standing route_standing(const Recovery *recovery, const Case *subject, uint32_t unit)
{
    const Standing standing = claims_standing(recovery, subject, unit);
    if (standing != STANDING_OPEN)
        return standing;
    const Allocation allocation = recovery->survey->units[unit].allocation;
    if (allocation == ALLOCATION_FENCED)
        return STANDING_BARRED;
    return allocation == ALLOCATION_USED ? STANDING_TAKEN : STANDING_OPEN;
}

int route_ending_cost(const Recovery *recovery, const Case *subject, uint32_t last)
{
    static const int costs[] = {[ENDING_EXACT] = COST_ENDING_EXACT,
                                [ENDING_BLANK] = COST_ENDING_BLANK,
                                [ENDING_SILENT] = 0,
                                [ENDING_WRONG] = COST_ENDING_WRONG};
    return costs[marks_ending(recovery->marks, recovery->volume, last, subject->entry->size)];
}

bool route_can_take(Standing standing)
{
    return standing == STANDING_OPEN || standing == STANDING_GUESSED ||
           standing == STANDING_UNRANKED;
}

static int cost_of_passing(const Recovery *recovery, uint32_t unit)
{
    if (recovery->marks->of[unit].ends_entry)
        return COST_PASS_ENTRY_END;
    return marks_is_file_end(recovery->marks, recovery->volume, unit) ? COST_PASS_FILE_END : 0;
}

static Step step_at(const Search *search, uint32_t unit)
{
    const Recovery *recovery = search->recovery;
    const Standing standing = route_standing(recovery, search->subject, unit);
    const Standing before = route_standing(recovery, search->subject, unit - 1);
    const Mark *mark = &recovery->marks->of[unit];
    const int passing = cost_of_passing(recovery, unit - 1);
    if (!route_can_take(standing)) {
        const int skip = standing == STANDING_TAKEN ? COST_SKIP_KNOWN : 0;
        return (Step){{[TAKE] = {IMPOSSIBLE, passing + skip}, [SKIP] = {IMPOSSIBLE, 0}}};
    }

    int take = standing == STANDING_GUESSED && before != standing ? COST_TAKE_GUESSED : 0;
    take += mark->unwritten && !mark[-1].unwritten ? COST_TAKE_UNWRITTEN : 0;
    const bool begins = mark->starts_entry || standing != before;
    const bool ended = begins || mark[-1].padding > 1;
    /* What has never been written has always been free, and would have been taken. */
    const int skip = mark->unwritten ? COST_TAKE_UNWRITTEN : begins * COST_SKIP_KNOWN;
    return (Step){{[TAKE] = {passing + take, passing + skip + (begins ? 0 : COST_SKIP_UNKNOWN)},
                   [SKIP] = {take + (ended ? 0 : COST_RESUME_UNMARKED), skip}}};
}

static Cell *row_of(const Search *search, uint32_t row)
{
    return search->cells + (size_t)row * (search->wanted + 1);
}

static int cost_via(Cell from, const Step *step, Move before, Move move)
{
    return MIN(from.cost[before] + step->cost[before][move], IMPOSSIBLE);
}

static int16_t cheapest(Cell from, const Step *step, Move move)
{
    const int after_take = cost_via(from, step, TAKE, move);
    const int after_skip = cost_via(from, step, SKIP, move);
    return (int16_t)MIN(after_take, after_skip);
}

/* Stops at the first row in which nothing is under `limit`. */
static void fill(Search *search, int limit)
{
    static const Cell unreached = {{IMPOSSIBLE, IMPOSSIBLE}};
    Cell *row = row_of(search, 0);
    for (uint32_t taken = 0; taken <= search->wanted; taken++)
        row[taken] = unreached;
    const Standing start = route_standing(search->recovery, search->subject, search->first);
    row[1].cost[TAKE] =
        route_can_take(start) ? (start == STANDING_GUESSED) * COST_TAKE_GUESSED : IMPOSSIBLE;

    for (uint32_t at = 1; at < search->rows; at++) {
        const Step step = search->steps[at] = step_at(search, search->first + at);
        const Cell *above = row;
        row = row_of(search, at);
        row[0] = unreached;
        bool alive = false;
        for (uint32_t taken = 1; taken <= search->wanted; taken++) {
            row[taken] = (Cell){
                {cheapest(above[taken - 1], &step, TAKE), cheapest(above[taken], &step, SKIP)}};
            alive |= MIN(row[taken].cost[TAKE], row[taken].cost[SKIP]) < limit;
        }
        if (!alive)
            search->rows = at;
    }
}

static UnitList trace_back(const Search *search, Arena *arena, uint32_t row)
{
    uint32_t taken = search->wanted;
    UnitList units = {ARENA_ARRAY(arena, uint32_t, taken), taken, taken};
    for (Move move = TAKE; row > 0; row--) {
        if (move == TAKE)
            units.items[--taken] = search->first + row;
        const Step step = search->steps[row];
        const Cell from = row_of(search, row - 1)[taken];
        move = cost_via(from, &step, TAKE, move) <= cost_via(from, &step, SKIP, move) ? TAKE : SKIP;
    }
    units.items[0] = search->first;
    return units;
}

static int total_cost(const Search *search, uint32_t row)
{
    const Recovery *recovery = search->recovery;
    const bool had_room = recovery->volume->driver->rule == RULE_FIRST_RUN &&
                          recovery->marks->longest_unwritten >= search->wanted;
    const int broken_up = had_room ? COST_BROKEN_UP_NEEDLESSLY : COST_BROKEN_UP;
    return row_of(search, row)[search->wanted].cost[TAKE] +
           (row >= search->wanted ? broken_up : 0) +
           route_ending_cost(recovery, search->subject, search->first + row);
}

RouteList route_search(Recovery *recovery, Arena *arena, const Case *subject, int bound)
{
    Search search = {recovery, subject, subject->entry->first,
                     .wanted = entry_stated_units(recovery->volume, subject->entry)};
    search.rows = MIN(recovery->volume->unit_count - search.first, MAX_CELLS / (search.wanted + 1));
    const size_t cells = (size_t)search.rows * (search.wanted + 1);
    RouteList routes = {0};
    if (search.rows < search.wanted || recovery->budget < 2 * cells / CELLS_PER_UNIT + search.rows)
        return routes;
    claims_spend(recovery, cells / CELLS_PER_UNIT + search.rows / 2);
    search.cells = ARENA_ARRAY(arena, Cell, cells);
    search.steps = ARENA_ARRAY(arena, Step, search.rows);
    fill(&search, bound - COST_ENDING_EXACT);

    while (routes.count < ROUTE_CHOICES) {
        uint32_t best = 0;
        int best_cost = bound;
        for (uint32_t row = search.wanted - 1; row < search.rows; row++) {
            if (total_cost(&search, row) < best_cost)
                best_cost = total_cost(&search, best = row);
        }
        if (best_cost == bound)
            break;
        VEC_PUSH(arena, &routes, (Route){trace_back(&search, arena, best), best_cost});
        row_of(&search, best)[search.wanted].cost[TAKE] = IMPOSSIBLE;
    }
    return routes;
}
