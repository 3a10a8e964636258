/* What is wrong, in plain words, with the user's own notes. */
#include <unistd.h>

#include "tui/session.h"

enum {
    SEVERITY_WIDTH = 7,
    CODE_WIDTH = 16,
    PATH_WIDTH = 14,
    DETAIL_ROWS = 11,
};

typedef struct Errand {
    Session *session;
    const char *database;
    FindingRow *row;
    Remark remark;
} Errand;

static bool read_remarks(void *context, Progress progress, Error *error)
{
    const Errand *errand = context;
    Session *session = errand->session;
    Arena *arena = arena_child(session->arena);
    Store *store = store_open_existing(arena, errand->database, error);
    bool read = store != NULL;
    for (size_t i = 0; read && i < session->findings.count; i++) {
        FindingRow *row = &session->findings.items[i];
        read = progress_update(progress, "finding", i, session->findings.count) &&
               remark_get(store, session->image, row->survey, row->finding, &row->remark, error);
    }
    arena_free(arena);
    return read;
}

static void add_rows(Session *session, const Survey *survey, const FindingList *findings)
{
    for (size_t i = 0; i < findings->count; i++)
        VEC_PUSH(session->arena, &session->findings,
                 (FindingRow){survey, &findings->items[i], {0}});
}

void session_list_findings(App *app)
{
    Session *session = app->session;
    const char *database = app->request.database;
    session->findings.count = 0;
    add_rows(session, session->survey, &session->survey->findings);
    add_rows(session, NULL, &session->image->findings);
    if (database && session->findings.count && access(database, F_OK) == 0)
        app_work(app, "Reading notes", session->arena, read_remarks,
                 &(Errand){session, database, NULL, {0}});
}

static bool write_remark(void *context, Progress progress, Error *error)
{
    (void)progress;
    const Errand *errand = context;
    Image *image = errand->session->image;
    Arena *arena = arena_child(errand->session->arena);
    Store *store = store_open(arena, errand->database, "review", error);
    const bool written = store && store_record(store, image, error) &&
                         remark_set(store, image, errand->row->survey, errand->row->finding,
                                    errand->remark, error) &&
                         store_finish(store, error);
    arena_free(arena);
    return written;
}

static void set_remark(App *app, FindingRow *row, Remark remark)
{
    const char *database = app->request.database;
    if (!database)
        database = app_ask_path(app, "Keep notes in the database", "e5rescue.db");
    if (!database || !app_work(app, "Recording", app->session->arena, write_remark,
                               &(Errand){app->session, database, row, remark}))
        return;
    app->request.database = arena_strdup(app->arena, database);
    session_list_findings(app);
    app_say(app, STYLE_GOOD, "Recorded in %s.", database);
}

static FindingRow *selected(const Session *session)
{
    const size_t index = session->finding_list.cursor;
    return index < session->findings.count ? &session->findings.items[index] : NULL;
}

static void draw_part(Box *box, const char *heading, Style style, const char *text)
{
    Box column = *box;
    Pen pen = pen_at(box_cut_left(&column, 10), 0);
    pen_print(&pen, STYLE_FAINT, " %s", heading);
    draw_wrapped(&column, style, text);
    box_cut_top(box, box->height - column.height);
}

static void draw_details(App *app, Box box, const FindingRow *row)
{
    const Finding *finding = row->finding;
    const CodeInfo *info = code_info(finding->code);
    draw_rule(&box, arena_printf(app->frame, "%s%s%s", info->name, finding->path ? " in " : "",
                                 finding->path ? finding->path : ""));
    draw_part(&box, "Found", STYLE_STRONG, finding->message);
    draw_part(&box, "Means", STYLE_PLAIN, info->meaning);
    draw_part(&box, "Repair", STYLE_PLAIN,
              finding->fix ? arena_printf(app->frame, "Will %s.", finding->fix->action)
                           : info->repair);
    if (row->remark.note && *row->remark.note)
        draw_part(&box, "Note", STYLE_KEY, row->remark.note);
}

static void draw(App *app, Box box)
{
    Session *session = app->session;
    List *list = &session->finding_list;
    if (session->findings.count == 0) {
        list_show(list, box, 0);
        draw_notice(box, session->survey->volume->filesystem
                             ? "Nothing wrong was found."
                             : "With no file system, there is nothing to check.");
        return;
    }
    const Box rows = box_cut_top(
        &box, MIN((int)MIN(session->findings.count, 1000) + 1, MAX(box.height - DETAIL_ROWS, 3)));
    const size_t end = list_show(list, rows, session->findings.count);
    for (size_t i = list->top; i < end; i++) {
        const FindingRow *row = &session->findings.items[i];
        Pen pen = list_pen(list, i);
        pen_print(&pen, STYLE_GOOD, "%s", row->remark.reviewed ? " ok " : "    ");
        pen_cell(&pen, (Style)tone_of_severity(row->finding->severity),
                 severity_name(row->finding->severity), SEVERITY_WIDTH);
        pen_cell(&pen, STYLE_STRONG, code_info(row->finding->code)->name, CODE_WIDTH);
        pen_path(&pen, STYLE_PLAIN, row->finding->path ? row->finding->path : "", PATH_WIDTH);
        pen_cell(&pen, STYLE_PLAIN, row->finding->message, MAX(pen.right - pen.x - 1, 0));
    }
    draw_details(app, box, selected(session));
}

static void visit(App *app, const FindingRow *row, bool on_map)
{
    const Finding *finding = row->finding;
    const bool has_file = row->survey && finding->entry != NO_ENTRY;
    const bool has_unit = row->survey && finding->unit < inspect_unit_count(row->survey);
    if (has_file)
        session_select_file(app->session, finding->entry);
    app->session->spot = (Spot){has_unit ? finding->unit : 0, 0};
    if (!has_file && !has_unit)
        app_say(app, STYLE_WARNING, "This finding is about no one file or sector.");
    else
        app_push(app, on_map ? VIEW_MAP : has_file ? VIEW_FILES : VIEW_SECTOR);
}

static bool act(App *app, Action action)
{
    FindingRow *row = selected(app->session);
    if (!row)
        return true;
    const char *note = action == ACTION_NOTE
                           ? app_ask(app, "Note", row->remark.note ? row->remark.note : "")
                           : NULL;
    if (note)
        set_remark(app, row, (Remark){note, row->remark.reviewed});
    else if (action == ACTION_TOGGLE)
        set_remark(app, row, (Remark){row->remark.note, !row->remark.reviewed});
    else if (action == ACTION_OPEN || action == ACTION_SHOW_SECTOR)
        visit(app, row, action == ACTION_SHOW_SECTOR);
    else
        return false;
    return true;
}

static List *list(App *app)
{
    return &app->session->finding_list;
}

static const char *row_text(App *app, size_t index)
{
    const Finding *finding = app->session->findings.items[index].finding;
    return arena_printf(app->frame, "%s %s %s %s", severity_name(finding->severity),
                        code_info(finding->code)->name, finding->path ? finding->path : "",
                        finding->message);
}

const View findings_view = {
    .title = "Findings",
    .about = "An error means that a file or a system structure is wrong, or would be harmed by "
             "using the disk. A warning is harmless, and a note is only worth knowing.",
    .draw = draw,
    .act = act,
    .list = list,
    .row_text = row_text,
};
