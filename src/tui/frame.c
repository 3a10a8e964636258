/* What surrounds every view: the title, the tabs, the message line and the key bar. */
#include "tui/app.h"

#include "tui/session.h"
#include "tui/view/archive.h"

void app_say(App *app, Style style, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(app->message, sizeof app->message, format, args);
    va_end(args);
    app->message_style = style;
}

static Box whole_screen(void)
{
    return (Box){0, 0, getmaxy(stdscr), getmaxx(stdscr)};
}

Box app_message_row(void)
{
    Box screen = whole_screen();
    box_cut_bottom(&screen, 1);
    return box_cut_bottom(&screen, 1);
}

static void add_hotspot(App *app, const Pen *pen, int from, int key)
{
    if (app->hotspot_count < MAX_HOTSPOTS)
        app->hotspots[app->hotspot_count++] = (Hotspot){{pen->y, from, 1, pen->x - from}, key};
}

static void draw_title(App *app)
{
    Pen pen = pen_at(whole_screen(), 0);
    pen_print(&pen, STYLE_BAR, " e5rescue  ");
    const Session *session = app->session;
    if (session) {
        const char *headline = session_headline(app);
        const int room = pen.right - pen.x - (int)page_width(headline) - 3;
        pen_path(&pen, STYLE_BAR, session->name, MAX(room, 12));
        pen_print(&pen, STYLE_BAR, " %s", headline);
    } else if (app->archive) {
        pen_path(&pen, STYLE_BAR, archive_title(app), MAX(pen.right - pen.x - 1, 0));
    }
    pen_fill(&pen, STYLE_BAR, ' ');
}

static void draw_tabs(App *app, Box row, ViewId current)
{
    Pen pen = pen_at(row, 0);
    for (ViewId id = VIEW_FILES; id <= VIEW_REPLAY; id++) {
        const int from = pen.x;
        const int key = '1' + (int)(id - VIEW_FILES);
        const size_t count = id == VIEW_FINDINGS ? app->session->findings.count : 0;
        pen.selected = id == current;
        pen_print(&pen, STYLE_KEY, "%c%c ", id == current ? '[' : ' ', key);
        pen_print(&pen, STYLE_PLAIN, "%s", view_of(id)->title);
        if (count)
            pen_print(&pen, STYLE_WARNING, " (%zu)", count);
        if (id == VIEW_REPAIR && app->session->repair.unsaved)
            pen_print(&pen, STYLE_WARNING, "*");
        pen_print(&pen, STYLE_PLAIN, "%c", id == current ? ']' : ' ');
        add_hotspot(app, &pen, from, key);
        pen.selected = false;
        pen_glyph(&pen, STYLE_PLAIN, ' ');
    }
}

/* Help and the way out stay on the bar when the view's own keys do not all fit. */
static void draw_key_bar(App *app, Box row)
{
    const int kept_for_last = (int)strlen("? Help  q Back");
    Pen pen = pen_at(row, 0);
    for (const Binding *binding = NULL; (binding = keys_next(app_view(app), binding));) {
        const int label = (int)strcspn(binding->label, " ");
        const bool essential = binding->action == ACTION_HELP || binding->action == ACTION_BACK;
        if (!binding->bar ||
            (!essential &&
             pen.x + label + (int)strlen(binding->bar) + 3 + kept_for_last > pen.right))
            continue;
        const int from = pen.x;
        pen_print(&pen, STYLE_CURSOR, "%.*s", label, binding->label);
        pen_print(&pen, STYLE_BAR, " %s  ",
                  binding->action == ACTION_BACK && app->depth == 1 ? "Quit" : binding->bar);
        add_hotspot(app, &pen, from, binding->keys[0]);
    }
    pen_fill(&pen, STYLE_BAR, ' ');
}

void app_draw(App *app)
{
    Box body = whole_screen();
    werase(stdscr);
    curs_set(0);
    app->hotspot_count = 0;
    box_cut_top(&body, 1);
    draw_title(app);
    draw_key_bar(app, box_cut_bottom(&body, 1));
    /* A long message, as errors are, gets the rows that it needs. */
    const int rows = 1 + (int)strlen(app->message) / MAX(body.width, 1);
    Box message = box_cut_bottom(&body, MIN(rows + (rows > 1), MAX(body.height / 3, 1)));
    draw_wrapped(&message, app->message_style, app->message);
    if (view_is_tab(app_view(app)))
        draw_tabs(app, box_cut_top(&body, 1), app_view(app));
    view_of(app_view(app))->draw(app, body);
}
