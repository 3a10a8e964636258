#include "tui/view/roster.h"

#include <stdlib.h>

enum {
    BY_NAME,
    BY_VERDICT,
    BY_FILESYSTEM,
    BY_FILES,
    BY_DELETED,
    ORDER_COUNT,
};

enum {
    VERDICT_WIDTH = 13,
    SYSTEM_WIDTH = 11,
    NUMBER_WIDTH = 7,
};

void roster_add(Roster *roster, Summary summary)
{
    VEC_PUSH(roster->arena, &roster->rows, summary);
}

static const char *system_of(const Summary *row)
{
    return row->filesystem ? row->filesystem : "";
}

static int64_t weight(const Summary *row, int order)
{
    static const int64_t urgency[] = {
        [VERDICT_DAMAGED] = 3, [VERDICT_UNREADABLE] = 2, [VERDICT_NO_FILESYSTEM] = 1};
    if (order == BY_VERDICT)
        return (urgency[row->verdict] << 32) + row->errors;
    return order == BY_FILES ? row->live : order == BY_DELETED ? row->deleted : 0;
}

/* Rows arrive in the order of their names, which so settles every tie. */
static int compare(const void *a, const void *b, void *context)
{
    const Roster *roster = context;
    const Summary *left = &roster->rows.items[*(const size_t *)a];
    const Summary *right = &roster->rows.items[*(const size_t *)b];
    const int64_t difference = roster->order == BY_FILESYSTEM
                                   ? strcmp(system_of(left), system_of(right))
                                   : weight(right, roster->order) - weight(left, roster->order);
    if (difference)
        return difference > 0 ? 1 : -1;
    return (left > right) - (left < right);
}

static const char *text_of(Arena *arena, const Summary *row)
{
    return arena_printf(arena, "%s %s %s", row->shown, verdict_name(row->verdict), system_of(row));
}

size_t roster_selected(const Roster *roster)
{
    return roster->list.cursor < roster->shown.count ? roster->shown.items[roster->list.cursor]
                                                     : SIZE_MAX;
}

/* The cursor stays on its row as new ones are sorted in, unless it is at the top. */
static void arrange(App *app, Roster *roster)
{
    if (roster->arranged == roster->rows.count)
        return;
    const size_t selected = roster->list.cursor ? roster_selected(roster) : SIZE_MAX;
    for (; roster->arranged < roster->rows.count; roster->arranged++)
        if (!roster->filter ||
            strcasestr(text_of(app->frame, &roster->rows.items[roster->arranged]), roster->filter))
            VEC_PUSH(roster->arena, &roster->shown, roster->arranged);
    if (roster->order == BY_NAME || roster->shown.count == 0)
        return;
    qsort_r(roster->shown.items, roster->shown.count, sizeof(size_t), compare, roster);
    for (size_t i = 0; i < roster->shown.count; i++)
        if (roster->shown.items[i] == selected)
            roster->list.cursor = i;
}

static void draw_cells(Pen pen, const char *const cells[6], Style name_style, Style verdict_style)
{
    pen_glyph(&pen, STYLE_PLAIN, ' ');
    const int others = VERDICT_WIDTH + SYSTEM_WIDTH + 3 * NUMBER_WIDTH + 6;
    pen_path(&pen, name_style, cells[0], MIN(MAX(pen.right - pen.x - others, 16), 80));
    pen_cell(&pen, verdict_style, cells[1], VERDICT_WIDTH);
    pen_cell(&pen, name_style, cells[2], SYSTEM_WIDTH);
    for (size_t i = 3; i < 6; i++)
        pen_cell(&pen, name_style, cells[i], -NUMBER_WIDTH);
}

static const char *number(Arena *arena, uint32_t value)
{
    return value ? arena_printf(arena, "%u", value) : "";
}

static void draw_totals(App *app, const Roster *roster, Box *box, const char *status)
{
    static const char *const orders[] = {"", ", worst first", ", by file system",
                                         ", most files first", ", most deleted first"};
    size_t damaged = 0;
    for (size_t i = 0; i < roster->rows.count; i++)
        damaged += roster->rows.items[i].verdict == VERDICT_DAMAGED;
    const char *filter = roster->filter ? arena_printf(app->frame, "; %zu match \"%s\"",
                                                       roster->shown.count, roster->filter)
                                        : "";
    draw_rule(box, arena_printf(app->frame, "%zu in all, %zu damaged%s%s%s", roster->rows.count,
                                damaged, filter, orders[roster->order], status));
}

void roster_draw(App *app, Roster *roster, Box box, const char *status)
{
    Arena *arena = app->frame;
    arrange(app, roster);
    draw_totals(app, roster, &box, status);
    draw_cells(
        pen_at(box_cut_top(&box, 1), 0),
        (const char *[]){roster->noun, "Verdict", "File system", "Files", "Deleted", "Errors"},
        STYLE_FAINT, STYLE_FAINT);
    const size_t end = list_show(&roster->list, box, roster->shown.count);
    for (size_t i = roster->list.top; i < end; i++) {
        const Summary *row = &roster->rows.items[roster->shown.items[i]];
        draw_cells(list_pen(&roster->list, i),
                   (const char *[]){row->shown, verdict_name(row->verdict), system_of(row),
                                    number(arena, row->live), number(arena, row->deleted),
                                    number(arena, row->errors)},
                   STYLE_PLAIN, (Style)tone_of_verdict(row->verdict));
    }
}

bool roster_act(App *app, Roster *roster, Action action)
{
    const char *filter = action == ACTION_FILTER ? app_ask(app, "Show only rows with",
                                                           roster->filter ? roster->filter : "")
                                                 : NULL;
    if (filter)
        roster->filter = *filter ? arena_strdup(roster->arena, filter) : NULL;
    else if (action == ACTION_SORT)
        roster->order = (roster->order + 1) % ORDER_COUNT;
    else
        return false;
    roster->shown.count = roster->arranged = roster->list.cursor = 0;
    return true;
}

const char *roster_row_text(App *app, const Roster *roster, size_t index)
{
    return text_of(app->frame, &roster->rows.items[roster->shown.items[index]]);
}
