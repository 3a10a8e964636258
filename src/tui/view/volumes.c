/* The slots of a hard disk. */
#include "tui/session.h"

static void draw(App *app, Box box)
{
    roster_draw(app, &app->session->volumes, box, "");
}

static bool act(App *app, Action action)
{
    Session *session = app->session;
    const size_t selected = roster_selected(&session->volumes);
    if (action != ACTION_OPEN || selected == SIZE_MAX)
        return roster_act(app, &session->volumes, action);
    session_show_volume(app, session->image->surveys.items[selected]);
    return true;
}

static List *list(App *app)
{
    return &app->session->volumes.list;
}

static const char *row_text(App *app, size_t index)
{
    return roster_row_text(app, &app->session->volumes, index);
}

const View volumes_view = {
    .title = "Volumes",
    .about = "This image holds several volumes. Each is a disk of its own.",
    .draw = draw,
    .act = act,
    .list = list,
    .row_text = row_text,
};
