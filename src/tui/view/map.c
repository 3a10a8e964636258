/* The whole disk at a glance, one character to a unit. */
#include "tui/session.h"

enum {
    NUMBER_WIDTH = 6,
    FOOT_ROWS = 4,
};

static const struct {
    uint32_t glyph;
    Style style;
    const char *name;
} legend[KIND_COUNT] = {
    [KIND_SYSTEM] = {SHADE, STYLE_SYSTEM, "system"},
    [KIND_FILE] = {FILLED_SQUARE, STYLE_GOOD, "files"},
    [KIND_DELETED] = {'d', STYLE_REMNANT, "deleted"},
    [KIND_ORPHAN] = {'o', STYLE_REMNANT, "orphan"},
    [KIND_FREE] = {MIDDLE_DOT, STYLE_FAINT, "free"},
    [KIND_OUTSIDE] = {'_', STYLE_FAINT, "unused"},
    [KIND_LOST] = {'?', STYLE_WARNING, "lost"},
    [KIND_CUT_OFF] = {'+', STYLE_WARNING, "cut off"},
    [KIND_MARKED_FREE] = {'F', STYLE_BAD, "marked free"},
    [KIND_LOOP] = {'@', STYLE_BAD, "loop"},
    [KIND_COLLISION] = {'X', STYLE_BAD, "collision"},
    [KIND_BAD] = {'!', STYLE_BAD, "unreadable"},
    [KIND_UNACCOUNTED] = {FILLED_SQUARE, STYLE_PLAIN, "readable"},
};

/* Whole tracks to a row where they fit, and wide cells where the disk is small. */
static void lay_out(Session *session, Box box)
{
    const Volume *volume = session->survey->volume;
    const size_t count = inspect_unit_count(session->survey);
    const size_t track =
        volume->geometry.sector_size && volume->unit_size != volume->geometry.sector_size
            ? 0
            : volume->geometry.sectors;
    session->map_box = box;
    for (session->map_cell_width = 2;; session->map_cell_width = 1) {
        const size_t room =
            (size_t)MAX((box.width - NUMBER_WIDTH - 1) / session->map_cell_width, 1);
        const size_t group = track && track <= room ? track : MIN(room, 8);
        session->map_row_length = room / group * group;
        if (session->map_cell_width == 1 ||
            divide_up(count, session->map_row_length) <= (size_t)box.height)
            return;
    }
}

static bool *find_lit_units(App *app)
{
    const Session *session = app->session;
    const uint32_t count = inspect_unit_count(session->survey);
    const File *file = session_file(session);
    bool *lit = ARENA_ARRAY(app->frame, bool, count);
    for (size_t i = 0; file && i < file->pieces.count; i++)
        if (file->pieces.items[i].unit < count)
            lit[file->pieces.items[i].unit] = true;
    if (file && file->recorded.stopped_at < count)
        lit[file->recorded.stopped_at] = true;
    return lit;
}

/* Neighbouring files are told apart by shape as well as colour. */
static void draw_unit(Pen *pen, const Session *session, uint32_t unit, bool lit)
{
    const UnitKind kind = inspect_kind(session->survey, unit);
    const bool second = kind == KIND_FILE && survey_holder(session->survey, unit) % 2;
    const bool is_cursor = unit == session->spot.unit;
    const Style style = is_cursor ? STYLE_STRONG : second ? STYLE_KEY : legend[kind].style;
    pen->lit = lit || is_cursor;
    pen_glyph(pen, style, second ? HOLLOW_SQUARE : legend[kind].glyph);
    if (session->map_cell_width > 1)
        pen_glyph(pen, style, ' ');
}

static void draw_legend(const Session *session, Box box)
{
    bool present[KIND_COUNT] = {false};
    for (uint32_t unit = 0; unit < inspect_unit_count(session->survey); unit++)
        present[inspect_kind(session->survey, unit)] = true;
    Pen pen = pen_at(box_cut_top(&box, 1), 0);
    for (UnitKind kind = 0; kind < KIND_COUNT; kind++) {
        if (!present[kind])
            continue;
        if (pen.x + (int)strlen(legend[kind].name) + 5 > pen.right)
            pen = pen_at(box_cut_top(&box, 1), 0);
        pen_glyph(&pen, STYLE_PLAIN, ' ');
        pen_glyph(&pen, legend[kind].style, legend[kind].glyph);
        if (kind == KIND_FILE)
            pen_glyph(&pen, STYLE_KEY, HOLLOW_SQUARE);
        pen_print(&pen, STYLE_FAINT, " %s ", legend[kind].name);
    }
}

