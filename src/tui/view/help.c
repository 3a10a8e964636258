/* The keys of the view that the user came from. */
#include "tui/app.h"

enum {
    LABEL_WIDTH = 12,
};

static ViewId subject(const App *app)
{
    return app->trail[app->depth - 2];
}

static const Binding *nth_binding(const App *app, size_t index)
{
    const Binding *binding = keys_next(subject(app), NULL);
    while (binding && index--)
        binding = keys_next(subject(app), binding);
    return binding;
}

static void enter(App *app)
{
    app->help = (List){.is_page = true};
}

static void draw(App *app, Box box)
{
    const View *view = view_of(subject(app));
    draw_rule(&box, arena_printf(app->frame, "Help: %s", view->title));
    box_cut_left(&box, 1);
    draw_wrapped(&box, STYLE_PLAIN, view->about);
    box_cut_top(&box, 1);
    size_t count = 0;
    while (nth_binding(app, count))
        count++;
    const Box more = box_cut_bottom(&box, (size_t)box.height < count);
    const size_t end = list_show(&app->help, box, count);
    for (size_t i = app->help.top; i < end; i++) {
        Pen pen = list_pen(&app->help, i);
        pen_cell(&pen, STYLE_KEY, nth_binding(app, i)->label, LABEL_WIDTH);
        pen_print(&pen, STYLE_PLAIN, "%s", nth_binding(app, i)->help);
    }
    Pen pen = pen_at(more, 0);
    if (end < count)
        pen_print(&pen, STYLE_FAINT, "%zu more below", count - end);
}

static List *list(App *app)
{
    return &app->help;
}

static const char *row_text(App *app, size_t index)
{
    return nth_binding(app, index)->help;
}

const View help_view = {
    .title = "Help", .enter = enter, .draw = draw, .list = list, .row_text = row_text};
