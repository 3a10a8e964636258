/* A file's contents, in a pane beside the list or on the whole screen. */
#include "analyze/chain.h"
#include "base/buffer.h"
#include "content/export.h"
#include "tui/session.h"

enum {
    MAX_PREVIEW_PIECES = 2048, /* enough for any floppy's file, and quick enough for a key */
    TAB_STOP = 8,
};

static StringList split_lines(Arena *arena, Span text)
{
    StringList lines = {0};
    Buffer line = {.arena = arena};
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] == '\t')
            buffer_fill(&line, ' ', TAB_STOP - line.size % TAB_STOP);
        else if (text.data[i] != '\n')
            buffer_u8(&line, text.data[i]);
        if (text.data[i] == '\n' || i + 1 == text.size) {
            VEC_PUSH(arena, &lines, arena_strdup(arena, buffer_string(&line)));
            line.size = 0;
        }
    }
    return lines;
}

static Preview *current_preview(Session *session)
{
    Preview *preview = &session->preview;
    const File *file = session_file(session);
    if (preview->file == file)
        return preview;
    arena_free(preview->arena);
    Arena *arena = arena_child(session->arena);
    *preview = (Preview){arena, file, .as_hex = preview->as_hex, .page.is_page = true};
    if (!file_has_bytes(file))
        return preview;
    const PieceList start = pieces_slice(file->pieces, 0, MAX_PREVIEW_PIECES);
    const ContentHint hint = survey_hint(session->survey, file);
    preview->bytes = survey_read(arena, session->survey, &start);
    preview->type = typist_name(session->typist, arena, preview->bytes, &hint);
    if (start.count < file->pieces.count)
        preview->type =
            arena_printf(arena, "%s; the first %zu bytes", preview->type, preview->bytes.size);
    Exported text;
    if (export_file(arena, preview->bytes, &hint, EXPORT_TEXT, &text, &(Error){0}))
        preview->lines = split_lines(arena, text.bytes);
    else
        preview->is_screen =
            hint.platform == PLATFORM_SPECTRUM &&
            (preview->bytes.size == ZX_SCREEN_SIZE || preview->bytes.size == ZX_SCREEN_BITMAP_SIZE);
    return preview;
}

static bool shows_text(const Preview *preview)
{
    return !preview->as_hex && preview->lines.count;
}

/* How many more rows the last page takes for its lines that wrap. */
static size_t overhang(const Preview *preview, Box box)
{
    size_t extra = 0;
    for (size_t i = 1; i <= preview->lines.count && i + extra < (size_t)box.height; i++) {
        const size_t length = strlen(preview->lines.items[preview->lines.count - i]);
        extra += length > (size_t)box.width ? length / (size_t)MAX(box.width * 3 / 4, 1) : 0;
    }
    return MIN(extra, (size_t)MAX(box.height - 1, 0));
}

static void draw_contents(App *app, Preview *preview, Box box, bool wrap)
{
    List *page = &preview->page;
    if (shows_text(preview)) {
        list_show(page, box, preview->lines.count + overhang(preview, box));
        for (size_t i = page->top; i < preview->lines.count && box.height > 0; i++) {
            const char *line = preview->lines.items[i];
            if (wrap && *line) {
                draw_wrapped(&box, STYLE_PLAIN, line);
            } else {
                Pen pen = pen_at(box_cut_top(&box, 1), 0);
                pen_cell(&pen, STYLE_PLAIN, line, box.width);
            }
        }
    } else if (preview->is_screen && !preview->as_hex) {
        list_show(page, box, 0);
        draw_zx_screen(box, preview->bytes);
    } else {
        list_show(page, box, (size_t)divide_up(preview->bytes.size, hex_row_bytes(box.width)));
        draw_hex(box, &(HexDump){preview->bytes, app->session->survey->volume->driver->charset,
                                 page->top, .cursor = SIZE_MAX});
    }
}

void session_draw_preview(App *app, Box box)
{
    Preview *preview = current_preview(app->session);
    Pen pen = pen_at(box_cut_top(&box, 1), 0);
    pen_print(&pen, STYLE_FAINT, "%s", preview->type ? preview->type : "nothing to show");
    preview->page.cursor = 0;
    draw_contents(app, preview, box, false);
}

static void draw(App *app, Box box)
{
    Preview *preview = current_preview(app->session);
    draw_rule(&box, arena_printf(app->frame, "%s: %s", preview->file->path,
                                 preview->type ? preview->type : "nothing to show"));
    draw_contents(app, preview, box, true);
}

static bool act(App *app, Action action)
{
    if (action == ACTION_EXTRACT || action == ACTION_CONVERT)
        session_extract(app, action == ACTION_CONVERT);
    else if (action == ACTION_SHOW_AS)
        app->session->preview.as_hex ^= true;
    else
        return false;
    return true;
}

static List *list(App *app)
{
    return &app->session->preview.page;
}

static const char *row_text(App *app, size_t index)
{
    const Preview *preview = &app->session->preview;
    return shows_text(preview) && index < preview->lines.count ? preview->lines.items[index] : "";
}

const View preview_view = {
    .title = "File",
    .about = "Text is shown in its machine's character set, BASIC as a listing, and a Spectrum's "
             "screen as a picture.",
    .draw = draw,
    .act = act,
    .list = list,
    .row_text = row_text,
};
