/* Live, deleted and orphaned files in one tree, beside a preview. */
#include "base/buffer.h"
#include "base/text.h"
#include "tui/session.h"

enum {
    BYTES_WIDTH = 7,
    STATE_WIDTH = 7,
    GRADE_WIDTH = 8,
    FIXED_WIDTH = BYTES_WIDTH + STATE_WIDTH + GRADE_WIDTH + 5,
    NARROW_LIST = 40,
    WIDE_LIST = 56,
    WIDE_SCREEN = 128,
    DETAIL_ROWS = 4,
};

static const File *file_at(const Session *session, size_t row)
{
    return &session->survey->files.items[session->files.items[row].file];
}

static const char *state_of(const Session *session, const File *file)
{
    if (file->state == FILE_LIVE)
        return file->confidence == CONFIDENCE_UNGRADED ? "" : "damaged";
    return session_is_wished(session, file) ? "restore" : file_state_name(file->state);
}

static void draw_row(App *app, size_t index, int name_width)
{
    const Session *session = app->session;
    const FileRow *row = &session->files.items[index];
    const File *file = file_at(session, index);
    const char *grade = confidence_name(file->confidence);
    const char *name = row->depth ? text_base_name(file->path) : file->path;
    const Style style = file->state == FILE_LIVE ? STYLE_PLAIN : STYLE_REMNANT;
    Pen pen = list_pen(&session->file_list, index);
    pen_glyph(&pen, STYLE_WARNING, row->marked ? '*' : ' ');
    pen_path(
        &pen, file->directory && style == STYLE_PLAIN ? STYLE_SYSTEM : style,
        arena_printf(app->frame, "%*s%s%s", 2 * row->depth, "", name, file->directory ? "/" : ""),
        name_width);
    pen_cell(&pen, style, file->directory ? "" : arena_printf(app->frame, "%u", file->size),
             -BYTES_WIDTH);
    pen_cell(&pen, file->state == FILE_LIVE ? STYLE_BAD : style, state_of(session, file),
             STATE_WIDTH);
    pen_cell(&pen, (Style)tone_of_confidence(file->confidence),
             grade && !file->directory ? grade : "", GRADE_WIDTH);
}

static void draw_list(App *app, Box box)
{
    Session *session = app->session;
    const int name_width = MAX(box.width - FIXED_WIDTH, 4);
    Pen pen = pen_at(box_cut_top(&box, 1), 0);
    pen_cell(&pen, STYLE_FAINT, " Name", name_width + 1);
    pen_cell(&pen, STYLE_FAINT, "Bytes", -BYTES_WIDTH);
    pen_cell(&pen, STYLE_FAINT, "State", STATE_WIDTH);
    pen_cell(&pen, STYLE_FAINT, "Grade", GRADE_WIDTH);
    const size_t end = list_show(&session->file_list, box, session->files.count);
    for (size_t i = session->file_list.top; i < end; i++)
        draw_row(app, i, name_width);
}

static void draw_details(App *app, Box box, const File *file)
{
    const Session *session = app->session;
    Buffer text = {.arena = app->frame};
    draw_rule(&box, arena_printf(app->frame, "%s (%zu of %zu)", file->path,
                                 session->file_list.cursor + 1, session->files.count));
    box_cut_left(&box, 1);
    if (file->evidence) {
        buffer_printf(&text, "%s: %s.", confidence_name(file->confidence), file->evidence);
        text.data[0] -= 'a' - 'A';
    } else {
        buffer_text(&text, file->directory ? "A directory." : "Complete and readable.");
    }
    for (size_t i = 0; i < MIN(file->gaps.count, 8); i++)
        buffer_printf(&text, " Bytes %u-%u: %s.", file->gaps.items[i].offset,
                      file->gaps.items[i].offset + file->gaps.items[i].size - 1,
                      file->gaps.items[i].cause);
    if (file->entry && file->entry->attributes)
        buffer_printf(&text, " Attributes: %s.", file->entry->attributes);
    if (file->entry && file->entry->date)
        buffer_printf(&text, " Dated %s.", file->entry->date);
    draw_wrapped(&box, STYLE_PLAIN, buffer_string(&text));
}

static void draw(App *app, Box box)
{
    const Session *session = app->session;
    if (!session->survey->volume->filesystem) {
        draw_notice(box,
                    arena_printf(app->frame,
                                 "There are no files to list: this is %s.\n\nThe map (2), the "
                                 "sectors (4) and the replay (6) still work.",
                                 session->image->foreign
                                     ? arena_printf(app->frame, "%s, which e5rescue does not read",
                                                    session->image->foreign)
                                     : "a boot disk, a blank one or another system's"));
        return;
    }
    if (session->files.count == 0) {
        draw_notice(box, "The disk is empty, and nothing deleted was found on it.");
        return;
    }
    const Box details = box_cut_bottom(&box, DETAIL_ROWS);
    draw_list(app, box_cut_left(&box, box.width >= WIDE_SCREEN ? WIDE_LIST : NARROW_LIST));
    draw_divider(&box);
    session_draw_preview(app, box);
    draw_details(app, details, session_file(session));
}

static size_t count_marked(const Session *session)
{
    size_t marked = 0;
    for (size_t i = 0; i < session->files.count; i++)
        marked += session->files.items[i].marked;
    return marked;
}

static void undelete(App *app)
{
    Session *session = app->session;
    const bool any_marked = count_marked(session) > 0;
    const bool wanted = any_marked || !session_is_wished(session, session_file(session));
    size_t count = 0;
    for (size_t i = 0; i < session->files.count; i++) {
        const File *file = file_at(session, i);
        if ((any_marked ? session->files.items[i].marked : i == session->file_list.cursor) &&
            file->state != FILE_LIVE && file_has_bytes(file)) {
            session_wish(app, file, wanted);
            count++;
        }
    }
    if (count == 0)
        app_say(app, STYLE_WARNING,
                "Only a deleted or orphaned file with something left of it can be undeleted.");
    else if (wanted)
        app_say(app, STYLE_GOOD, "%s joined the repair plan: 5 shows it, and s saves the copy.",
                text_count(app->frame, count, "file"));
    else
        app_say(app, STYLE_PLAIN, "Taken out of the repair plan.");
}

static bool act(App *app, Action action)
{
    Session *session = app->session;
    if (!session_file(session))
        return true;
    const bool mark_all = count_marked(session) < session->files.count;
    if (action == ACTION_OPEN) {
        app_push(app, VIEW_PREVIEW);
    } else if (action == ACTION_TOGGLE) {
        session->files.items[session->file_list.cursor].marked ^= true;
        list_move(&session->file_list, ACTION_DOWN);
    } else if (action == ACTION_MARK_ALL) {
        for (size_t i = 0; i < session->files.count; i++)
            session->files.items[i].marked = mark_all;
    } else if (action == ACTION_UNDELETE) {
        undelete(app);
    } else {
        return preview_view.act(app, action);
    }
    return true;
}

static List *list(App *app)
{
    return &app->session->file_list;
}

static const char *row_text(App *app, size_t index)
{
    const File *file = file_at(app->session, index);
    return arena_printf(app->frame, "%s %s", file->path, state_of(app->session, file));
}

const View files_view = {
    .title = "Files",
    .about = "Live, deleted and orphaned files. The grade says how sure a recovery is: intact is "
             "proved, likely is "
             "right 19 times in 20, doubtful is a guess, partial has gaps, and of a lost file only "
             "the name is left.",
    .draw = draw,
    .act = act,
    .list = list,
    .row_text = row_text,
};
