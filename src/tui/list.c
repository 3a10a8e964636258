#include "tui/list.h"

size_t scroll_to(size_t top, size_t row, size_t row_count, int height)
{
    const size_t rows = (size_t)MAX(height, 1);
    top = MIN(top, row_count > rows ? row_count - rows : 0);
    if (row < top)
        return row;
    return row >= top + rows ? row - rows + 1 : top;
}

size_t list_show(List *list, Box box, size_t count)
{
    const size_t rows = (size_t)MAX(box.height, 1);
    const size_t last = list->is_page ? count - MIN(count, rows) : count - MIN(count, 1);
    list->box = box;
    list->count = count;
    list->cursor = MIN(list->cursor, last);
    list->top =
        list->is_page ? list->cursor : scroll_to(list->top, list->cursor, count, box.height);
    return MIN(count, list->top + rows);
}

Pen list_pen(const List *list, size_t index)
{
    Pen pen = pen_at(list->box, (int)(index - list->top));
    pen.selected = !list->is_page && index == list->cursor;
    Pen background = pen;
    pen_fill(&background, STYLE_PLAIN, ' ');
    return pen;
}

bool move_in_grid(size_t *position, size_t count, size_t row, int rows, Action action)
{
    const size_t page = row * (size_t)MAX(rows - 1, 1);
    const struct {
        Action back, forth;
        size_t distance;
    } moves[] = {{ACTION_LEFT, ACTION_RIGHT, 1},
                 {ACTION_UP, ACTION_DOWN, row},
                 {ACTION_PAGE_UP, ACTION_PAGE_DOWN, page},
                 {ACTION_FIRST, ACTION_LAST, count}};
    for (size_t i = 0; i < COUNT_OF(moves); i++) {
        if (action == moves[i].back)
            *position -= MIN(*position, moves[i].distance);
        else if (action == moves[i].forth)
            *position = MIN(*position + moves[i].distance, count - MIN(count, 1));
        else
            continue;
        return true;
    }
    return false;
}

bool list_move(List *list, Action action)
{
    return move_in_grid(&list->cursor, list->count, 1, list->box.height, action);
}
