/* Work that may be long, on a thread of its own. */
#include "tui/app.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

enum {
    UNSEEN_MILLISECONDS = 80, /* work that ends sooner shows no bar */
    POLL_MILLISECONDS = 30,
    BAR_CELLS = 20,
};

typedef struct Task {
    Arena *arena;
    Work *work;
    void *context;
    Error error;
    bool succeeded;
    atomic_bool cancelled;
    _Atomic uint64_t done, total;
} Task;

static bool update(void *context, const char *noun, uint64_t done, uint64_t total)
{
    (void)noun;
    Task *task = context;
    task->done = done;
    task->total = total;
    return !task->cancelled;
}

static void do_work(void *context)
{
    Task *task = context;
    task->succeeded = task->work(task->context, (Progress){update, task}, &task->error);
}

static void *run_thread(void *context)
{
    Task *task = context;
    if (!arena_guard(task->arena, do_work, task))
        task->succeeded = FAIL(&task->error, "there is not enough memory for that");
    return NULL;
}

static void draw_progress(const char *title, const Task *task)
{
    const uint64_t done = task->done;
    const uint64_t total = task->total;
    Pen pen = pen_at(app_message_row(), 0);
    pen_print(&pen, STYLE_STRONG, "%s ", task->cancelled ? "Cancelling" : title);
    for (uint64_t cell = 0; total && cell < BAR_CELLS; cell++)
        pen_glyph(&pen, STYLE_KEY, cell * total < done * BAR_CELLS ? FULL_BLOCK : MIDDLE_DOT);
    if (total)
        pen_print(&pen, STYLE_PLAIN, " %" PRIu64 "/%" PRIu64, done, total);
    pen_print(&pen, STYLE_FAINT, "  Esc cancels");
    pen_fill(&pen, STYLE_PLAIN, ' ');
}

static bool ends_soon(pthread_t thread, long milliseconds)
{
    struct timespec limit;
    clock_gettime(CLOCK_REALTIME, &limit);
    limit.tv_nsec += milliseconds * 1000000;
    limit.tv_sec += limit.tv_nsec / 1000000000;
    limit.tv_nsec %= 1000000000;
    return pthread_timedjoin_np(thread, NULL, &limit) == 0;
}

static void watch(App *app, const char *title, Task *task, pthread_t thread)
{
    for (long wait = UNSEEN_MILLISECONDS; !ends_soon(thread, wait); wait = POLL_MILLISECONDS) {
        draw_progress(title, task);
        const Input input = terminal_read(0);
        if (input.key == KEY_ESCAPE || terminal_wants_out())
            task->cancelled = true;
        else if (input.key == KEY_RESIZE)
            werase(stdscr);
        else if (input.key != KEY_NONE && app->type_ahead_count < MAX_TYPE_AHEAD)
            app->type_ahead[app->type_ahead_count++] = input;
    }
}

bool app_work(App *app, const char *title, Arena *arena, Work *work, void *context)
{
    Task task = {.arena = arena, .work = work, .context = context};
    pthread_t thread;
    if (pthread_create(&thread, NULL, run_thread, &task) == 0)
        watch(app, title, &task, thread);
    else
        run_thread(&task);
    if (task.cancelled && !task.succeeded)
        app_say(app, STYLE_WARNING, "Cancelled.");
    else if (!task.succeeded)
        app_say(app, STYLE_BAD, "%s", task.error.text);
    return task.succeeded;
}