static void draw(App *app, Box box)
{
    Session *session = app->session;
    const uint32_t count = inspect_unit_count(session->survey);
    const File *file = session_file(session);
    Box foot = box_cut_bottom(&box, FOOT_ROWS);
    draw_rule(&box, file ? arena_printf(app->frame, "Lit: %s", file->path) : NULL);
    draw_rule(&foot, NULL);
    Pen pen = pen_at(box_cut_top(&foot, 1), 0);
    pen_print(&pen, STYLE_STRONG, " %s",
              inspect_sentence(app->frame, session->survey, session->spot.unit));
    draw_legend(session, foot);

    lay_out(session, box);
    const size_t length = session->map_row_length;
    const bool *lit = find_lit_units(app);
    session->map_top = scroll_to(session->map_top, session->spot.unit / length,
                                 (size_t)divide_up(count, length), box.height);
    for (int row = 0; row < box.height; row++) {
        const size_t first = (session->map_top + (size_t)row) * length;
        pen = pen_at(box, row);
        if (first < count)
            pen_print(&pen, STYLE_FAINT, "%*zu ", NUMBER_WIDTH, first);
        for (size_t unit = first; unit < MIN(first + length, count); unit++)
            draw_unit(&pen, session, (uint32_t)unit, lit[unit]);
    }
    /* The cursor and the lit chain are both in reverse video, so the terminal's own marks it too.
     */
    wmove(stdscr, box.y + (int)(session->spot.unit / length - session->map_top),
          box.x + NUMBER_WIDTH + 1 + (int)(session->spot.unit % length) * session->map_cell_width);
    curs_set(1);
}

static void go_to_file(App *app)
{
    Session *session = app->session;
    const File *file = session_file(session);
    const bool on_it =
        file &&
        &session->survey->files.items[MIN(survey_holder(session->survey, session->spot.unit),
                                          session->survey->files.count)] == file;
    if (file && !on_it && file->pieces.count && file->pieces.items[0].unit != NO_UNIT)
        session_go_to(app, file->pieces.items[0].unit);
}

static void enter(App *app)
{
    if (app->session->spot.unit == 0)
        go_to_file(app);
}

static bool act(App *app, Action action)
{
    Session *session = app->session;
    size_t unit = session->spot.unit;
    if (move_in_grid(&unit, inspect_unit_count(session->survey), session->map_row_length,
                     session->map_box.height, action)) {
        session_go_to(app, (uint32_t)unit);
    } else if (action == ACTION_OPEN) {
        app_push(app, VIEW_SECTOR);
    } else if (action == ACTION_FOLLOW) {
        session_go_to(app, inspect_next(session->survey, session->spot.unit));
    } else if (action == ACTION_TOGGLE) {
        session_select_file(session, survey_holder(session->survey, session->spot.unit));
    } else if (action == ACTION_NEXT || action == ACTION_PREVIOUS) {
        move_in_grid(&session->file_list.cursor, session->files.count, 1, 1,
                     action == ACTION_NEXT ? ACTION_DOWN : ACTION_UP);
        go_to_file(app);
    } else {
        return session_seek(app, action);
    }
    return true;
}

static void click(App *app, int y, int x)
{
    Session *session = app->session;
    const int column = x - session->map_box.x - NUMBER_WIDTH - 1;
    if (!box_holds(session->map_box, y, x) || column < 0 ||
        (size_t)(column / session->map_cell_width) >= session->map_row_length)
        return;
    const size_t unit =
        (session->map_top + (size_t)(y - session->map_box.y)) * session->map_row_length +
        (size_t)(column / session->map_cell_width);
    if (unit == session->spot.unit)
        act(app, ACTION_OPEN);
    else if (session_go_to(app, (uint32_t)unit))
        act(app, ACTION_TOGGLE);
}

const View map_view = {
    .title = "Map",
    .about =
        "Every sector of the disk, by owner and by state. The file picked in the list is lit up. "
        "Cut off means that it is a file's, but the broken chain no longer reaches it.",
    .enter = enter,
    .draw = draw,
    .act = act,
    .click = click,
};
