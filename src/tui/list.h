/* A cursor in a scrolling list, which is most of what most views are. */
#pragma once

#include "tui/keys.h"
#include "tui/pen.h"

typedef struct List {
    size_t count, cursor, top;
    Box box;      /* where it was last drawn */
    bool is_page; /* it has no cursor, and only scrolls */
} List;

/* Before drawing: scrolls so that the cursor shows. Returns one past the last row that does. */
size_t list_show(List *list, Box box, size_t count);

Pen list_pen(const List *list, size_t index);

/* False if the action is no movement. */
bool list_move(List *list, Action action);

/* Moves `position` within `count` places, of which a row has `row` and a page has `rows` rows. */
bool move_in_grid(size_t *position, size_t count, size_t row, int rows, Action action);

/* The first row to show, changed as little as lets `row` show. */
size_t scroll_to(size_t top, size_t row, size_t row_count, int height);
