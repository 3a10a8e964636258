#include "tui/view/archive.h"

#include <inttypes.h>
#include <pthread.h>

#include "ops/scan.h"
#include "tui/session.h"

typedef struct Archive {
    Arena *arena;
    Roster roster;
    const char *earlier_database;
    size_t prefix; /* of the names: the folder, which they all share */

    /* The scanning thread has this arena to itself, and hands rows over under the lock. */
    Arena *scan_arena;
    const char *path, *database;
    ExamineOptions examine;
    pthread_t thread;
    bool has_thread;
    pthread_mutex_t lock;
    SummaryList found;
    atomic_bool cancel, finished;
    _Atomic uint64_t done, total;
    bool failed;
    Error error;
} Archive;

static bool deliver(void *context, const Summary *summary, Image *image)
{
    (void)image;
    Archive *archive = context;
    /* Allocation may jump away, so all of it is done before the lock is taken. */
    SummaryList found = archive->found;
    VEC_PUSH(archive->scan_arena, &found, summary_copy(archive->scan_arena, summary));
    pthread_mutex_lock(&archive->lock);
    archive->found = found;
    pthread_mutex_unlock(&archive->lock);
    return true;
}

static bool note_progress(void *context, const char *noun, uint64_t done, uint64_t total)
{
    (void)noun;
    Archive *archive = context;
    archive->done = done;
    archive->total = total;
    return true;
}

static void scan_path(void *context)
{
    Archive *archive = context;
    Scan scan = {.paths = {&archive->path, 1, 1},
                 .examine = archive->examine,
                 .progress = {note_progress, archive},
                 .cancel = &archive->cancel,
                 .deliver = deliver,
                 .context = archive};
    if (archive->database)
        scan.store = store_open(archive->scan_arena, archive->database, "scan", &archive->error);
    archive->failed = (archive->database && !scan.store) || !scan_run(&scan, &archive->error) ||
                      (scan.store && !store_finish(scan.store, &archive->error));
}

static void *run_thread(void *context)
{
    Archive *archive = context;
    if (!arena_guard(archive->scan_arena, scan_path, archive))
        archive->failed = !FAIL(&archive->error, "there is not enough memory to go on");
    archive->finished = true;
    return NULL;
}

static void free_arena(void *arena)
{
    arena_free(arena);
}

static Archive *archive_new(App *app)
{
    Arena *arena = arena_child(app->arena);
    Archive *archive = app->archive = ARENA_NEW(arena, Archive);
    *archive = (Archive){.arena = arena,
                         .roster = {.arena = arena, .noun = "Image"},
                         .earlier_database = app->request.database,
                         .lock = PTHREAD_MUTEX_INITIALIZER};
    return archive;
}

void archive_scan(App *app, const char *path)
{
    Archive *archive = archive_new(app);
    archive->scan_arena = arena_new();
    if (!archive->scan_arena)
        arena_exhausted(app->arena);
    arena_defer(archive->arena, free_arena, archive->scan_arena);
    archive->path = arena_strdup(archive->arena, path);
    archive->prefix = span_trim_end(span_text(path), '/').size;
    archive->database = app->request.database;
    archive->examine = app->request.examine;
    archive->examine.depth = DEPTH_FINDINGS;
    archive->has_thread = pthread_create(&archive->thread, NULL, run_thread, archive) == 0;
    if (!archive->has_thread)
        run_thread(archive);
    app->message[0] = '\0';
    app_push(app, VIEW_ARCHIVE);
}

static bool read_catalog(void *context, Progress progress, Error *error)
{
    (void)progress;
    Archive *archive = context;
    Arena *connection = arena_child(archive->arena);
    Store *store = store_open_existing(connection, archive->database, error);
    const bool listed = store && catalog_list(store, archive->arena, &archive->found, error);
    arena_free(connection);
    return listed;
}

void archive_load(App *app, const char *database)
{
    Archive *archive = archive_new(app);
    archive->database = app->request.database = arena_strdup(archive->arena, database);
    archive->finished = true;
    if (app_work(app, "Reading", archive->arena, read_catalog, archive))
        app_push(app, VIEW_ARCHIVE);
    else
        archive_close(app);
}

void archive_close(App *app)
{
    Archive *archive = app->archive;
    if (!archive)
        return;
    archive->cancel = true;
    if (archive->has_thread)
        pthread_join(archive->thread, NULL);
    app->request.database = archive->earlier_database;
    app->archive = NULL;
    arena_free(archive->arena);
}

const char *archive_title(const App *app)
{
    return app->archive->path ? app->archive->path : app->archive->database;
}

static bool tick(App *app)
{
    Archive *archive = app->archive;
    const bool finished = archive->finished;
    pthread_mutex_lock(&archive->lock);
    const SummaryList found = archive->found;
    pthread_mutex_unlock(&archive->lock);
    for (size_t i = archive->roster.rows.count; i < found.count; i++) {
        Summary summary = found.items[i];
        if (archive->prefix && strncmp(summary.shown, archive->path, archive->prefix) == 0 &&
            summary.shown[archive->prefix])
            summary.shown += archive->prefix + 1;
        roster_add(&archive->roster, summary);
    }
    if (finished && archive->failed) {
        app_say(app, STYLE_BAD, "%s", archive->error.text);
        archive->failed = false;
    }
    return false;
}

static void draw(App *app, Box box)
{
    Archive *archive = app->archive;
    const char *status = archive->cancel ? "; scan cancelled" : "";
    if (!archive->finished)
        status = arena_printf(app->frame, "; scanning file %" PRIu64 " of %" PRIu64 ", c cancels",
                              (uint64_t)archive->done, (uint64_t)archive->total);
    roster_draw(app, &archive->roster, box, status);
}

static bool act(App *app, Action action)
{
    Archive *archive = app->archive;
    const size_t selected = roster_selected(&archive->roster);
    if (action == ACTION_OPEN && selected != SIZE_MAX)
        session_open(app, archive->roster.rows.items[selected].name);
    else if (action == ACTION_STOP)
        archive->cancel = archive->cancel || !archive->finished;
    else
        return roster_act(app, &archive->roster, action);
    return true;
}

static List *list(App *app)
{
    return &app->archive->roster.list;
}

static const char *row_text(App *app, size_t index)
{
    return roster_row_text(app, &app->archive->roster, index);
}

const View archive_view = {
    .title = "Archive",
    .about = "Every image in the folder or database, with its verdict. You can open one while the "
             "scan goes on.",
    .draw = draw,
    .act = act,
    .list = list,
    .row_text = row_text,
    .tick = tick,
};
