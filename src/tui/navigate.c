/* The way from view to view, and back. */
#include "tui/app.h"

#include "input/folder.h"
#include "store/store.h"
#include "tui/session.h"
#include "tui/view/archive.h"

const View *view_of(ViewId id)
{
    static const View *const views[VIEW_COUNT] = {
        &browser_view, &archive_view, &volumes_view, &files_view,   &map_view, &findings_view,
        &sector_view,  &repair_view,  &replay_view,  &preview_view, &help_view};
    return views[id];
}

ViewId app_view(const App *app)
{
    return app->trail[app->depth - MIN(app->depth, 1)];
}

bool view_is_tab(ViewId id)
{
    return id >= VIEW_FILES && id <= VIEW_REPLAY;
}

void app_push(App *app, ViewId id)
{
    /* Going round in circles between tabs does not lengthen the way back. */
    for (size_t i = 0; i < app->depth; i++)
        if (app->trail[i] == id)
            app->depth = i;
    app->depth = MIN(app->depth, MAX_TRAIL - 1);
    app->trail[app->depth++] = id;
    if (view_of(id)->enter)
        view_of(id)->enter(app);
}

void app_switch(App *app, ViewId id)
{
    while (app->depth && view_is_tab(app_view(app)))
        app->depth--;
    app_push(app, id);
}

void app_back(App *app)
{
    const ViewId leaving = app_view(app);
    const bool stays_in_disk = app->depth > 1 && app->trail[app->depth - 2] >= VIEW_VOLUMES;
    if (leaving >= VIEW_VOLUMES && leaving != VIEW_HELP && !stays_in_disk) {
        if (!session_may_close(app))
            return;
        session_close(app);
    }
    if (leaving == VIEW_ARCHIVE)
        archive_close(app);
    app->depth--;
}

void app_open(App *app, const char *path)
{
    if (!path)
        app_push(app, VIEW_BROWSER);
    else if (store_is_database(app->frame, path))
        archive_load(app, path);
    else if (folder_exists(path) || session_open(app, path) == OPENING_FOUND_SEVERAL)
        archive_scan(app, path);
}
