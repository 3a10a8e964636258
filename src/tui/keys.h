/* The one table of keys, which dispatch, the bottom bar and the help all read. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* From VIEW_FILES to VIEW_REPLAY, the tabs of an open disk in their order. */
typedef enum ViewId {
    VIEW_BROWSER,
    VIEW_ARCHIVE,
    VIEW_VOLUMES,
    VIEW_FILES,
    VIEW_MAP,
    VIEW_FINDINGS,
    VIEW_SECTOR,
    VIEW_REPAIR,
    VIEW_REPLAY,
    VIEW_PREVIEW,
    VIEW_HELP,
    VIEW_COUNT,
} ViewId;

typedef enum Action {
    ACTION_NONE,
    ACTION_UP,
    ACTION_DOWN,
    ACTION_LEFT,
    ACTION_RIGHT,
    ACTION_PAGE_UP,
    ACTION_PAGE_DOWN,
    ACTION_FIRST,
    ACTION_LAST,
    ACTION_OPEN,
    ACTION_BACK,
    ACTION_QUIT,
    ACTION_HELP,
    ACTION_NEXT_TAB,
    ACTION_PREVIOUS_TAB,
    ACTION_PICK_TAB,
    ACTION_SEARCH,
    ACTION_SEARCH_NEXT,
    ACTION_SEARCH_PREVIOUS,
    ACTION_NEXT,
    ACTION_PREVIOUS,
    ACTION_GO_TO,
    ACTION_FOLLOW,
    ACTION_NEXT_FIELD,
    ACTION_TOGGLE,
    ACTION_MARK_ALL,
    ACTION_EXTRACT,
    ACTION_CONVERT,
    ACTION_UNDELETE,
    ACTION_SAVE,
    ACTION_SHOW_AS,
    ACTION_SHOW_SECTOR,
    ACTION_NOTE,
    ACTION_SCAN,
    ACTION_SORT,
    ACTION_FILTER,
    ACTION_STOP,
    ACTION_RUN,
    ACTION_STEP,
    ACTION_BREAKPOINT,
    ACTION_TYPE,
    ACTION_RESTART,
} Action;

typedef struct Binding {
    uint32_t views; /* a bit for each ViewId */
    Action action;
    int keys[6];
    const char *label; /* the keys, as the help writes them; the bar takes the first word */
    const char *bar;   /* a word for the bottom bar, or NULL to stay off it */
    const char *help;
} Binding;

/* The view's next binding after `previous`, which is NULL at first; then NULL. */
const Binding *keys_next(ViewId view, const Binding *previous);

Action keys_action(ViewId view, int key);
