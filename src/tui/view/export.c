/* The dialogue that writes files to the host. */
#include "base/text.h"
#include "ops/extract.h"
#include "tui/session.h"

typedef struct Job {
    Session *session;
    bool *chosen; /* by file */
    Extraction extraction;
} Job;

static bool is_chosen(void *context, const Survey *survey, const File *file)
{
    const Job *job = context;
    return survey == job->session->survey && job->chosen[file - survey->files.items];
}

/* A directory stands for everything in it. */
static size_t choose(Job *job)
{
    const Session *session = job->session;
    bool any_marked = false;
    for (size_t i = 0; i < session->files.count; i++)
        any_marked |= session->files.items[i].marked;
    size_t count = 0;
    int inside = INT32_MAX;
    for (size_t i = 0; i < session->files.count; i++) {
        const FileRow *row = &session->files.items[i];
        if (row->depth <= inside)
            inside = (any_marked ? row->marked : i == session->file_list.cursor) ? row->depth
                                                                                 : INT32_MAX;
        job->chosen[row->file] = inside != INT32_MAX;
        count += job->chosen[row->file] && file_has_bytes(&session->survey->files.items[row->file]);
    }
    return count;
}

static bool write_files(void *context, Progress progress, Error *error)
{
    Job *job = context;
    Extraction *extraction = &job->extraction;
    extraction->progress = progress;
    extract_files(job->session->image, extraction);
    return extraction->failures.count == 0 ||
           FAIL(error, "%zu written, %zu not: %s", extraction->written, extraction->failures.count,
                extraction->failures.items[0]);
}

static bool write_asking_to_replace(App *app, Job *job)
{
    const Extraction asked = job->extraction;
    if (app_work(app, "Writing", job->session->arena, write_files, job))
        return true;
    const size_t existing = job->extraction.in_the_way;
    if (existing == 0 || !app_confirm(app, arena_printf(app->frame, "Replace the %s already there?",
                                                        text_count(app->frame, existing, "file"))))
        return false;
    job->extraction = asked;
    job->extraction.force = true;
    return app_work(app, "Writing", job->session->arena, write_files, job);
}

static bool ask_form(App *app, ExportForm *form)
{
    const char *name = app_ask(app, "Convert to text, tap or sna", "text");
    if (name && !export_form_named(name, form))
        app_say(app, STYLE_WARNING, "The forms are text, tap and sna.");
    return name && export_form_named(name, form);
}

void session_extract(App *app, bool convert)
{
    Session *session = app->session;
    Job job = {session,
               ARENA_ARRAY(app->frame, bool, session->survey->files.count),
               {.filter = {is_chosen, &job}}};
    Extraction *extraction = &job.extraction;
    const size_t count = choose(&job);
    if (count == 0) {
        app_say(app, STYLE_WARNING, "There is nothing of it to write.");
        return;
    }
    if (convert && !ask_form(app, &extraction->form))
        return;
    extraction->folder = app_ask_path(
        app,
        arena_printf(app->frame, "Write %s to the folder", text_count(app->frame, count, "file")),
        "rescued");
    if (!extraction->folder || !write_asking_to_replace(app, &job))
        return;
    const char *gaps = extraction->incomplete
                           ? arena_printf(app->frame, ", %zu with gaps", extraction->incomplete)
                           : "";
    const char *warning = extraction->warnings.count
                              ? arena_printf(app->frame, "; %s", extraction->warnings.items[0])
                              : "";
    app_say(app, *gaps || *warning ? STYLE_WARNING : STYLE_GOOD, "Wrote %s to %s%s%s.",
            text_count(app->frame, extraction->written, "file"), extraction->folder, gaps, warning);
    for (size_t i = 0; i < session->files.count; i++)
        session->files.items[i].marked = false;
}
