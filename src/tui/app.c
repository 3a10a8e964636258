/* The main loop: draw, read a key, dispatch. */
#include "tui/app.h"

#include "tui/session.h"
#include "tui/view/archive.h"

enum {
    IDLE_MILLISECONDS = 100,
    WHEEL_ROWS = 3,
};

static void search_list(App *app, const View *view, bool backwards, bool from_here)
{
    List *list = view->list(app);
    for (size_t step = !from_here; step <= list->count && list->count && *app->search; step++) {
        const size_t index = (list->cursor + (backwards ? list->count - step : step)) % list->count;
        if (strcasestr(view->row_text(app, index), app->search)) {
            list->cursor = index;
            return;
        }
    }
    app_say(app, STYLE_WARNING,
            *app->search ? "Nothing here matches \"%s\"." : "Press / to search.%s", app->search);
}

static void act_on_list(App *app, const View *view, Action action)
{
    if (!view->list || list_move(view->list(app), action) || !view->row_text)
        return;
    const char *wanted = action == ACTION_SEARCH ? app_ask(app, "Search for", "") : NULL;
    if (wanted && *wanted)
        snprintf(app->search, sizeof app->search, "%s", wanted);
    if (wanted || action == ACTION_SEARCH_NEXT || action == ACTION_SEARCH_PREVIOUS)
        search_list(app, view, action == ACTION_SEARCH_PREVIOUS, wanted && *wanted);
}

static ViewId tab_beside(ViewId id, int distance)
{
    const int count = VIEW_REPLAY - VIEW_FILES + 1;
    return (ViewId)(VIEW_FILES + ((int)id - VIEW_FILES + distance + count) % count);
}

static void act(App *app, Action action, int key)
{
    const ViewId id = app_view(app);
    const View *view = view_of(id);
    if (action == ACTION_BACK || (action == ACTION_HELP && id == VIEW_HELP))
        app_back(app);
    else if (action == ACTION_HELP)
        app_push(app, VIEW_HELP);
    else if (action == ACTION_QUIT)
        app->depth = session_may_close(app) ? 0 : app->depth;
    else if (action == ACTION_NEXT_TAB || action == ACTION_PREVIOUS_TAB)
        app_switch(app, tab_beside(id, action == ACTION_NEXT_TAB ? 1 : -1));
    else if (action == ACTION_PICK_TAB)
        app_switch(app, tab_beside(VIEW_FILES, key - '1'));
    else if (action == ACTION_SAVE)
        session_save_copy(app);
    else if (!view->act || !view->act(app, action))
        act_on_list(app, view, action);
}

static void press(App *app, int key)
{
    act(app, keys_action(app_view(app), key), key);
}

static void click(App *app, int y, int x)
{
    for (size_t i = 0; i < app->hotspot_count; i++) {
        if (box_holds(app->hotspots[i].box, y, x)) {
            press(app, app->hotspots[i].key);
            return;
        }
    }
    const View *view = view_of(app_view(app));
    List *list = view->list ? view->list(app) : NULL;
    if (list && !list->is_page && box_holds(list->box, y, x)) {
        const size_t index = list->top + (size_t)(y - list->box.y);
        if (index == list->cursor)
            press(app, '\r');
        else if (index < list->count)
            list->cursor = index;
    } else if (view->click) {
        view->click(app, y, x);
    }
}

static void handle(App *app, Input input)
{
    if (input.key == KEY_NONE || input.key == KEY_RESIZE)
        return;
    app->message[0] = '\0';
    if (input.key == KEY_MOUSE)
        click(app, input.y, input.x);
    else if (input.key == KEY_WHEEL_UP || input.key == KEY_WHEEL_DOWN)
        for (int i = 0; i < WHEEL_ROWS; i++)
            press(app, input.key == KEY_WHEEL_UP ? KEY_UP : KEY_DOWN);
    else
        press(app, input.key);
}

static void run(void *context)
{
    App *app = context;
    app->frame = arena_child(app->arena);
    app_open(app, app->request.path);
    while (app->depth && !terminal_wants_out()) {
        arena_free(app->frame);
        app->frame = arena_child(app->arena);
        const View *view = view_of(app_view(app));
        const bool busy = view->tick && view->tick(app);
        app_draw(app);
        handle(app, app_read(app, busy ? 0 : IDLE_MILLISECONDS));
    }
}

bool tui_run(Arena *arena, const TuiRequest *request, Error *error)
{
    App *app = ARENA_NEW(arena, App);
    *app = (App){.arena = arena_child(arena), .request = *request};
    if (!terminal_open(error))
        return false;
    const bool had_memory = arena_guard(app->arena, run, app);
    const bool never_opened = app->trail[0] == VIEW_BROWSER && !app->browser;
    archive_close(app);
    terminal_close();
    arena_free(app->arena);
    if (!had_memory)
        return FAIL(error, "there is not enough memory to go on");
    return !never_opened || FAIL(error, "%s", app->message);
}
