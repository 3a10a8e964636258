/* Questions on the message line. */
#include "tui/app.h"

#include <stdlib.h>

#include "base/buffer.h"

enum {
    WAIT_MILLISECONDS = 200,
    CLEAR_LINE = 'U' & 0x1F,
};

Input app_read(App *app, int milliseconds)
{
    if (app->type_ahead_count == 0)
        return terminal_read(milliseconds);
    const Input input = app->type_ahead[0];
    memmove(app->type_ahead, app->type_ahead + 1, --app->type_ahead_count * sizeof input);
    return input;
}

static Pen show_question(App *app, const char *question, const char *keys)
{
    app->message[0] = '\0';
    app_draw(app);
    Box row = app_message_row();
    Pen pen = pen_at(row, 0);
    pen_print(&pen, STYLE_STRONG, "%s", question);
    row.y++;
    Pen bar = pen_at(row, 0);
    pen_print(&bar, STYLE_BAR, " %s", keys);
    pen_fill(&bar, STYLE_BAR, ' ');
    return pen;
}

static void edit(Buffer *typed, int key, bool untouched)
{
    const bool printable = (key >= ' ' && key < 0x7F) || key >= KEY_UNICODE + 0xA0;
    if (key == CLEAR_LINE || (printable && untouched))
        typed->size = 0;
    if (printable && typed->size < MAX_TYPED - 8)
        buffer_utf8(typed, (uint32_t)(key >= KEY_UNICODE ? key - KEY_UNICODE : key));
    while (key == KEY_BACKSPACE && typed->size && (typed->data[--typed->size] & 0xC0) == 0x80)
        continue;
}

const char *app_ask(App *app, const char *question, const char *suggestion)
{
    Buffer typed = {.arena = app->frame};
    buffer_text(&typed, suggestion);
    bool untouched = true; /* then typing replaces the suggestion */
    while (!terminal_wants_out()) {
        Pen pen = show_question(app, question, "Enter accepts   Esc cancels");
        pen_print(&pen, STYLE_STRONG, ": ");
        const char *text = buffer_string(&typed);
        pen.lit = untouched && typed.size;
        pen_path(&pen, STYLE_PLAIN, text, MIN((int)page_width(text), pen.right - pen.x - 2));
        wmove(stdscr, pen.y, MAX(pen.x - 1, 0));
        curs_set(1);
        const int key = app_read(app, WAIT_MILLISECONDS).key;
        if (key == '\r' || key == KEY_ESCAPE)
            return key == '\r' ? text : NULL;
        edit(&typed, key, untouched);
        untouched &= key == KEY_NONE || key == KEY_RESIZE;
    }
    return NULL;
}

const char *app_ask_path(App *app, const char *question, const char *suggestion)
{
    const char *path = app_ask(app, question, suggestion);
    const char *home = getenv("HOME");
    if (path && home && path[0] == '~' && (path[1] == '/' || path[1] == '\0'))
        return arena_printf(app->frame, "%s%s", home, path + 1);
    return path && *path ? path : NULL;
}

bool app_confirm(App *app, const char *question)
{
    while (!terminal_wants_out()) {
        show_question(app, question, "y Yes   n No");
        const int key = app_read(app, WAIT_MILLISECONDS).key;
        if (key == 'y' || key == 'Y' || key == 'n' || key == 'N' || key == KEY_ESCAPE)
            return key == 'y' || key == 'Y';
    }
    return false;
}
