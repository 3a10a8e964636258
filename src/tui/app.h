/* The running TUI: its views, the way between them, and what they ask of the user. */
#pragma once

#include "tui/list.h"
#include "tui/tui.h"

enum {
    MAX_TRAIL = 8,
    MAX_TYPED = 1024,
    MAX_HOTSPOTS = 32,
    MAX_TYPE_AHEAD = 64,
};

typedef struct App App;

/* A view draws and dispatches. All but `title` and `draw` are optional. */
typedef struct View {
    const char *title;
    const char *about; /* for the help */
    void (*enter)(App *app);
    void (*draw)(App *app, Box box);
    bool (*act)(App *app, Action action); /* false leaves it to the list */
    List *(*list)(App *app);
    const char *(*row_text)(App *app, size_t index); /* what a search looks at */
    void (*click)(App *app, int y, int x);           /* outside the list */
    bool (*tick)(App *app);                          /* true while it has more to do at once */
} View;

extern const View browser_view, archive_view, volumes_view, files_view, map_view, findings_view,
    sector_view, repair_view, replay_view, preview_view, help_view;

/* A place where a click stands for a key. */
typedef struct Hotspot {
    Box box;
    int key;
} Hotspot;

struct App {
    Arena *arena;
    Arena *frame; /* emptied before each key */
    TuiRequest request;

    ViewId trail[MAX_TRAIL]; /* how the user got here; the last is on show */
    size_t depth;            /* 0 ends the program */

    struct Browser *browser;
    struct Archive *archive;
    struct Session *session; /* the open disk */
    List help;

    char message[MAX_TYPED];
    Style message_style;
    char search[MAX_TYPED];
    Hotspot hotspots[MAX_HOTSPOTS];
    size_t hotspot_count;
    Input type_ahead[MAX_TYPE_AHEAD]; /* what was typed during a task */
    size_t type_ahead_count;
};

/* navigate.c */
const View *view_of(ViewId id);
ViewId app_view(const App *app);
bool view_is_tab(ViewId id);
void app_push(App *app, ViewId id);   /* `q` comes back from it */
void app_switch(App *app, ViewId id); /* to another tab, in place of those on the trail */
void app_back(App *app);
void app_open(App *app, const char *path); /* an image, a folder or a database */

/* frame.c */
void app_draw(App *app);

Box app_message_row(void);
PRINTF_LIKE(3, 4) void app_say(App *app, Style style, const char *format, ...);

/* prompt.c */
Input app_read(App *app, int milliseconds);

/* What the user typed, in the frame's arena; NULL if they thought better of it. */
const char *app_ask(App *app, const char *question, const char *suggestion);

/* The same for a path, in which ~/ is the home folder. NULL if it is empty too. */
const char *app_ask_path(App *app, const char *question, const char *suggestion);

bool app_confirm(App *app, const char *question);

/* task.c */
typedef bool Work(void *context, Progress progress, Error *error);

/*
 * Does the work on a thread, while this one shows progress and lets Esc cancel. No view is drawn
 * meanwhile, so the work may use whatever it likes. A failure has been shown on return.
 */
bool app_work(App *app, const char *title, Arena *arena, Work *work, void *context);
