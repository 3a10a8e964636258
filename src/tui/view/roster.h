/* A table of images, or of a hard disk's volumes, that can be sorted and filtered. */
#pragma once

#include "store/catalog.h"
#include "tui/app.h"

typedef struct Roster {
    Arena *arena;
    const char *noun; /* the heading of the names */
    SummaryList rows;
    VEC(size_t) shown; /* indexes of the rows that pass the filter, in order */
    size_t arranged;   /* how many rows `shown` accounts for */
    int order;
    const char *filter;
    List list;
} Roster;

void roster_add(Roster *roster, Summary summary);
void roster_draw(App *app, Roster *roster, Box box, const char *status);
bool roster_act(App *app, Roster *roster, Action action);
const char *roster_row_text(App *app, const Roster *roster, size_t index);

/* The index in `rows` under the cursor, or SIZE_MAX. */
size_t roster_selected(const Roster *roster);
