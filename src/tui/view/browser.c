/* The host's folders, for finding something to open. */
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>

#include "base/text.h"
#include "input/folder.h"
#include "tui/view/archive.h"

enum {
    BYTES_WIDTH = 12,
};

typedef struct Browser {
    Arena *arena;
    const char *path;
    FolderItemList items;
    List list;
} Browser;

static bool read_folder(void *context, Progress progress, Error *error)
{
    (void)progress;
    Browser *browser = context;
    return folder_list(browser->arena, browser->path, &browser->items, error);
}

static void show_folder(App *app, const char *path)
{
    char whole[PATH_MAX];
    Arena *arena = arena_child(app->arena);
    Browser *next = ARENA_NEW(arena, Browser);
    *next =
        (Browser){arena, arena_strdup(arena, realpath(path, whole) ? whole : path), .items = {0}};
    Browser *old = app->browser;
    if (!app_work(app, "Reading", arena, read_folder, next) && old) {
        arena_free(arena);
        return;
    }
    app->browser = next;
    /* On the way up, the cursor lands on the folder that was left. */
    for (size_t i = 0; old && strlen(old->path) > strlen(next->path) && i < next->items.count; i++)
        if (strcmp(next->items.items[i].name, text_base_name(old->path)) == 0)
            next->list.cursor = i;
    arena_free(old ? old->arena : NULL);
}

static void enter(App *app)
{
    show_folder(app, ".");
}

static void draw(App *app, Box box)
{
    Browser *browser = app->browser;
    draw_rule(&box, browser->path);
    const size_t end = list_show(&browser->list, box, browser->items.count);
    for (size_t i = browser->list.top; i < end; i++) {
        const FolderItem *item = &browser->items.items[i];
        Pen pen = list_pen(&browser->list, i);
        pen_cell(&pen, item->is_folder ? STYLE_SYSTEM : STYLE_PLAIN,
                 arena_printf(app->frame, " %s%s", item->name, item->is_folder ? "/" : ""),
                 MIN(MAX(box.width - BYTES_WIDTH - 2, 1), 66));
        if (!item->is_folder)
            pen_cell(&pen, STYLE_FAINT, arena_printf(app->frame, "%" PRIu64, item->size),
                     -BYTES_WIDTH);
    }
}

static const char *path_of(App *app, const char *name)
{
    const char *folder = app->browser->path;
    return arena_printf(app->frame, "%s/%s", folder[1] ? folder : "", name);
}

static bool act(App *app, Action action)
{
    const Browser *browser = app->browser;
    const FolderItem *item = browser->list.cursor < browser->items.count
                                 ? &browser->items.items[browser->list.cursor]
                                 : NULL;
    if (action == ACTION_LEFT)
        show_folder(app, path_of(app, ".."));
    else if (action == ACTION_SCAN)
        archive_scan(app, browser->path);
    else if (action == ACTION_OPEN && item)
        (item->is_folder ? show_folder : app_open)(app, path_of(app, item->name));
    else
        return false;
    return true;
}

static List *list(App *app)
{
    return &app->browser->list;
}

static const char *row_text(App *app, size_t index)
{
    return app->browser->items.items[index].name;
}

const View browser_view = {
    .title = "Browser",
    .about = "Pick a disk image, an archive of images or a database, or scan a whole folder.",
    .enter = enter,
    .draw = draw,
    .act = act,
    .list = list,
    .row_text = row_text,
};
